"""A Gymnasium environment as a `Task`. This needs the optional `gymnasium` package.

FrozenLake, CliffWalking and Taxi are tables, which the kernel can run. Each keeps its rules in `P`,
where `P[state][action]` lists a step's outcomes as (probability, next state, reward, terminated).
"""

import inspect
import math
from collections.abc import Callable, Hashable
from copy import deepcopy
from dataclasses import replace
from functools import partial
from numbers import Number
from typing import Any

import gymnasium
import numpy as np
from gymnasium import RewardWrapper, wrappers
from gymnasium.envs.classic_control import MountainCarEnv as GymnasiumsCar
from gymnasium.envs.registration import load_env_creator
from gymnasium.envs.toy_text import CliffWalkingEnv, FrozenLakeEnv, TaxiEnv

from pslib.capacity import require_memory
from pslib.kernels.worlds import Table
from pslib.model.rules import Floats
from pslib.model.streams import Stream
from pslib.tasks import Notes, Task, TaskRecord, Transition
from pslib.tasks.envs import GridWorldEnv, MountainCarEnv
from pslib.tasks.percepts import Bins, Bounds, Interface, Layout, Observation, Observed
from pslib.tasks.spaces import OldApiError, list_actions, parts_of

SEEDS = 2**32  # Every generator of NumPy's, even the oldest, takes a seed below this.
TABULAR = FrozenLakeEnv, CliffWalkingEnv, TaxiEnv
# `gymnasium.make` adds these. They change no observation and no reward.
HARMLESS = wrappers.TimeLimit, wrappers.OrderEnforcing, wrappers.PassiveEnvChecker


class GymTask(Task):
    interface: Interface
    users_objects: list[Any]  # the wrappers from the outside in, then the environment itself

    def __init__(self, env: object, bins: Bins, bounds: Bounds) -> None:
        if not isinstance(env, gymnasium.Env):
            if hasattr(env, "step") and not hasattr(env, "num_envs"):
                raise OldApiError(f"{type(env).__name__} is not a gymnasium.Env")
            raise TypeError(f"task must be, or return, one gymnasium.Env, not {type(env).__name__}")
        self.users_objects = layers = [env]
        while isinstance(layers[-1], gymnasium.Wrapper):
            layers.append(layers[-1].env)
        actions = list_actions(getattr(env, "action_space", None))
        parts = parts_of(getattr(env, "observation_space", None), bins, bounds)
        self.interface, self.n_actions = Interface(parts, actions, _layout(layers)), len(actions)
        self.world, self.could_pay = _table_of(layers), _could_pay(layers)
        limiting = [layer for layer in layers if isinstance(layer, gymnasium.wrappers.TimeLimit)]
        self.time_limit = min((int(layer._max_episode_steps) for layer in limiting), default=None)
        spec, cuts = env.unwrapped.spec, [cut for part in parts for cut in part.cuts]
        self.record = TaskRecord(
            name=spec.id if spec else type(env.unwrapped).__name__,
            kwargs=repr(spec.kwargs if spec else {}),
            wrappers=[type(wrapper).__name__ for wrapper in layers[:-1]],
            time_limit=self.time_limit,
            bins=[cut.bins for cut in cuts],
            bounds=[[cut.low for cut in cuts], [cut.high for cut in cuts]] if cuts else [],
        )

    @property
    def n_percepts(self) -> int:
        return self.interface.n_percepts

    def begin(self, random: Stream, whole_states: bool) -> None:
        self._env, self._notes, self._last_reward = self.users_objects[0], Notes(), math.nan
        self._observed = [Observed(part) for part in self.interface.parts]
        self._listed_states = self.interface.few_states()
        self._unused_seeds = [seed := int(random.random() * SEEDS)]  # for the first `reset`
        # Some environments draw from `space.sample()`.
        names = "observation_space", "action_space"
        spaces = [getattr(layer, name, None) for layer in self.users_objects for name in names]
        distinct = {id(space): space for space in spaces if space is not None}
        for offset, space in enumerate(distinct.values(), 1):
            space.seed((seed + offset) % SEEDS)

    def reset(self) -> Hashable:
        try:
            result = self._env.reset(seed=self._unused_seeds.pop() if self._unused_seeds else None)
        except Exception:
            self._refuse_old_api()
            raise
        return self._percept(_observation_in(result))

    def step(self, action: int) -> Transition:
        chosen = self.interface.actions[action]
        try:  # An array is copied, since the environment may change it in place.
            result = self._env.step(chosen if type(chosen) is int else deepcopy(chosen))
            observation, given_reward, terminated, cut_off, _ = result
        except Exception:
            self._refuse_old_api()
            raise
        if (reward := _as_number(given_reward)) != self._last_reward:
            self._notes.rewarded |= reward > 0
            self._notes.varied = not math.isnan(self._last_reward)
            self._last_reward = reward
        return self._percept(observation), reward, bool(terminated), bool(cut_off)

    def notes(self) -> Notes:
        misfits = [observed for observed in self._observed if observed.misfit()]
        # A policy must accept such observations too, since the agent has learned from them.
        self.interface.out_of_bounds = any(observed.part.cuts for observed in misfits)
        one_percept = all(observed.had_one_bin() for observed in self._observed)
        too_coarse = any(observed.bins_too_coarse(one_percept) for observed in self._observed)
        misfit = "; ".join(observed.misfit() for observed in misfits)
        return replace(self._notes, misfit=misfit, coarsely_binned=int(too_coarse))

    def close(self) -> None:
        self.users_objects[0].close()

    def _percept(self, observation: Observation) -> Hashable:
        """The same as `Interface.percept`, while keeping track of what was observed."""
        if type(observation) is int and observation in self._listed_states:
            return observation
        binned: list[float] = []
        for observed in self._observed:
            numbers = observed.part.numbers(observation)
            observed.add(numbers)
            binned += observed.part.binned(numbers)
        return self.interface.joined(binned)

    def _refuse_old_api(self) -> None:
        """After an error, try the environment without its wrappers, which may hide the cause."""
        bare = self._env.unwrapped
        try:
            inspect.signature(bare.reset).bind(seed=0)
        except TypeError:
            raise OldApiError("its reset takes no seed") from None
        try:
            _observation_in(bare.reset(seed=0))
            if len(bare.step(deepcopy(self.interface.actions[0]))) == 4:
                raise OldApiError("its step returns four values")
        except OldApiError:
            raise
        except Exception:  # This is some other fault, so the first error stands.
            return


def factory_for(name: str) -> Callable[[], object]:
    """A function that makes the environment even in a process where its id is not registered."""
    try:
        with gymnasium.make(name) as env:  # Only `make` resolves every form that an id can have.
            resolved = env.unwrapped.spec
        spec = gymnasium.spec(resolved.id if resolved else name)
    except gymnasium.error.Error as error:
        raise ValueError(
            f"task {name!r} is no usable Gymnasium id: {error} If another package registers it, "
            f"import that first, or name it as in 'package:{name}'"
        ) from error
    if isinstance(spec.entry_point, str):
        spec = replace(spec, entry_point=load_env_creator(spec.entry_point))  # type: ignore[arg-type]
    return partial(gymnasium.make, spec)


def is_gymnasiums(factory: Any) -> bool:
    """Whether a function from `factory_for` makes one of Gymnasium's own classes."""
    return getattr(factory.args[0].entry_point, "__module__", "").startswith("gymnasium.envs.")


def _observation_in(result: Any) -> Observation:
    """What `reset` shows. An observation alone is refused, even one with two entries."""
    is_pair = isinstance(result, tuple | list) and len(result) == 2
    if not is_pair or isinstance(result[1], Number | np.ndarray | np.generic | tuple | list):
        raise OldApiError("its reset does not return (observation, info)")
    return result[0]


def _as_number(reward: Any) -> float:
    """A reward as a float. It may come as an array that holds one number."""
    try:
        value = float(reward if isinstance(reward, float | int) else np.asarray(reward).item())
    except (TypeError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"a reward must be one finite number, but the environment gave {reward!r}")
    return value


def _layout(layers: list[Any]) -> Layout | None:
    """How to draw a policy. None if we have no picture, or if a wrapper may have upset it."""
    core, recoding = layers[-1], gymnasium.ObservationWrapper | gymnasium.ActionWrapper
    recoded = any(isinstance(layer, recoding) for layer in layers)
    if recoded or layers[0].observation_space != core.observation_space:
        return None
    if isinstance(core, FrozenLakeEnv):
        rows = ["".join(row) for row in np.asarray(core.desc).astype(str)]
        return Layout(rows=rows, states="SFHG", moves=[0, 2, 3, 1])
    if isinstance(core, CliffWalkingEnv):
        rows = ["F" * 12] * 3 + ["S" + "H" * 10 + "G"]
        return Layout(rows=rows, states="SFHG", moves=[3, 1, 0, 2])
    if isinstance(core, GridWorldEnv):
        return Layout(rows=list(core.task.rows), states="S.", moves=[0, 1, 2, 3])
    return Layout(car=True) if isinstance(core, GymnasiumsCar | MountainCarEnv) else None


def _could_pay(layers: list[Any]) -> bool:
    """Whether the last of the layers is known to have a reward above 0 that no wrapper changes."""
    if not isinstance(layers[-1], TABULAR) or any(isinstance(w, RewardWrapper) for w in layers):
        return False
    steps = (outcomes for actions in layers[-1].P.values() for outcomes in actions.values())
    return any(reward > 0 for outcomes in steps for _, _, reward, _ in outcomes)


def _table_of(layers: list[Any]) -> Table | None:
    """The kernel's form of an environment within its wrappers, or None if it has to be stepped."""
    *outer, core = layers
    kind = type(core)
    is_plain_table = (
        any(kind.step is known.step and kind.reset is known.reset for known in TABULAR)
        and all(type(wrapper) in HARMLESS for wrapper in outer)
        and not any({"step", "reset"} & vars(layer).keys() for layer in layers)
        and not getattr(core, "fickle_passenger", False)  # Taxi changes its mind outside the table.
        and core.render_mode != "human"
    )
    if not is_plain_table:
        return None
    shape = n_states, n_actions = int(core.observation_space.n), int(core.action_space.n)
    most = max(len(step) for actions in core.P.values() for step in actions.values())
    size = 64 * n_states * n_actions * most  # this array, and the kernel's that are made from it
    require_memory(size, "the environment's table", "wrap it in gymnasium.Wrapper to step it")
    never = [(0, 0, 0, 0)]  # It fills up a step that has fewer outcomes than the others.
    steps = [list(core.P[state][action]) for state, action in np.ndindex(shape)]
    table = np.array([step + never * (most - len(step)) for step in steps], float)
    probabilities, successors, rewards, terminal = np.moveaxis(table, 2, 0)
    start = np.asarray(core.initial_state_distrib, float)
    # The kernel checks no index, so a table edited into nonsense must not reach it.
    sound = (
        np.isfinite(table).all()
        and np.allclose(probabilities.sum(axis=-1), 1)
        and start.shape == (n_states,)
        and np.isclose(start.sum(), 1)
        and 0 <= successors.min() <= successors.max() < n_states
    )
    if not sound:
        return None
    return Table(
        n_percepts=n_states,
        percepts=np.arange(n_states, dtype=np.uint32),
        start_cumulative=_cumulative(start),
        first=np.arange(0, rewards.size, most, dtype=np.uint64).reshape(shape),
        cumulative=_cumulative(probabilities).ravel(),
        successors=successors.astype(np.uint32).ravel(),
        rewards=rewards.flatten(),
        terminal=terminal.astype(np.bool_).ravel(),
    )


def _cumulative(probabilities: Floats) -> Floats:
    """The running sums along the last axis, scaled so that each ends in exactly 1."""
    summed = probabilities.cumsum(axis=-1)
    return summed / summed[..., -1:]
