"""The clips that a state excites: its percept, or one tile in each of the car's tilings."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.kernels import inline
from pslib.kernels.lanes import Lanes, allocate, draw
from pslib.kernels.worlds import World
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN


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
