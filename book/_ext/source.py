"""Ways from the site to its code: downloads, a public repository and Binder.

A chapter is offered with the outputs that its page shows,
both by the page's download button and in the archive of the whole source.
"""

import json
import os
import re
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from freeze import fresh_folder
from published import needed_files
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from stamps import STAMPS, files_in, inputs_digest, read_stamps, write_stamps
from toc import SUFFIXES, pages_in

from pslib.cli import PACKAGE, SOURCE

NAME = "pslib-source"
# The project's code. From book/, the archive takes nothing else unless a page needs it.
FILES = (
    *("_config.yml", "_toc.yml", "pyproject.toml", "requirements.txt", "Makefile"),
    *("README.md", "LICENSE", "CITATION.cff", ".gitignore"),
    *("book/conftest.py", "book/ruff.toml"),
)
FOLDERS = "book/_ext", "tests", ".binder", ".ci", ".github"
MOST_LISTED = 10
# A notebook has no link to the archive, which exists only beside the built pages.
ARCHIVE_WORDS = re.compile(r'<span class="source-archive">(.*?)</span>')


def project_code(root: Path) -> Iterator[tuple[str, Path]]:
    """The files of the project's code, each as its name there and its path on disk."""
    # A copy made by `pslib book` takes what it lacks from the installed package.
    places = {
        name: root / name if (root / name).exists() else SOURCE / name
        for name in FILES + FOLDERS
    }
    for name, place in (places | {"pslib": PACKAGE}).items():
        if place.is_file():
            yield name, place
        for path in files_in(place):
            if path.suffix not in SUFFIXES:  # A page is never code, wherever it lies.
                yield f"{name}/{path.relative_to(place).as_posix()}", path


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """After a build of the site, update the pages' downloads and write the archive."""
    if error is not None or app.builder.format != "html":
        return
    project, site, folder = Path(app.srcdir), Path(app.outdir), fresh_folder(app)
    fresh = {path.relative_to(folder).as_posix(): path for path in files_in(folder)}
    for name, path in fresh.items():
        if (download := site / "_sources" / name).exists():
            shutil.copyfile(path, download)
    for page in app.env.found_docs:
        _write_as_script(site / "_sources" / app.env.doc2path(page, False))

    packed = dict(project_code(project)) | needed_files(app) | fresh
    for name, path in fresh.items():
        if path.name == STAMPS:
            kept = {(project / other).resolve() for other in packed}
            _restamp(path.parent, inputs_digest((project / name).parent, among=kept))
    with zipfile.ZipFile(
        site / f"{NAME}.zip",
        "w",
        zipfile.ZIP_DEFLATED,
        compresslevel=1,
        strict_timestamps=False,
    ) as archive:
        for name in sorted(packed):
            archive.write(packed[name], f"{NAME}/{name}")
    _report_left_out(project, {project / name for name in packed})


def _restamp(folder: Path, inputs: str) -> None:
    """The archive lacks helpers and data that no page uses, which changes no result."""
    stamps = read_stamps(folder).items()
    write_stamps({name: stamp | {"inputs": inputs} for name, stamp in stamps}, folder)


def _write_as_script(download: Path) -> None:
    """Put beside a page's download the script by which `book.js` saves it from disk."""
    if download.exists():
        arguments = json.dumps([download.name, download.read_bytes().decode()])
        Path(f"{download}.js").write_text(f"saveSource(...{arguments});\n", "ascii")


def _report_left_out(project: Path, packed: set[Path]) -> None:
    """Say which files are not public. A warning would fail the build."""

    def names(paths: set[Path]) -> list[str]:
        return sorted(path.relative_to(project).as_posix() for path in paths)

    say = logging.getLogger(__name__).info
    pages = set(pages_in(project))
    twins = {page for page in pages if page.with_suffix(".ipynb") in packed}
    files = {path for path in files_in(project / "book") if path.name != STAMPS}
    if others := names(files - pages - packed):
        if len(others) > MOST_LISTED:
            others[MOST_LISTED:] = [f"and {len(others) - MOST_LISTED:,} more"]
        say(f"Not published, as no page reads or links them: {', '.join(others)}.")
    if unlisted := names(pages - twins - packed):
        say(f"Not published: {', '.join(unlisted)}. List a page in _toc.yml to add it.")


def link_archive(
    _app: Sphinx, _name: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """In a page that is about to be written, link the marked words to the archive."""
    if "body" in context:
        address = context["pathto"](f"{NAME}.zip", True)
        link = rf'<a href="{address}" download>\1</a>'
        context["body"] = ARCHIVE_WORDS.sub(link, context["body"])


def public_repository() -> str | None:
    """The repository's address, if GitHub Actions is building a public one.

    A git remote is not read, because it may hold a password.
    """
    name = os.environ.get("GITHUB_REPOSITORY", "")
    server = os.environ.get("GITHUB_SERVER_URL", "https://github.com")
    event = Path(os.environ.get("GITHUB_EVENT_PATH", ""))
    facts = json.loads(event.read_bytes()) if event.is_file() else {}
    is_private = facts.get("repository", {}).get("private")
    is_plain_name = re.fullmatch(r"[\w-]+/[\w.-]+", name)
    if server == "https://github.com" and is_plain_name and not is_private:
        return f"{server}/{name}"
    return None


def link_repository(_app: Sphinx, config: Config) -> None:
    """Add the buttons that lead to a public repository and to Binder."""
    if url := public_repository():
        options = config.html_theme_options
        options["repository_url"], options["use_repository_button"] = url, True
        options["repository_branch"] = os.environ.get("GITHUB_SHA", "HEAD")
        options["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        }


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    # A low number means early, so this comes before the theme reads its options.
    app.connect("config-inited", link_repository, priority=100)
    app.connect("html-page-context", link_archive)
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True}
