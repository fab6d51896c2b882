"""The one form in which `SteppedPlan` sees a task, and that form of each task of ours."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple, Protocol

from pslib.kernels.worlds import Table
from pslib.learners import Learner, uses_tiles
from pslib.tasks.percepts import Space
from pslib.model.streams import Stream
from pslib.model.trials import Task
from pslib.running.plans import Notes
from pslib.support.interfaces import Percept


class Transition(NamedTuple):
    """What came of an action."""

    percept: Percept
    reward: float
    terminated: bool  # whether the trial has ended by itself, as at a goal
    cut_off: bool  # whether the task's own time limit has ended it


class Adapter(Protocol):
    """A task as one agent meets it, over all its trials."""

    @property
    def space(self) -> Space:
        """What an agent must know about the actions and the percepts."""

    @property
    def layers(self) -> Sequence[object]:
        """The task's own objects, in which `independence` looks for random generators."""

    def reset(self) -> Percept:
        """Start a trial."""

    def step(self, action: int) -> Transition:
        """Carry out the action with this number."""

    def finish(self) -> Notes:
        """Return what was noticed about the task. This is called once, after the last trial."""


OpenAdapter = Callable[[Stream], AbstractContextManager[Adapter]]
"""Sets a task up for the agent that has this stream of random numbers, and tidies up after it."""


class TaskAdapter:
    """The `Adapter` for a maze or the car. With `whole_state`, the state stands for the percept."""

    def __init__(self, task: Task, whole_state: bool, random: Stream) -> None:
        self.space, self.layers = task, [task]
        self._whole_state, self._random = whole_state, random
        self._state: Any = None  # A subclass of a task may have states of any type.

    def reset(self) -> Percept:
        self._state = self.space.reset(self._random)
        return self._percept()

    def step(self, action: int) -> Transition:
        self._state, arrived = self.space.step(self._state, action)
        return Transition(self._percept(), float(arrived), arrived, False)

    def finish(self) -> Notes:
        return Notes()

    def _percept(self) -> Percept:
        return self._state if self._whole_state else self.space.percept(self._state)


@contextmanager
def open_task(
    source: Task | Callable[[], Task], learner: Learner, random: Stream
) -> Iterator[Adapter]:
    """With its first two arguments given, this is the `OpenAdapter` for a maze or the car."""
    task = source if isinstance(source, Task) else source()
    if not isinstance(task, Task):
        raise TypeError(f"the function made a maze or a car, and then a {type(task).__name__}")
    yield TaskAdapter(task, uses_tiles(learner, task), random)


class TableAdapter:
    """The `Adapter` for the table of a `FiniteTask`. It draws its numbers as the kernel does."""

    layers = ()

    def __init__(self, table: Table, space: Space, random: Stream) -> None:
        self.space, self._table, self._random = space, table, random
        self._state, self._rewarded = 0, False

    def reset(self) -> Percept:
        self._state = bisect(self._table.start_cumulative.data, self._random.random())
        return self._state

    def step(self, action: int) -> Transition:
        table, u = self._table, self._random.random()
        outcome = table.first.item(self._state, action)
        while table.cumulative.item(outcome) <= u:
            outcome += 1
        self._state, reward = table.successors.item(outcome), table.rewards.item(outcome)
        self._rewarded |= reward > 0
        return Transition(self._state, reward, table.terminal.item(outcome), False)

    def finish(self) -> Notes:
        return Notes(rewarded=self._rewarded)


@contextmanager
def open_table(table: Table, space: Space, random: Stream) -> Iterator[Adapter]:
    """With its first two arguments given, this is the `OpenAdapter` for a table."""
    yield TableAdapter(table, space, random)
