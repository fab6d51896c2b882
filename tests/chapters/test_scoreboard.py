"""The conclusion collects the chapters' verdicts, and its prose says what they say."""

import json
import re

import pytest
from chapter_cells import cell_with_id, headings, run_chapter, saved_rows

from pslib.paper.verdicts import MISSING, further, less, quoted
from pslib.plots.tables import CLAIMS_MIME, Claims

HOLDS, FAILS, NOT_RUN = (1, 2), (2, 1), (MISSING, 1)


def numbers(text):
    return [int(number) for number in re.findall(r"\d+", text)]


def tally(rows):
    """The claims with each verdict, and all those with a caveat."""
    rows = [row for row in rows if len(row) > 1]
    found = {row[0].split(maxsplit=1)[1]: numbers(row[2]) for row in rows}
    return found, sorted(numbers(" ".join(cell for row in rows for cell in row[3:])))


def test_the_saved_verdicts():
    verdicts, caveats = tally(saved_rows("conclusion", "collect"))
    assert len(verdicts.pop("reproduced")) == 31
    assert verdicts == {"close": [4], "differs": [27, 32, 33], "quoted": [15, 22, 28]}
    assert {14, 17, 18, 22, 24, 26, 28, 35, 36, 37, 38} <= {*caveats}


def test_the_prose_explains_each_claim_that_differs_or_has_a_caveat():
    verdicts, caveats = tally(saved_rows("conclusion", "collect"))
    differ, with_caveat = (
        sorted(numbers(" ".join(re.findall(r"\*\*Claims? (.*?)\*\*", part))))
        for part in cell_with_id("conclusion", "differences").source.split("## Caveats")
    )
    assert differ == verdicts["differs"]
    assert with_caveat == [claim for claim in caveats if claim not in differ]


def test_every_row_links_to_a_section():
    html = cell_with_id("conclusion", "conclusion-3").outputs[0].data["text/html"]
    found = re.findall(r'<tr><td[^>]*><a href="([^#]*)#([^"]*)">', html)
    assert len(found) == html.count("<tr><td") > 38
    for chapter, anchor in set(found):
        assert anchor in headings(chapter)


@pytest.fixture
def scoreboard(tmp_path, monkeypatch):
    """The conclusion's results for two made-up chapters. The third is missing."""

    def write(chapter, *checks):
        output = {"data": {CLAIMS_MIME: Claims(*checks).as_json()}}
        cells = [
            {"cell_type": "markdown", "source": ["# Title\n", "## One\n", "### Two (a)"]},
            {"cell_type": "code", "outputs": [{"text": "printed"}, output]},
        ]
        (tmp_path / f"{chapter}.ipynb").write_text(json.dumps({"cells": cells}))

    write(
        "grid_world",
        *(less(claim, "", *HOLDS) for claim in (1, 2, 3, 6, 40)),
        further(less(2, "", *FAILS)),
        further(less(3, "", *NOT_RUN)),
        quoted(less(4, "", *FAILS)),
    )
    write("physics", less(1, "", *FAILS), less(6, "", *NOT_RUN))
    monkeypatch.setenv("PSLIB_CHAPTERS", str(tmp_path))
    return run_chapter("conclusion")[0]


def test_a_claim_gets_the_worst_verdict_of_its_parts_in_all_chapters(scoreboard):
    verdicts, caveats = tally(scoreboard["collect"].rows)
    assert verdicts == {
        "reproduced": [2, 3, 40],
        "differs": [1],
        "quoted": [4],
        "not run": list(range(5, 39)),
    }
    assert caveats == [2, 4]


def test_a_row_links_to_the_nearest_heading_and_marks_a_convention(scoreboard):
    assert scoreboard["conclusion-3"].links["6† · "] == "physics.ipynb#Two-(a)"
