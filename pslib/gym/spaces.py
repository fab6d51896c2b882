"""Gymnasium's observations as percepts, and its actions as a numbered list."""

import math
from collections.abc import Hashable, Iterator
from itertools import product
from typing import Any

import numpy as np
from gymnasium import spaces

from pslib.model import checks
from pslib.model.mountaincar import bin_of

MAX_ACTIONS = 10_000
UNBOUNDED = 1e30  # some environments write the largest float32 for "no bound"
_COUNTABLE = spaces.Discrete, spaces.MultiDiscrete, spaces.MultiBinary


class Percepts:
    """Turns an observation into a tuple of whole numbers, binning the axes of each Box."""

    def __init__(self, space: spaces.Space[Any], bins: Any, bounds: Any) -> None:
        self._space = space
        self.bins: list[int] = []
        self.bounds: list[list[float]] = []
        boxes = [part for part, _ in _parts(space, None) if isinstance(part, spaces.Box)]
        if not boxes:
            if bins is not None or bounds is not None:
                raise ValueError(f"bins and bounds are for Box observations, not for {space}")
            return
        if bins is None:
            raise ValueError(f"the observations are continuous, {space}: pass bins, such as 20")
        if bounds is None:
            bounds = np.hstack([(box.low.ravel(), box.high.ravel()) for box in boxes])
        elif not hasattr(bounds, "__len__") or len(bounds) != 2:
            raise ValueError("bounds must be a pair (low, high), each a number or one per axis")
        axes = sum(box.low.size for box in boxes)
        self.bins = [checks.whole("bins", n) for n in _per_axis("bins", bins, axes)]
        self.bounds = [[float(x) for x in _per_axis("bounds", end, axes)] for end in bounds]
        for axis, (low, high) in enumerate(zip(*self.bounds, strict=True)):
            if not (abs(low) < UNBOUNDED and abs(high) < UNBOUNDED):
                raise ValueError(
                    f"axis {axis} of the observations is unbounded, so it cannot be binned: "
                    f"pass finite bounds=(low, high), each a number or a list of {axes}"
                )
            if low > high:
                raise ValueError(f"bounds must have low ≤ high, but axis {axis} has {low}, {high}")

    def __call__(self, observation: Any) -> Hashable:
        percept: list[int] = []
        axes = zip(self.bins, *self.bounds, strict=True)
        for space, value in _parts(self._space, observation):
            numbers = np.ravel(value).tolist()
            if isinstance(space, spaces.Box):
                numbers = [_bin(number, *next(axes)) for number in numbers]
            percept += numbers
        return tuple(percept)


def _bin(value: float, bins: int, low: float, high: float) -> int:
    if math.isnan(value):
        raise ValueError("the environment gave an observation that is NaN")
    return bin_of(max(value, low), low, high, bins) if low < high else 0


def _per_axis(name: str, value: Any, axes: int) -> list[Any]:
    values = np.ravel(value).tolist()
    if len(values) not in (1, axes):
        raise ValueError(f"{name} must give one value, or one for each of the {axes} axes")
    return values * (axes // len(values))


def _parts(space: Any, value: Any) -> Iterator[tuple[Any, Any]]:
    """The simple spaces inside `space`, each with its share of `value`."""
    if isinstance(space, spaces.Tuple | spaces.Dict):
        keys: Any = space.keys() if isinstance(space, spaces.Dict) else range(len(space))
        for key in keys:
            yield from _parts(space[key], None if value is None else value[key])
    elif isinstance(space, (spaces.Box, *_COUNTABLE)):
        yield space, value
    else:
        raise TypeError(
            "observations must be Discrete, MultiDiscrete, MultiBinary or Box, "
            f"or a Tuple or Dict of those, not {space}"
        )


def list_actions(space: Any) -> list[Any]:
    if isinstance(space, spaces.Discrete):
        return [int(space.start) + i for i in range(_few(int(space.n)))]
    if isinstance(space, spaces.MultiDiscrete):
        counts = space.nvec.ravel().tolist()
        _few(math.prod(counts))
        offsets = (np.array(combination, space.dtype) for combination in np.ndindex(*counts))
        return [space.start + offset.reshape(space.shape) for offset in offsets]
    if isinstance(space, spaces.Tuple):
        parts = [list_actions(part) for part in space]
        _few(math.prod(map(len, parts)))
        return list(product(*parts))
    raise TypeError(
        "PS chooses among a finite list of actions (Discrete, MultiDiscrete or a Tuple of those), "
        f"and cannot take continuous or other actions such as {space}"
    )


def _few(count: int) -> int:
    if count > MAX_ACTIONS:
        raise ValueError(f"the environment has {count:,} actions; the limit is {MAX_ACTIONS:,}")
    return count
