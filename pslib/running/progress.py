"""A progress bar for long work, shown only to a person who is watching."""

import sys
import time
from concurrent.futures import CancelledError
from threading import Event
from typing import Any, Self

DELAY = 1.0  # seconds of work before the bar appears
POLL = 0.05  # seconds between looks at the progress, and at Ctrl-C on systems that need it


class Progress:
    """Counts finished trials. The bar vanishes at the end and leaves no text in a notebook.

    Every runner calls `show` often, so that is also where a run stops once `cancelled` is set.
    """

    def __init__(
        self, total: int = 0, wanted: bool = False, cancelled: Event | None = None
    ) -> None:
        self.done = 0
        self._cancelled = cancelled
        self._total = total
        self._began = time.monotonic()
        self._due = self._began + DELAY
        self._in_notebook = _in_live_notebook()
        self._wanted = wanted and (self._in_notebook or bool(sys.stderr and sys.stderr.isatty()))
        self._bar: Any = None  # tqdm's bar, or the handle of a display in a notebook

    def __enter__(self) -> Self:
        return self

    def show(self, under_way: int = 0) -> None:
        """Redraw, if it is time, counting `under_way` trials on top of `done`."""
        if self._cancelled and self._cancelled.is_set():
            raise CancelledError
        if not self._wanted or time.monotonic() < self._due:
            return
        from tqdm import tqdm

        self._due = time.monotonic() + 0.2
        done, elapsed = self.done + under_way, time.monotonic() - self._began
        if self._in_notebook:
            from IPython.display import DisplayHandle

            text = tqdm.format_meter(done, self._total, elapsed, 80, unit="trial", unit_scale=True)
            if self._bar is None:
                self._bar = DisplayHandle()  # It is kept first, so that an interrupt wipes it too.
                self._bar.display({"text/plain": text}, raw=True)
            self._bar.update({"text/plain": text}, raw=True)
        else:
            if self._bar is None:
                self._bar = tqdm(
                    total=self._total, initial=done, unit="trial", unit_scale=True, leave=False
                )
            self._bar.update(done - self._bar.n)

    def __exit__(self, *_: object) -> None:
        if self._bar is not None and self._in_notebook:
            self._bar.update({}, raw=True)
        elif self._bar is not None:
            self._bar.close()


def _in_live_notebook() -> bool:
    """Whether a person watches a cell in which a line can be shown and then removed.

    Jupyter's front ends accept input; the tools that build and test notebooks do not. And while
    `interact` or `Output` is capturing, what has been shown cannot be updated.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    kernel = getattr(shell, "kernel", None)
    if not (kernel and kernel.get_parent().get("content", {}).get("allow_stdin")):
        return False
    widgets = getattr(sys.modules.get("ipywidgets.widgets.widget"), "_instances", {})
    return not any(getattr(widget, "msg_id", "") for widget in list(widgets.values()))
