"""Figures and tables that only earlier releases of the maze's and the car's chapters show."""

from collections.abc import Iterable, Sequence

import numpy as np

from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.paper import experiments as ex
from pslib.paper.verdicts import estimate
from pslib.plots.common import figure, one_panel, panels
from pslib.plots.grid_world import _height, _name, _runs, steps_in_words
from pslib.plots.learning import checked, draw_last_trials, draw_ring, lines, setting, split
from pslib.plots.mountain_car import count_capped, given_or_run, settings_in_words
from pslib.plots.tables import Table
from pslib.results.runs import Run, Sweep

# This coarse grid of α′ and η shows roughly where the best η lies for each α′.
GRID_ALPHAS = 1, 2, 5
RETUNING_ETAS = 0.1, 0.12, 0.14, 0.17, 0.2, 0.25, 0.3

# Variations on the fixed start: other caps, ways to avoid loops, and readings of claim 27.
CAPS = [ex.FIXED_SOFTMAX.but(max_steps=10**n) for n in range(3, 7)]
REMEDIES = [
    *(ex.FIXED_SOFTMAX.but(gamma=gamma) for gamma in (0, 1e-5, 1e-4)),
    *(ex.FIXED_SOFTMAX.but(alpha=alpha) for alpha in (0.5, 0.25)),
]
_FEWER = ex.FIXED_900.but(full_agents=2000)
_SHAPES = (45, 20), (20, 45), (90, 10), (10, 90), (29, 31)
READINGS_OF_900 = [
    ex.FIXED_SOFTMAX,
    ex.FIXED_900,
    *(_FEWER.but(task=MountainCar(bins=shape)) for shape in _SHAPES),
    *(_FEWER.but(eta=eta) for eta in (0.005, 0.0075, 0.015)),
    *(_FEWER.but(max_steps=cap) for cap in (1000, 3000, 10**5)),
]


@figure
def best_etas(*searches: Sweep) -> None:
    """Draw the last trial against η for sweeps that differ in α′, with a ring at each best."""
    ax = one_panel()
    looks = lines([checked(search).runs[0] for search in searches])
    for search, line in zip(searches, looks, strict=True):
        along, curves = split(search)
        for runs in curves.values():
            draw_last_trials(ax, runs, along, setting(runs[0], ["alpha"]), line)
        draw_ring(ax, search.best(), along, line["color"])
    ax.set_title("The best η for each α′")
    ax.figure.legend(loc="outside lower center", ncols=3)


def carried_and_wiped(sweep: Sweep) -> Table:
    """For a sweep over `reset_glow` and more: the median steps in the last trial, both ways."""
    if set(checked(sweep).over.get("reset_glow", ())) != {False, True}:
        raise ValueError('this table needs a sweep with "reset_glow": [False, True]')
    rows = [
        [name, *(f"{np.median(run.steps[:, -1]):,.0f}" for run in runs)]
        for name, runs in split(sweep, along="reset_glow").runs.items()
    ]
    return Table(["Setting", "Median steps, glow carried over", "Median steps, glow wiped"], rows)


def sharpness(sweep: Sweep | None = None, eta: float = 0.12) -> Table:
    """A row for each α′ of a sweep over α′ and η.

    It has the steps in trial 2 and in the last trial, at the swept value nearest to `eta`. Then
    come the steps in the last trial at the best η of the sweep.
    """
    sweep = sweep or ex.GRID_SOFTMAX.sweep(alpha=GRID_ALPHAS, eta=RETUNING_ETAS)
    if "eta" not in checked(sweep).over:
        raise ValueError(
            f"this table needs a sweep over eta, not only over {', '.join(sweep.over)}"
        )
    eta = min(sweep.over["eta"], key=lambda swept: abs(swept - eta))
    last, rows = sweep.runs[0].trials, []
    early = min(2, last)
    for name, runs in split(sweep).runs.items():
        usual = next(run for run in runs if run.learner.eta == eta)
        best = min(runs, key=lambda run: run.mean[-1])
        tuned = f"{steps_in_words(best)} at {setting(best, ['eta'])}"
        rows.append([name, steps_in_words(usual, early - 1), steps_in_words(usual), tuned])
    at_eta = [f"Trial {trial:,}, η = {eta:g}" for trial in (early, last)]
    return Table(["Setting", *at_eta, f"Trial {last:,}, best η"], rows)


def start_and_end(*given: Run) -> Table:
    """For each of some equally long runs: its α′ and η, and its mean steps early and at the end.

    The early trial is trial 2, because that is the first to show any learning.
    """
    runs = _runs(given)
    last = runs[0].trials
    early = min(2, last)
    rows = [
        [setting(run, ["alpha", "eta"]), steps_in_words(run, early - 1), steps_in_words(run)]
        for run in runs
    ]
    return Table(["Setting", f"Steps in trial {early}", f"Steps in trial {last:,}"], rows)


def caps(runs: Iterable[Run] | None = None) -> Table:
    """The last trial of each run. By default, the paper's setting under several caps."""
    return _last_trials(given_or_run(runs, CAPS))


def remedies(runs: Iterable[Run] | None = None) -> Table:
    """The last trial of each run. By default, with some damping or a lower sharpness."""
    return _last_trials(given_or_run(runs, REMEDIES))


def readings_of_900(runs: Iterable[Run] | None = None) -> Table:
    """The last trial of each run. By default, with 400 percepts and then with about 900."""
    return _last_trials(given_or_run(runs, READINGS_OF_900))


def _last_trials(runs: Sequence[Run]) -> Table:
    """A row for each run, with the mean, the median and the capped agents of its last trial."""
    if not runs:
        raise ValueError("this needs at least one run")
    rows = []
    for run, name in zip(runs, _row_names(runs), strict=True):
        steps = run.steps[:, -1].astype(float)
        median = f"{np.median(steps):,.10g}"
        rows.append([name, estimate(steps), median, count_capped(run.truncated[:, -1])])
    equally_long = all(run.trials == runs[0].trials for run in runs)
    last = f"trial {runs[0].trials:,}" if equally_long else "the last trial"
    return Table(["Setting", f"Mean steps in {last}", "Median", "Agents capped"], rows)


def _row_names(runs: Sequence[Run]) -> list[str]:
    """Each run is named by the settings in which it differs from the first.

    The first is named by its own values of those settings, or by all of them if it is alone.
    """
    first, *others = map(settings_in_words, runs)
    changes = [
        {name: words for name, words in other.items() if words != first.get(name)}
        for other in others
    ]
    if others:
        first = {name: first[name] for name in first if any(name in change for change in changes)}
    return [", ".join(words.values()) or "as in the first row" for words in [first, *changes]]


@figure
def policies(*given: Run, agent: int = 0) -> None:
    """Draw a panel for each run, with what its agent number `agent` had learned by the end."""
    runs = _runs(given)
    height = max(_height(run.task) if isinstance(run.task, GridWorld) else 3.1 for run in runs)
    for ax, run in zip(panels(len(runs), height), runs, strict=True):
        run.policy(agent).plot(ax)
        ax.set_title(f"{_name(run)}, after trial {run.trials:,}", wrap=True)
