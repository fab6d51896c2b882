"""Build the site from saved outputs, and run a notebook only if they are stale.

As a Sphinx extension, this never writes to a chapter. When `stamps` finds one stale, it
runs a copy and keeps that in `_build/runs` for the next build. Each chapter then goes
to Sphinx, and to `_build/fresh`, from where `published` offers it for download.
jupyter-cache would not do: it knows nothing of `pslib`, and hands back cells with their
old tags.

As a program (`make outputs`), this runs notebooks, and saves outputs and stamps.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat
from execution import INTERRUPTED, run, use_book_kernel
from kernel import kept_runs
from nbformat import NotebookNode
from scoreboard import CHAPTERS, CLAIMS, claims_of, runs_last
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from stamps import (
    BOOK,
    REASONS,
    Stamp,
    code_cells,
    code_digest,
    files_in,
    foreign_package,
    outputs_digest,
    read_stamps,
    save_stamp,
    stamp_of,
    why_stale,
)
from toc import listed_chapters
from widgets import make_portable

from pslib.results.files import replacing


def take_outputs(notebook: NotebookNode, donor: NotebookNode) -> None:
    """Copy the outputs of a notebook that has the same code."""
    for cell, done in zip(code_cells(notebook), code_cells(donor), strict=True):
        cell.outputs, cell.execution_count = done.outputs, done.execution_count


def save(notebook: NotebookNode, path: Path) -> None:
    """Write the notebook as Jupyter would."""
    with replacing(path) as file:
        file.write(f"{nbformat.writes(notebook)}\n".encode())


def fresh_folder(app: Sphinx) -> Path:
    """Holds each chapter as this build shows it, with its stamp."""
    return Path(app.doctreedir).parent / "fresh"


def with_fresh_outputs(app: Sphinx, name: str, source: list[str]) -> None:
    """Before Sphinx parses the page `name`, replace any stale outputs in its text."""
    path = Path(app.env.doc2path(name))
    if path.suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    use_book_kernel(notebook)
    make_portable(notebook)
    fresh = fresh_folder(app) / f"{name}.ipynb"
    chapters = [p for p in files_in(fresh_folder(app)) if p.suffix == ".ipynb"]
    stamped = path
    if reason := why_stale(notebook, path, chapters):
        build = Path(app.doctreedir).parent
        stamped = build / "runs" / f"{name}.ipynb"
        if not _take_kept_outputs(notebook, path, stamped, chapters):
            logging.getLogger(__name__).info(f"\nRunning {name}.ipynb: {reason}")
            variables = kept_runs(build) | {CHAPTERS: str(fresh.parent)}
            _save_copy(notebook, run(notebook, path, variables, chapters), stamped)
    stamp = read_stamps(stamped.parent).get(stamped.name, {})
    _save_copy(notebook, stamp, fresh)
    for cell in notebook.cells:
        for data in claims_of(cell):
            del data[CLAIMS]  # MyST-NB would warn of a type that it cannot show.
    notebook.metadata.setdefault("mystnb", {})["execution_mode"] = "off"
    source[0] = nbformat.writes(notebook)


def _take_kept_outputs(
    notebook: NotebookNode, path: Path, kept: Path, chapters: list[Path]
) -> bool:
    """Copy the outputs of an earlier build's run. False if they are stale too."""
    if not kept.exists():
        return False
    earlier = nbformat.read(kept, as_version=4)
    stamp = read_stamps(kept.parent).get(kept.name, {})
    today = stamp_of(notebook, path.parent, stamp.get("reads", ()), chapters)
    if stamp != today | {"outputs": outputs_digest(earlier)}:
        return False
    take_outputs(notebook, earlier)
    return True


def _save_copy(notebook: NotebookNode, stamp: Stamp, path: Path) -> None:
    """Save a notebook and its stamp somewhere in `_build`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    save(notebook, path)
    save_stamp(stamp, path)


def start_build(app: Sphinx, env: BuildEnvironment, *_changes: set[str]) -> list[str]:
    """Have Sphinx read every notebook, since an unchanged one may be stale too."""
    if complaint := foreign_package():
        sys.exit(complaint)
    shutil.rmtree(fresh_folder(app), ignore_errors=True)
    return [
        name for name in env.found_docs if str(env.doc2path(name)).endswith("ipynb")
    ]


def read_scoreboards_last(
    _app: Sphinx, env: BuildEnvironment, names: list[str]
) -> None:
    """Sphinx would read the pages in alphabetical order."""
    names.sort(key=lambda name: runs_last(Path(env.doc2path(name))))


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    app.connect("env-get-outdated", start_build)
    app.connect("env-before-read-docs", read_scoreboards_last)
    app.connect("source-read", with_fresh_outputs)
    return {"parallel_read_safe": False}


def refresh(
    path: Path, runs: dict[str, str] | None = None, chapters: Sequence[Path] = ()
) -> None:
    """Run a notebook, and save its stamp, and its outputs if they are new."""
    print(f"Running {path.name}", flush=True)
    done = nbformat.read(path, as_version=4)
    stamp = run(done, path, runs or {}, chapters)
    # The file is read again, because its prose may have been edited meanwhile.
    notebook = nbformat.read(path, as_version=4)
    if code_digest(notebook) != stamp["code"]:
        sys.exit(f"The code of {path.name} was edited while it ran. Nothing was saved.")
    all_cells_ran = all(cell.execution_count for cell in code_cells(notebook))
    same_kernel = notebook.metadata.get("kernelspec") == done.metadata.get("kernelspec")
    if not (
        all_cells_ran and same_kernel and outputs_digest(notebook) == stamp["outputs"]
    ):
        take_outputs(notebook, done)
        use_book_kernel(notebook)
        make_portable(notebook)
        save(notebook, path)
    save_stamp(stamp, path)


def check(paths: list[Path], chapters: Sequence[Path] = ()) -> None:
    """End the program with an error if any of these notebooks is stale."""
    complaints = []
    for path in paths:
        make_portable(notebook := nbformat.read(path, as_version=4))
        # `make outputs` cannot help a chapter that has to run at every build.
        if (reason := why_stale(notebook, path, chapters)) not in (
            None,
            REASONS["unwatched"],
        ):
            complaints.append(f"{path.name}: {reason}\n")
    if complaints:
        sys.exit(
            f"{''.join(complaints)}Run `make outputs`, and commit what it changes."
        )


def main() -> None:
    """The program behind `make outputs`."""
    parser = argparse.ArgumentParser(description="Run notebooks, and save the outputs.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: all listed")
    parser.add_argument(
        "--check", action="store_true", help="only fail if any is stale"
    )
    options = parser.parse_args()
    project = BOOK.parent
    chapters = listed_chapters(project)
    paths = options.notebooks or chapters
    if missing := [path for path in paths if not path.is_file()]:
        sys.exit(f"There is no notebook {missing[0]}.")
    if complaint := foreign_package():
        sys.exit(complaint)
    if os.environ.get("PSLIB_AGENTS"):
        sys.exit("Saved outputs are those of full-size runs: unset PSLIB_AGENTS.")
    if options.check:
        check(paths, chapters)
        return
    for path in sorted(paths, key=runs_last):
        refresh(path, kept_runs(project / "_build"), chapters)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
