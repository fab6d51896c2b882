"""All learners on equal terms: the same tasks, cap and tuning budget, and fresh seeds to report."""

from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import Any

from pslib.learners.policy_iteration import PolicyIteration
from pslib.learners.q_learning import QLearning
from pslib.learners.sarsa import Sarsa
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.paper.experiments import CAR_CAP, Experiment
from pslib.results.runs import Run, Sweep

TUNING_AGENTS, TUNING_SEED = 64, 1
REPORT_AGENTS, REPORT_SEED = 400, 2

_tuning = partial(Experiment, PS(), max_steps=CAR_CAP, full_agents=TUNING_AGENTS, seed=TUNING_SEED)
TASKS = {
    "maze": _tuning(GridWorld(), 100),
    "paper's car, random start": _tuning(MountainCar("random"), 20),
    "paper's car, fixed start": _tuning(MountainCar(), 100),
    "textbook car, random start": _tuning(MountainCar("random", dynamics="textbook"), 20),
    "textbook car, fixed start": _tuning(MountainCar(dynamics="textbook"), 100),
}

_STEP_SIZES = 0.1, 0.25, 0.5, 0.75, 1
_SARSA = {"alpha": _STEP_SIZES, "lam": (0, 0.5, 0.9, 0.95)}
GRID, TILINGS = "SARSA, one grid", "SARSA, tilings"
# Each learner, and the 5 × 4 settings that it may try.
LEARNERS: dict[str, tuple[Any, dict[str, tuple[float, ...]]]] = {
    "PS": (PS(), {"eta": (0.002, 0.005, 0.01, 0.02, 0.05), "alpha": (0.5, 1, 3, 10)}),
    "policy iteration": (
        PolicyIteration(),
        {"alpha": (10, 100, 1e3, 1e4, 1e5), "beta": (0.1, 0.3, 0.6, 1)},
    ),
    "Q-learning": (QLearning(), {"alpha": _STEP_SIZES, "initial": (0, -30, -100, -300)}),
    GRID: (Sarsa(tilings=1, tiles=20), _SARSA),
    TILINGS: (Sarsa(tilings=5, tiles=8), _SARSA),
}


@dataclass(frozen=True)
class Entry:
    """One learner on one task."""

    tried: Sweep  # every setting, on the tuning seed
    run: Run  # of the best setting, on the report seed

    @property
    def tuning(self) -> list[float]:
        """The mean steps per trial of each setting."""
        return [float(run.steps.mean()) for run in self.tried.runs]

    @property
    def setting(self) -> dict[str, float]:
        return {name: getattr(self.run.learner, name) for name in self.tried.over}


def learners_on(task: str) -> list[str]:
    """A maze has no tilings."""
    return [name for name in LEARNERS if (task, name) != ("maze", TILINGS)]


@cache
def entry(task: str, name: str) -> Entry:
    learner, axes = LEARNERS[name]
    base = TASKS[task].but(learner=learner)
    settings = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
    tried = Sweep(axes, tuple(base.but(**setting).run() for setting in settings))
    best = tried.best(last=base.trials).learner
    return Entry(tried, base.but(learner=best, full_agents=REPORT_AGENTS, seed=REPORT_SEED).run())
