"""Run one notebook in a new kernel, and give the stamp of its outputs."""

import os
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import zmq
from jupyter_client.kernelspec import NoSuchKernel
from jupyter_core.utils import ensure_event_loop
from kernel import ENVIRONMENT
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from reads import what_it_read
from scoreboard import CHAPTERS, collects_claims
from stamps import Stamp, code_cells, is_skipped, stamp_of
from traitlets.config import Config
from widgets import (
    AS_LEFT,
    AS_MADE,
    HeadlessFrontend,
    Json,
    is_end_of_cell,
    make_portable,
)

# JupyterLab writes exactly this, so opening a chapter does not change its file.
BOOK_KERNEL = {
    "display_name": "Python 3 (ipykernel)",
    "language": "python",
    "name": "python3",
}
SECONDS_PER_CELL = 1800
# A kernel whose connection is not encrypted says so each time that it starts.
ENCRYPTION = "auto" if zmq.has("curve") else "disabled"
INTERRUPTED = "Interrupted. The chapters that had finished are kept."


class Client(NotebookClient):
    """Runs a notebook, and keeps what its widgets show as ordinary outputs."""

    def __init__(self, notebook: NotebookNode) -> None:
        super().__init__(
            notebook,
            timeout=SECONDS_PER_CELL,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            config=Config(KernelManager=Config(transport_encryption=ENCRYPTION)),
        )
        self._frontend = HeadlessFrontend()
        self._as_made: dict[int, list[Json]] = {}

    def process_message(
        self, msg: dict[str, Any], cell: NotebookNode, cell_index: int
    ) -> None:
        for message in self._frontend.receive(msg):
            if is_end_of_cell(message):
                self._as_made[cell_index] = self._frontend.shown(cell.outputs, AS_MADE)
            super().process_message(message, cell, cell_index)

    def replace_views(self) -> None:
        """After the run, show each widget where it was displayed, as it is now."""
        for index, as_made in self._as_made.items():
            cell = self.nb.cells[index]
            is_as_made = self._frontend.shown(cell.outputs, AS_MADE) == as_made
            outputs = self._frontend.shown(
                cell.outputs, AS_MADE if is_as_made else AS_LEFT
            )
            cell.outputs = list(map(nbformat.from_dict, outputs))

    def execute_until_interrupted(self, **options: Any) -> None:
        """On the main thread, nbclient would take Ctrl-C and end in a traceback."""
        with ThreadPoolExecutor(1) as thread:
            work = thread.submit(self.execute, **options)
            try:
                work.result()
            finally:
                while not work.done():
                    with suppress(AttributeError):  # There is no kernel at the moment.
                        self.km.provisioner.process.kill()
                    wait([work], timeout=0.1)
                # Left open, the thread's loop may print an error as Python ends.
                thread.submit(lambda: ensure_event_loop().close())


def run(
    notebook: NotebookNode,
    path: Path,
    variables: dict[str, str],
    chapters: Iterable[Path],
) -> Stamp:
    """Fill the notebook with new outputs, run in the folder of `path`. Give its stamp.

    The kernel gets the `variables`, and `chapters` is as for `stamp_of`.
    A failure ends the program with the cell's own error.
    Any other exception would be buried in the tracebacks of Sphinx and Jupyter Book.
    """
    # What is edited during the run must count as changed afterwards.
    before = stamp_of(notebook, path.parent, chapters=chapters)
    use_book_kernel(notebook)
    client = Client(notebook)
    with TemporaryDirectory() as scratch:
        (log := Path(scratch, "opened")).touch()
        environment = os.environ | ENVIRONMENT | {"PSLIB_OPENED_FILES": str(log)}
        environment.pop(CHAPTERS, None)
        try:
            client.execute_until_interrupted(
                cwd=str(path.parent), env=environment | variables
            )
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            sys.exit(f"{path.name} failed. {error}")
        except NoSuchKernel as error:
            kernel = error.name
            sys.exit(f"{path.name} needs the Jupyter kernel {kernel!r}: install it.")
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        is_scoreboard = collects_claims(notebook)
        reads, has_read_more = what_it_read(log, path.parent.resolve(), is_scoreboard)
    _stop_at_errors_in_widgets(notebook, path)
    client.replace_views()
    make_portable(notebook)
    after = stamp_of(notebook, path.parent, reads)
    stamp = before | {key: after[key] for key in ("outputs", "reads")}
    return stamp | {"unwatched": True} if has_read_more else stamp


def _stop_at_errors_in_widgets(notebook: NotebookNode, path: Path) -> None:
    """`interact` and `Output` show an error, and then let their cell succeed."""
    for cell in code_cells(notebook):
        errors = [output for output in cell.outputs if output.output_type == "error"]
        may_fail = is_skipped(cell) or "raises-exception" in cell.metadata.get(
            "tags", []
        )
        if errors and not may_fail:
            traceback = "\n".join(errors[0].traceback)
            sys.exit(f"{path.name} failed in this cell:\n{cell.source}\n\n{traceback}")


def use_book_kernel(notebook: NotebookNode) -> None:
    """Give a Python notebook the kernel whose `pslib` the stamps describe."""
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    if language.lower() == "python":
        notebook.metadata.kernelspec = nbformat.from_dict(BOOK_KERNEL)
