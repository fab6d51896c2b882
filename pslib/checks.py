"""Argument checks whose errors name the argument and what is allowed."""

import math
from numbers import Integral, Real

import numpy as np


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float if it is finite and lies in [low, high]."""
    if math.isfinite(high):
        allowed = f"a number in [{low:g}, {high:g}]"
    else:
        allowed = "a finite number" + (f" of at least {low:g}" if math.isfinite(low) else "")
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {allowed}, not {value!r}")
    if not (math.isfinite(value) and low <= float(value) <= high):
        raise ValueError(f"{name} must be {allowed}, not {value}")
    return float(value)


def whole(name: str, value: object, low: int = 1, high: int | None = None) -> int:
    """Return `value` as an int if it is whole (1e4 counts) and lies in [low, high]."""
    span = f"of at least {low}" if high is None else f"from {low} to {high:,}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number {span}, not {value!r}")
    if isinstance(value, Integral) or float(value).is_integer():
        result = int(value)  # type: ignore[call-overload]
        if result >= low and (high is None or result <= high):
            return result
    raise ValueError(f"{name} must be a whole number {span}, not {value}")


def one_of(name: str, value: object, *options: str) -> str:
    """Return `value` as a plain string if it is one of the options."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be {' or '.join(map(repr, options))}, not {value!r}")
    return str(value)


def flag(name: str, value: object) -> bool:
    """Return `value` as a plain bool if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def counted(count: int, noun: str) -> str:
    """A count and its noun, for a message: "1 agent", or "1,000 agents"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def fractions(frozen: object, *names: str) -> None:
    """Check and store fields of a frozen dataclass that must lie in [0, 1]."""
    store(frozen, **{name: number(name, getattr(frozen, name), 0, 1) for name in names})


def store(frozen: object, **checked: object) -> None:
    """Put checked values into a frozen dataclass, so that equal settings compare equal."""
    for name, value in checked.items():
        object.__setattr__(frozen, name, value)
