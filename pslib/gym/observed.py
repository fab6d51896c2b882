"""What one agent's observations were like: whether they fit their space, and their bins."""

from typing import NamedTuple

import numpy as np

from pslib.tasks.percepts import Part, name_of
from pslib.model.rules import Floats

KEPT_OBSERVATIONS = 200  # Beyond this many, only their extremes are kept.
REPORTED_AXES = 3


class Extremes(NamedTuple):
    """Three values for each axis, which tell whether all the values on it fit."""

    least: Floats
    greatest: Floats
    fractional: Floats  # a value that is no whole number if there was one, and otherwise any value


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
        return "; ".join(complaints[:REPORTED_AXES])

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

    def _extremes(self) -> Extremes:
        rows = np.array(self._rows, float)
        first_fractional = (rows != np.floor(rows)).argmax(axis=0)
        fractional = rows[first_fractional, np.arange(rows.shape[1])]
        return Extremes(rows.min(axis=0), rows.max(axis=0), fractional)
