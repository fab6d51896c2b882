"""Spreads and errors among agents."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]  # numbers of any kind, with one agent's in each row


class Score(NamedTuple):
    """A mean over agents, and its standard error. It prints as in 15.4 ± 0.1."""

    mean: float
    sem: float

    def __repr__(self) -> str:
        return plus_minus(self.mean, self.sem)


def score_of(values: Samples) -> Score:
    """The score of values at [agent, trial]. Each agent's trials count as one sample."""
    means = values.mean(axis=1)
    return Score(float(means.mean()), float(standard_error(means)))


def spread(values: Samples) -> Any:
    """The sample standard deviation along the first axis, without a copy of the whole array.

    It is a float if each agent has one value, and otherwise an array. For one agent it is NaN.
    """
    count, mean = len(values), values.mean(axis=0)
    if count < 2:
        return mean * np.nan
    parts = np.array_split(values, min(count, 1 + values.size // 10**6))
    deviation = np.sqrt(sum(((part - mean) ** 2).sum(axis=0) for part in parts) / (count - 1))
    only_rounding = values.max(axis=0) * 1.0 - values.min(axis=0) <= 1e-13 * abs(mean)
    return deviation * ~only_rounding


def standard_error(values: Samples) -> Any:
    """The uncertainty of the mean along the first axis, in the same form as `spread`."""
    return spread(values) / np.sqrt(len(values))


def plus_minus(value: float, error: float) -> str:
    """A value and its error, rounded to the error's first two digits but not past the units.

    Where that would give the value more than four digits, one digit of the error is enough.
    An error that is too small to show even in the fifth digit is rounded up to it.
    """
    if not error > 0:
        return f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"
    decimals = _decimals(error, digits=2)
    if value and decimals > _decimals(value, digits=4):
        decimals = min(_decimals(error, digits=1), _decimals(value, digits=5))
        error = max(error, 10.0**-decimals)
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"


def _decimals(number: float, digits: int) -> int:
    """How many decimal places show this many significant digits of a number other than 0."""
    return max(0, digits - 1 - int(np.floor(np.log10(abs(number)))))
