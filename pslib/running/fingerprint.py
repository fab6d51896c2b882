"""Recognising a rule or an environment again, by the code and the data that it can reach."""

import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_INSTALLED = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
_KNOWN = {"pslib", "gymnasium", "numpy", *sys.stdlib_module_names}
_INCIDENTAL = {"__doc__", "__annotations__", "__slotnames__", "__firstlineno__", "__module__"}
_ATOMS = type(None), bool, int, float, complex, str, bytes, type(...)

Parts = Iterator[tuple[Any, Any]]


def digest(facts: Mapping[str, str]) -> str:
    return hashlib.sha256(repr(sorted(facts.items())).encode()).hexdigest()


def facts_of(root: Any, owner: type) -> dict[str, str]:
    """Each plain value within `root`, by the path to it.

    Libraries count by name alone, except the package that `owner` comes from.
    """
    facts, visited = {}, {}
    todo, package = [("", root)], owner.__module__.partition(".")[0]
    while todo:
        path, value = todo.pop()
        if type(value) in _ATOMS:
            facts[path] = hashlib.sha256(value).hexdigest() if type(value) is bytes else repr(value)
        elif type(value) is tuple or id(value) not in visited:
            visited[id(value)] = value  # held, so that its id is not reused
            facts[path] = type(value).__name__
            todo += [(f"{path}/{name}", part) for name, part in _parts(value, package)]
    return facts


def _parts(value: Any, package: str) -> Parts:
    if isinstance(value, Mapping) and type(value).__module__ == "builtins":
        for i, (key, item) in enumerate(value.items()):
            yield (repr(key), item) if type(key) in _ATOMS else (i, (key, item))
    elif type(value) in (list, tuple):
        yield from enumerate(value)
    elif isinstance(value, set | frozenset):
        yield from enumerate(sorted(value, key=repr))
    elif isinstance(value, ModuleType):
        yield "name", value.__name__
    elif isinstance(value, CodeType):
        yield "code", (value.co_code, value.co_consts, value.co_names)
    elif isinstance(value, type):
        yield "name", value.__qualname__
        if _is_users(value.__module__, package):
            yield "bases", value.__bases__
            yield from (item for item in vars(value).items() if item[0] not in _INCIDENTAL)
    elif isinstance(value, FunctionType):
        yield from _function_parts(value, package)
    elif isinstance(value, property):
        yield "get", value.fget
    elif inspect.ismethod(value):
        yield "method", (value.__func__, value.__self__)
    elif wrapped := inspect.getattr_static(value, "__wrapped__", None) and value.__wrapped__:
        yield "wrapped", wrapped
    else:
        try:
            state = value.__reduce_ex__(4)
        except Exception:  # it cannot be pickled, so its attributes are all that we can see
            state = type(value), getattr(value, "__dict__", None)
        if isinstance(state, tuple):
            state = tuple(list(s) if isinstance(s, Iterator) else s for s in state)
        yield "state", state


def _function_parts(function: FunctionType, package: str) -> Parts:
    yield "name", function.__qualname__
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            yield f"free {name}", cell.cell_contents
        except ValueError:  # not yet assigned
            continue
    if _is_users(function.__globals__.get("__name__", ""), package):
        yield "code", (function.__code__, function.__defaults__, function.__kwdefaults__)
        names, spaces = sorted(_names(function.__code__)), [function.__globals__]
        for i, space in enumerate(spaces):  # grows by each of the user's modules that is named
            for name in filter(space.__contains__, names):
                yield f"global {i} {name}", (found := space[name])
                ours = isinstance(found, ModuleType) and _is_users(found.__name__, package)
                if ours and not any(vars(found) is known for known in spaces):
                    spaces.append(vars(found))


def _names(code: CodeType) -> set[str]:
    inner = (_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*inner)


def _is_users(module: str, package: str) -> bool:
    top = str(module).partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None)
    installed = file is not None and any(map(Path(file).is_relative_to, _INSTALLED))
    if top in _KNOWN and (installed or file is None or top == "pslib"):
        return False
    return top in (package, "__main__") or not installed
