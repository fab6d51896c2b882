"""One file goes through all three uses: a real JupyterLab, then nbval and the build."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from lab import PATIENT, finish, serving, with_notebook
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
MAKE_LAB = f"--config={ROOT / 'book/_ext/lab/config.py'}"
BUILDER = "-c", "from jupyter_book.cli.main import main; main()"
# A reader adds these. With no delay, even a short run has a progress bar.
OWN_CELLS = [
    """import pslib.running.progress
pslib.running.progress.DELAY = 0
print(ps.simulate(ps.PS(), ps.GridWorld(), 2000).steps.sum())""",
    """from ipywidgets import interact
@interact(trials=(5, 20))
def curve(trials=10):
    print("trials:", trials)
    ps.simulate(ps.PS(), ps.GridWorld(), 2000, trials).plot()""",
]


@pytest.fixture
def project(tmp_path):
    """A book of the model chapter alone. Its links to other pages are not followed."""
    shutil.copytree(ROOT / "book/_ext", tmp_path / "book/_ext")
    shutil.copytree(ROOT / "book/_static", tmp_path / "book/_static")
    for name in "book/conftest.py", "book/model.ipynb", "book/references.bib", "_config.yml":
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/model")
    return tmp_path


def python(project, *arguments):
    environment = os.environ | {"PYTEST_ADDOPTS": ""}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def nbval(project):
    return python(project, "-m", "pytest", "--nbval", "-rf", "--basetemp=.scratch", "book")


def open_chapter(browser, open_notebook):
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    open_notebook(page, "model")
    return page


def in_view(page, words):
    """The code cell with these words. JupyterLab draws only the cells that are in view."""
    page.evaluate(
        """async words => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const has = cell => cell.model.type === "code"
                && cell.model.sharedModel.getSource().includes(words);
            await notebook.scrollToItem(notebook.widgets.findIndex(has), "start");
        }""",
        words,
    )
    return page.locator(".jp-CodeCell", has_text=words).locator(".jp-OutputArea").first


def assert_still_picture(page):
    explorer = in_view(page, "model_explorer(")
    expect(explorer.locator("img")).to_be_visible(**PATIENT)
    expect(explorer.get_by_text("run this cell to bring the sliders")).to_be_visible()
    assert "Error displaying" not in explorer.inner_text()


@pytest.mark.parametrize("settings", [(), (MAKE_LAB,)], ids=["plain JupyterLab", "make lab"])
def test_run_save_reopen_test_and_build(browser, project, settings):
    path = project / "book/model.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells += map(new_code_cell, OWN_CELLS)
    nbformat.write(notebook, path)

    with serving(project / "book", *settings) as open_notebook:
        page = open_chapter(browser, open_notebook)
        finish(page, "notebook:run-all-cells")
        explorer = in_view(page, "model_explorer(")
        explorer.locator(".noUi-handle").first.press("Home")
        expect(explorer.get_by_role("status")).to_contain_text("first gets h = 2.00", **PATIENT)
        expect(explorer.locator("img")).to_be_hidden()
        own = in_view(page, "@interact")
        expect(own.locator("img")).to_be_visible(**PATIENT)
        assert "trial/s" not in own.inner_text()  # no progress bar is left
        own.locator(".noUi-handle").press("ArrowRight")
        expect(own).to_contain_text("trials: 11", **PATIENT)
        expect(own.locator("img")).to_be_visible(**PATIENT)
        finish(page, "docmanager:save")
        with_notebook(page, "sessionContext.shutdown()")
        page.close()

        page = open_chapter(browser, open_notebook)  # in a new kernel, and now trusted
        assert_still_picture(page)
        own = in_view(page, "@interact")
        if settings:
            expect(own.locator("img")).to_be_visible(**PATIENT)
            assert "jupyter.widget" not in path.read_text("utf-8")
        assert "Error displaying" not in own.inner_text()
        page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0, 'start')")
        page.locator('a[href$="#The-whole-method"]').first.click()
        heading = page.get_by_role("heading", name="The whole method").first
        expect(heading).to_be_in_viewport(**PATIENT)
        page.close()

    code, log = nbval(project)
    assert code == 0, log
    code, log = python(project, *BUILDER, "build", ".")
    assert code == 0, log
    html = (project / "_build/html/book/model.html").read_text("utf-8")
    assert 'type="application/zlib"' in html and "trials: 10" in html
    assert 'href="#the-whole-method"' in html and "jupyter.widget" not in html

    if not settings:
        with serving(project / "book", MAKE_LAB) as open_notebook:  # on a file saved elsewhere
            page = open_chapter(browser, open_notebook)
            assert_still_picture(page)
            assert not page.locator(".jupyter-widgets").count()
            page.close()
        wrong = path.read_text("utf-8").replace("first gets h = 1.09", "first gets h = 1.19")
        path.write_text(wrong, "utf-8")
        code, log = nbval(project)
        assert code == 1 and log.count("FAILED") == 1 and "Cell outputs differ" in log, log


@pytest.mark.parametrize("settings", [(), (MAKE_LAB,)], ids=["plain JupyterLab", "make lab"])
def test_opening_and_saving_changes_nothing(browser, project, settings):
    path = project / "book/model.ipynb"
    notebook = nbformat.read(path, 4)
    # Plain JupyterLab notes its own version of Python, and `make lab` keeps the saved one.
    notebook.metadata.language_info.version = "3.0.0" if settings else sys.version.split()[0]
    nbformat.write(notebook, path)
    before = path.read_text("utf-8")
    with serving(project / "book", *settings) as open_notebook:
        page = open_chapter(browser, open_notebook)
        finish(page, "docmanager:save")
        page.close()
    assert path.read_text("utf-8") == before
