"""`make outputs`: run the notebooks (all, or those named) and save them with their outputs."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from pslib.cache import shared_runs

BOOK = Path(__file__).parents[1] / "book"
WIDGET = "application/vnd.jupyter.widget-view+json"


def refresh(path):
    notebook = nbformat.read(path, as_version=4)
    options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    NotebookClient(notebook, timeout=1800, **options).execute(cwd=str(path.parent))
    # A saved widget has no kernel behind it, and JupyterLab would show an error in its place.
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    with shared_runs():
        for path in map(Path, sys.argv[1:] or sorted(BOOK.glob("*.ipynb"))):
            print(path.name, flush=True)
            refresh(path)
