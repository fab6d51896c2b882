"""PS with averaged strengths, plain and compiled. This variant is not in the paper."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pslib import checks
from pslib.kernels.glow import Glow, darken, light, new_edges, spread, tabulate
from pslib.kernels.lanes import IDLE, LANES, Lanes, new_memory
from pslib.kernels.sampling import by_softmax
from pslib.kernels.tiles import Tiling, Tilings, excite, new_tiling, shift
from pslib.kernels.worlds import Car, World
from pslib.learners.learned import Learned
from pslib.model import rules
from pslib.model.rules import Floats
from pslib.model.streams import RandomSource, random_source

NO_TILINGS = "only a MountainCar has tilings: on any other task, AveragingPS needs tilings=1"
SHARPEST = 1e300  # an infinite sharpness would make ∞ · 0 of the best edge


@dataclass(frozen=True)
class AveragingPS:
    """PS that judges an edge by its reward per try, and grows more decisive with each trial.

    N counts the finished trials that used an edge. In trial m = 1, 2, …, an action's probability
    is proportional to exp(α′ · m · h / (N + 1)). Glow is wiped between trials, and there is no
    damping. Rewards may be negative.

    Args:
        eta: the glow decay η in [0, 1], the fraction that fades at each step.
        alpha: α′ ≥ 0, how much sharper the softmax gets with each trial.
        tilings: the number of grids laid over the car's (x, v), at most 64, each shifted at
            random as in `Sarsa`. A state excites one clip in each, and h / (N + 1) is averaged
            over them. One tiling means the task's own percepts.
        tiles: how many tile widths span each axis, at most 200, if there are several tilings.
        initial: the value at which h starts. If even a poor trial earns more than this, the first
            action tried looks best and may be kept, so try what a good trial earns. With very few
            trials, try 0.
    """

    eta: float = 0.1
    alpha: float = 1.0
    tilings: int = 1
    tiles: int = 8
    initial: float = 1.0

    def __post_init__(self) -> None:
        checks.fractions(self, "eta")
        checks.store(
            self,
            alpha=checks.number("alpha", self.alpha, 0),
            tilings=checks.whole("tilings", self.tilings, 1, 64),
            tiles=checks.whole("tiles", self.tiles, 1, 200),
            initial=checks.number("initial", self.initial),
        )

    def agent(self, n_actions: int, seed: int | RandomSource | None = None) -> "AveragingAgent":
        """One agent for a loop of your own, with `act`, `learn`, `end_trial`, `probabilities`."""
        if self.tilings > 1:
            raise ValueError(NO_TILINGS)
        return AveragingAgent(self, checks.whole("n_actions", n_actions), random_source(seed))


class AveragingAgent:
    """The plain agent. `excited` gives the clips of a percept, if it has others than its own."""

    def __init__(
        self,
        learner: AveragingPS,
        n_actions: int,
        random: RandomSource,
        excited: Callable[[Hashable], Sequence[Hashable]] | None = None,
    ) -> None:
        self.learner, self.random = learner, random
        self.excited = excited or _own_clip
        self.h: dict[Hashable, Floats] = defaultdict(partial(np.full, n_actions, learner.initial))
        self.N: dict[Hashable, Floats] = defaultdict(partial(np.zeros, n_actions))
        self.last_used: dict[
            tuple[Hashable, int], int
        ] = {}  # the time, for each edge of this trial
        self.m, self.now = 1, 0  # the number of this trial, and the steps so far

    def probabilities(self, percept: Hashable) -> Floats:
        """The probability of each action."""
        clips = self.excited(percept)
        average = self._averages(clips).sum(axis=0) / len(clips)
        with np.errstate(over="ignore"):  # exp(−∞) is rightly 0
            return rules.softmax_probabilities(average, min(self.learner.alpha * self.m, SHARPEST))

    def act(self, percept: Hashable) -> int:
        """Choose an action, and light its edges."""
        action = rules.choose(self.probabilities(percept), self.random.random())
        self.now += 1
        self.last_used |= {(clip, action): self.now for clip in self.excited(percept)}
        return action

    def learn(self, reward: float) -> None:
        """Add the reward to each edge of this trial, weighted by its glow."""
        if checks.number("reward", reward):
            for (clip, action), then in self.last_used.items():
                glow = (1 - self.learner.eta) ** (self.now - then)
                self.h[clip][action] += glow * reward

    def end_trial(self) -> None:
        """Count one try for each edge that was used, and wipe the glow."""
        for clip, action in self.last_used:
            self.N[clip][action] += 1
        self.last_used, self.m = {}, self.m + 1

    def learned(self, percepts: list[Hashable]) -> Learned:
        """What it has learned about the percepts that it has met, or else about all its tiles."""
        sharpness, tilings = min(self.learner.alpha * self.m, SHARPEST), self.excited
        if isinstance(tilings, Tilings):
            shares = self._averages(range(tilings.n_clips)) / len(tilings.shifts)
            return Learned(shares, "softmax", sharpness, tilings.tiles, tilings.shifts)
        never_met = object()  # It fills the last row, which is for any other percept.
        averages = self._averages([*percepts, never_met])
        return Learned(averages, "softmax", sharpness, percepts=percepts)

    def _averages(self, clips: Sequence[Hashable]) -> Floats:
        """h / (N + 1), at [clip, action]."""
        return np.array([self.h[clip] / (self.N[clip] + 1) for clip in clips])


def _own_clip(percept: Hashable) -> list[Hashable]:
    return [percept]


class AveragingMemory(NamedTuple):
    """The compiled form. `kernels.lanes.Memory` says what each method does."""

    h: Floats  # at [lane, clip · n_actions + action]
    glow: Glow
    tries: Floats  # N + 1
    used: Glow  # Only its list of lit edges matters: those are the edges of this trial.
    tiling: Tiling
    alpha: float
    initial: float

    def begin_agent(self, lanes: Lanes, lane: int) -> None:
        self.h[lane] = self.initial
        self.tries[lane] = 1.0
        shift(self.tiling, lanes, lane)

    def act(self, lanes: Lanes, width: int, now: int, n_actions: int) -> None:
        excited, tilings = self.tiling.excited, self.tiling.excited.shape[1]
        for lane in range(width):
            if lanes.reward[lane] and lanes.agent[lane] != IDLE:
                spread(lanes.reward[lane], self.h, self.glow, lane, now - 1)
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
            spread(lanes.reward[lane], self.h, self.glow, lane, now)
        for i in range(self.used.n_lit[lane]):
            self.tries[lane, self.used.lit[lane, i]] += 1
        darken(self.glow, lane)
        darken(self.used, lane)

    def learned(self, n_actions: int, now: int, trials: int) -> Learned:
        shifts = self.tiling.shifts[0]
        values = (self.h[0] / self.tries[0]).reshape(-1, n_actions) / len(shifts)
        sharpness = min(self.alpha * (trials + 1), SHARPEST)
        return Learned(values, "softmax", sharpness, self.tiling.tiles, shifts)


@new_memory.register(AveragingPS)
def averaging_memory(learner: AveragingPS, world: World, width: int) -> AveragingMemory:
    """The memory of `width` agents."""
    tiled = learner.tilings > 1
    if tiled and not isinstance(world, Car):
        raise ValueError(NO_TILINGS)
    tiling = new_tiling(world, learner.tilings, learner.tiles if tiled else 0, width)
    n_edges = tiling.n_clips * world.count_actions()
    h, glow = new_edges(tabulate(1 - learner.eta), n_edges, width)
    tries, used = new_edges(tabulate(0.0), n_edges, width)
    return AveragingMemory(h, glow, tries, used, tiling, learner.alpha, learner.initial)
