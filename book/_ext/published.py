"""Keep off the site whatever `_toc.yml` does not list and no listed page needs.

Readers keep private files beside the chapters, and publish all of `_build/html`. Sphinx
alone would leave there the pages of earlier builds, and copy every static file.
"""

import glob
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from freeze import fresh_folder
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from stamps import is_source, read_stamps
from toc import listed_pages

# A file's address, as HTML, CSS, JavaScript or Markdown gives it.
ADDRESS = re.compile(r"""(?=["'(]([^"'()?#<>\n]+\.\w+)["')?#])""")


def build_only_listed_pages(app: Sphinx, config: Config) -> None:
    """Jupyter Book's own setting for this fails if a name has brackets in it."""
    project = Path(app.srcdir)
    pages = listed_pages(project, config.external_site_map)
    names = (page.relative_to(project).as_posix() for page in pages)
    config.include_patterns = list(map(glob.escape, names))


def empty_site(app: Sphinx, env: BuildEnvironment) -> set[str]:
    """Once every chapter has run, remove the earlier site and write all pages."""
    site = Path(app.outdir)
    if site.parts[-2:] != ("_build", "html"):
        return set()  # Any other folder may hold things that we did not put there.
    # Extensions have already written some styles, and the site may be a git checkout.
    kept = {site / ".git", *map(Path, app.config.html_static_path)}
    for path in set(site.iterdir()) - kept:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    return env.found_docs


def remove_unused_static_files(app: Sphinx, _error: Exception | None) -> None:
    """Take back the copies of the project's static files that no page uses."""
    if app.builder.format != "html":
        return
    used = used_static_files(app)
    for name, path in sorted(
        _static_files(app), reverse=True
    ):  # a folder's files first
        copy = Path(app.outdir, "_static", name)
        if copy.is_file() and path not in used:
            copy.unlink()
        elif copy.is_dir() and not any(copy.iterdir()):
            copy.rmdir()


def used_static_files(app: Sphinx) -> set[Path]:
    """Those whose address stands in a page, in the README or in another one of them."""
    static = {name: path for name, path in _static_files(app) if path.is_file()}
    unread = [Path(app.outdir, f"{page}.html") for page in app.env.found_docs]
    unread.append(Path(app.srcdir, "README.md"))
    used: set[Path] = set()
    while unread:
        if not (file := unread.pop()).is_file():
            continue
        for address in set(ADDRESS.findall(file.read_text("utf-8", errors="replace"))):
            beside = Path(os.path.normpath(file.parent / unquote(address)))
            _, in_static, name = unquote(address).partition("_static/")
            path = static.get(name) if in_static else beside
            if path in static.values() and path not in used:
                used.add(path)
                unread.append(path)
    return used


def _static_files(app: Sphinx) -> Iterator[tuple[str, Path]]:
    """What the project's static folders hold, each with its name in `_static`."""
    project = Path(app.srcdir)
    for entry in map(Path, app.config.html_static_path):
        if not entry.is_absolute():  # The others belong to installed packages.
            for parent, folders, files in os.walk(project / entry, followlinks=True):
                for path in (Path(parent, name) for name in folders + files):
                    yield path.relative_to(project / entry).as_posix(), path


def needed_files(app: Sphinx) -> dict[str, Path]:
    """The pages, and all that they show, link or read, by name in the project."""
    project, config = Path(app.srcdir), app.config
    settings = config.html_logo, config.html_favicon, *config.bibtex_bibfiles
    paths = used_static_files(app) | {project / name for name in settings if name}
    for page in app.env.found_docs:
        paths.add(source := Path(app.env.doc2path(page)))
        paths.update(project / used for used in app.env.dependencies.get(page, ()))
        stamp = read_stamps((fresh_folder(app) / page).parent).get(source.name, {})
        paths.update(source.parent / name for name in stamp.get("reads", ()))
    # Pages also depend on their cells' pictures and on installed packages.
    return {
        path.relative_to(project).as_posix(): path
        for path in map(Path, map(os.path.normpath, paths))
        if path.is_relative_to(project) and is_source(path.relative_to(project))
        if path.is_file()
    }


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    # A high number means late, so `_toc.yml` has been read by then.
    app.connect("config-inited", build_only_listed_pages, priority=950)
    app.connect("env-updated", empty_site)
    app.connect("build-finished", remove_unused_static_files)
    return {"parallel_read_safe": True}
