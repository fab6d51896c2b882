"""What the figures share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pslib.drawing.style import BLUE, INK, RED, styled

P = ParamSpec("P")

# As in the paper: the basic policy solid and red, softmax dashed and blue.
POLICY_LINES: dict[str, dict[str, Any]] = {
    "basic": {"color": RED, "ls": "-"},
    "softmax": {"color": BLUE, "ls": "--"},
}


def figure(draw: Callable[P, Any]) -> Callable[P, Figure]:
    """Draw in our style and return the figure, closed so that a notebook shows it only once."""

    @wraps(draw)
    def finished(*args: P.args, **kwargs: P.kwargs) -> Figure:
        with styled():
            draw(*args, **kwargs)
        result = plt.gcf()
        plt.close(result)
        return result

    return finished


def one_panel(width: float = 6.4, height: float = 3.4) -> Axes:
    return plt.subplots(figsize=(width, height))[1]


def two_panels(**options: Any) -> Any:
    return plt.subplots(1, 2, figsize=(8, 3.3), **options)[1]


def label(
    ax: Axes, text: str, at: Any, offset: Any = (5, 5), colour: str = INK, **more: Any
) -> None:
    """Write beside a point; `offset` is in typographic points."""
    more = {"ha": "left" if offset[0] > 0 else "right" if offset[0] else "center"} | more
    ax.annotate(text, at, offset, textcoords="offset points", color=colour, **more)
