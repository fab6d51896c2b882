"""A reader's `interact` and `Output` cells, and a reader's machine, in the build and in nbval."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import freeze
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from widgets import WORDS

from pslib.running import settings

BOOK = Path(__file__).parents[1] / "book"
# Each cell, and the text of the outputs that it should keep.
CELLS = {
    """import matplotlib.pyplot as plt, pslib
from ipywidgets import HBox, IntSlider, Output, interact, interactive_output
print("before")
@interact(n=(1, 9))
def draw(n=3):
    plt.plot([n], "o")""": ["before\n", "Plot of y against x. Marks: 3 at 0.", WORDS],
    "out = Output()\nout": [],
    """print("outside")
with out:
    print("old", flush=True)
    out.clear_output(wait=True)
    print("new", flush=True)
    print("lines")""": ["outside\n", "new\nlines\n"],
    "out.append_stdout('appended')": ["appended"],
    """n = IntSlider(4)
HBox([n, interactive_output(lambda n: print(n * n), {"n": n})])""": ["16\n", WORDS],
    "display('first', display_id=True).update('second')": ["'second'"],
}


def write(path, *sources):
    nbformat.write(new_notebook(cells=list(map(new_code_cell, sources))), path)
    return path


def failing_cells(folder):
    shutil.copy(BOOK / "conftest.py", folder)
    shutil.copytree(BOOK / "_ext", folder / "_ext")
    command = [sys.executable, "-m", "pytest", "--nbval", "-rf", "--basetemp=.scratch"]
    environment = os.environ | {"PYTEST_ADDOPTS": ""}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert " passed" in done.stdout, done.stdout
    return re.findall(r"FAILED (\w+)\.ipynb::Cell (\d+)", done.stdout)


@pytest.mark.slow
def test_widgets_become_outputs_that_nbval_checks_on_any_machine(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    (tmp_path / "matplotlibrc").write_text("font.family: No Such Font")
    freeze.refresh(path := write(tmp_path / "right.ipynb", *CELLS))
    notebook = nbformat.read(path, 4)
    texts = [[o.get("text") or o.data["text/plain"] for o in c.outputs] for c in notebook.cells]
    assert texts == list(CELLS.values())
    assert "image/png" in notebook.cells[0].outputs[1].data

    # This is what Jupyter would have saved on such a machine.
    notice = new_output("stream", name="stderr", text="findfont: Font family 'X' not found.\n")
    notebook.cells[0].outputs.append(notice)
    nbformat.write(notebook, path)
    notebook.cells[0].source = notebook.cells[0].source.replace("[n]", "[n + 1]")
    notebook.cells[1].source += "\nwith out:\n    1 / 0"
    nbformat.write(notebook, tmp_path / "wrong.ipynb")
    monkeypatch.setenv("MPLCONFIGDIR", str(path / "cannot be made"))
    assert failing_cells(tmp_path) == [("wrong", "0"), ("wrong", "1")]


@pytest.mark.slow
def test_an_error_within_interact_fails_the_build(tmp_path):
    path = write(
        tmp_path / "a.ipynb", "from ipywidgets import interact\ninteract(lambda n=0: 1 / n)"
    )
    with pytest.raises(SystemExit, match=r"(?s)a\.ipynb failed.*ZeroDivisionError"):
        freeze.refresh(path)


@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({"cpu.max": "100000 100000\n"}, 1),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({}, 64),
    ],
)
def test_a_container_gets_as_many_threads_as_its_quota(tmp_path, monkeypatch, files, threads):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(settings, "CGROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert settings.Settings(1, 1, 0, 1).n_jobs == threads
