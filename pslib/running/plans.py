"""A plan says what is to be run, and a block holds the results of some of its agents."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pslib.learners import built_in
from pslib.learners.learned import Learned
from pslib.model.rules import Floats
from pslib.running.sources import Source
from pslib.tasks import Notes


@dataclass
class Block:
    """The results of consecutive agents. An array is at [agent, trial], or empty if unused."""

    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    returns: Floats  # unused where the only reward is 1 at the goal
    checksums: NDArray[np.uint32]  # of the actions and rewards; unused by our own kernel
    notes: Notes = field(default_factory=Notes)
    compiled: bool = True  # whether a compiled loop took the steps
    read_kept: Callable[[], Learned] | None = None  # reads out the agent that the plan keeps
    beginnings: set[str] = field(default_factory=set)  # of generators; see `seeds.watch`

    @property
    def arrays(self) -> list[NDArray[Any]]:
        return [self.steps, self.truncated, self.returns, self.checksums]

    def insert(self, row: int, part: "Block") -> None:
        """Copy in the results of a smaller block, whose first agent belongs in this row."""
        for whole, piece in zip(self.arrays, part.arrays, strict=True):
            whole[row : row + len(piece)] = piece
        self.notes.add(part.notes)
        self.add_beginnings(part.beginnings)
        self.compiled, self.read_kept = part.compiled, part.read_kept or self.read_kept

    def add_beginnings(self, beginnings: set[str]) -> None:
        """Note where further agents' generators began, and refuse any that another had too."""
        if beginnings & self.beginnings:
            raise ValueError(
                "two agents drew the same random numbers, so they are not independent. An "
                "environment must draw from self.np_random, and a rule from its seed, not a fixed "
                "one: seed each generator in the agent's __init__, with the seed that `agent` gets"
            )
        self.beginnings |= beginnings

    def repeats(self, recorded: "Block", row: int) -> bool:
        """Whether these agents did, as far as they went, what the recorded ones from `row` did."""
        return all(
            np.array_equal(new, old[row : row + len(new), : new.shape[1]])
            for new, old in zip(self.arrays, recorded.arrays, strict=True)
            if new.size and old.size
        )


@dataclass(frozen=True)
class Plan:
    """One learner on one source of tasks, with the checked arguments of `simulate`."""

    learner: Any
    source: Source
    agents: int
    trials: int
    seed: int
    max_steps: int
    kept: int | None = None  # the agent whose memory is to be kept, if that costs no speed
    alone: bool = False  # whether that agent runs only for the sake of its memory

    @property
    def in_kernel(self) -> bool:
        """Whether one of our learners runs a task that the kernel knows."""
        return built_in(self.learner) and self.source.sample.world is not None

    def new_block(self, agents: int) -> Block:
        """Room for the results of this many agents."""
        return Block(
            steps=np.zeros((agents, self.trials), np.int64),
            truncated=np.zeros((agents, self.trials), np.bool_),
            returns=np.zeros((agents if self.source.sample.has_returns else 0, self.trials)),
            checksums=np.zeros((0 if self.in_kernel else agents, self.trials), np.uint32),
        )
