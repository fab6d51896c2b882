"""The clips that a state excites: its percept, or one tile in each of the car's tilings."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.kernels import inline
from pslib.kernels.lanes import Lanes, allocate, draw
from pslib.kernels.worlds import World
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN
from pslib.model.streams import RandomSource


class Tiling(NamedTuple):
    """The grids of all lanes. Each agent has its own shifts."""

    tiles: int  # the tile widths that span each axis, or 0 for the task's own percepts
    n_clips: int
    shifts: NDArray[np.float64]  # at [lane, tiling, axis]
    excited: NDArray[np.uint32]  # by the present state, at [lane, tiling]


def new_tiling(world: World, tilings: int, tiles: int, width: int) -> Tiling:
    """Room for `width` agents with `tilings` grids each. Shifting adds one tile on each axis."""
    n_clips = tilings * (tiles + 1) ** 2 if tiles else world.n_percepts
    shifts = allocate((width, tilings, 2), np.float64)
    return Tiling(tiles, n_clips, shifts, allocate((width, tilings), np.uint32))


@inline
def shift(tiling: Tiling, lanes: Lanes, lane: int) -> None:
    """Give a new agent its own random shifts. A single grid is not shifted."""
    tilings = tiling.shifts.shape[1]
    if tilings > 1:
        for i in range(tilings):
            for axis in range(2):
                tiling.shifts[lane, i, axis] = draw(lanes, lane)


@inline
def tile_of(x: float, v: float, tiles: int, tiling: int, x_shift: float, v_shift: float) -> int:
    """The state's tile in one of several grids, each shifted by fractions of a tile."""
    # Edges are treated as in `bin_of`, so that an unshifted grid gives the percepts of PS.
    top, side = tiles - 1e-9, tiles + 1
    column = int(min((x - X_MIN) * (tiles / (X_GOAL - X_MIN)) + 1e-12, top) + x_shift)
    row = int(min((v + V_MAX) * (tiles / (2 * V_MAX)) + 1e-12, top) + v_shift)
    return (tiling * side + column) * side + row


@inline
def excite(tiling: Tiling, lanes: Lanes, lane: int) -> None:
    """Set the clips that one lane's present state excites."""
    if not tiling.tiles:
        tiling.excited[lane, 0] = lanes.percept[lane]
        return
    for i in range(tiling.excited.shape[1]):
        dx, dv = tiling.shifts[lane, i, 0], tiling.shifts[lane, i, 1]
        tiling.excited[lane, i] = tile_of(lanes.x[lane], lanes.v[lane], tiling.tiles, i, dx, dv)


class Tilings:
    """The same in plain Python: `count` grids over the (x, v) of a car that has to be stepped."""

    def __init__(self, count: int, tiles: int, random: RandomSource) -> None:
        self.tiles, self.n_clips = tiles, count * (tiles + 1) ** 2
        self.shifts = np.zeros((count, 2))  # at [tiling, axis]
        if count > 1:  # A single grid is not shifted.
            self.shifts[:] = [(random.random(), random.random()) for _ in range(count)]

    def __call__(self, state: Hashable) -> list[int]:
        """The number of the state's tile in each grid."""
        if not (isinstance(state, tuple) and len(state) == 2):
            raise TypeError(f"a learner with tiles needs the car's state as (x, v), not {state!r}")
        return tiles_at(*state, self.tiles, self.shifts.tolist())


def tiles_at(x: float, v: float, tiles: int, shifts: list[list[float]]) -> list[int]:
    """The tile in each grid. A subclass's car may leave the usual range, and gets an edge tile."""
    x, v = min(max(x, X_MIN), X_GOAL), min(max(v, -V_MAX), V_MAX)
    return [tile_of(x, v, tiles, tiling, *shift) for tiling, shift in enumerate(shifts)]
