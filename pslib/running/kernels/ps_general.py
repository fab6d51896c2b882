"""PS in any setting: damping, any rewards, any α′.

Damping is lazy, like glow. An edge stores h − 1 as it was when its percept was last rewarded,
and the factor (1 − γ)^age is applied on reading.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.model import rules
from pslib.model.agent import PS
from pslib.running.kernels.compiler import inline
from pslib.running.kernels.glow import DARK, Decay, darken, light, power, strike, tabulate
from pslib.running.kernels.lanes import Lanes, allocate
from pslib.running.kernels.sampling import by_softmax, by_weight

EDGE = np.dtype([("excess", np.float64), ("last_used", np.int64)], align=True)


class GeneralMemory(NamedTuple):
    edges: Any  # EDGE records at [lane, percept · n_actions + action]
    damped_until: NDArray[np.int64]  # at [lane, percept]
    glowing: NDArray[np.uint32]
    n_glowing: NDArray[np.uint32]
    h: NDArray[np.float64]  # room for one percept's h-values
    glow: Decay
    damping: Decay
    softmax: bool
    alpha: float
    reset_glow: bool

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        for edge in range(self.edges.shape[1]):
            self.edges[lane, edge].excess = 0.0
            self.edges[lane, edge].last_used = DARK
        self.n_glowing[lane] = 0

    def act(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> int:
        if lanes.reward[lane]:
            reward_glowing(self, lane, lanes.reward[lane], now - 1, n_actions)
        percept, kept = lanes.percept[lane], 1.0
        if self.damping.base < 1:
            kept = power(self.damping, now - self.damped_until[lane, percept])
        for action in range(n_actions):
            self.h[action] = 1 + kept * self.edges[lane, percept * n_actions + action].excess
        if self.softmax:
            return by_softmax(self.h, n_actions, self.alpha, lanes.u[lane])
        return by_weight(self.h, n_actions, lanes.u[lane])

    def remember(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        light(self, lane, lanes.percept[lane] * n_actions + lanes.action[lane], now)

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        if lanes.reward[lane]:
            reward_glowing(self, lane, lanes.reward[lane], now, n_actions)
        if self.reset_glow:
            darken(self, lane)

    def policy(self, n_actions: int, now: int) -> NDArray[np.float64]:
        """The probabilities in lane 0 at time `now`, for each percept and action."""
        kept = self.damping.base ** (now - self.damped_until[0])
        h = 1 + kept[:, None] * self.edges[0]["excess"].reshape(-1, n_actions)
        if self.softmax:
            return np.array([rules.softmax_probabilities(row, self.alpha) for row in h])
        return np.array([rules.basic_probabilities(row) for row in h])


@inline
def reward_glowing(memory: Any, lane: int, reward: float, now: int, n_actions: int) -> None:
    for i in range(memory.n_glowing[lane] - 1, -1, -1):
        index = memory.glowing[lane, np.uint64(i)]
        edge = memory.edges[lane, index]
        age = now - edge.last_used
        if age >= memory.glow.horizon:
            strike(memory, lane, i)
            continue
        if memory.damping.base < 1:
            damp(memory, lane, index // n_actions, now + 1, n_actions)
        edge.excess += power(memory.glow, age) * reward


@inline
def damp(memory: Any, lane: int, percept: int, until: int, n_actions: int) -> None:
    """Bring the damping of one percept's edges up to date."""
    kept = power(memory.damping, until - memory.damped_until[lane, percept])
    memory.damped_until[lane, percept] = until
    for action in range(n_actions):
        memory.edges[lane, percept * n_actions + action].excess *= kept


def general_memory(learner: PS, n_states: int, n_actions: int, width: int) -> GeneralMemory:
    return GeneralMemory(
        edges=allocate((width, n_states * n_actions), EDGE),
        damped_until=allocate((width, n_states), np.int64),
        glowing=allocate((width, n_states * n_actions + 1), np.uint32),
        n_glowing=allocate((width,), np.uint32),
        h=allocate((n_actions,), np.float64),
        glow=tabulate(1 - learner.eta),
        damping=tabulate(1 - learner.gamma),
        softmax=learner.policy == "softmax",
        alpha=learner.alpha,
        reset_glow=learner.reset_glow,
    )
