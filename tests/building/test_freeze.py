"""The build runs a chapter only if its saved outputs are stale, and nbval notices wrong ones."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import execution
import freeze
import kernel
import nbformat
import pytest
import stamps
import widgets
from helpers import run_python
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output


@pytest.fixture
def book(tmp_path, monkeypatch):
    """One saved chapter, a stand-in for pslib, and a kernel that counts and evaluates cells."""
    runs = []

    def execute(client, **_):
        runs.append(None)
        for cell in stamps.code_cells(client.nb):
            if cell.source == "fail":
                raise execution.CellExecutionError("a traceback", "NameError", "")
            cell.outputs = [new_output("stream", name="stdout", text=str(eval(cell.source)))]
            cell.execution_count = 1

    def build():
        """The first output on the page, and whether the chapter had to run."""
        env = SimpleNamespace(doc2path=lambda _: path, temp_data={})
        app = SimpleNamespace(env=env, doctreedir=tmp_path / "_build" / "doctrees")
        before, source = (path.read_bytes(), len(runs)), [path.read_text()]
        try:
            freeze.with_fresh_outputs(app, "chapter", source)
        finally:
            assert path.read_bytes() == before[0]
        return nbformat.reads(source[0], 4).cells[0].outputs[0].text, len(runs) > before[1]

    def edit(**changes):
        notebook = nbformat.read(path, 4)
        notebook.cells[0].update(changes)
        nbformat.write(notebook, path)

    (tmp_path / "pslib").mkdir(), (tmp_path / "book").mkdir()
    path = tmp_path / "book" / "c.ipynb"
    (package := tmp_path / "pslib" / "__init__.py").write_bytes(b"a = 1\nb = 2\n")
    monkeypatch.setattr(stamps, "PACKAGE", package.parent)
    monkeypatch.setattr(execution.NotebookClient, "execute", execute)
    monkeypatch.delenv("PSLIB_AGENTS", raising=False)
    nbformat.write(new_notebook(cells=[new_code_cell("1 + 1")]), path)
    freeze.refresh(path)
    return SimpleNamespace(path=path, package=package, build=build, edit=edit)


def write(book, name, text="a = 1"):
    (path := book.path.parent / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode("cp1252"))


def test_prose_tags_and_line_ends_run_nothing(book):
    book.edit(metadata={"tags": ["hide-input"], "alt": []}, execution_count=7)
    notebook = nbformat.read(book.path, 4)
    notebook.cells += [new_markdown_cell("More words."), new_code_cell("")]
    book.path.write_bytes(nbformat.writes(notebook).replace("\n", "\r\n").encode())
    book.package.write_bytes(b"a = 1\r\nb = 2\r\n")
    assert book.build() == ("2", False)


WIDGET = new_output("display_data", {widgets.VIEW: {}, "text/plain": "2"})


@pytest.mark.parametrize(
    ("change", "shown", "why"),
    [
        (lambda book, _: book.edit(source="1 + 2"), "3", "its code"),
        (lambda book, _: book.edit(outputs=[]), "2", "outputs are missing"),
        (lambda book, _: book.edit(outputs=[WIDGET]), "2", "not those of a whole run"),
        (lambda book, _: book.package.write_text("a = 3"), "2", "pslib has changed"),
        (lambda book, _: write(book, "helper.py", "# café"), "2", "a Python file"),
        (lambda book, _: write(book, "helpers/deep/er.py"), "2", "a Python file"),
        (lambda book, _: write(book, "data/mazes/a.csv"), "2", "a file in data/"),
        (lambda _, patch: patch.setenv("PSLIB_AGENTS", "16"), "2", "PSLIB_AGENTS"),
        (lambda book, _: book.path.with_name("stamps.json").write_text("<<<"), "2", "no stamp"),
    ],
)
def test_a_stale_chapter_runs_once(book, monkeypatch, change, shown, why):
    change(book, monkeypatch)
    assert why in freeze.why_stale(nbformat.read(book.path, 4), book.path)
    assert [book.build(), book.build()] == [(shown, True), (shown, False)]


def test_a_kept_run_goes_stale_too_and_survives_a_failure(book):
    book.edit(source="1 + 2")
    book.build()
    book.edit(source="fail")
    with pytest.raises(SystemExit, match=r"c\.ipynb failed. a traceback"):
        book.build()
    book.edit(source="1 + 2", metadata={"tags": ["hide-input"]})
    assert book.build() == ("3", False)
    assert "hide-input" in (book.path.parents[1] / "_build/fresh/chapter.ipynb").read_text()
    book.package.write_text("a = 3")
    assert book.build() == ("3", True)
    book.edit(source="1 + 3")
    assert book.build() == ("4", True)


def test_each_edit_of_a_helper_and_its_removal_count(book):
    write(book, "helper.py")
    freeze.refresh(book.path)
    freeze.check([book.path])
    for text in "a = 2", "a = 3":
        write(book, "helper.py", text)
        assert [book.build(), book.build()] == [("2", True), ("2", False)]
    book.path.with_name("helper.py").unlink()
    with pytest.raises(SystemExit, match=r"c\.ipynb: a Python file"):
        freeze.check([book.path])


def test_a_chapter_in_a_subfolder_sees_the_helpers_above_it(book, monkeypatch):
    monkeypatch.setattr(stamps, "BOOK", book.path.parent.resolve())
    notebook, part = nbformat.read(book.path, 4), book.path.parent / "part"
    before = stamps.stamp_of(notebook, part)
    write(book, "helper.py")
    assert stamps.stamp_of(notebook, part) != before


def test_results_and_the_builds_own_files_run_nothing(book):
    for name in "out.csv", "conftest.py", "_ext/a.py", ".ipynb_checkpoints/a.py", "env/lib/a.py":
        write(book, name)
    write(book, "env/pyvenv.cfg")
    assert book.build() == ("2", False)


def test_any_file_of_pslib_counts_even_if_no_run_imported_it(book):
    """A run that is found among the kept ones never imports the kernel."""
    (loop := book.package.parent / "kernels" / "loop.py").parent.mkdir()
    loop.write_text("a = 1")
    freeze.refresh(book.path), freeze.refresh(book.path)
    loop.write_text("a = 2")
    assert book.build() == ("2", True)


def test_a_copy_that_imports_the_originals_pslib_is_refused_once_they_differ(book, monkeypatch):
    copy = book.path.parents[1] / "copy"
    monkeypatch.setattr(stamps, "BOOK", copy / "book")
    assert stamps.foreign_package() is None  # `pslib book` makes a project with no package
    shutil.copytree(book.package.parent, copy / "pslib")
    assert stamps.foreign_package() is None
    (copy / "pslib/__init__.py").write_text("a = 3")
    assert f"imports pslib from {book.package.parent}" in stamps.foreign_package()


def test_shared_runs_are_kept_for_as_long_as_they_are_valid(book, monkeypatch, tmp_path):
    def kept():
        (folder := Path(*kernel.kept_runs(tmp_path).values())).mkdir(parents=True, exist_ok=True)
        assert list(folder.parent.iterdir()) == [folder]
        return folder

    monkeypatch.delenv("CI", raising=False)
    seen = [kept()]
    (book.package.parent / "plots").mkdir()
    (book.package.parent / "plots" / "figure.py").write_text("colour = 1")
    assert kept() == seen[0]
    (book.package.parent / "new_rule.py").write_text("a = 1")
    seen.append(kept())
    monkeypatch.setattr(kernel, "version", lambda library: "99")
    assert len({*seen, kept()}) == 3
    monkeypatch.setenv("CI", "true")
    assert not Path(*kernel.kept_runs(tmp_path).values()).is_relative_to(tmp_path)


@pytest.mark.slow
def test_what_is_left_out_of_the_shared_runs_digest_takes_no_part_in_a_run():
    code = """
import sys, pslib as ps
called = set()
sys.setprofile(lambda frame, event, _: called.add(frame.f_globals.get("__name__", "")))
ps.sweep(ps.PS(), ps.MountainCar(), {"gamma": [0, 0.001]}, 2, 2, n_jobs=1)
sys.setprofile(None)
print(*{name.split(".")[1] for name in called if name.startswith("pslib.")})
"""
    called = set(run_python(code).split())
    assert "running" in called and not called & set(kernel.CANNOT_AFFECT_A_RUN.split())


def test_a_chapter_that_cannot_be_watched_runs_at_every_build(book, monkeypatch):
    monkeypatch.setattr(execution, "what_it_read", lambda *_: ([], True))
    freeze.refresh(book.path)
    freeze.check([book.path])
    assert [book.build(), book.build()] == [("2", True), ("2", True)]


def test_saving_equal_results_changes_only_the_stamp(book):
    book.path.write_text(json.dumps(json.loads(book.path.read_text())))  # another layout
    book.package.write_text("a = 3")
    before = book.path.read_bytes()
    freeze.refresh(book.path)
    assert book.path.read_bytes() == before
    assert book.build() == ("2", False)
    book.edit(source="1 + 2")
    freeze.refresh(book.path)
    assert book.build() == ("3", False)
