"""Reading and running single cells of the book's chapters.

Some of what the book teaches exists only in a notebook, such as a class that a chapter defines or
a number in the solution of an exercise. A test that kept its own copy would go on passing after
the chapter had changed. So tests take the real cell from the notebook, with the functions here.

A `chapter` is the name of a notebook in `book/` without its ending, such as "grid_world".
"""

import re
import sys
import warnings
from types import ModuleType

import nbformat
import numpy as np
from our_pages import BOOK

from pslib.paper.verdicts import Check
from pslib.plots.tables import CLAIMS_MIME
from pslib.reproduce import run_cell


def cells_of(chapter, kind=None):
    """The chapter's cells in order, or only those of one kind, "code" or "markdown"."""
    text = (BOOK / f"{chapter}.ipynb").read_text("utf-8")
    cells = nbformat.v4.reads(text).cells  # Unlike `nbformat.read`, this spends no time validating.
    return [cell for cell in cells if kind in (None, cell.cell_type)]


def cell_with_id(chapter, cell_id):
    (found,) = (cell for cell in cells_of(chapter) if cell.id == cell_id)
    return found


def cell_with_text(chapter, text, kind=None):
    """The one cell that holds this text."""
    found = [cell for cell in cells_of(chapter, kind) if text in cell.source]
    assert len(found) == 1, f"{len(found)} cells of {chapter} hold {text!r}"
    return found[0]


def run_cells(chapter, *texts):
    """Run the code cell that holds each text, and return a module with all that they define."""
    # Dataclasses and pickles look a class's module up by its name, so it has to be registered.
    module = sys.modules[f"cells_of_{chapter}"] = ModuleType(f"cells_of_{chapter}")
    for text in texts:
        with warnings.catch_warnings():  # A cell's warning filters must not outlast it.
            exec(cell_with_text(chapter, text, "code").source, vars(module))
    return module


def run_chapter(chapter, edits=None):
    """Run all but the sliders, with each old text in `edits` replaced by its new one.

    Returns each cell's result by its id, and the chapter's variables.
    """
    results, variables, unused = {}, {"__name__": "__main__"}, set(edits or ())
    with warnings.catch_warnings(), np.printoptions():
        for cell in cells_of(chapter, "code"):
            if "slider" not in cell.metadata.get("tags", ()):
                source = cell.source
                for old in [old for old in edits or () if old in source]:
                    source = source.replace(old, edits[old])
                    unused.discard(old)
                results[cell.id] = run_cell(source, chapter, variables)
    assert not unused, f"{chapter} does not hold {unused}"
    return results, variables


def saved_checks(chapter):
    """The checks of claims in a chapter's saved outputs, which nbval holds to their cells."""
    outputs = (output for cell in cells_of(chapter, "code") for output in cell.outputs)
    stored = (output.get("data", {}).get(CLAIMS_MIME) for output in outputs)
    return [Check(**check) for claims in stored if claims for check in claims["checks"]]


def saved_rows(chapter, cell_id):
    """The rows of the table that a cell shows, without its header."""
    text = cell_with_id(chapter, cell_id).outputs[-1].data["text/plain"]
    return [re.split("  +", row) for row in text.splitlines()[1:]]


def headings(page):
    """The anchors of a page's headings. JupyterLab follows only those that are in ASCII."""
    prose = [(BOOK / page).read_text("utf-8")]
    if page.endswith(".ipynb"):
        prose = [cell.source for cell in cells_of(page.removesuffix(".ipynb"), "markdown")]
    titles = (title for text in prose for title in re.findall(r"(?m)^#+ (.*)", text))
    return {title.replace(" ", "-") for title in titles if title.isascii()}
