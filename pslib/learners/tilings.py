"""Tile coding in plain Python, for a car that has to be stepped. `kernels.tiles` is its twin."""

from collections.abc import Hashable

import numpy as np

from pslib.kernels.tiles import tile_of
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN
from pslib.model.streams import RandomSource


class Tilings:
    """`count` grids over the car's (x, v), `tiles` wide, each shifted by fractions of a tile."""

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
