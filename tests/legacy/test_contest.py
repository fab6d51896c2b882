"""The figures and tables that "Like for like" had up to release 1.3.0."""

import numpy as np
from helpers import allow_caps, legend_labels

import pslib as ps
from pslib.legacy import like_for_like

pytestmark = allow_caps


def test_a_contest_of_ones_own():
    maze, tried = ps.GridWorld.from_text("S..G"), {}
    for name, learner in ("mine", ps.PS()), ("$rival$", ps.QLearning()):
        tried["corridor", name] = ps.sweep(learner, maze, {"alpha": [0.5, 1]}, 4, 7, max_steps=4)
    tuned = {key: sweep.runs[1] for key, sweep in tried.items()}
    mine, rival = tuned.values()

    (ax,) = like_for_like.learning_curves(tuned).axes
    assert legend_labels(ax) == ["mine*", r"\$rival\$*"]
    assert np.array_equal(ax.lines[0].get_ydata(), mine.mean)
    (ax,) = like_for_like.sensitivity(tried).axes
    assert list(ax.lines[0].get_xdata()) == [1, 2]

    title, first, _ = like_for_like.results(tuned, tried).rows
    assert (title, first[0]) == (["Corridor, 7 trials. The shortest path takes 3"], "mine, α′ = 1")
    (row,) = like_for_like.ratios(tuned, [("mine", "$rival$"), ("mine", "absent")]).rows
    assert row[1].startswith(f"{mine.steps.mean() / rival.steps.mean():.2f}")
    assert row[2] == "–"
    table = like_for_like.twice_as_fast({"corridor": [mine, rival]})
    assert table.header[1:3] == ["PS", "QLearning"]
    assert [row[0] for row in table.rows] == ["corridor"]  # and no row of the paper's numbers
    assert not like_for_like.twice_as_fast({}).rows
