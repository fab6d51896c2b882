"""Warnings about runs whose numbers could mislead. Each function here yields their texts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pslib.checks import counted
from pslib.learners import AveragingPS, Sarsa, parameters, uses_tiles
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.results.runs import Run
from pslib.running import runners
from pslib.running.plans import Plan
from pslib.running.progress import Progress
from pslib.tasks import Notes, Task
from pslib.tasks.finite import FiniteTask, dead_ends

SCOUTS = 100  # Up to this many random walks try a maze before a run,
ENOUGH = 5  # and this many of them should arrive.


class SimulationWarning(UserWarning):
    """A run's numbers could mislead. The reference lists the causes."""


def before(plans: list[Plan], given: object, threads: int) -> Iterator[str]:
    """Warn of idle settings, and of trials that chance cannot end and that may take very long."""
    plan, task = plans[0], plans[0].source.sample
    cap = f"max_steps={plan.max_steps:,}"
    yield from _idle_settings([plan.learner for plan in plans], task)
    if isinstance(given, FiniteTask) and not given._table.terminal.any():
        yield f"no outcome ends a trial, so each one will last {cap}"
    elif isinstance(given, FiniteTask) and (stuck := dead_ends(given)):
        yield (
            f"no trial can end once it is in the state {stuck[0]!r:.100}, so it will last {cap}. "
            "Let the step into that state end the trial"
        )
    if not (isinstance(maze := task.record, GridWorld) and task.world):
        return
    # A random walk's mean time is at most 4 · cells · distance (the commute-time bound).
    if plan.max_steps >= 4 * (maze.n_percepts + 1) * len(maze._route):
        return
    walk, arrived = replace(plan, learner=PS(), trials=1, seed=0), 0
    for scouts in range(16), range(16, SCOUTS):  # The first few settle most cases.
        arrived += (~runners.run(walk, scouts, threads, Progress()).truncated).sum()
        if arrived >= ENOUGH:
            return
    yield (
        f"a random walk almost never reaches the goal within {cap}: {arrived} of {SCOUTS} did. "
        "Most agents will have no reward to learn from; raise max_steps"
    )


def _idle_settings(learners: Sequence[Any], task: Task) -> Iterator[str]:
    """Those of our learners that were changed, but do nothing at any point."""

    def values(name: str) -> set[object]:
        return {parameters(learner)[name] for learner in learners}

    kind = type(learners[0])
    if kind is PS and values("policy") == {"basic"} and values("alpha") != {PS.alpha}:
        yield "alpha has no effect under the basic policy"
    if kind is AveragingPS and values("tilings") == {1} and values("tiles") != {AveragingPS.tiles}:
        yield "tiles has no effect with tilings=1, which means the task's own percepts"
    if not isinstance(task.record, MountainCar):
        if kind is Sarsa and (
            values("tilings") - {1, Sarsa.tilings} or values("tiles") - {Sarsa.tiles}
        ):
            yield "tilings and tiles have no effect here: only a MountainCar is tiled"
    elif task.record.shape != MountainCar().shape and all(uses_tiles(x, task) for x in learners):
        yield "the car's bins have no effect on a learner with tiles"


def after(runs: list[Run], notes: list[Notes], task: Task) -> Iterator[str]:
    """Warn of what went wrong in finished runs, each of which comes with its notes."""
    if misfit := max(note.misfit for note in notes):
        yield f"observations do not fit their space, so percepts may be wrong: {misfit}"
    if agents := sum(note.coarsely_binned for note in notes):
        yield (
            f"the bins left {agents:,} of {counted(len(runs) * runs[0].agents, 'agent')} with a "
            "single percept for observations, or a part of them, that differed. Use more bins or "
            "other bounds; a Box of integers needs no bins at all"
        )
    unrewarded = [
        run
        for run, note in zip(runs, notes, strict=True)
        if _never_rewarded(run, note) or (task.could_pay and not note.rewarded)
    ]
    capped = sum(int((run.steps[run.truncated] == run.max_steps).sum()) for run in runs)
    if unrewarded:
        where = f" at {len(unrewarded)} of {len(runs)} points" if len(runs) > 1 else ""
        yield (
            f"no agent was ever rewarded{where}, so there was no success to learn from. "
            + _remedy(unrewarded, task.time_limit)
        )
    elif capped:
        yield (
            f"{capped:,} of {counted(len(runs) * runs[0].steps.size, 'trial')} reached "
            f"max_steps={runs[0].max_steps:,} and count as that many steps, so the mean steps "
            "are lower bounds. See .truncated"
        )


def _never_rewarded(run: Run, notes: Notes) -> bool:
    """Whether there were only zeros, or the same penalty for every step until time ran out."""
    if run._returns is None:
        return bool(run.truncated.all())
    rewards_differed = notes.varied or np.ptp(run.returns / run.steps) > 1e-9
    only_zeros = not run.returns.any()
    only_penalties_and_time_limits = run.truncated.all() and run.returns.max() <= 0
    return bool(not rewards_differed and (only_zeros or only_penalties_and_time_limits))


def _remedy(runs: list[Run], limit: int | None) -> str:
    """What to try when no agent was rewarded, judging by how the trials ended."""
    cut_off, size = sum(int(run.truncated.sum()) for run in runs), len(runs) * runs[0].steps.size
    if 10 * cut_off < size:
        return (
            f"{size - cut_off:,} of {counted(size, 'trial')} ended by "
            f"{'itself' if size - cut_off == 1 else 'themselves'}, without it. Allow more "
            "trials, begin with an easier task, or reward progress on the way"
        )
    if limit and limit <= runs[0].max_steps:
        return (
            "Allow more trials, or longer ones with gymnasium.make(..., max_episode_steps=...): "
            f"this environment stops after {counted(limit, 'step')}"
        )
    return "Allow more trials, or longer ones with max_steps"
