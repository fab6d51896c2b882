"""SARSA(λ) with replacing traces: on tile coding for the car, on a table elsewhere.

A replacing trace is set to 1 on use and then decays, just as glow does, so the two share code.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.kernels import inline
from pslib.kernels.glow import Glow, darken, dim, light, new_edges, spread, tabulate
from pslib.kernels.lanes import IDLE, Lanes, allocate, new_memory
from pslib.kernels.sampling import epsilon_greedy
from pslib.kernels.tiles import Tiling, Tilings, excite, new_tiling, shift
from pslib.kernels.worlds import Car, Table, World
from pslib.learners.learned import Learned
from pslib.learners.tabular import Choice, TabularAgent
from pslib.model.streams import RandomSource

FAINT_TRACE = 1e-6

Trace = tuple[int, float]  # an action, and how much of its trace is left


@dataclass(frozen=True)
class Sarsa:
    """Q(s, a), a sum of one weight from each tiling, moves towards r + γQ(s′, a′).

    Ties break at random. Taking an action sets its traces to 1, and those of the other actions in
    the same tiles to 0. Traces are dropped below 10⁻⁶ and at the end of a trial. The last step of
    a truncated trial has no a′ and is not learned from. In mazes and on the car it gets −1 for
    every step; elsewhere, the task's own rewards.

    SARSA is due to Rummery and Niranjan, *On-line Q-learning using connectionist systems* (1994).
    Replacing traces are those of Singh and Sutton, *Reinforcement learning with replacing
    eligibility traces*, Machine Learning 22 (1996). We pass on both citations from the paper.

    Args:
        alpha: the step size, in [0, 1], shared among the tilings.
        lam: λ in [0, 1], the fraction of a trace that is kept at each step.
        epsilon: the probability of a random action, in [0, 1].
        tilings: the number of grids laid over the car's (x, v), at most 64. Each agent shifts
            them by random fractions of a tile. A single grid is not shifted. It has `tiles` ×
            `tiles` cells, whereas `AveragingPS(tilings=1)` takes the car's own bins.
        tiles: how many tile widths span each axis, at most 200. The car's `bins` play no part.
        initial: the value at which Q starts.
        gamma: the discount, in [0, 1]. It is unrelated to the damping γ of PS.
    """

    alpha: float = 0.5
    lam: float = 0.9
    epsilon: float = 0.0
    tilings: int = 5
    tiles: int = 8
    initial: float = 0.0
    gamma: float = 1.0

    def __post_init__(self) -> None:
        checks.fractions(self, "alpha", "lam", "epsilon", "gamma")
        checks.store(
            self,
            tilings=checks.whole("tilings", self.tilings, 1, 64),
            tiles=checks.whole("tiles", self.tiles, 1, 200),
            initial=checks.number("initial", self.initial),
        )


class SarsaAgent(TabularAgent):
    """The plain agent. With `tilings`, it takes the car's state in place of a percept.

    Its `values` hold a weight for each clip and action. A clip is a tile, or else the percept.
    """

    def __init__(
        self, learner: Sarsa, n_actions: int, random: RandomSource, tilings: Tilings | None = None
    ) -> None:
        super().__init__(learner, n_actions, random)
        self.tilings = tilings
        self.n_tilings = len(tilings.shifts) if tilings else 1
        self.untrained[:] = [learner.initial / self.n_tilings] * n_actions
        self.clips: Sequence[Hashable] = []  # those of the latest step
        self.traces: dict[Hashable, Trace] = {}  # A clip has a trace for only one of its actions.

    def act(self, percept: Hashable) -> int:
        clips = self.tilings(percept) if self.tilings else [percept]
        q = self._q(clips)
        action = epsilon_greedy(q, len(q), self.learner.epsilon, self.random.random())
        if self.pending:
            self.update(q[action])
        self.last, self.clips, self.pending = Choice(percept, action), clips, True
        for clip in clips:
            self.traces[clip] = action, 1.0
        return action

    def arrive(self, percept: Hashable) -> None:
        self.pending = False  # The trial is cut off, so there is no next action to learn from.

    def end_trial(self) -> None:
        super().end_trial()
        self.traces = {}

    def update(self, ahead: float) -> None:
        learner, remaining = self.learner, {}
        error = self.reward + learner.gamma * ahead - self._q(self.clips)[self.last.action]
        change = learner.alpha / self.n_tilings * error
        for clip, (action, trace) in self.traces.items():
            self.values[clip][action] += change * trace
            if (faded := trace * (learner.gamma * learner.lam)) >= FAINT_TRACE:
                remaining[clip] = action, faded
        self.traces = remaining

    def learned(self, percepts: list[Hashable]) -> Learned:
        if not self.tilings:
            return super().learned(percepts)
        weights = np.array([self.values[clip] for clip in range(self.tilings.n_clips)])
        epsilon = self.learner.epsilon
        return Learned(weights, "greedy", epsilon, self.tilings.tiles, self.tilings.shifts)

    def _q(self, clips: Sequence[Hashable]) -> list[float]:
        """Q of each action: the sum of these clips' weights, added in the kernel's order."""
        q = self.values[clips[0]]
        for clip in clips[1:]:
            q = [total + weight for total, weight in zip(q, self.values[clip], strict=True)]
        return q


class SarsaMemory(NamedTuple):
    """The compiled form. `kernels.lanes.Memory` says what each method does."""

    weights: NDArray[np.float64]  # at [lane, feature · n_actions + action]
    traces: Glow
    tiling: Tiling
    chosen: NDArray[np.uint32]  # the edges of the last state and action, at [lane, tiling]
    q: NDArray[np.float64]  # room for one state's values
    step_cost: bool  # whether each step counts as −1, in place of the task's reward
    learning_rate: float  # for each tiling
    initial: float  # for each tiling
    epsilon: float
    gamma: float

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        self.weights[lane] = self.initial
        shift(self.tiling, lanes, lane)

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        for lane in range(width):
            if lanes.agent[lane] == IDLE:
                continue
            excite(self.tiling, lanes, lane)
            for action in range(n_actions):
                value = 0.0
                for feature in self.tiling.excited[lane]:
                    value += self.weights[lane, feature * n_actions + action]
                self.q[action] = value
            action = epsilon_greedy(self.q, n_actions, self.epsilon, lanes.u[lane])
            if now > lanes.began[lane]:
                update(self, lanes, lane, self.q[action], now - 1)
            for tiling, feature in enumerate(self.tiling.excited[lane]):
                for other in range(n_actions):
                    dim(self.traces, lane, feature * n_actions + other)
                self.chosen[lane, tiling] = feature * n_actions + action
                light(self.traces, lane, self.chosen[lane, tiling], now)
            lanes.action[lane] = action

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        if lanes.terminated[lane]:
            update(self, lanes, lane, 0.0, now)
        darken(self.traces, lane)

    def learned(self, n_actions: int, now: int, trials: int) -> Learned:
        values, tiling = self.weights[0].reshape(-1, n_actions), self.tiling
        return Learned(values, "greedy", self.epsilon, tiling.tiles, tiling.shifts[0])


@inline
def update(memory: SarsaMemory, lanes: Lanes, lane: int, q_next: float, now: int) -> None:
    """Learn from the step chosen at time `now`, given Q of the step that follows it."""
    q_last = 0.0
    for edge in memory.chosen[lane]:
        q_last += memory.weights[lane, edge]
    reward = -1.0 if memory.step_cost else lanes.reward[lane]
    change = memory.learning_rate * (reward + memory.gamma * q_next - q_last)
    spread(change, memory.weights, memory.traces, lane, now)


@new_memory.register(Sarsa)
def sarsa_memory(learner: Sarsa, world: World, width: int) -> SarsaMemory:
    """The memory of `width` agents."""
    tilings, tiles = (learner.tilings, learner.tiles) if isinstance(world, Car) else (1, 0)
    tiling = new_tiling(world, tilings, tiles, width)
    n_edges = tiling.n_clips * world.count_actions()
    return SarsaMemory(
        *new_edges(tabulate(learner.gamma * learner.lam, FAINT_TRACE), n_edges, width),
        tiling=tiling,
        chosen=allocate((width, tilings), np.uint32),
        q=allocate((world.count_actions(),), np.float64),
        step_cost=not isinstance(world, Table),
        learning_rate=learner.alpha / tilings,
        initial=learner.initial / tilings,
        epsilon=learner.epsilon,
        gamma=learner.gamma,
    )
