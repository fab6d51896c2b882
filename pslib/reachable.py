"""What an object can reach in memory: its data, and the user's code with all that this names.

Libraries count by name alone, and data files are not seen. A library that defines one of the
objects that we start from counts as the user's, unless it is Gymnasium, Numba or `pslib`.
"""

import dis
import gc
import hashlib
import inspect
import random
import re
import sys
import sysconfig
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

GENERATORS = np.random.Generator, np.random.RandomState, random.Random
_ATOMS = type(None), bool, int, float, complex, str, bytes, type(...)  # values with no parts
_LIBRARY_FOLDERS = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
# We look into these libraries' objects. Those of others, such as a logger, can lead anywhere.
_OPEN_LIBRARIES = "builtins", "collections", "functools", "types", "gymnasium", "pslib", "scipy"
# Members of a class whose names begin like this have no bearing on what it does.
_INCIDENTAL = "__doc__", "__annotat", "__slotnames__", "__firstlineno__", "__module__"
_SET_BY_A_RUN = "_np_random", "episode_start_time"  # attributes in Gymnasium, which say nothing


def reachable(*roots: object, code: bool = True) -> list[Any]:
    """The roots and all objects within them. With `code`, classes and functions are entered too."""
    packages, found, to_visit = _packages_of(roots), {}, list(roots)
    while to_visit:
        value = to_visit.pop()
        if type(value) in _ATOMS or id(value) in found:
            continue
        found[id(value)], module = value, type(value).__module__
        if (parts := _parts_of_code(value, packages)) is not None:
            to_visit += parts if code else []
        elif module == "pslib.results.runs":  # A result is a constant, but it knows its task.
            continue
        elif _package(module) in _OPEN_LIBRARIES or is_users(module, packages):
            to_visit += gc.get_referents(value)
    return list(found.values())


def digest(*roots: object, ours: bool = False) -> str:
    """A hash of all that the roots reach, alike in any process. With `ours`, our code counts."""
    packages = _packages_of(roots) | ({"pslib"} if ours else set())
    hasher, to_visit = hashlib.sha256(), list(roots)
    seen: dict[int, tuple[int, object]] = {}  # It keeps the objects alive, so no id is used twice.
    while to_visit:
        value = to_visit.pop()
        if type(value) in _ATOMS:
            hasher.update(f"{value!r} ".encode())
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            hasher.update(f"{value.dtype} {value.shape} ".encode() + value.tobytes())
        elif id(value) in seen:
            hasher.update(f"as {seen[id(value)][0]} ".encode())
        else:
            # Whether two equal tuples are one object is up to Python, so that must not show.
            if type(value) not in (tuple, frozenset):
                seen[id(value)] = len(seen), value
            parts = _parts_of_code(value, packages) or _parts_of_data(value)
            hasher.update(f"{type(value).__name__} {len(parts)} ".encode())
            to_visit += parts
    return hasher.hexdigest()


def same_value(a: Any, b: Any) -> bool:
    """Whether two values are equal, also if they hold arrays, or if one is a copy of the other."""
    if isinstance(a, np.ndarray):
        return np.array_equal(a, b if isinstance(b, np.ndarray) else np.asarray(b, object))
    with suppress(ValueError):  # An array within them has no single answer to `==`.
        if a == b:
            return True
    return type(a) is type(b) and digest([a]) == digest([b])


def named_by(function: FunctionType, packages: Collection[str] = ()) -> list[Any]:
    """Its closure, its defaults, and the globals that it reads, also as `users_module.name`."""
    read, all_names = _names_in(function.__code__)
    values = [function.__globals__[name] for name in sorted(read & function.__globals__.keys())]
    for value in values:  # The list grows as modules turn up.
        if isinstance(value, ModuleType) and is_users(value.__name__, packages):
            members = [vars(value)[name] for name in sorted(all_names & vars(value).keys())]
            values += [new for new in members if not any(new is old for old in values)]
    defaults = *(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()
    return [*_closure(function), *defaults, *values]


def is_users(module: str, packages: Collection[str] = ()) -> bool:
    """Whether a module is the user's own code, or lies in one of the `packages`."""
    return _package(module) in packages or not _is_library(_package(module))


def is_jitclass(value: Any) -> bool:
    """Whether this is a class that `@jitclass` returned. Asking does not import Numba."""
    return type(value).__name__ == "JitClassType"


def jitclass_for(numba_type: object) -> Any:
    """The jitclass whose instances have this Numba type, or None for any other value."""
    if type(numba_type).__name__ != "ClassInstanceType":
        return None
    from numba.extending import as_numba_type  # Only this registry leads back to the class.

    return next(cls for cls, known in list(as_numba_type.lookup.items()) if known is numba_type)


def _package(module: object) -> str:
    return str(module).partition(".")[0]


def _packages_of(roots: Collection[object]) -> set[str]:
    defining = {_package(getattr(root, "__module__", "builtins")) for root in roots}
    return defining - {"gymnasium", "numba", "pslib", *sys.stdlib_module_names}


@lru_cache(maxsize=1024)
def _is_library(package: str) -> bool:
    file = getattr(sys.modules.get(package), "__file__", None)
    if file is None or package == "__main__":
        return package in sys.stdlib_module_names
    return package == "pslib" or any(map(Path(file).is_relative_to, _LIBRARY_FOLDERS))


def _parts_of_code(value: Any, packages: Collection[str]) -> list[Any] | None:
    """What a module, a class or a function is made of. For any other value, None."""
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if is_jitclass(value):  # Its base is the class as the user wrote it.
        return [value.__base__, *value.class_type.struct.items()]
    if type(value).__module__.startswith("numba.core.types"):
        return [jitclass_for(value) or re.sub("#[0-9a-f]+", "", repr(value))]  # without addresses
    if isinstance(value, type):
        if not is_users(value.__module__, packages):
            return [value.__module__, value.__qualname__]
        members = [item for item in vars(value).items() if not item[0].startswith(_INCIDENTAL)]
        return [value.__qualname__, value.__bases__, *members]
    if isinstance(value, FunctionType):
        if not is_users(value.__globals__.get("__name__", ""), packages):
            return [value.__qualname__, *_closure(value)]
        return [value.__code__, *named_by(value, packages)]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if type(value) not in (list, tuple, dict) and inspect.getattr_static(value, "__wrapped__", 0):
        return [value.__wrapped__]
    return None


def _parts_of_data(value: Any) -> list[Any]:
    """The values that make it what it is, in a fixed order."""
    if isinstance(value, GENERATORS):  # A run seeds them, so their state says nothing.
        return []
    if type(value).__name__ in ("dict", "mappingproxy"):
        return [item for item in value.items() if str(item[0]) not in _SET_BY_A_RUN]
    if type(value) in (list, tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    try:
        as_pickled = value.__reduce_ex__(4)
        return [list(part) if isinstance(part, Iterator) else part for part in as_pickled]
    except Exception:  # It cannot be pickled, so its attributes are all that we can see.
        return [type(value), getattr(value, "__dict__", None)]


def _closure(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The enclosing function has not assigned this variable yet.
            yield cell.cell_contents


@lru_cache(maxsize=1024)
def _names_in(code: CodeType) -> tuple[set[str], set[str]]:
    """The global names that this code and any within it reads; and all names, attributes too."""
    loads = (op for op in dis.get_instructions(code) if op.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    inner = [_names_in(value) for value in code.co_consts if isinstance(value, CodeType)]
    read = {op.argval for op in loads}.union(*(names[0] for names in inner))
    return read, set(code.co_names).union(*(names[1] for names in inner))
