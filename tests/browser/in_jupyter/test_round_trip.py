"""A reader's new chapter goes through all three uses: a real JupyterLab, nbval and the build."""

import sys

import nbformat
import pytest
from execution import use_book_kernel
from lab import KERNEL_IS_IDLE, PATIENT, finish, with_notebook
from our_pages import BOOK
from playwright.sync_api import expect
from small_book import (
    AWKWARD_NAME,
    PIXEL,
    build,
    make_book,
    nbval,
    notebook,
    site_files_with,
    tagged,
    toc,
    with_pasted_picture,
    write_files,
)

pytestmark = pytest.mark.xdist_group("jupyterlab")
in_both_labs = pytest.mark.parametrize("lab", ["plain JupyterLab", "make lab"])

LINK = "[To the end](week_3.ipynb#The-whole-method)"
IN_SITE = {"_build/html/CNAME": "course.example", "_build/html/book/slides.pdf": "Slides"}
CELLS = [
    "from pslib import explorers\nexplorers.model_explorer()",
    # With no delay, even a short run has a progress bar.
    """import pslib as ps, pslib.running.progress
pslib.running.progress.DELAY = 0
print(ps.simulate(ps.PS(), ps.GridWorld(), 50, 5, max_steps=500).steps.sum())""",
    """from ipywidgets import interact
@interact(trials=(5, 20))
def curve(trials=10):
    print("trials:", trials)
    ps.simulate(ps.PS(), ps.GridWorld(), 200, trials).plot()""",
    "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    "print('mean', sum(int(row.split(',')[1]) for row in open('marks.csv')) / 2)",
]


def new_chapter(path):
    chapter = notebook(f"# Week 3\n\n{LINK}", *CELLS)
    chapter.cells += [tagged("answer = 'zzsecret'", "remove-cell"), with_pasted_picture("A board")]
    chapter.cells.append(nbformat.v4.new_markdown_cell("Words.\n\n" * 40 + "## The whole method"))
    use_book_kernel(chapter)
    write_files(path.parent, {path.name: chapter})
    return path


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


def assert_link_lands(page):
    page.get_by_role("link", name="To the end").locator("visible=true").click()
    heading = page.get_by_role("heading", name="The whole method").first
    expect(heading).to_be_in_viewport(**PATIENT)


@in_both_labs
def test_run_save_reopen_test_and_publish(open_in_lab, tmp_path, lab):
    files = {
        "_toc.yml": toc("course/week_3"),
        "book/course/exam.ipynb": notebook("# The solutions are zzsecret"),
        "book/course/marks.csv": "zzsecret,60\nanother,80",
    }
    project = make_book(tmp_path / AWKWARD_NAME, files | IN_SITE)
    path = new_chapter(project / "book/course/week_3.ipynb")

    page = open_in_lab(path, lab)
    finish(page, "notebook:run-all-cells")
    explorer = in_view(page, "model_explorer(")
    explorer.locator(".noUi-handle").first.press("Home")
    expect(explorer.get_by_role("status")).to_contain_text("first gets h = 2.00", **PATIENT)
    expect(explorer.locator("img")).to_be_hidden()
    expect(in_view(page, "max_steps=500")).to_contain_text("SimulationWarning", **PATIENT)
    own = in_view(page, "@interact")
    expect(own.locator("img")).to_be_visible(**PATIENT)
    assert "trial/s" not in own.inner_text()  # no progress bar is left
    own.locator(".noUi-handle").press("ArrowRight")
    expect(own).to_contain_text("trials: 11", **PATIENT)
    expect(own.locator("img")).to_be_visible(**PATIENT)
    finish(page, "docmanager:save")
    if lab == "make lab":
        with_notebook(page, "sessionContext.restartKernel()")
        page.wait_for_function(KERNEL_IS_IDLE, **PATIENT)
        finish(page, "docmanager:save")

    page = open_in_lab(path, lab)  # in a new kernel, and now trusted
    assert_still_picture(page)
    own = in_view(page, "@interact")
    if lab == "make lab":
        expect(own.locator("img")).to_be_visible(**PATIENT)
        assert "jupyter.widget" not in path.read_text("utf-8")
    assert "Error displaying" not in own.inner_text()
    page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0, 'start')")
    assert_link_lands(page)

    # nbval must pass the chapter, and fail a copy in which one number of a slider is wrong.
    if lab == "plain JupyterLab":
        text = path.read_text("utf-8").replace("first gets h = 1.09", "first gets h = 1.19")
        wrong = nbformat.reads(text, 4)
        del wrong.cells[2:]
        write_files(path.parent, {"wrong.ipynb": wrong})
    code, log = nbval(project)
    if lab == "plain JupyterLab":
        assert log.count("FAILED") == 1 and "FAILED book/course/wrong.ipynb" in log, log
        assert "Cell outputs differ" in log and "6 passed" in log, log
    else:
        assert code == 0 and "6 passed" in log, log

    saved = path.read_bytes()
    log = build(project)
    assert "Not published: book/course/exam.ipynb" in log and "book/course/marks.csv" in log
    assert "Published, of your own files: book/course/week_3.ipynb.\n" in log
    if lab == "make lab":
        assert "Running book" not in build(project)
    assert path.read_bytes() == saved
    assert {name: (project / name).read_text() for name in IN_SITE} == IN_SITE
    html = (project / "_build/html/book/course/week_3.html").read_text("utf-8")
    assert 'type="application/zlib"' in html and "trials: 10" in html
    assert "mean 70.0" in html and PIXEL in html and "Line2D" not in html
    assert 'href="#the-whole-method"' in html and "jupyter.widget" not in html
    assert "SimulationWarning: " in html and not site_files_with(project, "/ipykernel_")
    assert not site_files_with(project, "zzsecret") and not site_files_with(project, "exam.ipynb")

    if lab == "plain JupyterLab":
        page = open_in_lab(path, "make lab")  # on a file that was saved elsewhere
        assert_still_picture(page)
        assert not page.locator(".jupyter-widgets").count()


def test_a_link_from_a_markdown_page_lands_on_its_section(open_in_lab, tmp_path):
    path = new_chapter(tmp_path / "week_3.ipynb")
    write_files(tmp_path, {"notes.md": LINK})
    page = open_in_lab(path)
    notes = page.evaluate("jupyterapp.shell.currentWidget.context.path").replace(
        path.name, "notes.md"
    )
    finish(page, "docmanager:open", {"path": notes, "factory": "Markdown Preview"})
    expect(page.locator(".jp-MarkdownViewer a")).to_be_visible(**PATIENT)
    assert_link_lands(page)


@in_both_labs
def test_opening_and_saving_changes_nothing(open_in_lab, tmp_path, lab):
    chapter = nbformat.read(BOOK / "model.ipynb", 4)
    # Plain JupyterLab notes its own version of Python, and `make lab` keeps the saved one.
    version = "3.0.0" if lab == "make lab" else sys.version.split()[0]
    chapter.metadata.language_info.version = version
    nbformat.write(chapter, path := tmp_path / "model.ipynb")
    before = path.read_text("utf-8")
    finish(open_in_lab(path, lab), "docmanager:save")
    assert path.read_text("utf-8") == before
