"""A reader's small book, with our configuration and extensions, and the commands run on it.

The real book takes minutes to run. Tests of the build and of nbval use one of these instead.
"""

import shutil
import sys
import zipfile

import nbformat
from helpers import run_command
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from our_pages import BOOK
from project_files import NAMES

AWKWARD_NAME = "Ann's R&D [2] (1)"  # for a folder, since a shell or a pattern could misread it
OUR_TESTS = {name for name in NAMES if name.startswith("tests/")}
PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg=="
)
BUILDER = "-c", "from jupyter_book.cli.main import main; main()"


def make_book(folder, files):
    """A project in this folder, with `files` (texts or notebooks, by name) as its contents."""
    shutil.copytree(BOOK / "_ext", folder / "book/_ext")
    for name in "_config.yml", "pyproject.toml", "book/conftest.py":
        shutil.copy(BOOK.parent / name, folder / name)
    write_files(folder, {"book/references.bib": "", "book/_static/book.css": ""} | files)
    return folder


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else nbformat.writes(content)
        (folder / name).write_text(text, encoding="utf-8")


def notebook(prose, *code):
    """A notebook that has not been run: one cell of prose, and then cells of code."""
    return new_notebook(cells=[new_markdown_cell(prose), *map(new_code_cell, code)])


def tagged(code, *tags):
    return new_code_cell(code, metadata={"tags": list(tags)})


def with_pasted_picture(prose, kind="image/png", data=PIXEL):
    """A cell of prose as JupyterLab leaves it when a picture is pasted in."""
    attachments = {"image.png": {kind: data}}
    return new_markdown_cell(f"{prose} ![Pasted](attachment:image.png)", attachments=attachments)


def toc(root, *chapters):
    listed = "".join(f"\n- file: book/{name}" for name in chapters)
    return f"format: jb-book\nroot: book/{root}" + (f"\nchapters:{listed}" if chapters else "")


def python_in(folder, *arguments, **variables):
    """Run Python there. Give its exit code, and all that it printed."""
    done = run_command(sys.executable, *arguments, cwd=folder, **variables)
    return done.returncode, done.stdout + done.stderr


def nbval(folder, *options, **variables):
    command = "-m", "pytest", "--nbval", "-rfs", "--basetemp=.scratch", "-p", "no:hypothesispytest"
    return python_in(folder, *command, *options, "book", **variables)


def build(folder, **variables):
    """Build the site, with warnings as errors, and give what that printed."""
    code, log = python_in(folder, *BUILDER, "build", "-W", "--keep-going", ".", **variables)
    assert code == 0, log
    return log


def site_files_with(folder, word):
    """The names of the site's files, also within its archive, whose name or text has the word."""
    site = folder / "_build/html"
    found = {
        path.relative_to(site).as_posix(): path.read_bytes() if path.is_file() else b""
        for path in site.rglob("*")
    }
    with zipfile.ZipFile(site / "pslib-source.zip") as archive:
        for name in archive.namelist():
            if name.removeprefix("pslib-source/") not in OUR_TESTS:  # These have our test words.
                found[name] = archive.read(name)
    return {name for name, data in found.items() if word in name or word.encode() in data}
