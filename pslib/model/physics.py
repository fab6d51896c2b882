"""The appendix: the car's energy, and ways to drive it out of the valley.

Energies are per unit mass. "continuous" is the car of the appendix, which obeys Newton's law
exactly; "paper" and "textbook" are the two updates of `MountainCar`.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from pslib import checks
from pslib.model.mountaincar import GRAVITY, THRUST, V_MAX, X_GOAL, X_MIN, slope
from pslib.model.rules import Floats

START = -0.5
BOTTOM = -math.pi / 6
DYNAMICS = "continuous", "paper", "textbook"


def height(x: Any) -> Any:
    """Eq. (A5), with g = 0.0025 and C = 0."""
    return np.sin(3 * x) / 3


def energy(x: Any, v: Any) -> Any:
    """Potential plus kinetic energy."""
    return GRAVITY * height(x) + v**2 / 2


def step(x: Any, v: Any, push: Any, dynamics: str) -> tuple[Any, Any]:
    """One unit of time for one car, or for arrays of cars."""
    if dynamics != "continuous":
        v_new = np.clip(v + (THRUST * push - GRAVITY * slope(x)), -V_MAX, V_MAX)
        return _between_walls(x + (v_new if dynamics == "textbook" else v), v_new)
    dt = 0.25  # Runge–Kutta–Nyström, of fourth order
    for _ in range(4):
        k1 = THRUST * push - GRAVITY * slope(x)
        k2 = THRUST * push - GRAVITY * slope(x + dt / 2 * v + dt**2 / 8 * k1)
        k3 = THRUST * push - GRAVITY * slope(x + dt * v + dt**2 / 2 * k2)
        x, v = x + dt * v + dt**2 / 6 * (k1 + 2 * k2), v + dt / 6 * (k1 + 4 * k2 + k3)
        x, v = _between_walls(x, np.clip(v, -V_MAX, V_MAX))
    return x, v


def _between_walls(x: Any, v: Any) -> tuple[Any, Any]:
    return np.clip(x, X_MIN, X_GOAL), np.where(x < X_MIN, 0.0, v)


class Path(NamedTuple):
    x: Floats
    v: Floats

    @property
    def steps(self) -> int:
        return len(self.x) - 1

    @property
    def arrived(self) -> bool:
        return bool(self.x[-1] >= X_GOAL)


def follow(pushes: Iterable[int], dynamics: str = "paper", start: float = START) -> Path:
    """Drive from rest until the pushes run out or the car reaches the goal."""
    checks.one_of("dynamics", dynamics, *DYNAMICS)
    states = [(start, 0.0)]
    for push in pushes:
        states.append(step(*states[-1], push, dynamics))
        if states[-1][0] >= X_GOAL:
            break
    return Path(*np.array(states).T)


def left_then_right(turn: int, dynamics: str = "paper", limit: int = 400) -> Path:
    """The appendix's strategy: push left for `turn` steps, then right, `limit` steps at most."""
    turn = checks.whole("turn", turn, 0, limit)
    return follow([-1] * turn + [1] * (limit - turn), dynamics)
