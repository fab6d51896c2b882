"""Refusing a worker that still holds one of the user's modules from before an edit.

A pickle names an importable module and does not contain it. So a long-lived worker would go on
running the old code, and nothing in the results would show it.
"""

import os
import sys
from types import FunctionType, ModuleType
from typing import NamedTuple

import psutil

from pslib.running.plans import Plan
from pslib.support.fingerprint import digest
from pslib.reachable import is_users, reachable

# A forked worker inherits this time, along with the modules that were loaded since.
_STARTED = psutil.Process().create_time()


class ModuleVersion(NamedTuple):
    """One of the user's modules, as the caller has it."""

    name: str
    loading: str  # This changes whenever the caller imports or reloads the module.
    digest: str


class _Comparison(NamedTuple):
    """An occasion for comparing a worker's module with the caller's."""

    name: str
    loading: str
    edited: float  # the time of the last edit to the file


_COMPARED: set[_Comparison] = set()  # those that this process has passed


def modules_of(plan: Plan) -> list[ModuleVersion]:
    """In the caller: each of the user's importable modules that the plan can reach."""
    names = set()
    for value in reachable(plan) if plan.users_code else ():
        if isinstance(value, type | FunctionType):
            names.add(value.__module__)
        elif isinstance(value, ModuleType):
            names.add(value.__name__)
    modules = [sys.modules.get(name) for name in names - {"__main__"} if is_users(name)]
    return [
        ModuleVersion(module.__name__, f"{os.getpid()} {id(module.__spec__)}", _digest(module))
        for module in modules
        if module
    ]


def require_same(callers: ModuleVersion) -> None:
    """In a worker: raise an error if its own version of the module is another.

    They are compared only after an edit to the file, and only once, because running a rule may
    rightly change the values in its module.
    """
    file = getattr(sys.modules.get(callers.name), "__file__", None) or ""
    edited = os.path.getmtime(file) if os.path.isfile(file) else 0
    occasion = _Comparison(callers.name, callers.loading, edited)
    due = edited > _STARTED and occasion not in _COMPARED
    if due and _digest(sys.modules[callers.name]) != callers.digest:
        raise ValueError(
            f"{file} was edited, and a worker holds another version of it than this program: "
            "restart the workers, and import the module afresh here"
        )
    _COMPARED.add(occasion)


def _digest(module: ModuleType) -> str:
    contents = vars(module).items()
    return digest({name: value for name, value in contents if not name.startswith("__")})
