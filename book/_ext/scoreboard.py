"""A scoreboard always shows the verdicts of the chapters that stand beside it.

A chapter states its verdicts in outputs of the type `CLAIMS`. A notebook that collects
them has `"pslib": {"collects_claims": true}` in its metadata. It runs after the others,
and is stale once their verdicts change. In a build, the variable `CHAPTERS` names the
folder with that build's copies of them.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

CLAIMS = "application/vnd.pslib.claims+json"
CHAPTERS = "PSLIB_CHAPTERS"
HEADING = re.compile(r"^#+ .*", re.MULTILINE)


def collects_claims(notebook: NotebookNode) -> bool:
    """Whether this notebook is a scoreboard."""
    return bool(notebook.metadata.get("pslib", {}).get("collects_claims"))


def runs_last(path: Path) -> bool:
    """The key that sorts scoreboards after all other pages."""
    may_collect = path.suffix == ".ipynb" and b"collects_claims" in path.read_bytes()
    return may_collect and collects_claims(nbformat.read(path, 4))


def verdicts_in(chapters: Iterable[Path]) -> list[tuple[str, list[str], Any]]:
    """The verdicts of these notebooks, each with the file and heading to link to."""
    verdicts = []
    for path in sorted(chapters):
        notebook, headings = nbformat.read(path, 4), []
        for cell in [] if collects_claims(notebook) else notebook.cells:
            if cell.cell_type == "markdown":
                headings += HEADING.findall(cell.source)
            for data in claims_of(cell):
                verdicts.append((path.name, headings[-1:], data[CLAIMS]))
    return verdicts


def claims_of(cell: NotebookNode) -> list[dict[str, Any]]:
    """Its outputs that state verdicts, each as its contents by MIME type."""
    outputs = cell.get("outputs", [])
    return [output.data for output in outputs if CLAIMS in output.get("data", {})]
