"""Reading mazes as people type them or programs save them.

`parse` cuts the lines into cells, sets aside the titles and labels, finds the maze's edges, and
translates each cell into `S`, `G`, `#` or `.`. A text with two readings is an error.
"""

import csv
import re
from collections import Counter
from collections.abc import Container, Sequence
from itertools import chain
from numbers import Integral
from os import PathLike
from string import digits
from textwrap import dedent
from typing import Any, NamedTuple

import numpy as np
import webencodings

from pslib import checks

Cell = tuple[int, int]  # a row and a column, counted from 0
Symbols = str | Sequence[str]

STANDARD = {"wall": "#", "floor": ".", "start": "S", "goal": "G"}
MAX_SIDE = 2000
MAX_BYTES = 40_000_000  # room for the largest maze with quoted cells, in UTF-16
TOO_LARGE = f"the maze is too large: the limit is {MAX_SIDE:,} × {MAX_SIDE:,} cells, and 40 MB"
UNREADABLE = "this is not text that pslib can read. Save the maze as CSV or plain text, in UTF-8"
NAME_THEM = "say what they mean with wall=, floor=, start= and goal="
NUMBER = re.compile(r"-?\d+([.,]\d+)?([eE][-+]\d+)?")


class Row(NamedTuple):
    """A line of the text, cut into cells. An empty field is the cell " ", as a space is."""

    line: int  # counted from 1
    text: str
    cells: list[str]
    skipped: int = 0  # the number of columns to the left of the first cell

    def part(self, start: int, stop: int | None = None) -> "Row":
        return self._replace(cells=self.cells[start:stop], skipped=self.skipped + start)

    def filled(self) -> list[int]:
        return [i for i, cell in enumerate(self.cells) if cell != " "]


class Legend:
    """What the user has said about the four roles: wall, floor, start and goal."""

    def __init__(self, **options: Any) -> None:
        self.given: dict[str, str | list[str]] = {}
        self.places: dict[str, Cell] = {}
        for role, value in options.items():
            may_be_cell = role in ("start", "goal")
            is_list = isinstance(value, list | tuple | np.ndarray) and len(value) > 0
            if isinstance(value, str | Integral):
                self.given[role] = _plain(str(value))
            elif is_list and all(isinstance(symbol, str) for symbol in value):
                self.given[role] = [_plain(symbol) for symbol in value]
            elif is_list and may_be_cell and len(value) == 2:
                row, column = (checks.whole(f"each number of {role}", n, low=0) for n in value)
                self.places[role] = row, column
            elif value is not None:
                cell = ", or a cell (row, column)" if may_be_cell else ""
                raise TypeError(f"{role} must be symbols{cell}, not {value!r}")
        # Until the cells are known, "-1" may be one symbol or two.
        possible = {r: {*s, s} if isinstance(s, str) else {*s} for r, s in self.given.items()}
        self.named = set(chain(*possible.values()))
        self.walls = possible.get("wall", {"#"} - self.named)
        self.floors = possible.get("floor", {"."} - self.named)
        self.known = self.named | self.walls | self.floors | set("SGsg")

    def is_symbol(self, text: str) -> bool:
        """Whether this can be one cell."""
        return len(text) == 1 or text in self.named or bool(NUMBER.fullmatch(text))

    def meanings(self, counts: Counter[str]) -> dict[str, str]:
        """The standard symbol for each one that we know, given how often each one occurs."""
        named: dict[str, str] = {}
        for role, symbols in self.given.items():
            for symbol in [symbols] if isinstance(symbols, str) and counts[symbols] else symbols:
                if named.setdefault(symbol, role) != role:
                    raise ValueError(f"{symbol!r} cannot be both {named[symbol]} and {role}")
        usual = dict(STANDARD)
        letters = {letter: counts[letter] + counts[letter.lower()] for letter in "SGEAB"}
        for start, goal in "SE", "AB":
            # There must be just one of each, since many Es might well mean "empty".
            if not letters["G"] and letters[start] == letters[goal] == 1:
                usual |= {"start": start, "goal": goal}
        roles = {s: r for r in usual if r not in self.given for s in (usual[r], usual[r].lower())}
        # Where the user has placed the start or the goal, its mark in the text becomes floor.
        marks = STANDARD | dict.fromkeys(self.places, ".")
        return {symbol: marks[role] for symbol, role in (roles | named).items()}


def read_text(path: str | PathLike[str]) -> str:
    """The text of a file in UTF-8, or in UTF-16 with its mark. Other bytes may stand in a title."""
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(TOO_LARGE)
    return webencodings.decode(data, "utf-8")[0]


def parse(text: str, empty: str | None = None, **options: Any) -> tuple[str, ...]:
    """The maze's rows in the standard symbols. `GridWorld.from_text` explains the options."""
    if empty is not None:
        checks.one_of("empty", empty, "floor", "skip")
    legend, lines = Legend(**options), _lines(text)

    # The layout is judged from the lines that are surely no title or size, if there are any.
    sure = [line for line in lines if line.strip()]
    sure = [line for line in sure if not _has_word(line, legend)] or sure
    sure = [line for line in sure if not _numbers(line)] or sure
    delimiter = _delimiter(sure, legend)
    has_floor = not (legend.floors | set(digits) - legend.known).isdisjoint("".join(sure))
    blank_is_floor = " " in legend.named or (
        "floor" not in legend.given and bool(delimiter or not has_floor)
    )
    by_position = blank_is_floor and not delimiter

    def cut(lines: list[str]) -> list[Row]:
        if by_position:
            return [Row(n, line, list(line.replace("\t", " "))) for n, line in enumerate(lines, 1)]
        return [_cut(n, line, delimiter, legend) for n, line in enumerate(lines, 1)]

    sample = dedent("\n".join(line.rstrip(" ") for line in sure[-50:])).split("\n")
    width = max(len(row.cells) for row in cut(sample))
    if width > 3 * MAX_SIDE or len(sure) > 2 * MAX_SIDE:
        raise ValueError(TOO_LARGE)
    rows, sizes, has_corner = _below_header(cut(lines), width, bool(delimiter), by_position, legend)
    if by_position:
        rows = _spaces_as_cells(rows, options.get("floor"), empty, legend)
    elif _are_numbered(rows := [row for row in rows if row.cells], sizes, has_corner, legend):
        rows, empty = [row.part(1) for row in rows], empty or "floor"
    if blank_is_floor:
        rows = _within_edges(rows, sizes, by_position, empty, legend)
    else:
        rows = [row.part(at[0], at[-1] + 1) for row in rows if (at := row.filled())]
    if sizes and not _have_size(rows, sizes):
        raise ValueError(
            f"line {sizes[0].line}: {sizes[0].text.strip()[:40]!r} seems to give the size, but the "
            f"maze below has {len(rows)} × {len(rows[0].cells)} cells. Mend it or delete the line"
        )
    return _translate(rows, blank_is_floor, legend)


def check(rows: Sequence[str], lines: Sequence[int] = range(1, MAX_SIDE + 1)) -> None:
    """Refuse all but a rectangle of standard symbols with one start and at least one goal."""
    if len(rows) > MAX_SIDE or any(len(row) > MAX_SIDE for row in rows):
        raise ValueError(TOO_LARGE)
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    starts = 0
    for line, row in zip(lines, rows, strict=False):
        if other := re.search(r"[^SGsg#.]", row):
            raise ValueError(
                f"line {line}, column {other.end()}: unknown symbol {other[0]!r}. Rows have only S "
                "(start), G (goal), # (wall) and . (floor); GridWorld.from_text reads other symbols"
            )
        if len(row) != width:
            raise ValueError(f"line {line}: this row has {len(row)} cells, and others have {width}")
        if (starts := starts + row.upper().count("S")) > 1:
            raise ValueError(f"line {line}: a second start. A maze has only one")
    for role in "start", "goal":
        if not any(STANDARD[role] in row.upper() for row in rows):
            raise ValueError(f"the maze has no {role}: mark it {STANDARD[role]}, or pass {role}=")


def _lines(text: str) -> list[str]:
    """The lines, without the quotes that a spreadsheet puts around a whole row."""
    if not isinstance(text, str):
        raise TypeError(f"text must be a string, not {type(text).__name__}; see also from_file")
    if "\0" in text:
        raise ValueError(UNREADABLE)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")
    # On Windows, Python's csv module ends a line with \r\r\n unless it is told otherwise.
    lines = re.split(r"\r\r\n|\r\n|\r|\n", text, maxsplit=5 * MAX_SIDE)
    if len(text) > MAX_BYTES or len(lines) > 5 * MAX_SIDE or max(map(len, lines)) > 30 * MAX_SIDE:
        raise ValueError(TOO_LARGE)
    return [re.sub(r'^( *)"([^"]{2,})" *$', r"\1\2", line) for line in lines]


def _plain(symbol: str) -> str:
    """The symbol in its simplest spelling, so that 1.0 and 1.000e+00 are the symbol 1."""
    is_decimal = len(symbol) > 2 and (number := NUMBER.fullmatch(symbol)) and any(number.groups())
    return f"{float(symbol.replace(',', '.')):.15g}" if is_decimal else symbol or " "


def _numbers(line: str) -> list[int]:
    """The numbers in a line such as "6 9", "6x9" or "height 6". Any other line gives none."""
    only_numbers = re.fullmatch(r'(height|width)?[\d\s",;]+([x×] *\d[\d\s",;]*)?', line)
    return [int(digits[:20]) for digits in re.findall(r"\d+", line)] if only_numbers else []


def _has_word(line: str, legend: Legend) -> bool:
    """Whether the line holds a word: varied letters, of which most are none of the maze's."""
    for word in set(re.split(r'[\s,;"]+', line)):
        if legend.is_symbol(word) or set(word) <= legend.known | set("ABEabe"):
            continue
        letters = re.findall(r"[\w\ufffd]", word)  # U+FFFD stands for a byte that is not UTF-8.
        is_varied = len(set(letters)) >= min(3, len(word)) or "\ufffd" in word
        if is_varied and 2 * sum(letter not in legend.known for letter in letters) > len(word):
            return True
    return False


def _delimiter(lines: list[str], legend: Legend) -> str | None:
    """The semicolon, comma or tab that separates the cells in at least half of these lines."""
    for delimiter in ";,\t":
        having = [line for line in lines if delimiter in line]
        if delimiter == "\t":  # Tabs may also indent a row, or trail it.
            rows = (_cut(0, line, delimiter, legend) for line in having)
            having = [row.text for row in rows if all(map(legend.is_symbol, set(row.cells)))]
        if having and 2 * len(having) >= len(lines) and delimiter not in legend.named:
            return delimiter
    return None


def _cut(number: int, line: str, delimiter: str | None, legend: Legend) -> Row:
    """Cut a line at the delimiter; or at spaces, if that leaves symbols; or at every character."""
    if delimiter and (line.strip() or delimiter in line):
        spaced = line if delimiter == "\t" else line.replace("\t", " ")
        fields = next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
        return Row(number, line, [_plain(field.strip()) for field in fields])
    words = [word.strip('"') or word for word in line.split()]
    if len(words) > 1 and all(map(legend.is_symbol, set(words))):
        return Row(number, line, list(map(_plain, words)))
    return Row(number, line, list(line.strip()), len(line) - len(line.lstrip()))


def _below_header(
    rows: list[Row], width: int, delimited: bool, by_position: bool, legend: Legend
) -> tuple[list[Row], list[Row], bool]:
    """The maze's rows, the lines that state its size, and whether it has labels with a corner."""
    filled = [row for row in rows if set(row.cells) - {" "}]
    sizes: list[Row] = []
    for i, row in enumerate(filled):
        below, cells = filled[i + 1 :], [cell for cell in row.cells if cell != " "]
        are_symbols, numbers = legend.known.issuperset(cells), _numbers(row.text)
        are_names = delimited and row.cells[0] == " " and len(set(cells)) == len(row.cells) - 1
        has_corner = are_names and _counts_up([other.cells[0] for other in below])
        are_labels = _counts_up(cells) and len(cells) >= max(2, width - 1) and not are_symbols
        if below and (has_corner or are_labels):
            return rows[row.line :], sizes, has_corner
        if below and numbers:
            could_be_size = len(numbers) == 2 and len(below) in numbers
            is_as_wide = len(row.cells) == len(below[-1].cells)
            is_alike = is_as_wide and _numbers(below[-1].text) and not could_be_size
            if not (is_alike or (are_symbols and (is_as_wide or by_position))):
                sizes.append(row)
                continue
        elif _is_title(row, width, delimited, legend):
            continue
        return rows[filled[i - 1].line if i else 0 :], sizes, False
    raise ValueError(f"no maze found. If its symbols are not S, G, # and a dot, {NAME_THEM}")


def _is_title(row: Row, width: int, delimited: bool, legend: Legend) -> bool:
    """Whether the line has a word, and could not be a row. A doubtful line counts as a row."""
    if re.fullmatch(r"sep=.|map", row.text.strip(" ")):  # Excel and MovingAI write these.
        return True
    if not _has_word(row.text, legend):
        return False
    at = row.filled()
    cells = row.cells[at[0] : at[-1] + 1]
    if len(cells) == width and len(set(cells) - legend.walls - legend.floors - {" "}) < 4:
        return False  # It is as wide as the maze, and has as few kinds of cell as a row has.
    if delimited:
        return at[0] == 0 and legend.known.isdisjoint(cells)
    beginning = row.text.split() if len(row.text.split()) >= width > 3 else cells[:width]
    is_banner = bool(re.fullmatch(r"(##+) .+ \1", row.text.strip()))
    return is_banner or 3 * sum(cell in legend.known for cell in beginning) < 2 * len(beginning)


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells go 0, 1, 2, … or 1, 2, 3, …."""
    return bool(cells) and any(cells == [str(n + i) for i in range(len(cells))] for n in (0, 1))


def _are_numbered(rows: list[Row], sizes: list[Row], has_corner: bool, legend: Legend) -> bool:
    """Whether the first column only numbers the rows."""
    column = [row.cells[0] for row in rows]
    if has_corner or (len(rows) > 1 and _counts_up(column) and set(column) - legend.known):
        return any(row.part(1).filled() for row in rows)
    for edge in rows[0].cells, column:
        if len(edge) > 2 and _counts_up(edge) and set(edge) <= legend.known and not sizes:
            raise ValueError(
                f"line {rows[0].line}: {', '.join(edge[:3])} could be labels or cells. "
                "Delete labels; or for cells, write the number of rows above the maze"
            )
    return False


def _spaces_as_cells(
    rows: list[Row], floor: object, empty: str | None, legend: Legend
) -> list[Row]:
    """Rows whose spaces may be cells. With floor="", every second character is a separator."""
    filled = {row.line: at for row in rows if (at := row.filled())}
    (first, top), *others = filled.items()
    indent = min((at[0] for _, at in others), default=0)
    right = max(at[-1] for at in filled.values())
    if first == 1 and top[0] == 0 and indent > 1 and top[-1] == right - indent and empty != "floor":
        raise ValueError(
            "line 1 is not indented like the others. Begin the text with a line break, "
            'or if those spaces are floor, pass empty="floor"'
        )
    columns = set(chain(*filled.values()))
    alternates = len({column % 2 for column in columns}) == 1
    if isinstance(floor, str) and not floor:
        if not alternates:
            raise ValueError('floor="" needs a space between every two cells')
        return [row._replace(cells=row.cells[right % 2 :: 2]) for row in rows]
    if alternates and len(columns) > 1 and " " not in legend.named:
        raise ValueError(
            f"line {first}: every second character is a space. If those spaces are floor, "
            'pass floor=" ". If they only separate the cells, pass floor=""'
        )
    return rows


def _within_edges(
    rows: list[Row], sizes: list[Row], by_position: bool, empty: str | None, legend: Legend
) -> list[Row]:
    """The rows of a maze in which blank cells may be floor, or may only surround or space it."""
    filled = {row.line: at for row in rows if (at := row.filled())}
    top, bottom = min(filled), max(filled)
    left, right = min(at[0] for at in filled.values()), max(at[-1] for at in filled.values()) + 1
    end = max(right, min(len(row.cells) for row in rows if row.line in filled))
    inside = {row.line for row in rows if top <= row.line <= bottom}
    full = {row.line for row in rows if len(row.cells) >= right}

    def box(lines: Container[int], start: int, stop: int) -> list[Row]:
        padding = [" "] * stop * by_position  # Editors strip the spaces from the ends of lines.
        padded = (row._replace(cells=row.cells + padding) for row in rows if row.line in lines)
        return [row.part(start, stop) for row in padded]

    core = [row.cells for row in box(filled, left, right)]
    symbols = set(chain(*core))
    west, east = {cells[0] for cells in core if cells}, {cells[-1] for cells in core if cells}
    # A whole row of blanks within the maze is floor, if the other rows have such floor too.
    kept = {*filled, *(inside & full if " " in symbols else ())}
    tight, wide = box(kept, left, right), box(inside | full, 0, end)
    if " " not in symbols | legend.named and symbols & legend.floors and not empty:
        return tight  # It writes out all its floor.
    if empty:
        return wide if empty == "floor" else tight
    if sizes and _have_size(tight, sizes) != _have_size(wide, sizes):
        return tight if _have_size(tight, sizes) else wide

    is_closed = " " in symbols and " " not in {*core[0], *core[-1], *west, *east}
    doubts = [] if is_closed else [(line, "row") for line in sorted((inside | full) - kept)]
    for side, has_margin, edge in ("left", left > 0, west), ("right", end > right, east):
        if has_margin and not edge <= legend.walls:
            doubts.append((top, f"column on the {side}"))
    if doubts:
        raise ValueError(
            f"line {doubts[0][0]}: the empty {doubts[0][1]} may or may not be floor. "
            'If it is, pass empty="floor". If it is no part of the maze, pass empty="skip"'
        )
    return tight


def _have_size(rows: list[Row], sizes: list[Row]) -> bool:
    """Whether `sizes` give the height alone, or begin with both sides in either order."""
    each = [_numbers(row.text) for row in sizes]
    together, sides = list(chain(*each)), sorted([len(rows), len(rows[0].cells)])
    return together == [len(rows)] or any(sorted(n[:2]) == sides for n in [together, *each])


def _translate(rows: list[Row], blank_is_floor: bool, legend: Legend) -> tuple[str, ...]:
    """The rows in the standard symbols. An unknown symbol is an error that asks about it."""
    counts = Counter(chain.from_iterable(row.cells for row in rows))
    meaning = ({" ": "."} if blank_is_floor else {}) | legend.meanings(counts)
    for row in rows:
        if unknown := set(row.cells) - meaning.keys():
            at = min(map(row.cells.index, unknown))
            found = ", ".join(f"{symbol[:20]!r} × {n:,}" for symbol, n in counts.most_common(12))
            advice = (
                f"unknown symbol {row.cells[at][:20]!r}. If this line is a title or a comment, "
                f"delete it. Pits and rewards need a FiniteTask. The maze has {found}: {NAME_THEM}"
            )
            advice = UNREADABLE if "\ufffd" in row.cells[at] else advice
            raise ValueError(f"line {row.line}, column {row.skipped + at + 1}: {advice}")
    maze = ["".join(map(meaning.__getitem__, row.cells)) for row in rows]
    for role, (r, c) in legend.places.items():
        if r >= len(maze) or maze[r][c : c + 1] != ".":
            raise ValueError(
                f"the {role} {r, c} is not on the floor of this maze of {len(maze)} × "
                f"{len(maze[0])} cells. A cell is (row, column), counted from 0"
            )
        maze[r] = maze[r][:c] + STANDARD[role] + maze[r][c + 1 :]
    check(maze, [row.line for row in rows])
    return tuple(maze)
