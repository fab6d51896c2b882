"""Every built page, as a reader meets it."""

import io
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname
from zipfile import ZipFile

import pytest
from chapter_cells import cells_of
from matplotlib.image import imread
from our_pages import PAGES
from playwright.sync_api import expect
from windows import CROWDED, resize, use_theme, wait_for_maths

from pslib.drawing.style import STYLE
from pslib.plots.common import SCREEN_DPI

PHONE = {"width": 375, "height": 700}
NARROWEST = {"width": 320, "height": 568}
A4_WIDTH = 718  # in pixels, between margins of 1 cm

# Pictures that stick out of the screen, or of any box around them.
CUT_OFF = """pictures => pictures.filter(picture => {
  const { left, right, width } = picture.getBoundingClientRect();
  for (let box = picture.parentElement; box && width; box = box.parentElement) {
    const edge = box.getBoundingClientRect();
    if (edge.width && (left < edge.left - 1 || right > edge.right + 1)) return true;
  }
}).map(picture => picture.alt || picture.outerHTML.slice(0, 100))"""
SCROLLING = """boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1)
  .map(box => box.innerText.slice(0, 100))"""
WRAPPED = """boxes => boxes.filter(box => {
  box.style.whiteSpace = "pre";
  const isTooWide = box.scrollWidth > box.clientWidth + 1;
  box.style.whiteSpace = "";
  return isTooWide;
}).map(box => box.innerText.slice(0, 100))"""
# Equations whose first symbols lie to the left of their box.
CLIPPED = """boxes => boxes.filter(box => {
  const parts = [...box.querySelectorAll("mjx-c")].map(part => part.getBoundingClientRect());
  return parts.some(({ left }) => left < box.getBoundingClientRect().left - 1);
}).map(box => box.textContent)"""
HIT_IN_VIEW = """word => [...document.querySelectorAll("article .highlighted")].some(hit => {
  const { x, y, width, height } = hit.getBoundingClientRect();
  const isOnTop = document.elementFromPoint(x + width / 2, y + height / 2) === hit;
  return isOnTop && hit.textContent.toLowerCase().startsWith(word);
})"""
# Boxes with a pale background, which glare in the dark theme.
BRIGHT = """boxes => boxes.filter(box => {
  const [red, green, blue, opacity = 1] = getComputedStyle(box).backgroundColor.match(/[\\d.]+/g);
  return opacity * Math.min(red, green, blue) > 150 && box.checkVisibility();
}).map(box => box.outerHTML.slice(0, 100))"""
UNLABELLED = """images => images.filter(image => !image.naturalWidth || !image.alt.includes(" "))
  .map(image => image.src.slice(0, 100))"""
BESIDE_THE_FIRST = """panels => panels.map(panel => {
  const [a, b] = [panel.parentElement.querySelector(":scope > a"), panel]
    .map(one => one.getBoundingClientRect());
  return a.top === b.top && a.right <= b.left;
})"""
SCALES = "images => images.map(image => [image.alt, image.width / image.naturalWidth])"
PICTURES = "article :is(img, canvas, svg)"
FIGURES = ".cell_output > a > img"


@cache
def contents(path):
    return Path(path).read_bytes()


@pytest.mark.parametrize("name", PAGES)
def test_page_on_a_desktop_and_on_phones(visit, built, name):
    """It is opened from a file, where any address fails that would fail under a sub-path."""
    page = visit(name, viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
    wait_for_maths(page)
    page.locator("article details").evaluate_all("all => all.forEach(one => one.open = true)")
    assert (built / f"{name}.html").stat().st_size < 1_500_000
    assert_is_whole(page)
    assert page.locator("article .cell_input pre").evaluate_all(WRAPPED) == []

    use_theme(page, "dark")
    resize(page, **PHONE)
    assert_fits_a_phone(page)
    assert page.locator("article :is(div, p, pre, table, td, img)").evaluate_all(BRIGHT) == []

    resize(page, **NARROWEST)
    assert page.evaluate("document.documentElement.scrollWidth") <= NARROWEST["width"]
    assert page.locator("article div.math").evaluate_all(CLIPPED) == []
    page.locator("button.primary-toggle:visible").click()
    expect(page.locator(".bd-docs-nav a", has_text="The grid world")).to_be_in_viewport()


def assert_is_whole(page):
    """No formula is left raw, each picture has come with its alt text, and each link lands."""
    assert not re.search(
        r"\$\S|\\[a-z]{3,}\{", " ".join(page.locator("article p").all_inner_texts())
    )
    assert page.locator("article img").evaluate_all(UNLABELLED) == []
    for link in page.locator("a[href]").evaluate_all("links => links.map(link => link.href)"):
        url = urlparse(link)
        if url.scheme == "file":
            target = contents(url2pathname(url.path))  # a page or a picture
            if url.fragment and not url.fragment.startswith("v="):  # a playground's set-up
                assert f'id="{unquote(url.fragment)}"'.encode() in target, link


def assert_fits_a_phone(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.locator(PICTURES).evaluate_all(CUT_OFF) == []
    boxes = ".cell_output, .output.text_html, article pre, #symbols-and-terms > div"
    assert page.locator(boxes).evaluate_all(SCROLLING) == []
    assert page.locator("table.results td + td").evaluate_all(CROWDED, 10) == []
    # Text of 10 points must keep about 10 pixels. A panel comes at twice its size on a screen.
    for figures, dpi in (FIGURES, 2 * SCREEN_DPI), (".cell_output > img", STYLE["figure.dpi"]):
        for alt, scale in page.locator(figures).evaluate_all(SCALES):
            assert 10 / 72 * dpi * scale > 9.5, alt
    expect(page.locator(".explorer > img")).to_have_count(0)


@pytest.mark.parametrize(
    "name", ["index", "model", "grid_world", "mountain_car", "physics", "perfect_driver"]
)
def test_without_javascript_still_pictures_stand_in_and_all_have_their_alt_texts(visit, name):
    page = visit(name, java_script_enabled=False)
    expect(page.locator(".explorer > img").first).to_be_visible()
    written = [text for cell in cells_of(name) for text in cell["metadata"].get("alt", [])]
    shown = page.locator(".cell_output img").evaluate_all("all => all.map(image => image.alt)")
    assert written and shown == written


# For each wrapped line of code, how far its later rows begin to the right of its first letter.
HANGING = """lines => lines.flatMap(line => {
  const letters = [], texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    for (const { index } of texts.currentNode.data.matchAll(/\\S/g)) {
      const letter = new Range();
      letter.setStart(texts.currentNode, index);
      letter.setEnd(texts.currentNode, index + 1);
      letters.push(letter.getBoundingClientRect());
    }
  }
  const later = letters.filter(letter => letter.top > letters[0].top + letters[0].height / 2);
  return later.length ? [Math.min(...later.map(letter => letter.left)) - letters[0].left] : [];
})"""


def test_wrapped_code_keeps_its_indentation_and_copies_as_it_was_written(visit):
    page = visit("own_rule", themed=False, viewport=PHONE)
    offsets = page.locator(".cell_input .code-line:visible").evaluate_all(HANGING)
    assert len(offsets) > 10 and min(offsets) >= 0
    code = page.locator(".cell_input pre:visible", has_text="def act").first
    selected = code.evaluate("pre => (getSelection().selectAllChildren(pre), `${getSelection()}`)")
    assert selected.strip() in ["".join(cell["source"]).strip() for cell in cells_of("own_rule")]


EXPLAINED_IN = {
    "glow": "model",
    "softmax": "model",
    "Boltzmann": "model",
    "percept": "model",
    "Q-learning": "like_for_like",
    "value iteration": "perfect_driver",
    "89": "perfect_driver",
    "grid world": "grid_world",
}
WORDS_OF = {"Q-learning": [r"\bq\b", "learn"], "PS": [r"\bps\b"], "constructor": ["constructor"]}
RESULTS = "query => Search._performSearch(...Search._parseQuery(query)).reverse()"
ARTICLES = """pages => Object.entries(pages).map(([name, html]) => {
  const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
  for (const unseen of article.querySelectorAll("script, style")) unseen.remove();
  return [name, article.textContent.toLowerCase()];
})"""


def test_a_search_finds_the_pages_with_a_term_and_first_the_one_that_explains_it(
    visit, built, served
):
    page = visit("../search", served)
    for query, name in EXPLAINED_IN.items():
        results = [(found, title) for found, title, *_ in page.evaluate(RESULTS, query)]
        assert results[0][0] == f"book/{name}", query
        assert len(set(results)) == len(results), query
    for query in "9876543", "__proto__", "glow 9876543":
        assert page.evaluate(RESULTS, query) == []

    html = {name: contents(built / f"{name}.html").decode() for name in PAGES}
    texts = page.evaluate(ARTICLES, html)
    for query, patterns in WORDS_OF.items():
        found = {found.removeprefix("book/") for found, *_ in page.evaluate(RESULTS, query)}
        having = {name for name, text in texts if all(re.search(one, text) for one in patterns)}
        assert found & {*PAGES} - {"api"} == having - {"api"}, query  # It has names like QLearning.


@pytest.mark.parametrize(
    ("query", "word", "on_disk"),
    [
        ("checkpoint", "checkpoint", False),
        ("SARSA", "sarsa", True),
        ("the policies", "polic", False),
        ("89", "89", True),
    ],
)
def test_search_results_lead_to_the_highlighted_word(visit, built, served, query, word, on_disk):
    base = built.as_uri() if on_disk else served
    page = visit("../search", base, suffix=f"?q={query}")
    page.wait_for_function("Search.status?.textContent.includes('Search finished')")
    results = page.locator("ul.search li > a").evaluate_all("all => all.map(link => link.href)")
    assert len(results) > 1
    for result in results[0], results[-1]:
        page.goto(result)
        page.wait_for_function(HIT_IN_VIEW, arg=word)
        assert "highlight" not in page.url
        wait_for_maths(page)


@pytest.mark.parametrize("file", ["model.ipynb", "notation.md"])
@pytest.mark.parametrize("on_disk", [True, False])
def test_the_download_button_saves_the_page(visit, built, served, file, on_disk):
    page = visit(Path(file).stem, None if on_disk else served)
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as download:
        page.locator(".btn-download-source-button").click()
    assert download.value.suggested_filename == file
    assert (
        download.value.path().read_bytes() == (built.parent / "_sources/book" / file).read_bytes()
    )


def test_the_first_page_offers_the_source(visit, served):
    page = visit("index", served)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the source").click()
    assert "pslib-source/Makefile" in ZipFile(download.value.path()).namelist()


def test_on_a_phone_the_contents_make_way_for_the_chosen_section(visit):
    page = visit("model", viewport=PHONE, has_touch=True)
    wait_for_maths(page)
    for place in 3, 1:
        page.locator("button.secondary-toggle").tap()
        link = page.locator("dialog[open] .toc-h2 > a").nth(place)
        section = link.get_attribute("href")
        link.tap()
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect(page.locator(f"{section} > h2")).to_be_in_viewport()


def test_panels_stand_side_by_side_on_a_desktop_and_on_paper_and_take_the_pages_colour(visit):
    page = visit("mountain_car", reduced_motion="reduce")
    second_panels = page.locator(".cell_output > a:nth-of-type(2)")
    for media, width in ("print", A4_WIDTH), ("screen", 1280):
        page.emulate_media(media=media)
        resize(page, width, 720)
        assert set(second_panels.evaluate_all(BESIDE_THE_FIRST)) == {True}, media
    for theme in "light", "dark":
        use_theme(page, theme)
        pictures = page.locator(FIGURES).first.screenshot(), page.locator("article h1").screenshot()
        ours, the_pages = (imread(io.BytesIO(png))[4, -5, :3] for png in pictures)
        assert ours == pytest.approx(the_pages, abs=0.02)


def test_every_figure_and_table_of_the_paper_has_its_caption(built):
    html = "".join((built / f"{name}.html").read_text(encoding="utf-8") for name in PAGES)
    found = re.findall(r"<strong>((?:Figure|Table) \w+)\.</strong>", html)
    assert sorted(found) == sorted([*(f"Figure {n}" for n in range(1, 13)), "Table I", "Table II"])
