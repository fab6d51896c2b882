"""The three ways to take the steps: in the kernel, as a compiled rule, and step by step."""

import math
import struct
import zlib
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from threading import Lock
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pslib.kernels.lanes import LANE_FIELDS, LANES, Memory, allocate, new_memory
from pslib.learners import PlainAgent, built_in, new_agent, own_compiled, uses_tiles
from pslib.learners.learned import Learned
from pslib.learners.own import OwnAgent
from pslib.learners.ps import general_memory
from pslib.learners.ps_agent import PSAgent, learned_by
from pslib.learners.tabular import TabularAgent
from pslib.model.agent import PS
from pslib.model.streams import Stream, seed_key
from pslib.reachable import digest, is_jitclass, reachable
from pslib.running import seeds
from pslib.running.plans import Block, Plan
from pslib.running.progress import POLL, Progress
from pslib.tasks import Task, TaskRecord

if TYPE_CHECKING:
    from pslib.kernels.loop import Job

THREAD_BYTES = 128_000_000  # In huge worlds, a thread uses fewer lanes to stay under this.
STEPS_BETWEEN_LOOKS = 1024  # A stepped trial shows its progress, and can be cancelled, this often.
WATCHED_AGENTS = 2  # The generators of this many agents in each block are compared.


class WrongRunner(TypeError):
    """A rule's agent is compiled where we took it to be plain, or the reverse."""


def run(plan: Plan, agents: range, threads: int, progress: Progress) -> Block:
    """Run the agents with these numbers in the quickest way that keeps to the task's rules."""
    if plan.in_kernel:
        return in_kernel(plan, agents, threads, progress)
    jitclasses = [] if built_in(plan.learner) else [*filter(is_jitclass, reachable(plan.learner))]
    for cls in jitclasses:
        own_compiled.prepare(cls)
    # Only an agent can tell for sure whether it is compiled, and its seed depends on the runner.
    runners = [step_by_step, as_compiled_rule]
    likely, other = runners[::-1] if jitclasses and plan.source.sample.world else runners
    with own_compiled.errors_explained():
        try:
            return likely(plan, agents, threads, progress)
        except WrongRunner:
            pass
        return other(plan, agents, threads, progress)


def in_kernel(plan: Plan, agents: range, threads: int, progress: Progress) -> Block:
    """Each thread steps several agents side by side, and takes new ones until none is left."""
    from pslib.kernels import compiler, loop

    def work(task: Any, job: "Job", width: int, done: NDArray[np.int64]) -> None:
        world = task.world
        memory: Memory
        if plan.alone and isinstance(plan.learner, PS):  # Its quicker memory does not keep h.
            memory = general_memory(plan.learner, world.n_percepts, task.n_actions, width)
        else:
            memory = new_memory(plan.learner, world, width)
        compiler.call(loop.run_agents, memory, world, job, allocate((1,), LANE_FIELDS), width, done)
        if plan.alone:
            learned = memory.learned(task.n_actions, int(job.steps.sum()), plan.trials)
            block.read_kept = partial(_with_task, learned, task)

    block = plan.new_block(len(agents))
    for group, task in _with_equal_worlds(plan, agents):
        rows = slice(group.start - agents.start, group.stop - agents.start)
        job, count = new_job(plan, task, block, rows, group.start), min(threads, len(group))
        job.stop[0] = plan.trials == 0  # The loop then only makes the agent.
        width = lanes_per_thread(plan, task, math.ceil(len(group) / count))[0]
        _on_threads(partial(work, task, job, width), job, count, progress)
        block.notes.rewarded |= bool(job.rewarded[0])
        if plan.kept in group and plan.source.worlds_differ and not plan.alone:
            # The factory may never make this table again.
            fixed = replace(plan, source=replace(plan.source, sample=task, worlds_differ=False))
            block.read_kept = partial(learned_again, fixed, block, group.start, plan.trials)
    return block


def as_compiled_rule(plan: Plan, agents: range, threads: int, progress: Progress) -> Block:
    """Each thread makes an agent and runs it to its end, with that thread's Numba generators."""
    from pslib.kernels import compiler, own_loop

    def work(done: NDArray[np.int64]) -> None:
        record = allocate((1,), LANE_FIELDS)
        while True:
            with making:
                if job.stop[0] or (row := next(rows, None)) is None:
                    return
                own, task = make_agent(agents[row])
            used = seeds.watch(own.agent, shared=False) if row < WATCHED_AGENTS else set
            own_job = job._replace(max_steps=_cap(plan, task))
            try:
                own_loop.run_agent(own.agent, task.world, own_job, record, row, checksums, done)
            except own_loop.BadAction as error:
                raise own.bad_action(error.args[0]) from None
            with making:
                block.add_beginnings(used())
            if agents[row] == plan.kept:
                block.read_kept = partial(_read_out, own, [], task)

    def make_agent(number: int) -> tuple[OwnAgent, Any]:
        opened = plan.source.opened(plan.learner, plan.seed, number, stepped=False)
        with seeds.shared_generators_borrowed(), opened as (rule, task):
            if plan.source.worlds_differ:  # What its factory drew makes no difference to the agent.
                seeds.seed_generators(plan.seed, number)
            own = OwnAgent(rule, _with_world(task), Stream(plan.seed, number))
        if not own.jitclass:
            raise WrongRunner("a rule's agents must all be compiled, or all be plain")
        if own.jitclass not in classes:
            own_compiled.require_unchanged(own.jitclass)
            classes.append(own.jitclass)
        if len(classes) > 1:
            raise TypeError("every agent has a new class to compile: define it outside `agent`")
        return own, task

    compiler.register_helpers()
    block, rows, making = plan.new_block(len(agents)), iter(range(len(agents))), Lock()
    job, checksums = (
        new_job(plan, plan.source.sample, block, slice(None), agents.start),
        block.checksums,
    )
    classes: list[type] = []
    try:
        _on_threads(work, job, min(threads, len(agents)), progress)
    finally:
        with making:  # After an error, a thread may still have to give the generators back.
            pass
    block.notes.rewarded = bool(job.rewarded[0])
    return block


def step_by_step(plan: Plan, agents: range, threads: int, progress: Progress) -> Block:
    """Run on the caller's own thread, where Ctrl-C and a debugger reach the user's code."""
    block = replace(plan.new_block(len(agents)), compiled=False)
    for row, number in enumerate(agents):
        opened = plan.source.opened(plan.learner, plan.seed, number, stepped=True)
        with seeds.generators_borrowed(), opened as (learner, task):
            random, tiled = Stream(plan.seed, number), uses_tiles(learner, task)
            task.begin(random, whole_states=tiled)
            agent = new_agent(learner, task, random)
            if isinstance(agent, OwnAgent) and agent.jitclass:
                if plan.source.sample.world:
                    raise WrongRunner("a rule's agents must all be compiled, or all be plain")
                own_compiled.require_unchanged(agent.jitclass)
            seen: dict[Hashable, None] = {}  # the percepts that it has acted on, in order
            used: Callable[[], set[str]] = set
            for trial in range(plan.trials):
                percept = task.reset()
                if trial == 0 and row < WATCHED_AGENTS:  # That reset has seeded an environment.
                    own = agent.agent if isinstance(agent, OwnAgent) else None
                    used = seeds.watch(own, *task.users_objects, shared=True)
                outcome = _trial(agent, task, percept, {} if tiled else seen, plan, progress)
                for array, value in zip(block.arrays, outcome, strict=True):
                    if array.size:
                        array[row, trial] = value
            block.add_beginnings(used())
            block.notes.add(task.notes())
        if number == plan.kept:
            block.read_kept = partial(_read_out, agent, list(seen), task)
    return block


def learned_again(plan: Plan, recorded: Block, agent: int, trials: int) -> Learned:
    """What an agent had learned after some trials. It is run again, and must repeat its record."""
    alone = replace(plan, trials=trials, kept=agent, alone=True)
    again = run(alone, range(agent, agent + 1), 1, Progress())
    if not (again.read_kept and again.repeats(recorded, agent)):
        raise ValueError(
            f"agent {agent} did not repeat its trials when run again, so its policy is lost. The "
            "environment or the rule reads something that has changed since, or draws random "
            "numbers that do not come from its seed"
        )
    return again.read_kept()


def lanes_per_thread(plan: Plan, task: Any, agents: int) -> tuple[int, int]:
    """How many of its agents a thread steps side by side, and the bytes that it needs for them."""
    size = _bytes_per_lane(new_memory(plan.learner, task.world, 0))
    width = min(LANES, agents, max(1, THREAD_BYTES // size))
    return width, width * size + LANE_FIELDS.itemsize


def new_job(plan: Plan, task: Task, block: Block, rows: slice, first_agent: int) -> "Job":
    """What the threads share while they fill these rows of a block."""
    from pslib.kernels.loop import Job

    arrays = block.steps[rows], block.truncated[rows], block.returns[rows]
    cells = [allocate((1,), np.int64) for _ in range(3)]
    return Job(seed_key(plan.seed), first_agent, _cap(plan, task), *arrays, *cells)


def _cap(plan: Plan, task: Task) -> int:
    """Compiled code treats an environment's time limit as a cap."""
    return min(plan.max_steps, task.time_limit or plan.max_steps)


def _with_world(task: Task) -> Task:
    if task.world is None:
        raise ValueError("the function made a plain table, and then something else")
    return task


def _with_equal_worlds(plan: Plan, agents: range) -> Iterator[tuple[range, Task]]:
    """Groups of consecutive agents that can run together, each with their task."""
    start, previous, its_digest = agents.start, plan.source.sample, ""
    for number in agents if plan.source.worlds_differ else ():
        opened = plan.source.opened(plan.learner, plan.seed, number, stepped=False)
        with seeds.generators_borrowed(), opened as (_, task):
            new_digest = digest(_with_world(task).world, task.time_limit)
        if new_digest != its_digest:
            if number > start:
                yield range(start, number), previous
            start, previous, its_digest = number, task, new_digest
    yield range(start, agents.stop), previous


def _bytes_per_lane(part: object) -> int:
    """Measured on a memory made with no lanes: its arrays without rows get one for each lane."""
    if isinstance(part, tuple):
        return sum(map(_bytes_per_lane, part))
    if isinstance(part, np.ndarray) and len(part) == 0:
        return math.prod(part.shape[1:]) * part.itemsize
    return 0


def _on_threads(work: Callable[..., None], job: "Job", threads: int, progress: Progress) -> None:
    """Call `work` on new threads, each with a cell to count trials in, and stay free for Ctrl-C."""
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


def _trial(
    agent: PlainAgent,
    task: Task,
    percept: Hashable,
    seen: dict[Hashable, None],
    plan: Plan,
    progress: Progress,
) -> tuple[int, bool, float, int]:
    """Step one trial from its first percept, and return its entry in each array of a block."""
    steps, total, checksum = 0, 0.0, 0
    terminated = cut_off = False
    while not (terminated or cut_off or steps == plan.max_steps):
        if steps % STEPS_BETWEEN_LOOKS == 0:
            progress.show()
        seen[percept] = None
        action = agent.act(percept)
        percept, reward, terminated, cut_off = task.step(action)
        agent.learn(reward)
        steps, total = steps + 1, total + reward
        checksum = zlib.crc32(struct.pack("<qd", action, reward), checksum)
    if not terminated and isinstance(agent, TabularAgent):
        agent.arrive(percept)
    agent.end_trial()
    progress.done += 1
    return steps, not terminated, total, checksum


def _read_out(agent: PlainAgent, seen: list[Hashable], task: Task) -> Learned:
    with seeds.generators_borrowed():
        learned = learned_by(agent, seen) if isinstance(agent, PSAgent) else agent.learned(seen)
    return _with_task(learned, task)


def _with_task(learned: Learned, task: Task) -> Learned:
    """Add what a policy needs in order to turn states into percepts."""
    maze_or_car = None if isinstance(task.record, TaskRecord) else task.record
    return replace(learned, interface=task.interface, task=maze_or_car, written=task.written())
