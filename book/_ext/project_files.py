"""The project's own files, which a site's archive and a wheel may hold.

`project_files.txt` names each of them, so a reader's file is never among them by
accident, wherever it lies.
"""

from pathlib import Path

from stamps import PACKAGE

NAMES = frozenset(Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines())
# A wheel carries the project inside the package. A checkout has it around the package.
SHIPPED = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent


def own_files(project: Path) -> dict[str, Path]:
    """Those that exist, by name. A copy from `pslib book` has only some by itself."""
    found = {}
    for name in NAMES:
        if name.startswith("pslib/"):
            places = [PACKAGE.parent / name]
        else:
            places = [project / name, SHIPPED / name]
        if path := next(filter(Path.is_file, places), None):
            found[name] = path
    return found
