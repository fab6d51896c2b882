"""The figures and tables of the car's chapters show what they are given, however it was edited."""

from itertools import combinations

import numpy as np
import pytest
from chapter_cells import cell_with_text, run_cells
from helpers import allow_caps, allow_no_reward, allow_warning, legend_labels

import pslib as ps
from pslib.model import physics
from pslib.plots import appendix, mountain_car

pytestmark = [allow_caps, allow_no_reward]

CAR, RANDOM_CAR = ps.MountainCar(), ps.MountainCar("random")


def run(learner=None, task=CAR, trials=3, max_steps=10_000):
    return ps.simulate(learner or ps.PS(eta=0.01), task, 4, trials, max_steps=max_steps)


def in_view(ax, x, y):
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    return np.all((left <= x) & (x <= right) & (bottom <= y) & (y <= top))


@pytest.mark.parametrize("task", [RANDOM_CAR, CAR])
def test_figure_9_has_the_papers_values_only_on_its_task(task):
    sweep = ps.sweep(ps.PS(), task, {"eta": [0.02, 0.3]}, 4, 20, max_steps=10_000)
    left, right = mountain_car.figure_9(sweep).axes
    assert ("stated in the paper" in legend_labels(right)) == (task == RANDOM_CAR)
    assert in_view(left, np.array([0.02, 0.3]), sweep.mean[:, -1])


@pytest.mark.parametrize(
    ("task", "steps"),
    [(RANDOM_CAR, [96]), (CAR, [551]), (ps.MountainCar(dynamics="textbook"), [])],
)
def test_holding_right_is_a_line_in_both_panels_where_it_always_arrives(task, steps):
    sweep = ps.sweep(ps.PS(), task, {"eta": [0.02]}, 2, 1)
    for ax in mountain_car.figure_9(sweep).axes:
        lines = [line for line in ax.lines if line.get_label().startswith("holding Right")]
        assert [line.get_ydata()[0] for line in lines] == steps
        assert all(ax.get_ylim()[0] < level < ax.get_ylim()[1] for level in steps)


def test_figure_10_joins_its_two_sweeps_into_one_curve():
    middle = ps.sweep(ps.PS(), CAR, {"eta": [0.01]}, 8, 2)
    sides = ps.sweep(ps.PS(), CAR, {"eta": [0.001, 0.1]}, 3, 2)
    (curve,) = mountain_car.figure_10(middle, sides).axes[0].containers
    low, high = sides.mean[:, -1]
    points = [[0.001, low], [0.01, middle.mean[0, -1]], [0.1, high]]
    assert curve.lines[0].get_xydata().tolist() == points


def test_figure_10_shows_a_cap_that_matters():
    sweep = ps.sweep(ps.PS(), CAR, {"eta": [0.1]}, 4, 2, max_steps=50)
    left, right = mountain_car.figure_10(sweep).axes
    assert "(100% capped)" in legend_labels(left)
    assert left.get_ylabel().endswith("trial 2")
    assert [text.xy[1] for text in right.texts] == [50, 89]


def test_a_car_of_ones_own_has_no_perfect_driver():
    sweep = ps.sweep(ps.PS(), ps.MountainCar((0.4, 0.07)), {"eta": [0.1]}, 4, 2)
    assert not mountain_car.figure_10(sweep).axes[1].texts


def test_table_2_quotes_the_paper_only_for_its_settings():
    papers = run(ps.PS(eta=0.02), RANDOM_CAR, 20)
    edited = run(ps.PS(eta=0.02, gamma=0.001), RANDOM_CAR, 20), run(max_steps=50)
    rows = mountain_car.table_2([papers, *edited]).rows
    title, best, holding, first, second, other_title, perfect, fixed_holding, third = rows
    assert [row[1] for row in (first, second, third)] == ["223", "–", "–"]
    assert float(first[2].split()[0]) == pytest.approx(papers.steps.mean(), abs=0.5)
    assert "γ = 0.001" in second[0]
    assert "over 20 trials" in title[0]
    assert [row[2] for row in (best, holding, perfect, fixed_holding)] == [
        "47.3",
        "96",
        "89",
        "551",
    ]
    assert "in trial 3" in other_title[0]
    assert third[2:] == ["50", "12 of 12"]


@allow_warning("the car's bins have no effect")
@pytest.mark.parametrize("learner", [ps.PS(eta=0.01), ps.Sarsa()])
def test_phase_space_drives_the_given_car(learner):
    result = run(learner, ps.MountainCar((-0.9, 0.01), (5, 3)), max_steps=10)
    before, after = mountain_car.phase_space(result, result.policy(2)).axes[:2]
    for ax in before, after:
        assert ax.get_title("left").endswith("not there after 10 steps")
        assert ax.lines[0].get_xydata()[0].tolist() == [-0.9, 0.01]
    assert np.array_equal(
        after.images[0].get_array(), result.policy(2).plot().images[0].get_array()
    )


@pytest.mark.parametrize("result", [{"task": RANDOM_CAR, "trials": 1}, {"max_steps": 50}])
def test_the_histogram_holds_every_agent(result):
    result = run(**result)
    ax = mountain_car.trapped(result).axes[0]
    assert sum(bar.get_height() for bar in ax.patches) == result.agents
    assert (ax.get_legend() is not None) == result.truncated[:, -1].any()


def test_the_picture_of_the_caps_shows_a_run_at_each_cap():
    """It reuses a run that never met its cap, which must be the same as running it again."""
    names = vars(run_cells("mountain_car", "import numpy", "def draw_caps("))
    names |= {"car": CAR, "agents": 8, "scaled": lambda count, agents: agents}
    exec(cell_with_text("mountain_car", "draw_caps(by_cap").source, names)
    means, medians = names["draw_caps"](names["by_cap"], papers=[302]).axes
    for i, runs in enumerate(names["by_cap"].values()):
        again = [
            ps.simulate(one.learner, one.task, one.agents, 100, max_steps=cap).steps[:, -1]
            for cap, one in runs.items()
        ]
        assert means.containers[i].lines[0].get_ydata() == pytest.approx(np.mean(again, axis=1))
        assert medians.lines[i].get_ydata() == pytest.approx(np.median(again, axis=1))


def test_a_maze_is_refused_by_name():
    with pytest.raises(TypeError, match="MountainCar, not on a GridWorld"):
        mountain_car.phase_space(run(task=ps.GridWorld.from_text("S.G")))


def test_the_cell_of_figure_12_agrees_with_the_scoreboard_and_follows_an_edit():
    source = cell_with_text("physics", "appendix.figure_12(").source
    names = {"np": np, "physics": physics, "appendix": appendix}
    exec(source, names)
    assert names["reach"] == pytest.approx([physics.turning_point(p) for p in (-1, 1)], abs=2e-5)

    exec(source.replace("start = -0.5", "start = -0.3"), names)
    swing = physics.follow([-1] * 60, "continuous", -0.3)
    assert names["reach"][0] == pytest.approx(swing.x.min(), abs=5e-4)
    hill, zoom = appendix.figure_12(-0.3, names["reach"], {"mine": -1.0}).axes
    assert (legend_labels(hill)[0], legend_labels(zoom)) == ("start, −0.300", ["mine, −1.000"])
    assert in_view(zoom, -1.0, physics.height(-1.0))


def test_no_mark_of_figure_12_covers_another():
    figure = appendix.figure_12()
    figure.draw_without_rendering()
    for ax in figure.axes:
        marks = [line for line in ax.lines if not line.get_label().startswith("_")]
        assert len(marks) == 3
        for a, b in combinations(marks, 2):
            centres = ax.transData.transform([a.get_xydata()[0], b.get_xydata()[0]])
            points_apart = np.hypot(*(centres[0] - centres[1])) * 72 / figure.dpi
            assert points_apart > (a.get_markersize() + b.get_markersize()) / 2


def test_solution_a_coasting_car_repeats_its_swing_from_the_wall():
    path = physics.follow([0] * 3000, "paper")
    swings = np.split(path.x, np.flatnonzero(path.x == -1.2))[1:-1]
    tops = {swing.max() for swing in swings if len(swing) > 1}
    assert len(swings) > 2 and len(tops) == 1 and not path.arrived


def test_a_path_that_is_cut_short_is_not_said_to_turn_back():
    pushes = {"short": [1] * 5, "long": [1] * 100, "away": [-1] * 5}
    paths = {name: physics.follow(pushes[name], "continuous") for name in pushes}
    short, long, away = (row[1] for row in appendix.only_right(paths).rows)
    assert short.endswith("out of steps")
    assert (long, away) == ("turns back at −0.267", "never passes −0.500")
