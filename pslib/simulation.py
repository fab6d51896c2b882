"""`simulate` and `sweep`."""

import dataclasses
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from itertools import islice, product
from os import PathLike
from typing import Any

from pslib.cache import Checkpoints
from pslib.kernels.loop import check_learner
from pslib.model import checks
from pslib.model.gridworld import GridWorld
from pslib.results.runs import GymTask, Run, SimulationWarning, Sweep
from pslib.running.capacity import require_memory, thread_count
from pslib.running.execution import execute
from pslib.running.problems import problem_of, warn_if_out_of_reach

MAX_POINTS = 100_000


def simulate(
    learner: Any,
    task: Any,
    agents: int = 1000,
    trials: int = 100,
    seed: int = 0,
    max_steps: int = 1_000_000,
    n_jobs: int = -1,
    *,
    bins: Any = None,
    bounds: Any = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Run:
    """Let independent agents learn a task, and count the steps of each trial.

    Agent i's steps depend on the seed and on i, not on how many agents run, or where.

    Args:
        learner: a `PS`, `Sarsa`, `QLearning` or `PolicyIteration`.
        task: a `GridWorld`, a `MountainCar`, or a Gymnasium environment, id or factory.
        agents: how many agents learn, each from scratch.
        trials: how many trials (episodes) each agent gets.
        seed: a whole number, from 0, that fixes the agents and the environment.
        max_steps: the cap. A trial that reaches it ends there and is flagged as truncated.
        n_jobs: the number of threads, or -1 for all cores.
        bins: for Gymnasium's `Box` observations, the bins per axis: one number, or one each.
        bounds: (low, high), to use in place of the `Box`'s own; each a number, or one per axis.
        executor: a `concurrent.futures` executor to run on, such as Dask's
            `client.get_executor()`. It takes the place of `n_jobs`.
        progress: whether long work shows a progress bar.
    """
    check_learner(learner)
    options = agents, trials, seed, max_steps, n_jobs, bins, bounds, executor, progress
    return _run_all([learner], task, *options, checkpoint=None)[0]


def sweep(
    learner: Any,
    task: Any,
    over: Mapping[str, Iterable[Any]],
    agents: int = 1000,
    trials: int = 100,
    seed: int = 0,
    max_steps: int = 1_000_000,
    n_jobs: int = -1,
    *,
    bins: Any = None,
    bounds: Any = None,
    executor: Executor | None = None,
    progress: bool = True,
    checkpoint: str | PathLike[str] | None = None,
) -> Sweep:
    """Run `simulate` for every combination of some of the learner's parameters.

    All points use the same seed. The arguments not listed here are those of `simulate`.

    Args:
        over: the values of each parameter to vary, such as `{"eta": [0.05, 0.1]}`.
        checkpoint: a folder in which each point is saved as it finishes. A later call takes
            from it the points whose settings are all the same, and runs the rest.
    """
    check_learner(learner)
    axes = _checked_axes(learner, over)
    learners = [
        dataclasses.replace(learner, **dict(zip(axes, values, strict=True)))
        for values in product(*axes.values())
    ]
    options = agents, trials, seed, max_steps, n_jobs, bins, bounds, executor, progress
    return Sweep(axes, tuple(_run_all(learners, task, *options, checkpoint=checkpoint)))


def _checked_axes(learner: Any, over: Mapping[str, Iterable[Any]]) -> dict[str, tuple[Any, ...]]:
    if not isinstance(over, Mapping) or not over:
        raise ValueError('over must map parameters to their values, such as {"eta": [0.05, 0.1]}')
    axes, points = {}, 1
    for name, values in over.items():
        checks.one_of("each name in over", name, *vars(learner))
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"over[{name!r}] must be a list of values, not {values!r}")
        values = list(islice(values, MAX_POINTS + 1))
        points *= len(values)
        if not 0 < points <= MAX_POINTS:
            raise ValueError(f"over must give from 1 to {MAX_POINTS:,} combinations of values")
        axes[name] = tuple(getattr(dataclasses.replace(learner, **{name: v}), name) for v in values)
    return axes


def _run_all(
    learners: list[Any],
    task: Any,
    agents: int,
    trials: int,
    seed: int,
    max_steps: int,
    n_jobs: int,
    bins: Any,
    bounds: Any,
    executor: Executor | None,
    progress: bool,
    checkpoint: str | PathLike[str] | None,
) -> list[Run]:
    """Check everything, then run each learner that the checkpoint folder does not hold."""
    agents, trials = checks.whole("agents", agents), checks.whole("trials", trials)
    seed, max_steps = checks.whole("seed", seed, 0), checks.whole("max_steps", max_steps, 1, 10**15)
    threads = thread_count(n_jobs)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor; for Dask, pass client.get_executor()"
        )
    problem = problem_of(task, bins, bounds)
    plans = {i: problem.plan(one, trials, seed, max_steps) for i, one in enumerate(learners)}
    require_memory(len(plans) * agents * trials * (17 if plans[0].with_returns else 9))
    if isinstance(task, GridWorld):
        warn_if_out_of_reach(task, max_steps, threads)

    runs: dict[int, Run] = {}
    saved = None
    if checkpoint is not None:
        saved = Checkpoints(checkpoint, problem, agents, trials, seed, max_steps)
        runs = {i: run for i, one in enumerate(learners) if (run := saved.find(one))}
    missing = {i: plan for i, plan in plans.items() if i not in runs}
    with closing(execute(missing, agents, threads, executor, progress)) as finished:
        for i, (steps, truncated, returns) in finished:
            kept = returns if returns.size else None
            runs[i] = Run(learners[i], problem.task, seed, max_steps, steps, truncated, kept)
            if saved:
                saved.keep(runs[i])
    _warn_of_failures(list(runs.values()))
    return [runs[i] for i in plans]


def _warn_of_failures(runs: list[Run]) -> None:
    first = runs[0]
    capped = sum(int((run.steps[run.truncated] == run.max_steps).sum()) for run in runs)
    if unrewarded := sum(map(_never_rewarded, runs)):
        where = f" at {unrewarded} of {len(runs)} points" if len(runs) > 1 else ""
        message = (
            f"no agent was ever rewarded{where}, so there was no success to learn from. "
            "Allow more trials, or longer ones with max_steps"
        )
        if isinstance(first.task, GymTask) and first.task.time_limit:
            message += (
                f" and gymnasium.make(..., max_episode_steps=...): this environment stops "
                f"after {first.task.time_limit:,} steps"
            )
    elif capped:
        message = (
            f"{capped:,} of {len(runs) * first.steps.size:,} trials reached "
            f"max_steps={first.max_steps:,} and count as that many steps, so the means are "
            "lower bounds. See .truncated"
        )
    else:
        return
    warnings.warn(message, SimulationWarning, stacklevel=4)


def _never_rewarded(run: Run) -> bool:
    """Nothing but zeros, or nothing but penalties until time ran out."""
    if not isinstance(run.task, GymTask):
        return bool(run.truncated.all())
    return bool(not run.returns.any() or (run.truncated.all() and run.returns.max() <= 0))
