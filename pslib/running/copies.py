"""Each agent works on its own copy of the user's rule and task, and never on the originals."""

import random
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import fields
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

from pslib.model.streams import Stream
from pslib.reachable import named_by, reachable
from pslib.running.seeds import GLOBAL_GENERATORS

T = TypeVar("T")
REMEDY = "Pass a function that makes it, with all of its parts, and each agent gets a new one"


def copied(value: T, shared: Sequence[object], seed: Sequence[int] = ()) -> T:
    """A deep copy of all but the `shared` objects. With a seed, its generators start anew."""
    memo = _memo(shared)
    copy = deepcopy(value, memo)
    kinds = np.random.BitGenerator, np.random.RandomState, random.Random, Stream
    generators: list[Any] = [
        one for key, one in memo.items() if isinstance(one, kinds) and key != id(one)
    ]
    for number, generator in enumerate(generators if seed else (), 1):
        fresh = int(np.random.SeedSequence([*seed, number]).generate_state(1, np.uint64)[0])
        if isinstance(generator, np.random.BitGenerator):
            generator.state = type(generator)(fresh).state
        elif isinstance(generator, np.random.RandomState):  # Its bit generator has its own turn.
            generator.set_state(generator.get_state(legacy=False) | {"has_gauss": 0})
        else:
            type(generator).__init__(generator, fresh)
    return copy


def to_be_shared(rules: Sequence[Any], layers: Sequence[object]) -> list[object]:
    """The objects that copies of these rules and of a task's layers must leave as they are.

    A task is refused if a copy of it would not behave as the original does.
    """
    held = reachable(*rules, *layers, code=False)
    shared: list[Any] = [a for a in held if isinstance(a, np.ndarray) and not a.flags.writeable]
    shared += [one for one in held if type(one) is object or type(one).__name__ == "CPUDispatcher"]
    functions = [one for one in reachable(*rules, *layers) if _may_name_an_original(one)]
    if layers:
        _require_faithful_copy(layers, functions, shared)
    # The code may know an object by its identity, as in `self.mode is FAST`.
    named = [one for f in functions if not f.__name__.endswith("init__") for one in named_by(f)]
    shared += [one for one in named if type(one).__eq__ is object.__eq__]
    values = [getattr(rule, field.name, None) for rule in rules for field in fields(rule)]
    values += [value for rule in rules for value in getattr(rule, "__dict__", {}).values()]
    for value in {id(value): value for value in values}.values():
        try:
            copied(value, shared)
        except Exception:  # Locks, files and windows each raise an error of their own.
            shared.append(value)
    held_ids = {*map(id, held), *map(id, values)}
    return list({id(one): one for one in shared if id(one) in held_ids}.values())


def _require_faithful_copy(
    layers: Sequence[object], functions: list[FunctionType], shared: list[object]
) -> None:
    if any(cls.__name__ == "EzPickle" for layer in layers for cls in type(layer).__mro__):
        raise TypeError(f"a copy of an EzPickle environment would lose any edits to it. {REMEDY}")
    held = reachable(*layers, code=False)
    # Nothing changes a space, so a function may as well read the original.
    spaces = [one for one in held if type(one).__module__.startswith("gymnasium.spaces")]
    memo = _memo(shared)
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


def _memo(shared: Sequence[object]) -> dict[int, Any]:
    """What tells `deepcopy` to leave these alone. A SciPy distribution holds a global generator."""
    return {id(one): one for one in (*shared, *GLOBAL_GENERATORS)}
