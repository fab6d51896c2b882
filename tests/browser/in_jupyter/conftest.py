"""JupyterLab takes seconds to start and to load, so these tests share its servers and tabs."""

from contextlib import ExitStack
from functools import cache
from types import SimpleNamespace

import pytest
from lab import close_notebook, serving
from our_pages import BOOK

SETTINGS = {"plain JupyterLab": (), "make lab": (f"--config={BOOK / '_ext/lab/config.py'}",)}


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Gives the running server of that name, which can reach every test's temporary folder."""
    with ExitStack() as running:
        root = tmp_path_factory.getbasetemp()
        yield cache(lambda name: running.enter_context(serving(root, *SETTINGS[name])))


@pytest.fixture(scope="module")
def tab(browser):
    """Gives the browser's tab for the server of that name, and the errors of our scripts in it."""

    def open_tab(name):
        page, errors = browser.new_page(), []
        page.on("pageerror", lambda error: "blob:" in error.stack and errors.append(error))
        return page, errors

    return cache(open_tab)


@pytest.fixture
def open_in_lab(server, tab, tmp_path_factory):
    """Opens a file in place of the one that was open, with a new kernel, and gives the page."""
    used = SimpleNamespace(page=None, errors=[])

    def open_file(path, name="plain JupyterLab", height=900):
        if used.page:
            close_notebook(used.page)
        used.page, used.errors = tab(name)
        used.page.set_viewport_size({"width": 1200, "height": height})
        relative = path.relative_to(tmp_path_factory.getbasetemp())
        server(name)(used.page, relative.with_suffix("").as_posix())
        return used.page

    yield open_file
    if used.page:
        close_notebook(used.page)
    assert not used.errors
