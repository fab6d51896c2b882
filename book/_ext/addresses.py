"""The addresses of all that a page, a style sheet or a script shows or links.

Each language is parsed, so an address in a comment or in quoted code does not count.
"""

import posixpath
from collections.abc import Iterator
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pygments.lexer import Lexer
from pygments.lexers import CssLexer, JavascriptLexer
from pygments.token import String

STATIC = "_static/"
SCRIPTS = ".js", ".mjs"
ATTRIBUTES = "href", "src", "poster", "data", "xlink:href"


def linked_names(file: Path, name: str) -> Iterator[str]:
    """What this file, called `name` within the site, leads to within the site."""
    for address in set(_addresses(file)):
        with suppress(ValueError):  # Not all that stands in a link is an address.
            host, path = any(urlsplit(address)[:2]), unquote(urlsplit(address).path)
            if address.startswith("/" + STATIC):  # See `_in_script`.
                yield path[1:]
            elif path and not host and not path.startswith("/"):
                yield posixpath.normpath(posixpath.join(posixpath.dirname(name), path))


def _addresses(file: Path) -> list[str]:
    suffix = file.suffix.lower()
    if suffix not in (".html", ".htm", ".svg", ".css", *SCRIPTS):
        return []
    text = file.read_text("utf-8", errors="replace")
    if suffix == ".css":
        return _strings(text, CssLexer())
    if suffix in SCRIPTS:
        return _in_script(text, is_static="_static" in file.parts)
    (page := _Page()).feed(text)
    return page.addresses


class _Page(HTMLParser):
    """Gathers the addresses in the HTML that it is fed."""

    def __init__(self) -> None:
        super().__init__()
        self.addresses: list[str] = []
        self._within = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._within = tag
        for name, value in ((name, value) for name, value in attrs if value):
            if name in ATTRIBUTES:
                self.addresses.append(value.strip())
            elif name == "srcset":  # as in "small.png 1x, large.png 2x"
                self.addresses += (
                    p.strip().partition(" ")[0] for p in value.split(",")
                )
            elif name == "style" and "url(" in value:
                self.addresses += _strings(f"a {{{value}}}", CssLexer())

    def handle_endtag(self, tag: str) -> None:
        self._within = ""

    def handle_data(self, data: str) -> None:
        if self._within == "style":
            self.addresses += _strings(data, CssLexer())
        elif self._within == "script" and (STATIC in data or "import " in data):
            self.addresses += _in_script(data, is_static=False)


def _in_script(code: str, is_static: bool) -> list[str]:
    """A script's texts may be mere words. They count as scripts or as static files.

    Its page is unknown, so an address with `_static/` is taken from the site's root.
    """
    return [
        f"/{STATIC}{text.partition(STATIC)[2]}" if STATIC in text else text
        for text in _strings(code, JavascriptLexer())
        if "://" not in text and (is_static or STATIC in text or text.endswith(SCRIPTS))
    ]


def _strings(code: str, lexer: Lexer) -> list[str]:
    """The quoted texts in the code, and what stands in the `url(...)` of CSS."""
    lexer.add_filter("tokenmerge")
    tokens = lexer.get_tokens(code)
    return [text.strip("\"'` ") for kind, text in tokens if kind in String]
