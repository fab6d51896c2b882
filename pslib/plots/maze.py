"""Drawings of a maze."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from pslib.drawing.style import BLUE, GREY, INK, ORANGE
from pslib.model.gridworld import MOVES, GridWorld
from pslib.model.rules import Floats

MAZE = GridWorld()
OPTIMUM = len(MAZE.shortest_path()) - 1


def positions(maze: GridWorld, symbols: str) -> tuple[Any, Any]:
    """The columns and the rows of all cells with one of these symbols, in reading order."""
    rows, columns = np.nonzero([[cell in symbols for cell in row] for row in maze.rows])
    return columns, rows


def draw_maze(ax: Axes, maze: GridWorld) -> None:
    rows, columns = maze.shape
    walls = [[cell == "#" for cell in row] for row in maze.rows]
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    ax.pcolormesh(*edges, walls, cmap="Greys", vmin=0, vmax=1.5, edgecolor="#dddddd", lw=0.5)
    ax.plot(*positions(maze, "S"), "o", color=INK, ms=8, zorder=3)
    ax.plot(*positions(maze, "G"), "*", color=ORANGE, ms=18, zorder=3)
    ax.set(aspect="equal", ylim=(rows - 0.5, -0.5), xlabel="column", ylabel="row")
    ax.set_xticks(range(columns), map(str, range(1, columns + 1)))
    ax.set_yticks(range(rows), map(str, range(1, rows + 1)))
    ax.spines[:].set(visible=True, color=GREY)


def draw_arrows(ax: Axes, x: Any, y: Any, policy: Floats, colour: str = BLUE) -> None:
    """From each cell, an arrow for each move, as long as its probability."""
    lines = []
    for centre, probabilities in zip(np.c_[x, y], policy, strict=True):
        for (down, right), probability in zip(MOVES.values(), probabilities, strict=True):
            along, across = 0.48 * probability * np.array([(right, down), (down, right)])
            tip = centre + along
            if probability > 0.02:
                lines += [
                    [centre, tip],
                    [tip - (along + across) / 4, tip, tip - (along - across) / 4],
                ]
    ax.add_collection(LineCollection(lines, colors=colour, lw=1.4, zorder=4))
