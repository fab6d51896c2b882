"""What "Like for like" and "Can PS do better?" say in words about which learner is ahead."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from helpers import allow_caps, assert_mean

import pslib as ps
from pslib.learners.tilings import tiles_at

pytestmark = allow_caps
BOOK = Path(__file__).parents[1] / "book"


def cell(chapter, name):
    (found,) = (c for c in nbformat.read(BOOK / f"{chapter}.ipynb", 4).cells if c.id == name)
    return found


def saved_means(chapter, name):
    """Each row's first mean and its error, from a saved table that nbval holds to its cell."""
    text = cell(chapter, name).outputs[0].data["text/plain"].replace("−", "-")
    found = (re.search(r"  (-?[\d.,]+)(?: ± ([\d.,]+))?", row) for row in text.splitlines())
    return [[float(n.replace(",", "")) for n in row.groups("0")] for row in found if row]


def clearly_below(first, second):
    return second[0] - first[0] > 3 * np.hypot(first[1], second[1])


def scores(learner, car, agents=400):
    return ps.simulate(learner, car, agents, 20, max_steps=10_000).steps.mean(axis=1)


@pytest.mark.parametrize(
    ("dynamics", "step_size", "expected", "error"),
    [("paper", 0.25, 251, 1), ("paper", 0.4, 223, 1), ("textbook", 0.25, 456, 4)],
)
def test_sarsas_steps_at_the_step_sizes_that_the_text_names(dynamics, step_size, expected, error):
    car = ps.MountainCar("random", dynamics=dynamics)
    assert_mean(scores(ps.Sarsa(alpha=step_size), car), expected, error)


def test_the_two_states_in_the_picture_share_two_of_sarsas_three_tiles():
    names = {"draw_tilings": lambda **given: names.update(given)}
    exec(cell("like_for_like", "tilings").source, names)
    a, b = (set(tiles_at(*names[state], names["tiles"], names["shifts"])) for state in "ab")
    assert (len(a), len(a & b)) == (3, 2)
    assert tiles_at(*names["a"], 20, [[0, 0]]) != tiles_at(*names["b"], 20, [[0, 0]])


def test_fine_tiles_lose_to_ps_only_while_untuned():
    rows = saved_means("like_for_like", "fixed-start")
    papers, tuned_ps, coarse_ps, coarse, fine, tuned_fine = rows
    assert clearly_below(coarse_ps, tuned_fine)
    assert clearly_below(coarse, papers) and clearly_below(papers, fine)
    assert clearly_below(tuned_fine, tuned_ps)


def test_the_contests_errors_support_its_answer():
    rows = saved_means("like_for_like", "table")
    maze, random, fixed, textbook = rows[:4], rows[4:9], rows[9:14], rows[14:]
    for ours, iteration, q_learning, sarsa, *_ in maze, random, fixed, textbook:
        assert clearly_below(sarsa, ours) and clearly_below(sarsa, q_learning)
        assert clearly_below(ours, iteration)
    assert all(clearly_below(car[4], car[3]) for car in (random, fixed, textbook))
    assert maze[0][0] == pytest.approx(maze[2][0], rel=0.1)
    assert clearly_below(random[0], random[2]) and clearly_below(fixed[0], fixed[2])
    assert clearly_below(textbook[2], textbook[0])


def test_the_errors_support_what_is_said_of_averaged_ps():
    rows = saved_means("better", "table")
    lake, cliff, taxi, maze, car = (rows[i : i + 3] for i in range(0, 15, 3))
    for plain, averaged, rival in lake, cliff:
        assert clearly_below(plain, averaged) and clearly_below(averaged, rival)
    for plain, averaged, rival in maze, car:
        assert clearly_below(averaged, plain) and clearly_below(rival, averaged)
    assert not clearly_below(*sorted(taxi[:2])) and max(taxi)[0] == taxi[2][0]


def test_solution_q_learning_overtakes_ps_in_a_long_run():
    car = ps.MountainCar("random")
    ours, theirs = (
        ps.simulate(learner, car, 200, 1000, max_steps=10_000).mean
        for learner in (ps.PS(eta=0.01), ps.QLearning(alpha=0.75, initial=-30))
    )
    assert ours[:20].mean() < 0.6 * theirs[:20].mean()
    assert theirs[-100:].mean() < 0.9 * ours[-100:].mean()


def test_solution_averaged_ps_with_tilings():
    averaged, sarsa = (
        ps.simulate(learner, ps.MountainCar(), 64, 100, max_steps=10_000).mean[-10:].mean()
        for learner in (
            ps.AveragingPS(eta=0.01, alpha=3, tilings=5, tiles=8),
            ps.Sarsa(alpha=0.5, lam=0.95, initial=-100),
        )
    )
    assert averaged == pytest.approx(150, rel=0.1) and sarsa < 0.9 * averaged


@pytest.mark.slow
def test_solution_the_finer_grid_leads_after_200_trials():
    coarse, fine = (
        ps.simulate(ps.PS(eta=0.01), ps.MountainCar(bins=bins), 10_000, 200, max_steps=10_000)
        for bins in (20, 30)
    )
    ends = [(run.mean[-1], run.sem[-1]) for run in (fine, coarse)]
    assert clearly_below(*ends) and clearly_below(ends[0], (276, 0))
    assert fine.mean[-1] / coarse.mean[-1] == pytest.approx(0.9, abs=0.05)
