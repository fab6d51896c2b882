"""Tabular Q-learning, on the percepts that PS sees."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.kernels import inline
from pslib.kernels.lanes import Lanes, allocate, new_memory
from pslib.kernels.sampling import epsilon_greedy, largest
from pslib.kernels.worlds import Table, World
from pslib.learners.learned import Learned
from pslib.learners.tabular import TabularAgent


@dataclass(frozen=True)
class QLearning:
    """Q(s, a) moves by the fraction α towards r + γ max Q(s′, ·). Ties break at random.

    The rule is due to Watkins (1989). We take it from section 6.5 of Sutton and Barto,
    *Reinforcement learning: an introduction*, second edition. In mazes and on the car it gets −1
    for every step; elsewhere, the task's own rewards.

    Args:
        alpha: the step size, in [0, 1].
        epsilon: the probability of a random action, in [0, 1].
        gamma: the discount, in [0, 1]. It is unrelated to the damping γ of PS.
        initial: the value at which Q starts. Set it to the best possible return, or to 0 if that
            is negative, so that untried actions look good. With less, and ε = 0, the first success
            ends all exploring. A higher value makes the agent put off finishing, and so does γ = 1
            if steps cost nothing.
    """

    alpha: float = 0.5
    epsilon: float = 0.0
    gamma: float = 1.0
    initial: float = 0.0

    def __post_init__(self) -> None:
        checks.fractions(self, "alpha", "epsilon", "gamma")
        checks.store(self, initial=checks.number("initial", self.initial))


class QAgent(TabularAgent):
    """The plain agent. Its `values` are Q."""

    def outlook(self, percept: Hashable) -> float:
        return max(self.values[percept])

    def update(self, ahead: float) -> None:
        q, action = self.values[self.last.percept], self.last.action
        q[action] += self.learner.alpha * (self.reward + self.learner.gamma * ahead - q[action])


class QMemory(NamedTuple):
    """The compiled form. `kernels.lanes.Memory` says what each method does."""

    q: NDArray[np.float64]  # at [lane, percept, action]
    previous: NDArray[np.uint32]  # each lane's last percept
    step_cost: bool  # whether each step counts as −1, in place of the task's reward
    alpha: float
    epsilon: float
    gamma: float
    initial: float

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        self.q[lane] = self.initial

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        for lane in range(width):
            if now > lanes.began[lane]:
                update(self, lanes, lane, n_actions)
            self.previous[lane] = lanes.percept[lane]
            values = self.q[lane, lanes.percept[lane]]
            lanes.action[lane] = epsilon_greedy(values, n_actions, self.epsilon, lanes.u[lane])

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        update(self, lanes, lane, n_actions)

    def learned(self, n_actions: int, now: int, trials: int) -> Learned:
        return Learned(self.q[0], "greedy", self.epsilon)


@inline
def update(memory: QMemory, lanes: Lanes, lane: int, n_actions: int) -> None:
    """Learn from the step that has just led one lane to its present percept."""
    target = -1.0 if memory.step_cost else lanes.reward[lane]
    if not lanes.terminated[lane]:
        target += memory.gamma * largest(memory.q[lane, lanes.percept[lane]], n_actions)
    pair = lane, memory.previous[lane], lanes.action[lane]
    memory.q[pair] += memory.alpha * (target - memory.q[pair])


@new_memory.register(QLearning)
def q_memory(learner: QLearning, world: World, width: int) -> QMemory:
    """The memory of `width` agents."""
    return QMemory(
        q=allocate((width, world.n_percepts, world.count_actions()), np.float64),
        previous=allocate((width,), np.uint32),
        step_cost=not isinstance(world, Table),
        **vars(learner),
    )
