"""Make `pytest --nbval` judge a chapter fairly, wherever its outputs were saved.

The problem: nbval runs each cell, and fails it if the new outputs differ from the saved
ones. But the outputs may have been saved by `make outputs` or from JupyterLab, and on
another machine, so a correct chapter can differ in ways that are no results. The hooks
here run a chapter as the build does, and leave those differences out of the comparison:

- what a cell writes to standard error, such as warnings;
- what a widget shows, if a reader or a later cell may have changed it;
- an object's address in memory, as in `<Legend at 0x7f3a>`;
- the bytes of a picture, and of the packing of our sliders' data;
- the unrounded numbers behind a table of verdicts. The table itself is compared.

To nbval, each code cell is a test, called an *item*, whose parent is the notebook.
"""

import hashlib
import sys
import zlib
from base64 import b64decode
from functools import partial
from pathlib import Path

import pytest

BOOK = Path(__file__).parent
sys.path.append(str(BOOK / "_ext"))

# ruff: noqa: E402
from kernel import ENVIRONMENT
from scoreboard import CLAIMS
from stamps import code_cells, foreign_package, is_skipped
from widgets import (
    AS_MADE,
    HeadlessFrontend,
    as_message,
    is_blank,
    is_end_of_cell,
    is_stderr,
    make_portable,
    origin_of,
)
from workers import pytest_configure  # noqa: F401

from pslib.checkpoints import SHARED
from pslib.explorers.views import BOOK_BUILD, LIVE

# Before comparing, nbval replaces each pattern here. Our sliders are saved as HTML, of
# which this drops the still picture but for its alt text, and unpacks the data.
REPLACEMENTS = {
    r" at 0x[0-9a-fA-F]+": "",
    r'image/png;base64,[^"]*': "",
    r'(?<=application/zlib">)[^<]*': lambda packed: hashlib.sha256(
        zlib.decompress(b64decode(packed[0]))
    ).hexdigest(),
}


def is_cell(item):
    return item.path.suffix == ".ipynb"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Put each notebook's cells into one group, for `_ext/workers.py`."""
    if config.pluginmanager.hasplugin("xdist"):
        for item in filter(is_cell, items):
            # xdist misreads a group whose name has a closing bracket.
            item.add_marker(pytest.mark.xdist_group(item.path.stem.replace("]", "")))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """A notebook's kernel starts in here. Other tests must not see its environment."""
    if not is_cell(item) or item.parent.kernel is not None:
        return (yield)
    item.parent.frontend = HeadlessFrontend()
    item.parent.complaint = why_nothing_to_compare(item.parent.nb, item.path)
    if complaint := foreign_package():
        pytest.exit(complaint, returncode=1)
    notebook = item.parent.nb
    item.parent.sanitize_patterns.update(REPLACEMENTS)
    item.parent.skip_compare += (CLAIMS,)
    make_portable(notebook)
    kernel = notebook.metadata.get("kernelspec", {})
    if kernel.get("language", "python").lower() == "python":
        kernel["name"] = "python3"  # The kernel that it was saved with may not be here.
    # The folder is new for each call of pytest, so every run is really made.
    shared_runs = item.config._tmp_path_factory.getbasetemp() / "runs"
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (ENVIRONMENT | {SHARED: str(shared_runs)}).items():
            patch.setenv(name, value)
        return (yield)


def is_unrun(cell):
    """Whether it was saved without outputs to compare. nbval would let it pass."""
    return cell.execution_count is None and cell.source.strip()


def why_nothing_to_compare(notebook, path):
    """Why the saved outputs are not those of a whole run. A draft may lack some."""
    cells = [cell for cell in code_cells(notebook) if not is_skipped(cell)]
    if any(o.get("ename") == "KeyboardInterrupt" for c in cells for o in c.outputs):
        return "was saved after a run that was interrupted"
    if any(map(is_unrun, cells)):
        from toc import listed_chapters  # This imports Sphinx, which takes a while.

        if path in listed_chapters(BOOK.parent):
            return "has cells that were saved without being run, or were stripped"
    return None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """nbval runs the cell at the `yield`. Both sides are filtered in the same way."""
    if not is_cell(item):
        return (yield)
    cell, kernel = item.cell, item.parent.kernel
    if complaint := item.parent.complaint:
        end = pytest.skip if item.cell_num else pytest.fail  # once for the notebook
        end(f"{item.path.name} {complaint}. Run `make outputs`.")
    if is_skipped(cell):
        pytest.skip("The cell has the tag skip-execution.")
    choose_form_of_sliders(item)
    compare_widgets = AS_MADE in map(origin_of, cell.outputs)

    def is_compared(output):
        if origin_of(output) and not compare_widgets:
            return False
        return not (is_stderr(output) or is_blank(output))

    cell.outputs = list(filter(is_compared, cell.outputs))
    get_message = filtered(kernel.get_message, item.parent.frontend, is_compared)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "get_message", get_message)
        # nbval turns IPython's history off, without which a final `;` hides nothing.
        execute = partial(kernel.kc.execute, stop_on_error=False)
        patch.setattr(kernel, "execute_cell_input", execute)
        result = yield
    if is_unrun(cell):
        pytest.skip(f"{item.path.name} has no saved outputs, so nothing was compared.")
    return result


def choose_form_of_sliders(item):
    """Have our sliders display as they did when the cell was saved.

    From JupyterLab they are saved with their first frame, and for the site with all.
    """
    if item.parent.nb.metadata.get("kernelspec", {}).get("name") != "python3":
        return
    saved_html = (out.get("data", {}).get("text/html", "") for out in item.cell.outputs)
    for_site = "" if any(LIVE in html for html in saved_html) else "1"
    item.parent.kernel.kc.execute(
        f"__import__('os').environ['{BOOK_BUILD}'] = '{for_site}'", silent=True
    )


def filtered(get_message, frontend, is_compared):
    """nbval's way to get the kernel's next message, without the ignored outputs."""
    waiting = []

    def get_filtered_message(stream, timeout=None):
        if stream != "iopub":  # Outputs come only on this channel.
            return get_message(stream, timeout=timeout)
        while not waiting:
            message = get_message(stream, timeout=timeout)
            waiting.extend(frontend.receive(message))
            if is_end_of_cell(message):
                outputs = frontend.shown([m["content"] for m in waiting[:-1]], AS_MADE)
                compared = filter(is_compared, outputs)
                waiting[:-1] = [as_message(output, message) for output in compared]
        return waiting.pop(0)

    return get_filtered_message
