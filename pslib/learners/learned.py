"""What one agent has learned, as plain data, in a form that fits every learner."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from pslib.model import rules
from pslib.model.rules import Floats
from pslib.model.trials import MazeOrCar
from pslib.tasks.percepts import Interface


@dataclass(frozen=True)
class Learned:
    """A table of values, and the way in which they become the probabilities of the actions.

    A state has one row of the table, or on a tiled car the sum of one row from each tiling.
    """

    values: Floats  # at [clip, action]
    # "given" values are the probabilities themselves, with no numbers behind them.
    choice: Literal["given", "basic", "softmax", "greedy"] = "given"
    parameter: float = 0.0  # the softmax's sharpness, or the ε of "greedy"
    tiles: int = 0  # if not 0, the rows are tiles of the car, not its percepts
    shifts: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # at [tiling, axis]
    # The percept of each row but the last, which is for any other. If None, row i is percept i.
    percepts: list[Hashable] | None = None
    interface: Interface | None = None  # for Gymnasium tasks
    ask: Callable[[Hashable], Floats] | None = None  # asks a user's agent about any other
    states: dict[Any, int] | None = None  # of a `FiniteTask`, each with its percept
    task: MazeOrCar | None = None  # the agent's own maze or car
    written: frozenset[str] = frozenset()  # those of its attributes that the trials have changed

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"ask": None, "task": None}  # They may not survive pickling.

    def probabilities(self, values: Floats) -> Floats:
        """The probability of each action, from one state's values."""
        if self.choice == "basic":
            return rules.basic_probabilities(values)
        if self.choice == "softmax":
            with np.errstate(over="ignore"):  # exp(−∞) is rightly 0
                return rules.softmax_probabilities(values, self.parameter)
        if self.choice == "greedy":
            best = (values == values.max()) | np.isnan(values).any()  # If they diverged, all tie.
            return self.parameter / len(values) + (1 - self.parameter) * best / best.sum()
        return values
