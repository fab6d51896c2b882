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
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.paper import PAPER_AGENTS
from pslib.results.runs import Run, Sweep
from pslib.results.statistics import plus_minus, spread, standard_error

REPRODUCED, CLOSE, DIFFERS, NOT_RUN = "reproduced", "close", "differs", "not run"
SIGMAS, NEAR = 3, 0.05

# A sampled quantity has one value for each agent. An exact quantity is a single number.
Samples = NDArray[Any] | float
# The steps of a run that is missing. NaN survives any arithmetic that a chapter does on them.
MISSING = np.array([np.nan])


class Check(NamedTuple):
    """One row of a table of claims: a statement, the paper's value and ours, and the verdict."""

    claim: int
    statement: str
    paper: str
    ours: str
    verdict: str
    kind: str = "claim"  # or "further test", or "quoted"


def steps_in(results: Run | Sweep, trial: int | range, **setting: Any) -> NDArray[Any]:
    """Each agent's steps in a trial, counted from 1, or its mean over a range of trials.

    They come from the run whose learner has this `setting`, such as `eta=0.07`. If an edit has left
    no such run or trial, they are MISSING. If several runs fit, we do not guess among them.
    """
    runs = results.runs if isinstance(results, Sweep) else [results]
    found = [run for run in runs if setting.items() <= vars(run.learner).items()]
    trials = np.atleast_1d(trial)
    if len(found) != 1 or trials.max() > found[0].trials:
        return MISSING
    return np.asarray(found[0].steps[:, trials - 1].mean(axis=1))


def number(claim: int, statement: str, paper: str, ours: Samples) -> Check:
    """Judge `ours` against a number of the paper's, which is written as the paper prints it."""
    value, noise, near = float(paper), rounding(paper), 0.0
    if isinstance(ours, np.ndarray):
        noise += SIGMAS * spread(ours) * math.sqrt(1 / len(ours) + 1 / PAPER_AGENTS)
        near = NEAR * abs(value)
    verdict = _equal(_mean(ours) - value, noise, near)
    return _check(claim, statement, paper.replace("-", "−"), verdict, ours)


def level(claim: int, statement: str, a: Samples, b: Samples, paper: str = "yes") -> Check:
    """Judge whether `a` and `b` are equal. `paper` is the text for the paper's column."""
    verdict = _equal(_mean(a) - _mean(b), SIGMAS * _error(a, b), NEAR * abs(_mean(b)))
    return _check(claim, statement, paper, verdict, a, b)


def less(claim: int, statement: str, a: Samples, b: Samples, paper: str = "yes") -> Check:
    """Judge whether `a` is less than `b`. `paper` is the text for the paper's column."""
    lead, noise = _mean(b) - _mean(a), SIGMAS * _error(a, b)
    verdict = REPRODUCED if lead > noise else CLOSE if lead > 0 else DIFFERS
    return _check(claim, statement, paper, verdict, a, b)


def best(claim: int, statement: str, paper: float, ours: Mapping[float, Samples]) -> Check:
    """Judge whether the paper's value of a setting does as well as any other that we tried."""
    winner = [*ours][np.argmin([_mean(steps) for steps in ours.values()])]  # A NaN wins.
    at_papers, at_best = ours.get(paper, MISSING), ours[winner]
    check = level(claim, statement, at_papers, at_best, f"{paper:g}")
    if check.verdict == NOT_RUN:
        return check
    if winner == paper:
        return check._replace(ours=f"{winner:g}, the best of {len(ours)} tried")
    text = f"{winner:g} takes {estimate(at_best)} steps, and {paper:g} takes {estimate(at_papers)}"
    return check._replace(ours=text)


def count_good(ours: Mapping[float, Samples]) -> float:
    """How many values of a setting do within 10% of the best. It measures insensitivity."""
    means = np.array([_mean(steps) for steps in ours.values()])
    return math.nan if np.isnan(means).any() else int((means <= 1.1 * means.min()).sum())


def further(check: Check) -> Check:
    """Mark a check as a test of our own, which can add a caveat but changes no verdict."""
    return check._replace(kind="further test")


def quoted(check: Check) -> Check:
    """Mark a check of a figure that the paper quotes from elsewhere, which gets no verdict."""
    return check._replace(kind="quoted")


def estimate(samples: Samples) -> str:
    """For a table: a mean with its standard error, or an exact number to four digits."""
    if isinstance(samples, np.ndarray):
        text = plus_minus(samples.mean(), standard_error(samples))
    else:
        text = f"{float(f'{samples:.4g}'):,g}"
    return text.replace("-", "−")


def rounding(paper: str) -> float:
    """Half a unit in the last digit. One final zero, as in 870 or 1450, counts as rounding."""
    exponent = int(Decimal(paper).as_tuple().exponent)
    rounded_to_tens = exponent == 0 and paper.endswith("0")
    return 5.0 if rounded_to_tens else 0.5 * 10.0**exponent


def _check(claim: int, statement: str, paper: str, verdict: str, *ours: Samples) -> Check:
    """A row that shows our values, or else says that one of them is missing."""
    if any(math.isnan(_mean(samples)) for samples in ours):
        return Check(claim, statement, paper, "the run that this needs is missing", NOT_RUN)
    return Check(claim, statement, paper, " against ".join(map(estimate, ours)), verdict)


def _equal(gap: float, noise: float, near: float) -> str:
    """The verdict on a gap that should be 0. Up to `near` beyond the noise counts as close."""
    return REPRODUCED if abs(gap) <= noise else CLOSE if abs(gap) <= noise + near else DIFFERS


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
