"""What the chapters say in words about which learner is ahead."""

import re

import numpy as np
import pytest
from chapter_cells import cell_with_id, run_cells
from helpers import allow_caps, assert_mean

import pslib as ps
from pslib.learners.tilings import tiles_at

pytestmark = allow_caps


def saved_text(chapter, name):
    """The text of a cell's saved result, which nbval holds to the cell."""
    return cell_with_id(chapter, name).outputs[0].data["text/plain"].replace("−", "-")


def saved_means(chapter, name, column=0):
    """Each row's mean and its error, from one of the columns of numbers in a saved table."""
    rows = saved_text(chapter, name).replace(",", "").splitlines()
    found = (re.findall(r"  (-?[\d.]+)(?: ± ([\d.]+))?", row) for row in rows)
    return [[float(n or 0) for n in row[column]] for row in found if row]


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
    exec(cell_with_id("like_for_like", "tilings").source, names)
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


def test_from_a_random_start_holding_right_has_the_best_score():
    levels = re.findall(r"holding Right: (\d+)", saved_text("like_for_like", "table"))
    assert levels == ["96", "551"]  # as a separate simulator finds on the paper's car
    overall, at_the_end = (saved_means("like_for_like", "table", i)[4:9] for i in (0, 1))
    assert all(clearly_below((96, 0), score) for score in overall)
    assert [clearly_below(end, (96, 0)) for end in at_the_end] == [False] * 4 + [True]


def test_in_the_maze_sarsa_leads_ps_only_in_the_first_trial():
    first, later = (saved_means("like_for_like", "first-trial", i) for i in (0, 1))
    assert clearly_below(first[3], first[0]) and clearly_below(later[0], later[3])
    assert later[0][0] == pytest.approx(later[3][0], rel=0.05)


def test_the_contest_rings_each_learners_best_score_and_draws_the_yardsticks():
    chapter = run_cells("like_for_like", "import warnings", "def draw_contest(")
    sweep = ps.sweep(ps.PS(), ps.GridWorld(), {"eta": [0.5, 0.03, 0.15]}, 20, 100)
    levels = [("slow", 100), ("best", 14)]
    (ax,) = chapter.draw_contest({"Maze": {"PS": sweep}}, {"Maze": levels}).axes
    _, ring, _, *lines = ax.lines
    steps = sweep.at(eta=0.03).steps  # It is not the setting that ends best.
    assert ring.get_xydata()[0] == pytest.approx([steps.mean(), steps[:, 75:].mean()])
    assert [line.get_ydata()[0] for line in lines[::2]] == [100, 14]
    assert [line.get_xdata()[0] for line in lines[1::2]] == [100, 14]


def test_the_errors_support_what_is_said_of_averaged_ps():
    rows = saved_means("better", "table")
    lake, cliff, taxi, maze, car = (rows[i : i + 3] for i in range(0, 15, 3))
    for plain, averaged, rival in lake, cliff:
        assert clearly_below(plain, averaged) and clearly_below(averaged, rival)
    for plain, averaged, rival in maze, car:
        assert clearly_below(averaged, plain) and clearly_below(rival, averaged)
    assert not clearly_below(*sorted(taxi[:2])) and max(taxi)[0] == taxi[2][0]


@pytest.fixture(scope="module")
def better():
    cells = "import warnings", "class Event", "def mean_return(", "def real_returns("
    return run_cells("better", *cells)


def test_the_exact_return_of_a_policy_at_the_cliff(better):
    up, right, down, _ = np.eye(4)
    along_the_edge = np.tile(right, (48, 1))
    along_the_edge[36], along_the_edge[35] = up, down
    assert better.mean_return("CliffWalking-v1", 50, along_the_edge) == -13
    assert better.mean_return("CliffWalking-v1", 50, np.tile(right, (48, 1))) == -100 * 50
    assert better.optimum["cliff"] == -13


def test_paid_only_at_the_goal_plain_ps_is_level_with_averaged_ps_at_the_cliff(better):
    names = vars(better) | {"draw_cliff": lambda *_: None, "tuned": {"cliff": []}}
    exec(cell_with_id("better", "cliff").source.replace("0.1, 0.15, 0.2, 0.3", "0.1, 0.2"), names)
    averaged, _ = saved_means("better", "table")[4]
    assert np.mean(names["returns"], axis=1) == pytest.approx([averaged] * 3, rel=0.1)
    assert_mean(names["returns"][1], -16.7, 0.2)  # from a separate simulator


def test_solution_q_learning_overtakes_ps_in_a_long_run_mostly_by_trapping_no_agent(capsys):
    solution = cell_with_id("like_for_like", "answer-continued").source
    exec(solution.split("```python")[1].split("```")[0], {"ps": ps, "np": np})
    printed = capsys.readouterr().out
    ours, theirs = map(float, re.findall(r"([\d.]+) ±", printed))
    our_median, their_median = map(float, re.findall(r"median agent: (\d+)", printed))
    assert 1.05 * their_median < our_median < 1.3 * their_median
    assert ours - theirs > 3 * (our_median - their_median)


def test_solution_averaged_ps_is_slow_in_the_maze_only_from_a_high_start():
    table = saved_text("better", "table")
    assert "plain PS, η = 0.2, α′ = 3 " in table and "η = 0.1, α′ = 1, initial = 2" in table
    plain, high, low = (
        ps.simulate(learner, ps.GridWorld(), 200, 100, max_steps=10_000)
        for learner in (ps.PS(0.2, alpha=3), *(ps.AveragingPS(0.1, 1, initial=h) for h in (2, 0)))
    )
    assert low.score(last=100).mean < plain.score(last=100).mean < high.score(last=100).mean / 2
    assert clearly_below(high.score(last=10), low.score(last=10))


def test_on_the_slippery_cliff_a_larger_eta_than_the_manuals_guess_does_far_better():
    guessed, larger = (
        ps.simulate(
            ps.AveragingPS(eta, 0.01), "CliffWalkingSlippery-v1", 12, 300, max_steps=1000
        ).score(last=30)
        for eta in (0.02, 0.2)
    )
    assert larger.mean > guessed.mean / 1.5


@pytest.mark.slow
def test_solution_the_finer_grid_leads_after_200_trials():
    coarse, fine = (
        ps.simulate(ps.PS(eta=0.01), ps.MountainCar(bins=bins), 10_000, 200, max_steps=10_000)
        for bins in (20, 30)
    )
    ends = [(run.mean[-1], run.sem[-1]) for run in (fine, coarse)]
    assert clearly_below(*ends) and clearly_below(ends[0], (276, 0))
    assert fine.mean[-1] / coarse.mean[-1] == pytest.approx(0.9, abs=0.05)


@pytest.mark.slow
def test_a_high_cap_undoes_the_coarse_grids_lead_over_holding_right_in_the_mean_only():
    car = ps.MountainCar("random", bins=4)
    run = ps.simulate(ps.PS(eta=0.02, alpha=0.3), car, 5000, 400, max_steps=10**6)
    agents = run.steps[:, -100:].mean(axis=1)
    assert np.median(agents) < 96.2 < agents.mean()  # holding Right, from a second simulator
