"""Figures and tables of the grid-world chapter.

Each function shows the results that it is given. If it can be called with no argument, it then runs
the paper's experiment.
"""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from pslib.checks import counted
from pslib.drawing.style import BLUE, GREEN, INK, PURPLE, RED, SKY, log_steps
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.paper import experiments as ex
from pslib.paper.verdicts import estimate
from pslib.plots.common import capped, figure, legend, one_panel, panels
from pslib.plots.diagrams import maze_network
from pslib.plots.learning import (
    VARIANT_DASHES,
    checked,
    draw_curve,
    is_papers,
    lines,
    mark_optimum,
    setting,
    sweep_and_learning,
)
from pslib.plots.tables import Table
from pslib.results.runs import Run, Sweep

POLICIES = "basic", "softmax"
CHOICES = ex.GRID_BASIC, ex.GRID_SOFTMAX  # The paper's choice of η for each policy.
# The mean steps in the last trial, as the paper prints them.
PAPERS_STEPS = {
    ex.GRID_BASIC: "45",
    ex.GRID_SOFTMAX: "15.4",
    ex.GRID_BASIC.but(eta=0): "842",
    ex.GRID_SOFTMAX.but(eta=0): "570",
    ex.GRID_PI: "14 (quoted)",
}
# Shades of one colour would merge where the curves of Figure 6 cross. The first three are those of
# the paper's own figure.
FIGURE_6_COLOURS = RED, BLUE, INK, GREEN, SKY, PURPLE

figure_3 = maze_network


def _runs(given: Sequence[Run], default: Sequence[ex.Experiment] = CHOICES) -> Sequence[Run]:
    """The runs that were `given`, or those of the `default` experiments if there are none."""
    for run in given:
        if not isinstance(run, Run):
            raise TypeError(f"this needs results of ps.simulate, not a {type(run).__name__}")
    return given or [experiment.run() for experiment in default]


def _name(run: Run) -> str:
    """A name for a run: for PS its policy, its η and any unusual setting, or else its class."""
    if not isinstance(run.learner, PS):
        return type(run.learner).__name__.replace("PolicyIteration", "policy iteration")
    unusual = [name for name, value in vars(PS()).items() if getattr(run.learner, name) != value]
    return setting(run, dict.fromkeys(["policy", "eta", *unusual]))


@figure
def figure_2(maze: GridWorld | None = None) -> None:
    """Draw a maze with one of its shortest paths."""
    maze = maze or GridWorld()
    ax = maze.plot(one_panel(height=_height(maze)))
    rows, columns = np.transpose(maze.shortest_path())
    ax.plot(columns, rows, "--", color=BLUE)
    ax.set_title(f"From the dot to the star in {counted(len(rows) - 1, 'step')}")


def _height(maze: GridWorld) -> float:
    """The height in inches of a panel that suits the shape of this maze."""
    rows, columns = maze.shape
    return 0.8 + float(np.clip(3.5 * rows / columns, 0.6, 3.6))


@figure
def figure_4(by_eta: Sweep | None = None) -> None:
    """Draw the last trial against η, or another swept parameter, and the best learning curves."""
    by_eta = by_eta or ex.GRID_SOFTMAX.sweep(eta=ex.GRID_ETAS, policy=POLICIES)
    sweep_and_learning(by_eta, CHOICES)


@figure
def figure_5(*given: Run) -> None:
    """Draw a panel for each run, with the mean steps and their spread among agents."""
    runs = _runs(given)
    top = 1.15 * max((run.mean + np.nan_to_num(run.std)).max() for run in runs)
    for i, (ax, run) in enumerate(zip(panels(len(runs)), runs, strict=True)):
        colour, shortest = lines([run])[0]["color"], run.steps.min()
        draw_curve(ax, run, color=colour, label="mean" + capped(run.truncated))
        band = np.maximum(run.mean - run.std, shortest), run.mean + run.std
        trials = np.arange(1, run.trials + 1)
        ax.fill_between(trials, *band, fc=(colour, 0.18), ec=colour, ls=":", label="mean ± σ")
        ax.set_title(f"({chr(ord('a') + i)}) {_name(run)}", wrap=True)
        ax.set(ylabel="steps", ylim=(shortest, top))
        mark_optimum(ax, run.task)
        ax.legend()


@figure
def figure_6(long: Sweep | None = None, short: Sweep | None = None, first_trials: int = 6) -> None:
    """Draw (a) the learning curves of `long`, (b) the `first_trials` of `short`, (c) how (a) ends.

    If only `long` is given, it serves for (b) too.
    """
    if long is None:
        long = ex.GRID_LONG.sweep(eta=ex.TRADE_OFF_ETAS)
        short = short or ex.GRID_SHORT.sweep(eta=ex.FAST_START_ETAS)
    short = checked(short or long)
    # A setting that occurs in both sweeps has the same line in every panel.
    learners = dict.fromkeys(run.learner for run in (*checked(long).runs, *short.runs))
    looks = dict(zip(learners, zip(cycle(FIGURE_6_COLOURS), cycle(VARIANT_DASHES)), strict=False))

    def draw(ax: Axes, title: str, sweep: Sweep, runs: Sequence[Run], trials: slice) -> None:
        """Draw these trials of some runs, each named by the parameters that `sweep` varied."""
        for run in runs:
            name = setting(run, sweep.over) + capped(run.truncated[:, trials])
            colour, dashes = looks[run.learner]
            draw_curve(ax, run, trials, label=name, lw=1.5, color=colour, ls=dashes)
        ax.set_title(title)
        legend(ax)

    whole, start, ends = panels(3)
    draw(whole, "(a) Speed against final quality", long, long.runs, slice(None))
    mark_optimum(whole, long.runs[0].task)

    draw(start, "(b) The first trials", short, short.runs, slice(first_trials))
    log_steps(start)

    # A learner that ends far above the best would flatten the others, so it is left out.
    ceiling = 3 * long.mean[..., -1].min()
    good = [run for run in long.runs if run.mean[-1] <= ceiling]
    title = "(c) The end of (a), magnified"
    if len(good) < len(long.runs):
        title = f"(c) The end of (a): the best {len(good)} of {len(long.runs)}"
    late = slice(long.runs[0].trials // 4, None)
    draw(ends, title, long, good, late)
    lowest = min(run.mean[late].min() for run in good)
    highest_end = max(run.mean[-1] for run in good)
    room = max(highest_end - lowest, 0.05 * highest_end)
    ends.set_ylim(max(lowest - room / 5, 0), highest_end + room)


def steps_in_words(run: Run, trial: int = -1) -> str:
    """The mean steps in the trial with this index, as text with its error and any capped trials."""
    return estimate(run.steps[:, trial]) + capped(run.truncated[:, trial])


def table_1(*given: Run) -> Table:
    """The last trial of each run, beside the paper's number if it has one for that setting."""
    rows = []
    for run in _runs(given, [*CHOICES, ex.GRID_PI]):
        name = f"PS, {_name(run)}"
        if not isinstance(run.learner, PS):
            name = f"{_name(run)}, {setting(run, vars(run.learner))}"
        known = (steps for paper, steps in PAPERS_STEPS.items() if is_papers(run, paper))
        rows.append([name, f"{run.trials:,}", steps_in_words(run), next(known, "–")])
    return Table(["Learner", "Trial", "Our steps", "The paper's"], rows)


def extremes(sweep: Sweep | None = None) -> Table:
    """The table of `table_1` for the runs of a sweep. By default they have η = 0 and η = 1."""
    sweep = sweep or ex.GRID_SOFTMAX.sweep(eta=(0, 1), policy=POLICIES)
    return table_1(*checked(sweep).runs)
