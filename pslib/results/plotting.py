"""Runs and sweeps as curves for `drawing`. Importing this loads pyplot, which takes a while."""

from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pslib import checks
from pslib.drawing.curves import Curve, learning_curve, sweep_curves
from pslib.results.data import RunData, SweepData, last_trials, measure
from pslib.results.statistics import Samples, standard_error


def plot_run(
    run: RunData, ax: Axes | None, what: str | None, window: int, line: dict[str, Any]
) -> Axes:
    """Draw the mean of `what` against the trial. `line` holds keywords for Matplotlib's `plot`."""
    what, window = measure(run, what), checks.whole("window", window, 1, run.trials)
    values = _moving_means(getattr(run, what), window)
    curve = Curve(
        x=np.arange(window, run.trials + 1),
        mean=values.mean(axis=0),
        error=standard_error(values),
        truncated=run.truncated.mean(axis=0),
        agents=run.agents,
    )
    ylabel = f"mean {what}" if window == 1 else f"mean {what},\nsmoothed over {window:,} trials"
    return learning_curve(curve, ax, ylabel, line, may_be_log=what == "steps")


def plot_sweep(
    sweep: SweepData[RunData], ax: Axes | None, what: str | None, last: int, line: dict[str, Any]
) -> Axes:
    """Draw the `last` trials against the first parameter, one curve for each value of the rest."""
    first_parameter, run = next(iter(sweep.over)), sweep.runs[0]
    last = checks.whole("last", last, 1, run.trials)
    # The first parameter changes slowest, so the runs of one curve lie this far apart.
    n_curves = len(sweep.runs) // len(sweep.over[first_parameter])
    curves = [_curve(sweep, list(sweep.runs[i::n_curves]), what, last) for i in range(n_curves)]
    ylabel = f"mean {measure(run, what)} in {last_trials(run, last)}"
    return sweep_curves(curves, ax, first_parameter, ylabel, line)


def _moving_means(values: Samples, window: int) -> Samples:
    """Each agent's mean over every stretch of `window` consecutive trials."""
    if window == 1:
        return values
    sums = np.pad(values, [(0, 0), (1, 0)]).cumsum(axis=1)  # of the first 0, 1, 2, ... trials
    return (sums[:, window:] - sums[:, :-window]) / window


def _curve(sweep: SweepData[RunData], runs: list[RunData], what: str | None, last: int) -> Curve:
    """The curve through runs that differ only in the first parameter. Numbers are put in order."""
    name, *others = sweep.over
    values = sweep.over[name]
    if all(isinstance(value, Real) for value in values):
        runs = sorted(runs, key=lambda run: getattr(run.learner, name))
        x = np.array(sorted(values))
    else:
        x = np.array([str(value) for value in values])
    mean, error = np.transpose([run.score(what=what, last=last) for run in runs])
    truncated = np.array([run.truncated[:, -last:].mean() for run in runs])
    label = ", ".join(f"{other} = {getattr(runs[0].learner, other)}" for other in others)
    return Curve(x, mean, error, truncated, runs[0].agents, label)
