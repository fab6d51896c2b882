"""The scoreboard's rule, on samples whose mean and spread are known."""

import numpy as np
import pytest

from pslib.paper import verdicts
from pslib.plots.tables import Table


def samples(mean, sigma, count=10_000):
    return mean + sigma * np.resize([-1.0, 1.0], count)


@pytest.mark.parametrize(
    ("quoted", "half"),
    [("45", 0.5), ("15.4", 0.05), ("870", 5), ("-0.834", 0.0005), ("1.50", 0.005)],
)
def test_rounding(quoted, half):
    assert verdicts.rounding(quoted) == pytest.approx(half)


# With σ = 100, noise is 3·√2 + 0.5 = 4.74, and 5% of 204 is a further 10.2.
@pytest.mark.parametrize(
    ("mean", "verdict"),
    [
        (208.7, "reproduced"),
        (199.3, "reproduced"),
        (208.8, "close"),
        (218.9, "close"),
        (219, "differs"),
    ],
)
def test_sampled_numbers(mean, verdict):
    assert verdicts.number("", "204", samples(mean, 100)).verdict == verdict


def test_exact_numbers_are_allowed_only_their_rounding():
    assert [verdicts.number("", "-0.27", x).verdict for x in (-0.266, -0.264)] == [
        "reproduced",
        "differs",
    ]


@pytest.mark.parametrize(("mean", "verdict"), [(96, "reproduced"), (98, "close"), (101, "differs")])
def test_comparisons(mean, verdict):
    assert verdicts.less("", samples(mean, 100), 100).verdict == verdict


def test_runs_of_one_size_are_compared_agent_by_agent():
    assert verdicts.less("", samples(99.9, 100), samples(100, 100)).verdict == "reproduced"
    assert verdicts.less("", samples(99.9, 100, 5000), samples(100, 100)).verdict == "close"


def test_a_claim_is_as_good_as_its_worst_part():
    assert (
        verdicts.worst([verdicts.fact("", holds, "") for holds in (True, False, True)]) == "differs"
    )


def test_table_cells_stay_text():
    assert "&lt;b&gt;" in Table(["a", "b"], [["<b>", 1]])._repr_html_()
