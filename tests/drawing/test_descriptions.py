"""The words that stand for a picture, in nbval and as its alt text."""

import sys
from datetime import datetime, timedelta, timezone

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import run_python
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.ticker import Formatter

from pslib.drawing.describe import describe, write_number

X, Y = np.arange(1, 7), np.array([800, 400, 200, 100, 50, 25.0])
DAYS = np.arange("2024-03-01", "2024-03-11", dtype="datetime64[D]")
NINE_IN_TOKYO = datetime(2024, 3, 1, 9, tzinfo=timezone(timedelta(hours=9)))
NAMES = ["PS", "Q", "SARSA"]


def described(draw, *data):
    figure, ax = plt.subplots()
    draw(ax, *data)
    return describe(figure.axes)


def test_a_case_worked_on_paper():
    def draw(ax):
        ax.errorbar(X, Y, label="basic")
        ax.bar([1, 2], [3, -4])
        ax.figure.colorbar(ax.imshow([[1, 2], [3, 4]]))
        ax.set(title="Two\nlines", xlabel="trial", ylabel="steps")

    assert described(draw) == (
        "Two lines. Plot of steps against trial. Map with the means 1, 2, 3, 4 in its quarters. "
        "Bars: 3 at 1, -4 at 2. basic: 800 at 1, 100 at 4, 25 at 6; mean 262."
    )


@pytest.mark.parametrize(
    "draw",
    [
        *(
            lambda ax, y, kind=kind: getattr(ax, kind)(X, y)
            for kind in ("plot", "scatter", "bar", "barh", "fill_between", "errorbar", "stem")
        ),
        lambda ax, y: ax.plot(X, [1, y[1], 1, 1, 1, np.nan]),
        lambda ax, y: ax.plot(list("abcdef"), y),
        lambda ax, y: ax.plot(DAYS[:6], y),
        lambda ax, y: ax.plot(y, list("abcdef")),
        lambda ax, y: ax.plot([0, y[0], 0, -y[0], 0]),
        lambda ax, y: ax.plot(1e6 + y),
        lambda ax, y: ax.plot(1e-20 * y),
        lambda ax, y: (ax.plot(y), ax.set_yticks([0, 1000], ["few", "many"])),
        lambda ax, y: ax.twinx().plot(y),
        lambda ax, y: ax.inset_axes((0.5, 0.5, 0.4, 0.4)).plot(y),
        lambda ax, y: ax.figure.add_subplot(projection="polar").plot(X, y),
        lambda ax, y: ax.contour(y.reshape(2, 3)),
        lambda ax, y: ax.axvline(y[0]),
        lambda ax, y: ax.axhline(y[0]),
        lambda ax, y: ax.stairs(y),
        lambda ax, y: ax.hist(y),
        lambda ax, y: ax.imshow([y]),
        lambda ax, y: ax.pcolormesh(y.reshape(2, 3)),
        lambda ax, y: (ax.plot(np.ones((3, 40))), ax.plot(y)),
    ],
)
def test_five_percent_shows_and_a_last_bit_does_not(draw):
    assert described(draw, Y) != described(draw, 1.05 * Y)
    assert described(draw, Y) == described(draw, np.nextafter(Y, 0))


@given(st.lists(st.integers(-20_000, 20_000), min_size=1), st.integers(-4, 4))
def test_not_even_at_a_tie_or_at_zero(digits, exponent):
    values = np.array(digits) * 10.0**exponent
    noise = 1e-14 * max(np.abs(values).max(), 1e-3)
    for value in values:
        texts = {write_number(value + shift, [*values, 1e-3]) for shift in (-noise, 0, noise)}
        assert len(texts) == 1


@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_a_written_number_is_right_to_three_digits(value):
    assert float(write_number(value).replace(",", "")) == pytest.approx(value, rel=0.0051, abs=0)


class Months(Formatter):
    """Another package's formatter, for which a coordinate is a code."""

    def __call__(self, value, position=None):
        return f"month {value - 648}"


FIGURES = {
    "ax.axvline(250); ax.plot(3, 4, 'o')": "Marks: 4 at 3. Vertical line at 250.",
    "ax.axhline(2); ax.axhline(3, 0.2, 0.4)": "Horizontal lines at 2, 3.",
    "ax.axvspan(2, 3); ax.axhspan(2, 3); ax.axline((5, 5), slope=2)": "",
    "ax.plot([0, 1], [0, 1], transform=ax.transAxes)": "",
    "ax.scatter([5], [0.9], transform=ax.get_xaxis_transform())": "",
    "ax.plot([5, 5], [0, 0], '|', transform=ax.get_xaxis_transform())": "",
    "ax.fill_between(X, 0, 1, transform=ax.get_xaxis_transform())": "",
    "ax.hexbin(X, Y); ax.quiver(X, Y, X, X)": "",
    "ax.plot(X, Y, visible=False); ax.bar([1], [2])[0].remove()": "",
    "ax.plot([]); ax.scatter([], []); ax.bar([], []); ax.plot([np.nan, np.inf])": "",
    "ax.scatter(X, np.ma.masked_greater(Y, 100))": "Dots: 100 at 4, 50 at 5, 25 at 6.",
    "ax.plot([2021, 2022], [1000.1, 1000.2])": "Marks: 1,000.1 at 2,021, 1,000.2 at 2,022.",
    "ax.plot([1, 2], [1.6e-19, 3.2e-19])": "Marks: 1.6e-19 at 1, 3.2e-19 at 2.",
    "ax.plot([1e-16, 2], [3, 4]); ax.set_xscale('symlog')": "Marks: 3 at 0, 4 at 2.",
    "ax.plot([1e-16, 2], [3, 4]); ax.set_xscale('log')": "Marks: 3 at 1e-16, 4 at 2.",
    "ax.plot(DAYS, range(10))": (
        "Curve 1: 0 at 2024-03-01, 5 at 2024-03-06, 9 at 2024-03-10; mean 4.5."
    ),
    "ax.plot([NINE_IN_TOKYO], [1])": "Marks: 1 at 2024-03-01 09:00:00.",
    "ax.barh(['a'], [3], left=DAYS[:1])": "",
    "ax.plot([650, 651], [7, 8]); ax.xaxis.set_major_formatter(Months())": "Marks: 7, 8.",
    "ax.bar(NAMES, [3, 4, 5])": "Bars: 3 at PS, 4 at Q, 5 at SARSA.",
    "ax.barh(NAMES, [3, 4, 5], left=10)": "Bars: 3 at PS, 4 at Q, 5 at SARSA.",
    "ax.bar([0, 2, 4], [3, 4, 5], tick_label=NAMES)": "Bars: 3 at PS, 4 at Q, 5 at SARSA.",
    "ax.bar([-0.2, 0.8], [3, 4]); ax.set_xticks([0, 1, 2], NAMES)": "Bars: 3 near PS, 4 near Q.",
    "ax.errorbar([1, 2, 3], [4, 4, 4], 1, capsize=3, label='e')": (
        "e: 4 at 1, 4 at 2, 4 at 3. "
        "Bands and strokes: x from 1 to 3, corners' mean 2; y from 3 to 5, corners' mean 4."
    ),
    "ax.imshow([[10, np.nan, 10, 10], [10, 10, np.nan, np.nan]])": (
        "Map with the means 10, 10, 10, none in its quarters."
    ),
    "ax.pcolormesh(np.ma.masked_equal([[10, 99, 10]], 99))": "Map with the mean 10.",
    "ax.imshow(np.zeros((4, 5, 3)))": "Colour image of 4 rows and 5 columns.",
    "plt.colorbar(ax.contourf([[1, 2], [3, 7]]), cax=ax.inset_axes((1, 0, 0.1, 1)))": (
        "Contours of values from 1 to 7."
    ),
    "ax.inset_axes((0, 0, 0.5, 0.5)).plot(3, 4); ax.secondary_xaxis('top')": (
        "Inset: Plot of y against x. Marks: 4 at 3."
    ),
    "ax.text(0, 0, 'costs $5'); ax.text(0, 0, '$x$')": "Labels: costs $5; x.",
}


# An older Matplotlib calls pyparsing by names that it has since deprecated.
@pytest.mark.filterwarnings("error", "ignore:.* deprecated.* use :DeprecationWarning")
@pytest.mark.parametrize("code", FIGURES)
def test_it_says_what_is_sure_and_leaves_the_picture_alone(code):
    def drawn():
        figure, ax = plt.subplots(figsize=(2, 2), dpi=40)
        exec(code, globals() | {"ax": ax})
        return figure

    figure, untouched = drawn(), drawn()
    assert describe(figure.axes) == f"Plot of y against x. {FIGURES[code]}".strip()
    figure.canvas.draw(), untouched.canvas.draw()
    assert np.array_equal(figure.canvas.buffer_rgba(), untouched.canvas.buffer_rgba())


@pytest.mark.parametrize(
    ("projection", "text"),
    [
        ("3d", "3D plot."),
        ("mollweide", "Plot in the mollweide projection."),
        ("polar", "Polar plot. Bars: 1 at 0°. Dots: 0.5 at 90°."),
    ],
)
def test_other_projections(projection, text):
    ax = plt.figure().add_subplot(projection=projection)
    ax.bar([0], [1])
    ax.scatter(np.pi / 2, 0.5)
    assert describe([ax]) == text


def test_a_twin_has_the_shared_label_and_only_a_log_scale_is_called_so():
    ax = plt.subplot(xlabel="trial", ylabel="steps", yscale="log")
    ax.twinx().set(ylabel="share", yscale="logit")
    assert describe(ax.figure.axes) == (
        "Plot of steps (logarithmic) against trial. Plot of share against trial."
    )


def test_a_failing_part_costs_only_its_own_sentences():
    figure, (broken, sound) = plt.subplots(2)
    broken.plot(1, 2), sound.plot(3, 4)
    broken.set_xticks([1])
    broken.xaxis.set_major_formatter(lambda *_: 1 / 0)
    assert describe(figure.axes) == "Plot of y against x. Plot of y against x. Marks: 4 at 3."


@pytest.mark.parametrize("kind", ["pcolormesh", "pcolor", "imshow", "contourf", "plot", "scatter"])
def test_no_python_runs_for_each_cell_or_point(kind):
    def calls(side):
        figure, ax = plt.subplots()
        cells = np.arange(side * side, dtype=float).reshape(side, side)
        getattr(ax, kind)(*[cells.ravel()] * 2 if kind in ("plot", "scatter") else [cells])
        events = []
        sys.setprofile(lambda *_: events.append(None))
        try:
            describe(figure.axes)
        finally:
            sys.setprofile(None)
        return len(events)

    assert calls(100) < 2 * calls(10)


@pytest.mark.slow
def test_a_readers_own_figure_gets_its_words():
    code = """
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
cell = new_code_cell("import pslib, matplotlib.pyplot as plt; _ = plt.plot([3, 1, 2])")
NotebookClient(new_notebook(cells=[cell])).execute()
print(sorted(cell.outputs[0].data), cell.outputs[0].data["text/plain"])
"""
    assert run_python(code) == (
        "['image/png', 'text/plain'] Plot of y against x. Curve 1: 3 at 0, 1 at 1, 2 at 2."
    )
