"""Figures and tables of the comparison with other learners."""

from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from pslib.drawing.style import BLUE, GREEN, INK, ORANGE, RED, Z95, log_steps
from pslib.paper import contest
from pslib.paper import experiments as ex
from pslib.paper.claims import overall
from pslib.paper.contest import GRID, LEARNERS, TASKS, TILINGS, entry, learners_on
from pslib.plots.common import figure
from pslib.plots.tables import Table
from pslib.results.statistics import plus_minus, standard_error

COLOURS = dict(zip(LEARNERS, (BLUE, ORANGE, GREEN, RED, INK), strict=True))
DASHES = dict(zip(LEARNERS, ("-", "-.", ":", "--", "-"), strict=True))
SYMBOLS = {"eta": "η", "alpha": "α", "beta": "β", "lam": "λ", "initial": "Q₀"}


def _interval(samples: Any) -> str:
    return plus_minus(samples.mean(), Z95 * standard_error(samples))


def _ratio(a: Any, b: Any) -> str:
    """The ratio of two means, with a 95% interval that treats them as independent."""
    ratio = a.mean() / b.mean()
    margin = Z95 * ratio * np.hypot(standard_error(a) / a.mean(), standard_error(b) / b.mean())
    return f"{ratio:.2f} ± {margin:.2f}"


def _symbol(learner: str, parameter: str) -> str:
    return "α′" if (learner, parameter) == ("PS", "alpha") else SYMBOLS[parameter]


def _per_agent(task: str, name: str) -> Any:
    return entry(task, name).run.steps.mean(axis=1)


def agents() -> str:
    tuning = TASKS["maze"]
    report = tuning.but(full_agents=contest.REPORT_AGENTS)
    return f"{tuning.agents} agents try each setting, and {report.agents} run the best one again."


def budget() -> Table:
    rows = [
        [name, *(f"{_symbol(name, p)}: {', '.join(f'{v:g}' for v in axes[p])}" for p in axes)]
        for name, (_, axes) in LEARNERS.items()
    ]
    return Table(["Learner", "First parameter", "Second parameter"], rows)


def results() -> Table:
    rows: list[list[str]] = []
    for task, experiment in TASKS.items():
        rows.append([f"{task.capitalize()}, {experiment.trials} trials"])
        for name in learners_on(task):
            setting, run = entry(task, name).setting, entry(task, name).run
            chosen = ", ".join(f"{_symbol(name, p)} = {value:g}" for p, value in setting.items())
            last = run.steps[:, -1]
            means = _interval(_per_agent(task, name)), _interval(last)
            rows.append(
                [
                    name,
                    chosen,
                    *means,
                    f"{np.median(last):,g}",
                    f"{100 * run.truncated.mean():.2g}%",
                ]
            )
    header = ["Learner", "Chosen", "Mean, all trials", "Mean, last trial", "Median, last", "Capped"]
    return Table(header, rows)


def ratios() -> Table:
    rows = []
    for task in TASKS:
        steps = {name: _per_agent(task, name) for name in learners_on(task)}
        cells = [
            _ratio(steps["PS"], steps[name]) for name in ("policy iteration", "Q-learning", GRID)
        ]
        rows.append(
            [task, *cells, _ratio(steps[GRID], steps[TILINGS]) if TILINGS in steps else "–"]
        )
    header = [
        "PS ÷ policy iteration",
        "PS ÷ Q-learning",
        "PS ÷ SARSA, same grid",
        "SARSA: grid ÷ tilings",
    ]
    return Table(["Task", *header], rows)


def twice_as_fast() -> Table:
    """The paper's own comparison, untuned and tuned, on each car."""
    rows = []
    for task in TASKS:
        if "random" in task:
            car = TASKS[task].task
            ps, sarsa = (
                overall(e.but(task=car, full_agents=2000))
                for e in (ex.RANDOM_SOFTMAX, ex.RANDOM_SARSA)
            )
            pairs = {"as in Table II": (ps, sarsa)}
            pairs["both tuned"] = _per_agent(task, "PS"), _per_agent(task, TILINGS)
            for how, (a, b) in pairs.items():
                rows.append(
                    [f"{task.split(',')[0]}, {how}", _interval(a), _interval(b), _ratio(a, b)]
                )
    quoted = ["the paper's numbers", "223", "450 (quoted)", f"{223 / 450:.2f}"]
    return Table(
        ["Random start, mean of 20 trials", "PS", "SARSA, tilings", "PS ÷ SARSA"], [quoted, *rows]
    )


def _task_panels() -> Iterator[tuple[str, Axes]]:
    """A panel for each task; the legend takes the sixth place."""
    axes = plt.subplots(3, 2, figsize=(8, 8))[1].ravel()
    for task, ax in zip(TASKS, np.delete(axes, 1), strict=True):
        yield task, ax
        ax.set_title(task.capitalize())
        log_steps(ax)
    axes[1].legend(*axes[2].get_legend_handles_labels(), loc="center", handlelength=3)
    axes[1].axis("off")


@figure
def learning_curves() -> None:
    for task, ax in _task_panels():
        for name in learners_on(task):
            run, colour = entry(task, name).run, COLOURS[name]
            trials, margin = np.arange(1, run.trials + 1), Z95 * run.sem
            ax.plot(trials, run.mean, color=colour, ls=DASHES[name], lw=1.5, label=name)
            low = np.maximum(run.mean - margin, run.steps.min(axis=0))
            ax.fill_between(trials, low, run.mean + margin, color=colour, alpha=0.15, lw=0)
        ax.set(xlabel="trial", ylabel="mean steps")
        ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])


@figure
def sensitivity() -> None:
    for task, ax in _task_panels():
        for name in learners_on(task):
            means = sorted(entry(task, name).tuning)
            look: Any = {
                "color": COLOURS[name],
                "ls": DASHES[name],
                "marker": "o",
                "ms": 2.5,
                "lw": 1.4,
            }
            ax.plot(range(1, len(means) + 1), means, label=name, **look)
        ax.set(xlabel="settings, from best to worst", ylabel="mean steps, all trials")
        ax.set_xticks([1, 5, 10, 15, 20])
