"""A build replaces or deletes only what a build wrote."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from site_folder import RECORD, names_in, update_site
from small_book import write_files

NAMES = st.sets(st.sampled_from(["a.html", "book/b.html", "book/c/d.png", "_static/e", ".f"]))


def publish(folder, files, static=()):
    """Update the folder's site from a draft with these files, and give what it then holds."""
    site, draft = folder / "site", folder / "draft"
    shutil.rmtree(draft, ignore_errors=True)
    site.mkdir(exist_ok=True), draft.mkdir()
    write_files(draft, files)
    update_site(site, draft, set(static))
    return {name: (site / name).read_text() for name in names_in(site) - {RECORD}}


@given(st.lists(NAMES, max_size=3))
def test_a_site_is_the_last_draft_and_the_authors_files(tmp_path_factory, drafts):
    folder = tmp_path_factory.mktemp("site")
    own = dict.fromkeys(["CNAME", "book/c/slides.pdf", "_static/mine", ".git/HEAD"], "mine")
    write_files(folder / "site", own)
    for number, names in enumerate(drafts):
        files = dict.fromkeys(names, f"build {number}")
        assert publish(folder, files) == files | own


def test_a_file_of_the_authors_is_never_replaced(tmp_path):
    built = dict.fromkeys(["index.html", "CNAME"], "built")
    publish(tmp_path, built)
    write_files(tmp_path / "site", own := dict.fromkeys([*built, "notes.html"], "mine"))
    with pytest.raises(SystemExit, match=r"notes\.html, but no build wrote"):
        publish(tmp_path, {"notes.html": "built"})
    assert publish(tmp_path, built) == publish(tmp_path, {}) == own


def test_a_page_leaves_a_site_that_has_no_record(tmp_path):
    page = """<script>DOCUMENTATION_OPTIONS.pagename = 'book/exam';</script>
    <a href="../_sources/book/exam.ipynb"></a> <a href="../_downloads/0a/key.pdf"></a>
    <img src="../_images/1f.png"> <img src="../_static/a.svg"> <a href="../slides.pdf"></a>"""
    built = "_sources/book/exam.ipynb", "_sources/book/exam.ipynb.js", "_downloads/0a/key.pdf"
    built += "_images/1f.png", "_static/a.svg", "_static/unused.pdf", "searchindex.js"
    own = dict.fromkeys(["CNAME", "slides.pdf", "book/mine.html", "_static/mine.css"], "mine")
    own["2025/book/exam.html"] = page  # a copy that the author keeps
    redirect = '<meta http-equiv="Refresh" content="0; url=book/exam.html" />\n'
    earlier = dict.fromkeys(built, "old") | {"book/exam.html": page, "index.html": redirect}
    write_files(tmp_path / "site", earlier | own)
    new = {"searchindex.js": "new", "index.html": "new"}
    assert publish(tmp_path, new, static=["_static/unused.pdf"]) == new | own
    assert not (tmp_path / "site/_downloads").exists()
