"""The loop that joins a plain agent to a task."""

from typing import Any, NamedTuple

from pslib.model import rules
from pslib.model.agent import PS, PSAgent
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.streams import RandomSource, Stream

Task = GridWorld | MountainCar


class Trial(NamedTuple):
    states: list[Any]  # from the start to the end, so one more than the actions
    actions: list[int]
    arrived: bool


def play_trial(agent: PSAgent, task: Task, random: RandomSource, max_steps: int = 10**6) -> Trial:
    """Let the agent act and learn until it reaches the goal or the cap."""
    states: list[Any] = [task.reset(random)]
    actions: list[int] = []
    arrived = False
    while not arrived and len(actions) < max_steps:
        actions.append(agent.act(task.percept(states[-1])))
        state, arrived = task.step(states[-1], actions[-1])
        agent.learn(1.0 if arrived else 0.0)
        states.append(state)
    agent.end_trial()
    return Trial(states, actions, arrived)


def twin(learner: PS, task: Task, seed: int = 0, agent: int = 0) -> tuple[PSAgent, Stream]:
    """A plain agent, and its random numbers, that will repeat one agent of `simulate`."""
    stream = Stream(seed, agent)
    return PSAgent(learner, task.n_actions, seed=stream), stream


def follow_policy(policy: rules.Floats, task: Task, random: RandomSource, max_steps: int) -> Trial:
    """One trial without learning, under a (percepts × actions) table of probabilities."""
    states: list[Any] = [task.reset(random)]
    actions: list[int] = []
    arrived = False
    while not arrived and len(actions) < max_steps:
        actions.append(rules.choose(policy[task.percept(states[-1])], random.random()))
        state, arrived = task.step(states[-1], actions[-1])
        states.append(state)
    return Trial(states, actions, arrived)
