"""Figures and tables of the physics appendix. With no argument, each shows the chapter's case."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc

from pslib.drawing.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from pslib.model import physics
from pslib.model.mountaincar import GRAVITY, X_GOAL, X_MIN
from pslib.model.physics import CREST, DYNAMICS, START, Path, height
from pslib.model.rules import Floats
from pslib.plots.common import figure, label, one_panel, panels
from pslib.plots.diagrams import draw_car, draw_valley, draw_vector, frame_at
from pslib.plots.tables import Table

Paths = Mapping[str, Path]  # a path under each dynamics, by its name

# The colour and the dashes of each dynamics' curve.
LINES = {"continuous": (INK, "-"), "paper": (RED, "--"), "textbook": (BLUE, ":")}
# The marker and the colour of each run-up in Figure 12, in turn.
MARKS = ("x", GREEN), ("+", BLUE), ("1", PURPLE), ("2", ORANGE)


class _Place(NamedTuple):
    """A named point on the road, and how Figure 12 marks it."""

    name: str
    x: float
    marker: str
    colour: str
    size: float = 6


def signed(x: float, decimals: int = 3) -> str:
    """A position, written with a real minus sign."""
    return f"{x:.{decimals}f}".replace("-", "−")


def _paths(pushes: Sequence[int], start: float = START) -> Paths:
    """Where the same pushes take the car under each dynamics."""
    return {dynamics: physics.follow(pushes, dynamics, start) for dynamics in DYNAMICS}


@figure
def figure_11() -> None:
    """The car on the slope, with its velocity, its two accelerations and the angle φ."""
    ax, x = one_panel(height=2.5), -0.13
    draw_valley(ax)
    centre = draw_car(ax, x)
    _point, along, up = frame_at(x)
    above_car = centre + 0.3 * up - 0.27 * along
    draw_vector(ax, centre, 0.3 * along, r"engine $\vec a$", (-6, 9), RED, ha="center")
    draw_vector(ax, above_car, 0.2 * along, r"velocity $\vec v$", (-8, 2), BLUE)
    draw_vector(ax, centre, np.array([0, -0.3]), r"gravity $\vec g$", (6, 0), INK)
    # The angle φ lies between the road and a dotted vertical.
    ax.plot([centre[0]] * 2, [centre[1], centre[1] + 0.24], ":", color=INK, lw=1)
    tilt = np.degrees(np.arctan2(along[1], along[0]))
    ax.add_patch(Arc((centre[0], centre[1]), 0.26, 0.26, theta1=tilt, theta2=90, color=INK))
    ax.text(centre[0] + 0.04, centre[1] + 0.155, "φ")


@figure
def figure_12(
    start: float = START,
    reach: Sequence[float] | None = None,
    run_ups: Mapping[str, float] | None = None,
) -> None:
    """(a) The hill, with a start and the furthest points from it. (b) The run-ups, magnified.

    Args:
        start: where the car stands at rest.
        reach: how far it gets by pushing only left, and by pushing only right.
        run_ups: points on the left slope from which to push right, by name.
    """
    if reach is None:
        if start != START:
            raise ValueError("a start of your own needs its reach: the furthest left and right")
        reach = physics.turning_point(-1), physics.turning_point(+1)
    if run_ups is None:
        targets = {"enough at the goal": X_GOAL, "enough for the steep part": CREST}
        run_ups = {name: physics.run_up(target) for name, target in targets.items()}
    left, right = reach
    places = [
        _Place("start", start, "o", RED),
        _Place("furthest left", left, "<", INK),
        _Place("furthest right", right, ">", INK),
    ]
    hill, zoom = panels()

    # On the whole hill the run-ups would cover each other and the left triangle. So they are
    # drawn only in the magnified panel, and a ring on the hill shows where that panel looks.
    magnified = list(run_ups.values()) or [left]
    margin = max(0.01, 0.3 * np.ptp(magnified))
    low, high = min(magnified) - margin, max(magnified) + margin
    _draw_whole_hill(hill, places, ring=(low + high) / 2)
    crosses = [
        _Place(name, x, *MARKS[i % len(MARKS)], size=11)
        for i, (name, x) in enumerate(run_ups.items())
    ]
    in_view = [place for place in places if low <= place.x <= high]
    _draw_magnified_slope(zoom, crosses + in_view, low, high)


def _draw_road(ax: Axes, places: Sequence[_Place]) -> None:
    """The height of the road, with its steep part highlighted and the places marked on it."""
    road, steep = np.linspace(X_MIN, X_GOAL, 300), np.linspace(-CREST, CREST)
    ax.plot(road, height(road), color=GREY)
    ax.plot(steep, height(steep), color=ORANGE, lw=6, alpha=0.4, solid_capstyle="butt")
    ax.set(xlabel="position x", ylabel="height")
    for name, x, marker, colour, size in places:
        text = f"{name}, {signed(x)}"
        ax.plot(x, height(x), marker, color=colour, ms=size, mew=1.6, label=text)


def _draw_whole_hill(ax: Axes, places: Sequence[_Place], ring: float) -> None:
    """Panel (a) of Figure 12, with a ring around the road at the position `ring`."""
    _draw_road(ax, places)
    ax.plot(ring, height(ring), "o", ms=19, mfc="none", mec=GREY)
    label(ax, "see (b)", (ring, height(ring)), (7, 9), GREY)
    label(ax, "too steep\nfor the\nengine", (0, 0), (8, -12), va="top")
    ax.plot(X_GOAL, height(X_GOAL) + 0.04, "*", color=ORANGE, ms=14)
    ax.set(title="(a) The hill", ylim=(-0.38, 0.5))
    ax.legend(loc="upper left", handlelength=1)


def _draw_magnified_slope(ax: Axes, places: Sequence[_Place], low: float, high: float) -> None:
    """Panel (b) of Figure 12, which shows the road from x = `low` to x = `high`."""
    _draw_road(ax, places)
    heights = height(np.linspace(low, high))
    room_for_legend = 0.45 * np.ptp(heights)
    ax.set(title="(b) The left slope, magnified", xlim=(low, high))
    ax.set_ylim(heights.min(), heights.max() + room_for_legend)
    ax.locator_params(nbins=4)
    ax.legend(loc="upper right", handlelength=1)


@figure
def energy_over_time(first: Paths | None = None, second: Paths | None = None) -> None:
    """(a) The energy along the first paths. (b) The position along the second."""
    first = first or _paths([0] * 400, start=-0.7)
    second = second or _paths([1] * 600)
    energies, positions = panels()

    _draw_over_time(energies, "(a) Energy", first, lambda path: physics.energy(*path) / GRAVITY)
    energies.set_ylabel("energy, as a height")
    # Without a least range, rounding errors would fill the panel where the energy is constant.
    low, high = energies.get_ylim()
    energies.set_ylim(low - 0.005, high + 0.005)

    _draw_over_time(positions, "(b) Position", second, lambda path: path.x)
    positions.set_ylabel("position x")
    positions.axhline(X_GOAL, color=GREY, lw=1)
    label(positions, "goal", (0, X_GOAL), (1, -12), GREY)


def _draw_over_time(ax: Axes, title: str, paths: Paths, quantity: Callable[[Path], Floats]) -> None:
    """A curve of `quantity` for each path. The title names their start, if they share one."""
    for name, path in paths.items():
        colour, dashes = LINES.get(name, (None, "-"))
        ax.plot(quantity(path), color=colour, ls=dashes, label=name)
    starts = {f"{path.x[0]:g}".replace("-", "−") for path in paths.values()}
    ax.set_title(f"{title}, starting from x = {starts.pop()}" if len(starts) == 1 else title)
    ax.set_xlabel("step")
    ax.figure.legend(loc="outside lower center", ncols=3, columnspacing=1, handlelength=1.8)


def _outcome(path: Path) -> str:
    """In words: when the path arrives, or else how far to the right it gets."""
    if path.arrived:
        return f"arrives in {path.steps:,}"
    furthest = path.x.argmax()
    if furthest == path.steps:
        return f"stops at {signed(path.x[-1])}, out of steps"
    if furthest == 0:
        return f"never passes {signed(path.x[0])}"
    return f"turns back at {signed(path.x[furthest])}"


def run_ups(paths: Mapping[float, Paths] | None = None) -> Table:
    """How each path ends, with a row for each start and a column for each dynamics."""
    starts = -0.832, physics.turning_point(-1), physics.run_up(CREST) - 0.001
    paths = paths or {x: _paths([1] * 200, x) for x in starts}
    names = list(next(iter(paths.values())))
    rows = [[signed(x), *(_outcome(row[name]) for name in names)] for x, row in paths.items()]
    return Table(["From rest at", *names], rows)
