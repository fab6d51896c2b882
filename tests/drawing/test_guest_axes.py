"""Our plots on the user's axes, and the user's labels on ours."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import allow_caps

import pslib as ps
from pslib.drawing.curves import literal

MAZE = ps.GridWorld()


@pytest.fixture(scope="module")
def run():
    return ps.simulate(ps.PS(eta=0.12), MAZE, 10, 30)


@pytest.fixture(scope="module")
def sweep():
    return ps.sweep(ps.PS(), MAZE, {"eta": [0.001, 0.1]}, 5, 3)


@pytest.fixture(params=["run", "sweep"])
def result(request):
    return request.getfixturevalue(request.param)


def entries(ax):
    ax.figure.draw_without_rendering()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_labels_scales_and_style_stay(result):
    style = {"lines.linewidth": 0.6, "lines.markersize": 9, "legend.fontsize": 6}
    with plt.rc_context(style | {"axes.prop_cycle": plt.cycler(color="kr", linestyle=[":", "-"])}):
        ax = plt.subplots()[1]
        ax.set(xlabel="Episode", ylabel="Length", xticks=[1, 7])
        assert result.plot(ax, label="PS") is ax
    line, legend = ax.lines[0], ax.get_legend()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Episode", "Length")
    assert (ax.get_xscale(), ax.get_yscale(), [*ax.get_xticks()]) == ("linear", "linear", [1, 7])
    assert (line.get_linewidth(), line.get_markersize(), line.get_linestyle()) == (0.6, 9, ":")
    assert legend.get_frame_on() and legend.get_texts()[0].get_fontsize() == 6


def test_a_maze_and_a_policy_keep_the_labels_too(run):
    driver = ps.simulate(ps.PS(), ps.MountainCar("random"), 1, 1).policy()
    for thing, ylabel in (MAZE, "row"), (run.policy(), "row"), (driver, "velocity v"):
        ax = plt.subplots(subplot_kw={"xlabel": "mine"})[1]
        thing.plot(ax)
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("mine", ylabel)


def test_a_legend_that_the_user_made_is_left_alone(result):
    ax = plt.subplots()[1]
    (line,), band = ax.plot([1, 2], marker="o", ms=2), ax.fill_between([0, 1], 1, 2)
    legend = ax.legend([(line, band)], ["mine"], markerscale=3)
    before = legend.findobj()
    result.plot(ax, label="a")
    result.plot(ax, label="b")
    assert ax.get_legend() is legend and legend.findobj() == before
    assert entries(ax) == ["mine"] and legend.legend_handles[0].get_markersize() == 6
    ax.legend()
    assert entries(ax) == ["a", "b"]


def test_our_own_legend_grows_on_the_users_axes(result):
    ax = result.plot(plt.subplots()[1], label="a")
    assert entries(result.plot(ax, label="b")) == ["a", "b"]


def test_the_bands_of_three_agents_use_students_t():
    sweep = ps.sweep(ps.PS(), MAZE, {"eta": [0.1]}, 3, 1)
    half = 4.3027 * sweep.runs[0].steps.std(ddof=1) / 3**0.5  # from a table of t
    for result in sweep, sweep.runs[0]:
        heights = result.plot().collections[0].get_paths()[0].vertices[:, 1]
        assert np.ptp(heights) == pytest.approx(2 * half, rel=1e-4)


def test_a_second_curve_on_our_axes_matches_the_first(run):
    ax = run.plot(label="a")
    ax.axhline(14, label="best")
    run.plot(ax, label="b")
    assert entries(ax) == ["a", "best", "b"] and not ax.get_legend().get_frame_on()
    assert ax.lines[0].get_linewidth() == ax.lines[2].get_linewidth() == 1.8
    assert ax.get_yscale() == "log"


def test_a_formula_is_drawn_and_anything_else_is_literal(result):
    ax = result.plot(label=r"$\eta = 0.1$")
    result.plot(ax, label="a$_$.csv")
    assert entries(ax) == [r"$\eta = 0.1$", r"a\$_\$.csv"]
    assert all(text.get_parse_math() for text in ax.get_legend().get_texts())
    ax.legend()  # The user's own legend can draw them too.
    assert len(entries(ax)) == 2


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ({}, r"\$5, 3%"),
        ({"text.usetex": True}, r"\$5, 3\%"),
        ({"text.parse_math": False}, "$5, 3%"),
    ],
)
def test_text_is_escaped_for_whatever_will_draw_it(settings, text):
    with plt.rc_context(settings):
        assert literal("$5, 3%") == text


@allow_caps
def test_a_sweep_takes_keywords_for_all_its_curves():
    over = {"eta": [0.1, 0.2], "policy": ["basic", "softmax"]}
    sweep = ps.sweep(ps.PS(), MAZE, over, 5, 4, max_steps=300)
    ax = sweep.plot(last=3, label="PS", c="k", ms=2, marker="s", capsize=2)
    sweep.plot(ax, last=3)
    basic, softmax = (bars[0] for bars in ax.containers[:2])
    assert {"PS, policy = basic", "policy = basic"} < {*entries(ax)}
    assert entries(ax).count("some trials\ntruncated") == 1
    assert (basic.get_color(), basic.get_markersize(), basic.get_marker()) == ("k", 2, "s")
    assert basic.get_linestyle() != softmax.get_linestyle()
    assert np.array(softmax.get_ydata(), float) == pytest.approx(sweep.mean[:, 1, 1:].mean(axis=1))
