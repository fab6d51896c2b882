"""The learners, side by side, and the wrapper around a rule of the user's own.

Each built-in learner is a frozen dataclass of parameters, with two implementations. Its
plain agent is for tasks that are stepped in Python, and comes from `new_agent`. Its memory is for
the compiled loop, and comes from `kernels.lanes.new_memory`. Either can be read out as a `Learned`,
from which a policy is made. `own` checks what a user's agent does, and `own_compiled` prepares one
that is a Numba jitclass.

Most learners have one file. PS has its parameters in `model.agent`, its plain agent in `ps_agent`,
and its two memories in `ps`.
"""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeGuard

from pslib.kernels.tiles import Tilings
from pslib.learners import averaging, ps  # noqa: F401  (Importing them registers their memories.)
from pslib.learners.averaging import AveragingAgent, AveragingPS
from pslib.learners.own import OwnAgent, Rule
from pslib.learners.policy_iteration import ActorCriticAgent, PolicyIteration
from pslib.learners.ps_agent import PSAgent
from pslib.learners.q_learning import QAgent, QLearning
from pslib.learners.sarsa import Sarsa, SarsaAgent
from pslib.learners.tabular import TabularAgent
from pslib.model.agent import PS
from pslib.model.mountaincar import MountainCar
from pslib.model.streams import RandomSource
from pslib.tasks import Task

BuiltIn = PS | AveragingPS | PolicyIteration | QLearning | Sarsa
Learner = BuiltIn | Rule
"""What `simulate` can run: one of our learners, or a rule of the user's own."""

PlainAgent = PSAgent | AveragingAgent | TabularAgent | OwnAgent

# For each built-in learner, what makes its plain agent from (learner, n_actions, random).
PLAIN_AGENTS: dict[type, Callable[..., PlainAgent]] = {
    PS: PSAgent,
    AveragingPS: AveragingPS.agent,
    PolicyIteration: ActorCriticAgent,
    QLearning: QAgent,
    Sarsa: SarsaAgent,
}


def learner_classes() -> dict[str, type]:
    """The built-in learners by name."""
    return {cls.__name__: cls for cls in PLAIN_AGENTS}


def built_in(learner: object) -> TypeGuard[BuiltIn]:
    """Whether it is one of our learners. A subclass of one counts as a rule of the user's."""
    return type(learner) in PLAIN_AGENTS


def check_learner(learner: object) -> None:
    """Raise a TypeError that says what is wrong, unless this can be run as a learner."""
    name, is_dataclass = type(learner).__name__, dataclasses.is_dataclass(learner)
    if isinstance(learner, type):
        raise TypeError(f"learner must be an instance: write {learner.__name__}()")
    if not (is_dataclass or hasattr(learner, "agent")):
        names = ", ".join(f"{name}(...)" for name in learner_classes())
        raise TypeError(
            f"learner must be one of {names}, or a frozen dataclass with a method "
            f"agent(n_actions, seed), not {learner!r}"
        )
    if not (built_in(learner) or callable(getattr(learner, "agent", None))):
        raise TypeError(f"the learner {name} has no method agent(n_actions, seed)")
    if not (is_dataclass and learner.__dataclass_params__.frozen):  # type: ignore[attr-defined]
        raise TypeError(f"the learner {name} must be a frozen dataclass: @dataclass(frozen=True)")


def uses_tiles(learner: Learner, task: Task) -> TypeGuard[Sarsa | AveragingPS]:
    """Whether the learner lays its own grids over the car's state, and so needs no percept."""
    if not isinstance(task.record, MountainCar):
        return False
    if type(learner) is Sarsa:
        return learner.tilings > 1 or not task.own_percept
    return type(learner) is AveragingPS and learner.tilings > 1


def new_agent(learner: Any, task: Task, random: RandomSource) -> PlainAgent:
    """An agent with no experience, to be stepped in Python. Ours take the kernel's steps."""
    if not built_in(learner):
        return OwnAgent(learner, task, random)
    if not uses_tiles(learner, task):
        agent = PLAIN_AGENTS[type(learner)](learner, task.n_actions, random)
    elif task.own_percept:
        raise ValueError(
            f"a learner with several tilings reads the car's (x, v) itself, and would ignore the "
            f"percept of {type(task.record).__name__}. With tilings=1, it learns from that percept"
        )
    else:
        kind: Any = SarsaAgent if isinstance(learner, Sarsa) else AveragingAgent
        tilings = Tilings(learner.tilings, learner.tiles, random)
        agent = kind(learner, task.n_actions, random, tilings)
    if isinstance(agent, QAgent | SarsaAgent):
        agent.step_cost = not task.has_returns
    return agent


def parameters(learner: object) -> dict[str, Any]:
    """The values that a learner was made with, by name."""
    if not dataclasses.is_dataclass(learner):
        return vars(learner)  # This is the record of a rule, read from a file.
    return {f.name: getattr(learner, f.name) for f in dataclasses.fields(learner) if f.init}
