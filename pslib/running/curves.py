"""How results plot themselves, and the one style that all our figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from pslib.running.results import Run, Sweep, standard_error

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#767676"
COLOURS = BLUE, RED, GREEN, ORANGE, PURPLE, SKY, INK
DASHES = "-", "--", "-.", ":"
STYLE: Any = {
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "figure.dpi": 130,
    "figure.facecolor": "white",
    "figure.figsize": (6.4, 3.6),
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}
Z95 = 1.96


@contextmanager
def styled() -> Iterator[None]:
    """Unlike `rc_context`, this keeps what Jupyter switches on when the first figure is made."""
    before: Any = {key: plt.rcParams[key] for key in STYLE}
    plt.rcParams.update(STYLE)
    try:
        yield
    finally:
        plt.rcParams.update(before)


def log_steps(ax: Axes) -> None:
    """A logarithmic y axis, labelled with plain numbers."""
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


@styled()
def learning_curve(run: Run, ax: Axes | None, what: str, line: dict[str, Any]) -> Axes:
    ax = ax or plt.subplots()[1]
    values, trials = getattr(run, what), np.arange(1, run.trials + 1)
    mean, margin = values.mean(axis=0), Z95 * standard_error(values)
    label = line.pop("label", None)
    if run.truncated.any():
        note = f"{100 * run.truncated.mean():.3g}% of trials truncated"
        label = f"{label} ({note})" if label else note
    marker: Any = {"marker": "o"} if run.trials == 1 else {}
    (curve,) = ax.plot(trials, mean, label=label, **marker | line)
    ax.fill_between(trials, mean - margin, mean + margin, color=curve.get_color(), alpha=0.2, lw=0)
    ax.set(xlabel="trial", ylabel=f"mean {what}")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if what == "steps" and mean.max() > 10 * mean.min():
        log_steps(ax)
    if label:
        _plain_legend(ax)
    return ax


@styled()
def sweep_curves(sweep: Sweep, ax: Axes | None, what: str, last: int) -> Axes:
    ax = ax or plt.subplots()[1]
    name, *others = sweep.over
    count = len(sweep.runs) // len(sweep.over[name])
    mark = "some trials\ntruncated"
    for i, dashes in zip(range(count), cycle(DASHES)):
        runs = sorted(sweep.runs[i::count], key=lambda run: getattr(run.learner, name))
        x = np.array([getattr(run.learner, name) for run in runs])
        final = np.array([run._final(what, last) for run in runs]).T
        mean, margin = final.mean(axis=0), Z95 * standard_error(final)
        label = ", ".join(f"{other} = {getattr(runs[0].learner, other)}" for other in others)
        ax.errorbar(x, mean, margin, marker="o", ms=4, ls=dashes, label=label or None)
        if (cut := np.array([run.truncated[:, -last:].any() for run in runs])).any():
            ax.plot(x[cut], mean[cut], "o", ms=9, mfc="none", color=GREY, label=mark)
            mark = "_listed"
    trials = sweep.runs[0].trials
    span = f"trial {trials}" if last == 1 else f"trials {trials - last + 1} to {trials}"
    ax.set(xlabel=name, ylabel=f"mean {what} in {span}")
    values = sweep.over[name]
    if isinstance(values[0], float) and 0 < 30 * min(values) < max(values):
        ax.set_xscale("log")
    if ax.get_legend_handles_labels()[0]:
        _plain_legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _plain_legend(ax: Axes, **place: Any) -> None:
    for text in ax.legend(**place).get_texts():
        text.set_parse_math(False)  # a label may hold a file name with dollar signs
