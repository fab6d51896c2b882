"""The compiled memory of `AveragingPS`."""

from typing import NamedTuple

import numpy as np

from pslib.kernels.compiler import inline
from pslib.kernels.glow import Glow, darken, light, new_edges, power, strike, tabulate
from pslib.kernels.lanes import IDLE, LANES, Lanes
from pslib.kernels.loop import new_memory
from pslib.kernels.sampling import by_softmax
from pslib.kernels.tiles import Tiling, excite, new_tiling, shift
from pslib.kernels.worlds import Car, World
from pslib.model.averaging import NO_TILINGS, SHARPEST, AveragingPS
from pslib.model.learned import Learned
from pslib.model.rules import Floats


class AveragingMemory(NamedTuple):
    h: Floats  # at [lane, clip · n_actions + action]
    glow: Glow
    tries: Floats  # N + 1
    used: Glow  # a glow that never fades lists the edges of this trial
    tiling: Tiling
    alpha: float

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        self.h[lane] = 1.0
        self.tries[lane] = 1.0
        shift(self.tiling, lanes, lane)

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        excited, tilings = self.tiling.excited, self.tiling.excited.shape[1]
        for lane in range(width):
            if lanes.reward[lane] and lanes.agent[lane] != IDLE:
                reward_lit(self, lane, lanes.reward[lane], now - 1)
            excite(self.tiling, lanes, lane)
            top = -np.inf
            for action in range(n_actions):
                total = 0.0
                for i in range(tilings):
                    edge = excited[lane, i] * n_actions + action
                    total += self.h[lane, edge] / self.tries[lane, edge]
                lanes.weights[action, lane] = total
                top = max(top, total)
            # Each lane is in a trial of its own, so each has its own sharpness.
            sharpness = min(self.alpha * (lanes.trial[lane] + 1), SHARPEST) / tilings
            for action in range(n_actions):
                lanes.weights[action, lane] = sharpness * (lanes.weights[action, lane] - top)
        by_softmax(lanes, n_actions, 1.0, LANES)
        for lane in range(width):
            for i in range(tilings):
                edge = excited[lane, i] * n_actions + lanes.action[lane]
                light(self.glow, lane, edge, now)
                light(self.used, lane, edge, now)

    def end_trial(self, lanes: Lanes, lane: int, now: int, n_actions: int) -> None:
        if lanes.reward[lane]:
            reward_lit(self, lane, lanes.reward[lane], now)
        for i in range(self.used.n_lit[lane]):
            self.tries[lane, self.used.lit[lane, i]] += 1
        darken(self.glow, lane)
        darken(self.used, lane)

    def learned(self, n_actions: int, now: int, trials: int) -> Learned:
        shifts = self.tiling.shifts[0]
        values = (self.h[0] / self.tries[0]).reshape(-1, n_actions) / len(shifts)
        sharpness = min(self.alpha * (trials + 1), SHARPEST)
        return Learned(values, "softmax", sharpness, self.tiling.tiles, shifts)


@inline
def reward_lit(memory: AveragingMemory, lane: int, reward: float, now: int) -> None:
    glow = memory.glow
    for i in range(glow.n_lit[lane] - 1, -1, -1):
        edge = glow.lit[lane, np.uint64(i)]
        age = now - glow.last_used[lane, edge]
        if age < glow.decay.horizon:
            memory.h[lane, edge] += power(glow.decay, age) * reward
        else:
            strike(glow, lane, i)


@new_memory.register(AveragingPS)
def averaging_memory(learner: AveragingPS, world: World, width: int) -> AveragingMemory:
    tiled = learner.tilings > 1
    if tiled and not isinstance(world, Car):
        raise ValueError(NO_TILINGS)
    tiling = new_tiling(world, learner.tilings, learner.tiles if tiled else 0, width)
    n_edges = tiling.n_clips * world.count_actions()
    h, glow = new_edges(tabulate(1 - learner.eta), n_edges, width)
    tries, used = new_edges(tabulate(0.0), n_edges, width)
    return AveragingMemory(h, glow, tries, used, tiling, learner.alpha)
