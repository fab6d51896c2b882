"""What the figures share.

A drawing function is decorated with `@figure`, and gets its axes from `one_panel()` or `panels(n)`.
A notebook receives each panel as a picture of its own, which the book sets side by side on a
desktop and one below the other on a phone. So each panel needs its own title and labels.
"""

import inspect
import io
import textwrap
from collections.abc import Callable, Iterable
from functools import wraps
from math import ceil
from typing import Any, ParamSpec

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from pslib.drawing.describe import describe
from pslib.drawing.style import BLUE, GREY, INK, RED, WIDTH, styled

P = ParamSpec("P")
Point = Iterable[float]  # x and y, as a tuple or an array
PANEL_WIDTH = 3.9  # inches; a title of 40 characters fits
SCREEN_DPI = 110  # A panel is saved at twice this, so that it is sharp on dense screens.

# As in the paper: the basic policy solid and red, softmax dashed and blue.
POLICY_LINES: dict[str, dict[str, Any]] = {
    "basic": {"color": RED, "ls": "-"},
    "softmax": {"color": BLUE, "ls": "--"},
}


class Panels(Figure):
    """An ordinary figure, except that a notebook gets one sharp picture for each subfigure."""

    @styled()
    def _ipython_display_(self) -> None:
        """IPython calls this to show the figure. It is drawn once, and then cut into panels."""
        from IPython.display import display
        from PIL import Image

        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=2 * SCREEN_DPI)
        whole = Image.open(buffer).convert("RGB")
        for part in self.subfigs:
            left, bottom, right, top = np.ravel(part.bbox_relative.get_points() * whole.size)
            # Matplotlib measures from the bottom, and Pillow from the top.
            panel = whole.crop((left, whole.height - top, right, whole.height - bottom))
            png = io.BytesIO()
            panel.save(png, "png")
            data = {"image/png": png.getvalue(), "text/plain": describe(part.axes)}
            display(data, metadata={"image/png": {"width": panel.width // 2}}, raw=True)


def figure(draw: Callable[P, object]) -> Callable[P, Figure]:
    """Make a drawing function use our style, and return the figure that it drew.

    The figure is closed in pyplot, since a notebook would otherwise show it twice.
    """

    @wraps(draw)
    def finished(*args: P.args, **kwargs: P.kwargs) -> Figure:
        before = set(plt.get_fignums())
        try:
            with styled():
                draw(*args, **kwargs)
            return plt.gcf()
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)

    return finished


def panels(count: int = 2, height: float = 3.1, width: float = PANEL_WIDTH) -> list[Axes]:
    """A new figure of `count` panels, two in a row, each of this size in inches. Give their axes.

    Each `ax.figure` is that panel alone, so a colour bar or a legend added to it stays inside.
    """
    columns = min(count, 2)
    rows = ceil(count / columns)
    whole = plt.figure(figsize=(columns * width, rows * height), FigureClass=Panels)
    grid = whole.add_gridspec(rows, columns, wspace=0, hspace=0)
    return [whole.add_subfigure(grid[i]).subplots() for i in range(count)]


def one_panel(width: float = WIDTH, height: float = 3.1) -> Axes:
    """The axes of a new figure of one panel. One wider than WIDTH is hard to read on a phone."""
    return panels(1, height, width)[0]


def label(
    ax: Axes, text: str, at: Point, offset: Point = (5, 5), colour: str = INK, **more: Any
) -> None:
    """Write `text` beside the point `at`, moved right and up by `offset` typographic points.

    The text runs away from the point. `more` holds keywords for Matplotlib's `annotate`.
    """
    x, y = at
    right, up = offset
    alignment = "left" if right > 0 else "right" if right < 0 else "center"
    more = {"ha": alignment} | more
    ax.annotate(text, (x, y), (right, up), textcoords="offset points", color=colour, **more)


def mark_paper(ax: Axes, x: float, y: float, offset: Point = (0, 9)) -> None:
    """Draw a hollow diamond at a value that the paper states, with that value `offset` from it."""
    ax.plot(x, y, "D", ms=6, mfc="none", mec=INK, mew=1.1, zorder=4)
    label(ax, f"paper: {y:,g}", (x, y), offset)


def mark_level(ax: Axes, steps: float, name: str) -> None:
    """Draw a dotted line at a yardstick, with its name and value below its left end."""
    ax.axhline(steps, color=GREY, lw=1, ls=":")
    text = f"{name}, {steps:,g}"
    label(ax, text, (0, steps), (4, -3), GREY, xycoords=("axes fraction", "data"), va="top")


def capped(truncated: ArrayLike) -> str:
    """Text such as " (3% capped)" for the end of a label, or "" if no trial met the cap.

    `truncated` has a flag for each of the trials that the label speaks of.
    """
    percent = 100 * np.asarray(truncated).mean()
    two_digits = float(f"{percent:.2g}")
    return f" ({two_digits:g}% capped)" if percent else ""


class Source:
    """The source code of some functions or classes, which a notebook shows highlighted."""

    def __init__(self, *functions: Callable[..., Any]) -> None:
        sources = (textwrap.dedent(inspect.getsource(function)) for function in functions)
        self._text = "\n".join(sources)

    def __repr__(self) -> str:
        return self._text

    def _repr_markdown_(self) -> str:
        return f"```python\n{self._text}```"
