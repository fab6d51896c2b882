"""Our figures under other people's Matplotlib settings."""

import io

import IPython.display
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

import pslib as ps
from pslib import explorers
from pslib.explorers.views import still
from pslib.plots.common import figure, label, mark_paper, panels

SETTINGS = {
    "autolayout": {"figure.autolayout": True},
    "cropped": {"savefig.bbox": "tight", "savefig.transparent": True},
    "large labels": {"axes.labelsize": 30, "xtick.labelsize": 20, "legend.fontsize": 20},
    "latex": {"text.usetex": True},
    "dark": "dark_background",
    "grid": "ggplot",
}


def pixels(figure):
    figure.savefig(png := io.BytesIO(), format="png")
    return png.getvalue()


@figure
def chapters_figure():
    for ax in panels():
        ax.plot([1, 2, 3], label="curve")
        ax.set(title="A title", xlabel="trial", ylabel="steps")
        ax.legend()
        label(ax, "a label", (1, 2))
        mark_paper(ax, 0, 1)


def pictures_in_a_notebook():
    shown = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(IPython.display, "display", lambda data, **_: shown.append(data))
        chapters_figure()._ipython_display_()
    explorer = explorers.model_explorer()
    return [*shown, still(explorer.scene.panels, explorer.frame())]


@pytest.fixture(scope="module")
def usual_pictures():
    return pictures_in_a_notebook()


@pytest.mark.parametrize("settings", SETTINGS.values(), ids=SETTINGS)
def test_the_books_figures_are_the_same_under_any_settings(usual_pictures, settings):
    with plt.style.context(settings):
        before = plt.rcParams.copy()
        assert pictures_in_a_notebook() == usual_pictures
        assert plt.rcParams == before


def test_a_saved_figure_keeps_its_labels_in_a_dark_theme():
    with plt.style.context("dark_background"):
        assert_legible(chapters_figure())


@pytest.fixture(scope="module")
def plots():
    maze, learner = ps.GridWorld(), ps.PS(eta=0.12)
    run = ps.simulate(learner, maze, agents=4, trials=5)
    sweep = ps.sweep(learner, maze, {"eta": [0.1, 0.2], "alpha": [1, 2, 3, 4, 5, 6, 7]}, 2, 2)
    driver = ps.simulate(learner, ps.MountainCar("random"), agents=1, trials=2).policy()
    return {
        "run": lambda: run.plot(run.plot(label="first"), label="second"),
        "own axes": lambda: run.plot(plt.subplots()[1], label="mine"),
        "sweep": sweep.plot,
        "maze": run.policy().plot,
        "car": driver.plot,
    }


def assert_legible(figure):
    def contrast(colour):
        return abs(np.mean(to_rgb(colour)) - np.mean(to_rgb(figure.get_facecolor())))

    figure.draw_without_rendering()
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert len(texts) > 5 and min(contrast(text.get_color()) for text in texts) > 0.3
    for legend in filter(None, (ax.get_legend() for ax in figure.axes)):
        assert all(contrast(line.get_color()) > 0.25 for line in legend.get_lines())


@pytest.mark.parametrize("name", ["run", "own axes", "sweep", "maze", "car"])
def test_plots_are_legible_in_a_dark_theme(plots, name):
    with plt.style.context("dark_background"):
        assert_legible(plots[name]().figure)


@pytest.mark.parametrize("name", ["sweep", "maze"])
def test_plots_keep_their_layout(plots, name):
    usual = pixels(plots[name]().figure)
    with plt.rc_context({"figure.autolayout": True, "image.origin": "lower"}):
        assert pixels(plots[name]().figure) == usual
