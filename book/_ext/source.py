"""Ways from the site to its code: the archive, the modules, a repository and Binder."""

import json
import os
import re
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from archive import NAME
from docutils import nodes
from project_files import NAMES
from sphinx.addnodes import desc_signature
from sphinx.application import Sphinx
from sphinx.config import Config

# A notebook has no link to the archive, which exists only beside the built pages.
ARCHIVE_WORDS = re.compile(r'<span class="source-archive">(.*?)</span>')


def our_module(_app: Sphinx, module: str, entry: str) -> str | None:
    """The module that defines an entry of the API, if it is the project's own."""
    try:
        home = resolve_name(f"{module}:{entry.partition('.')[0]}").__module__
    except (ImportError, AttributeError, ValueError):
        return None
    path = str(home).replace(".", "/")
    return home if {f"{path}.py", f"{path}/__init__.py"} & NAMES else None


def hide_other_modules(app: Sphinx, page: nodes.document) -> None:
    """`sphinx.ext.viewcode` would publish any module that a page documents."""
    for entry in page.findall(desc_signature):
        module = entry.get("module")
        if module and not our_module(app, module, entry.get("fullname", "")):
            entry["module"] = None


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
    app.setup_extension("sphinx.ext.viewcode")
    app.connect("doctree-read", hide_other_modules, priority=400)
    app.connect("viewcode-follow-imported", our_module)
    return {"parallel_read_safe": True}
