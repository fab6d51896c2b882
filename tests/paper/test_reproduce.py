"""`pslib reproduce` runs the chapters' own cells, and keeps earlier results."""

import json
import os
import subprocess
import sys

import pytest

from pslib import reproduce

WITHOUT_EXTRAS = """
import sys
from pathlib import Path

class NoExtras:
    def find_spec(name, *_):
        if name in ("IPython", "ipywidgets", "anywidget", "nbformat", "gymnasium", "pandas"):
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, NoExtras)
from pslib.reproduce import reproduce

reproduce(Path(sys.argv[1]))
"""


@pytest.mark.slow
def test_it_writes_the_whole_paper_without_any_extra(tmp_path):
    command = [sys.executable, "-c", WITHOUT_EXTRAS, tmp_path]
    environment = os.environ | {"PSLIB_AGENTS": "16", "PYTHONUTF8": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    figures = {f"figure_{n}.png" for n in range(1, 13)}
    texts = {"table_1.txt", "table_2.txt", "scoreboard.txt"}
    assert {path.name for path in tmp_path.iterdir()} == figures | texts
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in figures)
    scoreboard = (tmp_path / "scoreboard.txt").read_text("utf-8")
    assert done.stdout.startswith(scoreboard) and "with 16 agents" in scoreboard
    claims = {line.split()[0].rstrip("†") for line in scoreboard.splitlines() if " · " in line}
    assert claims == set(map(str, range(1, 39))) and "not run" not in scoreboard
    # The verdicts are those of this run, and not the saved ones.
    softmax = (tmp_path / "table_1.txt").read_text("utf-8").splitlines()[2].split("  ")[-1]
    assert softmax in scoreboard and softmax != "15.38 ± 0.01"


@pytest.fixture
def write_book(tmp_path, monkeypatch):
    """Replace the book by one chapter, each of whose cells writes the scoreboard."""
    monkeypatch.setattr(reproduce, "BOOK", tmp_path)
    monkeypatch.setattr(reproduce, "CHAPTERS", ["one"])

    def write(*sources):
        metadata = {"pslib": {"file": "scoreboard.txt"}}
        cells = [{"cell_type": "code", "metadata": metadata, "source": [s]} for s in sources]
        (tmp_path / "one.ipynb").write_text(json.dumps({"cells": cells}))

    return write


def test_earlier_results_give_way_only_to_force_and_to_a_finished_run(tmp_path, write_book):
    out = tmp_path / "out"
    write_book("x = 6\nx * 7", "x + 1")
    reproduce.reproduce(out)
    (out / "mine.txt").write_text("kept")
    first = (out / "scoreboard.txt").read_text("utf-8")
    assert first.split()[-2:] == ["42", "7"]

    write_book("'new'", "1 / 0")
    with pytest.raises(FileExistsError, match="--force"):
        reproduce.reproduce(out)
    with pytest.raises(ZeroDivisionError):
        reproduce.reproduce(out, force=True)
    assert (out / "scoreboard.txt").read_text("utf-8") == first

    write_book("'new'")
    reproduce.reproduce(out, force=True)
    assert (out / "scoreboard.txt").read_text("utf-8").split()[-1] == "new"
    assert (out / "mine.txt").read_text() == "kept"
