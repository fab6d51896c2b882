"""A problem joins a task to the settings of a run, and makes a plan for each learner."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pslib.kernels.worlds import Table, World, world_of
from pslib.learners import Learner, built_in, own_rule
from pslib.tasks.percepts import Interface, Part, Space
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.trials import Task, own_members
from pslib.running.adapters import OpenAdapter, open_table, open_task
from pslib.running.runners import CompiledPlan, KernelPlan
from pslib.tasks.finite import FiniteTask, dead_ends, with_one_end
from pslib.running.jitted import JittedPlan, is_jitted
from pslib.running.plans import Plan
from pslib.running.settings import Settings
from pslib.running.stepped import SteppedPlan
from pslib.running.task_records import Described, FiniteRecord
from pslib.support.fingerprint import digest
from pslib.support.snapshots import Snapshots


class Problem:
    """The base of `TaskProblem`, of `FiniteProblem`, and of `gym.problem.GymProblem`.

    Attributes:
        task: what the results record as their task.
        settings: those of the run.
        given: the user's own task, if a policy must ask it about states.
        could_pay: for a warning, whether a table is known to have a reward above 0.
        one_instance: whether all agents step the same environment.
    """

    task: Task | Described
    settings: Settings
    given: Task | FiniteTask | None = None
    could_pay = False
    one_instance = False

    def plan(self, learner: Learner) -> Plan:
        """The quickest plan that runs this learner by the task's own rules."""
        raise NotImplementedError

    def on_copied_task(self, plans: list[Plan]) -> list[Plan] | None:
        """The same plans on one copy of the user's task as it is now, or None if that fails.

        Checks and replays run on such a copy, so that they leave the user's own task alone.
        """
        return plans

    def fingerprint(self) -> str:
        """A hash of whatever could change the results and is not in `task`, for checkpoints."""
        raise NotImplementedError


class TaskProblem(Problem):
    """A maze or the car. A subclass with rules of its own is stepped, since the kernel has ours.

    With a `factory`, each agent steps a new task from it, and `task` is the first that it made.
    """

    task: Task

    def __init__(
        self, task: Task, settings: Settings, factory: Callable[[], Task] | None = None
    ) -> None:
        self._original, self._factory, self.settings = task, factory, settings
        self._has_own_rules = bool(factory or own_members(task))
        self.task, self.given = self._copy(), None if factory else task

    def plan(self, learner: Learner) -> Plan:
        task, settings = self._original, self.settings
        jitted = own_rule(learner) and is_jitted(learner, task, settings.progress)
        if self._has_own_rules or not (jitted or built_in(learner)):
            return SteppedPlan(
                learner=learner,
                settings=settings,
                with_returns=False,
                users_code=True,
                open_adapter=partial(open_task, self._factory or task, learner),
            )
        return kernel_plan(learner, settings, world_of(task), task)

    def on_copied_task(self, plans: list[Plan]) -> list[Plan] | None:
        source = self._factory or self._copy()
        return [with_adapter(plan, partial(open_task, source, plan.learner)) for plan in plans]

    def fingerprint(self) -> str:
        task = self._original
        if self._has_own_rules:
            return digest((task, self._factory) if self._factory else task, type(task).__module__)
        # Any other subclass may still have changed the world, by its own `start` or `shape`.
        return "" if type(task) in (GridWorld, MountainCar) else digest(world_of(task))

    def _copy(self) -> Task:
        """Our own tasks cannot change, but a subclass with its own rules may keep a state."""
        return Snapshots().of_attributes(self._original) if self._has_own_rules else self._original


class FiniteInterface(Interface):
    """How an agent meets a `FiniteTask`."""

    def few_states(self) -> range:
        """All of its states, which are listed in its table anyway."""
        return self._axes[0]


class FiniteProblem(Problem):
    """A `FiniteTask`. Its plans hold only the table, in which the states are numbers."""

    def __init__(self, task: FiniteTask, settings: Settings) -> None:
        self.given, self.settings, table = task, settings, task._table
        states = Part([], shape=[], whole=True, low=[0], high=[table.n_states - 1])
        self._table, self._space = table, FiniteInterface([states], list(range(task.n_actions)))
        at_the_end, on_the_way = table.rewards[table.terminal], table.rewards[~table.terminal]
        # The kernel notices a reward only at the end of a trial.
        self.could_pay = bool((at_the_end > 0).any() and not (on_the_way > 0).any())
        by_steps = self.could_pay and not on_the_way.any() and bool(np.ptp(at_the_end) == 0)
        self.can_end = at_the_end.size > 0
        self._with_one_end, self._percepts = with_one_end(table)
        self.dead_ends = [task.states[self._percepts[row]] for row in dead_ends(self._with_one_end)]
        self.task = FiniteRecord(repr(task), compiled=True, by_steps=by_steps)

    def plan(self, learner: Learner) -> Plan:
        settings, space = self.settings, self._space
        if not own_rule(learner):
            return kernel_plan(learner, settings, self._with_one_end, space, self._percepts)
        if is_jitted(learner, space, settings.progress):
            return kernel_plan(learner, settings, self._table, space)
        return SteppedPlan(
            learner=learner,
            settings=settings,
            with_returns=True,
            users_code=True,
            open_adapter=partial(open_table, self._table, space),
        )

    def fingerprint(self) -> str:
        return digest(self._table)


def kernel_plan(
    learner: Learner,
    settings: Settings,
    world: World,
    space: Space,
    percepts: list[int] | None = None,
) -> Plan:
    """The plan for one of our learners, or for a rule that is known to be compiled."""
    kind: type[KernelPlan] = JittedPlan if own_rule(learner) else CompiledPlan
    return kind(
        learner=learner,
        settings=settings,
        with_returns=isinstance(world, Table),
        users_code=own_rule(learner),
        world=world,
        space=space,
        percepts=percepts,
    )


def with_adapter(plan: Plan, open_adapter: OpenAdapter) -> Plan:
    """A stepped plan with another task to step. A compiled plan has its own copy already."""
    return replace(plan, open_adapter=open_adapter) if isinstance(plan, SteppedPlan) else plan
