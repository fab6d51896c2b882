"""A plan says how to run any block of agents with one learner on one task."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.learners import Learner, built_in
from pslib.learners.learned import Learned
from pslib.model.rules import Floats
from pslib.running.progress import Progress
from pslib.running.settings import Settings

Readout = Callable[[], Learned]
"""Reads out what an agent has learned. It keeps that agent alive, and works only when called."""


@dataclass
class Notes:
    """What was noticed while agents ran. Warnings are made from it, so a checkpoint keeps it."""

    rewarded: bool = False  # whether a Gymnasium task ever paid more than 0
    varied: bool = False  # whether its rewards were seen to differ
    unrepeatable: bool = False  # whether the first agent took other steps when run again
    misfit: str = ""  # how some agent's observations did not fit their space
    coarsely_binned: int = 0  # for how many agents the bins hid all differences that mattered
    generators: list[int] = field(default_factory=list)  # see `independence`

    def add(self, other: "Notes") -> None:
        """Take in the notes on further agents. The order in which they come makes no difference."""
        self.rewarded |= other.rewarded
        self.varied |= other.varied
        self.misfit = max(self.misfit, other.misfit)
        self.coarsely_binned += other.coarsely_binned
        self.generators += other.generators


class Outcomes(NamedTuple):
    """How each trial went. An array has the shape (agents, trials), or no rows if it is unused."""

    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    returns: Floats  # unused where the only reward is 1 at the goal
    checksums: NDArray[np.uint32]  # of the actions and rewards; unused by our own kernel

    @property
    def arrays(self) -> list[NDArray[Any]]:
        """All four under one type, which mypy does not reliably infer for the tuple itself."""
        return list(self)

    def repeats(self, recorded: "Outcomes", agent: int) -> bool:
        """Whether the one agent here has done, as far as it went, what that recorded agent did."""
        return all(
            np.array_equal(new[0], old[agent, : new.shape[1]])
            for new, old in zip(self.arrays, recorded.arrays, strict=True)
            if new.size and old.size
        )


@dataclass
class Block:
    """The results of some consecutive agents."""

    outcomes: Outcomes
    notes: Notes = field(default_factory=Notes)
    read_first: Readout | None = None  # reads out the first of these agents, if it was kept

    @property
    def n_agents(self) -> int:
        return len(self.outcomes.steps)

    def insert(self, row: int, part: "Block") -> None:
        """Copy in the results of a smaller block, whose first agent belongs in this row."""
        for whole, piece in zip(self.outcomes.arrays, part.outcomes.arrays, strict=True):
            whole[row : row + len(piece)] = piece
        self.notes.add(part.notes)
        if row == 0:
            self.read_first = part.read_first


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The base of all plans. A subclass adds the task, in the form that it needs, and `run`."""

    learner: Learner
    settings: Settings
    with_returns: bool  # whether the task has other rewards than 1 at the goal
    # Whether a rule, a task or a factory of the user's takes part. If so, agents take turns with
    # the global generators, and the run is checked.
    users_code: bool

    compiled: ClassVar[bool] = True  # whether a loop that Numba has compiled takes the steps

    def run(self, agents: range, threads: int, progress: Progress) -> Block:
        """Run the agents with these numbers."""
        raise NotImplementedError

    def run_one(self, agent: int, trials: int | None = None) -> Block:
        """Run one agent alone, for all its trials or only the first few, and keep it to be read."""
        settings = copy(self.settings)
        if trials is not None:
            checks.store(settings, trials=trials)  # Unlike a user's run, this one may have none.
        alone = range(agent, agent + 1)
        return replace(self, settings=settings).run(alone, 1, Progress(0, wanted=False))

    def working_bytes(self, threads: int) -> int:
        """The memory that `run` needs beside its results, as far as it is known in advance."""
        return 0

    @property
    def fixed_by_settings(self) -> bool:
        """Whether our kernel does all the work, so that the settings alone fix the results."""
        return self.compiled and not self.users_code

    @property
    def bytes_per_trial(self) -> int:
        """The size of the results for one trial of one agent."""
        return sum(array.itemsize for array in self._new_outcomes(1, 1) if array.size)

    def new_block(self, agents: int) -> Block:
        """Room for the results of this many agents."""
        return Block(self._new_outcomes(agents, self.settings.trials))

    def _new_outcomes(self, agents: int, trials: int) -> Outcomes:
        with_checksums = not (self.compiled and built_in(self.learner))
        return Outcomes(
            steps=np.zeros((agents, trials), np.int64),
            truncated=np.zeros((agents, trials), np.bool_),
            returns=np.zeros((agents if self.with_returns else 0, trials)),
            checksums=np.zeros((agents if with_checksums else 0, trials), np.uint32),
        )
