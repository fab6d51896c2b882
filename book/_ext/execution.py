"""Run one notebook in a new kernel, and give the stamp of its outputs."""

import json
import os
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import stamps
import zmq
from jupyter_client.kernelspec import NoSuchKernel
from kernel import ENVIRONMENT
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from scoreboard import CHAPTERS, collects_claims
from stamps import Stamp, code_cells, is_source, stamp_of
from traitlets.config import Config
from widgets import HeadlessFrontend, make_portable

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

    def process_message(
        self, msg: dict[str, Any], cell: NotebookNode, cell_index: int
    ) -> None:
        for message in self._frontend.receive(msg):
            super().process_message(message, cell, cell_index)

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
    with TemporaryDirectory() as scratch:
        (log := Path(scratch, "opened")).touch()
        environment = os.environ | ENVIRONMENT | {"PSLIB_OPENED_FILES": str(log)}
        environment.pop(CHAPTERS, None)
        try:
            Client(notebook).execute_until_interrupted(
                cwd=str(path.parent), env=environment | variables
            )
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            sys.exit(f"{path.name} failed. {error}")
        except NoSuchKernel as error:
            kernel = error.name
            sys.exit(f"{path.name} needs the Jupyter kernel {kernel!r}: install it.")
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        reads = _files_read(log, path.parent.resolve())
    if collects_claims(notebook):  # Of the chapters, only the verdicts count.
        reads = [name for name in reads if not name.endswith(".ipynb")]
    _stop_at_errors_in_widgets(notebook, path)
    make_portable(notebook)
    after = stamp_of(notebook, path.parent, reads)
    return before | {key: after[key] for key in ("outputs", "reads")}


def _files_read(log: Path, folder: Path) -> list[str]:
    """The project's files that a chapter in this folder read, by `startup.py`'s log.

    Those that it first wrote itself do not count, and neither do installed packages.
    """
    is_written: dict[Path, bool] = {}
    for name, written in map(json.loads, log.read_text().splitlines()):
        with suppress(
            ValueError
        ):  # Python may open only the compiled form of a module.
            name = source_from_cache(name)
        is_written.setdefault(Path(name), written)
    project = stamps.BOOK.parent
    installed = stamps.PACKAGE, Path(sys.prefix), Path(sys.base_prefix)
    return sorted(
        Path(os.path.relpath(path, folder)).as_posix()
        for path, written in is_written.items()
        if path.is_relative_to(project) and is_source(path.relative_to(project))
        if path.is_file() and not written
        if not any(
            path.is_relative_to(p) for p in installed if p.is_relative_to(project)
        )
    )


def _stop_at_errors_in_widgets(notebook: NotebookNode, path: Path) -> None:
    """`interact` and `Output` show an error, and then let their cell succeed."""
    for cell in code_cells(notebook):
        errors = [output for output in cell.outputs if output.output_type == "error"]
        if errors and "raises-exception" not in cell.metadata.get("tags", []):
            traceback = "\n".join(errors[0].traceback)
            sys.exit(f"{path.name} failed in this cell:\n{cell.source}\n\n{traceback}")


def use_book_kernel(notebook: NotebookNode) -> None:
    """Give a Python notebook the kernel whose `pslib` the stamps describe."""
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    if language.lower() == "python":
        notebook.metadata.kernelspec = nbformat.from_dict(BOOK_KERNEL)
