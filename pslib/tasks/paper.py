"""The maze and the car as a `Task`. A subclass with rules of its own has to be stepped."""

from collections.abc import Container, Hashable
from typing import Any

from pslib import checks
from pslib.kernels.worlds import world_of
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.streams import Stream
from pslib.model.trials import MazeOrCar, own_members
from pslib.reachable import digest, same_value
from pslib.tasks import Task, Transition


class PaperTask(Task):
    record: MazeOrCar

    def __init__(self, task: MazeOrCar) -> None:
        own = own_members(task)
        self.record, self.n_actions, self.own_percept = task, task.n_actions, "percept" in own
        self.world, self.users_objects = (None, [task]) if own else (world_of(task), [])
        self._state: Any = None  # A subclass may have states of any type.

    @property
    def n_percepts(self) -> int:
        return self.record.n_percepts

    def begin(self, random: Stream, whole_states: bool) -> None:
        self._random, self._whole_states = random, whole_states
        self._unwritten = _own_attributes(self.record) if self.own_percept else {}
        self._first_digests = {name: digest([value]) for name, value in self._unwritten.items()}

    def reset(self) -> Hashable:
        self._state = self.record.reset(self._random)
        return self._percept()

    def step(self, action: int) -> Transition:
        self._state, arrived = self.record.step(self._state, action)
        return self._percept(), float(arrived), arrived, False

    def written(self) -> frozenset[str]:
        return frozenset(
            name
            for name, value in (_own_attributes(self.record) if self.own_percept else {}).items()
            if name not in self._unwritten or digest([value]) != self._first_digests[name]
        )

    def _percept(self) -> Hashable:
        if self._unwritten:  # An attribute may be set back before the trial is over.
            now = vars(self.record)
            self._unwritten = {k: v for k, v in self._unwritten.items() if now.get(k) is v}
        return self._state if self._whole_states else self.record.percept(self._state)


def checked_percept(task: MazeOrCar, state: Any, met: Container[Hashable]) -> Hashable:
    """The percept of a state, or an error if it is none. A subclass may have `met` a wall."""
    own = own_members(task)
    if "percept" in own or ("step" in own and isinstance(task, MountainCar)):
        return task.percept(state)  # Only the subclass can tell. Its car may leave the road.
    if isinstance(task, MountainCar):
        x, v = state
        x, v = checks.number("x", x, X_MIN, X_GOAL), checks.number("v", v, -V_MAX, V_MAX)
        return task.percept((x, v))
    row, column = state
    row = checks.whole("the row", row, 0, task.shape[0] - 1)
    column = checks.whole("the column", column, 0, task.shape[1] - 1)
    if task.rows[row][column] == "#" and task.percept((row, column)) not in met:
        raise ValueError("it is a wall")
    return task.percept((row, column))


def keeps_state(task: MazeOrCar, written: frozenset[str]) -> bool:
    """Whether its `percept` may read what its `step` wrote, and so needs the task being driven."""
    return bool(written) or {"percept", "step"} <= set(own_members(task))


def task_to_ask(driven: MazeOrCar, as_run: MazeOrCar, written: frozenset[str]) -> MazeOrCar:
    """The user's task, once it has been reset. An edit to what no trial writes is refused."""
    if driven is as_run or not all(hasattr(driven, name) for name in written):
        return as_run
    for name, value in _own_attributes(driven).items():
        if name not in written and not same_value(value, getattr(as_run, name, value)):
            raise ValueError(
                f"the task's {name} has changed since the run, so its percepts may have too: set "
                f"it back to {getattr(as_run, name)!r:.60}, or make a new task for each run"
            )
    return driven


def _own_attributes(task: MazeOrCar) -> dict[str, Any]:
    base = GridWorld if isinstance(task, GridWorld) else MountainCar
    return {name: value for name, value in vars(task).items() if not hasattr(base, name)}
