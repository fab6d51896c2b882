"""A Gymnasium environment as a task: compiled if it is a plain table, otherwise stepped."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import gymnasium
import numpy as np
from gymnasium.wrappers import TimeLimit

from pslib.gym.spaces import Percepts, list_actions
from pslib.gym.tables import layers, table_of
from pslib.model.agent import PS, PSAgent
from pslib.model.streams import Stream
from pslib.results.runs import GymTask
from pslib.running.plans import Block, CompiledPlan, Plan
from pslib.running.progress import Progress

_OWN_ENV = threading.RLock()  # threads that are given one instance must take turns with it


@contextmanager
def opened(source: Any) -> Iterator[Any]:
    """The user's own environment, left open; or a new one from an id or factory, closed after."""
    if isinstance(source, gymnasium.Env):
        with _OWN_ENV:
            yield source
        return
    env = source
    if isinstance(source, str):
        try:
            env = gymnasium.make(source)
        except gymnasium.error.Error as error:
            raise ValueError(f"task {source!r} is no usable Gymnasium id: {error}") from error
    elif callable(source):
        env = source()
    if not isinstance(env, gymnasium.Env):
        raise TypeError(f"task must be, or return, one gymnasium.Env, not {type(env).__name__}")
    try:
        yield env
    finally:
        env.close()


class GymProblem:
    def __init__(self, source: Any, bins: Any, bounds: Any) -> None:
        self._source = source
        with opened(source) as env:
            self._actions = list_actions(env.action_space)
            self._percepts = Percepts(env.observation_space, bins, bounds)
            self._table = table_of(env)
            *wrappers, core = layers(env)
        limits = [w._max_episode_steps for w in wrappers if isinstance(w, TimeLimit)]
        self.task = GymTask(
            name=core.spec.id if core.spec else type(core).__name__,
            kwargs=repr(core.spec.kwargs if core.spec else {}),
            wrappers=[type(wrapper).__name__ for wrapper in wrappers],
            time_limit=int(min(limits)) if limits else None,
            bins=self._percepts.bins,
            bounds=self._percepts.bounds,
            compiled=self._table is not None,
        )

    def plan(self, learner: Any, trials: int, seed: int, max_steps: int) -> Plan:
        if self._table is not None:
            cap = min(max_steps, self.task.time_limit or max_steps)
            return CompiledPlan(learner, self._table, trials, seed, cap)
        if not isinstance(learner, PS):
            raise TypeError(
                f"{type(learner).__name__} runs on mazes, the car, and unwrapped FrozenLake, "
                f"CliffWalking and Taxi. On {self.task.name} the learner must be PS"
            )
        spaces = self._percepts, self._actions
        return SteppedPlan(learner, self._source, *spaces, trials, seed, max_steps)

    def fingerprint(self) -> str:
        """The table; or else the full recipe and, to notice later edits, a sample of behaviour."""
        if self._table is not None:
            return hashlib.sha256(b"".join(np.array(a).tobytes() for a in self._table)).hexdigest()
        with opened(self._source) as env:
            try:
                recipe = env.spec.to_json()
                if any(wrapper.kwargs is None for wrapper in env.spec.additional_wrappers):
                    raise ValueError("a wrapper does not record its arguments")
            except (AttributeError, TypeError, ValueError) as error:
                raise ValueError(
                    "checkpoint needs an environment that can be recognised again: one from "
                    "gymnasium.make, whose arguments and wrappers are plain recorded values"
                ) from error
            digest, random = hashlib.sha256(recipe.encode()), Stream(0)
            env.reset(seed=0)
            for _ in range(1000):
                outcome = env.step(self._actions[int(random.random() * len(self._actions))])[:4]
                digest.update(repr(outcome).encode())
                if outcome[2] or outcome[3]:
                    env.reset()
        return digest.hexdigest()


@dataclass(frozen=True)
class SteppedPlan:
    """Plain agents, one after another, through the environment's own `step`."""

    learner: PS
    source: Any
    percepts: Percepts
    actions: list[Any]
    trials: int
    seed: int
    max_steps: int
    with_returns: bool = True

    def run(self, first_agent: int, agents: int, threads: int, progress: Progress) -> Block:
        block = Block.zeros(agents, self.trials, with_returns=True)
        for row in range(agents):
            stream = Stream(self.seed, first_agent + row)
            agent = PSAgent(self.learner, len(self.actions), seed=stream)
            env_seed = int(stream.random() * 2**53)
            with opened(self.source) as env:
                for trial in range(self.trials):
                    outcome = self._episode(agent, env, None if trial else env_seed)
                    for array, value in zip(block, outcome, strict=True):
                        array[row, trial] = value
                    progress.done += 1
                    progress.show()
        return block

    def _episode(self, agent: PSAgent, env: Any, seed: int | None) -> tuple[int, bool, float]:
        observation, _ = env.reset(seed=seed)
        steps, total, terminated, truncated = 0, 0.0, False, False
        while not (terminated or truncated or steps == self.max_steps):
            action = self.actions[agent.act(self.percepts(observation))]
            observation, reward, terminated, truncated, _ = env.step(action)
            agent.learn(float(reward))
            steps, total = steps + 1, total + float(reward)
        agent.end_trial()
        return steps, not terminated, total
