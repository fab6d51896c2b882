"""What several chapters share. The paper's experiments and claims are in the chapters themselves.

Here are the sizes of experiments, and the fewest steps known for each task. `verdicts` is the rule
that judges a claim, and `reachable` proves how few steps the car needs.
"""

import os
from typing import NamedTuple

from pslib import checks
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.trials import MazeOrCar, own_members

PAPER_AGENTS = 10_000
MIN_AGENTS = 16
CAR_CAP = 10_000  # The most steps in a trial of the car. The paper states no such limit.

# The mean steps of the best known driver, by start and dynamics, as the chapter "The perfect
# driver" computes them. Only those from the fixed start are proved to be the fewest.
PERFECT_DRIVER = {
    ((-0.5, 0.0), "paper"): 89,
    ((-0.5, 0.0), "textbook"): 102,
    ("random", "paper"): 47.3,
    ("random", "textbook"): 49.3,
}


def scaled(agents: int, main: int | None = None) -> int:
    """How many agents to run in an experiment that normally has `agents`.

    For a quick look, `main` replaces the paper's 10⁴ agents, or else the environment variable
    PSLIB_AGENTS does. Every experiment then shrinks in proportion, but not below MIN_AGENTS.
    """
    if main is None:
        main = checks.whole("PSLIB_AGENTS", float(os.environ.get("PSLIB_AGENTS", PAPER_AGENTS)))
    fewest = min(agents, MIN_AGENTS)
    return max(agents * main // PAPER_AGENTS, fewest)


class Yardstick(NamedTuple):
    """A number of steps to hold a learner against, and what figures call it."""

    name: str
    steps: float


def yardstick(task: object) -> Yardstick | None:
    """The fewest steps in which a task is known to be solved, or None if we know of none."""
    if isinstance(task, MazeOrCar) and own_members(task):
        return None
    if isinstance(task, GridWorld):
        return Yardstick("shortest path", len(task.shortest_path()) - 1)
    if isinstance(task, MountainCar) and (task.start, task.dynamics) in PERFECT_DRIVER:
        name = "best known driver" if task.start == "random" else "perfect driver"
        return Yardstick(name, PERFECT_DRIVER[task.start, task.dynamics])
    return None
