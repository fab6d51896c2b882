"""`PSAgent`: the paper's two-layer agent, made quick in plain Python."""

import math
from array import array
from collections.abc import Hashable
from functools import lru_cache
from math import exp

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.learners.learned import Learned
from pslib.model import rules
from pslib.model.agent import NEGATIVE_REWARD, PS, ClipNetwork
from pslib.model.rules import Floats
from pslib.model.streams import RandomSource, Stream
from pslib.model.trials import MazeOrCar

LONGEST = 2**17  # When a trail has this many steps, its older half is folded into an array.
NEGLIGIBLE = 2.0**-60  # far below the rounding error of h = 1


@lru_cache(maxsize=32)
def _powers(base: float, count: int) -> Floats:
    """…, base², base, 1: multiplied out one by one, so that they round as Eq. (5) does."""
    return np.append(1.0, np.full(count, base)).cumprod()[::-1].copy()


class Trail:
    """Glow without a pass over all edges at every step: one used k steps ago has (1 − η)ᵏ."""

    def __init__(self, eta: float, earlier_glow: Floats | None = None) -> None:
        self.eta = eta
        self._edges = array("q")
        self._complete = earlier_glow is None  # whether only edges on the trail glow
        self._glow = np.zeros(0) if earlier_glow is None else earlier_glow
        self._counted = 0  # how many of the trail's steps `_glow` includes

    def step(self, edge: int) -> None:
        """Let all glow decay, and light this edge."""
        self._edges.append(edge)
        if len(self._edges) == LONGEST:
            self.glow(max(self._edges) + 1)
            del self._edges[: LONGEST // 2]
            self._counted, self._complete = len(self._edges), False

    def glow(self, n_edges: int) -> Floats:
        """The present glow of every edge."""
        if n_edges > len(self._glow):
            self._glow = np.append(self._glow, np.zeros(n_edges - len(self._glow)))
        if steps := len(self._edges) - self._counted:
            edges, glow = self._latest(steps)
            self._glow *= glow[0] * (1 - self.eta)
            self._glow[edges] = glow
            self._counted += steps
        return self._glow

    def reward(self, h: Floats, reward: float) -> None:
        """Add glow × reward to h, by going along the trail where that is quicker."""
        steps = self._reach(abs(reward))
        on_trail = self._complete or steps <= len(self._edges)
        steps = int(min(steps, len(self._edges)))
        if not on_trail or steps > 500 + len(h) // 4:
            h += self.glow(len(h)) * reward
        elif steps:
            edges, glow = self._latest(steps)
            h[edges] += glow * reward

    def _reach(self, reward: float) -> float:
        """The number of steps back beyond which this reward adds nothing to h."""
        kept = 1 - self.eta
        if kept in (0, 1):
            return math.inf if kept else 1
        return 1 + max(0, (math.log(NEGLIGIBLE) - math.log(reward)) / math.log(kept))

    def _latest(self, steps: int) -> tuple[NDArray[np.int64], Floats]:
        """Edges and their glow, oldest first: of a repeated index, NumPy assigns the last value."""
        glow = _powers(1 - self.eta, 1 << steps.bit_length())[-steps:]
        return np.frombuffer(self._edges[-steps:], np.int64), glow


class PSAgent(ClipNetwork):
    """The two-layer agent: every percept has an edge to each of `n_actions` actions.

    A percept is any hashable value, and gets its clip when it is first seen. The agent takes the
    steps of a `ClipNetwork` with those edges, but works out glow only when it is needed. So with
    γ = 0, a step without a reward costs about the same however many percepts there are.
    """

    def __init__(self, learner: PS, n_actions: int, seed: int | RandomSource | None = None) -> None:
        super().__init__(learner, {}, seed)
        self._n_actions = checks.whole("n_actions", n_actions)
        self._n_edges = 0  # `_h` has room for more
        self._trail = Trail(learner.eta)  # takes the place of `_glow`
        # Python's own floats beat NumPy on a few actions, but know no subclass's policy.
        inherited = type(self).probabilities is PSAgent.probabilities and type(self).h is PSAgent.h
        self._without_numpy = inherited and self._n_actions <= 32

    def act(self, percept: Hashable) -> int:
        """Choose an action, numbered from 0."""
        edges, learner = self._edges(percept), self.learner
        if self._without_numpy:
            action = _choose(self._h[edges].tolist(), learner, self._random.random())
        else:
            action = rules.choose(self.probabilities(percept), self._random.random())
        if learner.eta != self._trail.eta:  # the agent was given another learner
            self._trail = Trail(learner.eta, self._trail.glow(self._n_edges))
        self._trail.step(edges.start + action)
        return action

    def learn(self, reward: float) -> None:
        """Update all h-values. Call it after every action, even with 0."""
        if type(reward) not in (float, int) or reward:  # a plain 0 needs no check
            reward = checks.number("reward", reward)
            if reward < 0 and self.learner.policy == "basic":
                raise ValueError(NEGATIVE_REWARD)
        if self.learner.gamma:
            h = self._h[: self._n_edges]
            h -= self.learner.gamma * (h - 1)
        if reward:
            self._trail.reward(self._h[: self._n_edges], reward)

    def end_trial(self) -> None:
        """Mark the end of a trial, which wipes the glow if the learner has `reset_glow`."""
        if self.learner.reset_glow:
            self._trail = Trail(self.learner.eta)

    def glow(self, percept: Hashable) -> Floats:
        """A copy of the glow of the edges that leave this clip."""
        edges = self._edges(percept)
        return self._trail.glow(self._n_edges)[edges].copy()

    def _edges(self, clip: Hashable) -> slice:
        try:
            edges = self._slices.get(clip)
        except TypeError:
            kind = type(clip).__name__
            if isinstance(clip, Hashable):
                kind += " with unhashable parts"
            raise TypeError(f"percept must be hashable, such as a tuple, not {kind}") from None
        if edges is None:
            edges = self._slices[clip] = slice(self._n_edges, self._n_edges + self._n_actions)
            self._n_edges = edges.stop
            if self._n_edges > len(self._h):
                self._h = np.append(self._h, np.ones(self._n_edges))
        return edges


def learned_by(agent: PSAgent, percepts: list[Hashable]) -> Learned:
    """What it has learned about these percepts."""
    h = np.array([*map(agent.h, percepts), np.ones(agent._n_actions)])
    is_basic = agent.learner.policy == "basic"
    return Learned(h, "basic" if is_basic else "softmax", agent.learner.alpha, percepts=percepts)


def _choose(h: list[float], learner: PS, u: float) -> int:
    """Eq. (1) or (2), and then `rules.choose`, on a list."""
    weights = h
    if learner.policy == "softmax":
        alpha, top = learner.alpha, max(h)
        weights = [exp(alpha * (value - top)) for value in h]
    total, reached, action = sum(weights), 0.0, 0
    for weight in weights[:-1]:
        reached += weight / total
        if not reached <= u:
            break
        action += 1
    return action


def twin(learner: PS, task: MazeOrCar, seed: int = 0, agent: int = 0) -> tuple[PSAgent, Stream]:
    """A plain agent, and its random numbers, that will repeat one agent of `simulate`."""
    stream = Stream(seed, agent)
    return PSAgent(learner, task.n_actions, seed=stream), stream
