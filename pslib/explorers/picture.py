"""A scene as a PNG: the live figure in Jupyter, and the still picture everywhere else."""

import io
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from pslib.drawing import style as curves
from pslib.explorers.scene import Frame, Mark, Panel, Scene
from pslib.plots.maze import draw_arrows

COLOURS = {name: getattr(curves, name.upper()) for name in ("blue", "red", "orange", "ink", "grey")}


@curves.styled()
def png(scene: Scene, frame: Frame, clock: int) -> bytes:
    rows = math.ceil(len(scene.panels) / 2)
    figure = Figure(figsize=(8.6, 3.3 * rows), dpi=100)
    figure.set_layout_engine("none")
    # Fixed margins: nothing may shift between one picture and the next.
    margins = {"left": 0.09, "right": 0.98, "top": 1 - 0.1 / rows, "bottom": 0.26 / rows}
    grid = figure.add_gridspec(rows, 2, wspace=0.24, hspace=0.56, **margins)
    for i, panel in enumerate(scene.panels):
        _draw_panel(figure.add_subplot(grid[i]), panel, frame, clock)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return buffer.getvalue()


def _draw_panel(ax: Axes, panel: Panel, frame: Frame, clock: int) -> None:
    for order, mark in enumerate(panel.marks):
        x, y, z = (
            np.asarray(frame[a] if isinstance(a, str) else a) for a in (mark.x, mark.y, mark.z)
        )
        if mark.clocked:
            last = clock * (len(x) - 1) // 100
            shown = slice(0 if mark.kind == "line" else last, last + 1)
            x, y = x[shown], y[shown]
        _draw_mark(ax, mark, x, y, z, {"zorder": 1 + order / 100, "label": mark.label or None})
    ax.set(yscale="log" if panel.y.log else "linear", title=panel.title)
    ax.set(xlim=panel.x.limits, ylim=panel.y.limits, xlabel=panel.x.label, ylabel=panel.y.label)
    ax.set_xticks(panel.x.ticks, panel.x.tick_labels)
    ax.set_yticks(panel.y.ticks, panel.y.tick_labels)
    ax.minorticks_off()
    if panel.square:
        ax.set_aspect("equal")
        ax.spines[:].set(visible=True, color=curves.GREY)
    below = (0.5, -0.02 if panel.square else -0.2)
    handles = ax.get_legend_handles_labels()[0]
    if handles or panel.key:
        text = {"title": panel.key or None, "fontsize": 8, "title_fontsize": 8, "columnspacing": 1}
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=below, ncols=2, **text)


def _draw_mark(ax: Axes, mark: Mark, x: Any, y: Any, z: Any, common: dict[str, Any]) -> None:
    colour = COLOURS[mark.colour]
    if mark.kind == "line":
        ax.plot(x, y, "--" if mark.dashed else "-", color=colour, lw=mark.width, **common)
    elif mark.kind == "band":
        ax.fill_between(x, y, z, color=colour, alpha=0.2, lw=0, **common)
    elif mark.kind == "bars":
        ax.bar(x, y, 0.7, color=colour, **common)
    elif mark.kind in ("dots", "star"):
        shape, size = ("o", 8) if mark.kind == "dots" else ("*", 15)
        ax.plot(x, y, shape, ms=size, color=colour, **common)
    elif mark.kind == "cells":
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * mark.size / 2
        fills = [to_rgba(curves.RED if value < 0 else colour, abs(value)) for value in z]
        boxes: Any = np.c_[x, y][:, None] + corners
        ax.add_collection(PolyCollection(boxes, facecolors=fills, lw=0, **common))
    else:
        draw_arrows(ax, x, y, z.reshape(-1, 4), colour)
