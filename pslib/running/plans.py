"""A plan says how to run any block of agents. Here are the plans that the kernel carries out."""

import math
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from pslib.kernels import compiler
from pslib.kernels.lanes import LANE_FIELDS, LANES, allocate
from pslib.kernels.loop import Job, new_memory, run_agents
from pslib.kernels.worlds import Table, World, world_of
from pslib.model.agent import PS
from pslib.model.streams import seed_key
from pslib.model.trials import Task
from pslib.running.progress import Progress

POLL = 0.05  # seconds between looks at the progress, and at Ctrl-C on systems that need it
THREAD_BYTES = 128_000_000  # in huge worlds, a thread uses fewer lanes to stay under this


class Block(NamedTuple):
    """The results of consecutive agents, with shape (agents, trials)."""

    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    returns: NDArray[np.float64]  # empty where the only reward is 1 at the goal

    @classmethod
    def zeros(cls, agents: int, trials: int, with_returns: bool) -> "Block":
        shape = agents, trials
        returns = np.zeros(shape if with_returns else (0, trials))
        return cls(np.zeros(shape, np.int64), np.zeros(shape, np.bool_), returns)


class Plan(Protocol):
    @property
    def trials(self) -> int: ...

    @property
    def with_returns(self) -> bool: ...

    def run(self, first_agent: int, agents: int, threads: int, progress: Progress) -> Block: ...


@dataclass(frozen=True)
class CompiledPlan:
    learner: Any
    world: World
    trials: int
    seed: int
    max_steps: int

    def __post_init__(self) -> None:
        new_memory(self.learner, self.world, 0)  # refuses a learner that cannot run here

    @property
    def with_returns(self) -> bool:
        return isinstance(self.world, Table)

    def run(self, first_agent: int, agents: int, threads: int, progress: Progress) -> Block:
        """Threads share the agents out among themselves while this one stays free for Ctrl-C."""
        block = Block.zeros(agents, self.trials, self.with_returns)
        job = self._job(first_agent, block)
        threads = min(threads, agents)
        width = min(LANES, math.ceil(agents / threads), self._lanes_that_fit())
        done = allocate((threads, 16), np.int64)  # rows far apart, so cores do not contend
        pool = ThreadPoolExecutor(threads, thread_name_prefix="pslib")
        try:
            pending = {pool.submit(self._work, job, width, counter) for counter in done}
            while pending:
                finished, pending = wait(pending, POLL, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                progress.show(int(done.sum()))
        finally:
            job.stop[0] = 1
            pool.shutdown(wait=False)
        progress.done += block.steps.size
        return block

    def _job(self, first_agent: int, block: Block) -> Job:
        next_row, stop = allocate((1,), np.int64), allocate((1,), np.int64)
        return Job(seed_key(self.seed), first_agent, self.max_steps, *block, next_row, stop)

    def _lanes_that_fit(self) -> int:
        return max(1, THREAD_BYTES // _size(new_memory(self.learner, self.world, 1)))

    def _work(self, job: Job, width: int, done: NDArray[np.int64]) -> Any:
        memory = new_memory(self.learner, self.world, width)
        compiler.call(run_agents, memory, self.world, job, allocate((1,), LANE_FIELDS), width, done)
        return memory


def _size(memory: Any) -> int:
    return sum(map(_size, memory)) if isinstance(memory, tuple) else getattr(memory, "nbytes", 0)


def learned_policy(
    learner: PS, task: Task, trials: int, agent: int = 0, seed: int = 0, max_steps: int = 10**6
) -> NDArray[np.float64]:
    """The (percepts × actions) probabilities of one agent of `simulate` after some trials."""
    plan = CompiledPlan(learner, world_of(task), trials, seed, max_steps)
    block = Block.zeros(1, trials, with_returns=False)
    memory = plan._work(plan._job(agent, block), 1, np.zeros(1, np.int64))
    return memory.policy(task.n_actions, int(block.steps.sum()))[: task.n_percepts]
