"""Explorers of η and α′: on one walk, and on any task. The maze's and the car's build on that."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from pslib.checks import counted
from pslib.explorers.scene import CLOCK, Axis, Control, Frame, Mark, Panel, Scene, Value
from pslib.explorers.views import Explorer
from pslib.learners import AveragingPS, Learner
from pslib.learners.ps_agent import PSAgent
from pslib.model.agent import PS
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.rules import Floats
from pslib.model.trials import own_members
from pslib.paper import yardstick
from pslib.results.advice import SimulationWarning
from pslib.results.runs import Run, measure
from pslib.running.plans import GivenTask
from pslib.simulation import simulate

ETAS = 0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1
ALPHAS = 0.25, 0.5, 1, 2, 5
POLICIES = "softmax", "basic"
STEPS, ACTIONS = 20, 4  # of the one walk that `model_explorer` shows
MOST_POINTS = 100  # on a learning curve; more trials than this are averaged in blocks


def learner_controls(
    learner: Any, etas: Sequence[float], alphas: Sequence[float], policies: Sequence[str]
) -> list[Control]:
    """Sliders for η and α′, and a menu if there are `policies`. They start as the learner is."""
    if not (hasattr(learner, "eta") and hasattr(learner, "alpha")):
        raise TypeError(f"the learner needs the fields eta and alpha, and {learner!r} lacks one")
    eta = _slider(learner, "eta", "glow decay η", etas)
    alpha = _slider(learner, "alpha", "sharpness α′", alphas)
    if policies or _is_basic(learner):
        alpha = replace(alpha, needs=("policy", "softmax"))
    menu = [Control("policy", "policy", policies, learner.policy)] if policies else []
    return [eta, alpha, *menu]


def _is_basic(learner: Any) -> bool:
    """Whether this is PS with the basic policy, on which α′ has no effect."""
    return isinstance(learner, PS) and learner.policy == "basic"


def check_task(task: object, kind: type[GridWorld] | type[MountainCar]) -> None:
    """Refuse what is not a maze or a car, as wanted, or would not run at compiled speed."""
    if not isinstance(task, kind):
        raise TypeError(f"this explorer needs a {kind.__name__}, not {task!r:.60}")
    if members := own_members(task):
        raise ValueError(
            f"{type(task).__name__} has its own {members[0]}, so it runs in plain Python, which is "
            "too slow for these sliders. Use learning_explorer with a few agents"
        )


def quiet_run(learner: Learner, task: GivenTask, agents: int, trials: int, max_steps: int) -> Run:
    """A run with no warning of capped trials, since an explorer reports those itself."""
    # This may run in a thread, where `catch_warnings` would disturb the cell that is running.
    warnings.filterwarnings("ignore", category=SimulationWarning, module=__name__)
    return simulate(learner, task, agents, trials, max_steps=max_steps, progress=False)


def _slider(learner: Any, field: str, label: str, values: Sequence[float]) -> Control:
    """A slider for one field of the learner, over `values` and the learner's own value."""
    own = getattr(learner, field)
    # Making a learner with each value lets the learner refuse one that is out of range.
    offered = {getattr(replace(learner, **{field: value}), field) for value in values} | {own}
    if len(offered) < 2:
        raise ValueError(f"{field}s needs a value other than the learner's own")
    return Control(field, label, sorted(offered), own)


def learning_explorer(
    learner: Any,
    task: GivenTask | Mapping[str, GivenTask],
    etas: Sequence[float] = ETAS,
    alphas: Sequence[float] = ALPHAS,
    agents: int = 128,
    trials: int = 100,
    max_steps: int = 10_000,
    *,
    note: str = "",
    reference: str = "first setting",
    policies: Sequence[str] = (),
    panels: Sequence[Panel] = (),
    details: Callable[[Run], Frame] = lambda run: {},
) -> Explorer:
    """The learning curve that `Run.plot` draws, with sliders for η and α′.

    Args:
        learner: any with the fields `eta` and `alpha`. The sliders start at its values.
        task: as for `simulate`, or a dictionary of tasks by name, for a menu.
        etas, alphas: the book runs every pair of these; Jupyter offers all that lies between.
        agents, trials, max_steps: as for `simulate`.
        note: a sentence to stand under the figure.
        reference: the label of the learner's own curve, which stays for comparison.
        policies: a menu for the learner's `policy`.
        panels, details: further panels, and a function that gives their arrays for a run.
    """
    tasks = dict(task) if isinstance(task, Mapping) else {"": task}
    if not tasks:
        raise TypeError("task must be a task, or a dictionary with at least one")
    first_task = next(iter(tasks))
    controls = learner_controls(learner, etas, alphas, policies)
    if len(tasks) > 1:
        controls.append(Control("task", "task", list(tasks), first_task))
    if any(mark.clocked for panel in panels for mark in panel.marks):
        controls.append(Control(CLOCK, "drive, in %", range(101), 0, interval=30))

    run = partial(quiet_run, trials=trials, max_steps=max_steps)
    references = {name: _learning_curve(run(learner, tasks[name], agents)) for name in tasks}
    yardsticks = {name: found for name in tasks if (found := yardstick(tasks[name]))}

    def compute(count: int, task: str = first_task, **fields: Value) -> Frame:
        """The frame for `count` agents whose learner has these `fields` changed."""
        changed = replace(learner, **fields)
        result = run(changed, tasks[task], count)
        curve, extra = _learning_curve(result), details(result)
        best = np.full(2, yardsticks[task].steps) if task in yardsticks else np.empty(0)
        return {
            **extra,
            **curve,
            "summary": curve["summary"] + extra.get("summary", ""),
            "caption": _caption(changed, count, agents),
            "best": best,
            "reference": extra.get("reference", references[task]["mean"]),
            "axis": _vertical_axis(result, references[task], np.append(curve["mean"], best)),
        }

    names = {best.name for best in yardsticks.values()}
    best_name = names.pop() if len(names) == 1 else "best known"
    best_label = best_name if len(yardsticks) == len(tasks) else None
    colour = "orange" if isinstance(learner, AveragingPS) else "blue"  # as in the figures
    agents_for_estimate = min(agents, max(16, agents // 16))
    scene = Scene(
        description=" ".join(["A learning curve.", *(f"{panel.title}." for panel in panels)]),
        controls=controls,
        panels=[_curve_panel(trials, colour, reference, best_label), *panels],
        compute=partial(compute, agents),
        note=f"± is one standard error. {note}",
        quick=partial(compute, agents_for_estimate),
    )
    return Explorer(scene)


def _caption(learner: Any, count: int, agents: int) -> str:
    """Names the setting, and says whether all of the agents have run or only `count` of them."""
    alpha = "" if _is_basic(learner) else f", α′ = {learner.alpha:g}"
    size = counted(count, "agent")
    if count < agents:
        size += f" so far, of {agents:,}"
    return f"η = {learner.eta:g}{alpha}: {size}."


def _block_size(trials: int) -> int:
    """How many trials share one point of the curve."""
    return ceil(trials / MOST_POINTS)


def _curve_panel(trials: int, colour: str, reference_label: str, best_label: str | None) -> Panel:
    """The panel of the learning curve. It has a line for the yardstick if that has a label."""
    block = _block_size(trials)
    x = np.arange(block, trials + block, block).clip(max=trials)  # the last trial of each block
    marks = [
        Mark("band", x, "low", "high", colour=colour, label="middle 80% of agents"),
        Mark("line", x, "reference", colour="ink", dashed=True, label=reference_label, width=1.2),
        Mark("line", x, "mean", colour=colour, label="mean", width=2.2),
    ]
    if best_label:
        marks.append(Mark("line", (0, trials), "best", colour="grey", label=best_label, width=1))
    key = f"in blocks of {block} trials" if block > 1 else ""
    return Panel("How fast do they learn?", Axis("trial", 0, 1.01 * trials), "axis", marks, key)


def _learning_curve(run: Run) -> Frame:
    """The mean score in each block of trials, the band of the middle 80%, and their summary."""
    starts = np.arange(0, run.trials, _block_size(run.trials))
    sizes = np.diff(starts, append=run.trials)  # The last block may be shorter than the others.
    by_trial = getattr(run, measure(run, None))
    scores = np.add.reduceat(by_trial, starts, axis=1) / sizes
    low, high = np.quantile(scores, [0.1, 0.9], axis=0)
    summary = _summary(run, sizes[-1])
    return {"mean": scores.mean(axis=0), "low": low, "high": high, "summary": summary}


def _summary(run: Run, last_size: int) -> str:
    """Gives the mean of the agents' scores in the last block, and the number of capped trials."""
    subject = f"Trial {run.trials:,}" if last_size == 1 else f"Each of the last {last_size} trials"
    mean = str(run.score(last=last_size))
    if measure(run, None) == "steps":
        unit = "step" if mean == "1" else "steps"
        result, ending = f"takes {mean} {unit}", f"hit the cap of {counted(run.max_steps, 'step')}"
    else:
        result, ending = f"returns {mean}", "were cut off"
    summary = f"{subject} {result} on average."
    if capped := run.truncated.sum():
        summary += f" {capped:,} of {run.steps.size:,} trials {ending}."
    return summary


def _vertical_axis(run: Run, reference: Frame, must_show: Floats) -> Axis:
    """An axis that suits the reference curve, widened only if `must_show` would not fit.

    An axis that changed with every move of a slider would hide how the curve itself changes.
    """
    mean = reference["mean"]
    if measure(run, None) == "steps":
        span = np.concatenate([mean / 1.8, mean * 2.5, must_show / 1.1, must_show * 1.1])
        return Axis("steps to the goal", span.min(), span.max(), log=True)
    span = np.concatenate([reference["low"], reference["high"], mean, must_show])
    margin = 0.05 * np.ptp(span) or 0.5
    return Axis("return", span.min() - margin, span.max() + margin)


def _one_rewarded_walk(eta: float, alpha: float, policy: str) -> Frame:
    """Walk through STEPS new percepts, earn one reward, and read off each edge that was used."""
    agent = PSAgent(PS(eta=eta, alpha=alpha, policy=policy), ACTIONS, seed=0)
    taken = [(percept, agent.act(percept)) for percept in range(STEPS)]
    agent.learn(1)
    glow = np.array([agent.glow(percept)[action] for percept, action in taken])
    repeat = np.array([agent.probabilities(percept)[action] for percept, action in taken])
    summary = (
        f"The last move gets h = {1 + glow[-1]:.2f} and probability {repeat[-1]:.3f}; "
        f"the first gets h = {1 + glow[0]:.2f} and probability {repeat[0]:.3f}."
    )
    return {"glow": glow, "repeat": repeat, "summary": summary}


def model_explorer() -> Explorer:
    """What one reward does to the edges along a path."""
    steps = np.arange(1, STEPS + 1)
    along = Axis("step along the path", 0.3, STEPS + 0.7)
    chance = [1 / ACTIONS] * 2
    before = Mark("line", along.limits, chance, colour="ink", label="before", dashed=True)
    panels = [
        Panel(
            "η shapes the glow",
            along,
            Axis("glow when the reward comes", 0, 1.04),
            [Mark("bars", steps, "glow", colour="orange", label="glow, which is added to h")],
        ),
        Panel(
            "α′ turns h into probability",
            along,
            Axis("probability of the same move", 0, 1.04),
            [Mark("bars", steps, "repeat", label="after the reward"), before],
        ),
    ]
    etas = 0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.12, 0.15, 0.2, 0.3, 0.5, 0.7, 1
    alphas = 0.1, 0.25, 0.5, 1, 2, 5, 10
    scene = Scene(
        "Bar charts of the glow along a path, and of the probability of repeating each move.",
        learner_controls(PS(eta=0.12), etas, alphas, POLICIES),
        panels,
        _one_rewarded_walk,
        f"One agent, no averaging: {STEPS} steps with {ACTIONS} actions each, then one reward. "
        "Try η = 0.01 with α′ = 10: a single lucky walk becomes a habit, detours included.",
    )
    return Explorer(scene)
