"""The grid-world chapter: its saved results, and its cells with few agents and a reader's edits."""

import io
import re

import numpy as np
import pytest
from chapter_cells import cell_with_id, cell_with_text, run_chapter, saved_checks, saved_rows
from matplotlib.figure import Figure

import pslib as ps
from pslib import explorers
from pslib.learners.ps_agent import twin
from pslib.model.trials import play_trial
from pslib.plots.tables import Claims

FEW = {"scaled(10_000)": "16"}
PAPERS_MAZE = "\n".join(ps.GridWorld().rows)


@pytest.fixture(scope="module")
def chapter():
    return run_chapter("grid_world", FEW)


def verdicts(results):
    tables = (result for result in results.values() if isinstance(result, Claims))
    return [(check.claim, check.verdict) for table in tables for check in table.checks]


def assert_fits(figure):
    """Nothing, be it a title, a label or a legend, leaves its panel."""
    figure.savefig(io.BytesIO(), format="raw")
    for panel in figure.subfigs or [figure]:
        for artist in *panel.axes, *panel.legends:
            box = artist.get_tightbbox()
            assert (box.min >= panel.bbox.min - 1).all() and (box.max <= panel.bbox.max + 1).all()


def test_every_figure_fits(chapter):
    figures = [result for result in chapter[0].values() if isinstance(result, Figure)]
    assert len(figures) == 7
    for figure in figures:
        assert_fits(figure)


def test_figure_4_draws_the_runs_and_marks_the_papers_values(chapter):
    results, names = chapter
    effect, learning = results["grid-world-15"].axes

    def drawn(ax, marker):
        return [line.get_xydata() for line in ax.lines if line.get_marker() == marker]

    assert np.vstack(drawn(effect, "D")).tolist() == [[0.07, 45], [0.12, 15.4]]
    assert np.vstack(drawn(learning, "D")).tolist() == [[100, 45], [100, 15.4], [1, 870]]
    ends = np.transpose([points[:, 1] for points in drawn(effect, "o")])
    assert ends == pytest.approx(names["by_eta"].mean[..., -1])
    assert drawn(learning, "None")[1][:, 1] == pytest.approx(names["softmax"].mean)


def test_a_claim_whose_run_was_edited_away_says_so_and_the_others_are_judged():
    edits = {
        "0.05, 0.07, 0.09": "0.06",
        'policies = ["basic", "softmax"]': 'policies = ["basic"]',
        "trials=200": "trials=120",
        "[0.5, 1, 1.5, 2, 5]": "[1, 3]",
        'PS(eta=0.12, policy="softmax")': 'PS(eta=0.2, policy="softmax")',
        PAPERS_MAZE: "S...G",
    }
    found = verdicts(run_chapter("grid_world", FEW | edits)[0])
    assert {claim for claim, verdict in found if verdict == "not run"} == {5, 8, 9, 11, 12, 14, 36}
    assert {(1, "differs"), (2, "differs"), (4, "differs")} <= {*found}


def test_the_chapter_gets_to_its_end_with_one_step_and_few_trials():
    edits = {PAPERS_MAZE: "SG", "trials=100": "trials=3", "scaled(10_000)": "2"}
    results, _ = run_chapter("grid_world", edits)
    assert len(verdicts(results)) == len(saved_checks("grid_world"))


def test_the_map_shows_each_mean_where_its_setting_is(chapter):
    results, names = chapter
    for ax, trial in zip(results["grid-world-31"].axes, [2, 100], strict=True):
        etas, alphas = (
            [float(tick.get_text()) for tick in axis.get_ticklabels()]
            for axis in (ax.xaxis, ax.yaxis)
        )
        assert len(ax.texts) == len(names["both"].runs)
        for text in ax.texts:
            column, row = text.get_position()
            mean = names["both"].at(eta=etas[column], alpha=alphas[row]).mean[trial - 1]
            assert float(text.get_text()) == pytest.approx(mean, rel=0.006)


def test_the_strengths_are_the_plain_agents_and_the_line_is_where_it_commits(chapter):
    results, names = chapter
    figure, maze, softmax = results["grid-world-learned"], names["maze"], names["softmax"]
    *curves, commits = figure.axes[1].lines
    (agent, random), start = twin(softmax.learner, maze), maze.percept(maze.start)
    strengths = [np.ones(4)]
    for _ in range(100):
        play_trial(agent, maze, random)
        strengths.append(np.array(agent.h(start)))
    assert np.transpose([curve.get_ydata() for curve in curves]) == pytest.approx(
        np.array(strengths)
    )
    sure = np.exp(strengths).max(axis=1) / np.exp(strengths).sum(axis=1)
    trial = commits.get_xdata()[0]
    assert sure[trial - 1] < 0.9 <= sure[trial:].min()
    assert len(figure.axes[0].lines) == 4  # The basic agent does not commit.


@pytest.mark.parametrize("name", ["one_agent_explorer", "route_explorer"])
def test_the_sliders_follow_the_chapters_maze(monkeypatch, name):
    given, maze = [], ps.GridWorld(["S.G"])
    monkeypatch.setattr(explorers, name, given.append)
    exec(cell_with_text("grid_world", name).source, {"maze": maze})
    assert given == [maze]


@pytest.mark.parametrize(
    ("explorer", "length", "reason"),
    [
        ("one_agent_explorer", 120, "too hard to follow one agent"),
        ("one_agent_explorer", 400, "too hard to run live"),
        ("route_explorer", 400, "too hard to run live"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why_and_the_run_goes_on(
    capsys, explorer, length, reason
):
    maze = ps.GridWorld(["S" + "." * length + "G"])
    exec(cell_with_text("grid_world", explorer).source, {"maze": maze})
    assert f"There is no figure, because this maze is {reason}" in capsys.readouterr().out


def test_so_does_the_manuals_maze(capsys):
    source = cell_with_id("own_experiments", "grid-world-own-maze").source
    exec(re.sub(r'(?s)""".*"""', f'"S{"." * 400}G"', source), {})
    assert "There is no figure, because this maze is too hard" in capsys.readouterr().out


def test_wiped_glow_at_eta_0_matches_a_tiny_eta_only_in_the_median():
    _, zero, tiny, carried = saved_rows("grid_world", "small-eta")
    assert zero[2] == tiny[2] == carried[2] == "18"
    assert int(zero[3]) > int(tiny[3]) > int(carried[3]) == 0


def test_eta_1_agrees_with_a_separate_simulator():
    """That gives 680 ± 6 for softmax, and 688 ± 6 for the basic policy."""
    rows = [check.ours for check in saved_checks("grid_world") if check.claim == 38]
    for ours, expected in zip(rows, [680, 688], strict=True):
        mean, error = map(float, ours.split(" against ")[1].split(" ± "))
        assert mean == pytest.approx(expected, abs=3 * np.hypot(error, 6))


def test_solution_damping_in_the_maze():
    sweep = ps.sweep(ps.PS(eta=0.12), ps.GridWorld(), {"gamma": [0, 1e-4, 1e-3, 1e-2]}, 100, 100)
    none, tiny, small, large = sweep.mean[:, -1]
    assert abs(tiny - none) < 0.5 and 2 < small - none < 10
    assert large > 0.7 * ps.GridWorld().hitting_time()[0]
