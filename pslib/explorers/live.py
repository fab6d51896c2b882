"""An explorer in Jupyter.

The script in the browser watches the sliders, and sends their values to `LiveView.ask`. Threads
here compute the frame and send it back, so the picture follows even while another cell runs.
"""

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from math import floor, log10
from threading import Event, Lock, Thread
from typing import Any

import anywidget
import ipykernel
import ipywidgets as widgets
from IPython import get_ipython
from traitlets import Unicode

from pslib.explorers.scene import Control, Frame, Scene, Settings, to_json

STATIC = files("pslib.explorers") / "static"
REST = 0.15  # seconds for which a slider must rest before the full computation begins
_VIEWS: dict[str, "LiveView"] = {}  # by the id that their messages carry


class LiveView(anywidget.AnyWidget):
    """The picture of a scene, beginning with the frame `first`. `box` holds it and its sliders."""

    _esm = (STATIC / "explorer.js").read_text("utf-8") + "export default pslibExplorer;"
    _css = (STATIC / "explorer.css").read_text("utf-8")
    # The script reads these two as JSON: the scene with its sliders' ids, and the frame to draw.
    setup = Unicode().tag(sync=True)
    frame = Unicode().tag(sync=True)

    def __init__(self, scene: Scene, first: Frame) -> None:
        self.sliders = {control.name: _widget_for(control) for control in scene.controls}
        ids = [slider.model_id for slider in self.sliders.values()]
        super().__init__(setup=to_json([scene, ids]), frame=to_json(first))
        self._scene = scene
        self._shown = first
        self._asked = scene.settings({})
        self._outdated = Event()  # Each request has one, which the next request sets.
        # Each request has a thread. A full computation has a lock of its own, so that a slow one
        # never holds up an estimate.
        self._drawing, self._computing = Lock(), Lock()
        self.on_msg(lambda _view, values, _buffers: self.ask(values))
        _VIEWS[self.model_id] = self

        rows = [widgets.Box([*self.sliders.values()], layout={"flex_flow": "row wrap"}), self]
        if not _listen_while_busy():
            rows.append(widgets.Label("With this ipykernel, sliders wait for running cells."))
        self.box = widgets.VBox(rows).add_class("explorer-live")

    def ask(self, values: Settings) -> None:
        """Ask for the frame for these values of the controls, and return without waiting for it.

        If several requests pile up, only the last is answered.
        """
        settings = self._scene.settings(values)
        for name, value in settings.items():
            slider = self.sliders[name]
            if isinstance(slider, widgets.FloatLogSlider):
                # Use the value that the reader sees. At the slider's left end that may be 0.
                settings[name] = float(format(float(value), slider.readout_format))
        if settings != self._asked:
            self._outdated.set()
            self._asked, self._outdated = settings, Event()
            Thread(target=self._answer, args=(settings, self._outdated), daemon=True).start()

    def _answer(self, settings: Settings, outdated: Event) -> None:
        """Draw the quickest frame that the scene has, and the full one if the slider then rests."""
        quick, full = self._scene.quick, self._scene.compute
        with self._drawing:
            if outdated.is_set():
                return
            # It is drawn even if it is outdated once it is ready, or a drag would show nothing.
            self._draw(self._frame_or_error(quick or full, settings))
        if not quick or outdated.wait(REST):
            return
        with self._computing:
            if outdated.is_set():
                return
            frame = self._frame_or_error(full, settings)
        with self._drawing:
            if not outdated.is_set():
                self._draw(frame)

    def _frame_or_error(self, compute: Callable[..., Frame], settings: Settings) -> Frame:
        """The computed frame, or else the one on show with the error as its summary."""
        try:
            return compute(**settings)
        except Exception as error:  # An error in a thread would go to a log that nobody has open.
            message = f"The figure is out of date. {type(error).__name__}: {error}"
            return self._shown | {"summary": message}

    def _draw(self, frame: Frame) -> None:
        self._shown = frame
        self.frame = to_json(frame)


def _widget_for(control: Control) -> widgets.ValueWidget:
    """The menu or the slider that stands for a control."""
    shared = {
        "value": control.default,
        "description": control.label,
        "style": {"description_width": "90px"},
    }
    if isinstance(control.default, str):
        return widgets.Dropdown(options=control.values, **shared)
    shared["layout"] = {"width": "98%"}
    if isinstance(control.values, range):
        return widgets.IntSlider(min=control.values[0], max=control.values[-1], **shared)

    low, high, readout = float(control.values[0]), float(control.values[-1]), ".4"
    if low == 0:
        # A logarithmic scale has no 0, so it starts at a number that the readout rounds to 0.
        decimals = 1 - floor(log10(float(control.values[1])))
        low, readout = 0.4 / 10**decimals, f".{decimals}f"
    # Without a step, any value can be typed into the readout.
    return widgets.FloatLogSlider(
        min=log10(low), max=log10(high), step=None, readout_format=readout, **shared
    )


@cache
def _listen_while_busy() -> bool:
    """Take our requests off ipykernel's receiving thread, before they queue behind cells.

    Returns whether this kernel allows that. The cache makes sure that it is set up only once.

    Subshells would not do: JupyterLab has them off for widgets, and a widget message on one fires
    IPython's end-of-cell hooks, which close the figure that the running cell is drawing.
    """
    kernel: Any = getattr(get_ipython(), "kernel", None)
    inner_parts = "shell_channel_thread", "shell_channel_thread_main"  # Neither is public.
    if ipykernel.version_info < (7, 1) or not all(getattr(kernel, n, None) for n in inner_parts):
        return False

    async def receive(message: list[Any]) -> None:
        """Answer a request to one of our views, and pass any other message on to the kernel."""
        _identities, parts = kernel.session.feed_identities(message, copy=False)
        request = kernel.session.deserialize(parts, content=False, copy=False)
        if request["msg_type"] == "comm_msg":
            content = kernel.session.unpack(request["content"])
            if content["comm_id"] in _VIEWS and content["data"]["method"] == "custom":
                _VIEWS[content["comm_id"]].ask(content["data"]["content"])
                return
        await kernel.shell_channel_thread_main(message)

    stream = kernel.shell_stream
    stream.io_loop.add_callback(stream.on_recv, receive, copy=False)
    return True
