"""The claims as a table."""

from collections import Counter

from pslib.paper import claims
from pslib.paper.verdicts import CLOSE, DIFFERS, REPRODUCED, VERDICTS, worst
from pslib.plots.tables import Table

SIGNS = {REPRODUCED: "✓", CLOSE: "≈", DIFFERS: "✗"}
HEADER = "#", "Claim", "Paper", "Ours", "Verdict"


def judge() -> dict[str, claims.Claims]:
    """Run every check."""
    return {title: section() for title, section in claims.SECTIONS.items()}


def table(sections: dict[str, claims.Claims]) -> Table:
    rows: list[list[str]] = []
    for title, section in sections.items():
        rows.append([title])
        for number, checks in section.items():
            for letter, (*texts, verdict) in zip("abcd", checks, strict=False):
                name = f"{number}{letter if len(checks) > 1 else ''}"
                # The sign comes first, where a narrow screen shows it without scrolling.
                rows.append([f"{name}\u00a0{SIGNS[verdict]}", *texts, verdict])
    return Table(HEADER, rows)


def tally(sections: dict[str, claims.Claims]) -> Table:
    """A claim gets the worst verdict of its parts."""
    verdicts = {n: worst(checks) for section in sections.values() for n, checks in section.items()}
    counts = Counter(verdicts.values())
    return Table(
        ["Verdict", "Claims", "Which"],
        [
            (
                f"{SIGNS[v]}\u00a0{v}",
                counts[v],
                ", ".join(str(n) for n in verdicts if verdicts[n] == v),
            )
            for v in VERDICTS
        ],
    )
