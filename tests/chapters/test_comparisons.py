"""What the chapters say in words about which learner is ahead."""

import re

import gymnasium
import numpy as np
import pytest
from chapter_cells import cell_with_id, run_cells
from helpers import allow_caps, assert_mean

import pslib as ps
from pslib.kernels.tiles import tiles_at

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


def test_sarsas_steps_at_the_step_size_that_the_text_names():
    """A separate simulator gives 251 ± 1 on the paper's car, and 456 ± 4 on the textbook car."""
    outputs = cell_with_id("like_for_like", "step-sizes").outputs
    found = [re.search(r"(\d+) at 0.25", output.data["text/plain"])[1] for output in outputs]
    assert list(map(int, found)) == pytest.approx([251, 456], rel=0.05)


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
    scores = saved_means("like_for_like", "table")[4:9]
    assert all(clearly_below((96, 0), score) for score in scores)


def test_in_the_maze_sarsa_leads_ps_only_in_the_first_trial():
    first, later = (saved_means("like_for_like", "first-trial", i) for i in (0, 1))
    assert clearly_below(first[3], first[0]) and clearly_below(later[0], later[3])
    assert later[0][0] == pytest.approx(later[3][0], rel=0.05)


def test_the_contest_has_a_dot_for_each_setting_and_a_line_for_each_yardstick():
    cells = "import warnings", "without_learning = {", "def draw_contest("
    sweep = ps.sweep(ps.PS(), ps.GridWorld(), {"eta": [0.5, 0.03, 0.15]}, 4, 10)
    (ax,) = run_cells("like_for_like", *cells).draw_contest({"Maze": {"PS": sweep}}).axes
    dots, *lines = ax.lines
    assert dots.get_xdata() == pytest.approx([run.steps.mean() for run in sweep.runs])
    assert [line.get_xdata()[0] for line in lines] == [14, 869]


def test_the_errors_support_what_is_said_of_averaged_ps():
    rows = saved_means("better", "table")
    lake, cliff, car = rows[:3], rows[3:6], rows[6:]
    for plain, averaged, rival in lake, cliff:
        assert clearly_below(plain, averaged) and clearly_below(averaged, rival)
    plain, averaged, rival = car
    assert clearly_below(averaged, plain) and clearly_below(rival, averaged)
    plain, averaged, _ = saved_means("better", "table", column=2)[6:]
    assert clearly_below(plain, averaged)  # over all trials


@pytest.fixture(scope="module")
def better():
    cells = "import warnings", "class Event", "def best_return(", "def real_returns("
    return run_cells("better", *cells)


def test_the_best_returns_are_those_of_a_separate_calculation(better):
    assert better.optimum == pytest.approx({"lake": 0.744, "cliff": -13, "car": 89}, abs=0.001)
    assert better.best_return("CliffWalkingSlippery-v1", 1000) == pytest.approx(-65, abs=0.5)


def test_the_real_returns_are_what_an_agent_that_is_paid_at_the_goal_would_have_earned(better):
    """The same agents take the same steps if they get no trace of the real reward."""
    moves = gymnasium.make("CliffWalking-v1").unwrapped.P

    def at_the_goal(state, action):
        return [(p, int(to), float(ends), ends) for p, to, _, ends in moves[state][action]]

    learner, task = ps.PS(eta=0.1), ps.FiniteTask(at_the_goal, start=36, n_actions=4)
    steps = ps.simulate(learner, task, 8, 100, max_steps=1000).steps
    real = better.real_returns("CliffWalking-v1", learner, 8, 100, 1000)
    falls, remainder = np.divmod(-real - steps, 99)  # A fall costs 99 more than another step.
    assert not remainder.any() and falls.min() == 0 and falls[:, 0].mean() > 20


def test_paid_at_the_goal_plain_ps_is_level_with_averaged_ps_only_at_the_end_and_on_firm_ground():
    ends, overall = (saved_means("better", "cliff-table", column) for column in (0, 1))
    (*plain, averaged, _), (*slipping, averaged_slipping, _) = ends[:6], ends[6:]
    assert max(plain)[0] == pytest.approx(averaged[0], rel=0.1)
    assert plain[2][0] == pytest.approx(-16.7, abs=0.8)  # from a separate simulator
    assert all(clearly_below(score, overall[4]) for score in overall[:4])
    assert all(clearly_below(score, averaged_slipping) for score in slipping)


def run_solution(chapter, cell_id):
    code = cell_with_id(chapter, cell_id).source.split("```python")[1].split("```")[0]
    exec(code, names := {"ps": ps, "np": np, "gymnasium": gymnasium})
    return names


def test_solution_q_learning_overtakes_ps_in_a_long_run_mostly_by_trapping_no_agent(capsys):
    run_solution("like_for_like", "answer-continued")
    printed = capsys.readouterr().out
    ours, theirs = map(float, re.findall(r"([\d.]+) ±", printed))
    our_median, their_median = map(float, re.findall(r"median agent: (\d+)", printed))
    assert 1.05 * their_median < our_median < 1.3 * their_median
    assert ours - theirs > 3 * (our_median - their_median)


def test_solution_most_of_the_detour_remains_beside_a_wall():
    assert "averaged PS, η = 0.3, α′ = 0.01, initial = 1 " in saved_text("better", "table")
    steps = run_solution("better", "answer")["run"].steps[:, -50:].mean(axis=1)
    at_the_cliff = -saved_means("better", "table")[4][0]
    assert (13 + at_the_cliff) / 2 < steps.mean() < at_the_cliff - 1
    assert_mean(steps, 15.7, 0.3)  # from a separate simulator


def test_on_the_slippery_cliff_a_larger_eta_than_the_manuals_guess_does_far_better():
    guessed, larger = (
        ps.simulate(
            ps.AveragingPS(eta, 0.01), "CliffWalkingSlippery-v1", 12, 300, max_steps=1000
        ).score(last=30)
        for eta in (0.02, 0.2)
    )
    assert larger.mean > guessed.mean / 1.5
