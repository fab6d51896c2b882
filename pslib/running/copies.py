"""Each agent works on its own copy of the user's rule and task, and never on the originals."""

import random
from collections import Counter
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
_SEEDED = np.random.BitGenerator, np.random.SeedSequence, random.Random, Stream
_CONSTANT = "object", "module", "CPUDispatcher", "Run", "Learned"  # classes, by their names


def copied(value: T, special: Sequence[Any], seed: Sequence[int] = ()) -> T:
    """A deep copy, given what `special_cases` found. With a seed, its generators start anew."""
    memo = _memo(special)
    copy = deepcopy(value, memo)
    copies: list[Any] = [one for original, one in memo.items() if seed and original != id(one)]
    for number, generator in enumerate((one for one in copies if isinstance(one, _SEEDED)), 1):
        fresh = np.random.SeedSequence([*seed, number]).generate_state(1, np.uint64)[0]
        generator.__init__(int(fresh))  # type: ignore[misc]
    for legacy in copies:  # It may hold a normal deviate in reserve.
        if isinstance(legacy, np.random.RandomState):
            legacy.set_state(legacy.get_state(legacy=False) | {"has_gauss": 0})
    return copy


def special_cases(rules: Sequence[Any], layers: Sequence[object]) -> tuple[list[Any], list[Any]]:
    """The objects in these rules, and in a task's layers, that a plain `deepcopy` would get wrong.

    A second list has what all agents share although it could change, which then is an error.
    A task is refused at once if a copy of it would not behave as the original does.
    """
    held, code = reachable(*rules, *layers, code=False), reachable(*rules, *layers)
    special = [one for one in held if _is_constant(one) or _is_builtin_method(one)]
    functions = [one for one in code if _may_name_an_original(one)]
    tasks_functions = _require_faithful_copy(layers, functions, special) if layers else []
    # The code may know an object by its identity, as in `self.mode is FAST`.
    named = [one for f in functions if not f.__name__.endswith("init__") for one in named_by(f)]
    named += [one for cls in code if isinstance(cls, type) for one in _class_attributes(cls)]
    named_ids = set(map(id, reachable(named, code=False)))
    known = [one for one in held if id(one) in named_ids and _has_identity(one)]
    special += known
    values = [getattr(rule, field.name, None) for rule in rules for field in fields(rule)]
    values += [value for rule in rules for value in getattr(rule, "__dict__", {}).values()]
    for value in {id(value): value for value in values}.values():
        try:
            copied(value, special)
        except Exception:  # Locks, files and windows each raise an error of their own.
            special.append(value)
    return special, [*known, *tasks_functions]


def _require_faithful_copy(
    layers: Sequence[object], functions: list[FunctionType], special: list[object]
) -> list[FunctionType]:
    """Refuse a task that `deepcopy` would change. Return those of the functions that it holds."""
    held, memo = reachable(*layers, code=False), _memo(special)
    if any(cls.__name__ == "EzPickle" for one in held for cls in type(one).__mro__):
        raise TypeError(f"a copy of an EzPickle environment would lose any edits to it. {REMEDY}")
    try:
        deepcopy(layers[0], memo)
    except Exception as error:
        raise TypeError(f"the task cannot be copied ({error}). {REMEDY}") from error
    # Nothing changes a space, so it does not matter which copy of one is read.
    spaces = [one for one in held if type(one).__module__.startswith("gymnasium.spaces")]
    originals = {key for key, copy in memo.items() if key != id(copy)}
    originals -= {*map(id, reachable(*spaces, code=False))}
    arrays = [one for one in held if isinstance(one, np.ndarray) and id(one) in originals]
    owners = Counter(id(array if array.base is None else array.base) for array in arrays)
    if max(owners.values(), default=0) > 1:
        raise TypeError(f"the task holds views of one array, which a copy would part. {REMEDY}")
    # `deepcopy` shares functions, so one that names an original would read what nobody steps.
    # A method may name a constant that the task holds too, so there only the layers count.
    held_ids, layer_ids = set(map(id, held)), set(map(id, layers))
    for function in functions:
        idle = originals if id(function) in held_ids else layer_ids
        if any(id(one) in idle for one in reachable(named_by(function), code=False)):
            raise TypeError(
                f"{function.__qualname__} names the task or a part of it, and would not see the "
                f"copy that each agent steps. {REMEDY}"
            )
    return [function for function in functions if id(function) in held_ids]


def _may_name_an_original(value: object) -> bool:
    """Whether it is a function, other than one of Gymnasium's that can read only a space."""
    if not isinstance(value, FunctionType):
        return False
    is_trusted = str(value.__module__).startswith(("gymnasium.", "pslib."))
    return not is_trusted or "render" in value.__code__.co_names


def _class_attributes(cls: type) -> list[object]:
    """Those of its own, but for a dataclass's defaults, which the code reads from an instance."""
    defaults = getattr(cls, "__dataclass_fields__", ())
    return [one for name, one in vars(cls).items() if name[:2] != "__" and name not in defaults]


def _has_identity(value: object) -> bool:
    """Whether it is an object that equals only itself, and so not its copy."""
    return type(value).__eq__ is object.__eq__ and not isinstance(value, type | FunctionType)


def _is_constant(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return not value.flags.writeable
    package = type(value).__module__.partition(".")[0]
    return type(value).__name__ in _CONSTANT and package in ("builtins", "numba", "pslib")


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
