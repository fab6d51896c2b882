"""What a result knows of its task: whether it has returns, how it is scored and how it prints."""

from dataclasses import dataclass


class TaskRecord:
    """The base of all records. Its answers are those for a task with rewards of its own."""

    has_returns = True
    file_format = 1  # the oldest that can hold it
    time_limit: int | None  # the task's own cap on a trial's steps

    @property
    def scored_by(self) -> str:
        return "returns"

    def printed(self, how: str) -> str:
        """Its text in a summary. `how` says how it was run, for a record that does not know."""
        return repr(self)


@dataclass(frozen=True)
class GoalRecord(TaskRecord):
    """The answers for a maze or a car, which a result holds as it is. It pays 1 at the goal."""

    task: object
    has_returns, scored_by, time_limit = False, "steps", None

    def printed(self, how: str) -> str:
        return str(self.task).replace(" x ", " × ") + (how and f" ({how})")


@dataclass(frozen=True)
class GymTask(TaskRecord):
    """The record of a Gymnasium environment. It describes; it cannot be run."""

    name: str
    kwargs: str
    wrappers: list[str]
    time_limit: int | None
    bins: list[int]
    bounds: list[list[float]]
    compiled: bool

    def __repr__(self) -> str:
        return f"{self.name} ({'compiled' if self.compiled else 'stepped through Gymnasium'})"


@dataclass(frozen=True)
class FiniteRecord(TaskRecord):
    """The record of a `FiniteTask`."""

    name: str
    compiled: bool
    by_steps: bool  # whether every trial that ends earns the same, so that only steps tell much
    file_format, time_limit = 3, None

    @property
    def scored_by(self) -> str:
        return "steps" if self.by_steps else "returns"

    def __repr__(self) -> str:
        return f"{self.name} ({'compiled' if self.compiled else 'stepped in Python'})"


Described = GymTask | FiniteRecord
"""The records that a result holds in place of its task."""


def record_of(task: object) -> TaskRecord:
    """The record that answers for whatever a result has as its task."""
    return task if isinstance(task, TaskRecord) else GoalRecord(task)
