"""What a run tells of itself: its statistics, its printed form and its curve."""

import math
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pslib as ps
from pslib.results.statistics import spread

MAZE = ps.GridWorld()


def test_one_of_anything_is_printed_in_the_singular():
    task = ps.FiniteTask(lambda state, _: [(1, state, 1, True)], start=0, n_actions=1)
    text = repr(ps.simulate(ps.PS(), task, 1, 1))
    assert "1 state>" in text and "1 agent x 1 trial," in text and "1 step," in text
    assert text.endswith("0 of 1 trial")


def test_statistics():
    run = ps.simulate(ps.PS(), MAZE, 40, 5)
    assert run.std == pytest.approx(run.steps.std(axis=0, ddof=1))
    assert run.sem == pytest.approx(run.std / math.sqrt(40))
    assert np.isnan(ps.simulate(ps.PS(), MAZE, 1, 2).sem).all()
    large = np.random.default_rng(0).integers(10**6, size=(30_000, 100))
    assert spread(large) == pytest.approx(large.std(axis=0, ddof=1))


def test_a_run_plots_its_mean_on_the_given_axes_with_plain_labels():
    run, ax = ps.simulate(ps.PS(), MAZE, 10, 5), plt.subplots()[1]
    assert run.plot(ax=ax, label=r"$\nonsense$") is ax
    ax.figure.canvas.draw()
    assert ax.lines[0].get_xydata().tolist() == np.c_[1:6, run.mean].tolist()


@pytest.mark.parametrize("encoding", ["ascii", "cp437"])
def test_results_print_in_any_encoding(encoding, tmp_path, monkeypatch):
    result = ps.sweep(ps.PS(), ps.GridWorld(["S.G"]), {"eta": [0.1]}, 9, 2)
    with open(tmp_path / "log", "w", encoding=encoding) as log:
        monkeypatch.setattr(sys, "stdout", log)
        print(result, result.runs, result.runs[0].policy(), result.runs[0].task)
    assert "9 agents x 2 trials" in (tmp_path / "log").read_text()


@pytest.mark.parametrize("learner", [ps.QLearning(), ps.Sarsa(), ps.PS()], ids=repr)
def test_a_result_says_if_its_learner_was_paid_for_each_step(learner):
    corridor = ps.GridWorld(["S.G"])
    for result in ps.simulate(learner, corridor, 2, 2), ps.sweep(learner, corridor, {"alpha": [1]}):
        assert ("paid -1 for each step" in repr(result)) == (learner != ps.PS())
    assert "paid" not in repr(ps.simulate(learner, "CliffWalking-v1", 1, 1))
