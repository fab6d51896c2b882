"""The fewest steps in which the car can reach the goal from a fixed start.

`quickest_swings` finds a short run, and `until_goal` proves that no run is shorter: it follows a
region of the plane (x, v) that holds the car of every possible driver. The chapter "The perfect
driver" shows these functions and explains why they are right. `car` is "paper" or "textbook".
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.model import mountaincar, physics
from pslib.model.mountaincar import GRAVITY, THRUST, V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.rules import Floats

SLACK = 1e-12  # far more than the rounding errors of one step
NARROWEST, WIDEST = 1e-7, 0.05  # Narrower strips need gigabytes, and wider ones show nothing.
# It is declared for one number, but its plain arithmetic serves for arrays too.
slope: Callable[..., Any] = mountaincar.slope


class Region(NamedTuple):
    """The road cut into strips, with a range of velocities for each."""

    edges: Floats  # strip i runs from edges[i] to edges[i + 1]
    low: Floats  # the lowest velocity in each strip
    high: Floats  # the highest


def accelerate(region: Region, width: float, has_moved: bool) -> Region:
    """The region after every possible push, and gravity."""
    edges, low, high = region
    middle = edges[:-1] + width / 2
    # A car is within width / 2 of the middle, and cos 3x changes at most
    # 3 times as fast as x. So this covers the change of gravity in a strip.
    most = THRUST + GRAVITY * 3 * width / 2

    def after(v: Floats, push: float) -> Floats:
        x = middle - v if has_moved else middle
        return np.clip(v + push - GRAVITY * slope(x), -V_MAX, V_MAX)

    return Region(edges, after(low, -most) - SLACK, after(high, +most) + SLACK)


def fastest_arrivals(edges: Floats, high: Floats, new_edges: Floats) -> Floats:
    """For each new strip, a velocity that no car which lands in it exceeds."""
    reach = edges[1:] + high  # how far the cars of each old strip can get
    # A is the first old strip that reaches the new strip's left edge.
    a = np.searchsorted(np.maximum.accumulate(reach), new_edges[:-1])
    last = len(high) - 1
    a, b = np.minimum(a, last), np.minimum(a + 1, last)
    whole_distance = new_edges[1:] - edges[a]
    return np.minimum(np.maximum(high[a], high[b]), whole_distance)


def mirror(values: Floats) -> Floats:
    """Positions or velocities, with left and right exchanged."""
    return -values[::-1]


def move(region: Region, width: float) -> tuple[Region, bool]:
    """The region on the road after the move, and whether it hit the wall."""
    edges, low, high = region
    back, front = (edges[:-1] + low).min(), (edges[1:] + high).max()
    hit_wall = back < X_MIN
    back, front = max(back, X_MIN), max(front, X_MIN)
    new_edges = back + width * np.arange(int((front - back) / width) + 2)
    high = fastest_arrivals(edges, high, new_edges)
    low = mirror(fastest_arrivals(mirror(edges), mirror(low), mirror(new_edges)))
    return Region(new_edges, low - SLACK, high + SLACK), hit_wall


def regions(car: str, x: float, v: float, width: float) -> Iterator[Region]:
    """Regions that hold every car from (x, v), after 0, 1, 2, ... steps."""
    low, high = np.array([v - SLACK]), np.array([v + SLACK])
    region = Region(np.array([x, x + width]), low, high)
    while True:
        yield region
        if car == "textbook":
            region = accelerate(region, width, has_moved=False)
            region, hit_wall = move(region, width)
        else:
            region, hit_wall = move(region, width)
            region = accelerate(region, width, has_moved=True)
        if hit_wall:  # The first strip begins at the wall, and gains v = 0.
            region.low[0] = min(region.low[0], -SLACK)
            region.high[0] = max(region.high[0], SLACK)


def until_goal(car: str, start: float, width: float) -> Iterator[Region]:
    """The regions of a car that starts at rest, up to the first that touches the goal."""
    _check_car(car, start)
    checks.number("width", width, NARROWEST, WIDEST)
    for region in regions(car, start, 0.0, width):
        yield region
        if region.edges[-1] >= X_GOAL:
            return


def quickest_swings(
    car: str, start: float, longest: int = 60, limit: int = 400
) -> NDArray[np.int_]:
    """The pushes of the quickest run from rest that goes right, then left, then right.

    Each of the first two stretches may have any length below `longest`, including 0.
    """
    _check_car(car, start)
    right, left = np.transpose(list(product(range(longest), repeat=2)))
    x, v = np.full(len(right), start), np.zeros(len(right))
    pushes = []  # a row for each step, and a column for each strategy
    for step in range(limit):
        pushes.append(np.where((right <= step) & (step < right + left), -1, +1))
        x_before = x
        x, v = physics.step(x, v, pushes[-1], car)
        if x.max() >= X_GOAL:
            # Several may arrive in the same step. We take the one that was ahead before it.
            winner = np.where(x >= X_GOAL, x_before, X_MIN).argmax()
            return np.array(pushes)[:, winner]
    raise ValueError(f"none of these strategies arrives within {limit} steps")


def _check_car(car: str, start: float) -> None:
    """Refuse a car or a start that the task itself would refuse."""
    MountainCar(start=(start, 0.0), dynamics=car)
