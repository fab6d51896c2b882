"""The state of the agents that one thread steps side by side, each in its own lane."""

import math
from functools import singledispatch
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pslib.kernels import inline
from pslib.model import streams

# Vectorised loops take LANES as an argument, `count`. Given a constant, the compiler would
# unroll them before it thinks of vectorising.
LANES = 16
MAX_ACTIONS = 10_000  # the most that any task or environment can have
IDLE = -1  # the agent number of a lane with no work

# One record of fixed-length arrays: the compiler can see that they do not overlap, which it
# must know to vectorise. Unsigned indices spare it the test for negative ones.
LANE_FIELDS = np.dtype(
    [
        ("counter", np.uint64, LANES),  # of the agent's random stream
        ("u", np.float64, LANES),  # this step's random number
        ("top", np.float64, LANES),  # room for the largest of the weights
        ("x", np.float64, LANES),
        ("v", np.float64, LANES),
        ("reward", np.float64, LANES),  # of the last step
        ("total", np.float64, LANES),  # of the rewards in this trial, on tables only
        ("agent", np.int64, LANES),
        ("trial", np.int64, LANES),
        ("began", np.int64, LANES),  # the time of this trial's first step
        ("state", np.uint32, LANES),  # on tables only
        ("percept", np.uint32, LANES),
        ("action", np.uint32, LANES),
        ("terminated", np.uint32, LANES),
        # Room to choose an action in. It comes last, since most tasks touch only its first rows.
        ("weights", np.float64, (MAX_ACTIONS, LANES)),
    ],
    align=True,
)
Lanes = Any  # A record of LANE_FIELDS, whose fields compiled code reads as attributes.
LaneRecord = NDArray[Any]  # An array with one such record, which is how Python passes it in.

for function in streams.scramble, streams.uniform, streams.first_counter:
    inline(function)


class Memory(Protocol):
    """What one learner's agents know, in a NamedTuple of arrays with a row for each lane.

    The first three methods are compiled into the loop. The last is ordinary Python.
    """

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        """Make one lane's memory that of an agent with no experience."""

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        """In each lane, learn from the trial's last step, if any, and choose by `lanes.u`."""

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        """Learn from the trial's final step, which was chosen at time `now`."""

    def learned(self, n_actions: int, now: int, trials: int) -> Any:
        """Read out lane 0, after this many steps and trials, as a `learners.learned.Learned`."""


@singledispatch
def new_memory(learner: object, world: Any, width: int) -> Memory:
    """The memory of `width` agents in one of the `worlds`. Each learner registers its own."""
    raise NotImplementedError


def allocate(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line, so that a percept's edges do not straddle two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)


@inline
def draw(lanes: Lanes, lane: int) -> float:
    """The next number in [0, 1) from this lane's stream."""
    lanes.counter[lane] += streams.STRIDE
    return streams.uniform(lanes.counter[lane])
