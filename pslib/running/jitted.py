"""The plan for a user's rule whose agents are instances of a Numba jitclass."""

from dataclasses import dataclass, field
from functools import partial
from threading import Lock
from typing import TYPE_CHECKING

from pslib.kernels.lanes import LANE_FIELDS, allocate
from pslib.learners import own_compiled
from pslib.learners.compile_errors import compile_errors_explained
from pslib.learners.own import OwnAgent
from pslib.tasks.percepts import Space
from pslib.model.streams import Stream
from pslib.running import independence, seeds
from pslib.running.runners import KernelPlan, TrialCount
from pslib.running.plans import Block
from pslib.running.progress import Progress, saying
from pslib.support.interfaces import Rule
from pslib.support.jitclasses import JitClass

if TYPE_CHECKING:
    from pslib.kernels.loop import Job


def is_jitted(rule: Rule, space: Space, announce: bool) -> bool:
    """Whether the rule's agents are compiled. One is made to find out, and takes no step."""
    named = own_compiled.jitclasses_named_by(rule)
    new = sorted({cls.__name__ for cls in named if not own_compiled.is_prepared(cls)})
    for cls in named:
        own_compiled.prepare(cls)
    notice = saying(f"Compiling {', '.join(new)}...", announce and bool(new))
    with notice, seeds.generators_seeded(0, 0), compile_errors_explained():
        jitclass = OwnAgent(rule, space, Stream(0)).jitclass
    if jitclass:
        own_compiled.require_unchanged(jitclass)
    return jitclass is not None


@dataclass
class _Shared:
    """What the threads that fill one block have in common."""

    job: "Job"
    block: Block
    making: Lock = field(default_factory=Lock)  # held while an agent is being made
    jitclass: JitClass | None = None  # of the agents so far


@dataclass(frozen=True, kw_only=True)
class JittedPlan(KernelPlan):
    """Each thread makes an agent, runs it to its end, and only then makes the next.

    In that way every agent has the thread's Numba generators to itself, and the caller's stay as
    they are.
    """

    learner: Rule

    def run(self, agents: range, threads: int, progress: Progress) -> Block:
        block = self.new_block(len(agents))
        shared = _Shared(self.job(agents.start, block), block)
        try:
            work = partial(self._work, shared)
            self._on_threads(work, shared.job, min(threads, len(agents)), progress)
        finally:
            # After an error or Ctrl-C, a thread may still have to give the global generators back.
            with shared.making:
                pass
        block.notes.rewarded = bool(shared.job.rewarded[0])
        return block

    def _work(self, shared: _Shared, done: TrialCount) -> None:
        """One thread's share of the job."""
        from pslib.kernels.compiler import register_helpers
        from pslib.kernels.own_loop import BadAction, run_agent

        register_helpers()
        job, block, record = shared.job, shared.block, allocate((1,), LANE_FIELDS)
        with compile_errors_explained():
            while next_agent := self._next_agent(shared):
                row, own = next_agent
                watched = job.first_agent + row < independence.WATCHED_AGENTS
                states = independence.private_states(own.agent) if watched else set()
                try:
                    run_agent(
                        own.agent, self.world, job, record, row, block.outcomes.checksums, done
                    )
                except BadAction as error:
                    raise own.bad_action(error.args[0]) from None
                if watched:
                    block.notes.generators.extend(states - independence.private_states(own.agent))
                if row == 0:
                    block.read_first = partial(own.learned, [])

    def _next_agent(self, shared: _Shared) -> tuple[int, OwnAgent] | None:
        """The first row that no thread has taken and its new agent, or None if the job is over."""
        job, seed = shared.job, self.settings.seed
        with shared.making:
            row = int(job.next_row[0])
            if job.stop[0] or row == shared.block.n_agents:
                return None
            job.next_row[0] += 1
            number = job.first_agent + row
            with seeds.shared_generators_borrowed():
                seeds.seed_generators(seed, number)
                own = OwnAgent(self.learner, self.space, Stream(seed, number))
            if shared.jitclass not in (None, own.jitclass):
                raise TypeError("every agent has a new class to compile: define it outside `agent`")
            shared.jitclass = own.jitclass
        return row, own
