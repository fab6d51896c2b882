"""Two tables of earlier appendices, and the search for short drives that one of them shows."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from pslib import checks
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN
from pslib.model.physics import DYNAMICS, START, energy, follow, step
from pslib.paper.claims import PUSHING_LIMIT
from pslib.plots.appendix import Paths, _outcome, _paths
from pslib.plots.tables import Table


def shortest_run(dynamics: str, cells: int = 200) -> list[int]:
    """The pushes (−1, 0 or 1) of a short run from the fixed start to the goal.

    The search is breadth-first over all three pushes. To keep it small, only the most energetic
    state in each of `cells` × `cells` cells goes on to the next step, so it can miss the optimum.
    """
    checks.one_of("dynamics", dynamics, *DYNAMICS)
    x, v = np.array([START]), np.array([0.0])
    # Each state has three children, numbered 3 · parent + push + 1. The history keeps the numbers
    # of those that survive each step, so that the winner's pushes can be traced back.
    history = []
    while x.max() < X_GOAL:
        x, v = step(x.repeat(3), v.repeat(3), np.tile([-1, 0, 1], len(x)), dynamics)
        column = ((x - X_MIN) / (X_GOAL - X_MIN) * cells).astype(int)
        row = ((v + V_MAX) / (2 * V_MAX) * cells).astype(int)
        cell = column * 2 * cells + row
        by_energy = np.argsort(-energy(x, v).round(14), kind="stable")
        _, first_in_cell = np.unique(cell[by_energy], return_index=True)
        survivors = by_energy[first_in_cell]
        x, v = x[survivors], v[survivors]
        history.append(survivors)
    pushes, index = [], int(x.argmax())
    for survivors in reversed(history):
        index, choice = divmod(int(survivors[index]), 3)
        pushes.append(choice - 1)
    return pushes[::-1]


def only_right(paths: Paths | None = None) -> Table:
    """How each path ends and how long it is. By default, the car only ever pushes right."""
    paths = paths or _paths([1] * PUSHING_LIMIT)
    rows = [[name, _outcome(path), f"{path.steps:,}"] for name, path in paths.items()]
    return Table(["Dynamics", "Outcome", "Steps driven"], rows)


def shortest_runs(found: Mapping[str, Sequence[int]] | None = None) -> Table:
    """Where the pushes found for each dynamics take its car from the usual start."""
    found = found or {dynamics: shortest_run(dynamics) for dynamics in DYNAMICS}
    names = {-1: "left", 0: "coast", 1: "right"}
    rows = []
    for dynamics, pushes in found.items():
        recipe = ", ".join(f"{len(list(same))} {names[push]}" for push, same in groupby(pushes))
        rows.append([dynamics, _outcome(follow(pushes, dynamics)), recipe])
    return Table(["Dynamics", "Shortest run found", "Its pushes"], rows)
