"""The core chapters with a reader's edits: figures fit, and solutions are true."""

import ast
import io
import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv, to_rgb
from matplotlib.figure import Figure

import pslib as ps
from pslib.drawing.maze import draw_arrows
from pslib.drawing.style import LEARNER_COLOURS, RED
from pslib.learners.ps_agent import twin
from pslib.model.trials import play_trial
from pslib.plots import grid_world

BOOK = Path(__file__).parents[1] / "book"
CORRIDOR = ps.GridWorld(["S....", "####.", "G...."])  # 10 steps, 10 percepts


def run_cell(chapter, marker, edits=(), **names):
    """Runs the imports and the drawing code, then the edited cell that holds `marker`.

    Returns its result and names.
    """
    cells = json.loads((BOOK / f"{chapter}.ipynb").read_text(encoding="utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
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


def legend(ax):
    return ax.get_legend_handles_labels()[1]


def assert_fits(figure):
    """Nothing, be it a title, a label or a legend, leaves its panel."""
    figure.savefig(io.BytesIO(), format="raw")
    for panel in figure.subfigs:
        for artist in *panel.axes, *panel.legends:
            box = artist.get_tightbbox()
            assert (box.min >= panel.bbox.min - 1).all() and (box.max <= panel.bbox.max + 1).all()


def test_figure_4_marks_the_papers_choices_only_in_the_papers_experiment():
    figure, _ = grid_cell("figure_4(by_eta)")
    assert legend(figure.axes[1]) == ["basic, η = 0.07 (paper)", "softmax, η = 0.12 (paper)"]

    figure, names = grid_cell("figure_4(by_eta)", {"trials=100": "trials=7"}, maze=CORRIDOR)
    best = np.take(names["etas"], names["by_eta"].mean[..., -1].argmin(axis=0))
    a, b = figure.axes
    assert legend(b) == [f"basic, η = {best[0]} (best)", f"softmax, η = {best[1]} (best)"]
    assert a.get_ylabel() == "mean steps in trial 7"
    assert [text.get_text() for text in a.texts] == ["shortest path, 10"]
    assert_fits(figure)


def test_of_runs_that_end_alike_figure_4_rings_the_quickest():
    sweep = ps.sweep(ps.PS(), ps.GridWorld(["S.G"]), {"alpha": [1, 20]}, 8, 300)
    assert sweep.mean[:, -1].tolist() == [2, 2] and sweep.mean[1].sum() < sweep.mean[0].sum()
    assert legend(grid_world.figure_4(sweep).axes[1]) == ["α′ = 20 (best)"]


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
    assert legend(ax) == ["η = 0.03", "η = 0.12"] and "best 2 of 3" in ax.get_title("left")
    assert ax.get_ylim()[1] < 25


def test_a_panel_for_each_run_names_its_setting_and_its_caps():
    learner = ps.PS(eta=0.5, gamma=0.001, alpha=2.5, reset_glow=True)
    with pytest.warns(ps.SimulationWarning):
        runs = [ps.simulate(one, CORRIDOR, 10, 5, max_steps=100) for one in (learner, ps.PS(eta=1))]
    spread, arrows = grid_world.figure_5(*runs), grid_world.policies(*runs, agent=3)
    assert "η = 0.5, γ = 0.001, α′ = 2.5" in spread.axes[0].get_title("left")
    assert legend(spread.axes[0])[0] == f"mean ({100 * runs[0].truncated.mean():g}% capped)"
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
    assert [row[-1] for row in grid_cell("extremes(")[0].rows] == ["842", "570"]
    assert {row[-1] for row in grid_cell("extremes(", maze=CORRIDOR)[0].rows} == {"–"}


def test_the_map_shows_each_mean_where_its_setting_is():
    figure, names = grid_cell("draw_map(both", {"scaled(2000)": "8"}, maze=CORRIDOR)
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


def test_wiped_glow_at_eta_0_matches_a_tiny_eta_only_in_the_median():
    table, _ = grid_cell('"softmax, η = 0, wiped"', agents=10_000)
    _, zero, tiny, carried = table.rows
    assert zero[2] == tiny[2] == carried[2] == "18"
    assert int(zero[3]) > int(tiny[3]) > int(carried[3]) == 0


def test_the_picture_of_the_caps_shows_a_run_at_each_cap():
    """It reuses a run that never met its cap, which must be the same as running it again."""
    edits = {"scaled(count)": "8"}
    figure, names = run_cell("mountain_car", "draw_caps(by_cap", edits, car=ps.MountainCar())
    means, medians = figure.axes
    for i, runs in enumerate(names["by_cap"].values()):
        with warnings.catch_warnings(action="ignore"):
            again = [
                ps.simulate(run.learner, run.task, 8, 100, max_steps=cap).steps[:, -1]
                for cap, run in runs.items()
            ]
        assert means.containers[i].lines[0].get_ydata().tolist() == pytest.approx(
            np.mean(again, axis=1)
        )
        assert medians.lines[i].get_ydata() == pytest.approx(np.median(again, axis=1))
    assert_fits(figure)


def test_one_step_is_singular():
    title = grid_world.figure_2(ps.GridWorld(["SG"])).axes[0].get_title("left")
    assert title.endswith("in 1 step")


def test_variants_of_a_learner_share_its_hue_and_panels_have_their_own_letters():
    figure, _ = grid_cell("figure_6(")
    assert [ax.get_title("left")[:3] for ax in figure.axes] == ["(a)", "(b)", "(c)"]
    blue = rgb_to_hsv(to_rgb(LEARNER_COLOURS["PS"]))[0]
    for ax in figure.axes:
        curves = ax.get_legend_handles_labels()[0]
        assert len({to_rgb(curve.get_color()) for curve in curves}) == 3
        hues = [rgb_to_hsv(to_rgb(curve.get_color()))[0] for curve in curves]
        assert hues == pytest.approx([blue] * 3, abs=0.01)
    runs = [ps.simulate(one, CORRIDOR, 2, 2) for one in (ps.QLearning(), ps.PS(policy="basic"))]
    colours = [ax.lines[0].get_color() for ax in grid_world.figure_5(*runs).axes]
    assert colours == [LEARNER_COLOURS["QLearning"], RED]


def test_the_wrong_kind_of_result_is_named():
    sweep = ps.sweep(ps.PS(), CORRIDOR, {"alpha": [1]}, 2, 2)
    with pytest.raises(TypeError, match="sweep, not a Run"):
        grid_world.figure_4(sweep.runs[0])
    with pytest.raises(TypeError, match="simulate, not a Sweep"):
        grid_world.figure_5(sweep)


def test_solution_ten_trials():
    _, names = grid_cell("figure_4(by_eta)", {"trials=100": "trials=10"}, agents=200)
    assert names["by_eta"].best().learner.eta <= 0.03


def test_solution_damping_in_the_maze():
    sweep = ps.sweep(ps.PS(eta=0.12), ps.GridWorld(), {"gamma": [0, 1e-4, 1e-3, 1e-2]}, 100, 100)
    none, tiny, small, large = sweep.mean[:, -1]
    assert abs(tiny - none) < 0.5 and 2 < small - none < 10
    assert large > 0.7 * ps.GridWorld().hitting_time()[0]


@pytest.mark.filterwarnings("ignore::pslib.SimulationWarning")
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


def test_solution_an_earlier_swap():
    after = {}
    for swap in 100, 20:
        figure, names = run_cell("model", "damping(", {"100, 300, 100": f"20, 300, {swap}"})
        after[swap] = {gamma: chance[swap:] for gamma, chance in names["chances"].items()}
        assert figure.axes[0].lines[-1].get_xdata()[0] == swap + 0.5
    gain = {gamma: after[20][gamma][199] - after[100][gamma][199] for gamma in after[20]}
    assert max(gain, key=gain.get) == 0 and after[20][0][-1] > 0.5
    late, early = (np.argmax(after[swap][0.1] > 0.5) for swap in after)
    assert abs(late - early) < 10
