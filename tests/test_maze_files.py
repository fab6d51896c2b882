"""Mazes as people type and save them."""

import pytest
from helpers import mazes
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pslib as ps

pytestmark = pytest.mark.filterwarnings("ignore:read the maze's empty")
ROWS = ps.GridWorld().rows
TITLES = ["Labyrinth", "# my maze", "### Maze 1 ###", "Größe 6×9", "Maze, from S to G.", "// v2"]


def written(rows, separator="", floor=".", quote=""):
    return [
        separator.join(quote + cell.replace(".", floor) + quote for cell in row) for row in rows
    ]


@settings(max_examples=400)
@given(
    maze=mazes() | st.just(ps.GridWorld()),
    separator=st.sampled_from(["", " ", "   ", ",", ", ", ";", "\t"]),
    empty=st.booleans(),
    quoted=st.booleans(),
    title=st.sampled_from(["", *TITLES]),
    indent=st.sampled_from(["", "  ", "\t"]),
    trailing=st.sampled_from(["", "  "]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    lower=st.booleans(),
)
def test_any_layout(maze, separator, empty, quoted, title, indent, trailing, newline, lower):
    empty = empty and separator.strip(" ") != ""
    assume(not (empty and separator == indent == "\t"))  # that would be a column of floor
    assume(not (empty and title and set(maze.rows[0]) == {"."}))  # refused, see below
    lines = written(maze.rows, separator, "" if empty else ".", '"' * (quoted and separator != ""))
    text = newline.join(["", title, *(indent + line + trailing for line in lines), ""])
    assert ps.GridWorld.from_text(text.lower() if lower else text) == maze


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
def test_any_encoding(tmp_path, encoding):
    (path := tmp_path / "maze.csv").write_bytes(
        "\r\n".join(["Größe", *written(ROWS, ";")]).encode(encoding)
    )
    assert ps.GridWorld.from_file(path) == ps.GridWorld()


@pytest.mark.parametrize(("title", "encoding"), [("Лабиринт", "cp1251"), ("迷路", "shift_jis")])
def test_titles_in_other_scripts(tmp_path, title, encoding):
    (path := tmp_path / "maze.txt").write_bytes("\n".join([title, *ROWS]).encode(encoding))
    assert ps.GridWorld.from_file(path) == ps.GridWorld()


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("My maze,,,\n,,,\n,S,.,\n,#,G,\n,,,", ("S.", "#G")),  # padding around dots
        ("S,,\n,,\n,#,G\n,,", ("S..", "...", ".#G", "...")),  # rows of empty floor
        ("sep=;\nS;\n;G", ("S.", ".G")),
        ('"S.#"\n"..G"', ("S.#", "..G")),
        ("####\n#SG#\n####", ("####", "#SG#", "####")),  # walls, not comments
        ("S\n.\nG", ("S", ".", "G")),
    ],
)
def test_particular_layouts(text, rows):
    assert ps.GridWorld.from_text(text).rows == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S..\n..\n..G", "line 2, column 3: ragged"),
        ("Title\n\n  S..\n  ....\n  ..G", "line 4, column 6: ragged"),
        ("S..\n.x.\n..G", "line 2, column 2: unknown character 'x'"),
        ("S,.,.\n.,.,##\n.,.,G", "line 2, column 3: unknown character '##'"),
        ("#####\n#S G#\n#####", "line 2, column 3: .*a space is not floor"),
        ("...\n..G", "no start"),
        ("S..\n...", "no goal"),
        ("S..\n.SG", "line 2, column 2: a second start.*line 1, column 1"),
        ("Title\n.S#G", "line 2, column 2: the goal is unreachable"),
        ("Title,,\n,,\nS,,G", "line 2: empty cells under the title"),
        ("S,.,note\n.,G,note", "line 1, column 3: unknown character 'note'"),
        ("", "no maze found"),
        ("Only a title.", "no maze found"),
    ],
)
def test_faults_are_located(text, message):
    with pytest.raises(ValueError, match=message):
        ps.GridWorld.from_text(text)


@pytest.mark.parametrize("separator", ["", " ", ",", "\t"])
@pytest.mark.parametrize(
    "first",
    [
        "..x....#G",
        "..ab...#G",
        "ooooooo#G",
        "XXXXXXXXX",
        "......#G",
        "..ab....#G",
        "#######ab",
        "010101010",
    ],
)
def test_a_mistyped_first_row_is_not_a_title(first, separator):
    with pytest.raises(ValueError, match="line 1, column"):
        ps.GridWorld.from_text("\n".join(written([first, *ROWS], separator)))


@pytest.mark.parametrize("first", [".......#G top row", "######### wall", "... ab..#G"])
def test_a_first_row_with_words_is_not_a_title(first):
    with pytest.raises(ValueError, match="line 1, column"):
        ps.GridWorld.from_text("\n".join([first, *ROWS]))


def test_an_empty_margin_is_never_read_silently():
    with pytest.warns(UserWarning, match="empty last row and last column as floor, giving 3 × 3"):
        ps.GridWorld.from_text("S,,\n#,G,\n,,")


def test_a_thousand_by_a_thousand_runs():
    maze = ps.GridWorld.from_text("\n".join(["SG" + "." * 998, *["." * 1000] * 999]))
    assert maze.shape == (1000, 1000)
    assert ps.simulate(ps.PS(), maze, 2, 2, max_steps=10**9).steps.min() >= 1


@pytest.mark.parametrize(
    "text", ["SG" + "." * 1999, "S\nG" + "\n." * 1999, "." * 10**6], ids=["wide", "tall", "huge"]
)
def test_past_the_limit(text):
    with pytest.raises(ValueError, match=r"too large.*2,000 × 2,000"):
        ps.GridWorld.from_text(text)


def test_files_that_are_not_mazes(tmp_path):
    (path := tmp_path / "maze.xlsx").write_bytes(b"PK\x03\x04...")
    with pytest.raises(ValueError, match=r"maze\.xlsx: .*save the maze as CSV"):
        ps.GridWorld.from_file(path)
    with path.open("wb") as file:
        file.truncate(50_000_000)
    with pytest.raises(ValueError, match="over 40 MB"):
        ps.GridWorld.from_file(path)
