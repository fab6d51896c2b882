"""What a chapter reads either goes into its stamp, or makes it run at every build."""

import pytest
import stamps
from our_pages import BOOK
from reads import what_it_read
from small_book import python_in, write_files


@pytest.mark.parametrize(
    ("code", "watched", "has_read_more"),
    [
        ("open('results/a.csv'); import helper", ["helper.py", "results/a.csv"], False),
        ("open('out', 'w').close(); open('out')", [], False),
        ("import glob; glob.glob('data/*.csv')", [], False),
        ("import importlib.metadata as m; m.version('numpy')", [], False),
        ("import sqlite3; sqlite3.connect(':memory:')", [], False),
        ("import os, tempfile\nwith tempfile.TemporaryDirectory() as d: os.listdir(d)", [], False),
        ("import glob; glob.glob('results/*.csv')", [], True),
        ("import pathlib; list(pathlib.Path().iterdir())", [], True),
        ("import sqlite3; sqlite3.connect('marks.db')", [], True),
        ("open('../.env')", [], True),
        ("open('../../outside.csv')", [], True),
        ("import os; os.system('cat results/a.csv')", [], True),
    ],
)
def test_what_it_read(tmp_path, monkeypatch, code, watched, has_read_more):
    names = "results/a.csv", "data/a.csv", "helper.py", "../.env", "../../outside.csv", "../../log"
    write_files(folder := tmp_path / "project/book", dict.fromkeys(names, ""))
    monkeypatch.setattr(stamps, "BOOK", folder)
    startup = (BOOK / "_ext/startup.py").read_text("utf-8")
    assert python_in(folder, "-c", startup + code, PSLIB_OPENED_FILES=tmp_path / "log")[0] == 0
    assert what_it_read(tmp_path / "log", folder, False) == (watched, has_read_more)
