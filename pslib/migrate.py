"""Opening the pickles of releases 1.0.0 to 1.5.0, whose classes have since moved or changed."""

import os
import pickle
from importlib import import_module
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from pslib.kernels.worlds import Table
from pslib.learners.learned import Learned
from pslib.learners.ps_agent import PSAgent, Trail
from pslib.tasks import TaskRecord
from pslib.tasks.percepts import Cut, Interface, Part

# The module that now has each class. Some of them have had several homes.
_HOMES = {
    **dict.fromkeys(import_module("pslib").__all__, "pslib"),
    **dict.fromkeys(["Cut", "Interface", "Part"], "pslib.tasks.percepts"),
    **dict.fromkeys(["GridWorldEnv", "MountainCarEnv"], "pslib.tasks.envs"),
    "Learned": "pslib.learners.learned",
    "Stream": "pslib.model.streams",
    "Trail": "pslib.learners.ps_agent",
}


class _OldTable(tuple[Any, ...]):
    """The kernel's table from before it had percepts, when each state was its own."""

    def __new__(cls, n_states: int, *arrays: Any) -> Any:
        return Table._make([n_states, *arrays, np.arange(n_states, dtype=np.uint32)])


_REPLACED = {
    "GymTask": TaskRecord,
    "FiniteRecord": TaskRecord,
    "FiniteInterface": Interface,
    "Table": _OldTable,
    "_Action": SimpleNamespace,  # Its agent throws it away.
}


def load_pickle(path: str | os.PathLike[str]) -> Any:
    """Read a pickle that was written with a release from 1.0.0 to 1.5.0.

    Like any pickle it can run code, so open only those that you trust. Then keep the results
    with their method `save`.
    """
    with open(path, "rb") as file:
        return _Unpickler(file).load()


class _Unpickler(pickle._Unpickler):  # Only the one written in Python lets us edit a state.
    def find_class(self, module: str, name: str) -> Any:
        if module.startswith("pslib.") and name in _REPLACED:
            return _REPLACED[name]
        if module.startswith("pslib.") and name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        return super().find_class(module, name)

    def load_build(self) -> None:
        """Give an object its attributes, once they are brought up to date."""
        instance, state = self.stack[-2:]  # type: ignore[attr-defined]
        _update(instance, state)
        super().load_build()  # type: ignore[misc]

    dispatch: ClassVar[Any] = pickle._Unpickler.dispatch | {pickle.BUILD[0]: load_build}


def _update(instance: Any, state: Any) -> None:
    """Turn the attributes that an earlier release gave this object into today's."""
    if isinstance(instance, PSAgent) and "_trail" not in state:  # It kept each edge's glow.
        PSAgent.__init__(instance, state["learner"], len(state.pop("_actions")))
        state.update(_n_edges=len(state["_h"]), _trail=Trail(instance.learner.eta, state["_glow"]))
    elif isinstance(instance, TaskRecord):
        state.update(vars(TaskRecord(**state)))
    elif isinstance(instance, Learned) and state.get("states"):
        state["states"] = {each: percept for percept, each in enumerate(state["states"])}
    elif isinstance(instance, Part):
        state["cuts"] = [Cut(*cut) for cut in state["cuts"]]
    elif isinstance(instance, Interface) and "strays" in state:
        state["out_of_bounds"] = state.pop("strays")
    elif type(instance).__name__ == "EnvSpec" and str(state["entry_point"]).startswith("pslib."):
        name = state["entry_point"].partition(":")[2]
        state["entry_point"] = f"{_HOMES[name]}:{name}"
