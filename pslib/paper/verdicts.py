"""The one rule by which every claim is judged.

A gap is *noise* if it is within three standard errors, plus half a unit in the last digit that
the paper quotes. The paper's own error is taken to be our spread among agents over √10⁴.

- Two things said to be equal: reproduced if the gap is noise; close if it exceeds that by at most
  5% of the value, and they are sampled quantities; otherwise they differ.
- One said to be less: reproduced if it is less by more than noise; close if it is less, but
  within noise; otherwise they differ.

A verdict judges the statement as the paper makes it. A further test of ours goes by the same rule,
but can only add a *caveat*. A figure that the paper quotes from elsewhere gets no verdict, since
all that we can test is our own reconstruction of it.
"""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.paper import PAPER_AGENTS
from pslib.results.statistics import plus_minus, spread, standard_error

REPRODUCED, CLOSE, DIFFERS = VERDICTS = "reproduced", "close", "differs"
QUOTED, CAVEAT = "quoted", "caveat"
SIGMAS, NEAR = 3, 0.05

# A sampled quantity has one value for each agent. An exact quantity is a single number.
Samples = NDArray[np.number] | float


class Gap(NamedTuple):
    """How far our value lies above the one that it is held against, as fractions of the latter."""

    size: float
    low: float  # The statement is reproduced if `size` lies between `low` and `high`.
    high: float


class Check(NamedTuple):
    """One row of the scoreboard: a statement, the paper's value and ours, and the verdict."""

    statement: str
    paper: str
    ours: str
    verdict: str
    gap: Gap
    further: bool = False  # Whether we test something that the paper does not say.
    numeric: bool = False  # Whether our result is held against a number that the paper prints.

    @property
    def caveat(self) -> bool:
        """Whether this is a further test that did not come out as the claim would suggest."""
        return self.further and self.verdict != REPRODUCED


def estimate(samples: Samples) -> str:
    """For a table: a mean with its standard error, or an exact number to four digits."""
    if isinstance(samples, np.ndarray):
        text = plus_minus(samples.mean(), standard_error(samples))
    else:
        text = f"{float(f'{samples:.4g}'):,g}"
    return text.replace("-", "−")


def rounding(quoted: str) -> float:
    """Half a unit in the last digit. One final zero, as in 870 or 1450, counts as rounding."""
    exponent = int(Decimal(quoted).as_tuple().exponent)
    rounded_to_tens = exponent == 0 and quoted.endswith("0")
    return 5.0 if rounded_to_tens else 0.5 * 10.0**exponent


def number(statement: str, quoted: str, samples: Samples) -> Check:
    """Judge our `samples` against a number of the paper's, which is `quoted` as it is printed."""
    value, noise, near = float(quoted), rounding(quoted), 0.0
    if isinstance(samples, np.ndarray):
        noise += SIGMAS * spread(samples) * math.sqrt(1 / len(samples) + 1 / PAPER_AGENTS)
        near = NEAR * abs(value)
    verdict = _equal(abs(_mean(samples) - value), noise, near)
    gap = _gap(samples, value, -noise, noise)
    return Check(statement, quoted.replace("-", "−"), estimate(samples), verdict, gap, numeric=True)


def level(statement: str, paper: str, a: Samples, b: Samples) -> Check:
    """Judge two of our means that should be equal. `paper` is the text for the paper's column."""
    noise = SIGMAS * _error(a, b)
    verdict = _equal(abs(_mean(a) - _mean(b)), noise, NEAR * abs(_mean(b)))
    return Check(statement, paper, _against(a, b), verdict, _gap(a, b, -noise, noise))


def less(statement: str, a: Samples, b: Samples, paper: str = "yes") -> Check:
    """Judge whether `a` is less than `b`. `paper` is the text for the paper's column."""
    lead, noise = _mean(b) - _mean(a), SIGMAS * _error(a, b)
    verdict = REPRODUCED if lead > noise else CLOSE if lead > 0 else DIFFERS
    return Check(statement, paper, _against(a, b), verdict, _gap(a, b, -math.inf, -noise))


def further(check: Check) -> Check:
    """Mark a check as a test of our own, which can add a caveat but changes no verdict."""
    return check._replace(further=True)


def worst(checks: list[Check]) -> str:
    """The verdict on a claim. One with nothing but further tests is a figure from elsewhere."""
    return max((c.verdict for c in checks if not c.further), key=VERDICTS.index, default=QUOTED)


def _against(a: Samples, b: Samples) -> str:
    """Two values side by side, for a table."""
    return f"{estimate(a)} against {estimate(b)}"


def _gap(a: Samples, b: Samples, low: float, high: float) -> Gap:
    """How far `a` lies above `b`, where differences from `low` to `high` would pass."""
    unit = abs(_mean(b)) or 1
    size = (_mean(a) - _mean(b)) / unit
    return Gap(size, low=low / unit, high=high / unit)


def _equal(gap: float, noise: float, near: float) -> str:
    """The verdict on a gap that should be 0. Up to `near` beyond the noise counts as close."""
    return REPRODUCED if gap <= noise else CLOSE if gap <= noise + near else DIFFERS


def _mean(samples: Samples) -> float:
    """The mean over agents, or the exact number itself."""
    return float(np.mean(samples))


def _error(a: Samples, b: Samples) -> float:
    """The standard error of the difference between two means.

    Runs of equal size share their seed, so their agents are compared in pairs.
    """
    if np.shape(a) == np.shape(b) != ():
        return float(standard_error(np.subtract(a, b)))
    return math.hypot(*(standard_error(x) for x in (a, b) if isinstance(x, np.ndarray)))
