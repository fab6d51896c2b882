"""Where each agent's environment comes from: one instance that all share, or a factory."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import partial

import gymnasium
import numpy as np
from gymnasium.envs.registration import EnvSpec, find_highest_version, load_env_creator
from gymnasium.utils import EzPickle

from pslib.tasks.envs import GridWorldEnv, MountainCarEnv
from pslib.gym.old_api import old_api
from pslib.gym.wrappers import BOOKKEEPING, Env, is_unaltered, layers
from pslib.model.trials import own_members
from pslib.running.seeds import one_at_a_time

Source = Env | Callable[[], Env]


@contextmanager
def opened(source: Source) -> Iterator[Env]:
    """The user's own instance, which is left open; or a new one from a factory, closed after."""
    if isinstance(source, gymnasium.Env):
        with one_at_a_time():  # Another thread may have been given the same instance.
            yield source
        return
    env = source() if callable(source) else source
    if not isinstance(env, gymnasium.Env):
        if hasattr(env, "step") and not hasattr(env, "num_envs"):
            raise old_api(f"{type(env).__name__} is not a gymnasium.Env")
        raise TypeError(f"task must be, or return, one gymnasium.Env, not {type(env).__name__}")
    try:
        yield env
    finally:
        env.close()


def factory_for(name: str) -> Callable[[], Env]:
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


def copy_of(env: Env) -> Env | None:
    """A deep copy. None if that fails, or would only build a new one from the first arguments."""
    if any(isinstance(layer, EzPickle) for layer in layers(env)):
        return None
    # An object such as a SciPy distribution draws from a global generator, and so must its copy.
    generators = getattr(random.random, "__self__", None), np.random.mtrand._rand
    memo = {id(generator): generator for generator in generators}
    try:
        with one_at_a_time():  # No thread may be stepping it now.
            return deepcopy(env, memo)
    except Exception:  # Locks, windows and open files each raise an error of their own.
        return None


def has_no_users_code(task: str | Source) -> bool:
    """Whether an id or an instance has only Gymnasium's code or ours in it, and none of the user's.

    Such an environment draws from its own generator alone, and needs no checks.
    """
    if isinstance(task, gymnasium.Env):
        core = task.unwrapped
        ours = type(core) in (GridWorldEnv, MountainCarEnv) and not own_members(vars(core)["task"])
        gymnasiums = type(core).__module__.startswith("gymnasium.envs.")
        return (ours or gymnasiums) and is_unaltered(task, BOOKKEEPING)
    spec = _registered(task) if isinstance(task, str) else None
    if spec is None or spec.additional_wrappers or not isinstance(spec.entry_point, str):
        return False
    ours = spec.entry_point.startswith("pslib.") and not spec.kwargs
    return ours or spec.entry_point.startswith("gymnasium.envs.")


def _registered(name: str) -> EnvSpec | None:
    """The entry for an id, which may lack its version. Looking it up here imports nothing."""
    name = name.removeprefix("gymnasium:")
    namespace, _, bare = name.rpartition("/")
    newest = f"{name}-v{find_highest_version(namespace or None, bare)}"
    return gymnasium.registry.get(name) or gymnasium.registry.get(newest)
