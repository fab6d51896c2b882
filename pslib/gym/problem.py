"""A Gymnasium environment as a problem: compiled if it is a plain table, otherwise stepped."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import gymnasium

from pslib.tasks.gym import interface_of, open_environment
from pslib.gym.sources import Source, copy_of, factory_for, has_no_users_code, opened
from pslib.tasks.gym_tables import could_pay, dynamics_of, for_checkpoints, table_of
from pslib.gym.wrappers import BOOKKEEPING, Env, layers, time_limit
from pslib.kernels.worlds import Table
from pslib.learners import Learner, built_in, new_agent, own_rule
from pslib.learners.learned import Learned
from pslib.tasks.percepts import Interface
from pslib.model.streams import Stream
from pslib.running.jitted import is_jitted
from pslib.running.plans import Block, Plan
from pslib.running.problems import Problem, kernel_plan, with_adapter
from pslib.running.progress import Progress
from pslib.running.seeds import generators_borrowed, generators_seeded
from pslib.running.settings import Settings
from pslib.running.stepped import SteppedPlan
from pslib.running.task_records import GymTask
from pslib.support.fingerprint import digest


class GymProblem(Problem):
    """`given` is an id, an instance or a factory. One environment is opened to look at it.

    `made` is what a factory returned, if it has been called for that purpose already.
    """

    task: GymTask

    def __init__(self, given: str | Source, settings: Settings, made: Any = None) -> None:
        self.settings, self._no_users_code = settings, has_no_users_code(given)
        with generators_borrowed(needed=not self._no_users_code):
            self._source = factory_for(given) if isinstance(given, str) else given
        with (
            generators_seeded(settings.seed, 0, not self._no_users_code),
            opened(self._source if made is None else lambda: made) as env,
        ):
            dynamics = dynamics_of(env)
            self._interface, self._table = interface_of(env, settings), table_of(dynamics)
            self._classes = [type(layer) for layer in layers(env)]
            self.task = _record_of(env, self._interface, compiled=self._table is not None)
            self.could_pay, self.one_instance = could_pay(env), env is given
        self._agents_share_table = self._table is not None and self.one_instance
        if self._table and self._no_users_code and not self.one_instance:
            # Gymnasium's tables are the same every time, except for a lake that is given no map.
            with opened(self._source) as again:
                self._agents_share_table = dynamics_of(again) == dynamics

    def plan(self, learner: Learner) -> Plan:
        settings = self.settings
        compiled = not own_rule(learner) or is_jitted(learner, self._interface, settings.progress)
        if compiled and self._table and self._agents_share_table:
            return _table_plan(
                learner, settings, self._table, self._interface, self.task.time_limit
            )
        if compiled and self._table:
            return TablesPlan(
                learner=learner,
                settings=settings,
                with_returns=True,
                users_code=True,
                factory=self._source,
            )
        if built_in(learner):
            new_agent(learner, self._interface, Stream(0))  # This refuses what cannot run here.
        return SteppedPlan(
            learner=learner,
            settings=settings,
            with_returns=True,
            users_code=own_rule(learner) or not self._no_users_code,
            open_adapter=partial(open_environment, self._source, settings),
        )

    def on_copied_task(self, plans: list[Plan]) -> list[Plan] | None:
        if not isinstance(self._source, gymnasium.Env) or all(plan.compiled for plan in plans):
            return plans
        with generators_borrowed(needed=plans[0].users_code):
            copy = copy_of(self._source)
        if copy is None:
            return None
        open_copy = partial(open_environment, copy, self.settings)
        return [with_adapter(plan, open_copy) for plan in plans]

    def fingerprint(self) -> str:
        """A hash of the table, of an instance's code and attributes, or of a factory's code."""
        package, table = self._classes[-1].__module__, for_checkpoints(self._table)
        if self._agents_share_table:
            return digest(table, package)
        copy = copy_of(self._source) if isinstance(self._source, gymnasium.Env) else None
        if copy is None:
            return digest((table, self._classes, self._source), package)
        with open_environment(copy, self.settings, Stream(0)) as adapter:
            adapter.reset()  # This makes the copy forget where its last trial ended.
        ignored = {"env": None, "_cached_spec": None}
        relevant = [layer for layer in adapter.layers if type(layer) not in BOOKKEEPING]
        return digest([(type(layer), vars(layer) | ignored) for layer in relevant], package)


def _record_of(env: Env, interface: Interface, compiled: bool) -> GymTask:
    """What a result says about this environment."""
    *wrappers, core = layers(env)
    cuts = [cut for part in interface.parts for cut in part.cuts]
    return GymTask(
        name=core.spec.id if core.spec else type(core).__name__,
        kwargs=repr(core.spec.kwargs if core.spec else {}),
        wrappers=[type(wrapper).__name__ for wrapper in wrappers],
        time_limit=time_limit(env),
        bins=[cut.bins for cut in cuts],
        bounds=[[cut.low for cut in cuts], [cut.high for cut in cuts]] if cuts else [],
        compiled=compiled,
    )


def _table_plan(
    learner: Learner, settings: Settings, table: Table, interface: Interface, limit: int | None
) -> Plan:
    """The kernel's plan for one table. It treats the environment's time limit as a cap."""
    cap = min(settings.max_steps, limit or settings.max_steps)
    return kernel_plan(learner, replace(settings, max_steps=cap), table, interface)


class _Group(NamedTuple):
    """Consecutive agents whose tables are equal, and the plan that runs them together."""

    agents: range
    plan: Plan


@dataclass(frozen=True, kw_only=True)
class TablesPlan(Plan):
    """For a factory of tables, which may give each agent another one."""

    factory: Source

    def run(self, agents: range, threads: int, progress: Progress) -> Block:
        block = self.new_block(len(agents))
        for group in self._groups(agents):
            part = group.plan.run(group.agents, threads, progress)
            # The factory might never make this table again, so its plan is kept for the readout.
            part.read_first = part.read_first or partial(
                _learned_again, group.plan, group.agents.start
            )
            block.insert(group.agents.start - agents.start, part)
        return block

    def run_one(self, agent: int, trials: int | None = None) -> Block:
        (group,) = self._groups(range(agent, agent + 1))
        return group.plan.run_one(agent, trials)

    def _groups(self, agents: range) -> Iterator[_Group]:
        """Call the factory once for each agent, and group the agents by what it made."""
        start, plan, previous = agents.start, None, None
        for number in agents:
            with generators_seeded(self.settings.seed, number), opened(self.factory) as env:
                dynamics = dynamics_of(env)
                if plan and dynamics == previous:
                    continue
                next_plan, previous = self._plan_for(env, table_of(dynamics)), dynamics
            if plan:
                yield _Group(range(start, number), plan)
            start, plan = number, next_plan
        if plan:
            yield _Group(range(start, agents.stop), plan)

    def _plan_for(self, env: Env, table: Table | None) -> Plan:
        if table is None:
            raise ValueError("the factory made a plain table, and then something else")
        interface = interface_of(env, self.settings)
        return _table_plan(self.learner, self.settings, table, interface, time_limit(env))


def _learned_again(plan: Plan, agent: int) -> Learned:
    """Run one agent of a plan alone, and read it out."""
    readout = plan.run_one(agent).read_first
    assert readout, "an agent that runs alone is always kept"
    return readout()
