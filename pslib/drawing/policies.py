"""What an agent has learned: arrows on a grid, or the push of the car."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import NDArray

from pslib.drawing.guest import drawing_on
from pslib.drawing.maze import cells_of, draw_arrows, draw_maze
from pslib.drawing.style import BLUE, ORANGE

PUSH_COLOURS = LinearSegmentedColormap.from_list("push", [BLUE, "white", ORANGE])


def draw_moves(
    rows: Sequence[str], states: str, table: NDArray[np.float64], ax: Axes | None
) -> Axes:
    """Draw the maze `rows` with a policy's arrows, on `ax` or else in a new figure.

    `states` holds the symbols of the cells that `table` covers. For each such cell, in reading
    order, `table` has the probabilities of going left, right, up and down.
    """
    ax = draw_maze(rows, ax)
    cells = cells_of(rows)
    y, x = np.nonzero(np.isin(cells, list(states)))
    has_moves = ~np.isin(cells[y, x], ["H", "G"])  # A hole or a goal ends the trial.
    draw_arrows(ax, x[has_moves], y[has_moves], table[has_moves])
    return ax


def draw_pushes(
    table: NDArray[np.float64], cuts: Sequence[Sequence[float]], ax: Axes | None
) -> Axes:
    """Colour the plane of position and velocity by the mean push, on `ax` or in a new figure.

    `table[x_bin, v_bin]` has the probabilities of pushing left, not at all and right. `cuts` has
    an entry for the position and one for the velocity, each beginning with that axis's two ends.
    """
    push = table[..., 2] - table[..., 0]
    positions, velocities = cuts[0], cuts[1]
    extent = positions[0], positions[1], velocities[0], velocities[1]
    with drawing_on(ax, "position x", "velocity v") as ax:
        image = ax.imshow(
            push.T, PUSH_COLOURS, vmin=-1, vmax=1, origin="lower", extent=extent, aspect="auto"
        )
        ax.figure.colorbar(image, ax=ax, ticks=[-1, 0, 1], label="mean push (+1 is right)")
    return ax
