"""Give the site the script and the style of our sliders, which need no kernel there."""

import os
from typing import Any

from kernel import BOOK_BUILD
from sphinx.application import Sphinx
from stamps import PACKAGE

STATIC = str(PACKAGE / "explorers" / "static")


def remove_thebe(
    _app: Sphinx, _name: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """Take the scripts of Thebe, a launcher of live code, off a page.

    We do not use it. Jupyter Book adds them twice, which is an error in the browser.
    """
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}"]


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    app.connect("config-inited", lambda _, c: c.html_static_path.append(STATIC))
    app.add_js_file("explorer.js")
    app.add_css_file("explorer.css")
    app.connect("html-page-context", remove_thebe)
    os.environ[BOOK_BUILD] = "1"  # for the Markdown notebooks, which MyST-NB runs
    return {"parallel_read_safe": True}
