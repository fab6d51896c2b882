"""Scores, smoothed curves and tables of trials."""

import bz2
import gzip
import lzma
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from matplotlib.figure import Figure
from scipy.stats import t

import pslib as ps
from pslib.results.statistics import spread

MAZE = ps.GridWorld(["S..", "..G"])
SHAPES = array_shapes(min_dims=2, max_dims=2, min_side=2)


def run_with(steps):
    steps = np.array(steps)
    return ps.Run(ps.PS(), MAZE, 0, 10**6, steps, np.zeros(steps.shape, bool))


def test_a_score_worked_on_paper():
    """The agents' means are 3, 5 and 10, so the variance between them is (9 + 1 + 16) / 2."""
    run = run_with([[99, 2, 4], [99, 5, 5], [99, 8, 12]])
    mean, sem = score = run.score(last=2)
    assert (mean, sem) == (score.mean, score.sem) == pytest.approx((6, (13 / 3) ** 0.5))
    assert str(score) == f"{score}" == "6.0 ± 2.1"
    assert run.score() == pytest.approx((run.mean[-1], run.sem[-1]))
    assert run.score(what="returns", last=3) == (1, 0)


def test_repeating_a_trial_does_not_shrink_the_error():
    run = run_with([[10] * 50, [20] * 50])
    assert run.score(last=50) == run.score() == pytest.approx((15, 5))


def test_one_agent_has_no_error():
    score = run_with([[3, 4]]).score(last=2)
    assert score.mean == 3.5 and np.isnan(score.sem) and str(score) == "3.5"


def test_an_environment_is_scored_by_its_returns():
    run = ps.simulate(ps.QLearning(), "CliffWalking-v1", 4, 6)
    assert run.score(last=3).mean == pytest.approx(run.returns[:, 3:].mean())
    assert run.score(what="steps").mean == run.mean[-1]


def test_equal_returns_have_no_error():
    paying = ps.FiniteTask(lambda *_: [(1, "end", 0.1, True)], start=0, n_actions=1)
    run = ps.simulate(ps.PS(), paying, 1000, 7)
    assert {str(run.score(what="returns", last=last)) for last in (1, 7)} == {"0.1"}
    assert spread(np.array([0.1 + 0.2, 0.3])) == 0 < spread(np.array([1e9, 1e9 + 1]))


@pytest.mark.parametrize("task", ["pslib/GridWorld-v0", "pit"])
def test_fewer_steps_break_a_tie_between_returns(task):
    def outcomes(cell, action):
        cell = max(0, cell + 2 * action - 1)
        return [(1 - 1e-9, cell, cell == 5, cell == 5), (1e-9, "pit", 0, True)]

    if task == "pit":
        task = ps.FiniteTask(outcomes, start=0, n_actions=2)
    sweep = ps.sweep(ps.PS(), task, {"eta": [1, 0.1]}, 20, 15)
    assert sweep.returns.all()
    assert sweep.mean[0, -1] > sweep.mean[1, -1] and sweep.best().learner.eta == 0.1


@pytest.mark.parametrize("number", [0, -1, 4, 1.5, "2", None])
def test_a_wrong_number_of_trials_is_refused(number):
    run = run_with([[1, 2, 3]])
    with pytest.raises((TypeError, ValueError), match="last"):
        run.score(last=number)
    with pytest.raises((TypeError, ValueError), match="window"):
        run.plot(window=number)


@settings(max_examples=20)
@given(arrays(np.int64, SHAPES, elements=st.integers(1, 999)), st.data())
def test_a_smoothed_curve_is_pandas_rolling_mean_of_each_agent(steps, data):
    window = data.draw(st.integers(1, steps.shape[1]))
    rolled = pd.DataFrame(steps.T, range(1, steps.shape[1] + 1)).rolling(window).mean().dropna()
    means, errors = rolled.mean(axis=1), t.ppf(0.975, len(steps) - 1) * rolled.sem(axis=1)
    ax = run_with(steps).plot(Figure().subplots(), window=window)
    assert ax.lines[0].get_xydata() == pytest.approx(np.c_[means.index, means])
    x, y = ax.collections[0].get_paths()[0].vertices.T
    band = pd.Series(y).groupby(x)
    assert np.c_[band.min(), band.max()] == pytest.approx(np.c_[means - errors, means + errors])
    assert (f"smoothed over {window} trials" in ax.get_ylabel()) == (window > 1)


@pytest.mark.parametrize("over", [None, {"eta": [0.5, 0.1], "policy": ["basic", "softmax"]}])
def test_a_frame_has_the_rows_of_the_csv(tmp_path, over):
    learner, lake = ps.PS(), "FrozenLake-v1"
    result = ps.sweep(learner, lake, over, 30, 40) if over else ps.simulate(learner, lake, 30, 40)
    result.to_csv(tmp_path / "runs.csv.gz")
    pd.testing.assert_frame_equal(result.to_frame(), pd.read_csv(tmp_path / "runs.csv.gz"))


def test_editing_a_frame_leaves_the_run_alone():
    run = run_with([[1, 2]])
    frame = run.to_frame()
    frame.loc[0, "steps"] = 7
    assert run.steps.tolist() == [[1, 2]]


def test_a_frame_holds_swept_values_as_they_are():
    @dataclass(frozen=True)
    class Rule:
        steps: tuple = ()
        name: str = ""

        def agent(self, n_actions, seed):
            return ps.PSAgent(ps.PS(), n_actions, seed)

    frame = ps.sweep(Rule(), MAZE, {"steps": [(1, 2), (3, 4)], "name": ["=a"]}, 1, 1).to_frame()
    assert frame.columns.tolist()[:5] == ["steps", "name", "agent", "trial", "steps"]
    assert frame.iloc[:, :2].to_numpy().tolist() == [[(1, 2), "=a"], [(3, 4), "=a"]]


def test_without_pandas_one_line_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"^to_frame\(\) needs pandas: pip install pandas$"):
        run_with([[1]]).to_frame()


@pytest.mark.parametrize(
    ("ending", "codec"), [("gz", gzip), ("GZ", gzip), ("bz2", bz2), ("xz", lzma)]
)
def test_a_csv_is_compressed_as_its_name_says(tmp_path, ending, codec):
    run_with([[3]]).to_csv(path := tmp_path / f"runs.csv.{ending}")
    text = b"agent,trial,steps,truncated,return\n0,1,3,False,1.0\n"
    assert codec.decompress(path.read_bytes()) == text


@pytest.mark.parametrize("name", ["runs.zip", "runs.csv.zst", "runs.tar.gz"])
def test_other_kinds_of_archive_are_refused(tmp_path, name):
    with pytest.raises(ValueError, match=r"use \.csv\.gz"):
        run_with([[3]]).to_csv(tmp_path / name)
    assert not list(tmp_path.iterdir())
