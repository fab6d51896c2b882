"""Learning curves, and results against a swept parameter."""

import re
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import AutoLocator
from numpy.typing import NDArray

from pslib.drawing.style import DASHES, GREY, OURS, drawing_on, log_steps, t95

RING = "some trials\ntruncated"


class Curve(NamedTuple):
    """Means over agents. `x`, `mean` and `error` have one entry for each point of the curve."""

    x: NDArray[Any]  # the trials, or a parameter's values, which may be texts
    mean: NDArray[np.float64]
    error: NDArray[np.float64]  # the standard error of each mean
    truncated: NDArray[np.float64]  # the share that was cut off, in each trial or at each value
    agents: int
    label: str = ""  # what tells it from the other curves of its sweep


def learning_curve(
    curve: Curve, ax: Axes | None, ylabel: str, line: dict[str, Any], may_be_log: bool
) -> Axes:
    """Draw the means with their 95% band. `line` holds keywords for Matplotlib's `plot`."""
    trials, mean, error, truncated, agents, _ = curve
    with drawing_on(ax, "trial", ylabel) as ax:
        label = formula_or_literal(line.pop("label", None))
        if truncated.any():
            note = literal(f"{100 * truncated.mean():.3g}% of trials truncated")
            label = f"{label} ({note})" if label else note
        if len(trials) == 1:
            line = {"marker": "o"} | line  # A line through one point would be invisible.
        (drawn,) = ax.plot(trials, mean, label=label, **line)
        low, high = mean - t95(agents) * error, mean + t95(agents) * error
        ax.fill_between(trials, low, high, color=drawn.get_color(), alpha=0.2, lw=0)
        if isinstance(ticks := ax.xaxis.get_major_locator(), AutoLocator):
            ticks.set_params(integer=True, steps=[1, 2, 5, 10])
        if ax in OURS and may_be_log and mean.max() > 10 * mean.min():
            log_steps(ax)
        add_to_legend(ax, [drawn])
    return ax


def sweep_curves(
    curves: list[Curve], ax: Axes | None, xlabel: str, ylabel: str, line: dict[str, Any]
) -> Axes:
    """Draw curves with 95% error bars. `line` holds keywords for Matplotlib's `errorbar`.

    A ring marks each point at which some trials were cut off.
    """
    line = normalize_kwargs(line, Line2D)  # This spells out short names, such as `ms`.
    with drawing_on(ax, literal(xlabel), ylabel) as ax:
        name = formula_or_literal(line.pop("label", None))
        look: dict[str, Any] = {"marker": "o", "markersize": 4} if ax in OURS else {"marker": "o"}
        drawn: list[Any] = []
        for (x, mean, error, truncated, agents, which), dashes in zip(curves, cycle(DASHES)):
            if x.dtype.kind == "U":
                x = np.array([literal(text) for text in x])
            if len(curves) > 1:
                look["linestyle"] = dashes
            label = ", ".join(filter(None, [name, literal(which)]))
            drawn.append(ax.errorbar(x, mean, t95(agents) * error, label=label, **look | line))
            if (cut := truncated > 0).any():
                label = "" if RING in ax.get_legend_handles_labels()[1] else RING
                drawn += ax.plot(x[cut], mean[cut], "o", ms=9, mfc="none", color=GREY, label=label)

        if ax in OURS and x.dtype == float and 0 < 30 * x.min() < x.max():
            ax.set_xscale("log")
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if ax in OURS else {}
        add_to_legend(ax, drawn, **beside)
    return ax


def add_to_legend(ax: Axes, drawn: list[Any], **place: Any) -> None:
    """List the `drawn` things that have a label, unless the user has made the legend."""
    is_users = ax.get_legend() is not None and ax.get_legend() not in OURS
    if not is_users and any(handle in drawn for handle in ax.get_legend_handles_labels()[0]):
        OURS.add(ax.legend(**place))


def literal(text: str) -> str:
    """Escape a text, so that its dollar signs are not taken for a formula."""
    if plt.rcParams["text.usetex"]:
        return re.sub(r"[$%&#{}]", r"\\\g<0>", text)
    return text.replace("$", r"\$") if plt.rcParams["text.parse_math"] else text


def formula_or_literal(label: object) -> str:
    """A label that the user wrote. It is escaped only if Matplotlib would fail to draw it."""
    text = "" if label is None else str(label)
    if "$" in text and not plt.rcParams["text.usetex"]:
        try:
            for line in text.splitlines():
                MathTextParser("path").parse(line)
        except ValueError:
            return literal(text)
    return text
