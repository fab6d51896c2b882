"""Explorers of the mountain car and its physics."""

from functools import cache

import numpy as np

from pslib.explorers.parts import CURVE_MARKS, learner_controls, learning_curve
from pslib.explorers.scene import CLOCK, Axis, Control, Frame, Mark, Panel, Scene
from pslib.explorers.views import Explorer
from pslib.model import physics
from pslib.model.mountaincar import GRAVITY, V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.streams import Stream
from pslib.model.trials import follow_policy
from pslib.paper.experiments import FIXED_SOFTMAX, RANDOM_SOFTMAX
from pslib.running.plans import learned_policy

AGENTS, DRIVE_STEPS, TURN_STEPS = 128, 400, 200
ETAS = 0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1
ALPHAS = 0.25, 0.5, 1, 2, 5
STARTS = {"fixed": FIXED_SOFTMAX, "random": RANDOM_SOFTMAX.but(trials=FIXED_SOFTMAX.trials)}

X_AXIS = Axis("position x", (X_MIN - 0.04, X_GOAL + 0.06), (-1.2, -0.8, -0.4, 0, 0.5))
V_AXIS = Axis("velocity v", (-V_MAX, V_MAX), (-0.06, -0.03, 0, 0.03, 0.06))


def _hill_panel() -> Panel:
    road = np.linspace(X_MIN, X_GOAL, 69)
    marks = [
        Mark("band", road, np.full(len(road), -0.4), physics.height(road), colour="grey"),
        Mark("line", road, physics.height(road), colour="grey"),
        Mark("star", [X_GOAL], [physics.height(X_GOAL) + 0.05], colour="orange", label="goal"),
        Mark("dots", "x", "height", label="car", clocked=True),
    ]
    return Panel("On the hill", X_AXIS, Axis("height", (-0.4, 0.45), (-0.3, 0, 0.3)), marks)


def car_explorer() -> Explorer:
    """The learning curve, the learned policy and a drive, for any η and α′."""

    @cache
    def reference(start: str) -> Frame:
        return {"reference": learning_curve(STARTS[start], AGENTS)["mean"]}

    def compute(eta: float, alpha: float, policy: str, start: str) -> Frame:
        e = STARTS[start].but(eta=eta, alpha=alpha, policy=policy)
        table = learned_policy(e.learner, e.task, e.trials, max_steps=e.max_steps)
        drive = follow_policy(table, e.task, Stream(seed=1), DRIVE_STEPS)
        x, v = np.array(drive.states).T
        frame = learning_curve(e, AGENTS) | reference(start)
        outcome = "arrives after" if drive.arrived else "is still on its way after"
        frame["summary"] += f" The drive shown {outcome} {len(drive.actions)} steps."
        push = (table[:, 2] - table[:, 0]).round(2)
        return frame | {"push": 0.7 * push, "x": x, "v": v, "height": physics.height(x)}

    x_bins, v_bins = MountainCar().shape
    size = (X_GOAL - X_MIN) / x_bins, 2 * V_MAX / v_bins
    column, row = np.divmod(np.arange(x_bins * v_bins), v_bins)
    centres = X_MIN + (column + 0.5) * size[0], -V_MAX + (row + 0.5) * size[1]
    phase_space = [
        Mark("cells", *centres, "push", size=size),
        Mark("line", "x", "v", colour="ink", width=1, clocked=True),
        Mark("dots", "x", "v", colour="ink", clocked=True),
    ]
    trials = Axis("trial", (0, 101), (1, 25, 50, 75, 100))
    steps = Axis("steps to the goal", (5, 10_000), (10, 100, 1000, 10_000), log=True)
    scene = Scene(
        "car",
        "A learning curve, one agent's policy and path in phase space, and its car on the hill.",
        [
            *learner_controls(ETAS, 0.01, ALPHAS),
            Control("start", "start", tuple(STARTS), "fixed", "choice"),
            Control(CLOCK, "drive, in %", range(101), 100, "play", interval=50),
        ],
        [
            Panel("How fast do they learn?", trials, steps, CURVE_MARKS),
            Panel(
                "The first agent after 100 trials",
                X_AXIS,
                V_AXIS,
                phase_space,
                "blue: pushes right; orange: pushes left; line: a drive",
            ),
            _hill_panel(),
        ],
        compute,
        f"Each curve averages {AGENTS} agents. Try η = 0.1: only the last stretch before the goal "
        "is learned, and the car leaves the valley by luck.",
    )
    return Explorer(scene)


def _turn(turn: int, dynamics: str) -> Frame:
    path = physics.left_then_right(turn, dynamics, TURN_STEPS)
    if path.arrived:
        outcome = f"arrives after {path.steps} steps"
    else:
        outcome = f"gets no further than x = {path.x.max():.2f} in {path.steps} steps"
    energy = physics.energy(path.x, path.v) / GRAVITY
    frame = {"step": np.arange(len(path.x)), "x": path.x, "energy": energy}
    frame |= {"turn": np.array([turn]), "x_turn": path.x[[turn]], "energy_turn": energy[[turn]]}
    return frame | {"summary": f"Turning after {turn} steps, the {dynamics} car {outcome}."}


def turn_explorer() -> Explorer:
    """Left, then right: the path and the energy for any turning step."""
    time = Axis("step", (0, TURN_STEPS), (0, 50, 100, 150, 200))
    panels = []
    for title, name, axis, goal in [
        ("The path", "x", X_AXIS, X_GOAL),
        (
            "The energy",
            "energy",
            Axis("energy, as a height", (-0.4, 0.7), (-0.3, 0, 0.3, 0.6)),
            physics.height(X_GOAL),
        ),
    ]:
        marks = [
            Mark(
                "line", time.limits, [goal] * 2, colour="grey", dashed=True, width=1, label="goal"
            ),
            Mark("line", "step", name),
            Mark("dots", "turn", f"{name}_turn", colour="red", label="the turn"),
        ]
        panels.append(Panel(title, time, axis, marks))
    scene = Scene(
        "turn",
        "The position and the energy of a car that pushes left and then right, step by step.",
        [
            Control("turn", "turning step", range(61), 36, "play"),
            Control("dynamics", "dynamics", physics.DYNAMICS, "paper", "choice"),
        ],
        panels,
        _turn,
        "One car, with no learning and no chance. Try the other two dynamics: on them, no "
        "turning step here gets the car out.",
    )
    return Explorer(scene)
