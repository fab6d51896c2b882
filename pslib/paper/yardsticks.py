"""What a learner is held against: the fewest steps known, and a driver that does not learn."""

from math import isqrt
from typing import NamedTuple

import numpy as np

from pslib.model import physics
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import X_GOAL, MountainCar, random_state
from pslib.model.rules import Floats
from pslib.model.trials import Task, own_members

CAR_CAP = 10_000  # The most steps in a trial of the car. The paper states no such limit.

# The mean steps of the best known driver, by start and dynamics, as the chapter "The perfect
# driver" computes them. Only those from the fixed start are proved to be the fewest.
PERFECT_DRIVER = {
    ((-0.5, 0.0), "paper"): 89,
    ((-0.5, 0.0), "textbook"): 102,
    ("random", "paper"): 47.3,
    ("random", "textbook"): 49.3,
}


class Yardstick(NamedTuple):
    """A number of steps to hold a learner against, and what figures call it."""

    name: str
    steps: float


def yardstick(task: object) -> Yardstick | None:
    """The fewest steps in which a task is known to be solved, or None if we know of none."""
    if isinstance(task, Task) and own_members(task):
        return None
    if isinstance(task, GridWorld):
        return Yardstick("shortest path", len(task.shortest_path()) - 1)
    if isinstance(task, MountainCar) and (task.start, task.dynamics) in PERFECT_DRIVER:
        name = "best known driver" if task.start == "random" else "perfect driver"
        return Yardstick(name, PERFECT_DRIVER[task.start, task.dynamics])
    return None


def holding_right(car: MountainCar, max_steps: int = CAR_CAP, drives: int = 40_000) -> Floats:
    """The steps of each drive that only pushes right. A fixed start needs just one drive.

    For a random start, the drives begin on an even grid, which leaves less error than chance would.
    """
    if car.start == "random":
        side = isqrt(drives)
        x, v = map(np.ravel, random_state(*(np.indices((side, side)) + 0.5) / side))
    else:
        x, v = np.transpose([car.start])
    steps, on_the_way = np.zeros(len(x)), np.arange(len(x))
    for _ in range(max_steps):
        steps[on_the_way] += 1
        x, v = physics.step(x, v, +1, car.dynamics)
        short = x < X_GOAL
        x, v, on_the_way = x[short], v[short], on_the_way[short]
        if len(x) == 0:
            break
    return steps
