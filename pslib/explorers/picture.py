"""The still picture, for where no script runs: an unrun notebook, or a page without JavaScript.

It is drawn with Matplotlib from the same panels and marks that the script draws.
"""

import base64
import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from pslib.drawing import style
from pslib.drawing.describe import describe
from pslib.drawing.policies import draw_arrows
from pslib.explorers.scene import Frame, Mark, Panel, look_up
from pslib.model.rules import Floats

CELL_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
# The parts of a car that stands on the origin, and an arrow above it. Their unit is a point.
CAR_BODY = Path([(-12, 3), (12, 3), (12, 7), (6, 9), (3, 14), (-7, 14), (-12, 8), (-12, 3)])
CAR_WHEELS = Path.make_compound_path(Path.circle((-7, 3), 3), Path.circle((7, 3), 3))
PUSH_ARROW = np.array([(-9, 21), (2, 21), (2, 25), (10, 20), (2, 15), (2, 19), (-9, 19), (-9, 21)])


class Still(NamedTuple):
    png: str  # in base 64
    description: str  # of the numbers drawn, so that nbval notices a change in them


@style.styled()
def still(panels: Sequence[Panel], frame: Frame) -> Still:
    """The panels, one below the other. Marks that follow the clock are shown at its start."""
    figure = Figure(figsize=(style.WIDTH, 3.1 * len(panels)), dpi=100)
    for ax, panel in zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True):
        _set_up_axes(ax, panel, frame)
        for mark in panel.marks:
            _draw_mark(ax, mark, frame)
        ax.legend(
            handles=ax.get_legend_handles_labels()[0],
            title=panel.key,
            loc="upper center",
            bbox_to_anchor=(0.5, 0 if panel.square else -0.22),
            ncols=2,
            columnspacing=1,
            markerscale=0.7,
        )
    png = io.BytesIO()
    figure.savefig(png, format="png")
    return Still(base64.b64encode(png.getvalue()).decode(), describe(figure.axes))


def _set_up_axes(ax: Axes, panel: Panel, frame: Frame) -> None:
    x, y = look_up(frame, panel.x, panel.y)
    ax.set(title=panel.title, xlabel=x.label, ylabel=y.label, yscale="log" if y.log else "linear")
    ax.set(xlim=x.limits, ylim=y.limits)
    if panel.square:
        ax.set(aspect=1, xticks=[], yticks=[])
    else:
        ax.set_xticks(x.ticks)
        ax.set_yticks(y.ticks, y.labels)
    ax.minorticks_off()
    ax.spines[["top", "right"]].set_visible(panel.square)


def _draw_mark(ax: Axes, mark: Mark, frame: Frame) -> None:
    x, y, z, at = map(np.asarray, look_up(frame, mark.x, mark.y, mark.z, mark.at))
    colour, label = getattr(style, mark.colour.upper()), mark.label
    shown = slice(1) if mark.clocked else slice(None)
    match mark.kind:
        case "line":
            dashes = "--" if mark.dashed else "-"
            ax.plot(x[shown], y[shown], dashes, lw=mark.width, color=colour, label=label)
        case "dots":
            ax.plot(x[shown], y[shown], "o", ms=8, color=colour, label=label)
        case "star":
            ax.plot(x, y, "*", ms=15, color=colour, label=label)
        case "band":
            ax.fill_between(x, y, z, alpha=0.2, lw=0, color=colour, label=label)
        case "bars":
            ax.bar(x, y, 0.7, lw=0, color=colour, label=label)
        case "cells":
            boxes = [centre + CELL_CORNERS * mark.size for centre in np.column_stack([x, y])]
            fills = [to_rgba(style.RED if value < 0 else colour, abs(value)) for value in z]
            ax.add_collection(PolyCollection(boxes, facecolors=fills, lw=0))
        case "arrows":
            draw_arrows(ax, x, y, z, colour)
        case "text":
            ax.text(x[0], y[0], str(z), color=colour, weight="bold")
        case "car":
            _draw_car(ax, x, y, at[shown][-1], z[shown][-1], colour)


def _draw_car(
    ax: Axes, road_x: Floats, road_y: Floats, position: float, push: int, colour: str
) -> None:
    """A car at `position`, tilted as the road through (road_x, road_y) appears on these axes."""
    height = np.interp(position, road_x, road_y)
    slope = np.interp(position, road_x, np.gradient(road_y, road_x))
    behind, ahead = ax.transData.transform([(position, height), (position + 1, height + slope)])
    across, up = ahead - behind
    parts = [(CAR_BODY, colour), (CAR_WHEELS, style.INK)]
    if push:
        parts.append((Path(PUSH_ARROW * (push, 1)), style.INK))
    for outline, fill in parts:
        marker = MarkerStyle(outline).rotated(rad=np.arctan2(up, across))
        size = 2 * np.abs(outline.vertices).max()  # This undoes Matplotlib's scaling of a marker.
        ax.plot(position, height, marker=marker, ms=size, mew=0, color=fill)
