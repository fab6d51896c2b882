"""The plan for our own learners, which the kernel carries out on threads."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pslib.kernels.lanes import LANE_FIELDS, LANES, Memory, allocate, new_memory
from pslib.kernels.worlds import World
from pslib.learners.learned import Learned
from pslib.tasks.percepts import Interface, Space
from pslib.learners.ps import general_memory
from pslib.model.agent import PS
from pslib.model.streams import seed_key
from pslib.running.plans import Block, Plan
from pslib.running.progress import POLL, Progress

if TYPE_CHECKING:
    from pslib.kernels.loop import Job

THREAD_BYTES = 128_000_000  # In huge worlds, a thread uses fewer lanes to stay under this.

TrialCount = NDArray[np.int64]  # One thread counts its finished trials in the first cell.


@dataclass(frozen=True, kw_only=True)
class KernelPlan(Plan):
    """What the plans for compiled loops share: the task as the kernel sees it, and the threads."""

    world: World
    space: Space
    percepts: list[int] | None = None  # that of each state but the last, if they are renumbered

    def job(self, first_agent: int, block: Block) -> "Job":
        """What the threads share while they fill this block."""
        from pslib.kernels.loop import Job

        return Job(
            key=seed_key(self.settings.seed),
            first_agent=first_agent,
            max_steps=self.settings.max_steps,
            steps=block.outcomes.steps,
            truncated=block.outcomes.truncated,
            returns=block.outcomes.returns,
            rewarded=allocate((1,), np.int64),
            next_row=allocate((1,), np.int64),
            stop=allocate((1,), np.int64),
        )

    @staticmethod
    def _on_threads(
        work: Callable[[TrialCount], None], job: "Job", threads: int, progress: Progress
    ) -> None:
        """Call `work` on each of some new threads, while this one stays free for Ctrl-C."""
        done = allocate((threads, 16), np.int64)  # The rows lie far apart, so cores do not contend.
        pool = ThreadPoolExecutor(threads, thread_name_prefix="pslib")
        try:
            # A thread needs the caller's context, which holds the lock of `seeds`.
            pending = {pool.submit(copy_context().run, work, counter) for counter in done}
            while pending:
                finished, pending = wait(pending, POLL, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                progress.show(int(done.sum()))
        finally:
            job.stop[0] = 1
            pool.shutdown(wait=False)
        progress.done += job.steps.size


@dataclass(frozen=True, kw_only=True)
class CompiledPlan(KernelPlan):
    """Each thread steps several agents side by side, and takes new ones until none is left."""

    to_be_read: bool = False  # whether it runs one agent, and keeps that agent's memory

    def working_bytes(self, threads: int) -> int:
        agents = self.settings.agents
        per_thread = self._width(agents, threads) * self._lane_bytes() + LANE_FIELDS.itemsize
        return min(threads, agents) * per_thread

    def run(self, agents: range, threads: int, progress: Progress) -> Block:
        block, threads = self.new_block(len(agents)), min(threads, len(agents))
        job = self.job(agents.start, block)
        job.stop[0] = self.settings.trials == 0  # The loop then only makes the agent.
        work = partial(self._work, job, block, self._width(len(agents), threads))
        self._on_threads(work, job, threads, progress)
        block.notes.rewarded = bool(job.rewarded[0])
        return block

    def run_one(self, agent: int, trials: int | None = None) -> Block:
        return Plan.run_one(replace(self, to_be_read=True), agent, trials)

    def _work(self, job: "Job", block: Block, width: int, done: TrialCount) -> None:
        """One thread's share of the job, with `width` agents at a time."""
        from pslib.kernels import compiler, loop

        memory, record = self._new_memory(width), allocate((1,), LANE_FIELDS)
        compiler.call(loop.run_agents, memory, self.world, job, record, width, done)
        if self.to_be_read:
            block.read_first = partial(self._learned, memory, now=int(job.steps.sum()))

    def _new_memory(self, width: int) -> Memory:
        """The quickest memory that will do. Of the two for PS, only the general one keeps h."""
        learner, world = self.learner, self.world
        if self.to_be_read and isinstance(learner, PS):
            return general_memory(learner, world.n_states, world.count_actions(), width)
        return new_memory(learner, world, width)

    def _learned(self, memory: Memory, now: int) -> Learned:
        """What the agent in lane 0 has learned, after `now` steps in all."""
        learned = memory.learned(self.world.count_actions(), now, self.settings.trials)
        interface = self.space if isinstance(self.space, Interface) else None
        return replace(learned, interface=interface, percepts=self.percepts)

    def _width(self, agents: int, threads: int) -> int:
        """How many lanes each thread uses."""
        return min(LANES, math.ceil(agents / threads), max(1, THREAD_BYTES // self._lane_bytes()))

    def _lane_bytes(self) -> int:
        """One agent's memory. Asking for this also refuses a learner that cannot run here."""
        return _bytes_per_lane(new_memory(self.learner, self.world, 0))


def _bytes_per_lane(part: object) -> int:
    """Measured on a memory made with no lanes: its arrays without rows get one for each lane."""
    if isinstance(part, tuple):
        return sum(map(_bytes_per_lane, part))
    if isinstance(part, np.ndarray) and len(part) == 0:
        return math.prod(part.shape[1:]) * part.itemsize
    return 0
