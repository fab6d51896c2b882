"""The model chapter's complete agent, and the numbers in its and the appendix's solutions."""

import ast
import re

import numpy as np
import pytest
from chapter_cells import cell_with_id, run_cells, run_chapter, saved_checks

import pslib as ps
from pslib import explorers
from pslib.model import physics
from pslib.model.trials import play_trial


def answers(chapter, exercise):
    """The numbers that a solution gives in bold, as they are written."""
    solution = cell_with_id(chapter, exercise).source.split("<details>")[1]
    return re.findall(r"\d+(?:\.\d+)?", " ".join(solution.split("**")[1::2]))


@pytest.fixture(scope="module")
def program():
    return run_cells("model", "def steps_of_each_trial(")


def test_the_complete_agent_needs_only_numpy_and_has_the_papers_maze(program):
    nodes = ast.walk(ast.parse(cell_with_id("model", "model-agent").source))
    imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert list(map(ast.unparse, imports)) == ["import numpy as np"]
    assert ps.GridWorld(program.MAZE) == ps.GridWorld()


@pytest.mark.parametrize(
    ("eta", "gamma", "alpha"), [(0.12, 0, 1), (0.03, 0.001, 2), (1, 0, 0.5), (0, 0.01, 0.1)]
)
def test_on_the_same_random_numbers_the_complete_agent_takes_pslibs_steps(
    program, eta, gamma, alpha
):
    random = np.random.default_rng(5)
    agent = ps.PSAgent(ps.PS(eta=eta, gamma=gamma, alpha=alpha), 4, seed=random)
    expected = [len(play_trial(agent, ps.GridWorld(), random).actions) for _ in range(12)]
    assert program.steps_of_each_trial(12, eta, gamma, alpha, seed=5).tolist() == expected


def verdict_on(lines, program, capsys):
    """What the exercise's check says when these three lines fill its blanks."""
    names = {"ps": ps, **vars(program)}
    exec(cell_with_id("model", "model-check").source, names)
    remaining = list(lines)
    source = re.sub(
        r"\.\.\.  # Blank.*",
        lambda _: remaining.pop(0),
        cell_with_id("model", "model-blanks").source,
    )
    assert not remaining
    capsys.readouterr()
    exec(source, names)
    return capsys.readouterr().out


FADE, MARK, LEARN = (
    cell_with_id("model", "model-write-solution").source.split("```")[1].splitlines()[1:]
)


@pytest.mark.parametrize(
    "lines",
    [(FADE, MARK, LEARN), ("g -= eta * g", MARK, "h = (1 - gamma) * h + gamma + reward * g")],
)
def test_the_check_accepts_the_solution_however_it_is_written(lines, program, capsys):
    assert verdict_on(lines, program, capsys).startswith("Your agent takes the same steps")


@pytest.mark.parametrize(
    ("lines", "blamed"),
    [
        (("...", "...", "..."), "the glow"),
        ((MARK, FADE, LEARN), "the glow"),
        (("...", MARK, LEARN), "the glow"),
        (("g = eta * g", MARK, LEARN), "the glow"),
        (("g[s] *= 1 - eta", MARK, LEARN), "the glow"),
        ((FADE, "g[s][a] += 1", LEARN), "the glow"),
        ((FADE, "g[s] = 1", LEARN), "the glow"),
        ((FADE, "g = 1", LEARN), "no longer has one glow"),
        ((FADE, MARK, f"{LEARN}; g *= 1 - reward"), "the glow"),
        ((FADE, MARK, "..."), "the strength"),
        ((FADE, MARK, "h = h + g * reward"), "the strength"),
        ((FADE, MARK, "h = h - gamma * h + g * reward"), "the strength"),
        ((FADE, MARK, "h = h - gamma * (h - 1) + reward"), "the strength"),
        ((FADE, MARK, "h = h - gamma * (h - 1) + g"), "the strength"),
        ((FADE, MARK, "h += g * reward; h -= gamma * (h - 1)"), "the strength"),
        ((FADE, MARK, f"{LEARN} if reward else h"), "the strength"),
        ((FADE, MARK, "h = h * np.nan"), "the strength"),
        ((FADE, MARK, f"{LEARN}; random.random()"), "your agent moves"),
        ((FADE, MARK, f"{LEARN}; reward -= 1"), "the reward"),
    ],
)
def test_the_check_catches_the_usual_mistakes(lines, blamed, program, capsys):
    verdict = verdict_on(lines, program, capsys)
    assert verdict.startswith("Not yet.") and blamed in verdict


def test_solution_the_first_move_of_the_path():
    (h,) = answers("model", "model-21")
    assert f"the first gets h = {h} " in explorers.model_explorer().frame(eta=0.1)["summary"]
    assert h == f"{1 + 0.9**19:.2f}"


def test_solution_the_corridor():
    agent, corridor = ps.PSAgent(ps.PS(eta=0.2), 4, seed=0), ps.GridWorld(["S..G"])
    play_trial(agent, corridor, random=None)
    expected = [1, *map(float, answers("model", "model-corridor")), 1]
    assert agent.h(corridor.percept((0, 1))) == pytest.approx(expected)


def test_solution_the_ceiling_of_h():
    agent = ps.PSAgent(ps.PS(eta=0.5, gamma=0.1), 1, seed=0)
    for _ in range(200):
        agent.act("here")
        agent.learn(1)
    assert f"= {agent.h('here')[0]:.0f}$" in cell_with_id("model", "model-23").source


def test_solution_the_quickest_turns():
    first, last, steps = map(int, answers("physics", "physics-exercise-turn"))
    quickest = [turn for turn in range(61) if physics.left_then_right(turn).steps <= steps]
    assert quickest == list(range(first, last + 1))
    assert {physics.left_then_right(turn).steps for turn in quickest} == {steps}


def test_solution_the_continuous_car_turns_back_on_the_steep_part():
    (x,) = answers("physics", "physics-exercise-continuous")
    frame = explorers.turn_explorer().frame(turn=36, dynamics="continuous")
    assert f"no further than x = {x} " in frame["summary"]
    assert abs(float(x)) < np.arccos(0.001 / 0.0025) / 3  # where gravity overcomes the engine


def test_a_small_swing_gains_what_eulers_method_predicts(capsys):
    """Near the bottom the car is a spring with ω² = 0.0075, and a step multiplies by 1 + ω²."""
    exec(cell_with_id("physics", "physics-gain").source, {"np": np, "physics": physics})
    percent, steps = map(int, re.search(r"(\d+)% .* (\d+) steps", capsys.readouterr().out).groups())
    assert steps == pytest.approx(2 * np.pi / 0.0075**0.5, abs=1)
    assert percent == pytest.approx(100 * (1.0075**steps - 1), abs=1)


def test_the_appendix_agrees_with_a_separate_calculation():
    ours = {check.claim: check.ours for check in saved_checks("physics")}
    positions = [float(ours[claim].replace("−", "-")) for claim in (29, 30, 31, 32)]
    assert positions == pytest.approx([-np.pi / 6, -0.26682, -0.83414, -0.84742], abs=1e-4)
    assert (ours[33], ours[35]) == ("53", "arrives in 551 steps")


def test_the_appendix_follows_another_start_and_a_turn_that_fails():
    results, names = run_chapter("physics", {"start = -0.5": "start = -0.3", "= 36": "= 0"})
    swing = physics.follow([-1] * 60, "continuous", -0.3)
    assert names["left"] == pytest.approx(swing.x.min(), abs=5e-4)
    assert [check.verdict for check in results["physics-16"].checks[:2]] == ["differs"] * 2
