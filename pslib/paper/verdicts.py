"""The one rule by which every claim is judged.

A gap is *noise* if it is within three standard errors, plus half a unit in the last digit that
the paper quotes. The paper's own error is taken to be our spread among agents over √10⁴.

- Two things said to be equal: reproduced if the gap is noise; close if it exceeds that by at most
  5% of the value, and they are sampled quantities; otherwise they differ.
- One said to be less: reproduced if it is less by more than noise; close if it is less, but
  within noise; otherwise they differ.
"""

import math
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from pslib.paper.experiments import PAPER_AGENTS
from pslib.results.statistics import plus_minus, spread, standard_error

REPRODUCED, CLOSE, DIFFERS = VERDICTS = "reproduced", "close", "differs"
SIGMAS, NEAR = 3, 0.05

Samples = Any  # one value for each agent, or a single exact number


class Check(NamedTuple):
    statement: str
    paper: str
    ours: str
    verdict: str


def estimate(samples: Samples) -> str:
    if np.ndim(samples) == 0:
        return f"{samples:.5g}".replace("-", "−")
    return plus_minus(samples.mean(), standard_error(samples)).replace("-", "−")


def rounding(quoted: str) -> float:
    """Half a unit in the last digit. One final zero, as in 870 or 1450, counts as rounding."""
    exponent = int(Decimal(quoted).as_tuple().exponent)
    return 0.5 * 10.0 ** (exponent + (exponent == 0 and quoted.endswith("0")))


def number(statement: str, quoted: str, samples: Samples) -> Check:
    """Our value against one that the paper quotes."""
    gap, noise, near = abs(np.mean(samples) - float(quoted)), rounding(quoted), 0.0
    if np.ndim(samples):
        noise += SIGMAS * spread(samples) * math.sqrt(1 / len(samples) + 1 / PAPER_AGENTS)
        near = NEAR * abs(float(quoted))
    return Check(statement, quoted.replace("-", "−"), estimate(samples), _equal(gap, noise, near))


def level(statement: str, paper: str, a: Samples, b: Samples) -> Check:
    """Two of our means that should be equal."""
    verdict = _equal(abs(a.mean() - b.mean()), _noise(a, b), NEAR * abs(b.mean()))
    return Check(statement, paper, f"{estimate(a)} against {estimate(b)}", verdict)


def less(statement: str, a: Samples, b: Samples, paper: str = "yes") -> Check:
    """One value that should be less than another."""
    lead = np.mean(b) - np.mean(a)
    verdict = REPRODUCED if lead > _noise(a, b) else CLOSE if lead > 0 else DIFFERS
    return Check(statement, paper, f"{estimate(a)} against {estimate(b)}", verdict)


def fact(statement: str, holds: bool, ours: str) -> Check:
    """A statement without chance in it."""
    return Check(statement, "yes", ours, REPRODUCED if holds else DIFFERS)


def worst(checks: list[Check]) -> str:
    return max((check.verdict for check in checks), key=VERDICTS.index)


def _equal(gap: float, noise: float, near: float) -> str:
    return REPRODUCED if gap <= noise else CLOSE if gap <= noise + near else DIFFERS


def _noise(a: Samples, b: Samples) -> float:
    """Runs of equal size share their seed, so their agents are compared in pairs."""
    if np.shape(a) == np.shape(b) != ():
        return SIGMAS * standard_error(a - b)
    return SIGMAS * math.hypot(*(standard_error(x) for x in (a, b) if np.ndim(x)))
