"""The learners, side by side, and the wrapper around a rule of the user's own.

Each built-in learner is a frozen dataclass of parameters, with two implementations. Its
plain agent is for tasks that are stepped in Python, and comes from `new_agent`. Its memory is for
the compiled loop, and comes from `kernels.lanes.new_memory`. Either can be read out as a `Learned`,
from which a policy is made. `own` checks what a user's agent does, and `own_compiled` prepares one
that is a Numba jitclass. `percepts` turns an environment's observations into percepts.

Most learners have one file. PS has its parameters in `model.agent`, its plain agent in `ps_agent`,
and its two memories in `ps` and `ps_goal`.
"""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeGuard

from pslib.learners import averaging, ps  # noqa: F401  (Importing them registers their memories.)
from pslib.learners.averaging import AveragingAgent, AveragingPS
from pslib.learners.own import OwnAgent, check_rule
from pslib.tasks.percepts import Space
from pslib.learners.policy_iteration import ActorCriticAgent, PolicyIteration
from pslib.learners.ps_agent import PSAgent
from pslib.learners.q_learning import QAgent, QLearning
from pslib.learners.sarsa import Sarsa, SarsaAgent
from pslib.learners.tabular import TabularAgent
from pslib.learners.tilings import Tilings
from pslib.model.agent import PS
from pslib.model.mountaincar import MountainCar
from pslib.model.streams import RandomSource
from pslib.model.trials import Task, own_members
from pslib.support.interfaces import Rule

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


def own_rule(learner: Learner) -> TypeGuard[Rule]:
    """Whether a learner that has passed `check_learner` is a rule of the user's."""
    return not built_in(learner)


def check_learner(learner: object) -> None:
    """Raise a TypeError that says what is wrong, unless this can be run as a learner."""
    if isinstance(learner, type):
        raise TypeError(f"learner must be an instance: write {learner.__name__}()")
    if not (dataclasses.is_dataclass(learner) or hasattr(learner, "agent")):
        names = ", ".join(f"{name}(...)" for name in learner_classes())
        raise TypeError(
            f"learner must be one of {names}, or a frozen dataclass with a method "
            f"agent(n_actions, seed), not {learner!r}"
        )
    if not built_in(learner):
        check_rule(learner)


def uses_tiles(learner: Learner, space: Space) -> TypeGuard[Sarsa | AveragingPS]:
    """Whether the learner lays its own grids over the car's state, and so needs no percept."""
    if not isinstance(space, MountainCar):
        return False
    if type(learner) is Sarsa:
        return learner.tilings > 1 or "percept" not in own_members(space)
    return type(learner) is AveragingPS and learner.tilings > 1


def new_agent(learner: Learner, space: Space, random: RandomSource) -> PlainAgent:
    """An agent with no experience, to be stepped in Python. Ours take the kernel's steps."""
    if own_rule(learner):
        return OwnAgent(learner, space, random)
    agent: PlainAgent
    if uses_tiles(learner, space):
        tilings = Tilings(learner.tilings, learner.tiles, random)
        if isinstance(learner, Sarsa):
            agent = SarsaAgent(learner, space.n_actions, random, tilings)
        else:
            agent = AveragingAgent(learner, space.n_actions, random, tilings)
    else:
        agent = PLAIN_AGENTS[type(learner)](learner, space.n_actions, random)
    if isinstance(agent, QAgent | SarsaAgent):
        agent.step_cost = isinstance(space, Task)
    return agent


def parameters(learner: object) -> dict[str, Any]:
    """The values that a learner was made with, by name."""
    if not dataclasses.is_dataclass(learner):
        return vars(learner)  # This is the record of a rule, read from a file.
    return {f.name: getattr(learner, f.name) for f in dataclasses.fields(learner) if f.init}


def with_values(learner: Any, values: dict[str, Any]) -> Learner:
    """A learner like this one, but with other values for some of its parameters."""
    return dataclasses.replace(learner, **values)
