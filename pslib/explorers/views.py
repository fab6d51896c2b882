"""One explorer, two views: widgets in Jupyter, and HTML with its data in the built book."""

import hashlib
import os
import zlib
from base64 import b64encode
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

from pslib.cache import SHARED
from pslib.explorers.picture import Still, still
from pslib.explorers.scene import CLOCK, Frame, Scene, Value, to_json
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
