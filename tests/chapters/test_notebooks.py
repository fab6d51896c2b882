"""The rules that all our notebooks follow, checked on the saved files."""

import builtins
import json
import re
import symtable

import alt_text
import nbformat
import our_pages
import pytest
from chapter_cells import cell_with_id, cells_of, headings
from our_pages import BOOK

from pslib import reproduce

NOTEBOOKS = our_pages.NOTEBOOKS
SLIDERS = re.compile(r"_explorer\(|@interact")


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def notebook(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_every_cell_was_run_cleanly(notebook):
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            assert cell["execution_count"]
            assert not any(
                o["output_type"] == "error" or o.get("name") == "stderr" for o in cell["outputs"]
            )


def test_no_dead_widgets_and_no_raw_myst(notebook):
    assert "application/vnd.jupyter.widget" not in json.dumps(notebook)
    prose = "".join("".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "markdown")
    assert not re.search(r"\{[a-z:-]+\}`|```\{|:::", prose)


def test_pictures_are_described_and_explorers_have_a_still_one(notebook):
    for cell in notebook["cells"]:
        shown = [output["data"] for output in cell.get("outputs", []) if "data" in output]
        words = ["".join(data["text/plain"]) for data in shown if "image/png" in data]
        assert len(set(words)) == len(words) and all(re.search(r"\d.*\.$", text) for text in words)
        if cell["cell_type"] == "code" and "_explorer(" in "".join(cell["source"]):
            assert '<img src="data:image/png' in "".join(shown[0]["text/html"])


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_picture_has_its_own_written_alt_text(path):
    for cell in nbformat.read(path, 4).cells:
        texts = alt_text.written_texts(cell)
        assert len(set(texts)) == len(texts) == len(alt_text.pictures_of(cell)), cell.source
        assert all(len(text.split()) >= 8 for text in texts), texts


def test_no_cell_is_removed_from_the_site(notebook):
    tags = {tag for cell in notebook["cells"] for tag in cell["metadata"].get("tags", ())}
    assert not {tag for tag in tags if tag.startswith("remove-")}


@pytest.mark.parametrize("chapter", reproduce.CHAPTERS)
def test_pslib_reproduce_skips_the_sliders_and_nothing_else(chapter):
    for cell in cells_of(chapter, "code"):
        assert ("slider" in cell.metadata.get("tags", ())) == bool(SLIDERS.search(cell.source))


def test_the_index_lists_every_numbered_equation_at_its_section():
    index = cell_with_id("conclusion", "conclusion-4").source
    listed = {}
    for first, last, address in re.findall(
        r"Eqs?\. \((\w+)\)(?: \w+ \((\w+)\))?.*?\]\((\S+)\) \|", index
    ):
        numbers = range(int(first[-1]), int((last or first)[-1]) + 1)
        listed |= {f"{first[:-1]}{number}": address for number in numbers}
    found = {}
    for chapter in "model", "mountain_car", "physics":
        prose = "\n".join(cell.source for cell in cells_of(chapter, "markdown"))
        for title, number in re.findall(r"(?m)^#+ (.*)|\\tag\{(\w+)\}", prose):
            if title:
                section = f"{chapter}.ipynb#{title.replace(' ', '-')}"
            else:
                found[number] = section
    assert listed == found and len(found) == 13


@pytest.mark.parametrize("path", NOTEBOOKS + our_pages.MARKDOWN, ids=lambda path: path.stem)
def test_links_to_sections_have_the_form_that_jupyterlab_follows(path):
    if path.suffix == ".md":
        prose = re.sub(r"(?s)```.*?```", "", path.read_text("utf-8"))
    else:
        prose = "\n".join(cell.source for cell in cells_of(path.stem, "markdown"))
    to_section = r"\]\(([\w./-]+\.(?:ipynb|md)|)#((?:[^\s()]|\([^\s()]*\))+)\)"
    for page, anchor in re.findall(to_section, prose):
        assert page, "without its file's name, a link can miss its section by a screen"
        assert anchor.startswith("v=") or anchor in headings(page)


SLIDER_CELLS = {
    f"{path.stem}-{cell.id}": cell.source
    for path in NOTEBOOKS
    for cell in nbformat.read(path, 4).cells
    if cell.cell_type == "code" and SLIDERS.search(cell.source)
}


@pytest.mark.parametrize("name", SLIDER_CELLS)
def test_a_sliders_cell_needs_no_other(name):
    """It defines every name that it uses. That it runs is for nbval to show."""
    cell = symtable.symtable(SLIDER_CELLS[name], name, "exec")
    defined = {s.get_name() for s in cell.get_symbols() if s.is_assigned() or s.is_imported()}
    assert {*globals_used(cell)} <= defined | vars(builtins).keys()


def globals_used(scope):
    yield from (symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global())
    for inner in scope.get_children():
        yield from globals_used(inner)


def test_the_readme_gives_the_findings_of_the_first_page():
    def words(markdown):
        return " ".join(re.sub(r"\]\(\S*\)", "]", markdown).split())

    cells = nbformat.read(BOOK / "index.ipynb", 4).cells
    findings = next(cell.source for cell in cells if cell.id == "findings").partition("\n- ")[2]
    assert len(findings) > 100
    assert words(findings) in words((BOOK.parent / "README.md").read_text("utf-8"))
