"""The core chapters with a reader's edits: figures fit, and solutions are true."""

import ast
import io
import re
import warnings
from itertools import combinations

import numpy as np
import pytest
from chapter_cells import cell_with_id, cells_of
from helpers import allow_caps, legend_labels
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import pslib as ps
from pslib.drawing.policies import draw_arrows
from pslib.drawing.style import LEARNER_COLOURS, RED
from pslib.learners.ps_agent import twin
from pslib.model.trials import play_trial
from pslib.plots import grid_world

CORRIDOR = ps.GridWorld(["S....", "####.", "G...."])  # 10 steps, 10 percepts


def run_cell(chapter, marker, edits=(), **names):
    """Runs the imports and the drawing code, then the edited cell that holds `marker`.

    Returns its result and names.
    """
    sources = [cell.source for cell in cells_of(chapter, "code")]
    (source,) = (source for source in sources if marker in source)
    for old, new in dict(edits).items():
        assert old in source
        source = source.replace(old, new)
    drawing = [code for code in sources if code.startswith("@figure") and code != source]
    *body, last = ast.parse("\n".join([sources[0], *drawing, source])).body
    shown = isinstance(last, ast.Expr)
    with np.printoptions(), warnings.catch_warnings():
        exec(ast.unparse(ast.Module(body if shown else [*body, last], [])), names)
    return eval(ast.unparse(last), names) if shown else None, names


def grid_cell(marker, edits=(), **names):
    return run_cell("grid_world", marker, edits, **{"maze": ps.GridWorld(), "agents": 32} | names)


def assert_fits(figure):
    """Nothing, be it a title, a label or a legend, leaves its panel."""
    figure.savefig(io.BytesIO(), format="raw")
    for panel in figure.subfigs or [figure]:
        for artist in *panel.axes, *panel.legends:
            box = artist.get_tightbbox()
            assert (box.min >= panel.bbox.min - 1).all() and (box.max <= panel.bbox.max + 1).all()


def test_figure_4_marks_the_papers_choices_only_in_the_papers_experiment():
    figure, _ = grid_cell("figure_4(by_eta)")
    a, b = figure.axes
    assert legend_labels(b) == ["basic, η = 0.07", "softmax, η = 0.12", "stated in the paper"]
    assert a.lines[-2].get_xydata().tolist() == [[0.07, 45], [0.12, 15.4]]
    assert b.lines[-2].get_xydata().tolist() == [[1, 870], [100, 15.4], [100, 45]]
    assert_fits(figure)

    figure, names = grid_cell("figure_4(by_eta)", {"trials=100": "trials=7"}, maze=CORRIDOR)
    best = np.take(names["etas"], names["by_eta"].mean[..., -1].argmin(axis=0))
    a, b = figure.axes
    assert legend_labels(b) == [f"basic, η = {best[0]} (best)", f"softmax, η = {best[1]} (best)"]
    assert a.get_ylabel() == "mean steps in trial 7"
    assert [text.get_text() for text in a.texts] == ["shortest path, 10"]
    assert_fits(figure)


@pytest.mark.parametrize(
    "change",
    [
        {"learner": ps.PS(gamma=1e-4)},
        {"learner": ps.PS(reset_glow=True)},
        {"task": CORRIDOR},
        {"trials": 99},
        {"max_steps": 10**5},
        {"over": {"eta": [0.11]}},
    ],
)
def test_any_other_experiment_gets_no_value_of_the_papers(change):
    papers = {"learner": ps.PS(), "task": ps.GridWorld(), "over": {"eta": [0.12]}, "trials": 100}
    for ax in grid_world.figure_4(ps.sweep(**papers | change, agents=2)).axes:
        assert "stated in the paper" not in legend_labels(ax) and len(ax.texts) == 1


def test_the_points_of_a_curve_may_have_different_numbers_of_agents():
    runs = [ps.simulate(ps.PS(eta=eta), CORRIDOR, n, 3) for eta, n in [(0.1, 2), (0.2, 5)]]
    ax = grid_world.figure_4(ps.Sweep({"eta": (0.1, 0.2)}, tuple(runs))).axes[0]
    assert ax.lines[0].get_ydata().tolist() == [run.mean[-1] for run in runs]


def test_of_runs_that_end_alike_figure_4_rings_the_quickest():
    sweep = ps.sweep(ps.PS(), ps.GridWorld(["S.G"]), {"alpha": [1, 20]}, 8, 300)
    assert sweep.mean[:, -1].tolist() == [2, 2] and sweep.mean[1].sum() < sweep.mean[0].sum()
    assert legend_labels(grid_world.figure_4(sweep).axes[1]) == ["α′ = 20 (best)"]


@pytest.mark.parametrize(
    "over", [{"eta": [0.1]}, {"eta": [1, 0, 0.001]}, {"alpha": [1, 2, 3, 4, 5], "eta": [0.1, 0.2]}]
)
@pytest.mark.parametrize(("agents", "trials"), [(1, 1), (8, 30)])
def test_any_sweep_is_drawn_whole(over, agents, trials):
    sweep = ps.sweep(ps.PS(), CORRIDOR, over, agents, trials)
    four, six = grid_world.figure_4(sweep), grid_world.figure_6(sweep)
    ends = sweep.mean[..., -1]
    for ax in four.axes[0], six.axes[0]:
        low, high = ax.get_ylim()
        assert low < ends.min() and ends.max() < high
    low, high = six.axes[2].get_ylim()
    magnified = [line.get_ydata()[-1] for line in six.axes[2].lines]
    assert low < min(magnified) == ends.min() and max(magnified) < high
    assert magnified == ends[ends <= 3 * ends.min()].tolist()
    assert_fits(four)
    assert_fits(six)


def test_one_poor_learner_does_not_flatten_the_magnified_ends():
    sweep = ps.sweep(ps.PS(), ps.GridWorld(), {"eta": [0.03, 0.12, 1]}, 50, 100)
    ax = grid_world.figure_6(sweep).axes[2]
    assert legend_labels(ax) == ["η = 0.03", "η = 0.12"] and "best 2 of 3" in ax.get_title("left")
    assert ax.get_ylim()[1] < 25


def test_a_panel_for_each_run_names_its_setting_and_its_caps():
    learner = ps.PS(eta=0.5, gamma=0.001, alpha=2.5, reset_glow=True)
    with pytest.warns(ps.SimulationWarning, match="reached max_steps=100"):
        runs = [ps.simulate(one, CORRIDOR, 10, 5, max_steps=100) for one in (learner, ps.PS(eta=1))]
    spread, arrows = grid_world.figure_5(*runs), grid_world.policies(*runs, agent=3)
    assert "η = 0.5, γ = 0.001, α′ = 2.5" in spread.axes[0].get_title("left")
    assert legend_labels(spread.axes[0])[0] == f"mean ({100 * runs[0].truncated.mean():g}% capped)"
    assert spread.axes[0].get_yscale() == "log"
    assert_fits(spread)
    assert_fits(arrows)


def test_a_mild_preference_has_a_long_arrow_and_a_sure_one_is_bolder():
    ax = Figure().subplots()
    draw_arrows(ax, [0, 1], [0, 0], [[0.2, 0.4, 0.2, 0.2], [0, 1, 0, 0]])
    (arrows,) = ax.collections
    lengths = [np.hypot(*(tip - tail)) for tail, tip, *_ in arrows.get_segments()]
    assert lengths == pytest.approx([0.23, 0.46, 0.23, 0.23, 0.46])
    unlikely, mild, _, _, sure = arrows.get_colors()[:, 3]
    assert unlikely < mild < sure


def test_the_diagrams_follow_the_maze():
    assert "in 10 steps" in grid_world.figure_2(CORRIDOR).axes[0].get_title("left")
    texts = {text.get_text() for text in grid_world.figure_3(CORRIDOR).axes[0].texts}
    assert {"0, 0", "2, 4", "10 percept clips: row, column"} <= texts


def test_tables_quote_the_paper_only_where_it_applies():
    assert [row[-1] for row in grid_cell("extremes(")[0].rows] == ["842", "570", "–", "–"]
    assert {row[-1] for row in grid_cell("extremes(", maze=CORRIDOR)[0].rows} == {"–"}


def test_the_map_shows_each_mean_where_its_setting_is():
    figure, names = grid_cell("draw_map(both", maze=CORRIDOR, agents=100)
    assert names["both"].runs[0].agents == 20  # The map shrinks with the chapter's `agents`.
    for ax, trial in zip(figure.axes, [2, 100], strict=True):
        etas, alphas = (
            [float(tick.get_text()) for tick in axis.get_ticklabels()]
            for axis in (ax.xaxis, ax.yaxis)
        )
        assert len(ax.texts) == len(names["both"].runs)
        for text in ax.texts:
            column, row = text.get_position()
            mean = names["both"].at(eta=etas[column], alpha=alphas[row]).mean[trial - 1]
            assert float(text.get_text()) == pytest.approx(mean, rel=0.006)
    assert_fits(figure)


@pytest.mark.parametrize("maze", [ps.GridWorld(), CORRIDOR])
def test_the_strengths_are_the_plain_agents_and_the_line_is_where_it_commits(maze):
    softmax = ps.simulate(ps.PS(eta=0.12), maze, 1, 100)
    figure, _ = grid_cell("draw_strengths(histories, cell=", maze=maze, softmax=softmax)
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
    assert_fits(figure)


@pytest.mark.parametrize("rows", [["SG"], ["S.G"], CORRIDOR.rows, ps.GridWorld().rows])
def test_the_label_of_a_sure_agent_stays_within_the_axes(rows):
    maze = ps.GridWorld(rows)
    softmax = ps.simulate(ps.PS(eta=0.12), maze, 1, 100)
    figure, _ = grid_cell("draw_strengths(histories, cell=", maze=maze, softmax=softmax, agents=1)
    assert_fits(figure)
    ax = figure.axes[1]
    (text,) = ax.texts
    box = text.get_window_extent()
    assert ax.bbox.x0 < box.x0 and box.x1 < ax.bbox.x1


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
    grid_cell(explorer, maze=ps.GridWorld(["S" + "." * length + "G"]))
    assert f"There is no figure, because this maze is {reason}" in capsys.readouterr().out


def test_so_does_the_manuals_maze(capsys):
    source = cell_with_id("own_experiments", "grid-world-own-maze").source
    exec(re.sub(r'(?s)""".*"""', f'"S{"." * 400}G"', source), {})
    assert "There is no figure, because this maze is too hard" in capsys.readouterr().out


def saved_rows(cell_id):
    """The rows of a table in the grid-world chapter, which nbval holds to its cell."""
    text = cell_with_id("grid_world", cell_id).outputs[0].data["text/plain"]
    return [re.split("  +", row) for row in text.splitlines()[1:]]


def test_wiped_glow_at_eta_0_matches_a_tiny_eta_only_in_the_median():
    _, zero, tiny, carried = saved_rows("small-eta")
    assert zero[2] == tiny[2] == carried[2] == "18"
    assert int(zero[3]) > int(tiny[3]) > int(carried[3]) == 0


def test_eta_1_is_worse_than_eta_0_only_for_softmax():
    basic_0, softmax_0, basic_1, softmax_1 = (
        float(row[2].split()[0]) for row in saved_rows("grid-world-18")
    )
    assert softmax_1 > 1.1 * softmax_0 and basic_1 < 0.9 * basic_0
    # A separate simulator gives 688 ± 6 and 680 ± 6.
    assert [basic_1, softmax_1] == pytest.approx([688, 680], abs=25)


def test_the_curves_of_figure_6_differ_in_colour_and_in_dashes():
    figure, _ = grid_cell("figure_6(")
    assert [ax.get_title("left")[:3] for ax in figure.axes] == ["(a)", "(b)", "(c)"]
    for ax in figure.axes:
        curves = ax.get_legend_handles_labels()[0]
        assert len({curve.get_linestyle() for curve in curves}) == 3
        colours = np.array([to_rgb(curve.get_color()) for curve in curves])
        assert all(np.linalg.norm(a - b) > 0.5 for a, b in combinations(colours, 2))


def test_figure_5_draws_each_learner_in_its_colour():
    runs = [ps.simulate(one, CORRIDOR, 2, 2) for one in (ps.QLearning(), ps.PS(policy="basic"))]
    colours = [ax.lines[0].get_color() for ax in grid_world.figure_5(*runs).axes]
    assert colours == [LEARNER_COLOURS["QLearning"], RED]


def test_one_step_is_singular():
    title = grid_world.figure_2(ps.GridWorld(["SG"])).axes[0].get_title("left")
    assert title.endswith("in 1 step")


def test_the_wrong_kind_of_result_is_named():
    sweep = ps.sweep(ps.PS(), CORRIDOR, {"alpha": [1]}, 2, 2)
    with pytest.raises(TypeError, match="sweep, not a Run"):
        grid_world.figure_4(sweep.runs[0])
    with pytest.raises(TypeError, match="simulate, not a Sweep"):
        grid_world.figure_5(sweep)


def test_solution_damping_in_the_maze():
    sweep = ps.sweep(ps.PS(eta=0.12), ps.GridWorld(), {"gamma": [0, 1e-4, 1e-3, 1e-2]}, 100, 100)
    none, tiny, small, large = sweep.mean[:, -1]
    assert abs(tiny - none) < 0.5 and 2 < small - none < 10
    assert large > 0.7 * ps.GridWorld().hitting_time()[0]


@allow_caps
def test_solution_damping_frees_trapped_cars():
    over = {"gamma": [0, 1e-5, 1e-4]}
    sweep = ps.sweep(ps.PS(eta=0.01), ps.MountainCar(), over, 2000, 100, max_steps=10_000)
    none, tiny, small = (run.steps[:, -1] for run in sweep.runs)
    assert none.max() == 10_000 > tiny.max()
    assert np.median(tiny) == pytest.approx(np.median(none), rel=0.03)
    assert tiny.mean() < none.mean() < small.mean()


def test_solution_an_earlier_reward():
    _, names = run_cell("model", "taken = {}", {'("B", 0), ("C", 1)': '("B", 1), ("C", 0)'})
    agent, taken = names["agent"], names["taken"].items()
    assert [agent.h(room)[action] for room, action in taken] == [1.5, 2, 1]
    assert [agent.glow(room)[action] for room, action in taken] == [0.25, 0.5, 1]
