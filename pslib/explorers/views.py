"""One explorer, two views: widgets in Jupyter, and HTML with its data in the built book."""

import json
import os
from html import escape
from itertools import product
from typing import Any

import numpy as np

from pslib.explorers.picture import still
from pslib.explorers.scene import CLOCK, Frame, Scene

BOOK_BUILD = "PSLIB_BOOK_BUILD"  # set in the environment of notebooks that Sphinx runs


class Explorer:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    def frame(self, **values: Any) -> Frame:
        """What is drawn for these values of the controls; the others keep their defaults."""
        return self.scene.compute(**self.scene.settings(values))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        first = self.frame()
        text, png = {"text/plain": first["summary"]}, still(self.scene.panels, first)
        if os.environ.get(BOOK_BUILD):
            return text | {"text/html": self._html(png, first["summary"])}
        from pslib.explorers.live import LiveView  # only Jupyter needs anywidget

        return LiveView(self.scene, first).box._repr_mimebundle_() | text | {"image/png": png}

    def _html(self, png: str, summary: str) -> str:
        """Frames are keyed by the position of each control but the clock, such as "3,0,1"."""
        scene, frames = self.scene, {}
        controls = [control for control in scene.controls if control.name != CLOCK]
        for positions in product(*(range(len(control.values)) for control in controls)):
            values = {c.name: c.values[i] for c, i in zip(controls, positions, strict=True)}
            if scene.settings(values) == values:
                frames[",".join(map(str, positions))] = self.frame(**values)
        return (
            f'<div class="explorer"><img src="data:image/png;base64,{png}" '
            f'alt="{escape(scene.description)}"><p>{escape(summary)} {escape(scene.note)}</p>'
            f'<script type="application/json">{to_json([scene, frames])}</script></div>'
        )


def to_json(data: Any) -> str:
    text = json.dumps(data, separators=(",", ":"), default=_plain, allow_nan=False)
    return text.replace("<", "\\u003c")


def _plain(thing: Any) -> Any:
    """Arrays become short numbers, finer than a pixel: a 1,000th of the largest, or four digits."""
    if not isinstance(thing, np.ndarray | range):
        return None if callable(thing) else vars(thing)
    values = np.ravel(thing).astype(float)
    if 0 < (top := np.abs(values).max(initial=0)) < 2:
        values = values.round(3 - int(np.ceil(np.log10(top / 2))))
    numbers = (float(f"{value:.4g}") for value in values.tolist())
    return [int(number) if number.is_integer() else number for number in numbers]
