"""`simulate` and `sweep`: check the arguments, make a plan for each learner, and run the plans."""

import math
import warnings
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from dataclasses import replace
from itertools import islice, product
from typing import Any

from pslib import checks
from pslib.capacity import require_memory, usable_cores
from pslib.checkpoints import Checkpoint
from pslib.learners import Learner, built_in, check_learner, new_agent, parameters
from pslib.model.streams import Stream
from pslib.results import advice
from pslib.results.files import FilePath
from pslib.results.runs import Run, Sweep, new_run
from pslib.running import runners, seeds, workers
from pslib.running.plans import Block, GivenTask, Plan, take_copies
from pslib.running.progress import Progress
from pslib.tasks.percepts import Bins, Bounds

MAX_POINTS = 100_000


def simulate(
    learner: Learner,
    task: GivenTask,
    agents: int = 1000,
    trials: int = 100,
    seed: int = 0,
    max_steps: int = 1_000_000,
    n_jobs: int = -1,
    *,
    bins: Bins = None,
    bounds: Bounds = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Run:
    """Let independent agents learn a task, and count the steps of each trial.

    Agent i's steps depend on the seed and on i, not on how many agents run, or where. Each agent
    works on its own copy of the learner and the task, so yours stay as they are.

    Args:
        learner: a `PS`, `AveragingPS`, `Sarsa`, `QLearning` or `PolicyIteration`; or a rule of
            your own, which is a frozen dataclass with a method `agent(n_actions, seed)` or
            `agent(n_actions, seed, n_percepts)`.
        task: a `GridWorld`, a `MountainCar`, a `FiniteTask`, or a Gymnasium environment or id.
            Or a function that makes a new maze, car or environment for each agent.
        agents: how many agents learn, each from scratch.
        trials: how many trials (episodes) each agent gets.
        seed: a whole number, from 0, that fixes the agents and the environment.
        max_steps: the cap. A trial that reaches it ends there and is flagged as truncated.
        n_jobs: the number of threads, or -1 for all cores.
        bins: for Gymnasium's `Box` observations, the bins per axis: one number, one each, or a
            dict by the keys of a `Dict`. A `Box` of integers needs none.
        bounds: (low, high), to use in place of the `Box`'s own; each a number, or one per axis.
            Or a dict of such pairs.
        executor: a `concurrent.futures` executor to run on, such as Dask's
            `client.get_executor()`. It takes the place of `n_jobs`.
        progress: whether long work shows a progress bar.

    Example:
        >>> import pslib as ps
        >>> run = ps.simulate(ps.PS(eta=0.12), ps.GridWorld(), agents=1000, trials=100)
        >>> run.steps.shape
        (1000, 100)
        >>> print(f"{run.mean[-1]:.0f} steps in the last trial")
        15 steps in the last trial
    """
    check_learner(learner)
    plans = _plans([learner], task, agents, trials, seed, max_steps, bins, bounds)
    return _run_all([replace(plans[0], kept=0)], task, n_jobs, executor, progress)[0]


def sweep(
    learner: Learner,
    task: GivenTask,
    over: Mapping[str, Iterable[Any]],
    agents: int = 1000,
    trials: int = 100,
    seed: int = 0,
    max_steps: int = 1_000_000,
    n_jobs: int = -1,
    *,
    bins: Bins = None,
    bounds: Bounds = None,
    executor: Executor | None = None,
    progress: bool = True,
    checkpoint: FilePath | None = None,
) -> Sweep:
    """Run `simulate` for every combination of some of the learner's parameters.

    All points use the same seed. The arguments not listed here are those of `simulate`.

    Args:
        over: the values of each parameter to vary, such as `{"eta": [0.05, 0.1]}`.
        checkpoint: a folder in which each point is saved as it finishes. A later call takes
            from it the points whose settings are all the same, and runs the rest.

    Example:
        >>> import pslib as ps
        >>> results = ps.sweep(ps.PS(), ps.GridWorld(), {"eta": [0.001, 0.1, 0.5]}, agents=100)
        >>> results.mean.shape
        (3, 100)
        >>> results.best().learner.eta
        0.1
    """
    check_learner(learner)
    listed = _listed(learner, over)
    points = (dict(zip(listed, values, strict=True)) for values in product(*listed.values()))
    with nullcontext() if built_in(learner) else seeds.generators_borrowed():
        learners = [replace(learner, **point) for point in points]  # type: ignore[type-var]
    plans = _plans(learners, task, agents, trials, seed, max_steps, bins, bounds)
    runs = _run_all(plans, task, n_jobs, executor, progress, checkpoint)
    axes, stride = {}, len(runs)
    for name, values in listed.items():  # The runs have the values in their checked form.
        stride //= len(values)
        axes[name] = tuple(getattr(run.learner, name) for run in runs[::stride][: len(values)])
    return Sweep(axes, tuple(runs))


def _listed(learner: Learner, over: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """The values of each swept parameter, or an error that says what is wrong with `over`."""
    if not isinstance(over, Mapping) or not over:
        raise ValueError('over must map parameters to their values, such as {"eta": [0.05, 0.1]}')
    axes, points = {}, 1
    for name, values in over.items():
        checks.one_of("each name in over", name, *parameters(learner))
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"over[{name!r}] must be a list of values, not {values!r}")
        axes[name] = list(islice(values, MAX_POINTS + 1))
        points *= len(axes[name])
        if not 0 < points <= MAX_POINTS:
            raise ValueError(f"over must give from 1 to {MAX_POINTS:,} combinations of values")
    return axes


def _plans(
    learners: list[Learner],
    task: GivenTask,
    agents: int,
    trials: int,
    seed: int,
    max_steps: int,
    bins: Bins,
    bounds: Bounds,
) -> list[Plan]:
    agents, trials = checks.whole("agents", agents), checks.whole("trials", trials)
    seed, max_steps = checks.whole("seed", seed, 0), checks.whole("max_steps", max_steps, 1, 10**15)
    learners, source = take_copies(learners, task, seed, bins, bounds)
    return [Plan(learner, source, agents, trials, seed, max_steps) for learner in learners]


def _run_all(
    plans: list[Plan],
    given: GivenTask,
    n_jobs: int,
    executor: Executor | None,
    progress: bool,
    folder: FilePath | None = None,
) -> list[Run]:
    """A run for each plan: from the checkpoint's folder if that holds it, and otherwise anew."""
    threads = usable_cores() if n_jobs == -1 else checks.whole("n_jobs", n_jobs, 1, 1024)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor; for Dask, pass client.get_executor()"
        )
    if seeds.inside_users_code():  # The outer run may be holding up the executor's workers.
        executor = None
    _refuse_what_cannot_run(plans, 0 if executor else threads)
    _warn(advice.before(plans, given, threads))

    checkpoint = Checkpoint.at(folder, plans)
    blocks = checkpoint.finished() if checkpoint else {}
    missing = {point: plan for point, plan in enumerate(plans) if point not in blocks}
    with (
        Progress(len(missing) * plans[0].agents * plans[0].trials, progress) as bar,
        closing(_finished(missing, threads, executor, bar)) as finished,
    ):
        for point, block in finished:
            blocks[point] = block
            if checkpoint:
                checkpoint.keep(point, block)
    runs = [new_run(plan, blocks[point], given) for point, plan in enumerate(plans)]
    _warn(
        advice.after(
            runs, [blocks[point].notes for point in sorted(blocks)], plans[0].source.sample
        )
    )
    return runs


def _finished(
    plans: dict[int, Plan], threads: int, executor: Executor | None, progress: Progress
) -> Generator[tuple[int, Block], None, None]:
    if executor:
        yield from workers.run_on(executor, plans, threads, progress)
    else:
        for point, plan in plans.items():
            yield point, runners.run(plan, range(plan.agents), threads, progress)


def _refuse_what_cannot_run(plans: list[Plan], local_threads: int) -> None:
    """Say at once if one of our learners does not suit the task, or the work would not fit."""
    first, task, tables = plans[0], plans[0].source.sample, 0
    for plan in plans:
        if plan.in_kernel:
            agents = math.ceil(plan.agents / max(1, local_threads))
            tables = max(tables, runners.lanes_per_thread(plan, task, agents)[1])
        elif built_in(plan.learner):
            new_agent(plan.learner, task, Stream(0))
    per_trial = sum(array.nbytes for array in replace(first, trials=1).new_block(1).arrays)
    require_memory(results := len(plans) * first.agents * first.trials * per_trial)
    size = results + min(local_threads, first.agents) * tables
    remedy = "use a lower n_jobs, or fewer states, agents or trials"
    require_memory(size, "the results and the threads' tables", remedy)


def _warn(messages: Iterable[str]) -> None:
    """Warn in the name of whoever called `simulate` or `sweep`."""
    for message in messages:
        warnings.warn(message, advice.SimulationWarning, stacklevel=4)
