"""Mazes as people type and save them."""

import re
import warnings

import numpy as np
import pytest
from helpers import mazes
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from PIL import Image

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
    assume(not separator.isspace() or separator == "\t" or "." in "".join(maze.rows))  # floor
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
        ("#####\n#S .#\n###G#", "line 2, column 3: unknown character ' '.*floor=___"),
        ("Title\n\n  #####\n  #S x#\n  ###G#", "line 4, column 6: unknown character 'x'"),
        ("#####\n#S#G#\n# # #\n#####", "line 2, column 2: the goal is unreachable"),
        ("# ab #\n#S  G#\n######", "line 1, column 3: unknown character 'a'"),
        ("#####\n    #S G#\n    #####", "line 1 is not indented like the others"),
        ("SEE\n#EE", "unknown character 'E'"),  # E for empty
        ("S.E\n..G", "unknown character 'E'"),
        ("4 3\nS.#\n...\n#.G", "line 1, column 1: '4 3' seems to give the size.*3 × 3"),
        ("10 10\nS.#\n...\n#.G", "size"),
        ("3\nS.#\n..G", "size"),
        ("3,3\nS,.\n.,G", "size"),
        ("height 3\nwidth 2\nmap\nS..\n..G", "'height 3' seems to give the size"),
        (",0,1\n0,S,.\n2,.,G", "line 1"),  # a row is lost
        ("# # # #\n# S   #\n# # G #", 'floor or only separate.*floor=" ".*floor=""'),
        ("SFF\nFHF\nHFG", r'gymnasium.make\("FrozenLake-v1", desc='),
        ("4x4\nS,F,F,F\nF,H,F,H\nF,F,F,H\nH,F,F,G\n", "FrozenLake"),
        ("+--+--+\n|S   G|\n+--+--+", "lines between cells.*one symbol for each cell"),
        (" _ _\n|  _|\n|_ _|", "lines between cells"),
        ("┌───┐\n│S G│\n└───┘", "lines between cells"),
        (str(np.eye(3, dtype=int)), "printed list or array.*savetxt"),
        (repr(np.eye(3)), "printed list or array"),
        ("maze = [[0, 1], [0, 0]]", "printed list or array"),
        ('[\n  "S.#",\n  "..G"\n]\n', "printed list or array"),
        ("S.#\n..G\n\nS = start, G = goal\n", "line 4: text under the maze"),
        ("S,.\n#,G\nmade by hand", "line 3: text under the maze"),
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
    assert not ps.simulate(ps.PS(), maze, 2, 2, max_steps=10**9).truncated.any()


@pytest.mark.parametrize(
    "text", ["SG" + "." * 1999, "S\nG" + "\n." * 1999, "." * 10**6], ids=["wide", "tall", "huge"]
)
def test_past_the_limit(text):
    with pytest.raises(ValueError, match=r"too large.*2,000 × 2,000"):
        ps.GridWorld.from_text(text)


@pytest.mark.parametrize(
    ("kind", "message"),
    [("png", "a PNG image"), ("jpeg", "an image"), ("bmp", "an image"), ("ico", "binary data")],
)
def test_pictures_are_named(tmp_path, kind, message):
    Image.new("RGB", (16, 16)).save(path := tmp_path / "maze", kind)
    with pytest.raises(ValueError, match=f"seems to be {message}.*one symbol for each cell"):
        ps.GridWorld.from_file(path)


def test_files_that_are_not_mazes(tmp_path):
    (path := tmp_path / "maze.xlsx").write_bytes(b"PK\x03\x04...")
    with pytest.raises(ValueError, match=r"maze\.xlsx: .*save the maze as CSV"):
        ps.GridWorld.from_file(path)
    with path.open("wb") as file:
        file.truncate(50_000_000)
    with pytest.raises(ValueError, match="over 40 MB"):
        ps.GridWorld.from_file(path)


def read(text, **legend):
    """Slashes separate the lines, of the text and of the result. A warning is a failure."""
    with warnings.catch_warnings(action="error"):
        return "/".join(ps.GridWorld.from_text(text.replace("/", "\n"), **legend).rows)


DIGITS = {"wall": "1", "floor": "0", "start": (0, 0), "goal": (2, 2)}
PAC_MAN = {"wall": "%", "floor": " ", "start": "P", "goal": "."}


@pytest.mark.parametrize(
    ("text", "legend", "rows"),
    [
        ("#   #/S   G/#   #", {}, "#...#/S...G/#...#"),
        ("# # #/S   G/# # #", {}, "#.#.#/S...G/#.#.#"),
        ("#####/#S  #/### #/#G  #/#####", {}, "#####/#S..#/###.#/#G..#/#####"),
        ("###B#/#   #/#A###", {}, "###G#/#...#/#S###"),
        ("####/s/##e#", {}, "####/S.../##G#"),
        ("  #G/S", {}, "..#G/S..."),
        ("    /S #G/    /", {}, "..../S.#G/...."),
        ("#####//#S G#/#####/     ", {}, "#####/#S.G#/#####"),
        ("S   G", {"floor": "."}, "SG"),
        ("# # # #/# S   #/# # G #", {"floor": ""}, "####/#S.#/##G#"),
        ("### Maze ###/######/# S  #/#  G #/# #  #", {}, "######/#.S..#/#..G.#/#.#..#"),
        ("S .#/#  G", {"floor": ". "}, "S..#/#..G"),
        ("3 3/S.#/.../#.G", {}, "S.#/.../#.G"),
        ("3 3/S #/#/# G", {}, "S.#/#../#.G"),
        ("3, 2/S.#/..G", {}, "S.#/..G"),
        ("2/3/S.#/..G", {}, "S.#/..G"),
        ("2,3,/S,,/#,G,", {}, "S../#G."),
        ("3 3/0 0/2 2/0 1 0/0 0 0/1 1 0", DIGITS, "S#./.../##G"),
        ("3,3,/0,1,0/0,0,0/1,1,0", DIGITS, "S#./.../##G"),
        (",0,1,2/0,S,.,#/1,.,.,G", {}, "S.#/..G"),
        ("0,1,2/S,.,#/.,.,G", {}, "S.#/..G"),
        ("0,S,.,#/1,.,.,G", {}, "S.#/..G"),
        ('"","V1","V2"/"1","S","."/"2","#","G"', {}, "S./#G"),
        ("   0  1  2/0  S  .  #/1  .  .  G", {}, "S.#/..G"),
        (",0,1/0,0,1/1,0,0", DIGITS | {"goal": (1, 1)}, "S#/.G"),
        ("0,1/0,0", DIGITS | {"goal": (1, 1)}, "S#/.G"),
        ("0,1,0/0,0,0/1,1,0", DIGITS, "S#./.../##G"),
        ("1,0,1/1,1,1/0,0,1", DIGITS | {"wall": 0, "floor": 1}, "S#./.../##G"),
        ("0.0e+00 1.0e+00/0.0e+00 0.0e+00", DIGITS | {"goal": [1, 1]}, "S#/.G"),
        ("1,-1/0,10", {"wall": "-1", "floor": "0", "start": "1", "goal": "10"}, "S#/.G"),
        ("S,rock,tree/.,.,G", {"wall": ["rock", "tree"]}, "S##/..G"),
        ("%%%%%/%P .%/%%%%%", PAC_MAN, "#####/#S.G#/#####"),
        ("S#G/ # ", {"wall": " ", "floor": "#"}, "S.G/#.#"),
        ("S../..G", {"start": (1, 2), "goal": (0, 0)}, "G../..S"),
        ("SFF/FHF/HFG", {"wall": "H", "floor": "F"}, "S../.#./#.G"),
        (
            "type octile/height 2/width 3/map/..@/T..",
            {"wall": "@T", "start": (0, 0), "goal": (1, 2)},
            "S.#/#.G",
        ),
    ],
)
def test_families(text, legend, rows):
    assert read(text, **legend) == rows


@settings(max_examples=300)
@given(
    maze=mazes(min_side=3),
    marks=st.sampled_from(["SG", "SE", "AB", "ab"]),
    walled=st.booleans(),
    trim=st.booleans(),
    above=st.sampled_from(["", "Labyrinth", "{0} {1}", "{1}x{0}", "{0}\n{1}"]),
    indent=st.sampled_from(["", "    ", "\t"]),
)
def test_spaces_for_floor_are_read_rightly_or_not_silently(
    maze, marks, walled, trim, above, indent
):
    rows = maze.rows
    assume(walled or indent != "\t")  # a narrow maze would pass for TSV
    assume(marks == "SG" or "".join(rows).count("G") == 1)
    if walled:
        rows = tuple(f"#{row}#" for row in ("#" * maze.shape[1], *rows, "#" * maze.shape[1]))
    sides = rows[0], rows[-1], [row[0] for row in rows], [row[-1] for row in rows]
    assume(all(set(side) != {"."} for side in sides))  # nothing would show that they are there
    lines = [indent + row.translate(str.maketrans("SG.", marks + " ")) for row in rows]
    lines = [above.format(len(rows), len(rows[0])), *(map(str.rstrip, lines) if trim else lines)]
    try:
        assert read("/".join(lines)) == "/".join(rows)
    except (UserWarning, ValueError) as doubt:
        assert not walled
        assert re.search("margin|empty line|separate", str(doubt))


@settings(max_examples=300)
@given(
    maze=mazes(min_side=3),
    alphabet=st.sampled_from(
        ["10SG", "01SG", "1023", "XOAB", "█·☺★", ".#GS", ["-1", "0", "5", "10"]]
    ),
    separator=st.sampled_from(["", " ", ",", ";", "\t"]),
    extra=st.sampled_from(["", "title", "size", "labels"]),
)
def test_any_alphabet(maze, alphabet, separator, extra):
    assume("." in "".join(maze.rows))
    assume(separator or isinstance(alphabet, str))
    assume(extra != "labels" or separator not in ("", " "))
    cells = [[alphabet["#.SG".index(cell)] for cell in row] for row in maze.rows]
    if extra == "labels":
        cells = [["", *range(maze.shape[1])], *([i, *row] for i, row in enumerate(cells))]
    above = {"title": "Labyrinth", "size": "{} {}".format(*maze.shape)}.get(extra, "")
    text = "/".join([above, *(separator.join(map(str, row)) for row in cells)])
    legend = dict(zip(("wall", "floor", "start", "goal"), alphabet, strict=True))
    assert read(text, **legend) == "/".join(maze.rows)


@pytest.mark.parametrize(
    ("text", "found", "blanks", "steps"),
    [
        ("---/-w-/awg", "'-' × 5, 'w' × 2, 'a' × 1, 'g' × 1", "w - a g", 6),
        ("S../.../..F", "'.' × 7, 'S' × 1, 'F' × 1", "# . S F", 4),
        ("0 0 3/0 1 0/2 0 0", "'0' × 6, '3' × 1, '1' × 1, '2' × 1", "1 0 2 3", 4),
        ("0.00 1.00/2.00 3.00", "'0' × 1, '1' × 1, '2' × 1, '3' × 1", "1 2 0 3", 2),
    ],
)
def test_an_unknown_alphabet_gets_a_question_and_no_guess(tmp_path, text, found, blanks, steps):
    (path := tmp_path / "it's.txt").write_text(text.replace("/", "\n"))
    with pytest.raises(ValueError, match=r"Pits, rewards and items.*FiniteTask") as caught:
        ps.GridWorld.from_file(path)
    question, _, call = str(caught.value).partition("GridWorld.")
    assert found in question
    assert call.endswith("wall=___, floor=___, start=___, goal=___)")
    filled = call.replace("___", "{!r}").format(*blanks.split())
    assert len(eval(f"ps.GridWorld.{filled}").shortest_path()) - 1 == steps


@pytest.mark.parametrize(
    ("legend", "message"),
    [
        ({"start": (0, 1)}, r"start \(0, 1\) is a wall"),
        ({"goal": (0, 0)}, r"goal \(0, 0\) is a start"),
        ({"goal": (3, 0)}, "outside the maze of 3 × 3"),
        ({"goal": (-1, -1)}, "goal must be a whole number of at least 0"),
        ({"goal": "9"}, "no goal: mark a cell with 9"),
        ({"wall": "10"}, "'0' cannot be both wall and floor"),
        ({"wall": (0, 0)}, "wall must be symbols"),
        ({"start": (1, 2, 3)}, r"or a cell \(row, column\)"),
        ({"floor": None}, "unknown character '0'.*wall=\"1\", floor=___"),
    ],
)
def test_bad_legends(legend, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read("0,1,0/0,0,0/1,1,0", **DIGITS | legend)


@pytest.mark.parametrize(
    ("text", "rows", "message"),
    [
        ("# # #/S G #", "###/SG#", "read spaces as separators"),
        ("# #/S G", "#.#/S.G", "read spaces as floor"),
        ("S  #//#  G", "S..#/..../#..G", "empty line 2 as a row of floor"),
        ("S  #//#  #//#  G", "S..#/#..#/#..G", "for spacing"),
        (" S  #/ #  G", "S..#/#..G", "for a margin"),
        ("S#G/   ", "S#G/...", "empty line 2 as a row of floor"),
    ],
)
def test_doubtful_spaces_are_never_read_silently(text, rows, message):
    with pytest.warns(UserWarning, match=message):
        assert "/".join(ps.GridWorld.from_text(text.replace("/", "\n")).rows) == rows


def test_a_row_that_is_only_its_label_is_refused_with_its_line():
    with pytest.raises(ValueError, match="line 2: ragged maze"):
        ps.GridWorld.from_text("0,S,#\n1\n2,,G")
