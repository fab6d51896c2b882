"""Spreads and errors among agents."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def spread(values: NDArray[Any]) -> Any:
    """The sample standard deviation along the first axis, without a copy of the whole array."""
    count, mean = len(values), values.mean(axis=0)
    if count < 2:
        return mean * np.nan
    parts = np.array_split(values, min(count, 1 + values.size // 10**6))
    return np.sqrt(sum(((part - mean) ** 2).sum(axis=0) for part in parts) / (count - 1))


def standard_error(values: NDArray[Any]) -> Any:
    return spread(values) / np.sqrt(len(values))


def plus_minus(value: float, error: float) -> str:
    """A value and its error, rounded to the error's first two digits but not past the units."""
    if not error > 0:
        return f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"
    decimals = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"
