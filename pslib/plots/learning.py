"""The pair of panels that Figures 4, 9 and 10 have in common."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from pslib.drawing.style import GREY, Z95, log_steps
from pslib.paper.claims import at
from pslib.paper.experiments import Experiment
from pslib.plots.common import POLICY_LINES, label, two_panels
from pslib.results.statistics import standard_error


def eta_and_learning(
    basic: Experiment, softmax: Experiment, etas: Sequence[float]
) -> Sequence[Axes]:
    left, right = axes = two_panels()
    for experiment in basic, softmax:
        policy, eta = experiment.learner.policy, experiment.learner.eta
        line = POLICY_LINES[policy]
        runs = [experiment.but(eta=value).run() for value in etas]
        steps = np.transpose([run.steps[:, -1] for run in runs])
        capped = sum(run.truncated[:, -1].sum() for run in runs)
        name = policy + (f" ({capped} of {steps.size:,} capped)" if capped else "")
        margin = Z95 * standard_error(steps)
        left.errorbar(etas, steps.mean(axis=0), margin, marker="o", ms=3, label=name, **line)
        left.plot(eta, at(experiment).mean(), "o", ms=10, mfc="none", mec=line["color"])

        run = experiment.run()
        trials = np.arange(1, run.trials + 1)
        right.plot(trials, run.mean, **line)
        text = f"{policy}, η = {eta}"
        label(right, text, (run.trials, run.mean[int(0.6 * run.trials)]), (-1, 6), line["color"])
    left.set(title="(a) The effect of η", xlabel="η", ylabel=f"mean steps in trial {basic.trials}")
    left.legend()
    right.set(title="(b) Learning curves", xlabel="trial", ylabel="mean steps")
    right.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    return axes


def mark_optimum(ax: Axes, steps: int) -> None:
    ax.axhline(steps, color=GREY, lw=1, ls=":")
    label(ax, "shortest path", (0, steps), (4, -11), GREY, xycoords=("axes fraction", "data"))
    ax.set_yscale("log")
    ax.set_ylim(bottom=0.7 * steps)
    log_steps(ax)
