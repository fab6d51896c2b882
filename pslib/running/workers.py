"""Carrying out plans, on this machine's cores or through any `concurrent.futures` executor."""

import math
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Event
from typing import NamedTuple

from pslib.running.plans import Block, Plan
from pslib.running.progress import POLL, Progress
from pslib.running.seeds import generators_borrowed
from pslib.running.settings import Settings
from pslib.running.transport import PickledPlan, PortablePlan

# A block costs milliseconds to schedule, so each worker gets only enough to even out the load.
BLOCKS_PER_WORKER = 4
MAX_BLOCK_TRIALS = 2_000_000
ASSUMED_WORKERS = 64  # for an executor that does not say how many it has


class Finished(NamedTuple):
    """The results of all agents of one plan, and the number under which that plan was given."""

    point: int
    block: Block


class _Place(NamedTuple):
    """Where the results of a block on a worker belong."""

    point: int
    first_agent: int


def execute(plans: Mapping[int, Plan], settings: Settings) -> Generator[Finished, None, None]:
    """Run the plans, and yield each one's results as soon as they are complete."""
    with Progress(len(plans) * settings.agents * settings.trials, settings.progress) as progress:
        if settings.executor is None:
            for point, plan in plans.items():
                yield Finished(point, plan.run(range(settings.agents), settings.n_jobs, progress))
        elif plans:
            yield from _execute_remotely(plans, settings, settings.executor, progress)


def _execute_remotely(
    plans: Mapping[int, Plan], settings: Settings, executor: Executor, progress: Progress
) -> Iterator[Finished]:
    """Submit every plan as several blocks of agents, and put the blocks together as they return."""
    size, cancelled = _block_size(executor, settings, len(plans)), Event()
    portable = {point: PortablePlan(plan, cancelled) for point, plan in plans.items()}
    results = {point: plan.new_block(settings.agents) for point, plan in plans.items()}
    missing_agents = dict.fromkeys(plans, settings.agents)
    pending: dict[Future[Block], _Place] = {}
    try:
        for point in plans:
            for start in range(0, settings.agents, size):
                stop = min(start + size, settings.agents)
                future = executor.submit(_run_block, portable[point], start, stop)
                pending[future] = _Place(point, start)
        while pending:
            for future in wait(pending, POLL, FIRST_COMPLETED).done:
                (point, start), block = pending.pop(future), future.result()
                results[point].insert(start, block)
                progress.done += block.outcomes.steps.size
                missing_agents[point] -= block.n_agents
                if not missing_agents[point]:
                    yield Finished(point, results[point])
            progress.show()
    finally:
        cancelled.set()
        running = [future for future in pending if not future.cancel()]
        if any(plan.opened_here for plan in portable.values()):
            wait(running)  # They stop within moments, and give the global generators back.


def _block_size(executor: Executor, settings: Settings, n_plans: int) -> int:
    """How many agents go into each block."""
    workers = max(_worker_count(executor), settings.n_jobs)  # A small cluster may still grow.
    blocks = math.ceil(BLOCKS_PER_WORKER * workers / n_plans)
    return max(1, min(math.ceil(settings.agents / blocks), MAX_BLOCK_TRIALS // settings.trials))


def _worker_count(executor: Executor) -> int:
    """How many jobs it can run at once. Executors have no common way to say."""
    if ask_dask := getattr(getattr(executor, "_client", None), "nthreads", None):
        return sum(ask_dask().values())
    return getattr(executor, "_max_workers", None) or ASSUMED_WORKERS


def _run_block(sent: PortablePlan | PickledPlan, start: int, stop: int) -> Block:
    """On a worker: run the agents from `start` up to `stop`, and return results that can travel."""
    plan, progress = sent.open(), Progress(0, wanted=False, cancelled=sent.cancelled)
    progress.show()
    block = plan.run(range(start, stop), 1, progress)
    readout, block.read_first = block.read_first, None
    if readout and start == 0:
        # The agent has to stay here, so what it learned is sent in its place. If reading it fails,
        # `Run.policy` will run the agent again and report the cause.
        with suppress(Exception), generators_borrowed(needed=plan.users_code):
            block.read_first = partial(replace, readout())  # Calling this gives a copy of the data.
    return block
