"""The Sphinx extension that `_config.yml` loads."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pslib.explorers.views import BOOK_BUILD
from pslib.paper.experiments import shared_results

STATIC = Path(__file__).parents[1] / "explorers" / "static"


def setup(app: Any) -> dict[str, bool]:
    """Add the explorers' script and style, and tell the notebooks that they run for the book."""
    app.connect("config-inited", lambda _, config: config.html_static_path.append(str(STATIC)))
    app.add_js_file("explorer.js")
    app.add_css_file("explorer.css")
    os.environ[BOOK_BUILD] = "1"
    until_finished = ExitStack()
    until_finished.enter_context(shared_results())
    app.connect("build-finished", lambda *_: until_finished.close())
    return {"parallel_read_safe": True}
