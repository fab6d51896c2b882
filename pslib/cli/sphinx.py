"""The Sphinx extension that `_config.yml` loads."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pslib.cache import shared_runs
from pslib.explorers.views import BOOK_BUILD

STATIC = Path(__file__).parents[1] / "explorers" / "static"


def _without_thebe(_app: Any, _page: str, _template: str, context: Any, _tree: Any) -> None:
    """Jupyter Book adds the unused Thebe launcher twice, which is an error in the browser."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}"]


def setup(app: Any) -> dict[str, bool]:
    """Add the explorers' script and style, and tell the notebooks that they run for the book."""
    app.connect("config-inited", lambda _, config: config.html_static_path.append(str(STATIC)))
    app.add_js_file("explorer.js")
    app.add_css_file("explorer.css")
    app.connect("html-page-context", _without_thebe)
    os.environ[BOOK_BUILD] = "1"
    until_finished = ExitStack()
    until_finished.enter_context(shared_runs())
    app.connect("build-finished", lambda *_: until_finished.close())
    return {"parallel_read_safe": True}
