"""Sharing the arguments `bins` and `bounds` out among the axes of the `Box` observations.

The user may give one value for all axes, a list with one for each, or a dict by the keys of a
`Dict`. The helpers here take such an argument unchecked, so its type is `Any`.
"""

from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np

from pslib import checks
from pslib.tasks.percepts import Cut, Part, name_of
from pslib.support.interfaces import Bins, Bounds

UNBOUNDED = 1e30  # Some environments write the largest float32 for "no bound".

PerAxis = list[list[float]]  # For each Box, a value for each of its axes, or none at all.


def cut_into_bins(boxes: list[Part], bins: Bins, bounds: Bounds, space: object) -> None:
    """Set the `cuts` of each box that is given bins. `space` is for the error messages."""
    lows, highs = _bounds_per_axis(bounds, boxes)
    counts_per_axis = _per_axis("bins", bins, boxes)
    for box, counts, low, high in zip(boxes, counts_per_axis, lows, highs, strict=True):
        if counts:
            box.cuts = _cuts(box, counts, low or box.low, high or box.high)
        elif not box.whole:
            raise ValueError(
                f"{name_of(box.path)} are continuous, in {space}: pass bins, such as 20"
            )
        elif low or high:
            raise ValueError(f"bounds for {name_of(box.path)} need bins too")


def _bounds_per_axis(bounds: Any, boxes: list[Part]) -> tuple[PerAxis, PerAxis]:
    """The lower bounds, and the upper ones."""
    if isinstance(bounds, Mapping):
        lows, highs = [], []
        for entry, box in zip(_by_key("bounds", bounds, boxes), boxes, strict=True):
            low, high = _bounds_per_axis(entry, [box])
            lows += low
            highs += high
        return lows, highs
    if bounds is not None and (not hasattr(bounds, "__len__") or len(bounds) != 2):
        raise ValueError("bounds must be a pair (low, high), each a number or one per axis")
    given_low, given_high = (None, None) if bounds is None else bounds
    return _per_axis("bounds", given_low, boxes), _per_axis("bounds", given_high, boxes)


def _per_axis(argument: str, given: Any, boxes: list[Part]) -> PerAxis:
    """Share out one number, a list or a dict. `argument` is its name, for the error messages."""
    if given is None:
        return [[] for _ in boxes]
    if isinstance(given, Mapping):
        entries = zip(_by_key(argument, given, boxes), boxes, strict=True)
        return [_per_axis(argument, entry, [box])[0] for entry, box in entries]
    values, n_axes = np.ravel(given).tolist(), sum(len(box.low) for box in boxes)
    if len(values) not in (1, n_axes):
        raise ValueError(f"{argument} must give one value, or one for each of the {n_axes} axes")
    remaining = iter(values * n_axes if len(values) == 1 else values)
    return [list(islice(remaining, len(box.low))) for box in boxes]


def _by_key(
    argument: str, given: Mapping[Any, Any], boxes: list[Part], depth: int = 0
) -> list[Any]:
    """For each Box, its entry in a dict that is nested as the observations are, or else None."""
    keys = list(dict.fromkeys(box.path[depth] for box in boxes if len(box.path) > depth))
    if unknown := [key for key in given if key not in keys]:
        raise ValueError(
            f"{argument} has the key {unknown[0]!r}, but the Box parts there are {keys}"
        )
    entries = []
    for key in keys:
        under_key, entry = [box for box in boxes if box.path[depth] == key], given.get(key)
        if isinstance(entry, Mapping):
            entries += _by_key(argument, entry, under_key, depth + 1)
        else:
            entries += [entry] * len(under_key)
    return entries or [None] * len(boxes)


def _cuts(box: Part, counts: list[float], lows: list[float], highs: list[float]) -> list[Cut]:
    """A checked `Cut` for each axis of the box."""
    cuts = []
    for axis, (low, high, count) in enumerate(zip(lows, highs, counts, strict=True)):
        if not (abs(low) < UNBOUNDED and abs(high) < UNBOUNDED):
            raise ValueError(
                f"axis {axis} of {name_of(box.path)} is unbounded, so it cannot be binned: "
                "pass finite bounds=(low, high), each a number or one per axis"
            )
        if low > high:
            raise ValueError(f"bounds must have low ≤ high, but axis {axis} has {low}, {high}")
        cuts.append(Cut(float(low), float(high), checks.whole("bins", count)))
    return cuts
