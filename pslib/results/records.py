"""Learners, tasks and actions as JSON data, and back. Nothing that a file names is imported."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from pslib.learners import BuiltIn, built_in, learner_classes, parameters
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.trials import MazeOrCar, own_members
from pslib.reachable import same_value
from pslib.results.files import Json, JsonObject
from pslib.tasks import TaskRecord


class SavedRule:
    """The name and the parameters of a user's rule, read from a file. It cannot be run."""

    __slots__ = "__dict__", "__name__"  # The name stays out of `vars`, which are the parameters.

    def __init__(self, name: str, values: dict[str, Any]) -> None:
        self.__name__ = str(name)
        vars(self).update(values)

    def __repr__(self) -> str:
        return f"{self.__name__}({', '.join(f'{k}={v!r}' for k, v in vars(self).items())})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SavedRule) and describe(self) == describe(other)

    def __hash__(self) -> int:
        return hash(self.__name__)


@dataclass(frozen=True)
class SavedTask:
    """A user's subclass of a maze or the car, read from a file. It cannot be run."""

    name: str
    base: MazeOrCar  # the same maze or car without the subclass
    own: list[str]  # the members that the subclass replaced
    values: dict[str, Any]  # of any further fields

    def __repr__(self) -> str:
        return f"{self.name}, a subclass of {self.base}"


RecordedTask = MazeOrCar | TaskRecord | SavedTask
"""What a result has as its task."""


def name_of(learner: object) -> str:
    """The name of a learner's class, also if only its record is left."""
    return learner.__name__ if isinstance(learner, SavedRule) else type(learner).__name__


def describe(setting: object) -> JsonObject:
    """The record of a learner or a task."""
    if isinstance(setting, MazeOrCar) and type(setting) not in (GridWorld, MountainCar):
        setting = _as_saved(setting)
    if isinstance(setting, SavedTask):
        further = {name: encode(value) for name, value in setting.values.items()}
        return {"class": setting.name, **asdict(setting.base), **further, "__own__": setting.own}
    if built_in(setting) or isinstance(setting, MazeOrCar | TaskRecord):
        return {"class": type(setting).__name__, **asdict(setting)}
    values = {name: encode(value) for name, value in parameters(setting).items()}
    return {"rule": name_of(setting), "parameters": values}


def rebuild_learner(record: JsonObject) -> BuiltIn | SavedRule:
    """The learner that `describe` made this record of."""
    if "rule" in record:
        return SavedRule(record["rule"], _decoded(record["parameters"]))
    values = dict(record)
    return learner_classes()[values.pop("class")](**values)


def rebuild_task(record: JsonObject) -> RecordedTask:
    """The task that `describe` made this record of."""
    values = dict(record)
    base = GridWorld if "rows" in values else MountainCar if "dynamics" in values else None
    name, own = str(values.pop("class")), values.pop("__own__", None)
    if base is None:
        return TaskRecord(**values)
    if name == base.__name__ and own is None:
        return base(**values)
    plain = base(**{field.name: values.pop(field.name) for field in fields(base)})
    if own is None:  # Before release 1.3.0, a file did not say which members were replaced.
        return SavedTask(name, plain, ["reset", "step", "percept"], values)
    return SavedTask(name, plain, own, _decoded(values))


def encode(value: object) -> Json:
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


def decode(data: Json) -> Any:
    """The value that `encode` made this data of."""
    if isinstance(data, list):
        return [decode(item) for item in data]
    if not isinstance(data, dict):
        return data
    if "tuple" in data:
        return tuple(decode(data["tuple"]))
    if "dict" in data:
        return dict(decode(data["dict"]))
    return np.array(data["array"], data["dtype"])


def is_storable(value: object) -> bool:
    """Whether a file gives it back as it is, and not only as text."""
    return same_value(decode(encode(value)), value)


def ascii_only(text: str) -> str:
    """Text that prints in any encoding."""
    plain = text.replace("×", "x").replace("±", "+/-")
    return plain.encode("ascii", "backslashreplace").decode()


def _as_saved(task: MazeOrCar) -> SavedTask:
    """All that a file can hold of a subclass."""
    base = GridWorld if isinstance(task, GridWorld) else MountainCar
    values = parameters(task)
    plain = base(**{field.name: values.pop(field.name) for field in fields(base)})
    if isinstance(plain, MountainCar) and plain.shape != task.shape:
        plain = replace(plain, bins=task.shape)  # The percepts follow the subclass's own shape.
    return SavedTask(type(task).__name__, plain, own_members(task), values)


def _decoded(values: JsonObject) -> dict[str, Any]:
    return {name: decode(value) for name, value in values.items()}
