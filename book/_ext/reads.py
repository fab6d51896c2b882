"""A page never keeps numbers that came from something which has since changed.

A stamp can watch the ordinary files of the project. If a chapter reads anything else,
it runs at every build: a stamp is public, so it must not describe a secret or a place
on the author's machine. `startup.py` writes the log from which this module tells.
"""

import json
import os
import site
import sys
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path

import stamps
from kernel import SCRATCH

# These look at fonts, caches and the machine, none of which changes a result.
HOUSEKEEPERS = "matplotlib", "numba", "llvmlite", "psutil"
SYSTEM = "/dev", "/etc", "/proc", "/sys", "/usr"


def what_it_read(
    log: Path, folder: Path, is_scoreboard: bool
) -> tuple[list[str], bool]:
    """The project's files that a chapter in `folder` read, and whether it read more."""
    project = stamps.BOOK.parent
    ignored = _folders_without_data(project)
    written, watched, has_read_more = set(), set(), False
    for kind, name, caller in map(json.loads, log.read_text().splitlines()):
        with suppress(ValueError):  # Python may open only a module's compiled form.
            name = source_from_cache(name)
        if name in written or (name + os.sep).startswith(ignored):
            continue
        path = Path(name)
        if is_scoreboard and (kind == "list" or path.suffix == ".ipynb"):
            continue  # Of the chapters, only the verdicts count.
        inside = path.is_relative_to(project)
        is_ordinary = inside and stamps.is_source(path.relative_to(project))
        if kind == "write":
            written.add(name)
        elif kind == "read" and is_ordinary and os.path.isfile(path):
            watched.add(Path(os.path.relpath(path, folder)).as_posix())
        elif caller not in HOUSEKEEPERS and _may_change(kind, path, caller):
            has_read_more = True
    return sorted(watched), has_read_more


def _may_change(kind: str, path: Path, caller: str) -> bool:
    """Whether this may give the next run other results, unnoticed by its stamp."""
    if kind == "read":
        return os.path.isfile(path)  # A temporary file has gone by now.
    if kind == "list":
        is_data = path.is_relative_to(stamps.BOOK / stamps.DATA)
        return caller != "importlib" and not is_data and os.path.isdir(path)
    return True  # A database or another program reads behind Python's back.


def _folders_without_data(project: Path) -> tuple[str, ...]:
    """Those of the system, of installed packages and of the build."""
    python = sys.prefix, sys.base_prefix, site.getusersitepackages()
    folders = *SYSTEM, *python, stamps.PACKAGE, SCRATCH.name, project / "_build/shared"
    return tuple(f"{f}{os.sep}" for f in folders if not project.is_relative_to(f))
