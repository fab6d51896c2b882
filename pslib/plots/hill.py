"""Drawings of the car's valley."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon

from pslib.drawing.style import BLUE, GREY, INK, ORANGE
from pslib.model.mountaincar import X_GOAL, X_MIN
from pslib.model.physics import height
from pslib.plots.common import label


def frame_at(x: float) -> tuple[Any, Any, Any]:
    """The point on the drawn road, the direction along it, and the direction away from it."""
    along = np.array([1, np.cos(3 * x)]) / np.hypot(1, np.cos(3 * x))
    return np.array([x, height(x)]), along, np.array([-along[1], along[0]])


def draw_valley(ax: Axes) -> None:
    """The road with its marks, the left wall and the goal, and no axes."""
    road = np.linspace(X_MIN, X_GOAL, 200)
    ax.fill_between(road, -0.5, height(road), color="#eeeeee", lw=0)
    ax.plot(road, height(road), color=GREY)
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


def draw_car(ax: Axes, x: float) -> Any:
    """Returns the car's centre."""
    point, along, up = frame_at(x)
    body = [(-8, 2), (8, 2), (8, 5), (4, 6), (2, 9), (-5, 9), (-8, 5)]
    ax.add_patch(Polygon([point + (a * along + b * up) / 100 for a, b in body], color=BLUE))
    for side in -1, 1:
        ax.add_patch(Circle(point + 0.045 * side * along + 0.022 * up, 0.018, color=INK))
    return point + 0.05 * up


def draw_vector(
    ax: Axes, tail: Any, vector: Any, text: str, offset: Any, colour: str, **more: Any
) -> None:
    arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.8, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tail + vector, tail, arrowprops=arrow)
    label(ax, text, tail + vector, offset, colour, **more)
