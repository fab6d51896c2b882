"""One agent's time in a Gymnasium environment, through its own `reset` and `step`."""

import math
import threading
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from typing import Any

import gymnasium
import numpy as np

from pslib.gym import old_api
from pslib.gym.pictures import picture_of
from pslib.gym.spaces import list_actions, parts_of
from pslib.model.percepts import Interface
from pslib.model.streams import Stream
from pslib.running.settings import Settings
from pslib.running.stepped import Stage

_OWN_ENV = threading.RLock()  # threads that are given one instance must take turns with it
FEW_STATES = 10_000


@contextmanager
def opened(source: Any) -> Iterator[Any]:
    """The user's own environment, left open; or a new one from a factory, closed after."""
    if isinstance(source, gymnasium.Env):
        with _OWN_ENV:
            yield source
        return
    env = source() if callable(source) else source
    if not isinstance(env, gymnasium.Env):
        if hasattr(env, "step") and not hasattr(env, "num_envs"):
            raise old_api.old_api(f"{type(env).__name__} is not a gymnasium.Env")
        raise TypeError(f"task must be, or return, one gymnasium.Env, not {type(env).__name__}")
    try:
        yield env
    finally:
        env.close()


def interface_of(env: Any, settings: Settings) -> Interface:
    actions = list_actions(env.action_space)
    parts = parts_of(env.observation_space, settings.bins, settings.bounds)
    return Interface(parts, actions, picture_of(env))


class GymStage(Stage):
    interface: Interface

    def __init__(self, source: Any, settings: Settings, random: Stream) -> None:
        self._seed: int | None = int(random.random() * 2**32)  # the most that NumPy's oldest takes
        with ExitStack() as stack:
            self.env = stack.enter_context(opened(source))
            self.interface = interface_of(self.env, settings)
            self._close = stack.pop_all().close
        parts, self.n_actions = self.interface.parts, len(self.interface.actions)
        if self.interface.discrete and parts[0].low == [0] and parts[0].high[0] < FEW_STATES:
            self.n_percepts = int(parts[0].high[0]) + 1
        # Up to two distinct values of each part, before and after binning, are enough to tell.
        self._raw: list[set[Any]] = [set() for _ in parts]
        self._binned: list[set[Any]] = [set() for _ in parts]

    def reset(self) -> Hashable:
        result, self._seed = self.env.reset(seed=self._seed), None
        old_api.check_reset(result)
        return self._percept(result[0])

    def step(self, action: int) -> tuple[Hashable, float, bool, bool]:
        chosen = self.interface.actions[action]  # copied, since `step` may change it in place
        result = self.env.step(chosen if type(chosen) is int else deepcopy(chosen))
        if len(result) == 4:
            raise old_api.old_api(old_api.FOUR_VALUES)
        observation, reward, terminated, cut_off, _ = result
        return self._percept(observation), _number(reward), bool(terminated), bool(cut_off)

    def _percept(self, observation: Any) -> Hashable:
        if type(observation) is int and self.n_percepts:
            return observation
        percept: list[Any] = []
        for part, raw, binned in zip(self.interface.parts, self._raw, self._binned, strict=True):
            numbers = part.numbers(observation)
            percept += (bins := part.binned(numbers))
            if len(binned) < 2:
                binned.add(tuple(bins))
                if len(raw) < 2:
                    raw.add(tuple(numbers))
            if part.cuts and not part.holds(numbers):
                self.interface.strays = True
        return self.interface.joined(percept)

    def __exit__(self, kind: Any = None, error: Any = None, *_: Any) -> None:
        try:
            if isinstance(error, Exception) and not isinstance(error, old_api.OldApiError):
                old_api.diagnose(self.env.unwrapped, deepcopy(self.interface.actions[0]))
        finally:
            self._close()
        one_percept = all(len(binned) == 1 for binned in self._binned)
        self.blinded = any(
            len(raw) > len(binned) and (one_percept or (part.whole and part.cuts[0][2] > 1))
            for part, raw, binned in zip(self.interface.parts, self._raw, self._binned, strict=True)
        )


def _number(reward: Any) -> float:
    try:
        value = float(reward if isinstance(reward, float | int) else np.asarray(reward).item())
    except (TypeError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"a reward must be one finite number, but the environment gave {reward!r}")
    return value
