"""A seed gives the results that earlier releases gave, and their manual's programs still run.

The files in data/releases were written by the releases themselves, through the programs there.
"""

import json
import sys

import every_kind
import pytest
import seeded_runs
from chapter_cells import cells_of
from helpers import DATA, TAXI, run_command

RELEASES = DATA / "releases"
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("releases")]  # They share a jitclass.


@pytest.mark.parametrize("pair", every_kind.PAIRS)
def test_a_seed_gives_the_results_of_release_1_5_0(pair):
    expected = json.loads(every_kind.RECORDED.read_text())[pair]
    for now, then in zip(every_kind.results(pair), expected, strict=True):
        assert now == pytest.approx(then, abs=1e-8)


@pytest.mark.parametrize("name", seeded_runs.ON_IDS | seeded_runs.WITH_OWN_CODE)
def test_a_seed_gives_the_results_of_release_1_2_0(name):
    expected = json.loads((RELEASES / "1.2.0-results.json").read_text())
    assert seeded_runs.results(name) == expected[name]


@pytest.mark.parametrize("page", ["own_experiments", "own_problem", "own_rule"])
def test_the_code_cells_of_the_manual_of_1_5_0_run_unchanged(page, tmp_path):
    code = (RELEASES / "1.5.0-manual" / f"{page}.txt").read_text("utf-8")
    today = iter(cell.source for cell in cells_of(page, "code"))
    if all(cell in today for cell in code.removesuffix("\n").split("\n\n# %%\n")):
        return  # Today's chapter has them all, in this order, and nbval runs them.
    program = tmp_path / "program.py"
    program.write_text(code.replace("Taxi-v4", TAXI), "utf-8")
    done = run_command(sys.executable, program, PSLIB_AGENTS=16, MPLBACKEND="agg")
    assert done.returncode == 0, done.stderr
