"""Figures and tables of the grid-world chapter."""

import numpy as np

from pslib.drawing.style import BLUE, GREEN, INK, ORANGE, RED
from pslib.paper import experiments as ex
from pslib.paper.claims import at
from pslib.paper.verdicts import estimate
from pslib.plots.common import POLICY_LINES, figure, label, one_panel, two_panels
from pslib.plots.learning import eta_and_learning, mark_optimum
from pslib.plots.maze import MAZE, OPTIMUM, draw_arrows, draw_maze, positions
from pslib.plots.networks import maze_network
from pslib.plots.tables import Table
from pslib.running.plans import learned_policy

figure_3 = maze_network


@figure
def figure_2() -> None:
    ax = one_panel(5.2, 3.5)
    draw_maze(ax, MAZE)
    rows, columns = np.transpose(MAZE.shortest_path())
    ax.plot(columns, rows, "--", color=BLUE)
    label(ax, "start", (columns[0], rows[0]), (0, 7))
    label(ax, f"{OPTIMUM} steps", (columns[-6], rows[-6]), (0, 5), BLUE)


@figure
def figure_4() -> None:
    for ax in eta_and_learning(ex.GRID_BASIC, ex.GRID_SOFTMAX, ex.GRID_ETAS):
        mark_optimum(ax, OPTIMUM)


@figure
def figure_5() -> None:
    experiments = ex.GRID_BASIC, ex.GRID_SOFTMAX
    for ax, letter, experiment in zip(two_panels(sharey=True), "ab", experiments, strict=True):
        run, learner = experiment.run(), experiment.learner
        trials, colour = np.arange(1, run.trials + 1), POLICY_LINES[learner.policy]["color"]
        low, high = run.mean - run.std, run.mean + run.std
        ax.plot(trials, run.mean, color=colour, label="mean")
        ax.fill_between(trials, low, high, fc=(colour, 0.15), ec=colour, ls=":", label="mean ± σ")
        ax.set(title=f"({letter}) {learner.policy.title()}, η = {learner.eta}", xlabel="trial")
        ax.legend()
        if letter == "a":
            ax.set_ylabel("steps")


@figure
def figure_6() -> None:
    left, right = two_panels()
    zoom = left.inset_axes((0.45, 0.42, 0.53, 0.5))
    for eta, colour, dashes in zip(
        ex.TRADE_OFF_ETAS, (RED, BLUE, INK), ("-", "--", "-."), strict=True
    ):
        mean = ex.GRID_LONG.but(eta=eta).run().mean
        for ax in left, zoom:
            ax.plot(np.arange(1, len(mean) + 1), mean, color=colour, ls=dashes, lw=1.4)
        label(zoom, f"η = {eta}", (len(mean), mean[-1]), (-1, -11 if colour == INK else 4), colour)
    zoom.set(xlim=(50, 200), ylim=(14, 18), xticks=(50, 100, 150))
    zoom.tick_params(labelsize=8)
    mark_optimum(left, OPTIMUM)
    left.set(title="(a) Speed against final quality", xlabel="trial", ylabel="mean steps")
    for eta, colour, dashes in zip(
        ex.FAST_START_ETAS, (ORANGE, GREEN, RED), ("-.", "--", "-"), strict=True
    ):
        mean = ex.GRID_SHORT.but(eta=eta).run().mean[:6]
        right.plot(range(1, 7), mean, color=colour, ls=dashes, marker="o", ms=3, label=f"η = {eta}")
    right.set(title="(b) The fastest start", xlabel="trial", ylabel="mean steps", ylim=(0, None))
    right.legend()


@figure
def policies() -> None:
    for ax, experiment in zip(two_panels(), (ex.GRID_BASIC, ex.GRID_SOFTMAX), strict=True):
        learner = experiment.learner
        draw_maze(ax, MAZE)
        policy = learned_policy(learner, MAZE, experiment.trials)
        draw_arrows(ax, *positions(MAZE, "S."), policy, POLICY_LINES[learner.policy]["color"])
        ax.set_title(f"{learner.policy.title()}, η = {learner.eta}")


def extremes() -> Table:
    quoted = {"basic": 842, "softmax": 570}
    return Table(
        ["Steps in trial 100", "η = 0, paper", "η = 0, ours", "η = 1, ours"],
        [
            [
                policy,
                paper,
                *(estimate(at(ex.GRID_SOFTMAX.but(policy=policy, eta=eta))) for eta in (0, 1)),
            ]
            for policy, paper in quoted.items()
        ],
    )


def sharpness() -> Table:
    rows = []
    for alpha in ex.GRID_ALPHAS:
        usual = ex.GRID_SOFTMAX.but(alpha=alpha)
        tuned = min((usual.but(eta=eta) for eta in ex.RETUNING_ETAS), key=lambda e: at(e).mean())
        steps = at(usual, 2), at(usual), at(tuned)
        rows.append([alpha, *map(estimate, steps), tuned.learner.eta])
    header = ["α′", "Trial 2, η = 0.12", "Trial 100, η = 0.12", "Trial 100, best η", "Best η"]
    return Table(header, rows)


def table_1() -> Table:
    rows = [
        ("PS, basic", "η = 0.07, γ = 0", "45", ex.GRID_BASIC),
        ("PS, softmax", "η = 0.12, γ = 0", "15.4", ex.GRID_SOFTMAX),
        ("Policy iteration", "α = 1000, β = 0.1, discount 0.9", "14 (quoted)", ex.GRID_PI),
    ]
    header = ["Learner", "Parameters", "Paper", "Ours"]
    return Table(header, [[*texts, estimate(at(experiment))] for *texts, experiment in rows])
