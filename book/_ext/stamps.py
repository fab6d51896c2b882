"""Whether a notebook's saved outputs can still be trusted.

A stamp holds digests of a notebook's outputs and of what made them. The stamps of a
folder's notebooks are kept in its `stamps.json`. Outputs are stale once the stamp that
the notebook would get today differs from the saved one.
"""

import hashlib
import json
import os
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from scoreboard import collects_claims, verdicts_in

import pslib
from pslib.results.files import replacing

Stamp = dict[str, Any]
"""It has the keys of `REASONS`, and the last two only where they apply."""

BOOK = Path(__file__).resolve().parents[1]
PACKAGE = Path(pslib.__file__).resolve().parent
STAMPS = "stamps.json"
DATA = "data"  # the folder for files that chapters read
REASONS = {
    "code": "its code is not the code that made its outputs",
    "outputs": "its outputs are missing, or are not those of a whole run for the book",
    "pslib": "pslib has changed",
    "inputs": f"a Python file beside the chapters, or a file in {DATA}/, has changed",
    "reads": "a file that it reads has changed",
    "agents": "PSLIB_AGENTS is set, or had another value when it ran",
    "claims": "the verdicts that it collects have changed",
    "unwatched": "it reads something that the build cannot watch for changes",
}
GENERATED = "__pycache__", "_build", "_book"
TAGS_THAT_CHANGE_A_RUN = "skip-execution", "raises-exception"


def stamp_of(
    notebook: NotebookNode,
    folder: Path,
    reads: Iterable[str] = (),
    chapters: Iterable[Path] = (),
) -> Stamp:
    """The stamp that the notebook would have if it had just run in this folder.

    `reads` has the files that the run opened, as paths from that folder.
    `chapters` has the notebooks from which a scoreboard collects its verdicts.
    """
    stamp = {
        "code": code_digest(notebook),
        "outputs": outputs_digest(notebook),
        "pslib": package_digest(),
        "inputs": inputs_digest(folder),
        "reads": {name: file_digest(folder / name) for name in reads},
        "agents": os.environ.get("PSLIB_AGENTS", ""),
    }
    if collects_claims(notebook):
        stamp["claims"] = _digest(verdicts_in(chapters))
    return stamp


def why_stale(
    notebook: NotebookNode, path: Path, chapters: Iterable[Path] = ()
) -> str | None:
    """Why the outputs of the notebook saved at `path` are stale, or None."""
    saved = read_stamps(path.parent).get(path.name)
    if saved is None:
        return "it has no stamp from `make outputs`"
    now = stamp_of(notebook, path.parent, saved.get("reads", ()), chapters)
    for key, reason in REASONS.items():
        if saved.get(key) != now.get(key):
            return reason
    return None


def read_stamps(folder: Path) -> dict[str, Stamp]:
    """The saved stamps of a folder's notebooks, by file name."""
    try:
        return json.loads((folder / STAMPS).read_bytes())
    except (OSError, ValueError):
        return {}  # After a merge conflict, say, every chapter simply runs again.


def as_text(stamps: dict[str, Stamp]) -> str:
    """The contents of a `stamps.json`."""
    return f"{json.dumps(stamps, indent=1, sort_keys=True)}\n"


def save_stamp(stamp: Stamp, path: Path) -> None:
    """Save the stamp of the notebook at `path`, and keep those of its neighbours."""
    stamps = read_stamps(path.parent) | {path.name: stamp}
    with replacing(path.with_name(STAMPS)) as file:
        file.write(as_text(stamps).encode())


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells that a run executes."""
    cells = notebook.cells
    return [cell for cell in cells if cell.cell_type == "code" and cell.source.strip()]


def is_skipped(cell: NotebookNode) -> bool:
    """Whether every run passes over this cell, and leaves its outputs as they are."""
    return "skip-execution" in cell.metadata.get("tags", [])


def code_digest(notebook: NotebookNode) -> str:
    """A digest of the code, which prose, alt texts and most tags leave unchanged."""
    code = []
    for cell in code_cells(notebook):
        tags = cell.metadata.get("tags", [])
        code.append([cell.source, [t for t in tags if t in TAGS_THAT_CHANGE_A_RUN]])
    return _digest(code)


def outputs_digest(notebook: NotebookNode) -> str:
    """A digest of what the cells display, print or raise."""
    outputs = [
        [out.get("data") or out.get("text") or out.get("ename") for out in cell.outputs]
        for cell in code_cells(notebook)
    ]
    return _digest(outputs)


def files_in(folder: Path) -> Iterator[Path]:
    """Its files at any depth, but no hidden ones, caches, builds or environments."""
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = sorted(name for name in folders if _holds_sources(parent, name))
        paths = (Path(parent, name) for name in sorted(names) if name[0] != ".")
        yield from filter(Path.is_file, paths)


def is_source(relative: Path) -> bool:
    """False for a hidden file, and for one in a cache or a build."""
    return not any(part[0] == "." or part in GENERATED for part in relative.parts)


def _holds_sources(parent: str, name: str) -> bool:
    """Whether a folder is someone's work, and not the product of a tool."""
    return is_source(Path(name)) and not Path(parent, name, "pyvenv.cfg").exists()


def package_digest(
    left_out: Iterable[str] = (),
    package: Path | None = None,
    among: Container[Path] | None = None,
) -> str:
    """A digest of the code of pslib, without the files and folders in `left_out`."""
    package = package or PACKAGE
    hashes = _hashes(
        (p for p in files_in(package) if p.suffix == ".py"), package, among
    )
    return _digest({n: h for n, h in hashes.items() if n.split("/")[0] not in left_out})


def foreign_package() -> str | None:
    """A complaint if Python has imported other code than the project's own pslib."""
    own = BOOK.parent / "pslib"
    if own.is_dir() and package_digest(package=own) != package_digest():
        return (
            f"This Python imports pslib from {PACKAGE}, which differs from the one in "
            "this folder. Run `make book`, or `pip install -e .` here."
        )
    return None


def inputs_digest(folder: Path, among: Container[Path] | None = None) -> str:
    """A digest of the helpers and data that a chapter in this folder may use.

    With `among`, it is the digest in a copy of the project that has only those files.
    """
    # A chapter in a subfolder of the book may import from the folders above it.
    top = BOOK if folder.resolve().is_relative_to(BOOK) else folder
    inputs = [path for path in files_in(top) if _is_input(path.relative_to(top))]
    return _digest(_hashes(inputs, top, among))


def _is_input(relative: Path) -> bool:
    """Whether a chapter's results may depend on this file of the book's folder."""
    if relative.parts[0] in ("_ext", "conftest.py"):
        return False  # These build and test the chapters.
    return relative.suffix == ".py" or DATA in relative.parts[:-1]


def _hashes(
    paths: Iterable[Path], top: Path, among: Container[Path] | None
) -> dict[str, str | None]:
    """A hash of each file, by name."""
    kept = (path for path in paths if among is None or path.resolve() in among)
    return {path.relative_to(top).as_posix(): file_digest(path) for path in kept}


def file_digest(path: Path) -> str | None:
    """A hash that ignores the line ends, which git may alter. None for no file."""
    if not path.is_file():
        return None
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]


def _digest(content: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]
