"""Reading and running single cells of the book's chapters.

Some of what the book teaches exists only in a notebook, such as a class that a chapter defines or
a number in the solution of an exercise. A test that kept its own copy would go on passing after
the chapter had changed. So tests take the real cell from the notebook, with the functions here.

A `chapter` is the name of a notebook in `book/` without its ending, such as "grid_world".
"""

import sys
import warnings
from types import ModuleType

import nbformat
from our_pages import BOOK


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
