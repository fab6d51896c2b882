"""Learning curves, and results against a swept parameter."""

from itertools import cycle
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from pslib.drawing.style import DASHES, GREY, Z95, log_steps, styled


class Curve(NamedTuple):
    x: NDArray[Any]
    mean: NDArray[np.float64]
    error: NDArray[np.float64]  # standard errors
    truncated: NDArray[np.float64]  # the share of trials behind each point that were cut off
    label: str | None = None


@styled()
def learning_curve(curve: Curve, ax: Axes | None, what: str, line: dict[str, Any]) -> Axes:
    ax = ax or plt.subplots()[1]
    trials, mean, error, truncated, label = curve
    if truncated.any():
        note = f"{100 * truncated.mean():.3g}% of trials truncated"
        label = f"{label} ({note})" if label else note
    marker: Any = {"marker": "o"} if len(trials) == 1 else {}
    (drawn,) = ax.plot(trials, mean, label=label, **marker | line)
    band = mean - Z95 * error, mean + Z95 * error
    ax.fill_between(trials, *band, color=drawn.get_color(), alpha=0.2, lw=0)
    ax.set(xlabel="trial", ylabel=f"mean {what}")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if what == "steps" and mean.max() > 10 * mean.min():
        log_steps(ax)
    if label:
        _plain_legend(ax)
    return ax


@styled()
def sweep_curves(curves: list[Curve], ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    ax = ax or plt.subplots()[1]
    mark = "some trials\ntruncated"
    for (x, mean, error, truncated, label), dashes in zip(curves, cycle(DASHES)):
        ax.errorbar(x, mean, Z95 * error, marker="o", ms=4, ls=dashes, label=label)
        if (cut := truncated > 0).any():
            ax.plot(x[cut], mean[cut], "o", ms=9, mfc="none", color=GREY, label=mark)
            mark = "_listed"
    ax.set(xlabel=xlabel, ylabel=ylabel)
    for text in ax.xaxis.label, *(ax.get_xticklabels() if x.dtype.kind == "U" else ()):
        text.set_parse_math(False)
    if x.dtype == float and 0 < 30 * x.min() < x.max():
        ax.set_xscale("log")
    if ax.get_legend_handles_labels()[0]:
        _plain_legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _plain_legend(ax: Axes, **place: Any) -> None:
    for text in ax.legend(**place).get_texts():
        text.set_parse_math(False)  # a label may hold a file name with dollar signs
