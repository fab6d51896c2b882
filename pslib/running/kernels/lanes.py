"""The state of the agents that one thread steps side by side, each in its own lane."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pslib.model import streams
from pslib.running.kernels.compiler import inline

LANES = 16
IDLE = -1  # the agent number of a lane with no work

# One record of fixed-length arrays: the compiler can see that they do not overlap, which it
# must know to vectorise. Unsigned indices spare it the test for negative ones.
LANE_FIELDS = np.dtype(
    [
        (name, kind, LANES)
        for name, kind in {
            "counter": np.uint64,  # of the agent's random stream
            "u": np.float64,  # this step's random number
            "x": np.float64,
            "v": np.float64,
            "reward": np.float64,  # of the last step
            "total": np.float64,  # of the rewards in this trial, on tables only
            "agent": np.int64,
            "trial": np.int64,
            "began": np.int64,  # the time of this trial's first step
            "percept": np.uint32,
            "action": np.uint32,
            "terminated": np.uint32,
        }.items()
    ],
    align=True,
)
Lanes = Any  # a record of LANE_FIELDS

for function in streams.scramble, streams.uniform, streams.first_counter:
    inline(function)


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
