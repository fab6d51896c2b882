"""The PS agent: its parameters, a general clip network in plain form, and the two-layer case."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from math import exp
from typing import Any

import numpy as np

from pslib.model import checks, rules
from pslib.model.rules import Floats
from pslib.model.streams import RandomSource, random_source
from pslib.model.trail import Trail

NEGATIVE_REWARD = (
    'policy="basic" cannot take a negative reward: it divides h-values by their sum, and a '
    'negative h-value would give a negative probability. Use policy="softmax".'
)


@dataclass(frozen=True)
class PS:
    """The parameters of a projective-simulation learner.

    Args:
        eta: η in [0, 1], the fraction of glow lost at each step.
        gamma: γ in [0, 1], the fraction of h − 1 forgotten at each step.
        policy: "basic" (probability proportional to h) or "softmax" (to exp(α′h)).
        alpha: α′ ≥ 0, the sharpness of the softmax. The basic policy ignores it.
        reset_glow: whether glow is wiped between trials. The paper's numbers need False.
    """

    eta: float = 0.12
    gamma: float = 0.0
    policy: str = "softmax"
    alpha: float = 1.0
    reset_glow: bool = False

    def __post_init__(self) -> None:
        checks.fractions(self, "eta", "gamma")
        checks.store(
            self,
            policy=checks.one_of("policy", self.policy, "basic", "softmax"),
            alpha=checks.number("alpha", self.alpha, 0),
            reset_glow=checks.flag("reset_glow", self.reset_glow),
        )


class ClipNetwork:
    """A PS agent whose memory is any directed network of clips.

    `edges` maps each clip to the clips that it can hop to. A clip with no edges of its own is
    an action. `seed` is a whole number, or a generator with a `random()` method.
    """

    def __init__(
        self,
        learner: PS,
        edges: Mapping[Hashable, Iterable[Hashable]],
        seed: int | RandomSource | None = None,
    ) -> None:
        if not isinstance(learner, PS):
            raise TypeError(f"learner must be a PS, such as PS(eta=0.1), not {learner!r}")
        self.learner = learner
        self._random = random_source(seed)
        # All edges share two flat arrays; each clip owns one slice of them.
        self._h: Floats = np.ones(0)
        self._glow: Floats = np.zeros(0)
        self._slices: dict[Hashable, slice] = {}
        self._targets: dict[Hashable, tuple[Hashable, ...]] = {}
        for clip, targets in edges.items():
            self._connect(clip, targets)
        self._check_walks_end()

    def act(self, percept: Hashable) -> Hashable:
        """Walk from `percept` to an action, lighting each edge used."""
        self._edges(percept)  # make sure that the percept has a clip
        self._glow = rules.decay_glow(self._glow, self.learner.eta)
        clip = percept
        while clip in self._targets:
            hop = rules.choose(self.probabilities(clip), self._random.random())
            self._glow[self._edges(clip)][hop] = 1.0
            clip = self._targets[clip][hop]
        return clip

    def learn(self, reward: float) -> None:
        """Update all h-values. Call it after every action, even with 0."""
        reward = checks.number("reward", reward)
        if reward < 0 and self.learner.policy == "basic":
            raise ValueError(NEGATIVE_REWARD)
        self._h = rules.update_h(self._h, self._glow, reward, self.learner.gamma)

    def end_trial(self) -> None:
        """Mark the end of a trial, which wipes the glow if the learner has `reset_glow`."""
        if self.learner.reset_glow:
            self._glow[:] = 0.0

    def probabilities(self, percept: Hashable) -> Floats:
        """The probability of each hop from this clip, in the order of its edges."""
        if self.learner.policy == "basic":
            return rules.basic_probabilities(self.h(percept))
        return rules.softmax_probabilities(self.h(percept), self.learner.alpha)

    def h(self, percept: Hashable) -> Floats:
        """A copy of the h-values of the edges that leave this clip."""
        edges = self._edges(percept)
        return self._h[edges].copy()

    def glow(self, percept: Hashable) -> Floats:
        """A copy of the glow of the edges that leave this clip."""
        edges = self._edges(percept)
        return self._glow[edges].copy()

    def _edges(self, clip: Hashable) -> slice:
        if clip not in self._slices:
            raise ValueError(f"percept must be a clip that edges leave, not {clip!r}")
        return self._slices[clip]

    def _connect(self, clip: Hashable, targets: Iterable[Hashable]) -> None:
        if isinstance(targets, str):
            raise TypeError(f"edges must map {clip!r} to a list of clips, such as [{targets!r}]")
        if targets := tuple(targets):
            self._targets[clip] = targets
            self._slices[clip] = slice(len(self._h), len(self._h) + len(targets))
            self._h = np.append(self._h, np.ones(len(targets)))
            self._glow = np.append(self._glow, np.zeros(len(targets)))

    def _check_walks_end(self) -> None:
        stuck = set(self._targets)
        while free := {clip for clip in stuck if not stuck.issuperset(self._targets[clip])}:
            stuck -= free
        if stuck:
            names = ", ".join(sorted(map(repr, stuck)))
            raise ValueError(f"edges must lead from every clip to an action, but not from {names}")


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
            kind = type(clip).__name__ + " with unhashable parts" * isinstance(clip, Hashable)
            raise TypeError(f"percept must be hashable, such as a tuple, not {kind}") from None
        if edges is None:
            edges = self._slices[clip] = slice(self._n_edges, self._n_edges + self._n_actions)
            self._n_edges = edges.stop
            if self._n_edges > len(self._h):
                self._h = np.append(self._h, np.ones(self._n_edges))
        return edges

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_trail" not in state:  # pickled by release 1.0.0
            PSAgent.__init__(self, state["learner"], len(state.pop("_actions")))
            self._n_edges, self._trail = len(state["_h"]), Trail(self.learner.eta, state["_glow"])
        vars(self).update(state)


class _Action:
    """Only named in pickles from release 1.0.0."""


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
