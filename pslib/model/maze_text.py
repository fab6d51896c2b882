"""Reading mazes as people type them or save them from spreadsheets."""

import codecs
import csv
import re
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from os import PathLike
from typing import NamedTuple

MAX_SIDE = 2000
MAX_BYTES = 40_000_000  # room for the largest maze with quoted cells, in UTF-16
SYMBOLS = frozenset("SG#.sg")
NO_MAZE = "no maze found: expected rows of S (start), G (goal), # (wall) and . (floor)"

Locate = Callable[[int, int], str]  # names the place of a maze's (row, column) in its source


class Row(NamedTuple):
    line: int
    cells: list[str]
    columns: Sequence[int]  # of each cell: characters in plain text, cells in a spreadsheet


def read_text(path: str | PathLike[str]) -> str:
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise _too_large(f"the file is over {MAX_BYTES // 10**6} MB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("this is a workbook or an archive, not text: save the maze as CSV")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 4 * data.count(0) > len(data):  # UTF-16 without a mark: every other byte is zero
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # The four symbols are the same in all legacy code pages; only a title can differ.
        return data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")


def parse(text: str) -> tuple[tuple[str, ...], Locate]:
    """The maze's rows in standard form, and a way to find its cells in the text again."""
    if not isinstance(text, str):
        raise TypeError(f"text must be a string, not {type(text).__name__}; see also from_file")
    if len(text) > MAX_BYTES:
        raise _too_large(f"the text is over {MAX_BYTES:,} characters")
    lines = _nonblank_lines(text)
    delimiter = _delimiter([line for _, line in lines[-50:]])
    rows = [_split(number, line, delimiter) for number, line in lines]
    widths = Counter(len(row.cells) for row in rows if SYMBOLS.intersection(row.cells))
    if not widths:
        raise ValueError(NO_MAZE)
    width = widths.most_common(1)[0][0]

    first = 0  # the line after the last title
    for i, ((_, line), row) in enumerate(zip(lines, rows, strict=True)):
        if _is_title(line, row, width, delimiter):
            first = i + 1
        elif any(row.cells):
            break
    rows = [row for row in rows[first:] if any(row.cells) or len(row.cells) == width]
    if delimiter:
        rows = _without_padding(rows) or rows
    if not rows:
        raise ValueError(NO_MAZE)
    if first and not any(rows[0].cells):
        raise ValueError(
            f"line {rows[0].line}: empty cells under the title could be a gap or a row of floor. "
            "Delete the line, or put a . in it"
        )

    def locate(row: int, column: int) -> str:
        columns = rows[row].columns
        place = columns[column] if column < len(columns) else columns[-1] + 1
        return f"line {rows[row].line}, column {place}"

    cells = [[cell or "." for cell in row.cells] for row in rows]
    _check_symbols(cells, locate)  # before joining, where a cell such as "##" would pass as two
    _warn_of_empty_margins(rows)
    return tuple(map("".join, cells)), locate


def _check_symbols(rows: Sequence[Sequence[str]], locate: Locate) -> None:
    if len(rows) > MAX_SIDE or any(len(row) > MAX_SIDE for row in rows):
        raise _too_large(f"it has {len(rows):,} rows of up to {max(map(len, rows)):,} cells")
    for r, row in enumerate(rows):
        if not SYMBOLS.issuperset(row):
            c = next(c for c, cell in enumerate(row) if cell not in SYMBOLS)
            hint = " (a space is not floor)" if row[c].isspace() else ""
            raise ValueError(
                f"{locate(r, c)}: unknown character {row[c][:20]!r}{hint}. "
                "A maze has only S (start), G (goal), # (wall) and . (floor)"
            )


def check(rows: Sequence[str], locate: Locate) -> None:
    """Refuse all but a rectangle of known symbols with one start and at least one goal."""
    _check_symbols(rows, locate)
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    for r, row in enumerate(rows):
        if len(row) != width:
            raise ValueError(
                f"{locate(r, min(len(row), width))}: ragged maze. "
                f"This row has {len(row)} cells, and others have {width}"
            )
    flat = "".join(rows).upper()
    start = flat.find("S")
    if start < 0:
        raise ValueError("the maze has no start: mark one cell with S")
    if (second := flat.find("S", start + 1)) >= 0:
        raise ValueError(
            f"{locate(*divmod(second, width))}: a second start. "
            f"A maze has one S, and the first is at {locate(*divmod(start, width))}"
        )
    if "G" not in flat:
        raise ValueError("the maze has no goal: mark at least one cell with G")


def _warn_of_empty_margins(rows: list[Row]) -> None:
    """Such a margin is floor, but a stray separator would look just the same."""
    margins = {
        "first row": rows[0].cells,
        "last row": rows[-1].cells,
        "first column": [row.cells[0] for row in rows],
        "last column": [row.cells[-1] for row in rows],
    }
    if empty := [name for name, cells in margins.items() if not any(cells)]:
        warnings.warn(
            f"read the maze's empty {' and '.join(empty)} as floor, giving {len(rows)} × "
            f"{len(rows[0].cells)} cells. A . in one of those cells silences this warning",
            stacklevel=4,
        )


def _too_large(reason: str) -> ValueError:
    return ValueError(f"the maze is too large: {reason}; the limit is {MAX_SIDE:,} × {MAX_SIDE:,}")


def _nonblank_lines(text: str) -> list[tuple[int, str]]:
    """Numbered lines. One of tabs alone is kept, since it may be a row of empty cells."""
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    lines = []
    number = position = 0
    for found in re.finditer(r"[^\n]+", text):
        number += text.count("\n", position, found.start())
        position = found.end()
        if found[0].strip() or "\t" in found[0]:
            lines.append((number + 1, found[0]))
        if len(found[0]) > 20 * MAX_SIDE or len(lines) > MAX_SIDE + 100:
            raise _too_large(f"line {number + 1:,} is past the limit")
    return lines


def _delimiter(lines: list[str]) -> str | None:
    """The comma, semicolon or tab that splits most rows into single characters, if any."""
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not _has_word(line)] or lines
    for delimiter in ",;\t":
        split = [_split(0, line, delimiter).cells for line in lines if delimiter in line]
        lengths = ([len(cell) for cell in cells if cell] for cells in split)
        if 2 * sum(2 * row.count(1) >= len(row) for row in lengths) >= max(len(lines), 1):
            return delimiter
    return None


def _split(number: int, line: str, delimiter: str | None) -> Row:
    if delimiter:
        if delimiter != "\t":
            line = line.replace("\t", " ")  # only spaces may stand before a quote
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return Row(number, [field.strip() for field in fields], range(1, len(fields) + 1))
    content = line.strip()
    if len(content) > 2 and content[0] == content[-1] == '"' and content.count('"') == 2:
        content = content[1:-1].strip()  # a whole row in one quoted cell
    if re.search(r"\s", content) and re.fullmatch(r'("\S"|\S)(\s+("\S"|\S))+', content):
        spaced = list(re.finditer(r'"(\S)"|(\S)', line))
        return Row(number, [m[1] or m[2] for m in spaced], [m.start() + 1 for m in spaced])
    left = line.index(content) + 1
    return Row(number, list(content), range(left, left + len(content)))


def _has_word(line: str) -> bool:
    """Whether two different foreign characters stand in one word: more than a slip of the hand."""
    return any(
        len(set(word.lower()) - SYMBOLS) >= 2 and (not word.isdigit() or word != line.strip())
        for word in re.findall(r"(?:\w|[^\s\x00-\x7f]){2,}", line)
    )


def _is_title(line: str, row: Row, width: int, delimiter: str | None) -> bool:
    """Prose, with nothing of a maze row about it. A doubtful line is a row, and is refused."""
    if re.fullmatch(r'"?sep=."?\s*', line):
        return True
    if not _has_word(line):
        return False
    if delimiter:
        return bool(row.cells[0]) and not SYMBOLS.intersection(row.cells)
    tokens = line.split()
    lone = sum(token in SYMBOLS for token in tokens)
    if 2 * lone > len(tokens) and 2 * lone >= width:
        return False
    for token in tokens:
        marks = token.count("#") + token.count(".")
        if marks and len(token) == width and (len(tokens) == 1 or 2 * marks > width):
            return False
        if len(tokens) == 1 and marks >= 2 and 2 * marks >= len(token):
            return False
    # A row with a stray space in it, unlike a banner such as "### Maze ###", has floor.
    return not re.search(r"#\.|\.#|\.{4}|^\s*\.\.", line)


def _without_padding(rows: list[Row]) -> list[Row] | None:
    """Drop the empty cells around a maze that writes its floor as dots; None for other mazes."""
    trimmed = []
    for line, cells, columns in rows:
        if filled := [i for i, cell in enumerate(cells) if cell]:
            part = slice(filled[0], filled[-1] + 1)
            trimmed.append(Row(line, cells[part], columns[part]))
    aligned = len({row.columns for row in trimmed}) == 1
    dotted = any("." in row.cells for row in trimmed) and all(all(row.cells) for row in trimmed)
    return trimmed if aligned and dotted else None
