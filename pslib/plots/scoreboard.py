"""The claims as a picture and as tables."""

from collections.abc import Iterable
from string import ascii_lowercase
from textwrap import fill
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pslib.drawing.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, WIDTH
from pslib.paper import claims
from pslib.paper.rows import EVIDENCE
from pslib.paper.verdicts import CAVEAT, CLOSE, DIFFERS, QUOTED, REPRODUCED, VERDICTS, Check, worst
from pslib.plots.common import figure, label, panels
from pslib.plots.tables import Table

Sections = dict[str, claims.Claims]  # The claims of each part of the paper, by its title.

SIGNS = {REPRODUCED: "✓", CLOSE: "≈", DIFFERS: "✗", QUOTED: "○", CAVEAT: "!"}
AGREES = "agrees"  # The outcome of a further test that raises no caveat.
DAGGER = "† We used this claim to settle a convention, so it is not an independent test."
# The tally counts this claim as quoted, which alone would hide that we dispute its conclusion.
TWICE_AS_FAST = 22
DISPUTED = "Claim 22 concludes that PS is “twice as fast” as SARSA. On the same car, it is not."
MARKS: dict[str, dict[str, Any]] = {
    REPRODUCED: {"color": GREEN, "marker": "o", "ms": 4.5},
    CLOSE: {"color": ORANGE, "marker": "s", "ms": 5.5},
    DIFFERS: {"color": RED, "marker": "X", "ms": 7},
    CAVEAT: {"color": PURPLE, "marker": "D", "ms": 5.5},
    AGREES: {"color": BLUE, "marker": "o", "ms": 5, "mfc": "white"},
}
NARROW_MISS = 0.01  # A mark that misses its bar by less than this fraction gets a note.


def judge() -> Sections:
    """Run the paper's experiments, and check every claim against them."""
    return {title: section() for title, section in claims.SECTIONS.items()}


def _outcome(check: Check) -> str:
    """The verdict of a check, or for a further test whether it agrees or raises a caveat."""
    return CAVEAT if check.caveat else AGREES if check.further else check.verdict


def _dagger(claim: int) -> str:
    """A dagger if we used the claim to settle a convention, or else nothing."""
    return "†" if claim in claims.CONVENTIONS else ""


def _rows(claim: int, checks: list[Check]) -> dict[str, Check]:
    """The checks of a claim, by their row: "4" if there is one, or else "9a", "9b" and so on."""
    letters = ascii_lowercase[: len(checks)] if len(checks) > 1 else [""]
    return {f"{claim}{letter}": check for letter, check in zip(letters, checks, strict=True)}


def _signed(word: str) -> str:
    """An outcome with its sign in front, such as "✓ reproduced"."""
    return f"{SIGNS[word]}\u00a0{word}" if word in SIGNS else word


def table(sections: Sections) -> Table:
    """A row for each check: the paper's value, ours, the verdict and a link to the evidence."""
    rows: list[list[str]] = []
    links = {}
    for title, section in sections.items():
        rows.append([title])
        for number, checks in section.items():
            for row, check in _rows(number, checks).items():
                name = f"{row}{_dagger(number)} · {check.statement}"
                if row in EVIDENCE:
                    links[name] = EVIDENCE[row]
                outcome = _signed(_outcome(check))
                if check.further:
                    kind = _signed(QUOTED) if worst(checks) == QUOTED else "further test"
                    outcome = f"{kind}: {outcome}"
                rows.append([name, check.paper, check.ours, outcome])
    return Table(["Claim", "Paper", "Ours", "Verdict"], [*rows, [DAGGER]], links)


def tally(sections: Sections) -> Table:
    """How many claims got each verdict, and which of them carry a caveat."""
    every = {n: checks for section in sections.values() for n, checks in section.items()}

    def row(verdict: str) -> list[str]:
        """The row of the claims that got this verdict."""
        which = [n for n in sorted(every) if worst(every[n]) == verdict]
        with_caveat = [n for n in which if any(check.caveat for check in every[n])]
        return [
            _signed(verdict),
            str(len(which)),
            ", ".join(f"{n}{_dagger(n)}" for n in which),
            ", ".join(f"{n}{_dagger(n)}" for n in with_caveat),
        ]

    disputed = TWICE_AS_FAST in every and every[TWICE_AS_FAST][-1].caveat
    return Table(
        ["Verdict", "Claims", "Which", "With a caveat"],
        [
            ["The paper's own results"],
            *map(row, VERDICTS),
            ["Figures that it quotes from other papers"],
            row(QUOTED),
            *([[DISPUTED]] if disputed else []),
        ],
    )


@figure
def picture(sections: Sections) -> None:
    """Draw each number of the paper's, with a mark at our gap and a bar over the gaps that pass."""
    parts = {title: rows for title, section in sections.items() if (rows := _numbers(section))}
    largest = max(abs(check.gap.size) for rows in parts.values() for check in rows.values())
    axes = panels(len(parts), height=1.2 + 0.38 * max(map(len, parts.values())), width=WIDTH)
    for ax, (title, rows) in zip(axes, parts.items(), strict=True):
        ax.set_xscale("symlog", linthresh=0.01, linscale=0.6)
        ax.set_xlim(-1.5, max(10, 2 * largest))
        ax.figure.suptitle(title, weight="bold", size=10.5)
        _draw_rows(ax, rows)
        _draw_key(ax, rows.values())


def _numbers(section: claims.Claims) -> dict[str, Check]:
    """The checks that compare with a number of the paper's, by their name in the picture."""
    found = {}
    for number, checks in section.items():
        sign = f"{SIGNS[QUOTED]} " if worst(checks) == QUOTED else ""
        for row, check in _rows(number, checks).items():
            if check.numeric:
                # No line may break within "η = 0.1" or "trial 100".
                name = check.statement.replace(" = ", "\xa0=\xa0").replace("trial ", "trial\xa0")
                found[fill(f"{sign}{row}{_dagger(number)} · {name}", width=29)] = check
    return found


def _draw_rows(ax: Axes, rows: dict[str, Check]) -> None:
    """Draw a named row for each check, with a line below it."""
    for y, check in enumerate(rows.values()):
        _draw_check(ax, check, y)
        ax.axhline(y + 0.5, color=GREY, lw=0.3, alpha=0.5)
    ax.set_yticks(range(len(rows)), list(rows), linespacing=1)
    ax.axvline(0, color=GREY, lw=0.8, zorder=1)
    ax.set_xticks([-0.5, -0.05, 0, 0.05, 0.5, 5], ["−50", "−5", "0", "5", "50", "500"])
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="our gap from the paper (%)")
    ax.tick_params(left=False)
    ax.minorticks_off()
    ax.spines["left"].set_visible(False)


def _draw_key(ax: Axes, checks: Iterable[Check]) -> None:
    """Draw a legend of the marks that occur among these checks."""
    shown = {_outcome(check) for check in checks}
    key = [Line2D([], [], ls="", label=name, **MARKS[name]) for name in MARKS if name in shown]
    ax.figure.legend(
        handles=key, loc="outside lower right", ncols=5, handlelength=0.8, columnspacing=1
    )


def _draw_check(ax: Axes, check: Check, y: float) -> None:
    """Draw one row: the bar of gaps that pass, the mark, and a note if it only just misses."""
    size, low, high = check.gap
    ax.fill_between((low, high), y - 0.3, y + 0.3, color=GREY, alpha=0.3, lw=0)
    ax.plot(size, y, **MARKS[_outcome(check)])
    miss = max(low - size, size - high)
    if 0 < miss < NARROW_MISS:
        # The mark overlaps the bar, so the miss is spelled out to the right of both.
        text = f"out by\n{100 * miss:.1g}%"
        label(ax, text, (max(size, high), y), (7, 0), va="center", linespacing=1)
