"""The tasks that `simulate` accepts, behind one interface."""

import warnings
from dataclasses import dataclass
from typing import Any, Protocol

from pslib.kernels.worlds import world_of
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.model.trials import Task
from pslib.results.runs import GymTask, SimulationWarning
from pslib.running.plans import CompiledPlan, Plan
from pslib.running.progress import Progress

SCOUTS, ENOUGH = 100, 5  # random walks that try a maze, and how many of them should arrive


class Problem(Protocol):
    @property
    def task(self) -> Task | GymTask:
        """What the results record."""

    def plan(self, learner: Any, trials: int, seed: int, max_steps: int) -> Plan: ...

    def fingerprint(self) -> str:
        """Whatever else, beside `task`, could change the results. Checkpoints depend on it."""


@dataclass(frozen=True)
class BuiltIn:
    task: Task

    def plan(self, learner: Any, trials: int, seed: int, max_steps: int) -> Plan:
        return CompiledPlan(learner, world_of(self.task), trials, seed, max_steps)

    def fingerprint(self) -> str:
        return ""


def problem_of(task: Any, bins: Any, bounds: Any) -> Problem:
    if isinstance(task, Task):
        if bins is not None or bounds is not None:
            raise ValueError(
                "bins and bounds are for Gymnasium environments; the car has MountainCar(bins=...)"
            )
        return BuiltIn(task)
    if isinstance(task, type) and issubclass(task, Task):
        raise TypeError(f"task must be an instance: write {task.__name__}()")
    if not (isinstance(task, str) or callable(task) or hasattr(task, "observation_space")):
        raise TypeError(
            "task must be a GridWorld, a MountainCar, or a Gymnasium environment, id or factory, "
            f"not {type(task).__name__}"
        )
    try:
        from pslib.running.gym_problem import GymProblem
    except ModuleNotFoundError as error:
        if error.name != "gymnasium":
            raise
        raise ImportError("Gymnasium tasks need Gymnasium: pip install gymnasium") from None
    return GymProblem(task, bins, bounds)


def warn_if_out_of_reach(maze: GridWorld, max_steps: int, threads: int) -> None:
    """PS learns nothing before its first arrival, which is a matter of chance."""
    # The mean hitting time is at most 4 · cells · distance (the commute-time bound).
    if max_steps >= 4 * (maze.n_percepts + 1) * len(maze._route):
        return
    walk = CompiledPlan(PS(), world_of(maze), trials=1, seed=0, max_steps=max_steps)
    arrived = 0
    for first, count in (0, 16), (16, SCOUTS - 16):  # the first few settle most cases
        arrived += (~walk.run(first, count, threads, Progress(0, wanted=False)).truncated).sum()
        if arrived >= ENOUGH:
            return
    warnings.warn(
        f"a random walk almost never reaches the goal within max_steps={max_steps:,}: {arrived} of "
        f"{SCOUTS} did. Most agents will have no reward to learn from; raise max_steps",
        SimulationWarning,
        stacklevel=4,
    )
