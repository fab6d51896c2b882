"""Explorers of the mountain car: how PS learns it, its physics, and where any driver can get."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import cast

import numpy as np

from pslib.checks import counted
from pslib.explorers.learning import POLICIES, check_task, learning_explorer, quiet_run
from pslib.explorers.scene import Axis, Control, Frame, Mark, Panel, Scene
from pslib.explorers.views import Explorer
from pslib.model import physics
from pslib.model.agent import PS
from pslib.model.mountaincar import GRAVITY, V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.streams import Stream
from pslib.model.trials import follow_policy
from pslib.paper import CAR_CAP, reachable
from pslib.results.runs import Run

AGENTS, TRIALS = 128, 100
TURN_STEPS = 200
MOST_PERCEPTS = 2500  # More cells than these would be too small to see.
PAPERS_CARS = {"fixed start": MountainCar(), "random start": MountainCar("random")}
FIXED_START_ETA, RANDOM_START_ETA = 0.01, 0.02  # the paper's
OUTLINE_POINTS = 120  # so many of a region's strips are drawn
ETAS = 0, 0.003, 0.01, 0.02, 0.05, 0.1, 1
ALPHAS = 0.25, 1, 2, 5

X_AXIS = Axis("position x", X_MIN - 0.04, X_GOAL + 0.06)
V_AXIS = Axis("velocity v", -V_MAX, V_MAX)
ROAD = np.linspace(X_MIN, X_GOAL, 69)
GROUND = -0.4  # the height at which a picture of the hill begins


def _signed(x: float, decimals: int) -> str:
    """A position, written with a real minus sign."""
    return f"{x:.{decimals}f}".replace("-", "−")


def _hill_panel(title: str, *under_car: Mark, clocked: bool = False, pole: float = 0) -> Panel:
    """The road with its wall and goal, and a car. The frame holds the car's "x" and "pushes".

    The goal's star stands on a `pole` of this height, if the car must never cover it.
    """
    heights = physics.height(ROAD)
    star = heights[-1] + 0.05 + pole
    if pole:
        under_car += (Mark("line", [X_GOAL] * 2, [heights[-1], star], colour="grey", width=1),)
    marks = [
        Mark("band", ROAD, np.full(len(ROAD), GROUND), heights, colour="grey"),
        Mark("line", [X_MIN] * 2, [heights[0], heights[0] + 0.13], colour="grey", width=4),
        Mark("star", [X_GOAL], [star], colour="orange", label="goal"),
        *under_car,
        Mark("car", ROAD, heights, "pushes", at="x", clocked=clocked),
    ]
    # The margins leave room for the car at either end of the road.
    x_axis = Axis("position x", X_MIN - 0.14, X_GOAL + 0.14)
    return Panel(title, x_axis, Axis("height", GROUND, 0.5 + pole), marks, "arrow: the push")


def car_explorer(car: MountainCar | None = None) -> Explorer:
    """A drive on the hill, the learning curve and the learned policy, for any η and α′.

    Args:
        car: one with up to 2,500 percepts. By default, a menu offers the paper's two starts.
    """
    cars = PAPERS_CARS if car is None else {"": car}
    first = next(iter(cars.values()))
    check_task(first, MountainCar)
    if first.n_percepts > MOST_PERCEPTS:
        raise ValueError(
            f"this car has {first.n_percepts:,} percepts, and the sliders can show "
            f"{MOST_PERCEPTS:,}. Choose fewer bins, or run it with ps.simulate"
        )
    note = "Press Play to watch the drive."
    if first == MountainCar():
        note = (
            "Try η = 0.1, and press Play. The reward now reaches only the last stretch before "
            "the goal, so the agent pushes at random in the valley, and usually needs many more "
            "swings."
        )
    # The sliders begin at the paper's η for the fixed start, but the other start has its own.
    references: dict[object, Frame] = {}
    if car is None:
        other = PAPERS_CARS["random start"]
        run = quiet_run(PS(eta=RANDOM_START_ETA), other, AGENTS, TRIALS, CAR_CAP)
        references[other] = {"reference": run.mean}
    learning = learning_explorer(
        PS(eta=RANDOM_START_ETA if first.start == "random" else FIXED_START_ETA),
        cars,
        ETAS,
        ALPHAS,
        AGENTS,
        TRIALS,
        CAR_CAP,
        note=note,
        reference="paper's setting" if first in PAPERS_CARS.values() else "first setting",
        policies=POLICIES,
        panels=[
            _hill_panel(f"The first agent after {TRIALS} trials", clocked=True),
            _policy_panel(first),
        ],
        details=lambda run: _drive_of_first_agent(run) | references.get(run.task, {}),
    ).scene
    curve, hill, policy = learning.panels
    description = "A car on a hill, a learning curve, and a map of the learned pushes."
    return Explorer(replace(learning, description=description, panels=[hill, curve, policy]))


def _policy_panel(car: MountainCar) -> Panel:
    """The plane of position and velocity, with a coloured cell for each percept, and the drive."""
    x_bins, v_bins = car.shape
    width, height = (X_GOAL - X_MIN) / x_bins, 2 * V_MAX / v_bins
    column, row = np.divmod(np.arange(car.n_percepts), v_bins)
    x, v = X_MIN + (column + 0.5) * width, -V_MAX + (row + 0.5) * height
    marks = [
        Mark("cells", x, v, "leftward", size=(width, height)),
        Mark("line", "x", "v", colour="grey", label="the whole drive", width=0.7),
        Mark("line", "x", "v", colour="ink", width=1.4, clocked=True),
        Mark("dots", "x", "v", colour="ink", label="the car", clocked=True),
    ]
    key = "orange: pushes right; blue: left"
    return Panel("What that agent has learned", X_AXIS, V_AXIS, marks, key)


def _drive_of_first_agent(run: Run) -> Frame:
    """The policy of the run's first agent, and one drive with it, to the goal or the cap."""
    policy = run.policy()
    car, table = cast(MountainCar, policy.task), policy.table
    drive = follow_policy(lambda state: table[car.percept(state)], car, Stream(seed=1), CAR_CAP)
    x, v = np.transpose(drive.states)
    left, _coast, right = table.T
    outcome = "arrives after" if drive.arrived else "has still not arrived after"
    count = run.truncated[:, -1].sum()
    capped = f" In trial {run.trials}, {count} of {run.agents} agents hit it." if count else ""
    return {
        "x": x,
        "v": v,
        # Actions 0, 1 and 2 push by −1, 0 and +1. No push follows the last state.
        "pushes": np.append(np.array(drive.actions) - 1, 0),
        # The cells stay pale enough for the drive to show on top of them.
        "leftward": 0.7 * (left - right).round(2),
        "summary": f"{capped} The drive shown {outcome} {counted(len(drive.actions), 'step')}.",
    }


def turn_explorer() -> Explorer:
    """Left, then right: the path and the energy for any turning step."""
    energy_axis = Axis("energy, as a height", -0.4, 0.7)
    scene = Scene(
        "The position and the energy of a car that pushes left and then right, step by step.",
        [
            Control("turn", "turning step", range(61), 36, interval=250),
            Control("dynamics", "dynamics", physics.DYNAMICS, "paper"),
        ],
        [
            _over_time("The path", "x", X_AXIS, goal=X_GOAL),
            _over_time("The energy", "energy", energy_axis, goal=physics.height(X_GOAL)),
        ],
        _left_then_right,
        "This is one car, with no learning and no chance. Try the other two dynamics: no "
        f"turning step on this slider gets those cars out within {TURN_STEPS} steps.",
    )
    return Explorer(scene)


def _over_time(title: str, name: str, axis: Axis, goal: float) -> Panel:
    """The frame's array `name` against the step, with a line at its value at the goal."""
    time = Axis("step", 0, TURN_STEPS)
    marks = [
        Mark("line", time.limits, np.full(2, goal), None, "grey", "goal", dashed=True, width=1),
        Mark("line", "step", name),
        Mark("dots", "turn", f"{name}_turn", colour="red", label="the turn"),
    ]
    return Panel(title, time, axis, marks)


def _left_then_right(turn: int, dynamics: str) -> Frame:
    """The run that pushes left for `turn` steps and then right."""
    path = physics.left_then_right(turn, dynamics, TURN_STEPS)
    if path.arrived:
        outcome = f"arrives after {path.steps} steps"
    else:
        outcome = f"gets no further than x = {_signed(path.x.max(), 2)} in {path.steps} steps"
    energy = physics.energy(path.x, path.v) / GRAVITY
    return {
        "step": np.arange(len(path.x)),
        "x": path.x,
        "energy": energy,
        "turn": np.array([turn]),
        "x_turn": path.x[[turn]],
        "energy_turn": energy[[turn]],
        "summary": f"Turning after {counted(turn, 'step')}, the {dynamics} car {outcome}.",
    }


def region_explorer(start: float = physics.START, width: float = 5e-6) -> Explorer:
    """Where any driver can be after each step, and the best run that we know inside that region.

    The car starts at rest at `start`, and the region is kept in strips of this `width`.
    """
    cars = "paper", "textbook"
    with ThreadPoolExecutor() as pool:  # NumPy lets the two cars be worked out side by side.
        jobs = {car: pool.submit(_region_frames, car, start, width) for car in cars}
    frames = {car: job.result() for car, job in jobs.items()}
    steps = range(max(map(len, frames.values())))

    def frame_for(step: int, car: str) -> Frame:
        """The slider ends where this car's region touches the goal."""
        last = len(frames[car]) - 1
        return frames[car][min(step, last)] | {"ends": {"step": last}}

    stretch = Mark("line", "road", "road_height", colour="orange", label="within reach", width=5)
    close_up = [
        Mark("band", "reach", (0, 0), (0.4, 0.4), colour="orange", label="within reach"),
        Mark("line", [X_GOAL] * 2, (0, 0.75), None, "grey", "goal", dashed=True, width=1),
        Mark("dots", "x_now", [0.2], label="the best run"),
        Mark("text", "words_at", [0.85], "words", colour="ink"),
    ]
    plane = [
        Mark("band", "strips", "low", "high", colour="orange", label="within reach"),
        Mark("line", "strips", "low", colour="orange", width=1.4),
        Mark("line", "strips", "high", colour="orange", width=1.4),
        Mark("line", [X_GOAL] * 2, V_AXIS.limits, None, "grey", "goal", dashed=True, width=1),
        Mark("line", "x", "v", label="the best run"),
        Mark("dots", "x_now", "v_now"),
    ]
    scene = Scene(
        "The stretch of road and the region of states that any driver can reach, step by step.",
        [
            Control("step", "step", steps, len(steps) * 2 // 3, interval=80),
            Control("car", "car", list(frames), "paper"),
        ],
        [
            _hill_panel("The best run on the hill", stretch, pole=0.2),
            Panel("The gap to the goal, magnified", "gap_axis", Axis("", 0, 1), close_up),
            Panel("No driver can be outside this region", X_AXIS, V_AXIS, plane),
        ],
        frame_for,
        "Drag the slider back to 0, and press Play. Then find the last step at which the goal is "
        "still out of reach.",
    )
    return Explorer(scene)


def _region_frames(car: str, start: float, width: float) -> list[Frame]:
    """A frame for each step, from 0 until the region touches the goal."""
    pushes = reachable.quickest_swings(car, start)
    best = physics.follow(pushes, car, start)
    pushes = np.append(pushes, 0)  # No push follows the last state.
    frames = []
    for step, region in enumerate(reachable.until_goal(car, start, width)):
        drawn = np.linspace(0, len(region.low) - 1, OUTLINE_POINTS).astype(int)
        road = np.linspace(region.edges[0], min(region.edges[-1], X_GOAL), 30)
        frames.append(
            {
                **_close_up(region.edges[0], region.edges[-1], best.x[step]),
                "strips": region.edges[drawn],
                "low": region.low[drawn],
                "high": region.high[drawn],
                "road": road,
                "road_height": physics.height(road),
                "x": best.x[: step + 1],
                "v": best.v[: step + 1],
                "pushes": pushes[: step + 1],
                "v_now": best.v[[step]],
                "summary": _region_summary(step, region.edges[-1], best),
            }
        )
    return frames


def _close_up(back: float, front: float, car: float) -> Frame:
    """The end of the road, magnified until the gap between the car and the goal fills it."""
    gap = max(X_GOAL - car, 0.001)
    left = X_GOAL - 1.3 * gap
    arrived = car >= X_GOAL
    return {
        "gap_axis": Axis("position x", left, X_GOAL + 0.4 * gap, most_ticks=4),
        # These are lists, since the numbers of an array would be shortened.
        "reach": [round(x, 7) for x in (max(back, left), min(front, X_GOAL))],
        "x_now": [round(min(car, X_GOAL), 7)],
        "words_at": [round(left + 0.05 * gap, 7)],
        "words": "The car has arrived." if arrived else f"The car is {X_GOAL - car:.2g} short.",
    }


def _region_summary(step: int, front: float, best: physics.Path) -> str:
    """Says how far right the region reaches after this step. `front` is its right edge."""
    if front < X_GOAL:
        limit = np.ceil(front * 1e4) / 1e4  # Rounding up keeps the sentence true.
        return (
            f"After step {step}, no driver is past x = {_signed(limit, 4)}. "
            f"The goal at x = {X_GOAL} has not been reached."
        )
    run = "arrives in that same step" if best.steps == step else f"takes {best.steps} steps"
    return f"The region first touches the goal in step {step}. The best run {run}."
