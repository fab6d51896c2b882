"""The compiled memory of PS, for any setting. `ps_goal` has a quicker one for the paper's.

Damping is lazy, like glow. An edge stores h − 1 as it was when its percept was last rewarded,
and the factor (1 − γ)^age is applied on reading.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.kernels import inline
from pslib.kernels.glow import (
    Decay,
    Glow,
    darken,
    light,
    new_edges,
    power,
    spread,
    strike,
    tabulate,
)
from pslib.kernels.lanes import IDLE, LANES, Lanes, allocate, new_memory
from pslib.kernels.sampling import by_softmax, by_weight
from pslib.kernels.worlds import Table, World
from pslib.learners.learned import Learned
from pslib.learners.ps_goal import MAX_GROWTH, GoalMemory, goal_memory
from pslib.model.agent import NEGATIVE_REWARD, PS
from pslib.model.rules import Floats


class GeneralMemory(NamedTuple):
    """The compiled form of PS. `kernels.lanes.Memory` says what each method does."""

    excess: Floats  # h − 1, at [lane, percept · n_actions + action]
    glow: Glow
    damped_until: NDArray[np.int64]  # the time up to which it is damped, at [lane, percept]
    damping: Decay
    softmax: bool
    alpha: float
    reset_glow: bool

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        self.excess[lane] = 0.0
        darken(self.glow, lane)

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        for lane in range(width):
            if lanes.reward[lane] and lanes.agent[lane] != IDLE:
                reward_lit(self, lane, lanes.reward[lane], now - 1, n_actions)
            percept, kept = lanes.percept[lane], 1.0
            if self.damping.base < 1:
                kept = power(self.damping, now - self.damped_until[lane, percept])
            for action in range(n_actions):
                h = 1 + kept * self.excess[lane, percept * n_actions + action]
                lanes.weights[action, lane] = h
        if self.softmax and width == 1:  # A policy's lone agent need not pay for the idle lanes.
            by_softmax(lanes, n_actions, self.alpha, 1)
        elif self.softmax:
            by_softmax(lanes, n_actions, self.alpha, LANES)
        else:
            by_weight(lanes, n_actions, LANES)
        for lane in range(width):
            light(self.glow, lane, lanes.percept[lane] * n_actions + lanes.action[lane], now)

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        if lanes.reward[lane]:
            reward_lit(self, lane, lanes.reward[lane], now, n_actions)
        if self.reset_glow:
            darken(self.glow, lane)

    def learned(self, n_actions: int, now: int, trials: int) -> Learned:
        kept = self.damping.base ** (now - self.damped_until[0])
        h = 1 + kept[:, None] * self.excess[0].reshape(-1, n_actions)
        return Learned(h, "softmax" if self.softmax else "basic", self.alpha)


@inline
def reward_lit(memory: GeneralMemory, lane: int, reward: float, now: int, n_actions: int) -> None:
    """Reward each glowing edge of one lane, and take those that have faded off the list."""
    glow = memory.glow
    if memory.damping.base == 1:
        spread(reward, memory.excess, glow, lane, now)
        return
    for i in range(glow.n_lit[lane] - 1, -1, -1):
        edge = glow.lit[lane, np.uint64(i)]
        age = now - glow.last_used[lane, edge]
        if age >= glow.decay.horizon:
            strike(glow, lane, i)
            continue
        damp(memory, lane, edge // n_actions, now + 1, n_actions)
        memory.excess[lane, edge] += power(glow.decay, age) * reward


@inline
def damp(memory: GeneralMemory, lane: int, percept: int, until: int, n_actions: int) -> None:
    """Bring the damping of one percept's edges up to date."""
    kept = power(memory.damping, until - memory.damped_until[lane, percept])
    memory.damped_until[lane, percept] = until
    for action in range(n_actions):
        memory.excess[lane, percept * n_actions + action] *= kept


@new_memory.register(PS)
def ps_memory(learner: PS, world: World, width: int) -> GoalMemory | GeneralMemory:
    """The memory of `width` agents, of the quicker kind where the setting allows it."""
    n_percepts, n_actions = world.n_percepts, world.count_actions()
    if isinstance(world, Table):
        if learner.policy == "basic" and world.rewards.min() < 0:
            raise ValueError(NEGATIVE_REWARD)
    elif learner.gamma == 0 and learner.alpha <= MAX_GROWTH:
        return goal_memory(learner, n_percepts * n_actions, width)
    return general_memory(learner, n_percepts, n_actions, width)


def general_memory(learner: PS, n_percepts: int, n_actions: int, width: int) -> GeneralMemory:
    """The memory of `width` agents that may have damping, and any rewards."""
    return GeneralMemory(
        *new_edges(tabulate(1 - learner.eta), n_percepts * n_actions, width),
        damped_until=allocate((width, n_percepts), np.int64),
        damping=tabulate(1 - learner.gamma),
        softmax=learner.policy == "softmax",
        alpha=learner.alpha,
        reset_glow=learner.reset_glow,
    )
