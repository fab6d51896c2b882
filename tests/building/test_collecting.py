"""A notebook that collects the chapters' verdicts is never stale, and runs only if they change."""

import freeze
import nbformat
import pytest
import stamps
from scoreboard import CLAIMS
from small_book import build, make_book, notebook, python_in, toc

pytestmark = pytest.mark.slow

JUDGES = f"display({{'text/plain': 'judged', '{CLAIMS}': [45.5]}}, raw=True)"
COLLECTS = f"""import json, os, pathlib
for path in pathlib.Path(os.environ.get("PSLIB_CHAPTERS", ".")).glob("m*.ipynb"):
    print("collected", json.loads(path.read_text())["cells"][1]["outputs"][0]["data"]["{CLAIMS}"])
"""


def test_the_scoreboard_follows_the_verdicts_and_nothing_else(tmp_path, monkeypatch):
    board = notebook("# Board", COLLECTS)
    board.metadata.pslib = {"collects_claims": True}
    files = {"book/board.ipynb": board, "book/maze.ipynb": notebook("# Maze", JUDGES)}
    make_book(tmp_path, files | {"_toc.yml": toc("board", "maze")})
    ran = python_in(tmp_path, "book/_ext/freeze.py")
    assert ran == (0, "Running maze.ipynb\nRunning board.ipynb\n")

    chapters = [tmp_path / "book/board.ipynb", path := tmp_path / "book/maze.ipynb"]
    monkeypatch.setattr(stamps, "BOOK", path.parent)
    maze = nbformat.read(path, 4)
    maze.cells[0].source += "\n\nOther prose."
    nbformat.write(maze, path)
    freeze.check(chapters, chapters)
    maze.cells[0].source += "\n\n## The heading to which its row links"
    nbformat.write(maze, path)
    with pytest.raises(SystemExit, match=r"^board\.ipynb: the verdicts"):
        freeze.check(chapters, chapters)

    maze.cells[0].source, maze.cells[1].source = "# Maze", JUDGES.replace("45", "46")
    nbformat.write(maze, path)
    assert "board.ipynb: the verdicts" in build(tmp_path)
    assert "46.5" in (tmp_path / "_build/html/book/board.html").read_text("utf-8")
