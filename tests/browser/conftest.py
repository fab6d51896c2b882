"""Headless Chromium, and the built book served from a sub-path on loopback."""

import os
import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import Error, expect, sync_playwright

BUILD = Path(__file__).parents[2] / "_build"
# The headless shell opens a page with less than half the work of the whole browser.
BROWSERS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]  # emulating one is slow
PATIENCE = 90_000  # In milliseconds. Nothing here is a test of speed, and the machine may be busy.
# The theme's scripts, the equations and the search take half the work of opening a page.
OTHERS_SCRIPTS = re.compile(
    r"<script(?![^>]*(?:_static/playground/|_static/explorer|application/)).*?</script>"
    r'|<link rel="preload" as="script"[^>]*>',
    re.DOTALL,
)

expect.set_options(timeout=PATIENCE)


def unavailable(reason):
    (pytest.fail if os.environ.get("PSLIB_REQUIRE_BROWSER") else pytest.skip)(reason)


# Playwright runs an event loop in this thread, which must end before nbval needs its own.
@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, BROWSERS))
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=next(found, None), args=NO_GPU)
        except Error:
            unavailable(
                "no browser: install Chromium, or run `.venv/bin/playwright install chromium`"
            )
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def built():
    if not (BUILD / "html" / "book" / "index.html").exists():
        unavailable("the book is not built: run `make book` first")
    return BUILD / "html" / "book"


@pytest.fixture(scope="session")
def served(built):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=BUILD)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/book"
        server.shutdown()


@pytest.fixture(scope="session")
def plain(built, tmp_path_factory):
    """A copy of the built pages that runs only the scripts of our playgrounds and sliders."""
    copy = tmp_path_factory.mktemp("plain") / "book"
    copy.mkdir()
    for page in built.glob("*.html"):
        html = OTHERS_SCRIPTS.sub("", page.read_text("utf-8"))
        html = html.replace('="../', f'="{built.parent.as_uri()}/')
        (copy / page.name).write_text(html, "utf-8")
    return copy.as_uri()


@pytest.fixture
def visit(browser, built, plain):
    """Opens a page. The test fails on any console error, failed request or outside request.

    Opening a page costs more than most checks, so a test should do all that it can with one.
    It costs less without the theme's scripts, which `themed=False` leaves out.
    """
    problems, contexts = [], []

    def outside(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def open_page(name, base=None, suffix="", themed=True, first_script=None, **options):
        base = base or (built.as_uri() if themed else plain)
        # Watching each request is costly. Offline, one to the outside shows as a console error.
        on_disk = base.startswith("file:")
        contexts.append(browser.new_context(offline=on_disk, **options))
        contexts[-1].set_default_timeout(PATIENCE)
        if first_script:
            contexts[-1].add_init_script(first_script)
        page = contexts[-1].new_page()
        if not on_disk:
            page.route(re.compile(f"^(?!{re.escape(base.removesuffix('book'))}|data:)"), outside)
        page.on("pageerror", lambda error: problems.append(f"{error}"))
        page.on(
            "console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}")
        )
        page.goto(f"{base}/{name}.html{suffix}")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
