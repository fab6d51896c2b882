"""Pages on paper: Chromium prints a PDF, and Poppler's programs read it back."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect
from scipy import ndimage
from windows import wait_for_maths

pytestmark = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="Poppler is not installed")

WINDOW = {"width": 1440, "height": 900}
CHARTS = ".explorer-panel > svg, #live-playground svg"
# As printing begins, a magenta square goes to the right edge of each chart that is on the screen.
MARK_EDGES = """charts => addEventListener("beforeprint", () => {
  window.marked = charts.filter(chart => chart.clientWidth > 100);
  for (const chart of window.marked) {
    const { x, y, width, height } = chart.viewBox.baseVal;
    const [right, side] = [x + (width || chart.clientWidth), (width || chart.clientWidth) / 25];
    const place = `x="${right - side}" y="${y + (height || chart.clientHeight) / 2}"`;
    const square = `<rect ${place} width="${side}" height="${side}" style="fill: #f0f" />`;
    chart.insertAdjacentHTML("beforeend", square);
  }
})"""
# Puts the word "FigureN" at the foot of each figure, and "CaptionN" at the head of its caption.
MARK_CAPTIONS = """captions => captions.map((caption, n) => {
  const style = "position: absolute; font: 4px/4px serif; margin-top:";
  const word = (text, down) => `<span style="${style} ${down}px">${text}${n}</span>`;
  const output = [...caption.previousElementSibling.querySelectorAll(".cell_output")].at(-1);
  if (!output) return null;
  output.insertAdjacentHTML("beforeend", `<div style="height: 0">${word("Figure", -30)}</div>`);
  caption.insertAdjacentHTML("afterbegin", word("Caption", 4));
  return n;
}).filter(n => n !== null)"""


def ready(page):
    wait_for_maths(page)
    expect(page.locator(".explorer > img")).to_have_count(0)
    return page


def sheets(page, folder):
    """The printed sheets, one below the other, as an array of colours."""
    folder.mkdir()
    pdf = page.pdf(format="A4")
    subprocess.run(["pdftoppm", "-r", "50", "-", folder / "sheet"], input=pdf, check=True)
    return np.concatenate([imread(path) for path in sorted(folder.iterdir())]) / 255


@pytest.mark.parametrize("name", ["index", "physics", "playground", "drive"])
def test_charts_print_whole(visit, tmp_path, name):
    page = ready(visit(name, viewport=WINDOW, reduced_motion="reduce"))
    page.locator(CHARTS).evaluate_all(MARK_EDGES)
    is_magenta = abs(sheets(page, tmp_path / name) - (1, 0, 1)).max(axis=-1) < 0.2
    assert ndimage.label(is_magenta)[1] == page.evaluate("marked.length") > 1


def printed_text(page, **options):
    return subprocess.check_output(["pdftotext", "-", "-"], input=page.pdf(**options)).decode()


def test_a_dark_page_prints_as_a_light_one_and_stays_dark(visit, tmp_path):
    page = ready(visit("model", viewport=WINDOW))
    light = sheets(page, tmp_path / "light")

    def assert_prints_light(how):
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        assert abs(sheets(page, tmp_path / how) - light).max() < 0.05, how
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")

    page.emulate_media(color_scheme="dark")
    assert_prints_light("by the system")
    page.emulate_media(color_scheme="light")
    page.evaluate("localStorage.setItem('mode', 'dark')")
    page.reload()
    ready(page)
    assert_prints_light("by the button")


def test_only_opened_solutions_are_printed(visit):
    page = visit("model", themed=False)
    solutions = page.locator("article details:not([class])")
    opened, folded = "It is rewarded too", "puts a ceiling"
    solutions.filter(has_text=opened).locator("summary").click()
    text = " ".join(printed_text(page).split())
    assert text.count("Solution") == 1
    assert opened in text and folded not in text
    assert solutions.filter(has_text=folded).count() == 1


@pytest.mark.parametrize("name", ["grid_world", "mountain_car"])
def test_a_caption_is_printed_on_the_sheet_of_its_figure(visit, name):
    page = ready(visit(name, viewport=WINDOW))
    numbers = page.locator("article div.caption").evaluate_all(MARK_CAPTIONS)
    for paper in "A4", "Letter":
        sheet_of = {
            word: sheet
            for sheet, text in enumerate(printed_text(page, format=paper).split("\f"))
            for word in re.findall(r"(?:Figure|Caption)\d+", text)
        }
        parted = [n for n in numbers if sheet_of[f"Figure{n}"] != sheet_of[f"Caption{n}"]]
        assert len(numbers) > 3 and parted == [], paper
