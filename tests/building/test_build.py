"""A reader's own chapters, built with the book's configuration, extensions and a real kernel."""

import os
import re
import signal
import subprocess
import sys
import time
import zipfile
from base64 import b64encode
from html import unescape
from urllib.parse import unquote, urlsplit

import freeze
import pytest
import stamps
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell
from project_files import NAMES
from small_book import (
    AWKWARD_NAME,
    BUILDER,
    PIXEL,
    build,
    make_book,
    notebook,
    python_in,
    site_files_with,
    tagged,
    toc,
    with_pasted_picture,
    write_files,
)
from toc import listed_chapters

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("site")]

FORMATS = "svg", "jpeg", "retina"
DRAW = "plt.plot([{}], 'o'); plt.show()"
STILL = '<div class="explorer"><img src="data:," alt="computed"></div>'
READS = """from helpers.deep import VALUE
open("scratch.txt", "w").write("zz" + "private"), open("scratch.txt").read()
print("value", VALUE, open("rooms.csv").read(), len(open("data/" + "marks.csv").read()))"""
SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'
PRIVATE_PAGES = (
    *("exam.ipynb", "marks.md", "course/exam [b].ipynb", "data/a.md", "_static/a.ipynb"),
    *("better.ipynb", "Week draft.ipynb"),  # once a page of ours; excluded from a glob
)
PRIVATE_FILES = (
    *("exam.py", "data/marks.csv", "_static/zzprivate/answers.pdf", "_static/answers.js"),
    *("_static/later.pdf", "_ext/mine.py", "../tests/test_exam.py", "../../elsewhere/exam.py"),
)
# Each of these files is published by the words beside it.
LINKED = {
    "bilder/Übersicht.svg": "![Overview](bilder/Übersicht.svg)",
    "rooms.csv": "[The rooms](rooms.csv)",
    "figures/maze.svg": '<img src="figures/maze.svg" width="300">',
    "film.mp4": "<video src='film.mp4'></video>",
    "_static/Figure (1).svg": '<img src="../_static/Figure (1).svg">',
    "_static/Q&A.pdf": '<a href="../_static/Q&amp;A.pdf#page=2">Questions</a>',
    "_static/large.svg": '<img srcset="figures/maze.svg 1x, ../_static/large.svg 2x">',
    "_static/demo/index.html": '<a href="../_static/demo/">A demonstration</a>',
}
GLOB = "\n- glob: book/Week*"
SETTINGS = 'README.md, "book/*draft*"]\nhtml: {baseurl: "https://course.example/"}'
WEEK_2 = """# zzweek

![A picture](zzweek.svg) [The sheet](zzweek.csv) <a href="../_static/zzweek.pdf">The slides</a>

[To a section](mine.ipynb#My-pictures-(all)) <a href="zzweek.txt">Notes</a>
[To another](Week%201.ipynb#First-task) <a href="Week%201.ipynb#First-task">in HTML</a>

```{eval-rst}
.. autoclass:: pslib.GridWorld
.. autofunction:: exam.solve
```"""
FORMULAS = r"""Before
$$a^2$$
between
$$b^2$$ and after.

$$c^2$$ begins a line,
and this one ends in $$d^2$$

We have
\begin{align}
e &= f
\end{align}"""


def week_1():
    week = notebook("# Week 1\n\n## First task", "print('shown')")
    week.cells += [
        *map(new_markdown_cell, [*LINKED.values(), FORMULAS, "[Up](#First-task)"]),
        new_markdown_cell("<!-- later: [answers](../_static/later.pdf) -->"),
        new_markdown_cell('`<a href="../_static/later.pdf">`'),
        with_pasted_picture("One"),
        with_pasted_picture("Two", "image/svg+xml", b64encode(SVG.encode()).decode()),
        new_markdown_cell("zzprivate", metadata={"tags": ["remove-cell"]}),
        tagged("solution = 'zzprivate'", "remove-cell"),
        tagged("print('its length is', len('zzprivate'))", "remove-input"),
        tagged("print(solution)", "remove-output"),
    ]
    return week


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
    files = {
        "mine.ipynb": chapter("conda-env-rl-py", "python"),
        "mine.md": "# The twin that Jupytext keeps",
        "helpers/deep.py": "VALUE = 41",
        "_static/book.css": "body { background: url(paper/grain.svg) } /* url(later.pdf) */",
        "second.md": WEEK_2,
        "Week 1.ipynb": week_1(),
        **dict.fromkeys(["logo.svg", "_static/paper/grain.svg", *LINKED], SVG),
        **dict.fromkeys(["zzweek.svg", "zzweek.csv", "zzweek.txt", "_static/zzweek.pdf"], SVG),
        **dict.fromkeys(PRIVATE_PAGES + PRIVATE_FILES, "def solve(): zzprivate = 1"),
    }
    files = {f"book/{name}": content for name, content in files.items()}
    folder = tmp_path_factory.mktemp("site") / AWKWARD_NAME
    make_book(folder, files | {"_toc.yml": toc("mine", "second") + GLOB})
    config = (folder / "_config.yml").read_text("utf-8")
    write_files(folder, {"_config.yml": config.replace("README.md]", SETTINGS)})
    (folder / "tests/more").symlink_to(folder.parent / "elsewhere")
    # The site is a link to a served folder, which has a file of the author's.
    write_files(folder.parent, {"www/served/slides.pdf": "mine"})
    (folder / "_build").mkdir()
    (folder / "_build/html").symlink_to(folder.parent / "www/served")

    ran = python_in(folder, "book/_ext/freeze.py", "book/mine.ipynb")
    assert ran == (0, "Running mine.ipynb\n")
    (folder / "book/helpers/deep.py").write_text("VALUE = 40 + 2")
    return folder, build(folder, PYTHONPATH=importing_from(folder))


def importing_from(folder):
    """A search path with which a page can document one of the author's modules."""
    return os.pathsep.join([os.environ.get("PYTHONPATH", ""), str(folder / "book")])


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


def article(folder, name):
    return BeautifulSoup(page(folder, name), "html.parser").article


def test_links_to_sections_land_as_in_jupyterlab(site):
    links = {a.text: a["href"] for a in article(site[0], "second").select("a")}
    assert links["To a section"] == "mine.html#my-pictures-all"
    assert links["To another"] == links["in HTML"] == "Week%201.html#first-task"
    assert article(site[0], "Week 1").find("a", string="Up")["href"] == "#first-task"


def test_formulas_and_pasted_pictures_show_as_in_jupyterlab(site):
    week = article(site[0], "Week 1")
    formulas = [re.sub(r"\s|\\[][]", "", math.text) for math in week.select(".math")]
    assert formulas[:4] == ["a^2", "b^2", "c^2", "d^2"] and "e&=f" in formulas[4]
    assert [image["src"] for image in week.select("img[alt=Pasted]")] == [
        f"data:image/png;base64,{PIXEL}",
        f"data:image/svg+xml;base64,{b64encode(SVG.encode()).decode()}",
    ]


def test_no_address_on_a_page_is_dead(site):
    pages = site[0] / "_build/html/book"
    tags = article(site[0], "Week 1").select("[src], [href], [srcset]")
    addresses = {urlsplit(tag.get("src") or tag.get("href", "")) for tag in tags}
    paths = {unquote(address.path) for address in addresses if not address.scheme} - {""}
    assert len(paths) == 7
    for path in *paths, "../_static/large.svg", "../_static/paper/grain.svg":
        assert (pages / path / "index.html" if path[-1] == "/" else pages / path).is_file()


def test_only_what_a_listed_page_shows_or_links_is_public(site):
    folder, log = site
    assert not site_files_with(folder, "zzprivate") and not site_files_with(folder, "exam [b]")
    assert [path.name for path in (folder.parent / "www").iterdir()] == ["served"]
    assert "its length is 9" in page(folder, "Week 1")
    with zipfile.ZipFile(folder / "_build/html/pslib-source.zip") as archive:
        packed = {name.removeprefix("pslib-source/") for name in archive.namelist()}
        assert b"marks" not in archive.read("pslib-source/book/stamps.json")
    public = sorted(
        f"book/{name}"
        for name in [
            *("mine.ipynb", "logo.svg", "_static/paper/grain.svg", "Week 1.ipynb", *LINKED),
            *("second.md", "zzweek.svg", "zzweek.csv", "zzweek.txt", "_static/zzweek.pdf"),
        ]
    )
    assert sorted(packed - NAMES) == public and {"Makefile", "pslib/py.typed"} < packed
    assert f"\nPublished, of your own files: {', '.join(public)}.\n" in log
    unlisted = ", ".join(sorted(f"book/{name}" for name in PRIVATE_PAGES))
    assert f"\nNot published: {unlisted}. List a page in _toc.yml to add it.\n" in log
    assert re.search(r"Not published: book/data/marks\.csv, .*Link a file to publish it", log)
    assert "encryption" not in log


def test_only_entries_of_pslib_link_to_their_source(site):
    (link,) = article(site[0], "second").select("a:has(.viewcode-link)")
    path, anchor = link["href"].split("#")
    listing = (site[0] / "_build/html/book" / path).read_text("utf-8")
    assert path.startswith("../_modules/pslib/") and f'id="{anchor}"' in listing


def test_github_pages_finds_its_two_files(site):
    served = site[0] / "_build/html"
    assert (served / "CNAME").read_text() == "course.example" and (served / ".nojekyll").exists()


def test_an_excluded_draft_is_no_chapter(site):
    assert {path.name for path in listed_chapters(site[0])} == {"mine.ipynb", "Week 1.ipynb"}


def test_a_file_that_a_chapter_reads_can_make_it_stale(site, monkeypatch):
    folder, _ = site
    monkeypatch.setattr(stamps, "BOOK", folder / "book")
    write_files(folder, {"book/helpers/deep.py": "VALUE = 41", "book/rooms.csv": "G,S"})
    try:
        with pytest.raises(SystemExit, match="a file that it reads has changed"):
            freeze.check([folder / "book/mine.ipynb"])
    finally:
        write_files(folder, {"book/helpers/deep.py": "VALUE = 40 + 2", "book/rooms.csv": SVG})


def test_the_downloads_follow_the_pages_and_a_page_can_be_withdrawn(site, tmp_path):
    folder, _ = site
    saved = folder / "book/mine.ipynb"
    assert "value 41" in saved.read_text("utf-8")

    def check(*words):
        zipfile.ZipFile(folder / "_build/html/pslib-source.zip").extractall(tmp_path / words[0])
        unpacked = tmp_path / words[0] / "pslib-source"
        for copy in folder / "_build/html/_sources", unpacked:
            text = (copy / "book/mine.ipynb").read_text("utf-8")
            assert all(word in text and word in page(folder) for word in words)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(stamps, "BOOK", unpacked / "book")
            freeze.check(listed_chapters(unpacked))

    check("value 42")
    assert len(site_files_with(folder, "zzweek")) > 8
    saved.write_text(saved.read_text("utf-8").replace("# Mine", "# New prose"), "utf-8")
    write_files(folder, {"_toc.yml": toc("mine"), "book/helpers/deep.py": "VALUE = 41"})
    assert "Running book" not in build(folder)
    check("value 41", "New prose")
    assert not site_files_with(folder, "zzweek") | site_files_with(folder, "Q&A")
    assert (folder / "_build/html/slides.pdf").read_text() == "mine"


def test_a_single_page_builds(tmp_path):
    make_book(tmp_path, {"book/page.md": "# Alone"})
    code, log = python_in(tmp_path, *BUILDER, "build", "-W", "book/page.md")
    assert code == 0, log
    assert "Alone" in (tmp_path / "_build/_page/book-page/html/page.html").read_text("utf-8")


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
