"""Drawings of clip networks: Figures 1, 3 and 8."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch

from pslib.drawing.style import BLUE, GREY, INK, ORANGE, RED
from pslib.model.gridworld import MOVES, GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.plots.common import figure, one_panel

Point = tuple[float, float]


def _canvas(width: float, height: float) -> Axes:
    ax = one_panel(0.72 * width, 0.72 * height)
    ax.set(xlim=(0, width), ylim=(0, height), aspect="equal")
    ax.axis("off")
    return ax


def _clip(ax: Axes, at: Point, text: str, colour: str) -> Circle:
    circle = Circle(at, 0.44, facecolor=(colour, 0.16), edgecolor=colour, lw=1.5)
    ax.add_patch(circle)
    ax.text(*at, text, ha="center", va="center")
    return circle


def _edge(ax: Axes, a: Circle, b: Circle, used: bool = False, bend: float = 0) -> None:
    look: Any = {"color": RED, "lw": 2.4, "zorder": 3} if used else {"color": GREY, "lw": 0.8}
    look |= {"arrowstyle": "-|>", "mutation_scale": 11, "connectionstyle": f"arc3,rad={bend}"}
    ends: Any = a.get_center(), b.get_center()
    ax.add_patch(FancyArrowPatch(*ends, patchA=a, patchB=b, **look))


@figure
def clip_network() -> None:
    ax = _canvas(10, 4.6)
    places = [(2, 3), (2, 1), (4.3, 3.4), (4, 1.4), (6, 2.3), (8, 3), (8, 1)]
    colours = [BLUE] * 2 + [GREY] * 3 + [ORANGE] * 2
    clips = {
        i: _clip(ax, at, f"$c_{i}$", colour)
        for i, (at, colour) in enumerate(zip(places, colours, strict=True), 1)
    }
    for a, b in (1, 4), (2, 4), (3, 4), (3, 6), (4, 7), (5, 6):
        _edge(ax, clips[a], clips[b])
    for a, b in (1, 3), (3, 5), (5, 7):
        _edge(ax, clips[a], clips[b], used=True)
    for a, b in (4, 5), (5, 4):
        _edge(ax, clips[a], clips[b], bend=0.2)
    ax.text(3, 3.5, "$p(c_3|c_1)$", color=RED, ha="center")
    arrow = {"arrowstyle": "-|>", "color": RED, "lw": 2.4}
    ax.annotate("percept", (1.5, 3), (0, 3), arrowprops=arrow, va="center")
    ax.annotate("action", (8.5, 1), (9.2, 1), arrowprops=arrow | {"arrowstyle": "<|-"}, va="center")
    for x, text in (2, "percept clips"), (5, "intermediate clips"), (8, "action clips"):
        ax.text(x, 4.2, text, ha="center", weight="bold")


def _two_layers(percepts: Sequence[str], actions: Sequence[str], heading: str) -> None:
    """Three percepts, a gap, and the last one."""
    ax = _canvas(9, 4.6)
    above = [
        _clip(ax, (x, 3.5), p, BLUE) for x, p in zip((1.5, 3, 4.5, 7.5), percepts, strict=True)
    ]
    ax.text(6, 3.5, "· · ·", ha="center", va="center", size=16)
    left = 4.5 - 0.8 * (len(actions) - 1)
    below = [_clip(ax, (left + 1.6 * i, 1), name, ORANGE) for i, name in enumerate(actions)]
    for percept in above:
        for action in below:
            _edge(ax, percept, action, used=percept is above[0] and action is below[0])
    ax.text(1.55, 2, "$h(s,a)$\n$g(s,a)$", color=RED, ha="right", va="center")
    for y, text in (4.25, heading), (0.1, f"{len(actions)} action clips"):
        ax.text(4.5, y, text, ha="center", color=INK, weight="bold")


@figure
def maze_network() -> None:
    maze = GridWorld()
    names = ["(1, 1)", "(1, 2)", "(1, 3)", str(maze.shape)]
    _two_layers(names, list(MOVES), f"{maze.n_percepts} percept clips: (row, column)")


@figure
def car_network() -> None:
    car = MountainCar()
    names = ["1, 1", "1, 2", "1, 3", "{}, {}".format(*car.shape)]
    heading = f"{car.n_percepts} percept clips: position bin, velocity bin"
    _two_layers(names, ["left", "coast", "right"], heading)
