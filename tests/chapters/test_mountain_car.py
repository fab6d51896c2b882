"""The car's chapter: its own driver, its saved results, and what a reader's edits do to it."""

import re

import numpy as np
import pytest
from chapter_cells import cell_with_id, run_cells, run_chapter, saved_checks
from helpers import allow_caps
from hypothesis import given, settings
from hypothesis import strategies as st

import pslib as ps
from pslib.plots.tables import Claims


@pytest.fixture(scope="module")
def chapter():
    return run_cells("mountain_car", "import warnings", "def holding_right(", "def nearest(")


def saved_text(cell_id):
    """The words of a cell's saved outputs, which nbval holds to the cell."""
    outputs = cell_with_id("mountain_car", cell_id).outputs
    return "\n".join(output.get("text") or output.data["text/plain"] for output in outputs)


def saved_holding_right():
    """The share that arrives and the mean steps, by car and start."""
    rows = re.findall(r"(\w+, \w+) +(\d+)% +([\d,]+)", saved_text("holding-right-table"))
    return {name: (int(share), int(mean.replace(",", ""))) for name, share, mean in rows}


@settings(max_examples=20)
@given(st.floats(-1.2, 0.49), st.floats(-0.07, 0.07), st.sampled_from(["paper", "textbook"]))
def test_holding_right_takes_the_steps_of_the_task_itself(chapter, x, v, dynamics):
    car, cap = ps.MountainCar((x, v), dynamics=dynamics), 200
    state, arrived, steps = car.start, False, 0
    while not arrived and steps < cap:
        state, arrived = car.step(state, action=2)
        steps += 1
    assert chapter.holding_right(car, cap).tolist() == [steps]


def test_holding_right_agrees_with_a_separate_simulator():
    saved = saved_holding_right()
    assert saved["paper, random"] == (100, 96) and saved["paper, fixed"] == (100, 551)
    assert saved["textbook, random"][0] == 72 and saved["textbook, fixed"][0] == 0


def test_the_later_chapters_quote_holding_right_as_this_one_computes_it():
    means = {name: mean for name, (_, mean) in saved_holding_right().items()}
    quoted = run_cells("like_for_like", "import warnings", "without_learning = {").without_learning
    assert {title: steps for title, (name, steps) in quoted.items() if name == "holding Right"} == {
        "Paper's car, random start": means["paper, random"],
        "Paper's car, fixed start": means["paper, fixed"],
        "Textbook car, random start": means["textbook, random"],
    }
    assert f"HOLDING_RIGHT = {means['paper, fixed']} " in cell_with_id("better", "drawing").source


@pytest.mark.parametrize(
    ("claim", "agreements"),
    [
        (17, [False]),  # with holding Right
        (18, [False, True]),  # the same, and the median agent after more trials
        (24, [False]),
        (26, [True, False]),  # with holding Right, and under a higher cap
        (27, [False]),
        (36, [False]),
        (37, [True, False, True, False]),  # a small η and a large one, from each start
    ],
)
def test_the_further_tests_come_out_as_the_text_says(claim, agreements):
    checks = saved_checks("mountain_car")
    tests = [check for check in checks if (check.claim, check.kind) == (claim, "further test")]
    assert [test.verdict == "reproduced" for test in tests] == agreements


def test_most_trained_agents_get_out_of_the_textbook_car_and_pushing_downhill_fails():
    untrained, trained = map(int, re.findall(r"(\d+) of 100", saved_text("swing")))
    assert untrained < 20 and trained == pytest.approx(84, abs=12)  # from a separate simulator
    assert "not there after 5,000 steps" in saved_text("downhill")


def test_a_higher_cap_changes_the_order_of_the_two_grids():
    text = saved_text("48621c0e").splitlines()[0].replace(",", "")
    coarse, fine = (re.findall(rf"(\d+) at {cap}\b", text)[:2] for cap in (10**4, 10**5))
    assert int(coarse[0]) < int(coarse[1]) and int(fine[0]) > int(fine[1])


@allow_caps
def test_the_eta_curves_join_runs_of_any_size_in_order(chapter):
    chapter.cap = 600
    runs = [
        ps.simulate(ps.PS(eta=eta), ps.MountainCar(), agents, 2, max_steps=2000)
        for eta, agents in [(0.01, 8), (0.001, 3), (0.1, 3)]
    ]
    paper = {"first trial": 1450, "softmax": 302}
    effect, learning = chapter.draw_eta_and_learning(runs, 0.01, paper).axes
    expected = sorted([run.learner.eta, run.mean[-1]] for run in runs)
    assert effect.lines[0].get_xydata().tolist() == expected
    assert learning.lines[0].get_ydata().tolist() == runs[0].mean.tolist()
    assert {"holding Right, 551", "perfect driver, 89"} <= {t.get_text() for t in effect.texts}


def test_an_edited_chapter_runs_to_its_end_and_says_which_claims_lost_their_runs():
    edits = {
        "agents=1000, trials=1": "agents=2, trials=1",
        "scaled(10_000)": "5",
        "cap = 10_000": "cap = 300",
        "drives=40_000": "drives=100",
        'start="random", bins=20': 'start=(0.3, 0.02), bins=(3, 7), dynamics="textbook"',
        'start=(-0.5, 0.0), bins=20, dynamics="paper"': 'start="random", bins=(9, 4)',
        'policies = ["basic", "softmax"]': 'policies = ["softmax"]',
        "0.01, 0.02, 0.03, 0.05": "0.01, 0.03",
        "cap, drives)": "cap, 100)",
        "trials=400": "trials=110",
        "5000\nuntrained": "50\nuntrained",
        "tiles=tiles": "tiles=4",
        "[10**5, 10**6]": "[400]",
        "[10**5]": "[400]",
    }
    results, _ = run_chapter("mountain_car", edits)
    tables = [result for result in results.values() if isinstance(result, Claims)]
    checks = [check for table in tables for check in table.checks]
    judged = {check.claim for check in checks if check.verdict != "not run"}
    assert {check.claim for check in checks} - judged == {16, 17, 18, 19, 20, 21, 24, 36, 37}


@allow_caps
def test_solution_damping_frees_trapped_cars():
    over = {"gamma": [0, 1e-5, 1e-4]}
    sweep = ps.sweep(ps.PS(eta=0.01), ps.MountainCar(), over, 2000, 100, max_steps=10_000)
    none, tiny, small = (run.steps[:, -1] for run in sweep.runs)
    assert none.max() == 10_000 > tiny.max()
    assert np.median(tiny) == pytest.approx(np.median(none), rel=0.03)
    assert tiny.mean() < none.mean() < small.mean()
