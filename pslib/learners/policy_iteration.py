"""Sutton's 1990 learner without planning, reconstructed from the paper's description."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.kernels import inline
from pslib.kernels.lanes import LANES, Lanes, allocate, new_memory
from pslib.kernels.sampling import by_softmax
from pslib.kernels.worlds import World
from pslib.learners.learned import Learned
from pslib.learners.tabular import TabularAgent
from pslib.model import rules
from pslib.model.streams import RandomSource


@dataclass(frozen=True)
class PolicyIteration:
    """An actor–critic: a softmax over preferences w, judged by an evaluation e of each percept.

    After a step from x to y, δ = r + γe(y) − e(x); then e(x) gains βδ and w(x, a) gains αδ.
    Both tables start at 0. It gets the same rewards as PS.

    Args:
        alpha: the step size of the preferences, at least 0.
        beta: the step size of the evaluation, in [0, 1].
        gamma: the discount, in [0, 1]. It is unrelated to the damping γ of PS.
    """

    alpha: float = 1000.0
    beta: float = 0.1
    gamma: float = 0.9

    def __post_init__(self) -> None:
        checks.fractions(self, "beta", "gamma")
        checks.store(self, alpha=checks.number("alpha", self.alpha, 0))


class ActorCriticAgent(TabularAgent):
    """The plain agent. Its `values` are the preferences w."""

    def __init__(self, learner: PolicyIteration, n_actions: int, random: RandomSource) -> None:
        super().__init__(learner, n_actions, random)
        self.e: dict[Hashable, float] = defaultdict(float)

    def choose(self, percept: Hashable) -> int:
        w = np.array(self.values[percept])
        return rules.choose(rules.softmax_probabilities(w, 1.0), self.random.random())

    def outlook(self, percept: Hashable) -> float:
        return self.e[percept]

    def update(self, ahead: float) -> None:
        x, action = self.last
        delta = self.reward + self.learner.gamma * ahead - self.e[x]
        self.e[x] += self.learner.beta * delta
        self.values[x][action] += self.learner.alpha * delta

    def learned(self, percepts: list[Hashable]) -> Learned:
        return Learned(self.table(percepts), "softmax", 1.0, percepts=percepts)


class ActorCritic(NamedTuple):
    """The compiled form. `kernels.lanes.Memory` says what each method does."""

    w: NDArray[np.float64]  # at [lane, percept, action]
    e: NDArray[np.float64]  # at [lane, percept]
    previous: NDArray[np.uint32]  # each lane's last percept
    alpha: float
    beta: float
    gamma: float

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        self.w[lane] = 0.0
        self.e[lane] = 0.0

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        for lane in range(width):
            if now > lanes.began[lane]:
                update(self, lanes, lane)
            self.previous[lane] = lanes.percept[lane]
            for action in range(n_actions):
                lanes.weights[action, lane] = self.w[lane, lanes.percept[lane], action]
        by_softmax(lanes, n_actions, 1.0, LANES)

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        update(self, lanes, lane)

    def learned(self, n_actions: int, now: int, trials: int) -> Learned:
        return Learned(self.w[0], "softmax", 1.0)


@inline
def update(memory: ActorCritic, lanes: Lanes, lane: int) -> None:
    """Learn from the step that has just led one lane from the percept x to y."""
    x, y = memory.previous[lane], lanes.percept[lane]
    ahead = 0.0 if lanes.terminated[lane] else memory.e[lane, y]
    delta = lanes.reward[lane] + memory.gamma * ahead - memory.e[lane, x]
    memory.e[lane, x] += memory.beta * delta
    memory.w[lane, x, lanes.action[lane]] += memory.alpha * delta


@new_memory.register(PolicyIteration)
def actor_critic(learner: PolicyIteration, world: World, width: int) -> ActorCritic:
    """The memory of `width` agents."""
    return ActorCritic(
        w=allocate((width, world.n_percepts, world.count_actions()), np.float64),
        e=allocate((width, world.n_percepts), np.float64),
        previous=allocate((width,), np.uint32),
        **vars(learner),
    )
