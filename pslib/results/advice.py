"""Warnings about runs whose numbers could mislead."""

from collections.abc import Iterator
from dataclasses import replace

from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.results.runs import Run
from pslib.running.plans import Block
from pslib.running.problems import GymTask, Problem
from pslib.running.progress import Progress

SCOUTS, ENOUGH = 100, 5  # random walks that try a maze, and how many of them should arrive


class SimulationWarning(UserWarning):
    """Trials were capped, a goal is out of reach, no agent was rewarded, or bins hide too much."""


def before(problem: Problem) -> Iterator[str]:
    """PS learns nothing before its first arrival, which is a matter of chance."""
    maze, settings = problem.task, problem.settings
    # The mean hitting time is at most 4 · cells · distance (the commute-time bound).
    if not isinstance(maze, GridWorld) or (
        settings.max_steps >= 4 * (maze.n_percepts + 1) * len(maze._route)
    ):
        return
    walk, arrived = Problem(maze, replace(settings, trials=1, seed=0)).plan(PS()), 0
    for scouts in range(16), range(16, SCOUTS):  # the first few settle most cases
        arrived += (~walk.run(scouts, settings.n_jobs, Progress(0, wanted=False)).truncated).sum()
        if arrived >= ENOUGH:
            return
    yield (
        f"a random walk almost never reaches the goal within max_steps={settings.max_steps:,}: "
        f"{arrived} of {SCOUTS} did. Most agents will have no reward to learn from; raise max_steps"
    )


def after(problem: Problem, runs: list[Run], blocks: list[Block]) -> Iterator[str]:
    if blinded := sum(block.blinded for block in blocks):
        yield (
            f"the bins left {blinded:,} of {len(runs) * runs[0].agents:,} agents with a single "
            "percept for observations, or a part of them, that differed. Use more bins or narrower "
            "bounds; a Box of integers needs no bins at all"
        )
    failed = [
        run
        for run, block in zip(runs, blocks, strict=True)
        if _never_rewarded(run) or (problem.could_pay and not block.rewarded)
    ]
    capped = sum(int((run.steps[run.truncated] == run.max_steps).sum()) for run in runs)
    if failed:
        where = f" at {len(failed)} of {len(runs)} points" if len(runs) > 1 else ""
        yield (
            f"no agent was ever rewarded{where}, so there was no success to learn from. "
            + _remedy(failed)
        )
    elif capped:
        yield (
            f"{capped:,} of {len(runs) * runs[0].steps.size:,} trials reached "
            f"max_steps={runs[0].max_steps:,} and count as that many steps, so the means are "
            "lower bounds. See .truncated"
        )


def _never_rewarded(run: Run) -> bool:
    """Nothing but zeros, or nothing but penalties until time ran out."""
    if not isinstance(run.task, GymTask):
        return bool(run.truncated.all())
    return bool(not run.returns.any() or (run.truncated.all() and run.returns.max() <= 0))


def _remedy(runs: list[Run]) -> str:
    cut_off, size = sum(int(run.truncated.sum()) for run in runs), len(runs) * runs[0].steps.size
    if 10 * cut_off < size:
        return (
            f"{size - cut_off:,} of {size:,} trials ended by themselves, without it. Allow more "
            "trials, begin with an easier task, or reward progress on the way"
        )
    limit = getattr(runs[0].task, "time_limit", None)
    if limit and limit <= runs[0].max_steps:
        return (
            "Allow more trials, or longer ones with gymnasium.make(..., max_episode_steps=...): "
            f"this environment stops after {limit:,} steps"
        )
    return "Allow more trials, or longer ones with max_steps"
