"""The sparse equations of `GridWorld.hitting_time`, solved for mazes of any size that fits."""

import numpy as np
from numpy.typing import NDArray

from pslib.capacity import require_memory


def hitting_time(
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
