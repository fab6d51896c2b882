"""What a learner is held against: the fewest steps that are known for its task."""

from typing import NamedTuple

from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.trials import MazeOrCar, own_members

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
    if isinstance(task, MazeOrCar) and own_members(task):
        return None
    if isinstance(task, GridWorld):
        return Yardstick("shortest path", len(task.shortest_path()) - 1)
    if isinstance(task, MountainCar) and (task.start, task.dynamics) in PERFECT_DRIVER:
        name = "best known driver" if task.start == "random" else "perfect driver"
        return Yardstick(name, PERFECT_DRIVER[task.start, task.dynamics])
    return None
