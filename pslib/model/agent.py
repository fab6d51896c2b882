"""The PS agent: its parameters, and its memory as a network of clips."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from pslib import checks
from pslib.model import rules
from pslib.model.rules import Floats
from pslib.model.streams import RandomSource, random_source

NEGATIVE_REWARD = (
    'policy="basic" cannot take a negative reward: it divides h-values by their sum, and a '
    'negative h-value would give a negative probability. Use policy="softmax".'
)


@dataclass(frozen=True)
class PS:
    """The parameters of a projective-simulation learner.

    Args:
        eta: the glow decay η in [0, 1], the fraction that fades at each step.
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
