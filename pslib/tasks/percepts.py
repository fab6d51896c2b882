"""An environment's observations as percepts. Plain data, so a saved policy needs no Gymnasium."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from pslib.model.mountaincar import bin_of
from pslib.model.rules import Floats

MAX_PERCEPTS = 10**7
MAX_LISTED_STATES = 10_000
KEPT_OBSERVATIONS = 200  # Beyond this many, only their extremes are kept.

Observation = Any  # whatever an environment's `reset` and `step` show
Bins = ArrayLike | Mapping[Any, "Bins"] | None
"""How many bins cut up a `Box`: one number, one for each axis, or a dict by a `Dict`'s keys."""
Bounds = Sequence[ArrayLike] | ArrayLike | Mapping[Any, "Bounds"] | None
"""The (low, high) between which the bins lie, or a dict of such pairs by a `Dict`'s keys."""


class Cut(NamedTuple):
    """One axis, cut into equal bins between two bounds."""

    low: float
    high: float
    bins: int


def name_of(path: Sequence[Hashable]) -> str:
    """How a message refers to the part of the observations that these keys lead to."""
    return "the observations" + "".join(f"[{key!r}]" for key in path)


@dataclass
class Part:
    """One simple space, such as a `Box`, within the observations. Each number in it is an axis."""

    path: list[Hashable]  # the keys that lead to it through any `Dict` or `Tuple`
    shape: list[int]
    whole: bool  # whether it holds whole numbers
    low: list[float]  # the least value that is declared for each axis
    high: list[float]  # and the greatest
    cuts: list[Cut] = field(default_factory=list)  # one for each axis, or none if it has no bins

    def __post_init__(self) -> None:
        self.cuts = [Cut(*cut) for cut in self.cuts]  # A file has them as lists.

    def numbers(self, observation: Observation) -> list[float]:
        """This part of a whole observation, as one number for each axis."""
        for key in self.path:
            observation = observation[key]
        return [observation] if type(observation) is int else np.ravel(observation).tolist()

    def fits(self, axis: int, *values: float) -> bool:
        """Whether all these values are such as the space declares for this axis."""
        low, high = self.low[axis], self.high[axis]
        if self.whole:
            return all(low <= x <= high and float(x).is_integer() for x in values)
        # A bound that was rounded to float32 may lie just inside the true one.
        return all(low - 1e-6 * abs(low) <= x <= high + 1e-6 * abs(high) for x in values)

    def holds(self, numbers: list[float]) -> bool:
        """Whether there is one number for each axis, and each of them fits."""
        complete = len(numbers) == len(self.low)
        return complete and all(self.fits(axis, x) for axis, x in enumerate(numbers))

    def binned(self, numbers: list[float]) -> Sequence[float]:
        """The bin of each number, or the numbers themselves if this part has no bins."""
        if not self.cuts:
            return numbers
        if len(numbers) != len(self.cuts):
            raise ValueError(f"an observation has {len(numbers)} values for {len(self.cuts)} axes")
        if any(map(math.isnan, numbers)):
            raise ValueError("the environment gave an observation that is NaN")
        return [
            bin_of(max(x, low), low, high, bins) if low < high else 0
            for x, (low, high, bins) in zip(numbers, self.cuts, strict=True)
        ]


class Layout(TypedDict, total=False):
    """How a policy is drawn: a car has only the key `car`, and a grid has the other three."""

    car: bool
    rows: list[str]  # the grid, with one letter for each cell
    states: str  # the letters of those cells that are states, numbered in reading order
    moves: list[int]  # the actions that go left, right, up and down


@dataclass
class Interface:
    """How an agent meets an environment: which percepts it can get, and which actions it has."""

    parts: list[Part]
    actions: list[Any]  # for each of the agent's action numbers, what the environment is given
    picture: Layout | None = None  # how a policy is drawn, if it can be
    out_of_bounds: bool = False  # whether binned observations were seen outside their own space

    @cached_property
    def discrete(self) -> bool:
        """Whether an observation is a single whole number, which is then its own percept."""
        first = self.parts[0]
        return not (first.path or first.shape or first.cuts)

    @property
    def n_percepts(self) -> int:
        """The number of possible percepts, or an error if they are too many for a table."""
        if (count := math.prod(axis.stop - axis.start for axis in self._axes)) > MAX_PERCEPTS:
            raise ValueError(
                f"a rule with n_percepts can have at most {MAX_PERCEPTS:,} of them, and this task "
                "has more: use fewer bins, or a rule without that parameter, which gets tuples"
            )
        return count

    def number(self, percept: Hashable) -> int:
        """Its place among all percepts, from 0, with the last axis counting fastest."""
        values: tuple[Any, ...] = percept if isinstance(percept, tuple) else (percept,)
        number = 0
        try:
            for value, axis in zip(values, self._axes, strict=True):
                number = number * len(axis) + axis.index(value)
        except ValueError:
            raise ValueError(f"{percept!r} does not fit the observation_space") from None
        return number

    def few_states(self) -> range:
        """The states of a `Discrete` space if they are few enough to list, and otherwise none."""
        states = self._axes[0] if self.discrete else range(0)
        return states if states.stop - states.start <= MAX_LISTED_STATES else range(0)

    def percept(self, observation: Observation) -> Hashable:
        """What an agent gets to see of this observation."""
        return self.joined(
            [x for part in self.parts for x in part.binned(part.numbers(observation))]
        )

    def joined(self, numbers: list[float]) -> Hashable:
        """The percept that is made of the binned numbers of all parts."""
        return numbers[0] if self.discrete and len(numbers) == 1 else tuple(numbers)

    def holds(self, observation: Observation) -> bool:
        """Whether the observation lies within the space that the environment declares."""
        return all(part.holds(part.numbers(observation)) for part in self.parts)

    @cached_property
    def _axes(self) -> list[range]:
        """The values that each number of a percept can take."""
        return [
            range(part.cuts[axis].bins) if part.cuts else range(int(low), int(high) + 1)
            for part in self.parts
            for axis, (low, high) in enumerate(zip(part.low, part.high, strict=True))
        ]


class Observed:
    """The values that one part of the observations has taken, or enough of them to tell."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self._malformed = ""  # a complaint, once an observation had the wrong shape or type
        self._rows: list[list[float]] = []

    def add(self, numbers: list[float]) -> None:
        """Take note of one observation, given as a number for each axis."""
        if len(numbers) != len(self.part.low) or not isinstance(numbers[0], int | float):
            declared = f"are declared as numbers in the shape {tuple(self.part.shape)}"
            self._malformed = f"{name_of(self.part.path)} {declared}, but one was {numbers!r:.60}"
            return
        self._rows.append(numbers)
        if len(self._rows) > KEPT_OBSERVATIONS:
            self._rows = [values.tolist() for values in self._extremes()]

    def misfit(self) -> str:
        """How the observations departed from their space, or "" if they did not."""
        if self._malformed or not self._rows:
            return self._malformed
        part, complaints = self.part, []
        kind = "whole numbers" if part.whole else "numbers"
        for axis, (least, greatest, fractional) in enumerate(zip(*self._extremes(), strict=True)):
            if not part.fits(axis, least, greatest, fractional):
                example = f", such as {fractional:g}" if part.whole and fractional % 1 else ""
                complaints.append(
                    f"axis {axis} of {name_of(part.path)} is declared as {kind} from "
                    f"{part.low[axis]:g} to {part.high[axis]:g}, but had values from {least:g} to "
                    f"{greatest:g}{example}"
                )
        return "; ".join(complaints[:3])

    def had_one_bin(self) -> bool:
        """Whether all observations looked alike to the agent, as far as this part goes."""
        return len({tuple(self.part.binned(row)) for row in self._rows}) == 1

    def bins_too_coarse(self, one_percept: bool) -> bool:
        """Whether the bins hid differences in a way that the user is unlikely to have meant.

        `one_percept` says that no other part showed the agent any difference either.
        """
        if not (self.part.cuts and self._rows):
            return False
        least, greatest, _ = self._extremes()
        low, high, bins = np.transpose(self.part.cuts)
        varied = least < greatest
        beyond_the_bounds = (greatest <= low) | (high <= least)
        if (varied & beyond_the_bounds & (bins > 1)).any():
            return True
        all_differences_hidden = varied.any() and self.had_one_bin()
        # Whole numbers often stand for categories, so they should not all fall into one bin.
        merges_categories = self.part.whole and bins[0] > 1
        return bool(all_differences_hidden and (one_percept or merges_categories))

    def _extremes(self) -> tuple[Floats, Floats, Floats]:
        """For each axis, the least value, the greatest, and a fraction if there was any."""
        rows = np.array(self._rows, float)
        first_fractional = (rows != np.floor(rows)).argmax(axis=0)
        fractional = rows[first_fractional, np.arange(rows.shape[1])]
        return rows.min(axis=0), rows.max(axis=0), fractional
