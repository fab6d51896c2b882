"""Drawing on axes that may be the user's, whose labels, style and legend must then stay."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any
from weakref import WeakSet

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.mathtext import MathTextParser

from pslib.drawing.style import styled

_OURS: WeakSet[object] = WeakSet()


def is_ours(thing: object) -> bool:
    """Whether one of our plots made these axes, or this legend."""
    return thing in _OURS


@contextmanager
def drawing_on(ax: Axes | None, xlabel: str, ylabel: str) -> Iterator[Axes]:
    """Give `ax`, or else a new figure in our style. Only an axis without a label gets ours."""
    with styled(users_theme=True) if ax is None or is_ours(ax) else nullcontext():
        if ax is None:
            _OURS.add(ax := plt.subplots()[1])
        for axis, text in (ax.xaxis, xlabel), (ax.yaxis, ylabel):
            if not axis.get_label_text():
                axis.set_label_text(text)
        yield ax


def add_to_legend(ax: Axes, drawn: list[Any], **place: Any) -> None:
    """List the `drawn` things that have a label, unless the user has made the legend."""
    is_users = ax.get_legend() is not None and not is_ours(ax.get_legend())
    if not is_users and any(handle in drawn for handle in ax.get_legend_handles_labels()[0]):
        _OURS.add(ax.legend(**place))


def literal(text: str) -> str:
    """Escape a text, so that its dollar signs are not taken for a formula."""
    if plt.rcParams["text.usetex"]:
        return re.sub(r"[$%&#{}]", r"\\\g<0>", text)
    return text.replace("$", r"\$") if plt.rcParams["text.parse_math"] else text


def formula_or_literal(label: object) -> str:
    """A label that the user wrote. It is escaped only if Matplotlib would fail to draw it."""
    text = "" if label is None else str(label)
    if "$" in text and not plt.rcParams["text.usetex"]:
        try:
            for line in text.splitlines():
                MathTextParser("path").parse(line)
        except ValueError:
            return literal(text)
    return text
