"""One explorer, two views: ipywidgets in Jupyter, and HTML with its data in the built book."""

import base64
import json
import os
from dataclasses import asdict
from functools import cached_property, lru_cache
from html import escape
from itertools import product
from math import log10
from typing import Any

import numpy as np

from pslib.explorers.picture import png
from pslib.explorers.scene import CLOCK, Control, Frame, Scene

BOOK_BUILD = "PSLIB_BOOK_BUILD"  # set in the environment of notebooks that Sphinx runs


class Explorer:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._compute = lru_cache(maxsize=8)(scene.compute)

    def frame(self, **values: Any) -> Frame:
        """What is drawn for these values of the controls; the others keep their defaults."""
        return self._compute(**self.scene.settings(self.scene.defaults | values))

    def picture(self, **values: Any) -> bytes:
        clock = (self.scene.defaults | values).get(CLOCK, 0)
        return png(self.scene, self.frame(**values), clock)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        text = {"text/plain": self.frame()["summary"]}
        if os.environ.get(BOOK_BUILD):
            return text | {"text/html": self.html()}
        # Saved notebooks keep the picture, for readers who have not run the cell.
        return self.live.widget._repr_mimebundle_() | text | {"image/png": self._still()}

    @cached_property
    def live(self) -> "LiveView":
        return LiveView(self)

    def html(self) -> str:
        """The still picture and every frame. `static/explorer.js` brings them to life."""
        data = json.dumps(self._data(), separators=(",", ":"), default=_rounded, allow_nan=False)
        data = data.replace("<", "\\u003c")
        return (
            f'<div class="explorer" id="explorer-{self.scene.name}">'
            f'<img src="data:image/png;base64,{self._still()}" '
            f'alt="{escape(self.scene.description)}">'
            f'<p class="explorer-summary" role="status">{escape(self.frame()["summary"])}</p>'
            f'<p class="explorer-note">{escape(self.scene.note)}</p>'
            f'<script type="application/json">{data}</script></div>'
        )

    def _still(self) -> str:
        return base64.b64encode(self.picture()).decode()

    def _data(self) -> dict[str, Any]:
        """Frames are keyed by the position of each control but the clock, such as "3,0,1"."""
        scene, frames = self.scene, {}
        controls = [control for control in scene.controls if control.name != CLOCK]
        for combination in product(*(control.values for control in controls)):
            values = {c.name: value for c, value in zip(controls, combination, strict=True)}
            if scene.settings(values) == values:
                key = ",".join(str(c.values.index(values[c.name])) for c in controls)
                frames[key] = self.frame(**values)
        return {
            "description": scene.description,
            "controls": [asdict(c) | {"values": list(c.values)} for c in scene.controls],
            "panels": [
                asdict(panel) | {"xLabels": panel.x.tick_labels, "yLabels": panel.y.tick_labels}
                for panel in scene.panels
            ],
            "frames": frames,
        }


def _rounded(array: Any) -> list[float]:
    """Short numbers, finer than a pixel: four digits, but no finer than 1/1000 of the largest
    value if that is under 2."""
    values = np.ravel(array).astype(float)
    top = np.abs(values).max(initial=0)
    if 0 < top < 2:
        values = values.round(3 - int(np.ceil(log10(top / 2))))
    numbers = (float(f"{value:.4g}") for value in values)
    return [int(number) if number.is_integer() else number for number in numbers]


class LiveView:
    """Sliders that rerun the simulation when released, over a picture replaced in one piece."""

    def __init__(self, explorer: Explorer) -> None:
        import ipywidgets as widgets

        self._explorer = explorer
        self.controls = {control.name: _input(control) for control in explorer.scene.controls}
        self.image = widgets.Image(format="png", layout={"max_width": "100%", "width": "860px"})
        self.status = widgets.HTML()
        rows = []
        for control in explorer.scene.controls:
            row = self.controls[control.name]
            row.observe(self._redraw, "value")
            if control.kind == "play":
                stride = max(1, 250 // control.interval)  # a picture takes a while to draw
                play = widgets.Play(row.value, min=row.min, max=row.max, step=stride, interval=300)
                widgets.jslink((play, "value"), (row, "value"))
                row = widgets.HBox([row, play])
            rows.append(row)
        note = widgets.HTML(f"<i>{escape(explorer.scene.note)}</i>")
        inputs = widgets.Box(rows, layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([inputs, self.image, self.status, note])
        self._redraw()

    def _redraw(self, _change: Any = None) -> None:
        scene = self._explorer.scene
        values = {name: widget.value for name, widget in self.controls.items()}
        for control in scene.controls:
            self.controls[control.name].disabled = not scene.is_active(control, values)
        try:
            self.image.value = self._explorer.picture(**values)
            self.status.value = escape(self._explorer.frame(**values)["summary"])
        except Exception as error:  # ipywidgets would send it to a log that nobody has open
            message = escape(f"{type(error).__name__}: {error}")
            self.status.value = f'<b role="alert">The figure is out of date. {message}</b>'


def _input(control: Control) -> Any:
    import ipywidgets as widgets

    common = {"value": control.default, "description": control.label}
    common |= {"style": {"description_width": "initial"}, "layout": {"width": "340px"}}
    if control.kind == "choice":
        return widgets.Dropdown(options=control.values, **common)
    low, high = control.values[0], control.values[-1]
    common["continuous_update"] = False  # so that dragging queues no runs
    if control.kind == "play":
        return widgets.IntSlider(min=low, max=high, **common)
    return widgets.FloatLogSlider(min=log10(low), max=log10(high), step=0.01, **common)
