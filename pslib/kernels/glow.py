"""Glow without decay: store when each edge was last used, and work out its glow at a reward.

An edge is *dark* if it has no glow. Each lane lists its edges that are not, so that a reward can
skip the rest. `light` puts an edge on that list, `strike` takes one off, and `darken` empties it.
`dim` sets an edge's glow to nothing, and leaves the list for a later `strike`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.kernels import inline
from pslib.kernels.lanes import allocate
from pslib.model.rules import Floats

DARK = -(2**62)  # the last use of an edge without glow
NEGLIGIBLE = 2.0**-53  # 1 + NEGLIGIBLE == 1
TABLE_SIZE = 2**16


class Decay(NamedTuple):
    """The powers of a base in [0, 1]."""

    base: float
    horizon: int  # the first power that is negligible
    table: NDArray[np.float64]  # 1, base, base², …


def tabulate(base: float, negligible: float = NEGLIGIBLE) -> Decay:
    """The powers of `base`, as far as they matter or fit in the table."""
    if base == 0:
        horizon = 1
    elif base == 1:
        horizon = 2**61 + 1  # It never fades, but an edge that is DARK must still lie beyond.
    else:
        horizon = int(np.log(negligible) / np.log(base)) + 1
    factors = np.full(min(horizon, TABLE_SIZE), base)
    factors[0] = 1.0
    return Decay(base, horizon, factors.cumprod())


@inline
def power(decay: Decay, age: int) -> float:
    """The base to the power `age`: from the table, or beyond it by repeated squaring."""
    if age < len(decay.table):
        return decay.table[np.uint32(age)]
    result, square = 1.0, decay.base
    while age:
        if age & 1:
            result *= square
        square *= square
        age >>= 1
    return result


class Glow(NamedTuple):
    """The glow of all edges in all lanes. An edge used `age` steps ago has power(decay, age)."""

    decay: Decay
    last_used: NDArray[np.int64]  # at [lane, edge]
    lit: NDArray[np.uint32]  # each lane's list of edges with glow
    n_lit: NDArray[np.uint32]  # the length of each lane's list


def new_edges(decay: Decay, n_edges: int, width: int, paired: bool = True) -> tuple[Floats, Glow]:
    """A weight and a glow for each lane and edge.

    Paired, an edge's weight and last use share a cache line, which suits scattered access.
    Apart, they suit a pass over all edges.
    """
    if paired:
        weights, stamps = np.moveaxis(allocate((width, n_edges, 2), np.float64), 2, 0)
    else:
        weights, stamps = allocate((2, width, n_edges), np.float64)
    last_used = stamps.view(np.int64)
    last_used[:] = DARK
    lit = allocate((width, n_edges + 1), np.uint32)
    return weights, Glow(decay, last_used, lit, allocate((width,), np.uint32))


@inline
def light(glow: Glow, lane: int, edge: int, now: int) -> None:
    """Set an edge's glow to 1, and list it if it was dark."""
    count = glow.n_lit[lane]
    # Written every time and kept only if needed, which is cheaper than a mispredicted branch.
    glow.lit[lane, count] = edge
    glow.n_lit[lane] = count + (glow.last_used[lane, edge] == DARK)
    glow.last_used[lane, edge] = now


@inline
def dim(glow: Glow, lane: int, edge: int) -> None:
    """Make an edge's glow negligible. If it is listed, it stays so until `strike` is called."""
    glow.last_used[lane, edge] = min(glow.last_used[lane, edge], DARK + 1)


@inline
def strike(glow: Glow, lane: int, i: int) -> None:
    """Darken the i-th edge in the list. The last one takes its place."""
    glow.last_used[lane, glow.lit[lane, i]] = DARK
    glow.n_lit[lane] -= 1
    glow.lit[lane, i] = glow.lit[lane, glow.n_lit[lane]]


@inline
def spread(amount: float, weights: Floats, glow: Glow, lane: int, now: int) -> None:
    """Add amount × glow to the weights of one lane, and strike the edges that have faded."""
    for i in range(glow.n_lit[lane] - 1, -1, -1):
        edge = glow.lit[lane, np.uint64(i)]
        age = now - glow.last_used[lane, edge]
        if age < len(glow.decay.table):  # nearly always, so it is asked first
            weights[lane, edge] += amount * glow.decay.table[np.uint64(age)]
        elif age < glow.decay.horizon:
            weights[lane, edge] += amount * power(glow.decay, age)
        else:
            strike(glow, lane, i)


@inline
def darken(glow: Glow, lane: int) -> None:
    """Darken all listed edges."""
    for i in range(glow.n_lit[lane]):
        glow.last_used[lane, glow.lit[lane, i]] = DARK
    glow.n_lit[lane] = 0
