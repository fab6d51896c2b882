"""Warnings about runs whose numbers could mislead. Each function here yields their texts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pslib.checks import counted
from pslib.learners import AveragingPS, Learner, Sarsa, parameters, uses_tiles
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.trials import Task, own_members
from pslib.results.runs import Run
from pslib.running.plans import Notes
from pslib.running.problems import FiniteProblem, Problem, TaskProblem
from pslib.running.progress import Progress
from pslib.running.task_records import Described, record_of

SCOUTS = 100  # Up to this many random walks try a maze before a run,
ENOUGH = 5  # and this many of them should arrive.


class SimulationWarning(UserWarning):
    """A run's numbers could mislead. The reference lists the causes."""


def idle_settings(learners: Sequence[Learner], task: Task | Described) -> Iterator[str]:
    """Warn of settings of our learners that were changed, but do nothing at any point."""

    def values(name: str) -> set[object]:
        return {parameters(learner)[name] for learner in learners}

    kind = type(learners[0])
    if kind is PS and values("policy") == {"basic"} and values("alpha") != {PS.alpha}:
        yield "alpha has no effect under the basic policy"
    if kind is AveragingPS and values("tilings") == {1} and values("tiles") != {AveragingPS.tiles}:
        yield "tiles has no effect with tilings=1, which means the task's own percepts"
    if not isinstance(task, MountainCar):
        if kind is Sarsa and (
            values("tilings") - {1, Sarsa.tilings} or values("tiles") - {Sarsa.tiles}
        ):
            yield "tilings and tiles have no effect here: only a MountainCar is tiled"
    elif all(uses_tiles(learner, task) for learner in learners):
        if task.shape != MountainCar().shape:
            yield "the car's bins have no effect on a learner with tiles"
        if "percept" in own_members(task):
            yield (
                f"the percept of {type(task).__name__} has no effect on a learner with several "
                "tilings, which reads (x, v) itself. With tilings=1, it learns from that percept"
            )


def before(problem: Problem) -> Iterator[str]:
    """Warn of a task whose trials chance cannot end, since such a run may take very long."""
    maze, settings = problem.task, problem.settings
    if isinstance(problem, FiniteProblem) and not problem.can_end:
        yield f"no outcome ends a trial, so each one will last max_steps={settings.max_steps:,}"
    elif isinstance(problem, FiniteProblem) and problem.dead_ends:
        yield (
            f"no trial can end once it is in the state {problem.dead_ends[0]!r:.100}, so it will "
            f"last max_steps={settings.max_steps:,}. Let the step into that state end the trial"
        )
    if not isinstance(maze, GridWorld) or own_members(maze):
        return
    # A random walk's mean time is at most 4 · cells · distance (the commute-time bound).
    if settings.max_steps >= 4 * (maze.n_percepts + 1) * len(maze._route):
        return
    walk, arrived = TaskProblem(maze, replace(settings, trials=1, seed=0)).plan(PS()), 0
    for scouts in range(16), range(16, SCOUTS):  # The first few settle most cases.
        block = walk.run(scouts, settings.n_jobs, Progress(0, wanted=False))
        arrived += (~block.outcomes.truncated).sum()
        if arrived >= ENOUGH:
            return
    yield (
        f"a random walk almost never reaches the goal within max_steps={settings.max_steps:,}: "
        f"{arrived} of {SCOUTS} did. Most agents will have no reward to learn from; raise max_steps"
    )


def after(problem: Problem, runs: list[Run], notes: list[Notes]) -> Iterator[str]:
    """Warn of what went wrong in finished runs, each of which comes with its notes."""
    yield from _about_seeds(notes)
    yield from _about_observations(runs, notes)
    unrewarded = [
        run
        for run, note in zip(runs, notes, strict=True)
        if _never_rewarded(run, note) or (problem.could_pay and not note.rewarded)
    ]
    capped = sum(int((run.steps[run.truncated] == run.max_steps).sum()) for run in runs)
    if unrewarded:
        where = f" at {len(unrewarded)} of {len(runs)} points" if len(runs) > 1 else ""
        yield (
            f"no agent was ever rewarded{where}, so there was no success to learn from. "
            + _remedy(unrewarded)
        )
    elif capped:
        yield (
            f"{capped:,} of {counted(len(runs) * runs[0].steps.size, 'trial')} reached "
            f"max_steps={runs[0].max_steps:,} and count as that many steps, so the means are "
            "lower bounds. See .truncated"
        )


def _about_seeds(notes: list[Notes]) -> Iterator[str]:
    if any(note.unrepeatable for note in notes):
        yield (
            "the first agent took other steps when run again, so the seed does not fix this run, "
            "and agents may not be independent. An environment must draw from self.np_random, "
            "and a rule from its seed. An instance must also forget earlier agents: pass a "
            "function that makes a new one"
        )
    if any(len(set(note.generators)) < len(note.generators) for note in notes):
        yield (
            "two agents drew the same random numbers, so the standard errors are too small. An "
            "environment must draw from self.np_random, and a rule from its seed, not a fixed "
            "one: seed each generator in the agent's __init__, with the seed that `agent` is given"
        )


def _about_observations(runs: list[Run], notes: list[Notes]) -> Iterator[str]:
    if misfit := max(note.misfit for note in notes):
        yield f"observations do not fit their space, so percepts may be wrong: {misfit}"
    if agents := sum(note.coarsely_binned for note in notes):
        yield (
            f"the bins left {agents:,} of {counted(len(runs) * runs[0].agents, 'agent')} with a "
            "single percept for observations, or a part of them, that differed. Use more bins or "
            "other bounds; a Box of integers needs no bins at all"
        )


def _never_rewarded(run: Run, notes: Notes) -> bool:
    """Whether there were only zeros, or the same penalty for every step until time ran out."""
    if not record_of(run.task).has_returns:
        return bool(run.truncated.all())
    rewards_differed = notes.varied or np.ptp(run.returns / run.steps) > 1e-9
    only_zeros = not run.returns.any()
    only_penalties_and_time_limits = run.truncated.all() and run.returns.max() <= 0
    return bool(not rewards_differed and (only_zeros or only_penalties_and_time_limits))


def _remedy(runs: list[Run]) -> str:
    """What to try when no agent was rewarded, judging by how the trials ended."""
    cut_off, size = sum(int(run.truncated.sum()) for run in runs), len(runs) * runs[0].steps.size
    if 10 * cut_off < size:
        return (
            f"{size - cut_off:,} of {counted(size, 'trial')} ended by "
            f"{'itself' if size - cut_off == 1 else 'themselves'}, without it. Allow more "
            "trials, begin with an easier task, or reward progress on the way"
        )
    limit = record_of(runs[0].task).time_limit
    if limit and limit <= runs[0].max_steps:
        return (
            "Allow more trials, or longer ones with gymnasium.make(..., max_episode_steps=...): "
            f"this environment stops after {counted(limit, 'step')}"
        )
    return "Allow more trials, or longer ones with max_steps"
