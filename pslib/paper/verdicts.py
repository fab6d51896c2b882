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
from typing import Any, NamedTuple

import numpy as np

from pslib.paper import PAPER_AGENTS
from pslib.results.statistics import plus_minus, spread, standard_error

REPRODUCED, CLOSE, DIFFERS = VERDICTS = "reproduced", "close", "differs"
QUOTED, CAVEAT = "quoted", "caveat"
SIGMAS, NEAR = 3, 0.05

Samples = Any  # one value for each agent, or a single exact number


class Gap(NamedTuple):
    """How far our value lies above the one that it is held against, as fractions of the latter."""

    size: float
    error: float  # our standard error
    low: float  # between these two, the statement is reproduced
    high: float


class Check(NamedTuple):
    statement: str
    paper: str
    ours: str
    verdict: str
    gap: Gap
    further: bool = False  # a test of our own, of something that the paper does not say

    @property
    def caveat(self) -> bool:
        return self.further and self.verdict != REPRODUCED


def estimate(samples: Samples) -> str:
    if np.ndim(samples) == 0:
        return f"{samples:.5g}".replace("-", "−")
    return plus_minus(samples.mean(), standard_error(samples)).replace("-", "−")


def rounding(quoted: str) -> float:
    """Half a unit in the last digit. One final zero, as in 870 or 1450, counts as rounding."""
    exponent = int(Decimal(quoted).as_tuple().exponent)
    return 0.5 * 10.0 ** (exponent + (exponent == 0 and quoted.endswith("0")))


def number(statement: str, quoted: str, samples: Samples) -> Check:
    """Our value against one that the paper prints."""
    value, noise, near = float(quoted), rounding(quoted), 0.0
    if np.ndim(samples):
        noise += SIGMAS * spread(samples) * math.sqrt(1 / len(samples) + 1 / PAPER_AGENTS)
        near = NEAR * abs(value)
    verdict = _equal(abs(np.mean(samples) - value), noise, near)
    gap = _gap(samples, value, -noise, noise)
    return Check(statement, quoted.replace("-", "−"), estimate(samples), verdict, gap)


def level(statement: str, paper: str, a: Samples, b: Samples) -> Check:
    """Two of our means that should be equal."""
    noise = SIGMAS * _error(a, b)
    verdict = _equal(abs(a.mean() - b.mean()), noise, NEAR * abs(b.mean()))
    return Check(statement, paper, _against(a, b), verdict, _gap(a, b, -noise, noise))


def less(statement: str, a: Samples, b: Samples, paper: str = "yes") -> Check:
    """One value that should be less than another."""
    lead, noise = np.mean(b) - np.mean(a), SIGMAS * _error(a, b)
    verdict = REPRODUCED if lead > noise else CLOSE if lead > 0 else DIFFERS
    return Check(statement, paper, _against(a, b), verdict, _gap(a, b, -math.inf, -noise))


def further(check: Check) -> Check:
    return check._replace(further=True)


def worst(checks: list[Check]) -> str:
    """The verdict on a claim. One with nothing but further tests is a figure from elsewhere."""
    return max((c.verdict for c in checks if not c.further), key=VERDICTS.index, default=QUOTED)


def _against(a: Samples, b: Samples) -> str:
    return f"{estimate(a)} against {estimate(b)}"


def _gap(a: Samples, b: Samples, low: float, high: float) -> Gap:
    unit = abs(np.mean(b)) or 1
    return Gap(*(float(x / unit) for x in (np.mean(a) - np.mean(b), _error(a, b), low, high)))


def _equal(gap: float, noise: float, near: float) -> str:
    return REPRODUCED if gap <= noise else CLOSE if gap <= noise + near else DIFFERS


def _error(a: Samples, b: Samples) -> float:
    """Runs of equal size share their seed, so their agents are compared in pairs."""
    if np.shape(a) == np.shape(b) != ():
        return standard_error(a - b)
    return math.hypot(*(standard_error(x) for x in (a, b) if np.ndim(x)))
