"""The ways from the site to its code. `.ci/check-package` builds the archive itself."""

import json
import shutil

import pytest
import source
from helpers import run_command
from our_pages import BOOK, MARKDOWN, NOTEBOOKS
from project_files import NAMES

ROOT = BOOK.parent
REMEDY = (
    "Correct book/_ext/project_files.txt, which names what the site's archive may hold. If all "
    "that git tracks may be public, run: git ls-files > book/_ext/project_files.txt"
)


def test_the_list_of_the_projects_files_is_complete():
    pages = {path.relative_to(ROOT).as_posix() for path in NOTEBOOKS + MARKDOWN}
    assert not pages - NAMES, REMEDY
    code = "pslib/", "tests/", "book/_ext/"  # A reader may add and delete files elsewhere.
    assert not {n for n in NAMES if n.startswith(code) and not (ROOT / n).is_file()}, REMEDY
    if (ROOT / ".git").exists() and shutil.which("git"):
        tracked = run_command("git", "ls-files", *code, cwd=ROOT).stdout.splitlines()
        assert not set(tracked) - NAMES, REMEDY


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
