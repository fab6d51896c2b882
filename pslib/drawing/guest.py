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

_OURS: WeakSet[Axes] = WeakSet()


def is_ours(ax: Axes) -> bool:
    """Whether one of our plots made these axes. A second curve on them should match the first."""
    return ax in _OURS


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
    """List those of the `drawn` things that have a label. `place` is for a legend that is new."""
    labelled = list(zip(*ax.get_legend_handles_labels(), strict=True))
    if not any(handle in drawn for handle, _ in labelled):
        return
    if (legend := ax.get_legend()) is None:
        ax.legend(**place)
        return
    texts, title = legend.get_texts(), legend.get_title()
    listed = [text.get_text() for text in texts]
    # A legend's own handle for a curve with error bars is only the bar.
    with_bars = {group.get_label(): group for group in ax.containers}
    entries = list(zip(map(with_bars.get, listed, legend.legend_handles), listed, strict=True))
    for handle, label in labelled:
        if handle in drawn or (is_ours(ax) and label not in listed):
            entries.append((handle, label))
    # Matplotlib has no public way to extend a legend, and a new one would lose its place and look.
    legend._init_legend_box(*zip(*entries, strict=True))  # type: ignore[attr-defined]
    legend.set_loc(legend._loc)  # type: ignore[attr-defined]
    legend.set_title(title.get_text())
    for new, old in zip([legend.get_title(), *legend.get_texts()], [title, *texts], strict=False):
        new.set(color=old.get_color(), fontproperties=old.get_fontproperties())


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
