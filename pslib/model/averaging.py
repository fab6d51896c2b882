"""PS with averaged strengths, in plain form. It is ours, not the paper's."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from pslib.model import checks, rules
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
        eta: η in [0, 1], the fraction of glow lost at each step.
        alpha: α′ ≥ 0, how much sharper the softmax gets with each trial.
        tilings: the number of grids laid over the car's (x, v), at most 64, each shifted at
            random as in `Sarsa`. A state excites one clip in each, and h / (N + 1) is averaged
            over them. One tiling means the task's own percepts.
        tiles: how many tile widths span each axis, at most 200, if there are several tilings.
    """

    eta: float = 0.1
    alpha: float = 1.0
    tilings: int = 1
    tiles: int = 8

    def __post_init__(self) -> None:
        checks.fractions(self, "eta")
        checks.store(
            self,
            alpha=checks.number("alpha", self.alpha, 0),
            tilings=checks.whole("tilings", self.tilings, 1, 64),
            tiles=checks.whole("tiles", self.tiles, 1, 200),
        )

    def agent(self, n_actions: int, seed: int | RandomSource | None = None) -> "AveragingAgent":
        """One agent for a loop of your own, with `act`, `learn`, `end_trial`, `probabilities`."""
        if self.tilings > 1:
            raise ValueError(NO_TILINGS)
        return AveragingAgent(self, checks.whole("n_actions", n_actions), random_source(seed))


class AveragingAgent:
    def __init__(
        self,
        learner: AveragingPS,
        n_actions: int,
        random: RandomSource,
        excited: Callable[[Hashable], Sequence[Hashable]] | None = None,
    ) -> None:
        self.learner, self.random = learner, random
        self.excited = excited or (lambda percept: [percept])  # with tilings, several clips
        self.h: dict[Hashable, Floats] = defaultdict(lambda: np.ones(n_actions))
        self.N: dict[Hashable, Floats] = defaultdict(lambda: np.zeros(n_actions))
        self.last_used: dict[tuple[Hashable, int], int] = {}  # by the edges of this trial
        self.m, self.now = 1, 0

    def probabilities(self, percept: Hashable) -> Floats:
        clips = self.excited(percept)
        average = np.sum([self.h[c] / (self.N[c] + 1) for c in clips], axis=0) / len(clips)
        with np.errstate(over="ignore"):  # exp(−∞) is rightly 0
            return rules.softmax_probabilities(average, min(self.learner.alpha * self.m, SHARPEST))

    def act(self, percept: Hashable) -> int:
        action = rules.choose(self.probabilities(percept), self.random.random())
        self.now += 1
        self.last_used |= {(clip, action): self.now for clip in self.excited(percept)}
        return action

    def learn(self, reward: float) -> None:
        if checks.number("reward", reward):
            for (clip, action), then in self.last_used.items():
                glow = (1 - self.learner.eta) ** (self.now - then)
                self.h[clip][action] += glow * reward

    def end_trial(self) -> None:
        for clip, action in self.last_used:
            self.N[clip][action] += 1
        self.last_used, self.m = {}, self.m + 1
