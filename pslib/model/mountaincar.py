"""The mountain car of section IV. The kernel compiles these same functions."""

import math
from dataclasses import dataclass
from typing import ClassVar

from pslib import checks
from pslib.model.streams import RandomSource

X_MIN, X_GOAL, V_MAX = -1.2, 0.5, 0.07
THRUST, GRAVITY = 0.001, 0.0025
MAX_BINS = 2000

State = tuple[float, float]

_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(11))


def slope(x: float) -> float:
    """cos(3x) on the road, to within 1e-15, from the Taylor series of sin(π/2 − |3x|).

    The system's cosine differs in its last bit between machines, and the car amplifies that.
    """
    angle = math.pi / 2 - abs(3 * x)
    c, z = _SINE, angle * angle
    z2 = z * z
    z4 = z2 * z2
    # Summed in groups, which the processor can work on side by side.
    low = (c[0] + c[1] * z) + (c[2] + c[3] * z) * z2
    middle = (c[4] + c[5] * z) + (c[6] + c[7] * z) * z2
    high = (c[8] + c[9] * z) + c[10] * z2
    return angle * (low + (middle + high * z4) * z4)


def drive(x: float, v: float, push: float, textbook: bool) -> State:
    """Eq. (6): one step, with push −1, 0 or +1."""
    v_new = v + (THRUST * push - GRAVITY * slope(x))
    v_new = min(max(v_new, -V_MAX), V_MAX)
    x_new = x + (v_new if textbook else v)
    if x_new < X_MIN:
        x_new, v_new = X_MIN, 0.0
    return min(x_new, X_GOAL), v_new


def bin_of(value: float, low: float, high: float, bins: int) -> int:
    """Which of `bins` equal parts of [low, high] holds `value`; an edge counts as above."""
    # The nudge keeps rounding from putting a value on an edge, such as v = 0, below it.
    return int(min((value - low) * (bins / (high - low)) + 1e-12, bins - 1.0))


def percept_of(x: float, v: float, x_bins: int, v_bins: int) -> int:
    return bin_of(x, X_MIN, X_GOAL, x_bins) * v_bins + bin_of(v, -V_MAX, V_MAX, v_bins)


def random_state(u_x: float, u_v: float) -> State:
    return X_MIN + (X_GOAL - X_MIN) * u_x, V_MAX * (2 * u_v - 1)


@dataclass(frozen=True)
class MountainCar:
    """A car too weak to drive straight out of its valley.

    - State: (x, v), with x in [−1.2, 0.5] and v in [−0.07, 0.07].
    - Percept: the state's cell in a uniform grid, numbered x_bin · v_bins + v_bin.
    - Actions: 0 pushes left, 1 coasts, 2 pushes right.
    - Dynamics: v gains 0.001 · push − 0.0025 · cos(3x). The left wall stops the car dead.
    - Reward and end: 1 on reaching x = 0.5, which ends the trial; otherwise 0.

    Gymnasium's MountainCar-v0 has the textbook dynamics, but starts at rest in [−0.6, −0.4],
    pays −1 a step and stops after 200 steps.

    Args:
        start: a state (x, v), or "random" for a uniform draw before each trial.
        bins: the number of bins on each axis, or a pair (x bins, v bins); at most 2,000 each.
        dynamics: "paper" moves x by the old velocity, "textbook" by the new one.

    Example:
        >>> import pslib as ps
        >>> car = ps.MountainCar(start=(-0.5, 0.0))
        >>> (x, v), arrived = car.step(car.start, 2)
        >>> print(f"x = {x}, v = {v:.5f}")
        x = -0.5, v = 0.00082
    """

    start: State | str = (-0.5, 0.0)
    bins: int | tuple[int, int] = 20
    dynamics: str = "paper"

    n_actions: ClassVar[int] = 3

    def __post_init__(self) -> None:
        checks.store(
            self,
            start=_checked_start(self.start),
            bins=_checked_bins(self.bins),
            dynamics=checks.one_of("dynamics", self.dynamics, "paper", "textbook"),
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The number of x bins and of v bins."""
        return (self.bins, self.bins) if isinstance(self.bins, int) else self.bins

    @property
    def n_percepts(self) -> int:
        """The number of cells in the grid."""
        return math.prod(self.shape)

    def reset(self, random: RandomSource) -> State:
        """The state in which a trial starts."""
        if isinstance(self.start, str):
            return random_state(random.random(), random.random())
        return self.start

    def step(self, state: State, action: int) -> tuple[State, bool]:
        """The next state, and whether it is the goal."""
        push = checks.whole("action", action, 0, 2) - 1
        x, v = drive(*state, push, self.dynamics == "textbook")
        return (x, v), x >= X_GOAL

    def percept(self, state: State) -> int:
        """The number of the state's cell."""
        return percept_of(*state, *self.shape)


def _checked_start(start: State | str) -> State | str:
    if isinstance(start, str) and start == "random":
        return start
    if isinstance(start, str) or not hasattr(start, "__len__") or len(start) != 2:
        raise ValueError(f'start must be "random" or a pair (x, v), not {start!r}')
    x = checks.number("start x", start[0], X_MIN, X_GOAL)
    if x == X_GOAL:
        raise ValueError(f"start x must lie before the goal at {X_GOAL}")
    return x, checks.number("start v", start[1], -V_MAX, V_MAX)


def _checked_bins(bins: int | tuple[int, int]) -> int | tuple[int, int]:
    if not isinstance(bins, tuple | list):
        return checks.whole("bins", bins, 1, MAX_BINS)
    if len(bins) != 2:
        raise ValueError(f"bins must be a number or a pair (x bins, v bins), not {bins!r}")
    return checks.whole("bins", bins[0], 1, MAX_BINS), checks.whole("bins", bins[1], 1, MAX_BINS)
