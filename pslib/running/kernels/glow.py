"""Glow without decay: store when each edge was last used, and work out its glow at a reward."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.running.kernels.compiler import inline

DARK = -(2**62)  # the last use of an edge without glow
NEGLIGIBLE = 2.0**-53  # 1 + NEGLIGIBLE == 1
TABLE_SIZE = 2**16


class Decay(NamedTuple):
    """The powers of a base in [0, 1]."""

    base: float
    horizon: int  # the first power that is negligible
    table: NDArray[np.float64]


def tabulate(base: float, negligible: float = NEGLIGIBLE) -> Decay:
    horizon = int(np.log(negligible) / np.log(base) if 0 < base < 1 else base * 2**62) + 1
    factors = np.full(min(horizon, TABLE_SIZE), base)
    factors[0] = 1.0
    return Decay(base, horizon, factors.cumprod())


@inline
def power(decay: Decay, age: int) -> float:
    if age < len(decay.table):
        return decay.table[np.uint32(age)]
    result, square = 1.0, decay.base
    while age:
        if age & 1:
            result *= square
        square *= square
        age >>= 1
    return result


@inline
def light(memory: Any, lane: int, edge: int, now: int) -> None:
    """Set an edge's glow to 1, and list it among the glowing edges if it was dark."""
    count = memory.n_glowing[lane]
    # Written every time and kept only if needed, which is cheaper than a mispredicted branch.
    memory.glowing[lane, count] = edge
    memory.n_glowing[lane] = count + (memory.edges[lane, edge].last_used == DARK)
    memory.edges[lane, edge].last_used = now


@inline
def strike(memory: Any, lane: int, i: int) -> None:
    """Darken the i-th glowing edge. The last in the list takes its place."""
    memory.edges[lane, memory.glowing[lane, i]].last_used = DARK
    memory.n_glowing[lane] -= 1
    memory.glowing[lane, i] = memory.glowing[lane, memory.n_glowing[lane]]


@inline
def darken(memory: Any, lane: int) -> None:
    """Set all glow to 0."""
    for i in range(memory.n_glowing[lane]):
        memory.edges[lane, memory.glowing[lane, i]].last_used = DARK
    memory.n_glowing[lane] = 0
