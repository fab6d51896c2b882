"""Which files of a project are pages, and which of those `_toc.yml` lists."""

from collections.abc import Iterable
from pathlib import Path

from sphinx.util.matching import patmatch
from sphinx_external_toc.api import SiteMap
from stamps import files_in

# Of two files with one name, the earlier kind is the page. Jupytext makes such pairs.
SUFFIXES = ".ipynb", ".md", ".rst"


def pages_in(project: Path) -> list[Path]:
    """All the files that could be pages, whether they are listed or not."""
    return [path for path in files_in(project) if path.suffix in SUFFIXES]


def listed_pages(project: Path, toc: SiteMap) -> list[Path]:
    """The one file behind each entry of the table of contents."""
    chosen: dict[str, Path] = {}
    for path in sorted(pages_in(project), key=lambda p: SUFFIXES.index(p.suffix)):
        file = path.relative_to(project).as_posix()
        name = file.removesuffix(path.suffix)
        if file in toc or name in toc or _matches(name, toc.globs()):
            chosen.setdefault(name, path)
    return list(chosen.values())


def _matches(name: str, globs: Iterable[str]) -> bool:
    return any(patmatch(name, glob) for glob in globs)
