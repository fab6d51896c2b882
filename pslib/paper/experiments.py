"""The experiments that the scoreboard judges and `pslib reproduce` draws, and their yardsticks.

The chapters write these settings out again, so that a reader can edit them. A test checks that the
two agree.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

from pslib.learners.policy_iteration import PolicyIteration
from pslib.learners.sarsa import Sarsa
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.trials import Task
from pslib.paper import PAPER_AGENTS, scaled
from pslib.paper.yardsticks import CAR_CAP, Yardstick, holding_right, yardstick
from pslib.results.advice import SimulationWarning
from pslib.results.runs import Run, Sweep
from pslib.simulation import simulate

__all__ = ["CAR_CAP", "Yardstick", "holding_right", "yardstick"]


@dataclass(frozen=True)
class Experiment:
    """The arguments of one call of `simulate`. Nothing is simulated until `run` is called."""

    learner: Any  # One of ours. Whoever names an experiment knows which, and reads its fields.
    task: Task
    trials: int
    max_steps: int = 10**6
    full_agents: int = PAPER_AGENTS
    seed: int = 0

    @property
    def agents(self) -> int:
        """How many agents run: `full_agents`, unless PSLIB_AGENTS scales that."""
        return scaled(self.full_agents)

    def but(self, **changes: Any) -> "Experiment":
        """A copy with other values for fields of the experiment or of its learner, such as eta."""
        own = {name: value for name, value in changes.items() if name in vars(self)}
        learners = {name: value for name, value in changes.items() if name not in own}
        return replace(replace(self, learner=replace(self.learner, **learners)), **own)

    def run(self) -> Run:
        """Simulate the experiment, or return its result if it has been run lately."""
        return _run(self, self.agents)

    def sweep(self, **over: Sequence[Any]) -> Sweep:
        """Run the experiment for every combination of these values of the learner's fields."""
        points = (dict(zip(over, values, strict=True)) for values in product(*over.values()))
        runs = tuple(self.but(**point).run() for point in points)
        return Sweep({name: tuple(values) for name, values in over.items()}, runs)


@lru_cache(maxsize=32)
def _run(experiment: Experiment, agents: int) -> Run:
    """`agents` is an argument so that a change of PSLIB_AGENTS does not find an old result."""
    learner, task, trials = experiment.learner, experiment.task, experiment.trials
    # The figures and tables report capped trials themselves, so a warning would only repeat them.
    with warnings.catch_warnings(action="ignore", category=SimulationWarning):
        return simulate(learner, task, agents, trials, experiment.seed, experiment.max_steps)


# Section III of the paper: the grid world. These are the runs of Figures 4 and 5 and of Table I.
GRID_SOFTMAX = Experiment(PS(eta=0.12), GridWorld(), trials=100)
GRID_BASIC = GRID_SOFTMAX.but(policy="basic", eta=0.07)
GRID_ETAS = 0.005, 0.02, 0.05, 0.07, 0.09, 0.1, 0.12, 0.14, 0.2, 0.3
GRID_PI = GRID_SOFTMAX.but(learner=PolicyIteration())

# Figure 6 follows three values of η for a long time, and three smaller ones for a short time.
GRID_LONG = GRID_SOFTMAX.but(trials=200)
TRADE_OFF_ETAS = 0.03, 0.12, 0.15
GRID_SHORT = GRID_SOFTMAX.but(trials=6)
FAST_START_ETAS = 0.001, 0.01, 0.03

SHARPNESS_MAP = GRID_SOFTMAX.but(full_agents=2000)  # the map over η and α′, for claim 14

# Section IV of the paper: the mountain car, first from a random start and then from a fixed one.
RANDOM_SOFTMAX = Experiment(PS(eta=0.02), MountainCar("random"), trials=20, max_steps=CAR_CAP)
RANDOM_BASIC = RANDOM_SOFTMAX.but(policy="basic")
RANDOM_ETAS = 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1
RANDOM_SARSA = RANDOM_SOFTMAX.but(learner=Sarsa(), full_agents=500)
# The paper gives no step size, and this one reverses the order of PS and SARSA.
RANDOM_SARSA_SLOW = RANDOM_SARSA.but(alpha=0.25)

FIXED_SOFTMAX = Experiment(PS(eta=0.01), MountainCar(), trials=100, max_steps=CAR_CAP)
FIXED_BASIC = FIXED_SOFTMAX.but(policy="basic")
FIXED_ETAS = 0.005, 0.01, 0.015
# The sides of the valleys in Figure 10(a) are steep, so fewer agents are enough to show them.
FIXED_SIDES = FIXED_SOFTMAX.but(full_agents=1000)
FIXED_SIDE_ETAS = 0.0005, 0.001, 0.002, 0.03, 0.1
# The paper gives ε and the number of grids. The step size and λ = 0 are our choice.
FIXED_SARSA = FIXED_SOFTMAX.but(learner=Sarsa(lam=0, epsilon=0.1, tilings=10), full_agents=500)
# Claim 28 as the paper words it: each of the ten grids has 10⁴ states, 100 by 100.
FIXED_SARSA_FINE = FIXED_SARSA.but(tiles=100, full_agents=32)
# The paper gives no η for its 900 percepts. We assume that it kept the one for 400.
FIXED_900 = FIXED_SOFTMAX.but(task=MountainCar(bins=30))
FIXED_900_LONGER_GLOW = FIXED_900.but(eta=0.008, full_agents=5000)
