"""A walk through everything that an object can reach in memory: its data and the user's code.

Libraries count by name alone, and data files are not seen. The walk takes time in proportion to
the data, so only checkpoints, remote workers and compiled classes use it. The names of checkpoint
files follow from the order and the contents of the walk, so a change here orphans them.
"""

import dis
import inspect
import sys
import sysconfig
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from pslib.support.jitclasses import inner_jitclasses, is_jitclass, without_addresses

ATOMS = type(None), bool, int, float, complex, str, bytes, type(...)  # values with no parts
_LIBRARY_FOLDERS = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
# Members of a class whose names begin like this have no bearing on what it does.
_INCIDENTAL = "__doc__", "__annotat", "__slotnames__", "__firstlineno__", "__module__"


class Visit(NamedTuple):
    """One value on the walk. An atom has neither of the two numbers."""

    value: Any
    n_parts: int | None = None  # on a first visit, how many parts the walk goes on to
    first_seen: int | None = None  # on a later visit, how many objects came before the first one


def walk(root: object, package: str = "") -> Iterator[Visit]:
    """Visit `root` and its parts, depth first. `package` counts as the user's even if installed."""
    to_visit = [root]
    numbers: dict[int, int] = {}  # for each object's id, its place in `seen`
    seen: list[object] = []  # This keeps the objects alive, so that no id is used twice.
    while to_visit:
        value = to_visit.pop()
        if type(value) in ATOMS:
            yield Visit(value)
        elif id(value) in numbers:
            yield Visit(value, first_seen=numbers[id(value)])
        else:
            # Whether two equal tuples are one object is up to Python, so that must not show.
            if type(value) not in (tuple, frozenset):
                numbers[id(value)] = len(seen)
                seen.append(value)
            parts = _parts(value, package)
            yield Visit(value, n_parts=len(parts))
            to_visit += parts


def reachable(root: object, package: str = "") -> Iterator[Any]:
    """Each object that `root` can reach, itself included, but no numbers or text."""
    return (visit.value for visit in walk(root, package) if visit.n_parts is not None)


def is_users(module: str, package: str = "") -> bool:
    """Whether a module is the user's own code, and not Python's, `pslib`'s or a library's."""
    top = str(module).partition(".")[0]
    if top in ("__main__", package.partition(".")[0]):
        return top != "gymnasium"  # Its own environments name it as their package.
    file = getattr(sys.modules.get(top), "__file__", None)
    if file is None:
        return top not in sys.stdlib_module_names
    return top != "pslib" and not any(map(Path(file).is_relative_to, _LIBRARY_FOLDERS))


def _parts(value: Any, package: str) -> list[Any]:
    """The values that make `value` what it is."""
    if type(value).__name__ in ("dict", "mappingproxy"):
        # Every run seeds an environment's generator, so its state says nothing.
        return [item for item in value.items() if item[0] != "_np_random"]
    if type(value) in (list, tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if is_jitclass(value):
        as_written, fields = value.__base__, without_addresses(value.class_type.struct)
        return [as_written, fields, *inner_jitclasses(value)]
    if type(value).__module__.startswith("numba.core.types") and "#" in repr(value):
        return [without_addresses(value)]
    if isinstance(value, type):
        return _class_parts(value, package)
    if isinstance(value, FunctionType):
        return list(_function_parts(value, package))
    if isinstance(value, property):
        return [value.fget, value.fset]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if inspect.getattr_static(value, "__wrapped__", None):
        return [value.__wrapped__]
    try:
        as_pickled = value.__reduce_ex__(4)
        return [list(part) if isinstance(part, Iterator) else part for part in as_pickled]
    except Exception:  # It cannot be pickled, so its attributes are all that we can see.
        return [type(value), getattr(value, "__dict__", None)]


def _class_parts(cls: type, package: str) -> list[Any]:
    """The members of a class of the user's, or the name of any other."""
    if not is_users(cls.__module__, package):
        return [cls.__module__, cls.__qualname__]
    members = [item for item in vars(cls).items() if not item[0].startswith(_INCIDENTAL)]
    return [cls.__qualname__, cls.__bases__, *members]


def _function_parts(function: FunctionType, package: str) -> Iterator[Any]:
    """Its name and its closure; and for a function of the user's, its code and its globals."""
    yield function.__qualname__
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # The enclosing function has not assigned this variable yet.
            continue
    if is_users(function.__globals__.get("__name__", ""), package):
        yield function.__code__, function.__defaults__, function.__kwdefaults__
        yield from _globals_named_by(function, package)


def _globals_named_by(function: FunctionType, package: str) -> Iterator[tuple[str, Any]]:
    """The name and value of each global that it reads, also as `helper.name` in a user's module."""
    names = _names_in(function.__code__)
    to_search = deque([(function.__globals__, names.globals)])
    modules_found: set[ModuleType] = set()
    while to_search:
        namespace, wanted = to_search.popleft()
        for name in sorted(wanted & namespace.keys()):
            value = namespace[name]
            yield name, value
            users_module = isinstance(value, ModuleType) and is_users(value.__name__, package)
            if users_module and value not in modules_found:
                modules_found.add(value)
                to_search.append((vars(value), names.all))


class _Names(NamedTuple):
    globals: set[str]  # the global names that some code reads
    all: set[str]  # every name in it, which includes those of attributes


@lru_cache(maxsize=1024)
def _names_in(code: CodeType) -> _Names:
    """The names in this code, and in the functions and comprehensions within it."""
    loads = (op for op in dis.get_instructions(code) if op.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    names = _Names({op.argval for op in loads}, set(code.co_names))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner = _names_in(constant)
            names.globals.update(inner.globals)
            names.all.update(inner.all)
    return names
