"""Drawing from runs and sweeps, and the pair of panels that Figures 4, 9 and 10 have in common."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb

from pslib.drawing.style import DASHES, GREY, INK, LEARNER_COLOURS, SKY, Z95, log_steps
from pslib.model.agent import PS
from pslib.paper import experiments as ex
from pslib.paper.experiments import Experiment, Yardstick, yardstick
from pslib.plots.common import POLICY_LINES, capped, label, legend, panels
from pslib.results.runs import Run, Sweep

LineStyle = dict[str, Any]  # Keyword arguments for Matplotlib's `plot`.

SYMBOLS = {"eta": "η", "gamma": "γ", "alpha": "α", "beta": "β", "lam": "λ", "epsilon": "ε"}
# Variants of one learner share its hue. They differ in their dashes, and in how far their colour
# is mixed with white (above 0) or with black (below 0).
VARIANT_DASHES = *DASHES, (0, (6, 1.5))
VARIANT_TINTS = 0, -0.4, 0.35, -0.25, 0.5, -0.6
# The runs of Figures 4, 9 and 10, with the mean steps that the paper states for their first trial
# and for their last.
STATED = {
    ex.GRID_BASIC: (870, 45),
    ex.GRID_SOFTMAX: (870, 15.4),
    ex.RANDOM_BASIC: (735, 204),
    ex.RANDOM_SOFTMAX: (735, 129),
    ex.FIXED_BASIC: (1450, 593),
    ex.FIXED_SOFTMAX: (1450, 302),
}


class Curves(NamedTuple):
    """The runs of a sweep, arranged as curves along one of its parameters."""

    along: str
    runs: dict[str, list[Run]]  # Each curve's runs in order, by the other parameters' values.


def is_papers(run: Run, experiment: Experiment) -> bool:
    """Whether the paper's marks and numbers apply to a run. Its agents and seed may differ."""
    names = "learner", "task", "trials", "max_steps"
    return all(getattr(run, name) == getattr(experiment, name) for name in names)


def symbol(learner: object, name: str) -> str:
    """How the book writes the learner's field `name`, such as η for eta."""
    return "α′" if name == "alpha" and isinstance(learner, PS) else SYMBOLS.get(name, name)


def setting(run: Run, names: Iterable[str]) -> str:
    """Some parameters of a run's learner, such as "softmax, η = 0.12". Absent ones are skipped."""
    parts = []
    for name in names:
        if not hasattr(run.learner, name):
            continue
        value = getattr(run.learner, name)
        if isinstance(value, str):
            parts.append(value)
        else:
            shown = value if isinstance(value, bool) else f"{value:g}"
            parts.append(f"{symbol(run.learner, name)} = {shown}")
    return ", ".join(parts)


def checked(sweep: Sweep) -> Sweep:
    """Return `sweep`, or raise a clear error if the reader passed something else."""
    if not isinstance(sweep, Sweep):
        raise TypeError(f"this needs the result of ps.sweep, not a {type(sweep).__name__}")
    return sweep


def split(sweep: Sweep, along: str = "eta") -> Curves:
    """A sweep as curves along one parameter. If that was not swept, the first that was is used."""
    if along not in checked(sweep).over:
        along = next(iter(sweep.over))
    others = [name for name in sweep.over if name != along]
    curves: dict[str, list[Run]] = {}
    for run in sorted(sweep.runs, key=lambda run: getattr(run.learner, along)):
        curves.setdefault(setting(run, others), []).append(run)
    return Curves(along, curves)


def variant_line(colour: str, number: int) -> LineStyle:
    """The line of a learner's variant with this number. Variant 0 is solid, in `colour` itself."""
    tint = VARIANT_TINTS[number % len(VARIANT_TINTS)]
    white_or_black = 1 if tint > 0 else 0
    red, green, blue = (1 - abs(tint)) * np.array(to_rgb(colour)) + abs(tint) * white_or_black
    return {"color": to_hex((red, green, blue)), "ls": VARIANT_DASHES[number % len(VARIANT_DASHES)]}


def _usual_line(learner: object) -> LineStyle:
    """The line that this kind of learner has throughout the book."""
    if isinstance(learner, PS):
        return POLICY_LINES[learner.policy]
    return {"color": LEARNER_COLOURS.get(type(learner).__name__, SKY), "ls": "-"}


def lines(runs: Sequence[Run]) -> list[LineStyle]:
    """A line for each run, in its learner's colour. Runs of one colour are drawn as variants."""
    usual = [_usual_line(run.learner) for run in runs]
    colours = [line["color"] for line in usual]
    return [
        usual[i] if colours.count(colour) == 1 else variant_line(colour, colours[:i].count(colour))
        for i, colour in enumerate(colours)
    ]


def draw_curve(ax: Axes, run: Run, shown: slice = slice(None), **line: Any) -> None:
    """Draw the mean steps in the `shown` trials, and label the axes. `line` goes to `plot`."""
    trials = np.arange(1, run.trials + 1)[shown]
    dots: LineStyle = {"marker": "o", "ms": 3} if len(trials) <= 12 else {}
    ax.plot(trials, run.mean[shown], **dots | line)
    ax.set(xlabel="trial", ylabel="mean steps")
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1, nbins=6)


def _fit_x_axis(ax: Axes, values: Sequence[float | str]) -> None:
    """Suit the x axis to the values of a swept parameter.

    It is logarithmic if they span two decades, with a place for 0 if that is one of them.
    """
    if isinstance(values[0], bool):
        ax.set_xticks([0, 1], ["False", "True"])
    positive = [value for value in values if isinstance(value, float) and value > 0]
    if not positive:
        return
    if max(positive) < 99 * min(positive):
        # Few ticks leave room for long decimals.
        ax.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
        return
    if len(positive) == len(values):
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(min(positive))))
        ax.autoscale(axis="x")
    ax.xaxis.set_major_formatter("{x:g}")


def draw_last_trials(ax: Axes, runs: Sequence[Run], along: str, name: str, line: LineStyle) -> None:
    """Draw each run's last trial against its value of `along`, with 95% confidence intervals."""
    values = [getattr(run.learner, along) for run in runs]
    means = np.array([run.mean[-1] for run in runs])
    above = Z95 * np.array([run.sem[-1] for run in runs])
    # An interval stops at the best agent, so that it stays above 0 on a logarithmic axis.
    below = np.minimum(above, means - [run.steps[:, -1].min() for run in runs])
    text = (name + capped(np.concatenate([run.truncated[:, -1] for run in runs]))).strip()
    ax.errorbar(values, means, (below, above), marker="o", ms=3, label=text, **line)
    ax.set(xlabel=symbol(runs[0].learner, along), ylabel=f"mean steps in trial {runs[0].trials:,}")


def draw_ring(ax: Axes, run: Run, along: str, colour: str) -> None:
    """Draw a ring around this run's point in a curve from `draw_last_trials`."""
    ax.plot(getattr(run.learner, along), run.mean[-1], "o", ms=10, mfc="none", mec=colour)


def sweep_and_learning(
    sweep: Sweep, papers: Sequence[Experiment] = (), baseline: Yardstick | None = None
) -> None:
    """Draw two panels: (a) the last trial against η, and (b) learning at the points ringed in (a).

    If η was not swept, (a) uses the first parameter that was. On each curve, the ring marks the
    run that is one of the paper's experiments in `papers`, or else the best run. Only the former
    gets the values that the paper states. `baseline` is a policy that does not learn.
    """
    along, curves = split(sweep)
    effect, learning = panels()
    looks = lines([runs[0] for runs in curves.values()])
    stated_by_setting, stated_by_trial = set(), set()
    for (name, runs), line in zip(curves.items(), looks, strict=True):
        draw_last_trials(effect, runs, along, name, line)
        chosen = [(run, paper) for run in runs for paper in papers if is_papers(run, paper)]
        # Of runs that end equally well, the best is the one that got there in the fewest steps.
        best = min(runs, key=lambda run: (run.mean[-1], run.mean.sum()))
        ringed, paper = chosen[0] if chosen else (best, None)
        draw_ring(effect, ringed, along, line["color"])
        text = ", ".join(filter(None, [name, setting(ringed, [along])]))
        draw_curve(learning, ringed, label=text if paper else f"{text} (best)", **line)
        if paper in STATED:
            in_first_trial, in_last_trial = STATED[paper]
            stated_by_setting.add((getattr(ringed.learner, along), in_last_trial))
            stated_by_trial |= {(1, in_first_trial), (ringed.trials, in_last_trial)}
    first = sweep.runs[0]
    effect.set_title(f"(a) The effect of {symbol(first.learner, along)}")
    _fit_x_axis(effect, [getattr(run.learner, along) for run in runs])
    learning.set_title("(b) Learning curves at the rings")
    for ax, stated in (effect, stated_by_setting), (learning, stated_by_trial):
        _mark_stated(ax, sorted(stated))
        if baseline:
            ax.axhline(baseline.steps, color=GREY, lw=1, ls="-.", label=_in_words(baseline))
        legend(ax, below=True)
        _mark_cap(ax, first.max_steps)
        mark_optimum(ax, first.task)


def _mark_stated(ax: Axes, points: Sequence[tuple[Any, float]]) -> None:
    """Draw the paper's values on top of our curves, each as a cross with its number."""
    if points:
        places, values = zip(*points, strict=True)
        ax.plot(places, values, "x", color=INK, mew=1.5, zorder=4, label="stated in the paper")
        ax.margins(0.09)  # This leaves room for the numbers.
    for place, value in points:
        # The first trial lies in the top corner, so its number goes beside it and not above.
        label(ax, f"{value:,g}", (place, value), (8, -2) if place == 1 else (0, 8))


def _in_words(level: Yardstick) -> str:
    """A yardstick as a figure names it, such as "shortest path, 14"."""
    return f"{level.name}, {level.steps:,}"


def _mark_cap(ax: Axes, cap: int) -> None:
    """Draw a line at the most steps that a trial may take, if the curves come near it."""
    if cap < 1.3 * ax.get_ylim()[1]:
        ax.axhline(cap, color=GREY, lw=1, ls=":")
        label(ax, "cap", (0, cap), (4, 3), GREY, xycoords=("axes fraction", "data"))


def mark_optimum(ax: Axes, task: object) -> None:
    """Make the y axis logarithmic, and draw a line at the fewest steps known for the task.

    This sets the limits of the axis, so call it after everything else is drawn.
    """
    ax.set_yscale("log")
    if known := yardstick(task):
        steps, text = known.steps, _in_words(known)
        ax.axhline(steps, color=GREY, lw=1, ls=":")
        label(ax, text, (0, steps), (4, -3), GREY, xycoords=("axes fraction", "data"), va="top")
        top = max(ax.get_ylim()[1], 1.5 * steps)
        # About a tenth of the axis lies below the line, to make room for its label.
        bottom = steps * (steps / top) ** 0.11
        ax.set_ylim(min(bottom, ax.dataLim.y0), top)
    log_steps(ax)
