"""The rule that judges a claim, on samples whose mean and spread are known."""

import json

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

import pslib as ps
from pslib.paper import verdicts
from pslib.plots.tables import CLAIMS_MIME, Claims, Table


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
    assert verdicts.number(1, "", "204", samples(mean, 100)).verdict == verdict


def test_exact_numbers_are_allowed_only_their_rounding():
    assert [verdicts.number(1, "", "-0.27", x).verdict for x in (-0.266, -0.264)] == [
        "reproduced",
        "differs",
    ]


@pytest.mark.parametrize(("mean", "verdict"), [(96, "reproduced"), (98, "close"), (101, "differs")])
def test_comparisons(mean, verdict):
    assert verdicts.less(1, "", samples(mean, 100), 100).verdict == verdict


def test_runs_of_one_size_are_compared_agent_by_agent():
    assert verdicts.less(1, "", samples(99.9, 100), samples(100, 100)).verdict == "reproduced"
    assert verdicts.less(1, "", samples(99.9, 100, 5000), samples(100, 100)).verdict == "close"


@pytest.mark.parametrize(
    ("papers", "verdict"), [(0.1, "reproduced"), (0.2, "close"), (0.3, "differs"), (0.4, "not run")]
)
def test_the_papers_setting_is_held_against_the_best_one(papers, verdict):
    ends = {0.3: samples(120, 1), 0.1: samples(100, 1), 0.2: samples(104, 1)}
    assert verdicts.best(1, "", papers, ends).verdict == verdict
    assert verdicts.count_good(ends) == 2


@pytest.fixture(scope="module")
def sweep():
    return ps.sweep(ps.PS(), ps.GridWorld(["S..G"]), {"eta": [0.1, 0.2], "alpha": [1, 2]}, 4, 5)


def test_steps_come_from_the_run_and_the_trials_that_are_named(sweep):
    steps = sweep.at(eta=0.2, alpha=1).steps
    assert verdicts.steps_in(sweep, 1, eta=0.2, alpha=1).tolist() == steps[:, 0].tolist()
    both = verdicts.steps_in(sweep, range(4, 6), eta=0.2, alpha=1)
    assert both == pytest.approx((steps[:, 3] + steps[:, 4]) / 2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("trial", "setting"),
    [
        (5, {"eta": 0.3, "alpha": 1}),
        (6, {"eta": 0.1, "alpha": 1}),
        (5, {"eta": 0.1}),
        (5, {"lam": 0}),
    ],
)
def test_a_missing_or_ambiguous_run_gets_no_verdict(sweep, trial, setting):
    missing, ours = verdicts.steps_in(sweep, trial, **setting), samples(5, 1)
    table = Claims(
        verdicts.number(1, "", "5", missing),
        verdicts.less(1, "", ours, missing / 2),
        verdicts.further(verdicts.level(1, "", missing, ours)),
        verdicts.best(1, "", 0.1, {0.1: ours, 0.2: missing}),
        verdicts.less(1, "", verdicts.count_good({0.1: ours, 0.2: missing}), 3),
    )
    assert {row[-1].split(maxsplit=1)[1] for row in table.rows} == {"not run"}


def test_a_table_of_claims_shows_its_verdicts_and_stores_them():
    holds, fails = verdicts.less(1, "a", 1, 2), verdicts.less(2, "b", 2, 1)
    checks = fails, verdicts.further(fails), verdicts.further(holds), verdicts.quoted(fails)
    shown, _ = DisplayFormatter().format(Claims(*checks))
    assert [row[-1].replace("\xa0", " ") for row in Claims(*checks).rows] == [
        "✗ differs",
        "further test: ! caveat",
        "further test: agrees",
        "○ quoted: ! caveat",
    ]
    assert shown.keys() == {"text/plain", "text/html", CLAIMS_MIME}
    stored = json.loads(json.dumps(shown[CLAIMS_MIME]))["checks"]
    assert tuple(verdicts.Check(**check) for check in stored) == checks


def test_table_cells_stay_text():
    assert "&lt;b&gt;" in Table(["a", "b"], [["<b>", 1]])._repr_html_()
    linked = Table(["a", "b"], [["<b>", 1]], links={"<b>": '"><i>'})._repr_html_()
    assert '<a href="&quot;&gt;&lt;i&gt;">&lt;b&gt;</a>' in linked
