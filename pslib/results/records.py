"""Learners, tasks and actions as JSON data, and back. Nothing that a file names is imported."""

from dataclasses import asdict
from typing import Any

import numpy as np

from pslib.learners import built_in, learner_classes, parameters
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.running.problems import GymTask

TASKS = {cls.__name__: cls for cls in (GridWorld, MountainCar, GymTask)}


class SavedRule:
    """The name and the parameters of a user's rule, read from a file. It cannot be run."""

    __slots__ = "__dict__", "__name__"

    def __init__(self, name: str, values: dict[str, Any]) -> None:
        self.__name__ = str(name)
        vars(self).update(values)

    def __repr__(self) -> str:
        return f"{self.__name__}({', '.join(f'{k}={v!r}' for k, v in vars(self).items())})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SavedRule) and describe(self) == describe(other)

    def __hash__(self) -> int:
        return hash(self.__name__)


def name_of(learner: Any) -> str:
    return learner.__name__ if isinstance(learner, SavedRule) else type(learner).__name__


def describe(setting: Any) -> dict[str, Any]:
    """A learner or a task."""
    if built_in(setting) or isinstance(setting, tuple(TASKS.values())):
        return {"class": type(setting).__name__, **asdict(setting)}
    values = {name: encode(value) for name, value in parameters(setting).items()}
    return {"rule": name_of(setting), "parameters": values}


def rebuild(description: dict[str, Any]) -> Any:
    if "rule" in description:
        values = {name: decode(value) for name, value in description["parameters"].items()}
        return SavedRule(description["rule"], values)
    classes, name = TASKS | learner_classes(), description.pop("class")
    if name not in classes:
        raise ValueError(f"unknown class {name!r}; a newer release may know it")
    return classes[name](**description)


def encode(value: Any) -> Any:
    """Numbers, text, arrays and containers of them come back as they were; the rest as text."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [encode(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": encode(list(value))}
    if isinstance(value, dict):
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return {"array": value.tolist(), "dtype": value.dtype.name}
    return repr(value)


def decode(data: Any) -> Any:
    if isinstance(data, list):
        return [decode(item) for item in data]
    if not isinstance(data, dict):
        return data
    if "tuple" in data:
        return tuple(decode(data["tuple"]))
    if "dict" in data:
        return dict(decode(data["dict"]))
    return np.array(data["array"], data["dtype"])


def ascii_only(text: str) -> str:
    """Text that prints in any encoding."""
    plain = text.replace("×", "x").replace("±", "+/-")
    return plain.encode("ascii", "backslashreplace").decode()
