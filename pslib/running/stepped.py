"""The plan that steps plain agents, one after another, in ordinary Python."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Self

import numpy as np

from pslib.learners import new_agent
from pslib.learners.tabular import TabularAgent
from pslib.model.learned import Learned
from pslib.model.percepts import Interface
from pslib.model.streams import Stream
from pslib.model.trials import Task
from pslib.running.plans import Block, Plan
from pslib.running.progress import Progress


class Stage:
    """A task as one agent meets it, with percepts and numbered actions."""

    n_actions: int
    n_percepts = 0  # if they are numbered from 0, and few enough to list
    interface: Interface | None = None
    blinded = False

    def reset(self) -> Hashable:
        raise NotImplementedError

    def step(self, action: int) -> tuple[Hashable, float, bool, bool]:
        """The next percept, the reward, and whether the trial has terminated or is cut off."""
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        pass


class TaskStage(Stage):
    def __init__(self, task: Task, random: Stream) -> None:
        self._task: Any = task
        self._random, self.n_actions, self.n_percepts = random, task.n_actions, task.n_percepts

    def reset(self) -> Hashable:
        self._state = self._task.reset(self._random)
        return self._task.percept(self._state)

    def step(self, action: int) -> tuple[Hashable, float, bool, bool]:
        self._state, arrived = self._task.step(self._state, action)
        return self._task.percept(self._state), float(arrived), arrived, False


@dataclass(frozen=True)
class SteppedPlan(Plan):
    new_stage: Callable[[Stream], Stage]
    returns_vary: bool

    @property
    def with_returns(self) -> bool:
        return self.returns_vary

    def run(self, agents: range, threads: int, progress: Progress) -> Block:
        block = self.new_block(len(agents))
        for row, number in enumerate(agents):
            random = Stream(self.settings.seed, number)
            seen: dict[Hashable, None] = {}  # a set that keeps its order
            with self.new_stage(random) as stage:
                agent = new_agent(self.learner, stage.n_actions, random)
                for trial in range(self.settings.trials):
                    *outcome, rewarded = self._trial(agent, stage, seen)
                    for array, value in zip(block.arrays, outcome, strict=True):
                        if array.size:
                            array[row, trial] = value
                    block.rewarded |= rewarded
                    progress.done += 1
                    progress.show()
            block.blinded += stage.blinded
            if row == 0:
                percepts = seen | dict.fromkeys(range(stage.n_percepts))
                read = partial(self._learned, agent, percepts, stage.n_actions, stage.interface)
                block.first = cache(read)
        return block

    def _trial(self, agent: Any, stage: Stage, seen: Any) -> tuple[int, bool, float, bool]:
        percept, cap = stage.reset(), self.settings.max_steps
        steps, total, rewarded, terminated, cut_off = 0, 0.0, False, False, False
        while not (terminated or cut_off or steps == cap):
            seen[percept] = None
            percept, reward, terminated, cut_off = stage.step(agent.act(percept))
            agent.learn(reward)
            steps, total, rewarded = steps + 1, total + reward, rewarded or reward > 0
        if not terminated and isinstance(agent, TabularAgent):
            agent.arrive(percept)
        agent.end_trial()
        return steps, not terminated, total, rewarded

    def _learned(
        self, agent: Any, asked: Iterable[Hashable], n_actions: int, interface: Interface | None
    ) -> Learned:
        percepts = list(asked)
        if isinstance(agent, TabularAgent):
            return replace(agent.learned(percepts), interface=interface)
        untrained = new_agent(self.learner, n_actions, Stream(0)).probabilities(percepts[0])
        values = np.array([*map(agent.probabilities, percepts), untrained])
        return Learned(values, percepts=percepts, interface=interface)
