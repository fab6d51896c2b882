"""The notebooks: as they are saved, and the settings in their cells."""

import json
import re
from collections import defaultdict
from functools import partial
from pathlib import Path

import alt_text
import links
import matplotlib.pyplot as plt
import nbformat
import pytest

import pslib as ps
from pslib import explorers, paper
from pslib.cache import shared_runs
from pslib.paper import experiments, rows
from pslib.plots import grid_world, mountain_car, scoreboard

BOOK = Path(__file__).parents[1] / "book"
NOTEBOOKS = sorted(BOOK.glob("*.ipynb"))
SLIDERS = re.compile(r"_explorer\(|@interact")
# The paper's figures and tables that rest on runs.
NUMBERED = {
    **dict.fromkeys(["figure_4", "figure_5", "figure_6", "table_1"], grid_world),
    **dict.fromkeys(["figure_9", "figure_10", "table_2"], mountain_car),
}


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


def settings_of(*values):
    """The settings of all the runs among these values."""
    found = set()
    for value in values:
        if isinstance(value, ps.Run):
            found.add((value.learner, value.task, value.steps.shape, value.seed, value.max_steps))
        elif isinstance(value, ps.Sweep):
            found |= settings_of(*value.runs)
        elif isinstance(value, dict | list | tuple):
            found |= settings_of(*(value.values() if isinstance(value, dict) else value))
    return found


def run_cells(name):
    namespace = {}
    for cell in json.loads((BOOK / f"{name}.ipynb").read_bytes())["cells"]:
        # A cell that the reader cannot see does not count as showing an experiment.
        source, hidden = "".join(cell["source"]), "remove-input" in cell["metadata"].get("tags", [])
        if cell["cell_type"] == "code" and not hidden and not SLIDERS.search(source):
            exec(source, namespace)
            plt.close("all")


def settings_run_by(action, owner, *names):
    """The settings of the runs that `owner`'s functions return during `action`."""
    found = set()

    def recorded(function):
        def call(*args, **kwargs):
            found.update(settings_of(result := function(*args, **kwargs)))
            return result

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in names:
            patch.setattr(owner, name, recorded(getattr(owner, name)))
        action()
    return found


@pytest.fixture(scope="module")
def few_agents():
    """Shrinks the runs, but unlike PSLIB_AGENTS keeps different numbers of agents different."""
    shrunk = defaultdict(lambda: paper.MIN_AGENTS + len(shrunk))
    with pytest.MonkeyPatch.context() as patch, shared_runs():
        for module in paper, experiments:
            patch.setattr(module, "scaled", shrunk.__getitem__)
        yield


@pytest.fixture(scope="module")
def chapters(few_agents):
    """The settings that the chapters' cells run, and those that each numbered figure is given."""
    run, drawn = set(), {}

    def note(name, *args, **kwargs):
        drawn.setdefault(name, settings_of(args, kwargs))  # later calls are the reader's own

    with pytest.MonkeyPatch.context() as patch:
        for name, module in NUMBERED.items():
            patch.setattr(module, name, partial(note, name))
        patch.setattr(NUMBERED["table_1"], "extremes", lambda sweep: None)  # it calls table_1
        for chapter in "grid_world", "mountain_car":
            run |= settings_run_by(partial(run_cells, chapter), ps, "simulate", "sweep")
    return run, drawn


def test_the_chapters_show_every_experiment_that_the_scoreboard_judges(chapters):
    judged = settings_run_by(scoreboard.judge, experiments.Experiment, "run")
    assert len(judged) > 35
    assert judged - chapters[0] == set()


@pytest.mark.parametrize("name", NUMBERED)
def test_the_chapters_draw_the_same_runs_as_pslib_reproduce(chapters, name):
    """A setting can stand in two cells, so the test above alone would miss an edit to one."""
    by_default = getattr(NUMBERED[name], name)
    assert chapters[1][name] == settings_run_by(by_default, experiments.Experiment, "run")


def headings(chapter):
    """The anchors of a page's headings. JupyterLab follows only those that are in ASCII."""
    prose = [(BOOK / chapter).read_text("utf-8")]
    if chapter.endswith(".ipynb"):
        prose = [c.source for c in nbformat.reads(prose[0], 4).cells if c.cell_type == "markdown"]
    titles = (title for text in prose for title in re.findall(r"(?m)^#+ (.*)", text))
    return {title.replace(" ", "-") for title in titles if title.isascii()}


def test_every_row_of_the_scoreboard_has_a_name_and_links_to_a_section(few_agents):
    table = scoreboard.table(scoreboard.judge())
    numbers = [row[0].split()[0].removesuffix("†") for row in table.rows if len(row) > 1]
    assert sorted(numbers) == sorted(rows.NAMES)
    found = re.findall(r'<tr><td[^>]*><a href="([^#]*)#([^"]*)">', table._repr_html_())
    assert len(found) == len(numbers)
    for chapter, anchor in found:
        assert anchor in headings(chapter)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_links_to_sections_have_the_form_that_jupyterlab_follows(path):
    prose = (c.source for c in nbformat.read(path, 4).cells if c.cell_type == "markdown")
    for page, anchor in links.IN_MARKDOWN.findall("\n".join(prose)):
        assert page, "without its file's name, a link can miss its section by a screen"
        assert anchor.startswith("v=") or anchor in headings(page)


SLIDER_CELLS = {
    f"{path.stem}-{cell.id}": cell.source
    for path in NOTEBOOKS
    for cell in nbformat.read(path, 4).cells
    if cell.cell_type == "code" and SLIDERS.search(cell.source)
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SLIDER_CELLS)
def test_a_sliders_cell_needs_no_other(name):
    exec(SLIDER_CELLS[name], {})
    plt.close("all")


def test_the_readme_gives_the_findings_of_the_first_page():
    def words(markdown):
        return " ".join(re.sub(r"\]\(\S*\)", "]", markdown).split())

    cells = nbformat.read(BOOK / "index.ipynb", 4).cells
    findings = next(cell.source for cell in cells if cell.id == "findings").partition("\n- ")[2]
    assert len(findings) > 100
    assert words(findings) in words((BOOK.parent / "README.md").read_text("utf-8"))


@pytest.mark.parametrize("name", ["one_agent_explorer", "route_explorer"])
def test_the_sliders_follow_the_chapters_maze(monkeypatch, name):
    given = []
    monkeypatch.setattr(explorers, name, given.append)
    namespace = {"ps": ps, "grid_world": grid_world}
    for cell in nbformat.read(BOOK / "grid_world.ipynb", 4).cells:
        if "figure_2(" in cell.source or f"{name}(" in cell.source:
            exec(cell.source.replace("S.#....#.", "S......#."), namespace)
    assert given == [namespace["maze"]] != [ps.GridWorld()]


def test_the_scoreboards_worked_example_is_claim_4(few_agents):
    example = settings_run_by(partial(run_cells, "conclusion"), ps, "simulate")
    assert example == settings_of(experiments.GRID_BASIC.run())
