"""A plan says how to run any block of agents with one learner on one task."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pslib.model.learned import Learned
from pslib.running.progress import Progress
from pslib.running.settings import Settings


@dataclass
class Block:
    """The results of consecutive agents. The arrays have shape (agents, trials)."""

    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    returns: NDArray[np.float64]  # empty where the only reward is 1 at the goal
    rewarded: bool = False  # whether a Gymnasium task ever paid more than 0
    blinded: int = 0  # how many agents saw no difference where there was one, because of bins
    first: Callable[[], Learned] | None = None  # what the first agent learned, if it was kept

    @property
    def arrays(self) -> tuple[NDArray[Any], ...]:
        return self.steps, self.truncated, self.returns

    def insert(self, row: int, part: "Block") -> None:
        for whole, piece in zip(self.arrays, part.arrays, strict=True):
            whole[row : row + len(piece)] = piece
        self.rewarded |= part.rewarded
        self.blinded += part.blinded
        if row == 0:
            self.first = part.first


@dataclass(frozen=True)
class Plan:
    learner: Any
    settings: Settings

    @property
    def with_returns(self) -> bool:
        return True

    def run(self, agents: range, threads: int, progress: Progress) -> Block:
        """Run these agents. One agent alone always keeps what it learned, as `first`."""
        raise NotImplementedError

    def working_bytes(self, threads: int) -> int:
        """The memory that `run` needs beside its results, as far as it is known in advance."""
        return 0

    def new_block(self, agents: int) -> Block:
        shape = agents, self.settings.trials
        returns = np.zeros(shape if self.with_returns else (0, shape[1]))
        return Block(np.zeros(shape, np.int64), np.zeros(shape, np.bool_), returns)
