"""The notebooks: as they are saved, and the settings in their cells."""

import inspect
import json
import re
import warnings
from collections import defaultdict
from functools import cache, partial

import alt_text
import links
import matplotlib.pyplot as plt
import nbformat
import our_pages
import pytest
from chapter_cells import cell_with_id, cells_of
from docutils.nodes import make_id
from helpers import DATA
from our_pages import BOOK

import pslib as ps
from pslib import explorers, paper
from pslib.paper import experiments, rows
from pslib.plots import grid_world, mountain_car, scoreboard

NOTEBOOKS = our_pages.NOTEBOOKS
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


def run_visible_cells(chapter, edits=None):
    """A cell that the reader cannot see does not count as showing an experiment."""
    namespace, edits = {}, dict(edits or {})
    with warnings.catch_warnings():  # A cell's warning filters must not outlast it.
        for cell in cells_of(chapter, "code"):
            source = cell.source
            if "remove-input" in cell.metadata.get("tags", []) or SLIDERS.search(source):
                continue
            for old in [old for old in edits if old in source]:
                source = source.replace(old, edits.pop(old))
            exec(source, namespace)
            plt.close("all")
    assert not edits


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


@pytest.mark.slow
def test_the_cars_chapter_runs_to_its_end_with_few_agents_and_other_cars():
    edits = {
        "agents=1000, trials=1": "agents=2, trials=1",
        "scaled(10_000)": "5",
        "cap = 10_000": "cap = 600",
        'start="random", bins=20': 'start=(0.3, 0.02), bins=(3, 7), dynamics="textbook"',
        'start=(-0.5, 0.0), bins=20, dynamics="paper"': 'start="random", bins=(9, 4)',
    }
    ran = settings_run_by(
        partial(run_visible_cells, "mountain_car", edits), ps, "simulate", "sweep"
    )
    assert max(agents for _, _, (agents, _), _, _ in ran) == paper.MIN_AGENTS


@pytest.fixture(scope="module")
def few_agents():
    """Shrinks the runs, but unlike PSLIB_AGENTS keeps different numbers of agents different."""
    shrunk = defaultdict(lambda: paper.MIN_AGENTS + len(shrunk))

    def with_fewer(function):
        def call(*args, **kwargs):
            given = inspect.signature(function).bind(*args, **kwargs)
            given.arguments["agents"] = shrunk[given.arguments["agents"]]
            return function(*given.args, **given.kwargs)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in (ps, "simulate"), (ps, "sweep"), (experiments, "simulate"):
            patch.setattr(owner, name, with_fewer(getattr(owner, name)))
        # These small runs must not stay in the memory that other tests share.
        patch.setattr(experiments, "_run", cache(experiments._run.__wrapped__))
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
            run |= settings_run_by(partial(run_visible_cells, chapter), ps, "simulate", "sweep")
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
    assert chapters[1][name]


def headings(chapter):
    """The anchors of a page's headings. JupyterLab follows only those that are in ASCII."""
    prose = [(BOOK / chapter).read_text("utf-8")]
    if chapter.endswith(".ipynb"):
        prose = [c.source for c in nbformat.reads(prose[0], 4).cells if c.cell_type == "markdown"]
    titles = (title for text in prose for title in re.findall(r"(?m)^#+ (.*)", text))
    return {title.replace(" ", "-") for title in titles if title.isascii()}


def test_every_row_of_the_scoreboard_links_to_a_section(few_agents):
    table = scoreboard.table(scoreboard.judge())
    numbers = [row[0].split()[0].removesuffix("†") for row in table.rows if len(row) > 1]
    assert sorted(numbers) == sorted(rows.EVIDENCE)
    found = re.findall(r'<tr><td[^>]*><a href="([^#]*)#([^"]*)">', table._repr_html_())
    assert len(found) == len(numbers)
    for chapter, anchor in found:
        assert anchor in headings(chapter)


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
        prose = links.CODE.sub("", path.read_text("utf-8"))
    else:
        prose = "\n".join(cell.source for cell in cells_of(path.stem, "markdown"))
    for page, anchor in links.IN_MARKDOWN.findall(prose):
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
    example = settings_run_by(partial(run_visible_cells, "conclusion"), ps, "simulate")
    assert example == settings_of(experiments.GRID_BASIC.run()) != set()


def test_the_scoreboard_links_only_to_sections_that_the_book_of_release_1_4_0_has():
    """That book shows today's scoreboard, and a link without a heading fails its build."""
    recorded = json.loads((DATA / "releases/1.4.0-anchors.json").read_bytes())
    for section in set(rows.EVIDENCE.values()):
        page, _, heading = section.partition(".ipynb#")
        assert make_id(heading) in recorded[page], section
