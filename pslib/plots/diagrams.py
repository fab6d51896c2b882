"""The parts that the paper's diagrams share: clip networks, and the car in its valley."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch, Polygon

from pslib.drawing.style import BLUE, GREY, INK, ORANGE, RED, SKY, WIDTH
from pslib.model.mountaincar import X_GOAL, X_MIN
from pslib.model.physics import height
from pslib.model.rules import Floats
from pslib.plots.common import figure, label, one_panel

Point = tuple[float, float]


class RoadFrame(NamedTuple):
    """A point on the drawn road, and the unit vectors along the road and away from it."""

    point: Floats
    along: Floats
    up: Floats


def canvas(width: float, height: float) -> Axes:
    """A panel without axes, in which x runs from 0 to `width` and y from 0 to `height`."""
    ax = one_panel(WIDTH, WIDTH * height / width)
    ax.set(xlim=(0, width), ylim=(0, height), aspect="equal")
    ax.axis("off")
    return ax


def draw_clip(ax: Axes, at: Point, text: str, colour: str) -> Circle:
    """Draw a clip as a circle around its name, and return the circle for edges to join."""
    circle = Circle(at, 0.44, facecolor=(colour, 0.16), edgecolor=colour, lw=1.5)
    ax.add_patch(circle)
    ax.text(*at, text if len(text) < 7 else text.replace(" ", "\n"), ha="center", va="center")
    return circle


def draw_edge(
    ax: Axes, source: Circle, target: Circle, used: bool = False, bend: float = 0
) -> None:
    """Draw an arrow between two clips. It is thick and red if the walk on show has `used` it."""
    (x_from, y_from), (x_to, y_to) = np.array([source.get_center(), target.get_center()])
    arrow = FancyArrowPatch(
        (x_from, y_from),
        (x_to, y_to),
        patchA=source,
        patchB=target,
        arrowstyle="-|>",
        mutation_scale=11,
        connectionstyle=f"arc3,rad={bend}",
        color=RED if used else GREY,
        lw=2.4 if used else 0.8,
        zorder=3 if used else 1,
    )
    ax.add_patch(arrow)


@figure
def two_layers(percepts: Sequence[str], count: int, actions: Sequence[str], heading: str) -> None:
    """Draw a row of percept clips, each with an edge to every clip in a row of actions.

    `percepts` names the first three of `count` percepts and the last one, and dots stand for any
    others. `heading` tells the reader what the names mean.
    """
    ax = canvas(6.2, 4.2)
    gap = count > len(percepts)
    slots = [0, 1, 2, 4] if gap else range(len(percepts))
    left = 3.1 - 0.62 * slots[-1]
    above = [
        draw_clip(ax, (left + 1.24 * i, 3.2), p, BLUE) for i, p in zip(slots, percepts, strict=True)
    ]
    if gap:
        ax.text(left + 1.24 * 3, 3.2, "· · ·", ha="center", va="center", size=16)
    first = 3.1 - 0.65 * (len(actions) - 1)
    below = [draw_clip(ax, (first + 1.3 * i, 0.95), name, ORANGE) for i, name in enumerate(actions)]
    for percept in above:
        for action in below:
            draw_edge(ax, percept, action, used=percept is above[0] and action is below[0])
    ax.text(min(left, first) + 0.08, 1.85, "$h(s,a)$\n$g(s,a)$", color=RED, ha="right", va="center")
    for y, text in (
        (3.9, f"{count:,} percept {'clip' if count == 1 else 'clips'}: {heading}"),
        (0.1, f"{len(actions)} action clips"),
    ):
        ax.text(3.1, y, text, ha="center", color=INK, weight="bold")


def frame_at(x: float) -> RoadFrame:
    """Where the drawn road is at position `x`, and which way it runs there."""
    along = np.array([1, np.cos(3 * x)]) / np.hypot(1, np.cos(3 * x))
    return RoadFrame(np.array([x, height(x)]), along, up=np.array([-along[1], along[0]]))


def draw_valley(ax: Axes) -> None:
    """Draw the road with some positions marked, the left wall and the goal, and hide the axes."""
    road = np.linspace(X_MIN, X_GOAL, 200)
    ax.fill_between(road, -0.5, height(road), color="#dcdcdc", lw=0)
    ax.plot(road, height(road), color=INK, lw=1.2)
    ax.plot([X_MIN] * 2, [height(X_MIN), height(X_MIN) + 0.15], color=INK, lw=4)
    label(ax, "wall", (X_MIN, height(X_MIN) + 0.12))
    ax.plot(X_GOAL, height(X_GOAL) + 0.05, "*", color=ORANGE, ms=16)
    label(ax, "goal", (X_GOAL, height(X_GOAL) + 0.07), (-10, 0))
    for x in X_MIN, -0.9, -0.5, 0, X_GOAL:
        point, _, up = frame_at(x)
        ax.plot(*np.transpose([point, point - 0.025 * up]), color=INK, lw=1)
        below = point - (0.13 if x == X_MIN else 0.1) * up
        label(ax, f"{x:g}".replace("-", "−"), below, (0, 0), va="center")
    ax.set(aspect="equal", xlim=(X_MIN - 0.2, X_GOAL + 0.08), ylim=(-0.5, 0.46))
    ax.axis("off")


def draw_car(ax: Axes, x: float) -> Floats:
    """Draw the car on the road at position `x`, and return the centre of its body."""
    point, along, up = frame_at(x)
    # Each corner is given along the road and above it, in hundredths of the axes' unit.
    outline = [(-8, 2), (8, 2), (8, 5), (4, 6), (2, 9), (-5, 9), (-8, 5)]
    corners = [point + (ahead * along + above * up) / 100 for ahead, above in outline]
    ax.add_patch(Polygon(corners, color=SKY, ec=INK))
    for side in -1, 1:
        wheel_x, wheel_y = point + 0.045 * side * along + 0.022 * up
        ax.add_patch(Circle((wheel_x, wheel_y), 0.018, color=INK))
    return point + 0.05 * up


def draw_vector(
    ax: Axes, tail: Floats, vector: Floats, text: str, offset: Point, colour: str, **more: Any
) -> None:
    """Draw an arrow from `tail`, with `text` at `offset` typographic points from its tip.

    `more` holds Matplotlib's settings for the text.
    """
    (tail_x, tail_y), (tip_x, tip_y) = tail, tail + vector
    arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.8, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (tip_x, tip_y), (tail_x, tail_y), arrowprops=arrow)
    label(ax, text, (tip_x, tip_y), offset, colour, **more)
