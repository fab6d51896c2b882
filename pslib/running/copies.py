"""Each agent works on its own copy of the user's rule and task, and never on the originals."""

import random
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import fields
from inspect import isbuiltin
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

from pslib.model.streams import Stream
from pslib.reachable import named_by, reachable
from pslib.running.seeds import GLOBAL_GENERATORS

T = TypeVar("T")
REMEDY = "Pass a function that makes it, with all of its parts, and each agent gets a new one"
_SEEDED = np.random.BitGenerator, np.random.RandomState, random.Random, Stream


def copied(value: T, special: Sequence[Any], seed: Sequence[int] = ()) -> T:
    """A deep copy, given what `special_cases` found. With a seed, its generators start anew."""
    memo = _memo(special)
    copy = deepcopy(value, memo)
    copies = [one for original, one in memo.items() if original != id(one)]
    generators: list[Any] = [one for one in copies if isinstance(one, _SEEDED)] if seed else []
    for number, generator in enumerate(generators, 1):
        fresh = int(np.random.SeedSequence([*seed, number]).generate_state(1, np.uint64)[0])
        if isinstance(generator, np.random.BitGenerator):
            generator.state = type(generator)(fresh).state
        elif isinstance(generator, np.random.RandomState):  # Its bit generator has its own turn.
            generator.set_state(generator.get_state(legacy=False) | {"has_gauss": 0})
        else:
            type(generator).__init__(generator, fresh)
    return copy


def special_cases(rules: Sequence[Any], layers: Sequence[object]) -> list[object]:
    """The objects in these rules, and in a task's layers, that a plain `deepcopy` would get wrong.

    A task is refused if a copy of it would still not behave as the original does.
    """
    held = reachable(*rules, *layers, code=False)
    special = [one for one in held if _is_constant(one) or _is_builtin_method(one)]
    functions = [one for one in reachable(*rules, *layers) if _may_name_an_original(one)]
    if layers:
        _require_faithful_copy(layers, functions, special)
    # The code may know an object by its identity, as in `self.mode is FAST`.
    named = {id(one) for f in functions if not f.__name__.endswith("init__") for one in named_by(f)}
    special += [one for one in held if id(one) in named and type(one).__eq__ is object.__eq__]
    values = [getattr(rule, field.name, None) for rule in rules for field in fields(rule)]
    values += [value for rule in rules for value in getattr(rule, "__dict__", {}).values()]
    for value in {id(value): value for value in values}.values():
        try:
            copied(value, special)
        except Exception:  # Locks, files and windows each raise an error of their own.
            special.append(value)
    return special


def _require_faithful_copy(
    layers: Sequence[object], functions: list[FunctionType], special: list[object]
) -> None:
    if any(cls.__name__ == "EzPickle" for layer in layers for cls in type(layer).__mro__):
        raise TypeError(f"a copy of an EzPickle environment would lose any edits to it. {REMEDY}")
    held = reachable(*layers, code=False)
    # Nothing changes a space, so a function may as well read the original.
    spaces = [one for one in held if type(one).__module__.startswith("gymnasium.spaces")]
    memo = _memo(special)
    try:
        deepcopy(layers[0], memo)
    except Exception as error:
        raise TypeError(f"the task cannot be copied ({error}). {REMEDY}") from error
    originals = {key for key, copy in memo.items() if key != id(copy)}
    originals -= {*map(id, reachable(*spaces, code=False))}
    # `deepcopy` shares functions, so one that names an original would read what nobody steps.
    # A method may name a constant that the task holds too, so there only the layers count.
    held_ids, layer_ids = set(map(id, held)), set(map(id, layers))
    for function in functions:
        idle = originals if id(function) in held_ids else layer_ids
        if any(id(one) in idle for one in reachable(*named_by(function), code=False)):
            raise TypeError(
                f"{function.__qualname__} names the task or a part of it, and would not see the "
                f"copy that each agent steps. {REMEDY}"
            )


def _may_name_an_original(value: object) -> bool:
    """Whether it is a function, other than one of Gymnasium's that can read only a space."""
    if not isinstance(value, FunctionType):
        return False
    is_trusted = str(value.__module__).startswith(("gymnasium.", "pslib."))
    return not is_trusted or "render" in value.__code__.co_names


def _is_constant(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return not value.flags.writeable
    return type(value) is object or type(value).__name__ == "CPUDispatcher"


def _is_builtin_method(value: Any) -> bool:
    """Whether it is one like `queue.append`, which `deepcopy` would leave bound to the original."""
    return isbuiltin(value) and not isinstance(value.__self__, ModuleType | type | None)


def _memo(special: Sequence[Any]) -> dict[int, Any]:
    """It has `deepcopy` bind built-in methods to copies, and share all other special cases.

    Those include the global generators, which a SciPy distribution holds.
    """
    memo = {id(one): one for one in (*special, *GLOBAL_GENERATORS)}
    for method in filter(_is_builtin_method, special):
        with suppress(Exception):  # Its object, such as a file, cannot be copied.
            memo[id(method)] = getattr(deepcopy(method.__self__, memo), method.__name__)
    return memo
