"""The scoreboard's rule, on samples whose mean and spread are known."""

import numpy as np
import pytest

from pslib.paper import verdicts
from pslib.plots import scoreboard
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


HOLDS, FAILS = verdicts.less("", 1, 2), verdicts.less("", 2, 1)
CLAIMS = {
    1: [HOLDS, FAILS, HOLDS],
    2: [HOLDS, verdicts.further(FAILS)],
    3: [HOLDS, verdicts.further(HOLDS)],
    4: [verdicts.further(FAILS)],
    5: [verdicts.further(HOLDS)],
}


def test_further_tests_add_caveats_and_quoted_figures_are_counted_apart():
    rows = [row for row in scoreboard.tally({"": CLAIMS}).rows if len(row) > 1]
    assert {row[0].split()[1]: row[1:] for row in rows} == {
        "reproduced": ["2", "2, 3", "2"],
        "close": ["0", "", ""],
        "differs": ["1", "1", ""],
        "quoted": ["2", "4, 5", "4"],
    }
    rows = scoreboard.table({"": CLAIMS}).rows
    assert [row[0].split()[0] for row in rows if "caveat" in row[-1]] == ["2b", "4"]


def test_a_gap_is_a_fraction_of_the_papers_value():
    noise = (3 * 2**0.5 + 0.5) / 204
    gap = verdicts.number("", "204", samples(255, 100)).gap
    assert gap == pytest.approx((0.25, -noise, noise), rel=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("mean", np.arange(95, 105, 0.7) + 101)
def test_the_pictured_range_is_where_a_claim_is_reproduced(mean, sign):
    ours, other = samples(sign * mean, 100), samples(sign * 201, 30, 5000)
    for check in (
        verdicts.number("", f"{sign * 201}", ours),
        verdicts.level("", "", ours, other),
        verdicts.less("", ours, other),
    ):
        assert (check.gap.low < check.gap.size < check.gap.high) == (check.verdict == "reproduced")


def test_the_picture_has_every_number_of_the_papers_and_no_other_row():
    near, far = (verdicts.number("", "1", value) for value in (1, 500))
    sections = {"maze": {4: [near, HOLDS, near]}, "words": CLAIMS, "car": {6: [far]}}
    left, right = scoreboard.picture(sections).axes
    assert [label.get_text().split()[0] for label in left.get_yticklabels()] == ["4a", "4c"]
    (dot,) = (line for line in right.lines if line.get_marker() != "None")
    assert dot.get_xdata()[0] == 499 < right.get_xlim()[1]


@pytest.mark.parametrize(("check", "named"), [(FAILS, True), (HOLDS, False)])
def test_the_tally_names_twice_as_fast_if_that_does_not_hold(check, named):
    tally = scoreboard.tally({"": {22: [verdicts.further(check)]}})
    assert ("twice as fast" in repr(tally)) == named


def test_marks_stand_where_they_are_and_a_narrow_miss_is_spelled_out():
    # The noise is 4.74, so these miss it by 0.4 and by 46, which is 0.2% and 23% of 204.
    narrow, wide = (verdicts.number("", "204", samples(mean, 100)) for mean in (209.15, 255))
    (ax,) = scoreboard.picture({"maze": {4: [narrow], 5: [wide]}}).axes
    marks = [line for line in ax.lines if line.get_marker() != "None"]
    assert [mark.get_xdata()[0] for mark in marks] == pytest.approx([5.15 / 204, 0.25])
    assert all(mark.get_transform() is ax.transData for mark in marks)
    assert [text.get_text() for text in ax.texts] == ["out by\n0.2%"]


def test_claims_that_chose_a_convention_are_marked():
    rows = scoreboard.table({"": {5: [HOLDS], 6: [HOLDS], 26: [HOLDS, FAILS]}}).rows
    assert [row[0].split()[0] for row in rows[1:]] == ["5", "6†", "26a†", "26b†", "†"]


def test_table_cells_stay_text():
    assert "&lt;b&gt;" in Table(["a", "b"], [["<b>", 1]])._repr_html_()
    linked = Table(["a", "b"], [["<b>", 1]], links={"<b>": '"><i>'})._repr_html_()
    assert '<a href="&quot;&gt;&lt;i&gt;">&lt;b&gt;</a>' in linked
