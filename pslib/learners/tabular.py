"""What the plain agents of Q-learning, SARSA and policy iteration share."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from pslib.kernels.sampling import epsilon_greedy
from pslib.learners.learned import Learned
from pslib.model.rules import Floats
from pslib.model.streams import RandomSource


class Choice(NamedTuple):
    """An action, and the percept for which it was chosen."""

    percept: Hashable
    action: int


class TabularAgent:
    """Keeps a value for each percept and action, and learns from a step once it sees where it led.

    A subclass supplies `outlook` and `update`. `learner` is its dataclass of parameters.
    """

    last: Choice  # the latest step

    def __init__(self, learner: Any, n_actions: int, random: RandomSource) -> None:
        self.learner, self.random = learner, random
        self.untrained: list[float] = [getattr(learner, "initial", 0.0)] * n_actions
        self.values: dict[Hashable, list[float]] = defaultdict(self.untrained.copy)
        self.reward = 0.0  # for the latest step
        self.pending = False  # whether that step is still to be learned from
        self.step_cost = False  # whether each step counts as −1, in place of the task's reward

    def outlook(self, percept: Hashable) -> float:
        """The return that the agent expects from this percept on."""
        raise NotImplementedError

    def update(self, ahead: float) -> None:
        """Learn from the latest step, given the return that is expected after it."""
        raise NotImplementedError

    def act(self, percept: Hashable) -> int:
        """Learn from the step that led here, and choose the next action."""
        self.arrive(percept)
        self.last, self.pending = Choice(percept, self.choose(percept)), True
        return self.last.action

    def learn(self, reward: float) -> None:
        """Keep the reward until the next percept is known."""
        self.reward = -1.0 if self.step_cost else reward

    def arrive(self, percept: Hashable) -> None:
        """Learn from the step that led here. A trial that is cut off ends with this call too."""
        if self.pending:
            self.update(self.outlook(percept))
            self.pending = False

    def end_trial(self) -> None:
        """Learn from a step that ended the trial, after which there is nothing more to expect."""
        if self.pending:
            self.update(0.0)
            self.pending = False

    def choose(self, percept: Hashable) -> int:
        """The action for this percept: a random one with probability ε, or else a best one."""
        values = self.values[percept]
        return epsilon_greedy(values, len(values), self.learner.epsilon, self.random.random())

    def table(self, percepts: list[Hashable]) -> Floats:
        """A row of values for each of these percepts, and a last row for any other."""
        return np.array([*(self.values[percept] for percept in percepts), self.untrained])

    def learned(self, percepts: list[Hashable]) -> Learned:
        """What it has learned about the percepts that it has met."""
        return Learned(self.table(percepts), "greedy", self.learner.epsilon, percepts=percepts)
