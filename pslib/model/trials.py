"""The loop that joins a plain agent to a task."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, SupportsIndex

from pslib.model import rules
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.streams import RandomSource

MazeOrCar = GridWorld | MountainCar
"""One of the paper's two tasks, or a user's subclass of one."""


class Agent(Protocol):
    """One learner's memory. For `Run.policy`, it also needs `probabilities(percept)`."""

    def act(self, percept: Any, /) -> SupportsIndex:
        """Choose an action, numbered from 0. The task decides what type the percept has."""

    def learn(self, reward: float, /) -> object:
        """Take the reward for the last action. This is called after every step, even with 0."""

    def end_trial(self) -> object:
        """Take note that the trial is over, whether it ended by itself or was cut off."""


def own_members(task: MazeOrCar) -> list[str]:
    """The names of those parts of the task's rules that a subclass has replaced."""
    base = GridWorld if isinstance(task, GridWorld) else MountainCar
    return [
        name
        for name in ("reset", "step", "percept", "n_actions", "n_percepts")
        if name in vars(task) or getattr(type(task), name) is not getattr(base, name)
    ]


class Trial(NamedTuple):
    states: list[Any]  # from the start to the end, so one more than the actions
    actions: list[int]
    arrived: bool


def play_trial(
    agent: Agent, task: MazeOrCar, random: RandomSource, max_steps: int = 10**6
) -> Trial:
    """Let the agent act and learn until it reaches the goal or the cap."""
    states: list[Any] = [task.reset(random)]
    actions: list[int] = []
    arrived = False
    while not arrived and len(actions) < max_steps:
        actions.append(int(agent.act(task.percept(states[-1]))))
        state, arrived = task.step(states[-1], actions[-1])
        agent.learn(1.0 if arrived else 0.0)
        states.append(state)
    agent.end_trial()
    return Trial(states, actions, arrived)


def follow_policy(
    probabilities: Callable[[Any], rules.Floats],
    task: MazeOrCar,
    random: RandomSource,
    max_steps: int,
) -> Trial:
    """One trial without learning, by the probabilities of the actions in each state."""
    states: list[Any] = [task.reset(random)]
    actions: list[int] = []
    arrived = False
    while not arrived and len(actions) < max_steps:
        actions.append(rules.choose(probabilities(states[-1]), random.random()))
        state, arrived = task.step(states[-1], actions[-1])
        states.append(state)
    return Trial(states, actions, arrived)
