"""A site holds three things, and nothing else.

1. The pages that `_toc.yml` lists, without what is tagged for removal (`removed`).
2. The files that those pages show or link (`addresses`).
3. The project's own files (`project_files`), in an archive with the other two.

Sphinx builds a draft, which this module makes match that rule. Only then does anything
reach the folder that the author publishes (`site_folder`).
"""

import glob
import json
import os
import shutil
from pathlib import Path

from addresses import STATIC, linked_names
from archive import write_archive
from docutils import nodes
from freeze import fresh_folder
from project_files import NAMES
from removed import public_bytes
from site_folder import names_in, update_site
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from stamps import BOOK, STAMPS, files_in, is_source, read_stamps
from toc import SUFFIXES, listed_pages

MOST_NAMED = 10


def choose_pages(app: Sphinx, config: Config) -> None:
    """Jupyter Book's own setting for this fails if a name has brackets in it."""
    project = Path(app.srcdir)
    if _is_whole_book(app):
        pages = listed_pages(project, config.external_site_map, config.exclude_patterns)
        names = (page.relative_to(project).as_posix() for page in pages)
        config.include_patterns = list(map(glob.escape, names))


def find_settings_of_single_page(app: Sphinx, config: Config) -> None:
    """Sphinx would take the paths in `_config.yml` from that page's own folder."""
    project = Path(app.srcdir)
    if not _is_whole_book(app):
        for paths in config.html_static_path, config.bibtex_bibfiles or []:
            paths[:] = [
                os.path.relpath(BOOK.parent / path, project)
                if path.startswith("book/")
                else path
                for path in paths
            ]


def _is_whole_book(app: Sphinx) -> bool:
    """False for `jupyter-book build book/page.md`, which reads no `_toc.yml`."""
    return "sphinx_external_toc" in app.extensions


def begin_draft(app: Sphinx) -> None:
    """Have Sphinx write into an empty folder, and publish that once it has finished."""
    if app.builder.format != "html":
        return
    site, draft = app.outdir, Path(app.doctreedir).parent / ".draft"
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    app.outdir = app.builder.outdir = draft

    def finish(_app: Sphinx, error: Exception | None) -> None:
        if error is None:
            publish(app, draft, Path(site))
        app.outdir = site  # for Sphinx's last message

    # A high number means late, so the other extensions have written their files.
    app.connect("build-finished", finish, priority=990)


def publish(app: Sphinx, draft: Path, site: Path) -> None:
    """Complete the draft, take out what is private, and update the site from it."""
    static = _static_files(app)
    linked = _add_linked_files(Path(app.srcdir), draft, static)
    for name in static.keys() - linked.keys():  # Sphinx has copied all of them.
        (draft / name).unlink(missing_ok=True)
    _write_downloads(app, draft)
    packed = {}
    if _is_whole_book(app):
        needed = _needed_files(app, set(linked.values()))
        packed = write_archive(Path(app.srcdir), needed, fresh_folder(app), draft)
    update_site(site, draft, set(static))
    if packed:
        _report(app, set(packed), site)


def _static_files(app: Sphinx) -> dict[str, Path]:
    """What the project's static folders hold, each under its name in the site."""
    found = {}
    for entry in map(Path, app.config.html_static_path):
        if not entry.is_absolute():  # The others belong to installed packages.
            for parent, _, files in os.walk(
                top := app.srcdir / entry, followlinks=True
            ):
                for path in (Path(parent, file) for file in files):
                    found[STATIC + path.relative_to(top).as_posix()] = path
    return found


def _add_linked_files(
    project: Path, draft: Path, static: dict[str, Path]
) -> dict[str, Path]:
    """Copy what the pages' HTML links. Give all such files by name in the site."""
    built = names_in(draft)
    unread = [
        n
        for n in built
        if n.endswith(".html") and not n.startswith((STATIC, "_downloads/"))
    ]
    linked: dict[str, Path] = {}
    while unread:
        page = unread.pop()
        for target in linked_names(draft / page, page):
            for name in target, f"{target}/index.html".removeprefix("./"):
                path = static.get(name, project / name)
                is_new = name not in linked and (name in static or name not in built)
                if is_new and is_source(Path(name)) and os.path.isfile(path):
                    (draft / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, draft / name)
                    linked[name] = path
                    unread.append(name)
    return linked


def _write_downloads(app: Sphinx, draft: Path) -> None:
    """Offer each page with the outputs that it shows, and without removed parts."""
    sources = draft / "_sources"
    for name in names_in(fresh_folder(app)) & names_in(sources):
        shutil.copyfile(fresh_folder(app) / name, sources / name)
    for name in names_in(draft):
        if name.endswith(SUFFIXES):
            (draft / name).write_bytes(public_bytes(draft / name))
    for path in (sources / name for name in names_in(sources)):
        # By this script, `book.js` saves the download of a page opened from disk.
        arguments = json.dumps([path.name, path.read_bytes().decode()])
        Path(f"{path}.js").write_text(f"saveSource(...{arguments});\n", "ascii")


def _needed_files(app: Sphinx, linked: set[Path]) -> dict[str, Path]:
    """The pages, and all that they show or link, by name in the project."""
    project, config, env = Path(app.srcdir), app.config, app.env
    settings = config.html_logo, config.html_favicon, *config.bibtex_bibfiles
    paths = linked | {project / name for name in (*settings, *env.dlfiles) if name}
    for page in env.found_docs:
        paths.add(Path(env.doc2path(page)))
        used = {project / name for name in env.dependencies.get(page, ())}
        # A page depends on a module too if it shows no more than its docstrings.
        if modules := {path for path in used if path.suffix == ".py"}:
            quotes = env.get_doctree(page).findall(nodes.literal_block)
            used -= modules - {Path(quote.get("source", "")) for quote in quotes}
        paths |= used
    # Pages also depend on their cells' pictures and on installed packages.
    return {
        path.relative_to(project).as_posix(): path
        for path in map(Path, map(os.path.normpath, paths))
        if path.is_relative_to(project) and is_source(path.relative_to(project))
        if path.is_file()
    }


def _report(app: Sphinx, public: set[str], site: Path) -> None:
    """Name the author's files that are public, and those that are not."""
    project, say = Path(app.srcdir), logging.getLogger(__name__).info
    private = {
        path.relative_to(project).as_posix()
        for path in files_in(project)
        if path.name != STAMPS and not path.resolve().is_relative_to(site)
    } - public
    pages = {name for name in private if name.endswith(SUFFIXES)}
    twins = {name for name in pages if f"{os.path.splitext(name)[0]}.ipynb" in public}
    read = {
        Path(os.path.normpath(Path(page).parent / name)).as_posix()
        for page in app.env.found_docs
        for stamp in read_stamps((fresh_folder(app) / page).parent).values()
        for name in stamp["reads"]
    }
    # An author most likely misses a file that a chapter reads, so those come first.
    if others := sorted(private - pages, key=lambda name: (name not in read, name)):
        if len(others) > MOST_NAMED:
            others[MOST_NAMED:] = [f"and {len(others) - MOST_NAMED:,} more"]
        say(f"Not published: {', '.join(others)}. Link a file to publish it.")
    if unlisted := sorted(pages - twins):
        say(f"Not published: {', '.join(unlisted)}. List a page in _toc.yml to add it.")
    if own := sorted(public - NAMES):
        say(f"Published, of your own files: {', '.join(own)}.")


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    app.connect("config-inited", find_settings_of_single_page)
    # Late, so that `_toc.yml` has been read; and early, before anything is written.
    app.connect("config-inited", choose_pages, priority=950)
    app.connect("builder-inited", begin_draft, priority=10)
    return {"parallel_read_safe": True}
