"""SARSA(λ) with replacing traces: on tile coding for the car, on a table elsewhere.

A replacing trace is set to 1 on use and then decays, just as glow does, so the two share code.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.model import checks
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN
from pslib.running.kernels.compiler import inline
from pslib.running.kernels.glow import DARK, Decay, darken, light, power, strike, tabulate
from pslib.running.kernels.lanes import Lanes, allocate, draw
from pslib.running.kernels.loop import new_memory
from pslib.running.kernels.sampling import epsilon_greedy
from pslib.running.kernels.worlds import Car, Table, World

EDGE = np.dtype([("weight", np.float64), ("last_used", np.int64)], align=True)
FAINT_TRACE = 1e-6


@dataclass(frozen=True)
class Sarsa:
    """Q(s, a), a sum of one weight from each tiling, moves towards r + γQ(s′, a′).

    Ties break at random. Traces are dropped below 10⁻⁶ and at the end of a trial. The last step
    of a truncated trial has no a′ and is not learned from. In mazes and on the car it gets −1 for
    every step; elsewhere, the environment's rewards.

    Args:
        alpha: the step size, in [0, 1], shared among the tilings.
        lam: λ in [0, 1], the fraction of a trace that is kept at each step.
        epsilon: the probability of a random action, in [0, 1].
        tilings: the number of grids laid over the car's (x, v), at most 64. The first is aligned
            with the bounds, and each agent shifts the others by random fractions of a tile.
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


class SarsaMemory(NamedTuple):
    edges: Any  # EDGE records at [lane, feature · n_actions + action]
    glowing: NDArray[np.uint32]  # each lane's list of edges with a trace
    n_glowing: NDArray[np.uint32]
    offsets: NDArray[np.float64]  # at [lane, tiling, axis]
    features: NDArray[np.uint32]  # of the present state, at [lane, tiling]
    chosen: NDArray[np.uint32]  # the edges of the last state and action, at [lane, tiling]
    q: NDArray[np.float64]  # room for one state's values
    trace: Decay
    tiles: int  # 0 for a table
    step_cost: bool
    learning_rate: float  # for each tiling
    initial: float  # likewise
    epsilon: float
    gamma: float

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        for edge in range(self.edges.shape[1]):
            self.edges[lane, edge].weight = self.initial
            self.edges[lane, edge].last_used = DARK
        for tiling in range(1, self.offsets.shape[1]):
            for axis in range(2):
                self.offsets[lane, tiling, axis] = draw(lanes, lane)

    def act(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> int:
        find_features(self, lanes, lane)
        for action in range(n_actions):
            value = 0.0
            for feature in self.features[lane]:
                value += self.edges[lane, feature * n_actions + action].weight
            self.q[action] = value
        action = epsilon_greedy(self.q, n_actions, self.epsilon, lanes.u[lane])
        if now > lanes.began[lane]:
            update(self, lanes, lane, self.q[action], now - 1)
        return action

    def remember(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        for tiling in range(self.features.shape[1]):
            self.chosen[lane, tiling] = self.features[lane, tiling] * n_actions + lanes.action[lane]
            light(self, lane, self.chosen[lane, tiling], now)

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        if lanes.terminated[lane]:
            update(self, lanes, lane, 0.0, now)
        darken(self, lane)


@inline
def find_features(memory: SarsaMemory, lanes: Lanes, lane: int) -> None:
    if not memory.tiles:
        memory.features[lane, 0] = lanes.percept[lane]
        return
    # In tile widths, with edges treated as in `bin_of`: one tiling gives the percepts of PS.
    top, side = memory.tiles - 1e-9, memory.tiles + 1
    x = min((lanes.x[lane] - X_MIN) * (memory.tiles / (X_GOAL - X_MIN)) + 1e-12, top)
    v = min((lanes.v[lane] + V_MAX) * (memory.tiles / (2 * V_MAX)) + 1e-12, top)
    for tiling in range(memory.features.shape[1]):
        column = int(x + memory.offsets[lane, tiling, 0])
        row = int(v + memory.offsets[lane, tiling, 1])
        memory.features[lane, tiling] = (tiling * side + column) * side + row


@inline
def update(memory: SarsaMemory, lanes: Lanes, lane: int, q_next: float, now: int) -> None:
    q_last = 0.0
    for index in memory.chosen[lane]:
        q_last += memory.edges[lane, index].weight
    reward = -1.0 if memory.step_cost else lanes.reward[lane]
    change = memory.learning_rate * (reward + memory.gamma * q_next - q_last)
    for i in range(memory.n_glowing[lane] - 1, -1, -1):
        edge = memory.edges[lane, memory.glowing[lane, np.uint64(i)]]
        age = now - edge.last_used
        if age < memory.trace.horizon:
            edge.weight += change * power(memory.trace, age)
        else:
            strike(memory, lane, i)


@new_memory.register(Sarsa)
def sarsa_memory(learner: Sarsa, world: World, width: int) -> SarsaMemory:
    tilings, tiles = (learner.tilings, learner.tiles) if isinstance(world, Car) else (1, 0)
    n_features = tilings * (tiles + 1) ** 2 if tiles else world.n_states
    n_edges = n_features * world.count_actions()
    return SarsaMemory(
        edges=allocate((width, n_edges), EDGE),
        glowing=allocate((width, n_edges + 1), np.uint32),
        n_glowing=allocate((width,), np.uint32),
        offsets=allocate((width, tilings, 2), np.float64),
        features=allocate((width, tilings), np.uint32),
        chosen=allocate((width, tilings), np.uint32),
        q=allocate((world.count_actions(),), np.float64),
        trace=tabulate(learner.gamma * learner.lam, FAINT_TRACE),
        tiles=tiles,
        step_cost=not isinstance(world, Table),
        learning_rate=learner.alpha / tilings,
        initial=learner.initial / tilings,
        epsilon=learner.epsilon,
        gamma=learner.gamma,
    )
