"""Running plans through any `concurrent.futures` executor."""

import io
import math
import os
import pickle
import sys
import uuid
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module
from operator import attrgetter
from threading import Event
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import psutil

from pslib.reachable import GENERATORS, digest, is_jitclass, is_users, jitclass_for, reachable
from pslib.running import runners
from pslib.running.plans import Block, Plan
from pslib.running.progress import POLL, Progress
from pslib.running.seeds import GLOBAL_GENERATORS
from pslib.version import __version__

# A block costs milliseconds to schedule, so each worker gets only enough to even out the load.
BLOCKS_PER_WORKER = 4
MAX_BLOCK_TRIALS = 2_000_000
ASSUMED_WORKERS = 64  # for an executor that does not say how many it has

_STARTED = psutil.Process().create_time()  # A forked worker inherits it, along with the modules.
_COMPARED: set[tuple[str, str, float]] = set()  # the occasions on which a module was found alike
_REBUILT: dict[str, Any] = {}  # jitclasses by their digests, so that a worker compiles each once


def run_on(
    executor: Executor, plans: Mapping[int, Plan], threads: int, progress: Progress
) -> Generator[tuple[int, Block], None, None]:
    """Submit each plan as several blocks of agents, and yield its results once they are whole."""
    workers = max(_worker_count(executor), threads)  # A small cluster may still grow.
    cancelled = Event()
    jobs = {point: _Job(plan, cancelled) for point, plan in plans.items()}
    results = {point: plan.new_block(plan.agents) for point, plan in plans.items()}
    missing_agents = {point: plan.agents for point, plan in plans.items()}
    pending: dict[Future[Block], tuple[int, int]] = {}
    try:
        for point, plan in plans.items():
            size = math.ceil(plan.agents / math.ceil(BLOCKS_PER_WORKER * workers / len(plans)))
            size = max(1, min(size, MAX_BLOCK_TRIALS // plan.trials))
            for start in range(0, plan.agents, size):
                future = executor.submit(jobs[point], start, min(start + size, plan.agents))
                pending[future] = point, start
        while pending:
            for future in wait(pending, POLL, FIRST_COMPLETED).done:
                (point, start), block = pending.pop(future), future.result()
                results[point].insert(start, block)
                progress.done += block.steps.size
                missing_agents[point] -= len(block.steps)
                if not missing_agents[point]:
                    yield point, results[point]
            progress.show()
    finally:
        cancelled.set()
        running = [future for future in pending if not future.cancel()]
        if any(job.ran_here for job in jobs.values()):
            wait(running)  # They stop within moments, and give the global generators back.


def _worker_count(executor: Executor) -> int:
    """How many jobs it can run at once. Executors have no public way to say."""
    if ask_dask := getattr(getattr(executor, "_client", None), "nthreads", None):
        return sum(ask_dask().values())
    return getattr(executor, "_max_workers", None) or ASSUMED_WORKERS


class _Job:
    """Runs a block of a plan's agents. A thread calls it as it is, and a process gets a pickle."""

    def __init__(self, plan: Plan, cancelled: Event) -> None:
        self._plan, self._cancelled, self.ran_here = plan, cancelled, False

    def __call__(self, start: int, stop: int) -> Block:
        self.ran_here, progress = True, Progress(cancelled=self._cancelled)
        progress.show()
        return runners.run(self._plan, range(start, stop), 1, progress)

    def __reduce__(self) -> tuple[Any, tuple[bytes]]:
        return pickle.loads, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        """A function that needs no part of `pslib` to arrive, so that any worker can open it."""
        plan, ours = io.BytesIO(), __version__
        try:
            _Pickler(plan).dump(self._plan)
        except (TypeError, pickle.PicklingError) as error:
            raise TypeError(
                f"the learner or the task cannot be sent to a worker ({error}): pass a function "
                "that builds the environment there"
            ) from error
        # Without something new in each call, Dask would repeat its last answer, even an error.
        call = pickle.dumps(
            partial(_run_pickled, plan.getvalue(), _modules(self._plan), uuid.uuid4())
        )

        def on_worker(start: int, stop: int) -> object:
            if (theirs := import_module("pslib").__version__) != ours:
                raise ValueError(f"a worker has pslib {theirs}, and this program has {ours}")
            return pickle.loads(call)(start, stop)

        return cloudpickle.dumps(on_worker)


def _run_pickled(plan: bytes, modules: list[Any], _attempt: object, start: int, stop: int) -> Block:
    for module in modules:
        _require_same(*module)
    block = runners.run(pickle.loads(plan), range(start, stop), 1, Progress())
    read_kept, block.read_kept = block.read_kept, None
    # The agent has to stay here, so what it learned is sent in its place. If reading it fails,
    # `Run.policy` will run the agent again and report the cause.
    with suppress(Exception):
        block.read_kept = read_kept and partial(replace, read_kept())
    return block


def _modules(plan: Plan) -> list[tuple[str, str, str]]:
    """Each importable module of the user's in the plan: its name, its loading here, its digest."""
    found = reachable(plan.learner, plan.source.factory, plan.source.instance)
    names = {one.__module__ for one in found if isinstance(one, type | FunctionType)}
    names |= {one.__name__ for one in found if isinstance(one, ModuleType)}
    return [
        (name, f"{os.getpid()} {id(sys.modules[name].__spec__)}", _digest_of(name))
        for name in names & sys.modules.keys() - {"__main__"}
        if is_users(name)
    ]


def _require_same(name: str, loading: str, callers_digest: str) -> None:
    """Refuse a worker's module from before an edit. A pickle names it, and does not contain it.

    It is compared only after an edit, and only once, since a run may rightly change its values.
    """
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    occasion = name, loading, os.path.getmtime(file) if os.path.isfile(file) else 0
    if occasion[2] > _STARTED and occasion not in _COMPARED and _digest_of(name) != callers_digest:
        raise ValueError(
            f"{file} was edited, and a worker holds another version of it than this program: "
            "restart the workers, and import the module afresh here"
        )
    _COMPARED.add(occasion)


def _digest_of(module: str) -> str:
    return digest([item for item in vars(sys.modules[module]).items() if item[0][:2] != "__"])


class _Pickler(cloudpickle.Pickler):
    """Sends a jitclass as the class that the user wrote, and a global generator by its name."""

    def reducer_override(self, value: Any) -> Any:
        if is_jitclass(value):
            return _rebuild_jitclass, (digest(value), value.__base__, value.class_type.struct)
        if inner := jitclass_for(value):  # the type of an attribute that holds another jitclass
            return attrgetter("class_type.instance_type"), (inner,)
        if type(value) in GENERATORS and value in GLOBAL_GENERATORS:
            return _global_generator, (GLOBAL_GENERATORS.index(value),)
        return super().reducer_override(value)


def _rebuild_jitclass(key: str, as_written: type, fields: dict[str, Any]) -> Any:
    from numba.experimental import jitclass

    if key not in _REBUILT:
        _REBUILT[key] = jitclass(as_written, fields)
    return _REBUILT[key]


def _global_generator(index: int) -> object:
    return GLOBAL_GENERATORS[index]
