"""Figures and tables of the physics appendix."""

from itertools import groupby

import numpy as np
from matplotlib.patches import Arc

from pslib.drawing.style import BLUE, GREEN, GREY, INK, ORANGE, RED
from pslib.model import physics
from pslib.model.mountaincar import GRAVITY, X_GOAL, X_MIN
from pslib.model.physics import CREST, DYNAMICS, START, height
from pslib.paper.claims import PUSHING_LIMIT
from pslib.plots.common import figure, label, one_panel, two_panels
from pslib.plots.hill import draw_car, draw_valley, draw_vector, frame_at
from pslib.plots.tables import Table

LINES = {"continuous": (INK, "-"), "paper": (RED, "--"), "textbook": (BLUE, ":")}


def _signed(x: float) -> str:
    return f"{x:.3f}".replace("-", "−")


@figure
def figure_11() -> None:
    ax, x = one_panel(6.4, 3.3), -0.13
    draw_valley(ax)
    centre, (_, along, up) = draw_car(ax, x), frame_at(x)
    draw_vector(ax, centre, 0.3 * along, r"engine $\vec a$", (-6, 6), RED)
    draw_vector(
        ax, centre + 0.3 * up - 0.2 * along, 0.2 * along, r"velocity $\vec v$", (-8, 2), BLUE
    )
    draw_vector(ax, centre, np.array([0, -0.3]), r"gravity $\vec g$", (6, 0), INK)
    ax.plot([centre[0]] * 2, [centre[1], centre[1] + 0.3], ":", color=INK, lw=1)
    tilt = np.degrees(np.arctan2(along[1], along[0]))
    ax.add_patch(Arc(centre, 0.3, 0.3, theta1=tilt, theta2=90, color=INK))
    ax.text(centre[0] + 0.055, centre[1] + 0.16, "φ")


@figure
def figure_12() -> None:
    ax, road = one_panel(7, 3.6), np.linspace(X_MIN, X_GOAL, 300)
    zoom = ax.inset_axes((0.3, 0.72, 0.19, 0.26), xlim=(-0.853, -0.827), ylim=(-0.204, -0.183))
    zoom.set(xticks=(-0.85, -0.83), yticks=())
    zoom.tick_params(labelsize=8)
    zoom.spines[:].set(visible=True, color=GREY)
    for axes in ax, zoom:
        axes.plot(road, height(road), color=GREY)
    steep = np.linspace(-CREST, CREST)
    ax.plot(steep, height(steep), color=ORANGE, lw=6, alpha=0.4, solid_capstyle="butt")
    label(ax, "steeper than the\nengine can hold", (0.05, height(0.05)), (10, -16))
    ax.plot(X_GOAL, height(X_GOAL), "*", color=ORANGE, ms=16)
    left, right = physics.turning_point(-1), physics.turning_point(+1)
    pointer = {"arrowstyle": "-", "color": GREY, "lw": 0.7}
    for x, marker, colour, text, offset in [
        (START, "o", RED, "start", (24, -13)),
        (left, "o", INK, "furthest left", (30, 4)),
        (right, "o", INK, "furthest right", (12, 2)),
        (physics.run_up(X_GOAL), "x", GREEN, "enough energy\nat the goal", (-14, -38)),
        (physics.run_up(CREST), "+", BLUE, "enough to pass the steep part", (4, 68)),
    ]:
        for axes in ax, zoom:
            axes.plot(x, height(x), marker, color=colour, ms=6 if marker == "o" else 11, mew=1.6)
        label(ax, f"{text}, {_signed(x)}", (x, height(x)), offset, colour, arrowprops=pointer)
    ax.set(xlabel="position x", ylabel="height", xlim=(-1.35, 0.58), ylim=(-0.4, 0.4))


@figure
def energy_over_time() -> None:
    coasting, pushing = two_panels()
    for dynamics, (colour, dashes) in LINES.items():
        path = physics.follow([0] * 400, dynamics, start=-0.7)
        coasting.plot(physics.energy(*path) / GRAVITY, color=colour, ls=dashes, label=dynamics)
        path = physics.left_then_right(0, dynamics, 600)
        pushing.plot(path.x, color=colour, ls=dashes)
    coasting.set(title="(a) Coasting from x = −0.7", xlabel="step", ylabel="energy, as a height")
    coasting.legend()
    pushing.axhline(X_GOAL, color=GREY, lw=1)
    label(pushing, "goal", (0, X_GOAL), (1, -12), GREY)
    pushing.set(title="(b) Always pushing right", xlabel="step", ylabel="position x")


def _outcome(path: physics.Path) -> str:
    return f"arrives in {path.steps}" if path.arrived else f"turns back at {_signed(path.x.max())}"


def run_ups() -> Table:
    starts = -0.832, physics.turning_point(-1), physics.run_up(CREST) - 0.001
    rows = [
        [_signed(x), *(_outcome(physics.follow([1] * 200, d, start=x)) for d in DYNAMICS)]
        for x in starts
    ]
    return Table(["From rest at", *DYNAMICS], rows)


def only_right() -> Table:
    paths = (physics.left_then_right(0, dynamics, PUSHING_LIMIT) for dynamics in DYNAMICS)
    return Table(["", *DYNAMICS], [[f"Up to {PUSHING_LIMIT:,} steps right", *map(_outcome, paths)]])


def shortest_runs() -> Table:
    rows = []
    for dynamics in DYNAMICS:
        pushes = physics.shortest_run(dynamics)
        names = {-1: "left", 0: "coast", 1: "right"}
        recipe = ", ".join(f"{len(list(same))} {names[push]}" for push, same in groupby(pushes))
        rows.append([dynamics, _outcome(physics.follow(pushes, dynamics)), recipe])
    return Table(["Dynamics", "Shortest run found", "Its pushes"], rows)
