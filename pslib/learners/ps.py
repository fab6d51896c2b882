"""The two compiled memories of PS: one for any setting, and a quicker one for the paper's.

In the general one, damping is lazy, like glow. An edge stores h − 1 as it was when its percept was
last rewarded, and the factor (1 − γ)^age is applied on reading.

The paper has no damping, and one reward of 1 at the goal. There an edge stores the weight to which
its probability is proportional: h under the basic policy and exp(α′h) under softmax. A reward adds
the glow to the first, and multiplies the second by exp(α′ · glow), which comes from a table. So
neither a step nor a reward calls `exp`. But those weights do not tell h.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.kernels import inline
from pslib.kernels.glow import (
    DARK,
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
from pslib.model.agent import NEGATIVE_REWARD, PS
from pslib.model.rules import Floats

# Softmax weights are normalised before they can have grown by exp(MAX_GROWTH). An edge that
# has fallen to FLOOR is never chosen again, so it cannot catch up: its true size is irrelevant.
MAX_GROWTH, FLOOR = 200.0, 1e-200
# Up to this many edges, a reward visits them all faster than a list of glowing ones is kept.
FEW_EDGES = 2000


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
def ps_memory(learner: PS, world: World, width: int) -> "GoalMemory | GeneralMemory":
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


class GoalMemory(NamedTuple):
    """The quick compiled form of PS. `kernels.lanes.Memory` says what each method does."""

    weights: Floats  # at [lane, percept · n_actions + action]
    glow: Glow
    listed: bool  # whether glowing edges are listed, or only stamped with the time
    ages: NDArray[np.uint32]  # room for the age of each edge of one agent, for `reward_all`
    gains: Floats  # what a reward does to a weight, by age; the last does nothing
    softmax: bool
    alpha: float
    normalise_every: int  # trials
    reset_glow: bool

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        self.weights[lane] = 1.0
        self.glow.last_used[lane] = DARK
        self.glow.n_lit[lane] = 0

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        for lane in range(width):
            first = lanes.percept[lane] * n_actions
            for action in range(n_actions):
                lanes.weights[action, lane] = self.weights[lane, first + action]
        by_weight(lanes, n_actions, LANES)
        # A loop of its own: the loads above would otherwise wait for these scattered stores.
        for lane in range(width):
            edge = lanes.percept[lane] * n_actions + lanes.action[lane]
            if self.listed:
                light(self.glow, lane, edge, now)
            else:
                self.glow.last_used[lane, edge] = now

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        if lanes.terminated[lane]:
            if self.listed:
                reward_listed(self, lane, now)
            else:
                reward_all(self, lane, now)
        if self.softmax and (lanes.trial[lane] + 1) % self.normalise_every == 0:
            normalise(self.weights[lane], n_actions)
        if self.reset_glow:
            darken(self.glow, lane)


@inline
def reward_all(memory: GoalMemory, lane: int, now: int) -> None:
    """Reward one lane by a pass over all its edges."""
    weights, ages, oldest = memory.weights[lane], memory.ages, len(memory.gains) - 1
    for edge in range(len(weights)):  # a loop of its own, because this part can be vectorised
        ages[edge] = min(now - memory.glow.last_used[lane, edge], oldest)
    if memory.softmax:
        for edge in range(len(weights)):
            weights[edge] *= memory.gains[ages[edge]]
    else:
        for edge in range(len(weights)):
            weights[edge] += memory.gains[ages[edge]]


@inline
def reward_listed(memory: GoalMemory, lane: int, now: int) -> None:
    """Reward the listed edges of one lane, and take those that have faded off the list."""
    weights, glow = memory.weights[lane], memory.glow
    for i in range(glow.n_lit[lane] - 1, -1, -1):
        edge = glow.lit[lane, np.uint64(i)]
        age = now - glow.last_used[lane, edge]
        if age < len(glow.decay.table):
            gain = memory.gains[np.uint64(age)]
        elif age < glow.decay.horizon:
            gain = power(glow.decay, age)
            gain = math.exp(memory.alpha * gain) if memory.softmax else gain
        else:
            strike(glow, lane, i)
            continue
        weights[edge] = weights[edge] * gain if memory.softmax else weights[edge] + gain


@inline
def normalise(weights: Floats, n_actions: int) -> None:
    """Scale each percept's weights to a sum of 1, so that they cannot overflow."""
    for first in range(0, len(weights), n_actions):
        total = 0.0
        for edge in range(first, first + n_actions):
            total += weights[edge]
        for edge in range(first, first + n_actions):
            weights[edge] = max(weights[edge] / total, FLOOR)


def goal_memory(learner: PS, n_edges: int, width: int) -> GoalMemory:
    """The memory of `width` agents with `n_edges` edges each."""
    decay, softmax = tabulate(1 - learner.eta), learner.policy == "softmax"
    by_age = np.append(decay.table, 0.0)
    return GoalMemory(
        *new_edges(decay, n_edges, width, paired=n_edges > FEW_EDGES),
        listed=n_edges > FEW_EDGES or decay.horizon > len(decay.table) or learner.reset_glow,
        ages=allocate((FEW_EDGES,), np.uint32),
        gains=np.exp(learner.alpha * by_age) if softmax else by_age,
        softmax=softmax,
        alpha=learner.alpha,
        normalise_every=int(MAX_GROWTH / max(learner.alpha, 1e-9)),
        reset_glow=learner.reset_glow,
    )
