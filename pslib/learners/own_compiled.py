"""Preparing a user's agent that is a Numba jitclass, once in each process.

Unchecked, an index past the end of an array would corrupt memory or crash Python. So we turn on
bounds checks in the class. This is the one change that `pslib` makes to a user's code.
"""

import inspect
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pslib.support.fingerprint import digest
from pslib.support.interfaces import Rule
from pslib.support.jitclasses import JitClass, is_jitclass, is_jitted_function
from pslib.reachable import is_users, reachable

Dispatcher = Any  # what `@njit` returns

_PREPARED: dict[JitClass, str] = {}  # each class's digest at the time when it was prepared


def jitclasses_named_by(rule: Rule) -> list[JitClass]:
    """Those among the rule's fields, and those that its method `agent` names directly.

    These can be prepared before the first agent is made. Any other is found through that agent.
    """
    values = list(getattr(rule, "__dict__", {}).values())
    with suppress(TypeError, ValueError):  # `agent` may be no function, or have an unset variable.
        names = inspect.getclosurevars(rule.agent)
        values += [*names.globals.values(), *names.nonlocals.values()]
    return list(filter(is_jitclass, values))


def is_prepared(cls: JitClass) -> bool:
    """Whether `prepare` has dealt with this class."""
    return cls in _PREPARED


def prepare(cls: JitClass) -> None:
    """Have the class, and the compiled code that it names, check their indices from now on."""
    from numba.core.compiler_lock import global_compiler_lock

    if is_prepared(cls):
        return
    with global_compiler_lock:
        for value in list(reachable(cls, _package(cls))):
            if is_jitclass(value) and not is_prepared(value):
                for method in _methods(value):
                    # Inlining spares our loop a call for each method at each step.
                    method.targetoptions["forceinline"] = True
                    _check_indices(method)
                _PREPARED[value] = digest(value, _package(value))
            elif is_jitted_function(value) and _is_users_helper(value, _package(cls)):
                _check_indices(value)


def require_unchanged(cls: JitClass) -> None:
    """Refuse a prepared class whose globals have changed, since Numba keeps their first values."""
    if _PREPARED[cls] != digest(cls, _package(cls)):
        raise ValueError(
            f"{cls.__name__} was compiled with the values of the global names that it uses, "
            "and one has changed since: define the class again, or pass the value to __init__"
        )


def _package(cls: JitClass) -> str:
    """The module in which the user wrote the class. The jitclass is Numba's subclass of that."""
    return cls.__base__.__module__


def _methods(cls: JitClass) -> Iterator[Dispatcher]:
    """Every compiled function that belongs to the class."""
    kind = cls.class_type
    yield cls._ctor
    yield from kind.jit_methods.values()
    yield from kind.jit_static_methods.values()
    for accessors in kind.jit_props.values():
        yield from accessors.values()


def _check_indices(function: Dispatcher) -> None:
    """Have it compiled with bounds checks, and with today's globals, when it is next called."""
    function.targetoptions["boundscheck"] = True
    function._reset_overloads()


def _is_users_helper(function: Dispatcher, package: str) -> bool:
    """Whether we may change it. One with declared signatures or a cache on disk is left alone."""
    fixed = not function._can_compile or function.stats.cache_path is not None
    return is_users(function.__module__, package) and not fixed
