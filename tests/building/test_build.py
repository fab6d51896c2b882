"""A reader's own chapter, built with the book's configuration, extensions and a real kernel."""

import re
import shutil
import subprocess
import sys
import zipfile
from html import unescape
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
BUILDER = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
FORMATS = "svg", "jpeg", "retina"
DRAW = "plt.plot([{}], 'o'); plt.show()"
STILL = '<div class="explorer"><img src="data:," alt="computed"></div>'


def chapter(kernel, language):
    cells = [
        new_markdown_cell("# Mine\n\n![A logo](logo.svg)"),
        new_code_cell("from helpers.deep import VALUE\nprint('value', VALUE)"),
        new_code_cell(
            "import pslib, matplotlib.pyplot as plt\nfrom IPython.display import HTML\n"
            "from matplotlib_inline.backend_inline import set_matplotlib_formats"
        ),
        new_code_cell(
            f"{DRAW.format(7)}; display('words'); {DRAW.format(7)}; HTML({STILL!r})",
            metadata={"alt": ["One.", "The same again.", 'A "still" \\1 picture.']},
        ),
        new_code_cell(DRAW.format(8), metadata={"alt": ["One.", "One too many."]}),
        *(new_code_cell(f"set_matplotlib_formats({f!r}); {DRAW.format(9)}") for f in FORMATS),
    ]
    kernelspec = {"name": kernel, "display_name": kernel, "language": language}
    return new_notebook(cells=cells, metadata={"kernelspec": kernelspec})


def make_book(folder, notebook):
    shutil.copytree(ROOT / "book" / "_ext", folder / "book" / "_ext")
    shutil.copy(ROOT / "_config.yml", folder)
    files = {
        "_toc.yml": "format: jb-book\nroot: book/mine",
        "book/mine.ipynb": nbformat.writes(notebook),
        "book/references.bib": "",
        "book/_static/book.css": "",
        "book/logo.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
        "book/helpers/deep.py": "VALUE = 41",
        "book/data/rooms.csv": "S,G",
        "book/maze.csv": "S,G",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def run_in(folder, *command):
    """The exit code, and all that was printed."""
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def build(folder):
    code, log = run_in(folder, *BUILDER, "build", "-W", "--keep-going", ".")
    assert code == 0, log
    return log


def page(folder):
    return (folder / "_build/html/book/mine.html").read_text("utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A book whose saved outputs say 41, built after its helper was changed to 42."""
    folder = tmp_path_factory.mktemp("book")
    make_book(folder, chapter("conda-env-rl-py", "python"))
    code, log = run_in(folder, sys.executable, "book/_ext/freeze.py")
    assert code == 0, log
    (folder / "book/helpers/deep.py").write_text("VALUE = 40 + 2")
    return folder, build(folder)


@pytest.mark.xdist_group("site")
def test_each_picture_has_its_written_text_or_else_its_description(site):
    folder, log = site
    article = page(folder).partition("<article")[2]
    assert [unescape(text) for text in re.findall(r'<img [^>]*?alt="([^"]*)', article)] == [
        "A logo",
        "One.",
        "The same again.",
        'A "still" \\1 picture.',
        "Plot of y against x. Marks: 8 at 0.",
        *["Plot of y against x. Marks: 9 at 0."] * len(FORMATS),
    ]
    assert "Ignoring the alt texts of cell 5" in log


@pytest.mark.xdist_group("site")
def test_the_downloads_agree_with_the_page(site, tmp_path):
    folder, log = site
    saved = folder / "book/mine.ipynb"
    assert "value 41" in saved.read_text("utf-8") and "The source archive leaves out" in log
    assert re.search(r"leaves out (\S+)\. ", log)[1] == "book/maze.csv"

    def check(*words):
        zipfile.ZipFile(folder / "_build/html/pslib-source.zip").extractall(tmp_path)
        unpacked = tmp_path / "pslib-source"
        for copy in folder / "_build/html/_sources", unpacked:
            text = (copy / "book/mine.ipynb").read_text("utf-8")
            assert all(word in text and word in page(folder) for word in words)
        assert (unpacked / "book/data/rooms.csv").exists() and (unpacked / "book/logo.svg").exists()
        assert run_in(unpacked, sys.executable, "book/_ext/freeze.py", "--check") == (0, "")

    check("value 42")
    saved.write_text(saved.read_text("utf-8").replace("# Mine", "# New prose"), "utf-8")
    assert "Running book" not in build(folder)
    check("value 42", "New prose")
    (folder / "book/helpers/deep.py").write_text("VALUE = 41")
    build(folder)
    check("value 41")


def test_a_missing_kernel_of_another_language_gets_one_line(tmp_path):
    make_book(tmp_path, chapter("no-such-r", "R"))
    code, log = run_in(tmp_path, *BUILDER, "build", "-W", ".")
    assert code == 1 and "Traceback" not in log
    assert "mine.ipynb needs the Jupyter kernel 'no-such-r': install it." in log
