"""The ways from the site to its code. `.ci/check-package` builds the archive itself."""

import json

import pytest
import source


def test_the_projects_code_has_no_litter_and_no_pages(tmp_path):
    wanted = {"_ext/lab/overrides.json", "conftest.py", "ruff.toml"}
    for name in *wanted, "_ext/exam.ipynb", "_ext/.env", "helper.py", "data/marks.csv", "../.env":
        (path := tmp_path / "book" / name).parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    names = dict(source.project_code(tmp_path)).keys()
    assert {name.removeprefix("book/") for name in names if name.startswith("book/")} == wanted
    assert {"Makefile", ".gitignore", "pslib/py.typed", "tests/conftest.py"} < names
    assert not [name for name in names if "__pycache__" in name or ".env" in name]


@pytest.mark.parametrize(
    ("name", "server", "private", "url"),
    [
        ("owner/name", "https://github.com", False, "https://github.com/owner/name"),
        ("owner/name", "https://github.com", True, None),
        ("owner/name", "https://github.example", False, None),
        ("user:secret@host/name", "https://github.com", False, None),
        ("", "https://github.com", False, None),
    ],
)
def test_only_a_public_repository_is_linked(tmp_path, monkeypatch, name, server, private, url):
    (event := tmp_path / "event").write_text(json.dumps({"repository": {"private": private}}))
    for key, value in {"REPOSITORY": name, "SERVER_URL": server, "EVENT_PATH": event}.items():
        monkeypatch.setenv(f"GITHUB_{key}", str(value))
    assert source.public_repository() == url
