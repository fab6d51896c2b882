"""An environment's observations as percepts. Plain data, so a saved policy needs no Gymnasium."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pslib.model.mountaincar import bin_of


@dataclass
class Part:
    """One simple space within the observations. All lists but the first two go by axis."""

    path: list[Any]  # the keys that lead to it
    shape: list[int]
    whole: bool  # whether it holds whole numbers
    low: list[Any]
    high: list[Any]
    cuts: list[list[Any]] = field(default_factory=list)  # [low, high, bins]; none if exact

    def numbers(self, observation: Any) -> list[Any]:
        for key in self.path:
            observation = observation[key]
        return [observation] if type(observation) is int else np.ravel(observation).tolist()

    def holds(self, numbers: list[Any]) -> bool:
        slack = 0 if self.whole else 1e-6  # a float32 bound may round past the state
        return all(
            low - slack * abs(low) <= x <= high + slack * abs(high)
            and (not self.whole or float(x).is_integer())
            for x, low, high in zip(numbers, self.low, self.high, strict=True)
        )

    def binned(self, numbers: list[Any]) -> list[Any]:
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


@dataclass
class Interface:
    """How an agent meets an environment."""

    parts: list[Part]
    actions: list[Any]
    picture: dict[str, Any] | None = None  # how a policy is drawn, if it can be
    strays: bool = False  # whether the environment was seen to leave its own space

    @cached_property
    def discrete(self) -> bool:
        first = self.parts[0]
        return not (first.path or first.shape or first.cuts)

    def percept(self, observation: Any) -> Hashable:
        return self.joined(
            [x for part in self.parts for x in part.binned(part.numbers(observation))]
        )

    def joined(self, numbers: list[Any]) -> Hashable:
        """A tuple, except that an observation of a Discrete space is its own percept."""
        return numbers[0] if self.discrete and len(numbers) == 1 else tuple(numbers)

    def holds(self, observation: Any) -> bool:
        return all(part.holds(part.numbers(observation)) for part in self.parts)
