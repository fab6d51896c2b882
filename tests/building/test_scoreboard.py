"""A notebook that collects the chapters' verdicts is never stale, and runs only if they change."""

import nbformat
import pytest
from scoreboard import CLAIMS, verdicts_in
from small_book import build, make_book, nbval, notebook, python_in, toc

pytestmark = pytest.mark.slow

JUDGES = f"""import os
ours = int(os.environ.get("PSLIB_AGENTS", 45))
display({{"text/plain": "judged", "{CLAIMS}": [{{"ours": ours + 0.0}}]}}, raw=True)"""
COLLECTS = f"""import json, os, pathlib
for path in pathlib.Path(os.environ.get("PSLIB_CHAPTERS", ".")).glob("m*.ipynb"):
    print("collected", json.loads(path.read_text())["cells"][1]["outputs"][0]["data"]["{CLAIMS}"])
"""


def test_the_scoreboard_follows_the_verdicts_and_nothing_else(tmp_path):
    board = notebook("# Board", COLLECTS)
    board.metadata.pslib = {"collects_claims": True}
    files = {"book/board.ipynb": board, "book/maze.ipynb": notebook("# Maze", JUDGES)}
    make_book(tmp_path, files | {"_toc.yml": toc("board", "maze")})
    ran = python_in(tmp_path, "book/_ext/freeze.py")
    assert ran == (0, "Running maze.ipynb\nRunning board.ipynb\n")

    maze = nbformat.read(path := tmp_path / "book/maze.ipynb", 4)
    maze.cells[0].source = "# Maze\n\nOther prose."
    nbformat.write(maze, path)
    assert python_in(tmp_path, "book/_ext/freeze.py", "--check") == (0, "")
    before = verdicts_in([path])
    maze.cells[0].source += "\n\n## The heading to which its row links"
    nbformat.write(maze, path)
    assert verdicts_in([path]) != before

    # Another processor may give other last digits.
    maze.cells[1].outputs[0].data[CLAIMS][0]["ours"] += 1e-13
    nbformat.write(maze, path)
    assert nbval(tmp_path, "-k", "maze")[0] == 0
    assert "board.ipynb: the verdicts" in python_in(tmp_path, "book/_ext/freeze.py", "--check")[1]

    maze.cells[1].source = JUDGES.replace("45", "46")
    nbformat.write(maze, path)
    page = tmp_path / "_build/html/book/board.html"
    assert "board.ipynb: the verdicts" in build(tmp_path) and "46.0" in page.read_text("utf-8")
    build(tmp_path, PSLIB_AGENTS=16)
    assert "16.0" in page.read_text("utf-8")
