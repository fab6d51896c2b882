"""Figures and tables of the mountain-car chapter. With no argument, each runs the paper's case."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from numpy.typing import NDArray

from pslib.checks import counted
from pslib.drawing.style import BLUE, GREY, INK, log_steps
from pslib.learners.sarsa import Sarsa
from pslib.model.agent import PS
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.streams import Stream
from pslib.model.trials import follow_policy, own_members
from pslib.paper import experiments as ex
from pslib.paper.verdicts import estimate
from pslib.plots.common import figure, one_panel, panels
from pslib.plots.diagrams import car_network, draw_car, draw_valley, draw_vector
from pslib.plots.learning import checked, is_papers, setting, sweep_and_learning
from pslib.plots.tables import Table
from pslib.results.policy import Policy
from pslib.results.runs import Run, Sweep

POLICIES = "basic", "softmax"
# The experiment behind each row of Table II, and the figure that the paper gives for it.
TABLE_2 = {
    ex.RANDOM_BASIC: "313",
    ex.RANDOM_SOFTMAX: "223",
    ex.RANDOM_SARSA_SLOW: "450 (quoted)",
    ex.RANDOM_SARSA: "450 (quoted)",
    ex.FIXED_BASIC: "593",
    ex.FIXED_SOFTMAX: "302",
    ex.FIXED_SARSA: "150 (quoted)",
    ex.FIXED_SARSA_FINE: "150 (quoted)",
}
PUSHING_LIMIT = 2000
TRAPPED_STEPS = 3000  # so much of a trapped agent's drive is drawn

figure_8 = car_network


@figure
def figure_7() -> None:
    """The car at its start in the valley, with the two ways in which it can push."""
    ax = one_panel(height=2.5)
    draw_valley(ax)
    above = draw_car(ax, -0.5) + np.array([0, 0.19])
    for side, text in (-1, "push\nleft"), (1, "push\nright"):
        step = np.array([0.05 * side, 0])
        draw_vector(ax, above + step, 3 * step, text, (-8 * side, 7), INK, ha="center")


@figure
def figure_9(sweep: Sweep | None = None) -> None:
    """From a random start: (a) the last trial against η, and (b) learning curves."""
    sweep = sweep or ex.RANDOM_SOFTMAX.sweep(eta=ex.RANDOM_ETAS, policy=POLICIES)
    holding = _holding_right(checked(sweep).runs[0].task)
    sweep_and_learning(sweep, [ex.RANDOM_BASIC, ex.RANDOM_SOFTMAX], holding)


@figure
def figure_10(sweep: Sweep | None = None, sides: Sweep | None = None) -> None:
    """From the fixed start: (a) the last trial against η, and (b) learning curves.

    `sides` adds further points to the curves in (a), and may have fewer agents.
    """
    if sweep is None:
        sweep = ex.FIXED_SOFTMAX.sweep(eta=ex.FIXED_ETAS, policy=POLICIES)
        sides = ex.FIXED_SIDES.sweep(eta=ex.FIXED_SIDE_ETAS, policy=POLICIES)
    holding = _holding_right(checked(sweep).runs[0].task)
    if sides:
        sweep = replace(sweep, runs=sweep.runs + checked(sides).runs)
    sweep_and_learning(sweep, [ex.FIXED_BASIC, ex.FIXED_SOFTMAX], holding)


def _holding_right(task: object) -> ex.Yardstick | None:
    """The mean steps of holding Right, if the task is a car on which that always arrives."""
    if not isinstance(task, MountainCar) or own_members(task):
        return None
    steps = ex.holding_right(task, PUSHING_LIMIT)
    always_arrives = steps.max() < PUSHING_LIMIT
    return ex.Yardstick("holding Right", round(steps.mean())) if always_arrives else None


def _car(run: Run) -> MountainCar:
    """The run's task. Anything but a run on a car is refused, with a message for the reader."""
    if not isinstance(run, Run):
        raise TypeError(f"this needs the result of ps.simulate, not a {type(run).__name__}")
    if not isinstance(run.task, MountainCar):
        raise TypeError(f"this needs a run on a MountainCar, not on a {type(run.task).__name__}")
    return run.task


def _draw_drive(ax: Axes, title: str, car: MountainCar, policy: Policy | None, steps: int) -> None:
    """One drive of at most so many steps, in the plane of x and v, over a map of its policy.

    With no policy, every push is equally likely.
    """
    chances = policy.probabilities if policy else lambda state: np.full(3, 1 / 3)
    drive = follow_policy(chances, car, Stream(seed=1), steps)
    if policy:
        policy.plot(ax).images[0].set_alpha(0.7)  # Paler colours let the line show.
    x, v = np.transpose(drive.states)
    ax.plot(x, v, color=INK, lw=0.8)
    ax.plot(x[0], v[0], "o", color=INK, ms=5)
    outcome = "arrives in" if drive.arrived else "not there after"
    ax.set_title(f"{title}:\n{outcome} {counted(len(drive.actions), 'step')}")
    ax.set(xlabel="position x", ylabel="velocity v", xlim=(X_MIN, X_GOAL), ylim=(-V_MAX, V_MAX))
    ax.locator_params(nbins=4)
    ax.spines[:].set_visible(True)


@figure
def phase_space(run: Run | None = None, policy: Policy | None = None) -> None:
    """A drive before learning, and one with `policy`: by default, that of the run's first agent."""
    run = run or ex.FIXED_SOFTMAX.but(full_agents=1).run()
    car, steps = _car(run), min(run.max_steps, ex.CAR_CAP)
    before, after = panels(height=3.3)
    _draw_drive(before, "(a) Untrained", car, None, steps)
    _draw_drive(after, f"(b) After trial {run.trials:,}", car, policy or run.policy(), steps)


@figure
def trapped(run: Run | None = None, policy: Policy | None = None) -> None:
    """All agents' last trial, and a drive with `policy`: by default, the slowest agent's."""
    run = run or ex.FIXED_SOFTMAX.run()
    car = _car(run)
    slowest = int(run.steps[:, -10:].sum(axis=1).argmax())  # over the last ten trials
    policy = policy or run.policy(slowest)
    left, right = panels(height=3.3)
    _draw_last_trial(left, run)
    _draw_drive(right, "(b) One of them", car, policy, min(run.max_steps, TRAPPED_STEPS))


def _draw_last_trial(ax: Axes, run: Run) -> None:
    """A histogram of the agents' steps in the last trial. Those at the cap have their own bar."""
    steps, capped = run.steps[:, -1], run.truncated[:, -1]
    edges = np.geomspace(steps.min() / 1.05, steps.max() * 1.05, 50)
    ax.hist([steps[~capped], steps[capped]], [*edges], stacked=True, color=[BLUE, GREY])
    ax.set(xscale="log", yscale="log", xlabel=f"steps in trial {run.trials:,}", ylabel="agents")
    agents, cap = counted(run.agents, "agent"), counted(run.max_steps, "step")
    ax.set_title(f"(a) {agents},\nwith a cap of {cap}")
    ax.set_ylim(0.7, max(10, 2 * ax.get_ylim()[1]))
    log_steps(ax)

    # The narrower the range, the finer the ticks must be for a few of them to show.
    decades = np.log10(edges[-1] / edges[0])
    ticks = LogLocator(subs=(1,) if decades > 1.7 else (1, 3)) if decades > 1 else MaxNLocator(4)
    ax.xaxis.set(major_locator=ticks, major_formatter="{x:,.0f}", minor_formatter=NullFormatter())
    if capped.any():
        _arrived_bars, capped_bars = ax.containers
        text = f"{capped.sum():,} at the cap"
        ax.legend([capped_bars], [text], loc="upper right", handlelength=0.8)


def settings_in_words(run: Run) -> dict[str, str]:
    """Every setting of a run but its number of agents, in words, such as {"cap": "cap 1,000"}."""
    car, learner = _car(run), run.learner
    parameters = {name: setting(run, [name]) for name in vars(learner)}
    if isinstance(learner, Sarsa):
        name = "SARSA"
        grid = f"{learner.tilings} tilings of {learner.tiles} × {learner.tiles}"
        del parameters["tilings"], parameters["tiles"]
    else:
        name = "PS" if isinstance(learner, PS) else type(learner).__name__
        grid = "{} × {} bins".format(*car.shape)
    return {
        "learner": name,
        "grid": grid,
        **parameters,
        "start": "random start"
        if car.start == "random"
        else f"start {car.start}".replace("-", "−"),
        "dynamics": "paper's car" if car.dynamics == "paper" else "textbook car",
        "trials": counted(run.trials, "trial"),
        "cap": f"cap {run.max_steps:,}",
        "seed": f"seed {run.seed}",
    }


def count_capped(truncated: NDArray[np.bool_]) -> str:
    """How many of these trials reached the cap, such as "22 of 10,000"."""
    return f"{truncated.sum():,} of {truncated.size:,}"


def given_or_run(runs: Iterable[Run] | None, default: Iterable[ex.Experiment]) -> list[Run]:
    """The runs, or if none were given, those of the default experiments."""
    return [experiment.run() for experiment in default] if runs is None else list(runs)


def table_2(runs: Sequence[Run] | None = None) -> Table:
    """The runs beside the paper's figures, in a section for each task.

    As in the paper, a random start is scored over all trials and a fixed start by the last.
    """
    sections: dict[str, list[list[str]]] = {}
    for run in given_or_run(runs, TABLE_2):
        steps = run.steps.mean(axis=1) if _car(run).start == "random" else run.steps[:, -1]
        paper = next((text for row, text in TABLE_2.items() if is_papers(run, row)), "–")
        ours = estimate(steps.astype(float))
        row = [_learner_in_words(run), paper, ours, count_capped(run.truncated)]
        title = _section_title(run)
        if title not in sections:
            sections[title] = _yardstick_rows(run.task)
        sections[title].append(row)
    rows = [row for title, entries in sections.items() for row in [[title], *entries]]
    return Table(["Learner", "Paper", "Ours", "Trials capped"], rows)


def _yardstick_rows(task: object) -> list[list[str]]:
    """The rows of the best driver and of holding Right, as far as the task has them."""
    levels = filter(None, [ex.yardstick(task), _holding_right(task)])
    return [[f"Yardstick: {name}", "–", f"{steps}", "–"] for name, steps in levels]


def _section_title(run: Run) -> str:
    """Names the run's task and its score."""
    words = settings_in_words(run)
    task = f"{words['dynamics']}, {words['start']}, {words['cap']}".capitalize()
    if _car(run).start == "random":
        return f"{task}: mean steps over {words['trials']}"
    return f"{task}: steps in trial {run.trials:,}"


def _learner_in_words(run: Run) -> str:
    """The learner, with its main parameters and any that is not at its default."""
    words, learner = settings_in_words(run), run.learner
    defaults = vars(type(learner)())
    changed = [name for name, value in vars(learner).items() if value != defaults[name]]
    first = "policy" if isinstance(learner, PS) else "alpha"
    names = dict.fromkeys(["learner", first, "eta", "lam", "epsilon", *changed, "grid"])
    return ", ".join(words[name] for name in names if name in words)
