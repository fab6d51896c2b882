"""A rule of the user's own: a frozen dataclass with `agent(n_actions, seed)`."""

import inspect
import operator
from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import Any, Protocol

import numpy as np

from pslib.learners import own_compiled
from pslib.learners.learned import Learned
from pslib.model.rules import Floats
from pslib.model.streams import RandomSource
from pslib.model.trials import Agent
from pslib.reachable import jitclass_for
from pslib.tasks import Task


class Rule(Protocol):
    """A way to learn that the user has written. Its fields are what `sweep` can vary."""

    @property
    def agent(self) -> Callable[..., Agent]:
        """Takes `n_actions`, `seed` and perhaps `n_percepts`, and makes an untrained agent."""


class OwnAgent:
    """Stands between the user's agent and the task, so that a mistake is reported by name.

    Attributes:
        agent: what the rule's method `agent` returned.
        jitclass: its class if that is compiled, and otherwise None.
    """

    def __init__(self, rule: Rule, task: Task, random: RandomSource) -> None:
        self._name, self._task, self._n_actions = type(rule).__name__, task, task.n_actions
        seed, third = int(random.random() * 2**32), _parameter_for_n_percepts(rule.agent)
        if third is None:
            self.agent = rule.agent(task.n_actions, seed)
        elif third.kind is third.POSITIONAL_ONLY:
            self.agent = rule.agent(task.n_actions, seed, task.n_percepts)
        else:
            self.agent = rule.agent(task.n_actions, seed, **{third.name: task.n_percepts})
        # An agent that asks for `n_percepts` gets an environment's percepts as their numbers.
        self._number = task.interface.number if third and task.interface else None
        self._has_table = third is not None
        self.jitclass = jitclass_for(getattr(type(self.agent), "_numba_type_", None))
        if self.jitclass:
            own_compiled.prepare(self.jitclass)
        self._act = self._method("act", "percept")
        self.learn = self._method("learn", "reward")
        self.end_trial = self._method("end_trial")

    def act(self, percept: Hashable) -> int:
        """The agent's action, if it is one that the task has."""
        action = self._act(self._number(percept) if self._number else percept)
        try:
            if 0 <= (number := operator.index(action)) < self._n_actions:
                return number
        except TypeError:
            pass
        raise self.bad_action(action)

    def bad_action(self, action: object) -> ValueError:
        """The error to raise when `act` has returned something that is no action."""
        return ValueError(
            f"the agent of {self._name} chose the action {action!r}, but act must return a "
            f"whole number from 0 to {self._n_actions - 1}"
        )

    def probabilities(self, percept: Hashable) -> Floats:
        """The agent's probability for each action, if its answer has that form."""
        ask = self._method("probabilities", "percept")
        with own_compiled.errors_explained():
            answer = np.array(ask(self._number(percept) if self._number else percept), float)
        one_for_each = answer.shape == (self._n_actions,)
        if not (one_for_each and answer.min() >= 0 and abs(answer.sum() - 1) < 1e-5):
            raise ValueError(
                f"the agent of {self._name} gave the probabilities {answer} for the percept "
                f"{percept!r}, but they must be {self._n_actions} numbers from 0 that sum to 1"
            )
        return answer

    def learned(self, seen: list[Hashable]) -> Learned:
        """Its probabilities for the percepts that it has seen, and for all others if they are few.

        Where that leaves only the goal, in which no agent acts, the last row favours no action.
        Otherwise only the agent can tell what it does anywhere else, and that row has no numbers.
        """
        if self.jitclass:  # If `probabilities` is only now compiled, it must see the run's globals.
            method = self.jitclass.class_type.jit_methods.get("probabilities")
            if method is not None and not method.signatures:
                own_compiled.require_unchanged(self.jitclass)
        task = self._task
        listed = task.interface.few_states() if task.interface else range(task.n_percepts)
        rows = {percept: self.probabilities(percept) for percept in seen}
        rows |= {percept: self._if_never_met(percept) for percept in listed if percept not in rows}
        complete = not task.interface and (self._has_table or not task.own_percept)
        last_row = np.full(self._n_actions, 1 / self._n_actions if complete else np.nan)
        values, ask = np.array([*rows.values(), last_row]), None if complete else self._if_never_met
        return Learned(values, percepts=list(rows), ask=ask)

    def _if_never_met(self, percept: Hashable) -> Floats:
        """An agent that keeps a dict may have no entry for the percept, and so no preference."""
        try:
            return self.probabilities(percept)
        except KeyError:
            return np.full(self._n_actions, 1 / self._n_actions)

    def _method(self, name: str, parameter: str = "") -> Callable[..., Any]:
        """The agent's method of this name. `parameter` is for the error if it has none."""
        method = getattr(self.agent, name, None)
        if not callable(method):
            raise TypeError(
                f"{self._name}.agent returned a {type(self.agent).__name__}, which has no method "
                f"{name}({parameter})"
            )
        if self.jitclass:
            from pslib.kernels import own_loop

            return partial(own_loop.CALLS[name], self.agent)
        return method


def _parameter_for_n_percepts(agent: Callable[..., Agent]) -> inspect.Parameter | None:
    """The one called `n_percepts`, or a third parameter with no default, if there is any."""
    parameters = _cached(agent.__func__)[1:] if inspect.ismethod(agent) else _parameters_of(agent)
    for parameter in parameters[2:]:
        ordinary = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        if parameter.name == "n_percepts" or (ordinary and parameter.default is parameter.empty):
            return parameter
    return None


def _parameters_of(function: Callable[..., object]) -> list[inspect.Parameter]:
    return list(inspect.signature(function).parameters.values())


_cached = lru_cache(maxsize=64)(_parameters_of)  # Reading them takes longer than a short agent.
