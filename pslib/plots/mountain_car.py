"""Figures and tables of the mountain-car chapter."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from pslib.drawing.style import BLUE, INK, RED, SKY, log_steps
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.streams import Stream
from pslib.model.trials import follow_policy
from pslib.paper import experiments as ex
from pslib.paper.claims import at, overall
from pslib.paper.verdicts import estimate
from pslib.plots.common import figure, label, one_panel, two_panels
from pslib.plots.hill import draw_car, draw_valley, draw_vector
from pslib.plots.learning import eta_and_learning
from pslib.plots.networks import car_network
from pslib.plots.tables import Table
from pslib.running.plans import learned_policy

PUSH_COLOURS = LinearSegmentedColormap.from_list("push", ["#EE9A5C", "white", SKY])

figure_8 = car_network


@figure
def figure_7() -> None:
    ax = one_panel(6.4, 3.2)
    draw_valley(ax)
    above = draw_car(ax, -0.5) + np.array([0, 0.13])
    for side, text in (-1, "push left"), (1, "push right"):
        step = np.array([0.05 * side, 0])
        draw_vector(ax, above + step, 2 * step, text, (0, 8), BLUE)


def _eta_and_learning(basic: ex.Experiment, softmax: ex.Experiment, etas: Any) -> None:
    for ax in eta_and_learning(basic, softmax, etas):
        ax.set_ylim(bottom=0)


@figure
def figure_9() -> None:
    _eta_and_learning(ex.RANDOM_BASIC, ex.RANDOM_SOFTMAX, ex.RANDOM_ETAS)


@figure
def figure_10() -> None:
    _eta_and_learning(ex.FIXED_BASIC, ex.FIXED_SOFTMAX, ex.FIXED_ETAS)


def _draw_drive(ax: Axes, agent: int, trials: int, steps: int) -> str:
    """An agent's policy after some trials, under one drive with it. Returns how the drive ends."""
    e, car = ex.FIXED_SOFTMAX, MountainCar()
    policy = np.full((car.n_percepts, 3), 1 / 3)
    if trials:
        policy = learned_policy(e.learner, car, trials, agent, e.seed, e.max_steps)
    push = (policy[:, 2] - policy[:, 0]).reshape(car.shape).T
    extent = X_MIN, X_GOAL, -V_MAX, V_MAX
    ax.imshow(push, PUSH_COLOURS, vmin=-1, vmax=1, origin="lower", extent=extent, aspect="auto")
    drive = follow_policy(policy, car, Stream(seed=1), steps)
    x, v = np.transpose(drive.states)
    ax.plot(x, v, color=INK, lw=0.8)
    ax.plot(x[0], v[0], "o", color=INK, ms=5)
    ax.set(xlabel="position x", ylabel="velocity v")
    return f"{'arrives in' if drive.arrived else 'not there after'} {len(drive.actions):,} steps"


def _push_scale(ax: Axes) -> None:
    ax.figure.colorbar(ax.images[0], ax=ax, ticks=[-1, 0, 1], label="mean push (+1 is right)")


@figure
def phase_space() -> None:
    before, after = two_panels()
    before.set_title(f"Untrained: {_draw_drive(before, 0, 0, ex.CAR_CAP)}")
    after.set_title(f"Trained: {_draw_drive(after, 0, ex.FIXED_SOFTMAX.trials, ex.CAR_CAP)}")
    _push_scale(after)


@figure
def trapped() -> None:
    left, right = two_panels()
    run = ex.FIXED_SOFTMAX.run()
    steps = run.steps[:, -1]
    left.hist(steps, np.geomspace(80, 1.01 * run.max_steps, 50), color=BLUE)
    left.set(xscale="log", xlabel=f"steps in trial {run.trials}", ylabel="agents")
    left.set_xticks([100, 1000, 10_000], ["100", "1,000", "10,000"])
    left.set_title(f"(a) All {run.agents:,} agents")
    left.set_yscale("log")
    left.set_ylim(bottom=0.7)
    log_steps(left)
    if capped := run.truncated[:, -1].sum():
        label(left, f"{capped} at\nthe cap", (run.max_steps, capped), (-1, 4), RED)
    slowest = int(run.steps[:, -10:].sum(axis=1).argmax())
    right.set_title(f"(b) One: {_draw_drive(right, slowest, run.trials, 3000)}")
    _push_scale(right)


def _outcomes(first_column: str, experiments: dict[str, ex.Experiment]) -> Table:
    rows = []
    for name, experiment in experiments.items():
        steps, capped = at(experiment), experiment.run().truncated[:, -1]
        share = f"{capped.sum():,} of {len(capped):,}"
        rows.append([name, estimate(steps), f"{np.median(steps):g}", share])
    return Table([first_column, "Mean steps in trial 100", "Median", "Agents capped"], rows)


def caps() -> Table:
    return _outcomes("Cap", {f"{cap:,}": ex.FIXED_SOFTMAX.but(max_steps=cap) for cap in ex.CAPS})


def remedies() -> Table:
    return _outcomes("Setting", ex.REMEDIES)


def readings_of_900() -> Table:
    return _outcomes("Position bins × velocity bins", ex.READINGS_OF_900)


def table_2() -> Table:
    sections = {
        "Random start: mean steps per trial over 20 trials": [
            ("PS, basic", "η = 0.02, 20 × 20 bins", "313", ex.RANDOM_BASIC),
            ("PS, softmax", "η = 0.02, 20 × 20 bins", "223", ex.RANDOM_SOFTMAX),
            ("SARSA", "λ = 0.9, ε = 0, 5 tilings", "450 (quoted)", ex.RANDOM_SARSA),
        ],
        "Fixed start: steps in trial 100": [
            ("PS, basic", "η = 0.01, 20 × 20 bins", "593", ex.FIXED_BASIC),
            ("PS, softmax", "η = 0.01, 20 × 20 bins", "302", ex.FIXED_SOFTMAX),
            ("SARSA", "λ = 0, ε = 0.1, 10 tilings", "150 (quoted)", ex.FIXED_SARSA),
        ],
    }
    rows: list[list[str]] = []
    for (title, entries), measure in zip(sections.items(), (overall, at), strict=True):
        rows.append([title])
        for *texts, e in entries:
            capped = f"{100 * e.run().truncated.mean():.2g}%"
            rows.append([*texts, estimate(measure(e)), f"{e.agents:,}", capped])
    return Table(["Learner", "Parameters", "Paper", "Ours", "Agents", "All trials: capped"], rows)
