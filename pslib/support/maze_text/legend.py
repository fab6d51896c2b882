"""What the symbols of a maze file mean. Where that is unclear, an error asks the user.

A symbol is what one cell holds, such as "#" or "-1". A role is "wall", "floor", "start" or "goal".
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np

from pslib import checks

Cell = tuple[int, int]  # a row and a column, counted from 0
Symbols = str | Sequence[str]
Option = str | list[str] | Cell  # what the user has said about one role, once it is checked
Grid = list[list[str]]  # rows of symbols, with "" for an empty cell of a spreadsheet
Locate = Callable[[int, int], str]  # names the place of a maze's (row, column) in its source
Spell = Callable[[Mapping[str, Option]], str]  # writes options as the user would type them

STANDARD = {"wall": "#", "floor": ".", "start": "S", "goal": "G"}
SYMBOLS = frozenset("SG#.sg")
USUAL = "S (start), G (goal), # (wall) and . or a space (floor)"
BLANK = "___"  # stands for an option that the user is asked to fill in
MOST_LISTED = 12  # the most symbols that an error lists


def plain(symbol: str) -> str:
    """The symbol in its simplest spelling, so that 1.0 and 1.000e+00 are the symbol 1."""
    is_decimal = len(symbol) > 2 and re.fullmatch(r"-?\d+\.\d+([eE][-+]?\d+)?", symbol)
    return f"{float(symbol):.15g}" if is_decimal else symbol


def as_call(method: str, source: str) -> Spell:
    """A function that writes options as the call `GridWorld.method(source, wall=..., ...)`."""

    def spell(options: Mapping[str, Option]) -> str:
        keywords = ", ".join(f"{role}={_as_python(value)}" for role, value in options.items())
        return f"GridWorld.{method}({source}, {keywords})"

    return spell


def _as_python(value: Option) -> str:
    """The option as it is typed in Python, with double quotes. A blank gets no quotes."""
    if isinstance(value, tuple) or value == BLANK:
        return str(value)
    return json.dumps(value, ensure_ascii=False)


class Legend:
    """The `wall`, `floor`, `start` and `goal` that the user gave, and defaults for the rest.

    The sets below help to find the maze in a text. What a symbol finally means depends on which
    others the maze has, and is settled in `translate`.

    Attributes:
        given: the options that the user gave, by role.
        named: every symbol that those options may name.
        walls: the symbols that may be walls.
        floors: the symbols that may be floor.
        known: all of these, and the standard start and goal.
    """

    def __init__(self, spell: Spell, **options: Symbols | Cell | None) -> None:
        """Check the options. `spell` writes them in error messages, as Python or as flags."""
        self._spell = spell
        self.given = {
            role: _checked(role, value) for role, value in options.items() if value is not None
        }
        possible = {role: _possible_symbols(option) for role, option in self.given.items()}
        self.named: set[str] = set().union(*possible.values())
        self.walls = possible.get("wall", {"#"} - self.named)
        self.floors = possible.get("floor", {"."} - self.named)
        self.known = self.named | self.walls | self.floors | set("SGsg")

    def call(self, **options: Option) -> str:
        """What the user should type to read the maze with these options added."""
        return self._spell(self.given | options)

    def translate(self, grid: Grid, locate: Locate) -> tuple[str, ...]:
        """The rows in the standard symbols. An unknown symbol is an error that asks about it."""
        counts = Counter(chain.from_iterable(grid))
        meaning = self._meanings(counts)
        for r, row in enumerate(grid):
            if unknown := set(row) - meaning.keys():
                c = min(map(row.index, unknown))
                raise ValueError(
                    f"{locate(r, c)}: unknown character {row[c][:20]!r}. A maze usually has only "
                    f"{USUAL}. If this is no slip, say what the symbols mean. Pits, rewards and "
                    "items are not modelled: for those, write a FiniteTask. "
                    + self._question(counts)
                )
        rows = ["".join(map(meaning.__getitem__, row)) for row in grid]
        # Both old marks go first, so that a new start may lie where the goal was.
        for role in "start", "goal":
            if isinstance(self.given.get(role), tuple):
                rows = [row.replace(STANDARD[role], ".") for row in rows]
        for role in "start", "goal":
            option = self.given.get(role)
            if isinstance(option, tuple):
                _place(rows, role, option)
            elif not any(STANDARD[role] in row for row in rows):
                raise ValueError(
                    f"the maze has no {role}: mark a cell with {option or STANDARD[role]}, or give "
                    f"its (row, column). {self._question(counts, role)}"
                )
        return tuple(rows)

    def _meanings(self, counts: Counter[str]) -> dict[str, str]:
        """The standard symbol for each symbol that we know, given how often each one occurs."""
        named: dict[str, str] = {}
        for role, option in self.given.items():
            for symbol in _meant_symbols(option, counts):
                if named.setdefault(symbol, role) != role:
                    raise ValueError(f"{symbol!r} cannot be both {named[symbol]} and {role}")
        start, goal = _usual_start_and_goal(counts)
        # In a maze that has dots for floor, a space is a typing error.
        floor = "." if counts["."] and "." not in named else " "
        usual = {}
        for role, symbol in {"wall": "#", "floor": floor, "start": start, "goal": goal}.items():
            # A role that was given as a cell still has its usual symbol, which becomes floor.
            if role not in self.given or isinstance(self.given[role], tuple):
                usual[symbol] = usual[symbol.lower()] = role
        roles = usual | named
        if "floor" not in self.given or " " in roles:
            roles[""] = roles.get(" ", "floor")  # An empty cell means what a space does.
        return {symbol: STANDARD[role] for symbol, role in roles.items()}

    def _question(self, counts: Counter[str], doubted: str = "") -> str:
        """List the symbols found, and ask for the roles not given and for the `doubted` one."""
        found = [f"{symbol[:20]!r} × {n:,}" for symbol, n in counts.most_common(MOST_LISTED)]
        if len(counts) > MOST_LISTED:
            found.append(f"and {len(counts) - MOST_LISTED:,} more")
        trusted = {role: value for role, value in self.given.items() if role != doubted}
        call = self._spell({role: trusted.get(role, BLANK) for role in STANDARD})
        return f"The symbols found are {', '.join(found)}. Fill in the blanks of {call}"


def _possible_symbols(option: Option) -> set[str]:
    """What an option may name, before the maze is known. A string may be one symbol or several."""
    if isinstance(option, str):
        return {option or " ", *option}
    return set(option) if isinstance(option, list) else set()


def _meant_symbols(option: Option, counts: Counter[str]) -> set[str]:
    """What it does name. A string is one symbol if a cell holds all of it, or else several."""
    if isinstance(option, str):
        return {option} if option in counts else set(option or " ")
    return _possible_symbols(option)


def _usual_start_and_goal(counts: Counter[str]) -> tuple[str, str]:
    """S and G, unless the maze has no G, but exactly one A and one B, or one S and one E."""

    def number_of(letter: str) -> int:
        return counts[letter] + counts[letter.lower()]

    if not number_of("G"):
        for start, goal in ("A", "B"), ("S", "E"):
            # There must be just one of each, since many Es might well mean "empty".
            if number_of(start) == number_of(goal) == 1:
                return start, goal
    return "S", "G"


def _checked(role: str, value: Any) -> Option:
    """Whatever the user gave for a role, as symbols or as a cell. Anything else is a TypeError."""
    may_be_cell = role in ("start", "goal")
    if isinstance(value, str | Integral) and not isinstance(value, bool):
        return plain(str(value))
    if isinstance(value, list | tuple | np.ndarray) and len(value):
        if all(isinstance(symbol, str) for symbol in value):
            return [plain(symbol) or " " for symbol in value]
        if may_be_cell and len(value) == 2 and np.isscalar(value[0]):
            row, column = (checks.whole(f"each number of {role}", n, low=0) for n in value)
            return row, column
    cell = ", or a cell (row, column)" if may_be_cell else ""
    raise TypeError(f'{role} must be symbols, such as "{STANDARD[role]}"{cell}, not {value!r}')


def _place(rows: list[str], role: str, cell: Cell) -> None:
    """Write the start or the goal into `rows`, at a cell that must be floor."""
    r, c = cell
    if r >= len(rows) or c >= len(rows[r]):
        raise ValueError(
            f"the {role} {cell} is outside the maze of {len(rows)} × {len(rows[0])} cells. "
            "A cell is (row, column), counted from 0"
        )
    if rows[r][c] != ".":
        there = next(name for name, symbol in STANDARD.items() if symbol == rows[r][c])
        raise ValueError(
            f"the {role} {cell} is a {there}, not floor. A cell is (row, column), counted from 0"
        )
    rows[r] = rows[r][:c] + STANDARD[role] + rows[r][c + 1 :]
