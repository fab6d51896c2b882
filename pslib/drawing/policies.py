"""A maze, and what an agent has learned: arrows on a maze, or the push of the car."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from pslib.drawing.style import BLUE, GREY, INK, ORANGE, SKY, drawing_on

DIRECTIONS = (-1, 0), (1, 0), (0, -1), (0, 1)  # (x, y) of left, right, up and down
CELL_COLOURS = ListedColormap(["white", "#686868", SKY])  # floor, wall and hole
PUSH_COLOURS = LinearSegmentedColormap.from_list("push", [BLUE, "white", ORANGE])


def cells_of(rows: Sequence[str]) -> NDArray[np.str_]:
    """The symbols of equally long rows, as an array indexed by row and column."""
    return np.array(list(rows)).view("U1").reshape(len(rows), -1)


def draw_maze(rows: Sequence[str], ax: Axes | None = None) -> Axes:
    """Draw rows of S (start), G (goal), # (wall) and H (hole), on `ax` or else in a new figure.

    Any other symbol is floor. The cell in row r and column c is centred on the point (c, r).
    """
    with drawing_on(ax, "column", "row") as ax:
        _draw_cells(ax, cells_of(rows))
    return ax


def _draw_cells(ax: Axes, cells: NDArray[np.str_]) -> None:
    colour_numbers = (cells == "#") + 2 * (cells == "H")
    ax.imshow(colour_numbers, CELL_COLOURS, vmin=0, vmax=2, origin="upper", aspect="equal")
    ax.grid(False)  # A theme's grid would run through the middles of the cells.
    if max(cells.shape) <= 40:  # In a larger maze, the grid would hide the cells.
        ax.set_xticks(np.arange(cells.shape[1]) - 0.5, minor=True)
        ax.set_yticks(np.arange(cells.shape[0]) - 0.5, minor=True)
        ax.grid(which="minor", color="#dddddd", lw=0.5)
        ax.tick_params(which="minor", length=0)
    size = np.clip(10 / max(cells.shape), 0.5, 1)  # The marks shrink with the cells.
    for symbol, marker, colour, points in ("S", "o", INK, 8), ("G", "*", ORANGE, 18):
        y, x = np.nonzero(cells == symbol)
        ax.plot(x, y, marker, color=colour, ms=size * points, zorder=3, clip_on=False)
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.spines[:].set(visible=True, color=GREY)


def draw_arrows(
    ax: Axes, x: ArrayLike, y: ArrayLike, policy: ArrayLike, colour: str = BLUE
) -> None:
    """From each cell (x, y), an arrow for each move. `policy` has a row of four for each cell.

    The likeliest move of a cell reaches its edge, and the others are shorter in proportion, so
    that a mild preference shows too. The likelier a move, the bolder is its arrow.
    """
    policy = np.asarray(policy)
    cells, moves = np.nonzero(policy > 0.02)
    chance = policy[cells, moves]
    length = 0.46 * chance / policy.max(axis=1)[cells]
    centre = np.c_[x, y][cells]
    along = length[:, None] * np.array(DIRECTIONS)[moves]
    across, tip = along[:, ::-1], centre + along
    # Each arrow is one line: along the shaft, out to one barb, back, and out to the other.
    barbs = [tip - 0.35 * along + 0.25 * side * across for side in (1, -1)]
    arrows = np.stack([centre, tip, barbs[0], tip, barbs[1]], axis=1)
    # A move that is no likelier than in a random walk stays faint.
    boldness = np.interp(chance, [0.25, 0.6], [0.35, 1])
    width = np.clip(15 / abs(np.diff(ax.get_xlim())[0]), 0.4, 1.4) * (0.5 + 0.7 * chance)
    colours = [(colour, opacity) for opacity in boldness]
    lines = LineCollection(list(arrows), colors=colours, lw=width, joinstyle="round", zorder=4)
    ax.add_collection(lines, autolim=False)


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
