"""The Makefile's own logic, with stand-ins for the tools. `.ci/check-package` uses real ones."""

import shutil

import pytest
from helpers import run_command
from our_pages import BOOK
from small_book import AWKWARD_NAME, write_files

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="there is no make")

TARGETS = "book", "test", "quick", "lab", "outputs", "lint", "bench", "clean"
# Like a real environment's tools, these remember the folder for which they were made.
PYTHON = """#!/bin/sh
[ "$2" = venv ] || exit 0
mkdir -p .venv/bin
for tool in pip python pytest jupyter jupyter-book ruff mypy check-jsonschema; do
  [ -e .venv/bin/$tool ] || printf '#!/bin/sh\\necho "%s of %s"\\n' $tool "$PWD" >.venv/bin/$tool
  chmod +x .venv/bin/$tool
done
"""


@pytest.fixture
def project(tmp_path):
    (folder := tmp_path.resolve() / AWKWARD_NAME).mkdir()
    shutil.copy(BOOK.parent / "Makefile", folder)
    (folder / "requirements.txt").touch(), (folder / "pyproject.toml").touch()
    (folder / "python").write_text(PYTHON)
    (folder / "python").chmod(0o755)
    return folder


def make(folder, *target):
    done = run_command("make", "--silent", "PYTHON=./python", *target, cwd=folder, MAKEFLAGS="")
    assert done.returncode == 0 and not done.stderr, done.stderr
    return done.stdout


def test_every_target_works_in_any_folder_and_installs_once(project):
    said = "".join(make(project, target) for target in TARGETS)
    assert f"jupyter-book of {project}\n" in said
    assert said.count("pip of") == 2 and "moved" not in said


def copy_with_a_link(old, new):
    shutil.copytree(old, new, ignore=shutil.ignore_patterns(".venv"))
    (new / ".venv").symlink_to(old / ".venv")


@pytest.mark.parametrize("relocate", [shutil.move, shutil.copytree, copy_with_a_link])
def test_a_moved_or_copied_project_gets_its_own_environment_and_loses_none(project, relocate):
    make(project, "book")
    write_files(project, {".venv/src/tool/edited.py": "mine"})
    relocate(project, new := project.with_name("week 2"))
    said = make(new, "book")
    assert "moved or copied" in said and f"jupyter-book of {new}\n" in said
    assert make(new, "book") == f"jupyter-book of {new}\n"
    (old,) = new.glob(".venv-*")
    assert old.name in said and (old / "src/tool/edited.py").read_text() == "mine"
    if project.exists():
        assert make(project, "book") == f"jupyter-book of {project}\n"


@pytest.mark.parametrize(
    ("notebooks", "arguments"),
    [
        ("book/Ann's week (1).ipynb", ["book/Ann's week (1).ipynb"]),
        ("a.ipynb 'b c.ipynb' book/*.ipynb", ["a.ipynb", "b c.ipynb", "book/Ann's week (1).ipynb"]),
        ("", []),
    ],
)
def test_outputs_takes_one_notebook_of_any_name_or_several(project, notebooks, arguments):
    make(project, "book")
    tool = '#!/bin/sh\nprintf "%s\\n" "$@"'
    write_files(project, {"book/Ann's week (1).ipynb": "", ".venv/bin/python": tool})
    assert make(project, "outputs", f"NOTEBOOKS={notebooks}").splitlines()[1:] == arguments


def test_clean_leaves_the_site(project):
    write_files(project, {"_build/html/CNAME": "", "_build/runs/a": "", "_build/.doctrees/a": ""})
    make(project, "clean")
    assert [path.name for path in (project / "_build").rglob("*")] == ["html", "CNAME"]
