"""A reader's own chapters, built with the book's configuration, extensions and a real kernel."""

import os
import re
import signal
import subprocess
import sys
import time
import zipfile
from html import unescape

import freeze
import links
import pytest
import stamps
from nbformat.v4 import new_code_cell
from small_book import (
    AWKWARD_NAME,
    BUILDER,
    build,
    make_book,
    notebook,
    python_in,
    site_files_with,
    toc,
    write_files,
)

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("site")]

FORMATS = "svg", "jpeg", "retina"
DRAW = "plt.plot([{}], 'o'); plt.show()"
STILL = '<div class="explorer"><img src="data:," alt="computed"></div>'
READS = """from helpers.deep import VALUE
open("scratch.txt", "w").write("zz" + "private"), open("scratch.txt").read()
print("value", VALUE, open("rooms.csv").read(), open("data/" + "doors.csv").read())"""
PRIVATE_PAGES = "exam.ipynb", "marks.md", "course/exam [b].ipynb", "data/a.md", "_static/a.ipynb"
PRIVATE_FILES = "exam.py", "data/marks.csv", "_static/zzprivate/answers.pdf", "_static/answers.js"
WEEK_2 = """# zzweek

![A picture](zzweek.svg) [The sheet](zzweek.csv) <a href="../_static/zzweek.pdf">The slides</a>

[To a section](mine.ipynb#My-pictures-(all))"""


def chapter(kernel, language):
    mine = notebook(
        "# Mine\n\n![A logo](logo.svg)\n\n## My pictures (all)",
        READS,
        "import pslib, matplotlib.pyplot as plt\nfrom IPython.display import HTML\n"
        "from matplotlib_inline.backend_inline import set_matplotlib_formats",
    )
    mine.cells += [
        new_code_cell(
            f"{DRAW.format(7)}; display('words'); {DRAW.format(7)}; HTML({STILL!r})",
            metadata={"alt": ["One.", "The same again.", 'A "still" \\1 picture.']},
        ),
        new_code_cell(DRAW.format(8), metadata={"alt": ["One.", "One too many."]}),
        *(new_code_cell(f"set_matplotlib_formats({f!r}); {DRAW.format(9)}") for f in FORMATS),
    ]
    mine.metadata.kernelspec = {"name": kernel, "display_name": kernel, "language": language}
    return mine


def page(folder, name="mine"):
    return (folder / f"_build/html/book/{name}.html").read_text("utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A book whose saved outputs say 41, built after its helper was changed to 42."""
    picture = '<svg xmlns="http://www.w3.org/2000/svg"/>'
    files = {
        "mine.ipynb": chapter("conda-env-rl-py", "python"),
        "mine.md": "# The twin that Jupytext keeps",
        "logo.svg": picture,
        "helpers/deep.py": "VALUE = 41",
        "rooms.csv": "S,G",
        "data/doors.csv": "1,2",
        "_static/book.css": "body { background: url(paper/grain.svg) }",
        "_static/paper/grain.svg": picture,
        "second.md": WEEK_2,
        **dict.fromkeys(["zzweek.svg", "zzweek.csv", "_static/zzweek.pdf"], picture),
        **dict.fromkeys(PRIVATE_PAGES + PRIVATE_FILES, "zzprivate = 1"),
    }
    files = {f"book/{name}": content for name, content in files.items()}
    folder = tmp_path_factory.mktemp("site") / AWKWARD_NAME
    make_book(folder, files | {"_toc.yml": toc("mine", "second")})
    assert python_in(folder, "book/_ext/freeze.py") == (0, "Running mine.ipynb\n")
    (folder / "book/helpers/deep.py").write_text("VALUE = 40 + 2")
    return folder, build(folder)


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


def test_a_markdown_page_links_to_a_section_as_jupyterlab_does(site):
    assert 'href="mine.html#my-pictures-all"' in page(site[0], "second")
    untouched = "```text\n[a](b.md#My-part)\n```\n[c](drive.md#v=1&car=paper)"
    assert links.with_slugs(untouched) == untouched


def test_only_what_a_listed_page_needs_is_public(site):
    folder, log = site
    assert not site_files_with(folder, "zzprivate") and not site_files_with(folder, "exam [b]")
    archive = zipfile.ZipFile(folder / "_build/html/pslib-source.zip").namelist()
    packed = {name.removeprefix("pslib-source/book/") for name in archive if "/book/" in name}
    assert {name for name in packed if not name.startswith("_ext/")} == {
        *("conftest.py", "ruff.toml", "references.bib", "stamps.json"),
        *("mine.ipynb", "logo.svg", "helpers/deep.py", "rooms.csv", "data/doors.csv"),
        *("second.md", "zzweek.svg", "zzweek.csv"),
        *("_static/zzweek.pdf", "_static/book.css", "_static/paper/grain.svg"),
    }
    assert (folder / "_build/html/_static/paper/grain.svg").exists()
    unlisted = ", ".join(sorted(f"book/{name}" for name in PRIVATE_PAGES))
    assert f"\nNot published: {unlisted}. List a page in _toc.yml to add it.\n" in log
    assert re.search(r"no page reads or links them: .*book/data/marks\.csv", log)
    assert "encryption" not in log


def test_a_file_that_a_chapter_reads_can_make_it_stale(site, monkeypatch):
    folder, _ = site
    monkeypatch.setattr(stamps, "BOOK", folder / "book")
    write_files(folder, {"book/helpers/deep.py": "VALUE = 41", "book/rooms.csv": "G,S"})
    try:
        with pytest.raises(SystemExit, match="a file that it reads has changed"):
            freeze.check([folder / "book/mine.ipynb"])
    finally:
        write_files(folder, {"book/helpers/deep.py": "VALUE = 40 + 2", "book/rooms.csv": "S,G"})


def test_the_downloads_follow_the_pages_and_a_page_can_be_withdrawn(site, tmp_path):
    folder, _ = site
    saved = folder / "book/mine.ipynb"
    assert "value 41" in saved.read_text("utf-8")

    def check(*words):
        zipfile.ZipFile(folder / "_build/html/pslib-source.zip").extractall(tmp_path)
        unpacked = tmp_path / "pslib-source"
        for copy in folder / "_build/html/_sources", unpacked:
            text = (copy / "book/mine.ipynb").read_text("utf-8")
            assert all(word in text and word in page(folder) for word in words)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(stamps, "BOOK", unpacked / "book")
            freeze.check([unpacked / "book/mine.ipynb"])

    check("value 42")
    assert len(site_files_with(folder, "zzweek")) > 8
    saved.write_text(saved.read_text("utf-8").replace("# Mine", "# New prose"), "utf-8")
    (folder / "_toc.yml").write_text(toc("mine"))
    assert "Running book" not in build(folder)
    check("value 42", "New prose")
    assert not site_files_with(folder, "zzweek")
    (folder / "book/helpers/deep.py").write_text("VALUE = 41")
    build(folder)
    check("value 41")


def test_a_missing_kernel_of_another_language_gets_one_line(tmp_path):
    make_book(tmp_path, {"_toc.yml": toc("mine"), "book/mine.ipynb": chapter("no-such-r", "R")})
    code, log = python_in(tmp_path, *BUILDER, "build", "-W", ".")
    assert code == 1 and "Traceback" not in log
    assert "mine.ipynb needs the Jupyter kernel 'no-such-r': install it." in log


@pytest.mark.skipif(os.name == "nt", reason="sends a signal")
def test_ctrl_c_gets_one_line_and_loses_nothing(tmp_path):
    endless = notebook("# Slow", "open('begun', 'w').close()\nimport time\ntime.sleep(600)")
    make_book(tmp_path, {"_toc.yml": toc("slow"), "book/slow.ipynb": endless})
    before = (tmp_path / "book/slow.ipynb").read_bytes()
    with subprocess.Popen(
        [sys.executable, "book/_ext/freeze.py"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would pass on that it ignores the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as outputs:
        while not (tmp_path / "book/begun").exists() and outputs.poll() is None:
            time.sleep(0.05)
        outputs.send_signal(signal.SIGINT)
        said = outputs.communicate(timeout=120)[1]
    assert outputs.returncode == 1 and re.fullmatch(r"Interrupted\..*\n", said)
    assert (tmp_path / "book/slow.ipynb").read_bytes() == before
