"""An environment's observations as percepts. Plain data, so a saved policy needs no Gymnasium."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypedDict

import numpy as np

from pslib.model.mountaincar import bin_of
from pslib.model.trials import Task
from pslib.support.interfaces import Percept

MAX_PERCEPTS = 10**7
MAX_LISTED_STATES = 10_000

Observation = Any  # whatever an environment's `reset` and `step` show


class Cut(NamedTuple):
    """One axis, cut into equal bins between two bounds."""

    low: float
    high: float
    bins: int


def name_of(path: Sequence[Hashable]) -> str:
    """How a message refers to the part of the observations that these keys lead to."""
    return "the observations" + "".join(f"[{key!r}]" for key in path)


@dataclass
class Part:
    """One simple space, such as a `Box`, within the observations. Each number in it is an axis."""

    path: list[Hashable]  # the keys that lead to it through any `Dict` or `Tuple`
    shape: list[int]
    whole: bool  # whether it holds whole numbers
    low: list[float]  # the least value that is declared for each axis
    high: list[float]  # and the greatest
    cuts: list[Cut] = field(default_factory=list)  # one for each axis, or none if it has no bins

    def __post_init__(self) -> None:
        self.cuts = [Cut(*cut) for cut in self.cuts]  # A file has them as lists.

    def numbers(self, observation: Observation) -> list[float]:
        """This part of a whole observation, as one number for each axis."""
        for key in self.path:
            observation = observation[key]
        return [observation] if type(observation) is int else np.ravel(observation).tolist()

    def fits(self, axis: int, *values: float) -> bool:
        """Whether all these values are such as the space declares for this axis."""
        low, high = self.low[axis], self.high[axis]
        if self.whole:
            return all(low <= x <= high and float(x).is_integer() for x in values)
        # A bound that was rounded to float32 may lie just inside the true one.
        return all(low - 1e-6 * abs(low) <= x <= high + 1e-6 * abs(high) for x in values)

    def holds(self, numbers: list[float]) -> bool:
        """Whether there is one number for each axis, and each of them fits."""
        complete = len(numbers) == len(self.low)
        return complete and all(self.fits(axis, x) for axis, x in enumerate(numbers))

    def binned(self, numbers: list[float]) -> Sequence[float]:
        """The bin of each number, or the numbers themselves if this part has no bins."""
        if not self.cuts:
            return numbers
        if len(numbers) != len(self.cuts):
            raise ValueError(f"an observation has {len(numbers)} values for {len(self.cuts)} axes")
        if any(map(math.isnan, numbers)):
            raise ValueError("the environment gave an observation that is NaN")
        return [
            bin_of(max(x, low), low, high, bins) if low < high else 0
            for x, (low, high, bins) in zip(numbers, self.cuts, strict=True)
        ]


class Layout(TypedDict, total=False):
    """How a policy is drawn: a car has only the key `car`, and a grid has the other three."""

    car: bool
    rows: list[str]  # the grid, with one letter for each cell
    states: str  # the letters of those cells that are states, numbered in reading order
    moves: list[int]  # the actions that go left, right, up and down


@dataclass
class Interface:
    """How an agent meets an environment: which percepts it can get, and which actions it has."""

    parts: list[Part]
    actions: list[Any]  # for each of the agent's action numbers, what the environment is given
    picture: Layout | None = None  # how a policy is drawn, if it can be
    out_of_bounds: bool = False  # whether binned observations were seen outside their own space

    @cached_property
    def discrete(self) -> bool:
        """Whether an observation is a single whole number, which is then its own percept."""
        first = self.parts[0]
        return not (first.path or first.shape or first.cuts)

    @property
    def n_actions(self) -> int:
        """The number of actions."""
        return len(self.actions)

    @property
    def n_percepts(self) -> int:
        """The number of possible percepts, or an error if they are too many for a table."""
        if (count := math.prod(axis.stop - axis.start for axis in self._axes)) > MAX_PERCEPTS:
            raise ValueError(
                f"a rule with n_percepts can have at most {MAX_PERCEPTS:,} of them, and this task "
                "has more: use fewer bins, or a rule without that parameter, which gets tuples"
            )
        return count

    def number(self, percept: Percept) -> int:
        """Its place among all percepts, from 0, with the last axis counting fastest."""
        values: tuple[Any, ...] = percept if isinstance(percept, tuple) else (percept,)
        number = 0
        try:
            for value, axis in zip(values, self._axes, strict=True):
                number = number * len(axis) + axis.index(value)
        except ValueError:
            raise ValueError(f"{percept!r} does not fit the observation_space") from None
        return number

    def few_states(self) -> range:
        """The states of a `Discrete` space if they are few enough to list, and otherwise none."""
        states = self._axes[0] if self.discrete else range(0)
        return states if states.stop - states.start <= MAX_LISTED_STATES else range(0)

    def percept(self, observation: Observation) -> Percept:
        """What an agent gets to see of this observation."""
        return self.joined(
            [x for part in self.parts for x in part.binned(part.numbers(observation))]
        )

    def joined(self, numbers: list[float]) -> Percept:
        """The percept that is made of the binned numbers of all parts."""
        return numbers[0] if self.discrete and len(numbers) == 1 else tuple(numbers)

    def holds(self, observation: Observation) -> bool:
        """Whether the observation lies within the space that the environment declares."""
        return all(part.holds(part.numbers(observation)) for part in self.parts)

    @cached_property
    def _axes(self) -> list[range]:
        """The values that each number of a percept can take."""
        return [
            range(part.cuts[axis].bins) if part.cuts else range(int(low), int(high) + 1)
            for part in self.parts
            for axis, (low, high) in enumerate(zip(part.low, part.high, strict=True))
        ]


Space = Task | Interface
"""What an agent is made for. Each of these has `n_actions` and `n_percepts`."""
