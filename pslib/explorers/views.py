"""How a notebook shows a scene: as widgets in Jupyter, and as HTML with its data in the book.

Where no script runs, a still picture stands in, which Matplotlib draws from the same panels.
"""

import hashlib
import io
import os
import zlib
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path as Outline

from pslib.checkpoints import SHARED
from pslib.drawing import style
from pslib.drawing.describe import describe
from pslib.drawing.policies import draw_arrows
from pslib.explorers.scene import CLOCK, Frame, Mark, Panel, Scene, Value, look_up, to_json
from pslib.model.rules import Floats
from pslib.results.files import replacing

BOOK_BUILD = "PSLIB_BOOK_BUILD"  # set in the environment of notebooks that run for the book
HINT = "In Jupyter, run this cell to bring the sliders."
LIVE = "explorer-saved"  # the class of the words that a run in Jupyter leaves in the notebook

# A saved widget is dead once its kernel is gone, and JupyterLab then puts an error in its place.
# So a run in Jupyter gives three outputs: the widget, the still picture and its words. These rules
# hide the last two while the widget lives, and otherwise hide the error. In the same notebook,
# they turn the error of any other dead widget into a hint.
_OUTPUT = ".jp-OutputArea-child"
_DEAD = f".jp-Notebook:has(.{LIVE}) .jp-OutputArea-output.jupyter-widgets:not(:has(*))"
_STYLE = f"""<style>
{_OUTPUT}:has(.explorer-live) + {_OUTPUT}, {_OUTPUT}:has(.explorer-live) + * + {_OUTPUT},
{_OUTPUT}:not(:has(.explorer-live)):has(.jupyter-widgets):has(+ * + * .{LIVE}) {{ display: none; }}
{_DEAD} {{ font-size: 0; visibility: hidden; }}
{_DEAD}::before {{ content: "{HINT}"; font-size: 14px; visibility: visible; }}
</style>"""

CELL_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
# The parts of a car that stands on the origin, and an arrow above it. Their unit is a point.
CAR_BODY = Outline([(-12, 3), (12, 3), (12, 7), (6, 9), (3, 14), (-7, 14), (-12, 8), (-12, 3)])
CAR_WHEELS = Outline.make_compound_path(Outline.circle((-7, 3), 3), Outline.circle((7, 3), 3))
PUSH_ARROW = np.array([(-9, 21), (2, 21), (2, 25), (10, 20), (2, 15), (2, 19), (-9, 19), (-9, 21)])


class Still(NamedTuple):
    png: str  # in base 64
    description: str  # of the numbers drawn, so that nbval notices a change in them


class Explorer:
    """A scene that a notebook can display.

    `inputs` is a text that fixes its frames, if there is one. A build may then keep them.
    """

    def __init__(self, scene: Scene, inputs: str = "") -> None:
        self.scene, self._inputs = scene, inputs

    def frame(self, **values: Value) -> Frame:
        """What is drawn for these values of the controls; the others keep their defaults."""
        return self.scene.compute(**self.scene.settings(values))

    def _ipython_display_(self) -> None:
        """IPython calls this to display the explorer."""
        from IPython.display import display

        display(*self._outputs(), raw=True)

    def _outputs(self) -> list[dict[str, Any]]:
        """What a cell shows, each output as its contents by MIME type."""
        first = self.frame()
        picture, summary = still(self.scene.panels, first), first["summary"]
        words = f"{escape(summary)} {escape(self.scene.note)} <i>{HINT}</i>"
        if os.environ.get(BOOK_BUILD):
            return [{"text/plain": summary, "text/html": self._html(picture, words)}]
        image = {"text/plain": picture.description, "image/png": picture.png}
        try:
            from pslib.explorers.live import LiveView
        except ModuleNotFoundError as error:
            advice = f'The sliders need {error.name}: run pip install ".[book]" in a clone.'
            return [image, {"text/plain": f"{summary}\n{advice}"}]
        return [
            LiveView(self.scene, first).box._repr_mimebundle_() | {"text/plain": ""},
            image,
            {"text/plain": summary, "text/html": f'<p class="{LIVE}">{words}</p>{_STYLE}'},
        ]

    def _html(self, picture: Still, words: str) -> str:
        """The still picture, and the packed data from which the script makes the sliders."""
        packed = b64encode(self._kept_data()).decode()
        return (
            f'<div class="explorer"><img src="data:image/png;base64,{picture.png}" '
            f'alt="{escape(picture.description)}">'
            f"<p>{words}</p>"
            f'<script type="application/zlib">{packed}</script></div>'
        )

    def _kept_data(self) -> bytes:
        """The packed scene and frames, from the folder of shared runs if they are there."""
        if not (self._inputs and os.environ.get(SHARED)):
            return self._packed_data()
        # The folder is replaced when the simulator changes, but not when the rest of pslib does.
        code = sorted(Path(__file__).parents[1].rglob("*.py"))
        makers = b"".join([self._inputs.encode(), *map(Path.read_bytes, code)])
        path = Path(os.environ[SHARED], f"{hashlib.sha256(makers).hexdigest()[:32]}.frames")
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as file:
                file.write(self._packed_data())
        return path.read_bytes()

    def _packed_data(self) -> bytes:
        return zlib.compress(to_json([self.scene, self._all_frames()]).encode(), 9)

    def _all_frames(self) -> dict[str, Frame]:
        """Every frame that the book can show, under the controls' positions, such as "3,0,1"."""
        controls = [control for control in self.scene.controls if control.name != CLOCK]
        frames = {}
        for positions in product(*(range(len(control.values)) for control in controls)):
            values = {
                control.name: control.values[position]
                for control, position in zip(controls, positions, strict=True)
            }
            # A control that is switched off needs a frame only for its default.
            if self.scene.settings(values) == values:
                frames[",".join(map(str, positions))] = self.frame(**values)
        return frames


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
    return Still(b64encode(png.getvalue()).decode(), describe(figure.axes))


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
        parts.append((Outline(PUSH_ARROW * (push, 1)), style.INK))
    for outline, fill in parts:
        marker = MarkerStyle(outline).rotated(rad=np.arctan2(up, across))
        size = 2 * np.abs(outline.vertices).max()  # This undoes Matplotlib's scaling of a marker.
        ax.plot(position, height, marker=marker, ms=size, mew=0, color=fill)
