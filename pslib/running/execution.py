"""Carrying out plans, on this machine's cores or through any `concurrent.futures` executor."""

import math
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

from pslib.running.plans import POLL, Block, Plan
from pslib.running.progress import Progress

# Remote work goes out in blocks: enough to spread over many workers and to lose little with
# one, but not so small that they leave lanes idle, nor so large that they are slow to send.
BLOCKS, MIN_BLOCK_AGENTS, MAX_BLOCK_TRIALS = 256, 64, 2_000_000


def execute(
    plans: Mapping[int, Plan], agents: int, threads: int, executor: Executor | None, bar: bool
) -> Generator[tuple[int, Block], None, None]:
    """Yield each plan's key and results as soon as they are complete."""
    with Progress(agents * sum(plan.trials for plan in plans.values()), bar) as progress:
        if executor is None:
            for key, plan in plans.items():
                yield key, plan.run(0, agents, threads, progress)
        else:
            yield from _execute_remotely(plans, agents, executor, progress)


def _run_block(plan: Plan, first_agent: int, agents: int) -> Block:
    return plan.run(first_agent, agents, 1, Progress(0, wanted=False))


def _execute_remotely(
    plans: Mapping[int, Plan], agents: int, executor: Executor, progress: Progress
) -> Iterator[tuple[int, Block]]:
    pending: dict[Future[Block], tuple[int, int]] = {}
    results = {key: Block.zeros(agents, p.trials, p.with_returns) for key, p in plans.items()}
    missing = dict.fromkeys(plans, agents)
    try:
        for key, plan in plans.items():
            size = max(math.ceil(agents / BLOCKS), min(MIN_BLOCK_AGENTS, math.ceil(agents / 8)))
            size = max(1, min(size, MAX_BLOCK_TRIALS // plan.trials))
            for first in range(0, agents, size):
                future = executor.submit(_run_block, plan, first, min(size, agents - first))
                pending[future] = key, first
        while pending:
            for future in wait(pending, POLL, FIRST_COMPLETED).done:
                (key, first), block = pending.pop(future), future.result()
                for whole, part in zip(results[key], block, strict=True):
                    whole[first : first + len(part)] = part
                progress.done += block.steps.size
                missing[key] -= len(block.steps)
                if not missing[key]:
                    yield key, results[key]
            progress.show()
    finally:
        for future in pending:
            future.cancel()
