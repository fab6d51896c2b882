"""Which files of a project are pages, and which of those `_toc.yml` lists."""

from collections.abc import Iterable
from pathlib import Path

import yaml
from sphinx.util.matching import patmatch
from sphinx_external_toc.api import SiteMap
from sphinx_external_toc.parsing import parse_toc_yaml
from stamps import files_in

# Of two files with one name, the earlier kind is the page. Jupytext makes such pairs.
SUFFIXES = ".ipynb", ".md", ".rst"


def listed_pages(project: Path, toc: SiteMap, excluded: list[str]) -> list[Path]:
    """The one file behind each entry. `excluded` has the `exclude_patterns`."""
    pages = (path for path in files_in(project) if path.suffix in SUFFIXES)
    chosen: dict[str, Path] = {}
    for path in sorted(pages, key=lambda path: SUFFIXES.index(path.suffix)):
        file = path.relative_to(project)
        if any(
            _matches(part.as_posix(), excluded) for part in [file, *file.parents][:-1]
        ):
            continue
        name = file.with_suffix("").as_posix()
        if file.as_posix() in toc or name in toc or _matches(name, toc.globs()):
            chosen.setdefault(name, path)
    return list(chosen.values())


def listed_chapters(project: Path) -> list[Path]:
    """The listed notebooks, for a program that runs outside a build."""
    if not (toc := project / "_toc.yml").exists():
        return []
    config = yaml.safe_load((project / "_config.yml").read_bytes())
    excluded = config.get("exclude_patterns", [])
    pages = listed_pages(project, parse_toc_yaml(toc), excluded)
    return [path for path in pages if path.suffix == ".ipynb"]


def _matches(name: str, patterns: Iterable[str]) -> bool:
    return any(patmatch(name, pattern) for pattern in patterns)
