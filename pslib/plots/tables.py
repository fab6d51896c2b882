"""Tables of results and of claims, which read well in a notebook, the book and a terminal."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from pslib.paper.verdicts import CLOSE, DIFFERS, NOT_RUN, REPRODUCED, Check

CLAIMS_MIME = "application/vnd.pslib.claims+json"
SIGNS = {REPRODUCED: "✓", CLOSE: "≈", DIFFERS: "✗", NOT_RUN: "?", "quoted": "○", "caveat": "!"}


class Table:
    """Rows of text under a header. A row of a single cell is a subheading."""

    def __init__(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        links: Mapping[str, str] | None = None,
    ) -> None:
        """A cell may be any value. It is shown as `str` writes it.

        `links` has an address for the text of each cell that is to be a link.
        """
        self.links = dict(links or {})
        self.header = list(header)
        self.rows = [[str(cell) for cell in row] for row in rows]

    def __repr__(self) -> str:
        """Plain text, in columns as wide as their widest cell. Subheadings do not widen them."""
        rows = [self.header, *self.rows]
        full_rows = (row for row in rows if len(row) == len(self.header))
        widths = [max(map(len, column)) for column in zip(*full_rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        """What a notebook and the book show."""
        head = "".join(_html_cell("th", text, ' scope="col"') for text in self.header)
        body = "\n".join(f"<tr>{self._html_cells(row)}</tr>" for row in self.rows)
        content = f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>"
        return f'<table class="results">\n{content}</table>'

    def _html_cells(self, row: list[str]) -> str:
        """The cells of a row, or one heading across all columns."""
        if len(row) == 1:
            return _html_cell("th", row[0], f' colspan="{len(self.header)}"')
        return "".join(_html_cell("td", text, link=self.links.get(text)) for text in row)


class Claims(Table):
    """The verdicts under a result. The output also holds them as JSON, for the scoreboard."""

    def __init__(self, *checks: Check) -> None:
        self.checks = checks
        rows = [[f"{c.claim} · {c.statement}", c.paper, c.ours, outcome(c)] for c in checks]
        super().__init__(["Claim", "Paper", "Ours", "Verdict"], rows)

    def as_json(self) -> dict[str, Any]:
        """The checks, as a notebook stores them."""
        return {"checks": [check._asdict() for check in self.checks]}

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """IPython adds this to the text and the HTML."""
        return {CLAIMS_MIME: self.as_json()}


def signed(word: str) -> str:
    """A verdict with its sign in front, such as "✓ reproduced"."""
    return f"{SIGNS[word]}\u00a0{word}"


def outcome(check: Check) -> str:
    """The verdict of a check. A further test or a quoted figure only agrees, or raises a caveat."""
    if check.kind == "claim" or check.verdict == NOT_RUN:
        return signed(check.verdict)
    kind = signed("quoted") if check.kind == "quoted" else check.kind
    return f"{kind}: {'agrees' if check.verdict == REPRODUCED else signed('caveat')}"


def _html_cell(tag: str, text: str, attributes: str = "", link: str | None = None) -> str:
    """One cell. No line breaks around =, and only a narrow screen may break one before ±."""
    text = escape(text).replace(" ± ", "&nbsp;<wbr>±&nbsp;").replace(" = ", "&nbsp;=&nbsp;")
    if link:
        text = f'<a href="{escape(link)}">{text}</a>'
    return f'<{tag} style="text-align: left"{attributes}>{text}</{tag}>'
