"""One agent's time in a Gymnasium environment, through the environment's own `reset` and `step`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np

from pslib.gym import old_api
from pslib.gym.observed import Observed
from pslib.gym.pictures import picture_of
from pslib.gym.sources import Source, copy_of, opened
from pslib.tasks.spaces import list_actions, parts_of
from pslib.gym.wrappers import Env, layers
from pslib.tasks.percepts import Interface, Observation
from pslib.model.streams import Stream
from pslib.running.adapters import Transition
from pslib.running.plans import Notes
from pslib.running.settings import Settings
from pslib.support.interfaces import Percept

SEEDS = 2**32  # Every generator of NumPy's, even the oldest, takes a seed below this.


def interface_of(env: Env, settings: Settings) -> Interface:
    """The environment's actions and percepts, with the bins that the settings ask for."""
    actions = list_actions(getattr(env, "action_space", None))
    parts = parts_of(getattr(env, "observation_space", None), settings.bins, settings.bounds)
    return Interface(parts, actions, picture_of(env))


@contextmanager
def open_environment(source: Source, settings: Settings, random: Stream) -> Iterator["GymAdapter"]:
    """With its first two arguments given, this is the `OpenAdapter` for an environment."""
    with opened(source) as env:
        adapter = GymAdapter(env, settings, seed=int(random.random() * SEEDS))
        try:
            yield adapter
        except old_api.OldApiError:
            raise
        except Exception:
            # A wrapper may have stumbled over the old interface before we could see it.
            if env is not env.unwrapped or not adapter.was_reset:
                bare = copy_of(env.unwrapped) if env is source else env.unwrapped
                if bare is not None:
                    old_api.diagnose(bare, deepcopy(adapter.space.actions[0]))
            raise


class GymAdapter:
    """The `Adapter` for an environment. It seeds the environment's spaces and its first `reset`."""

    def __init__(self, env: Env, settings: Settings, seed: int) -> None:
        self.space, self.layers = interface_of(env, settings), layers(env)
        self.was_reset = False
        self._env, self._seed = env, seed
        self._observed = [Observed(part) for part in self.space.parts]
        self._listed_states = self.space.few_states()
        self._last_reward: float | None = None
        self._rewarded = self._varied = False
        self._seed_spaces()

    def reset(self) -> Percept:
        result = self._env.reset(seed=None if self.was_reset else self._seed)
        self.was_reset = True
        old_api.check_reset(result)
        return self._percept(result[0])

    def step(self, action: int) -> Transition:
        chosen = self.space.actions[action]
        # An array is copied, since the environment may change it in place.
        result = self._env.step(chosen if type(chosen) is int else deepcopy(chosen))
        old_api.check_step(result)
        observation, given_reward, terminated, cut_off, _ = result
        reward = _as_number(given_reward)
        if reward != self._last_reward:
            self._rewarded |= reward > 0
            self._varied = self._last_reward is not None
            self._last_reward = reward
        return Transition(self._percept(observation), reward, bool(terminated), bool(cut_off))

    def finish(self) -> Notes:
        """Sum up what was observed, and mark `space` if the observations have left it."""
        misfits = [observed for observed in self._observed if observed.misfit()]
        # A policy must accept such observations too, since the agent has learned from them.
        self.space.out_of_bounds = any(observed.part.cuts for observed in misfits)
        one_percept = all(observed.had_one_bin() for observed in self._observed)
        too_coarse = any(observed.bins_too_coarse(one_percept) for observed in self._observed)
        return Notes(
            rewarded=self._rewarded,
            varied=self._varied,
            misfit="; ".join(observed.misfit() for observed in misfits),
            coarsely_binned=int(too_coarse),
        )

    def _seed_spaces(self) -> None:
        """Seed each space once, since some environments draw from `space.sample()`."""
        spaces = {}
        for layer in self.layers:
            for name in "observation_space", "action_space":
                if (space := getattr(layer, name, None)) is not None:
                    spaces[id(space)] = space
        for offset, space in enumerate(spaces.values(), 1):
            space.seed((self._seed + offset) % SEEDS)

    def _percept(self, observation: Observation) -> Percept:
        """The same as `Interface.percept`, while keeping track of what was observed."""
        if type(observation) is int and observation in self._listed_states:
            return observation
        binned: list[float] = []
        for observed in self._observed:
            numbers = observed.part.numbers(observation)
            observed.add(numbers)
            binned += observed.part.binned(numbers)
        return self.space.joined(binned)


def _as_number(reward: Any) -> float:
    """A reward as a float. It may come as an array that holds one number."""
    try:
        value = float(reward if isinstance(reward, float | int) else np.asarray(reward).item())
    except (TypeError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"a reward must be one finite number, but the environment gave {reward!r}")
    return value
