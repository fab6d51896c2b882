"""PS in the paper's setting: no damping, and one reward of 1 at the goal.

An edge stores the weight to which its probability is proportional: h under the basic policy
and exp(α′h) under softmax. A reward adds the glow to the first, and multiplies the second by
exp(α′ · glow), which comes from a table. So neither a step nor a reward calls `exp`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.model.agent import PS
from pslib.running.kernels.compiler import inline
from pslib.running.kernels.glow import DARK, Decay, darken, light, power, strike, tabulate
from pslib.running.kernels.lanes import Lanes, allocate

EDGE = np.dtype([("weight", np.float64), ("last_used", np.int64)], align=True)

# Softmax weights are normalised before they can have grown by exp(MAX_GROWTH). An edge that
# has fallen to FLOOR is never chosen again, so it cannot catch up: its true size is irrelevant.
MAX_GROWTH, FLOOR = 200.0, 1e-200
# Up to this many edges, a reward visits them all faster than a list of glowing ones is kept.
FEW_EDGES = 2000


class GoalMemory(NamedTuple):
    edges: Any  # EDGE records at [lane, percept · n_actions + action]
    listed: bool  # whether the next two are in use
    glowing: NDArray[np.uint32]  # each lane's list of edges with glow
    n_glowing: NDArray[np.uint32]
    glow: Decay
    gains: NDArray[np.float64]  # what a reward does to a weight, by age; the last does nothing
    softmax: bool
    alpha: float
    normalise_every: int  # trials
    reset_glow: bool

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        for edge in range(self.edges.shape[1]):
            self.edges[lane, edge].weight = 1.0
            self.edges[lane, edge].last_used = DARK
        self.n_glowing[lane] = 0

    def act(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> int:
        first = lanes.percept[lane] * n_actions
        total = self.edges[lane, first].weight
        for other in range(1, n_actions):
            total += self.edges[lane, first + other].weight
        mark, summed, action = lanes.u[lane] * total, -0.0, 0
        for other in range(n_actions - 1):
            summed += self.edges[lane, first + other].weight
            action += summed <= mark
        return action

    def remember(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        edge = lanes.percept[lane] * n_actions + lanes.action[lane]
        if self.listed:
            light(self, lane, edge, now)
        else:
            self.edges[lane, edge].last_used = now

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        if lanes.terminated[lane]:
            if self.listed:
                reward_listed(self, lane, now)
            else:
                reward_all(self, lane, now)
        if self.softmax and (lanes.trial[lane] + 1) % self.normalise_every == 0:
            normalise(self.edges[lane], n_actions)
        if self.reset_glow:
            darken(self, lane)

    def policy(self, n_actions: int, now: int) -> NDArray[np.float64]:
        """The probabilities in lane 0, for each percept and action."""
        weights = self.edges[0]["weight"].reshape(-1, n_actions)
        return weights / weights.sum(axis=1, keepdims=True)


@inline
def strengthen(edge: Any, gain: float, softmax: bool) -> None:
    edge.weight = edge.weight * gain if softmax else edge.weight + gain


@inline
def reward_all(memory: GoalMemory, lane: int, now: int) -> None:
    edges, oldest = memory.edges[lane], len(memory.gains) - 1
    for index in range(len(edges)):
        age = min(now - edges[index].last_used, oldest)
        strengthen(edges[index], memory.gains[np.uint64(age)], memory.softmax)


@inline
def reward_listed(memory: GoalMemory, lane: int, now: int) -> None:
    for i in range(memory.n_glowing[lane] - 1, -1, -1):
        edge = memory.edges[lane, memory.glowing[lane, np.uint64(i)]]
        age = now - edge.last_used
        if age < len(memory.glow.table):
            strengthen(edge, memory.gains[np.uint64(age)], memory.softmax)
        elif age >= memory.glow.horizon:
            strike(memory, lane, i)
        else:
            glow = power(memory.glow, age)
            gain = math.exp(memory.alpha * glow) if memory.softmax else glow
            strengthen(edge, gain, memory.softmax)


@inline
def normalise(edges: Any, n_actions: int) -> None:
    for first in range(0, len(edges), n_actions):
        total = 0.0
        for index in range(first, first + n_actions):
            total += edges[index].weight
        for index in range(first, first + n_actions):
            edges[index].weight = max(edges[index].weight / total, FLOOR)


def goal_memory(learner: PS, n_edges: int, width: int) -> GoalMemory:
    glow, softmax = tabulate(1 - learner.eta), learner.policy == "softmax"
    by_age = np.append(glow.table, 0.0)
    return GoalMemory(
        edges=allocate((width, n_edges), EDGE),
        listed=n_edges > FEW_EDGES or glow.horizon > len(glow.table) or learner.reset_glow,
        glowing=allocate((width, n_edges + 1), np.uint32),
        n_glowing=allocate((width,), np.uint32),
        glow=glow,
        gains=np.exp(learner.alpha * by_age) if softmax else by_age,
        softmax=softmax,
        alpha=learner.alpha,
        normalise_every=int(MAX_GROWTH / max(learner.alpha, 1e-9)),
        reset_glow=learner.reset_glow,
    )
