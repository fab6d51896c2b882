"""Mazes as people type and save them."""

import numpy as np
import pytest
from helpers import mazes
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from PIL import Image

import pslib as ps

pytestmark = pytest.mark.filterwarnings("error")
ROWS = ps.GridWorld().rows
TITLES = [
    "Labyrinth",
    "# my maze",
    "### Maze 1 ###",
    "Größe 6×9",
    "Maze, from S to G.",
    "// version 2",
]


def written(rows, separator="", floor=".", quote=""):
    return [
        separator.join(quote + cell.replace(".", floor) + quote for cell in row) for row in rows
    ]


def read(text, **options):
    """Slashes separate the lines, of the text and of the result."""
    return "/".join(ps.GridWorld.from_text(text.replace("/", "\n"), **options).rows)


@settings(max_examples=200)
@given(
    maze=mazes() | st.just(ps.GridWorld()),
    separator=st.sampled_from(["", " ", "   ", ",", ", ", ";", "\t"]),
    quoted=st.booleans(),
    title=st.sampled_from(["", *TITLES]),
    indent=st.sampled_from(["", "  ", "\t"]),
    trailing=st.sampled_from(["", "  "]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    lower=st.booleans(),
)
def test_any_layout(maze, separator, quoted, title, indent, trailing, newline, lower):
    assume("." in "".join(maze.rows))  # Otherwise spaces could be its floor.
    assume(len(title.split(",")) != maze.shape[1])  # It could be a row.
    lines = written(maze.rows, separator, quote='"' * (quoted and separator != ""))
    text = newline.join(["", title, *(indent + line + trailing for line in lines), ""])
    assert ps.GridWorld.from_text(text.lower() if lower else text) == maze


@settings(max_examples=200)
@given(
    maze=mazes(),
    separator=st.sampled_from(["", ",", ";", "\t"]),
    title=st.sampled_from(["", "My own maze\n"]),
    newline=st.sampled_from(["\n", "\n\n"]),
    before=st.booleans(),
    after=st.booleans(),
)
def test_blank_floor_is_read_rightly_or_asked_about(maze, separator, title, newline, before, after):
    blank, margin = "" if separator else " ", separator or " "
    lines = [margin * before + row + margin * after for row in written(maze.rows, separator, blank)]
    text, has_extras = title + newline.join(lines), before or after or newline == "\n\n"
    edges = (
        maze.rows[0],
        maze.rows[-1],
        *zip(*((row[0], row[-1]) for row in maze.rows), strict=True),
    )
    assume(not has_extras or all(set(edge) != {"."} for edge in edges))  # One option can't say so.
    options = {} if separator else {"floor": " "}
    try:
        found = ps.GridWorld.from_text(text, **options)
    except ValueError as error:
        assert 'empty="floor"' in str(error)
        found = ps.GridWorld.from_text(text, empty="skip" if has_extras else "floor", **options)
    # Only floor that lies outside the walls, where no agent can get, may be left out.
    assert found.hitting_time() == pytest.approx(maze.hitting_time())
    assert found == maze or not has_extras


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp850"])
def test_any_encoding(tmp_path, encoding):
    (path := tmp_path / "maze.csv").write_bytes(
        "\r\n".join(["Größe", *written(ROWS, ";")]).encode(encoding)
    )
    assert ps.GridWorld.from_file(path) == ps.GridWorld()


@pytest.mark.parametrize("encoding", ["utf-32", "utf-16-le", "cp437"])
def test_what_cannot_be_decoded_is_to_be_saved_as_utf_8(tmp_path, encoding):
    (path := tmp_path / "maze.txt").write_bytes("S.█\n..G".encode(encoding))
    with pytest.raises(ValueError, match=r"maze\.txt: .*Save the maze .* in UTF-8"):
        ps.GridWorld.from_file(path, wall="█")


@pytest.mark.parametrize(("title", "encoding"), [("Лабиринт", "cp1251"), ("迷路", "shift_jis")])
def test_titles_in_other_scripts(tmp_path, title, encoding):
    (path := tmp_path / "maze.txt").write_bytes("\n".join([title, *ROWS]).encode(encoding))
    assert ps.GridWorld.from_file(path) == ps.GridWorld()


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("My maze,,,\n,,,\n,S,.,\n,#,G,\n,,,", ("S.", "#G")),  # padding around dots
        ("S,,\n,,\n,#,G", ("S..", "...", ".#G")),  # a row of empty floor
        ("S,.,\n#,G,", ("S.", "#G")),  # a comma after every cell
        ("S,.\r\r\n#,G\r\r\n\x1a", ("S.", "#G")),
        ("sep=;\nS;\n;G", ("S.", ".G")),
        ('"S.#"\n"..G"', ("S.#", "..G")),
        ("####\n#SG#\n####", ("####", "#SG#", "####")),  # walls, not comments
        ("S\n.\nG", ("S", ".", "G")),
        ("Grid\nS..#\n#..G", ("S..#", "#..G")),  # a title as wide as the maze
    ],
)
def test_particular_layouts(text, rows):
    assert ps.GridWorld.from_text(text).rows == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S..\n..\n..G", "line 2: this row has 2 cells, and others have 3"),
        ("Title\n\n  S..\n  ....\n  ..G", "line 4: this row has 4 cells"),
        ("S..\n.x.\n..G", "line 2, column 2: unknown symbol 'x'"),
        ("S,.,.\n.,.,##\n.,.,G", "line 2, column 3: unknown symbol '##'"),
        ("#####\n#S .#\n###G#", "line 2, column 3: unknown symbol ' '.*floor="),
        ("Title\n\n  #####\n  #S x#\n  ###G#", "line 4, column 6: unknown symbol 'x'"),
        ("######\n#S#G #\n# #  #\n######", r"unreachable.*cell \(1, 1\)"),
        ("xoxox\nS...G\n.....", "line 1, column 1: unknown symbol 'x'"),
        ("wwfpw\nS...G\n.....", "line 1, column 1"),
        ("xoxo\nS...G\n.....", "line 1, column 1"),
        ("rock,tree,rock\nS,.,G", "line 1, column 1"),
        ("lava,#,\nS,,G", "line 1, column 1"),
        ("0,S,#\n1\n2,,G", "line 2: this row has 0 cells"),
        ("# ab #\n#S  G#\n######", "line 1, column 3: unknown symbol 'a'"),
        ("#####\n    #S G#\n    #####", "line 1 is not indented like the others"),
        ("SEE\n#EE", "unknown symbol 'E'"),  # E for empty
        ("S.E\n..G", "unknown symbol 'E'"),
        ("4 3\nS.#\n...\n#.G", "line 1: '4 3' seems to give the size.*3 × 3"),
        ("10 10\nS.#\n...\n#.G", "size"),
        ("3\nS.#\n..G", "size"),
        ("3,3\nS,.\n.,G", "size"),
        ("height 3\nwidth 3\nmap\nS..\n..G", "'height 3' seems to give the size"),
        (",0,1\n0,S,.\n2,.,G", "line 2, column 1"),  # a row is lost
        ("SFF\nFHF\nHFG", "line 1, column 2.*FiniteTask"),
        ("+--+--+\n|S   G|\n+--+--+", "line 1, column 1"),
        (str(np.eye(3, dtype=int)), "line 1, column 1"),
        ("S.#\n..G\n\nS = start, G = goal\n", "line 4.*a title or a comment"),
        ("S,.\n#,G\nmade by hand", "line 3.*a title or a comment"),
        ("...\n..G", "no start"),
        ("S..\n...", "no goal"),
        ("S..\n.SG", "line 2: a second start"),
        ("S,.,note\n.,G,note", "line 1, column 3: unknown symbol 'note'"),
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
    with pytest.raises(ValueError, match=r"^line 1"):
        ps.GridWorld.from_text("\n".join(written([first, *ROWS], separator)))


@pytest.mark.parametrize("first", [".......#G top row", "######### wall", "... ab..#G"])
def test_a_first_row_with_words_is_not_a_title(first):
    with pytest.raises(ValueError, match="line 1, column"):
        ps.GridWorld.from_text("\n".join([first, *ROWS]))


def test_a_thousand_by_a_thousand():
    maze = ps.GridWorld.from_text("\n".join(["SG" + "." * 998, *["." * 1000] * 999]))
    assert maze.shape == (1000, 1000)


@settings(max_examples=300)
@given(
    st.text('SG#. 01,;"\t\n\nab', max_size=20),
    st.sampled_from([{}, {"floor": ""}, {"empty": "floor"}, {"wall": 1, "floor": 0}]),
)
def test_any_text_is_a_maze_or_gets_one_of_our_errors(text, options):
    try:
        assert ps.GridWorld.from_text(text, **options).shortest_path()
    except ValueError as error:
        assert str(error).startswith(("line ", "the ", "no maze", "floor="))


@pytest.mark.parametrize(
    "text", ["SG" + "." * 1999, "S\nG" + "\n." * 1999, "." * 10**6], ids=["wide", "tall", "huge"]
)
def test_past_the_limit(text):
    with pytest.raises(ValueError, match=r"too large.*2,000 × 2,000"):
        ps.GridWorld.from_text(text)


def test_files_that_are_not_mazes(tmp_path):
    Image.new("RGB", (16, 16)).save(path := tmp_path / "maze.png")
    with pytest.raises(ValueError, match="Save the maze as CSV or plain text"):
        ps.GridWorld.from_file(path)
    with path.open("wb") as file:
        file.truncate(50_000_000)
    with pytest.raises(ValueError, match=r"too large.*40 MB"):
        ps.GridWorld.from_file(path)


DIGITS = {"wall": "1", "floor": "0", "start": (0, 0), "goal": (2, 2)}
PAC_MAN = {"wall": "%", "floor": " ", "start": "P", "goal": "."}


@pytest.mark.parametrize(
    ("text", "legend", "rows"),
    [
        ("#####/#S  #/### #/#G  #/#####", {}, "#####/#S..#/###.#/#G..#/#####"),
        ("###B#/#   #/#A###", {}, "###G#/#...#/#S###"),
        ("####/s/##e#", {}, "####/S.../##G#"),
        ("  #G/S", {}, "..#G/S..."),
        ("3 4/    /S #G/    /", {}, "..../S.#G/...."),
        ("  #####//  #S  #//  #  G#//  #####", {}, "#####/#S..#/#..G#/#####"),
        (",0,1/0,S,/1,G,", {}, "S./G."),
        ("######//#S G##/######/      ", {}, "######/#S.G##/######"),
        ("S   G", {"floor": "."}, "SG"),
        ("### Maze ###/######/# S  #/#  G #/# #  #", {}, "######/#.S..#/#..G.#/#.#..#"),
        ("S .#/#  G", {"floor": ". "}, "S..#/#..G"),
        ("3 3/S.#/.../#.G", {}, "S.#/.../#.G"),
        ("3 3/S #/#/ #G", {}, "S.#/#../.#G"),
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


FLOOR_OR_SKIP = {"empty": "floor"}, {"empty": "skip"}
FLOOR_OR_SEPARATOR = {"floor": " "}, {"floor": ""}


@pytest.mark.parametrize(
    ("text", "line", "options", "readings"),
    [
        ("S  #//#  #//#  G", 2, FLOOR_OR_SKIP, ["S..#/..../#..#/..../#..G", "S..#/#..#/#..G"]),
        (" S  #/ #  G", 1, FLOOR_OR_SKIP, [".S..#/.#..G", "S..#/#..G"]),
        (" SG#/ # #/ ###", 1, FLOOR_OR_SKIP, [".SG#/.#.#/.###", "SG#/#.#/###"]),
        ("S #G/#/    ", 3, FLOOR_OR_SKIP, ["S.#G/#.../....", "S.#G/#..."]),
        ("S,,#,/#,,G,", 1, FLOOR_OR_SKIP, ["S.#./#.G.", "S.#/#.G"]),
        ("Title,,/,,/S,,G", 2, FLOOR_OR_SKIP, [".../S.G", "S.G"]),
        ("# # #/S G #", 1, FLOOR_OR_SEPARATOR, ["#.#.#/S.G.#", "###/SG#"]),
        ("/# # #/S   G", 2, FLOOR_OR_SEPARATOR, ["#.#.#/S...G", "###/S.G"]),
    ],
)
def test_two_readings_get_the_line_and_the_option(text, line, options, readings):
    with pytest.raises(ValueError, match=f"^line {line}: ") as caught:
        read(text)
    for option, rows in zip(options, readings, strict=True):
        assert '{}="{}"'.format(*next(iter(option.items()))) in str(caught.value)
        assert read(text, **option) == rows


def test_symbols_that_count_up_like_labels_need_a_size():
    text, legend = "0,1,2/0,0,0", {"wall": "1", "floor": "0", "start": (0, 0), "goal": "2"}
    with pytest.raises(ValueError, match="line 1: 0, 1, 2 could be labels or cells"):
        read(text, **legend)
    assert read(f"2/{text}", **legend) == "S#G/..."


@settings(max_examples=150)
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
    assume((alphabet, extra, maze.shape) != ("1023", "size", (3, 2)))  # "3 2" could be a row.
    assume(extra != "labels" or separator not in ("", " "))
    cells = [[alphabet["#.SG".index(cell)] for cell in row] for row in maze.rows]
    if extra == "labels":
        cells = [["", *range(maze.shape[1])], *([i, *row] for i, row in enumerate(cells))]
    above = {"title": "Labyrinth", "size": "{} {}".format(*maze.shape)}.get(extra, "")
    text = "/".join([above, *(separator.join(map(str, row)) for row in cells)])
    legend = dict(zip(("wall", "floor", "start", "goal"), alphabet, strict=True))
    try:
        assert read(text, **legend) == "/".join(maze.rows)
    except ValueError as error:
        assert "could be labels" in str(error) and alphabet == "1023" and extra != "size"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("---/-w-/awg", "'-' × 5, 'w' × 2, 'a' × 1, 'g' × 1"),
        ("S../.../..F", "'.' × 7, 'S' × 1, 'F' × 1"),
        ("0 0 3/0 1 0/2 0 0", "'0' × 6, '3' × 1, '1' × 1, '2' × 1"),
        ("2.00 0.00/0.00 3.00", "'0' × 2, '2' × 1, '3' × 1"),
    ],
)
def test_an_unknown_alphabet_gets_a_question_and_no_guess(text, found):
    with pytest.raises(ValueError, match=f"{found}: .* wall=, floor=, start= and goal="):
        read(text)


@pytest.mark.parametrize(
    ("legend", "message"),
    [
        ({"start": (0, 1)}, r"start \(0, 1\) is not on the floor"),
        ({"goal": (0, 0)}, r"goal \(0, 0\) is not on the floor"),
        ({"goal": (3, 0)}, "this maze of 3 × 3"),
        ({"goal": (-1, -1)}, "goal must be a whole number of at least 0"),
        ({"goal": "9"}, "no goal"),
        ({"wall": "10"}, "'0' cannot be both wall and floor"),
        ({"wall": (0, 0)}, "wall must be symbols"),
        ({"start": (1, 2, 3)}, r"or a cell \(row, column\)"),
        ({"floor": None}, "unknown symbol '0'"),
        ({"empty": "wall"}, "empty must be 'floor' or 'skip'"),
    ],
)
def test_bad_legends(legend, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read("0,1,0/0,0,0/1,1,0", **DIGITS | legend)
