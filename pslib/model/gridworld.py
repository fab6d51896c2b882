"""The grid world of section III, with its exact answers."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from pslib import checks, maze_text
from pslib.capacity import require_memory
from pslib.maze_text import Cell, Symbols
from pslib.model.streams import RandomSource

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUTTON_MAZE = (
    ".......#G",
    "..#....#.",
    "S.#....#.",
    "..#......",
    ".....#...",
    ".........",
)
MOVES = {"left": (0, -1), "right": (0, 1), "up": (-1, 0), "down": (1, 0)}


@dataclass(frozen=True, repr=False)
class GridWorld:
    """A maze; by default Sutton's, which the paper uses.

    - State: a cell (row, column), counted from 0 at the top left.
    - Percept: the cell's number among the free cells that are not goals, in reading order.
    - Actions: 0 left, 1 right, 2 up, 3 down. A blocked move stays put and counts as a step.
    - Reward and end: 1 on entering a goal, which ends the trial; otherwise 0.

    A subclass may have its own `reset`, `step` or `percept`. The check that a goal can be reached,
    `shortest_path` and `hitting_time` still go by the plain maze.

    Args:
        rows: equally long strings of `S` (start), `G` (goal), `#` (wall) and `.` (floor).

    Example:
        >>> import pslib as ps
        >>> maze = ps.GridWorld(["S.#", "#.G"])
        >>> maze.step(maze.start, 1)
        ((0, 1), False)
        >>> maze.shortest_path()
        [(0, 0), (0, 1), (1, 1), (1, 2)]
    """

    rows: tuple[str, ...] = SUTTON_MAZE

    n_actions: ClassVar[int] = len(MOVES)

    def __post_init__(self) -> None:
        if isinstance(self.rows, str) or not all(isinstance(row, str) for row in self.rows):
            raise TypeError("rows must be a list of strings; for one text, use GridWorld.from_text")
        maze_text.check(self.rows)
        checks.store(self, rows=tuple(row.upper() for row in self.rows))
        if not self._route:
            raise ValueError(f"the goal is unreachable: no path leads to it from cell {self.start}")

    @classmethod
    def from_text(
        cls,
        text: str,
        *,
        wall: Symbols | None = None,
        floor: Symbols | None = None,
        start: Symbols | Cell | None = None,
        goal: Symbols | Cell | None = None,
        empty: str | None = None,
    ) -> "GridWorld":
        """Read a maze of up to 2,000 × 2,000 cells, as typed or as saved in CSV or TSV.

        Args:
            wall: the symbols for a wall, such as "@T" or ["-1", "9"]; by default `#`.
            floor: those for floor; by default `.`, or a space in a maze without dots.
            start: its symbol, or its cell (row, column); by default `S`, or `A` with `B`.
            goal: likewise; by default `G`, or `E` with `S`, or `B` with `A`.
            empty: "floor" or "skip", for empty rows and margins that could be read in both ways.
        """
        return cls(maze_text.parse(text, empty, wall=wall, floor=floor, start=start, goal=goal))

    @classmethod
    def from_file(
        cls,
        path: str | PathLike[str],
        *,
        wall: Symbols | None = None,
        floor: Symbols | None = None,
        start: Symbols | Cell | None = None,
        goal: Symbols | Cell | None = None,
        empty: str | None = None,
    ) -> "GridWorld":
        """Read a maze from a file in UTF-8 or UTF-16; see `from_text`."""
        try:
            text = maze_text.read_text(path)
            return cls.from_text(text, wall=wall, floor=floor, start=start, goal=goal, empty=empty)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def __repr__(self) -> str:
        if self.rows == SUTTON_MAZE:
            return "GridWorld()"
        return f"<GridWorld of {self.shape[0]} x {self.shape[1]} cells>"  # ASCII prints anywhere

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns."""
        return len(self.rows), len(self.rows[0])

    @property
    def n_percepts(self) -> int:
        """The number of free cells that are not goals."""
        return len(self._cells)

    @cached_property
    def start(self) -> Cell:
        """The cell marked S."""
        row, column = np.argwhere(self._grid == "S")[0].tolist()
        return row, column

    def reset(self, random: RandomSource | None = None) -> Cell:
        """The state in which a trial starts."""
        return self.start

    def step(self, state: Cell, action: int) -> tuple[Cell, bool]:
        """The next state, and whether it is a goal."""
        down, right = list(MOVES.values())[checks.whole("action", action, 0, 3)]
        row, column = state[0] + down, state[1] + right
        inside = 0 <= row < self.shape[0] and 0 <= column < self.shape[1]
        if not inside or self.rows[row][column] == "#":
            return state, False
        return (row, column), self.rows[row][column] == "G"

    def percept(self, state: Cell) -> int:
        """The cell's number. All goals share the number `n_percepts`."""
        return int(self._numbers[state])

    def shortest_path(self) -> list[Cell]:
        """The cells of one shortest path, from the start to a goal: one more than its steps."""
        path = [self.start]
        for action in self._route:
            path.append(GridWorld.step(self, path[-1], action)[0])
        return path

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the walls, the start (a dot) and the goals (stars), and return the axes."""
        from pslib.drawing.policies import draw_maze

        return draw_maze(self.rows, ax)

    def hitting_time(self) -> tuple[float, float]:
        """The exact mean and standard deviation of a random walk's steps to a goal.

        With Q the transition matrix among the cells, the mean times solve (1 − Q)t = 1 and the
        mean squares solve (1 − Q)s = 2t − 1. A maze too large for the free memory is refused.
        """
        start = int(self._numbers[self.start])
        return _hitting_time(self._numbers, self._successors, start)

    @cached_property
    def _grid(self) -> NDArray[np.str_]:
        return np.array(self.rows).view("U1").reshape(self.shape)

    @cached_property
    def _cells(self) -> NDArray[np.intp]:
        """The (row, column) of each percept."""
        return np.argwhere((self._grid == ".") | (self._grid == "S"))

    @cached_property
    def _numbers(self) -> NDArray[np.int64]:
        numbers = np.where(self._grid == "G", len(self._cells), -1)
        numbers[tuple(self._cells.T)] = np.arange(len(self._cells))
        return numbers

    @cached_property
    def _successors(self) -> NDArray[np.uint32]:
        """The percept that follows each percept and action. The last row is the goal's."""
        n = len(self._cells)
        walled = np.pad(self._numbers, 1, constant_values=-1)
        table = np.full((n + 1, 4), n, np.uint32)
        for action, move in enumerate(MOVES.values()):
            neighbour = walled[tuple((self._cells + move + 1).T)]
            table[:n, action] = np.where(neighbour < 0, np.arange(n), neighbour)
        return table

    @cached_property
    def _route(self) -> list[int]:
        """The actions of a shortest path, by breadth-first search; empty if there is none."""
        start, goal = int(self._numbers[self.start]), len(self._cells)
        successors = self._successors.ravel().data
        entered_by = {start: -1}  # percept → the edge that first led to it
        frontier = deque([start])
        while frontier and goal not in entered_by:
            percept = frontier.popleft()
            for edge in range(4 * percept, 4 * percept + 4):
                if successors[edge] not in entered_by:
                    entered_by[successors[edge]] = edge
                    frontier.append(successors[edge])
        route, edge = [], entered_by.get(goal, -1)
        while edge >= 0:
            route.append(edge % 4)
            edge = entered_by[edge // 4]
        return route[::-1]


def _hitting_time(
    numbers: NDArray[np.int64], successors: NDArray[np.uint32], start: int
) -> tuple[float, float]:
    """The mean and the standard deviation of a random walk's steps from `start` to a goal.

    `successors` gives the percept that follows each percept and action. `numbers` is the maze, with
    each cell's row in `successors`: the last row for a goal, and −1 for a wall.
    """
    from scipy import ndimage, sparse  # slow to import, and only needed here
    from scipy.sparse.linalg import splu

    # Walled-off rooms would make the system singular.
    rooms, _ = ndimage.label((numbers >= 0) & (numbers < len(successors) - 1))
    room = rooms == rooms[numbers == start]
    percepts = numbers[room]
    n, at = len(percepts), np.searchsorted(percepts, start)
    # The solver's workspace grows with the cells, and its factors grow with the open floor, which
    # is counted in squares of four cells. The two coefficients were measured.
    squares = (room[1:, 1:] & room[1:, :-1] & room[:-1, 1:] & room[:-1, :-1]).sum()
    size = 500 * n + 30 * np.log2(n) * squares
    require_memory(size, "the exact hitting time", "estimate it from simulate with trials=1")

    moves = successors[percepts].ravel().astype(np.int32)
    first = np.arange(0, 4 * n + 1, 4, dtype=np.int32)
    q = sparse.csc_array((np.full(4 * n, 0.25), moves, first), (len(successors), n))
    system = sparse.eye_array(n, format="csc") - q[percepts]
    del q, moves
    # Q is symmetric, so no pivoting is needed, and this ordering keeps the factors small.
    solve = splu(
        system, "MMD_AT_PLUS_A", 0, relax=4, panel_size=4, options={"SymmetricMode": True}
    ).solve
    mean = solve(np.ones(n))
    square = solve(2 * mean - 1)
    return float(mean[at]), float(np.sqrt(square[at] - mean[at] ** 2))
