"""Pieces that the maze's and the car's explorers share."""

from collections.abc import Sequence

import numpy as np

from pslib.explorers.scene import Control, Frame, Mark
from pslib.paper.experiments import Experiment, caps_reported_by_caller
from pslib.results.statistics import plus_minus
from pslib.simulation import simulate


def learner_controls(etas: Sequence[float], eta: float, alphas: Sequence[float]) -> list[Control]:
    return [
        Control("eta", "glow loss η", etas, eta, "log"),
        Control("alpha", "sharpness α′", alphas, 1, "log", needs=("policy", "softmax")),
        Control("policy", "policy", ("softmax", "basic"), "softmax", "choice"),
    ]


CURVE_MARKS = (
    Mark("band", "trial", "low", "high", label="middle 80% of agents"),
    Mark("line", "trial", "mean", label="mean"),
    Mark("line", "trial", "reference", colour="red", dashed=True, label="paper's setting"),
)


def learning_curve(experiment: Experiment, agents: int) -> Frame:
    """The arrays for CURVE_MARKS, but for the reference."""
    e = experiment
    with caps_reported_by_caller():
        run = simulate(e.learner, e.task, agents, e.trials, e.seed, e.max_steps, progress=False)
    low, high = np.quantile(run.steps, [0.1, 0.9], axis=0)
    summary = f"Trial {e.trials} takes {plus_minus(run.mean[-1], run.sem[-1])} steps on average."
    if capped := run.truncated.sum():
        summary += f" {capped:,} of {run.steps.size:,} trials hit the cap of {e.max_steps:,} steps."
    trials = np.arange(1, e.trials + 1)
    return {"trial": trials, "mean": run.mean, "low": low, "high": high, "summary": summary}
