"""The explorers in a real JupyterLab."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest
from lab import PATIENT, command, with_notebook
from our_pages import BOOK
from playwright.sync_api import expect

import pslib as ps
from pslib.results.statistics import plus_minus

pytestmark = pytest.mark.xdist_group("jupyterlab")

CHAPTER = BOOK / "model.ipynb"
CELLS = [
    "from pslib import explorers\nexplorers.maze_explorer()",
    "explorers.car_explorer()",
    # A long cell in the middle of a figure, which ends only when the test says so.
    "import os, time\nimport matplotlib.pyplot as plt\nplt.plot([0, 1])\n"
    "print('begun', flush=True)\nwhile not os.path.exists('enough'):\n    time.sleep(0.05)\n"
    "print('lines:', len(plt.gca().lines))",
]
REGION = "from pslib import explorers\nexplorers.region_explorer()"
RECORD = """status => {
    window.seen = [];
    new MutationObserver(() => seen.push(status.textContent))
        .observe(status, {childList: true, subtree: true});
}"""


@pytest.fixture
def run_all(open_in_lab, tmp_path):
    """Runs these cells as a new notebook, and gives the page."""

    def run(*cells):
        notebook = nbformat.read(CHAPTER, as_version=4)
        notebook.cells = list(map(nbformat.v4.new_code_cell, cells))
        nbformat.write(notebook, tmp_path / "cells.ipynb")
        page = open_in_lab(tmp_path / "cells.ipynb", height=2500)  # all in view
        command(page, "notebook:run-all-cells")
        return page

    return run


def test_a_chapter_has_a_still_picture_and_then_sliders(open_in_lab, tmp_path):
    page = open_in_lab(Path(shutil.copy(CHAPTER, tmp_path)), height=9000)
    cell = page.locator(".jp-CodeCell", has_text="model_explorer()")
    expect(cell.locator(".jp-OutputArea img")).to_be_visible(**PATIENT)  # not run, nor trusted
    expect(cell).to_contain_text("run this cell to bring the sliders")

    cell.locator(".jp-OutputArea img").click()
    command(page, "notebook:run-cell")  # by itself, before the chapter's imports
    expect(cell.get_by_role("status")).to_be_visible(**PATIENT)
    expect(cell).to_contain_text("the first gets h = 1.09", **PATIENT)
    bars, (eta, alpha) = cell.locator(".area .bars").first, cell.locator(".noUi-target").all()
    before = bars.get_attribute("d")
    for key, value in (
        ("PageDown", 0.08),
        ("ArrowRight", 0.09),
        ("PageUp", 0.15),
        ("ArrowDown", 0.12),
    ):
        eta.locator(".noUi-handle").press(key)
        expect(cell.locator(".widget-readout").first).to_have_text(f"{value:.3f}")
    eta.locator(".noUi-handle").press("Home")  # η = 0, so no glow is lost
    expect(cell).to_contain_text("the first gets h = 2.00 and probability 0.475", **PATIENT)
    assert bars.get_attribute("d") != before
    cell.locator("select").select_option("basic")
    expect(cell).to_contain_text("the first gets h = 2.00 and probability 0.400", **PATIENT)
    expect(alpha).to_have_attribute("disabled", "true")


def test_the_region_grows_with_its_slider_and_plays_to_the_goal(run_all):
    page = run_all(REGION)
    cell = page.locator(".jp-CodeCell").first
    expect(cell.get_by_role("status")).to_contain_text("no driver is past", **PATIENT)
    region = cell.locator(".area .band.orange").last
    before = region.get_attribute("d")
    cell.locator(".noUi-handle").press("Home")
    expect(cell).to_contain_text("After step 0,", **PATIENT)
    assert region.get_attribute("d") != before
    cell.get_by_role("button", name="Play").click()
    status = cell.get_by_role("status")
    expect(status).to_contain_text("first touches the goal in step 89", **PATIENT)
    expect(cell.locator(".widget-readout")).to_have_text("89")
    cell.get_by_role("button", name="Previous step").click()
    expect(status).to_contain_text("After step 88,", **PATIENT)
    cell.locator("select").select_option("textbook")
    expect(cell.locator(".noUi-handle")).to_have_attribute("aria-valuemax", "102.0", **PATIENT)
    cell.locator(".noUi-handle").press("End")
    expect(status).to_contain_text("first touches the goal in step 102", **PATIENT)


@pytest.mark.parametrize("ending", ["restartKernel()", "shutdown()"])
def test_a_slider_takes_small_steps_and_says_when_its_kernel_is_gone(run_all, ending):
    page = run_all(REGION.replace("region", "route"))
    status, readout = page.locator(".explorer [role=status]"), page.locator(".widget-readout").first
    expect(status).to_contain_text("η = 0.12,", **PATIENT)
    readout.fill("0.027")
    readout.press("Enter")
    page.locator(".noUi-handle").first.press("ArrowLeft")
    expect(status).to_contain_text("η = 0.025,", **PATIENT)
    with_notebook(page, f"sessionContext.{ending}")
    page.locator(".noUi-handle").first.press("ArrowLeft")
    expect(status).to_contain_text("Run its cell again", **PATIENT)


def test_the_picture_follows_a_drag_while_a_cell_runs(run_all, tmp_path):
    page = run_all(*CELLS)
    maze, car, long_cell = (page.locator(".jp-CodeCell").nth(i) for i in range(3))
    expect(long_cell.locator(".jp-OutputArea")).to_contain_text("begun", **PATIENT)
    status, readout = maze.get_by_role("status"), maze.locator(".widget-readout").first
    expect(status).to_contain_text("η = 0.12, α′ = 1: 500 agents.", **PATIENT)
    status.evaluate(RECORD)

    handle = maze.locator(".noUi-handle").first
    handle.hover()
    x, y = (handle.bounding_box()[name] for name in "xy")
    page.mouse.down()
    for distance in 60, 120, 180:  # the button stays down throughout
        page.mouse.move(x - distance, y, steps=15)
        expect(status).to_contain_text(f"η = {float(readout.inner_text()):g},", **PATIENT)
    page.mouse.up()

    readout.fill("0.0007")
    readout.press("Enter")
    run = ps.simulate(ps.PS(eta=0.0007), ps.GridWorld(), 500)
    final = f"0.0007, α′ = 1: 500 agents. Trial 100 takes {plus_minus(run.mean[-1], run.sem[-1])}"
    expect(status).to_contain_text(final, **PATIENT)

    car.locator(".noUi-handle").first.press("End")
    expect(car).to_contain_text("η = 1, α′ = 1: 128 agents.", **PATIENT)
    car.get_by_role("button", name="Play").click()
    expect(car).to_contain_text(re.compile(r"step [1-9]\d+ of"), **PATIENT)
    expect(car.locator(".widget-readout").last).not_to_have_text("0")

    # Now the sliders' own messages, held up since the drag began, reach the kernel at last.
    (tmp_path / "enough").touch()
    expect(long_cell.locator(".jp-OutputArea")).to_contain_text("lines: 1", **PATIENT)
    expect(long_cell.locator(".jp-RenderedImage img")).to_have_count(1, **PATIENT)
    expect(readout).to_have_text("0.0007")
    handle.press("Home")
    expect(status).to_contain_text("η = 0, α′ = 1: 500 agents.", **PATIENT)
    etas = [float(text.split(",")[0].removeprefix("η = ")) for text in page.evaluate("seen")]
    assert etas == sorted(etas, reverse=True)  # η only ever went down
    assert len(set(etas)) >= 5
