"""Let a line of code that wraps on a narrow screen keep its indentation.

CSS cannot see where the lines of a `<pre>` begin or how deep they are indented. So each
line gets an element that states its indentation, and `book.css` does the rest.
"""

import re
from typing import Any

from sphinx.application import Sphinx

# Pygments closes its tags at the end of each line, so a line can be wrapped as a whole.
CODE = re.compile(r'(?<=<div class="highlight"><pre>).*?(?=</pre>)', re.DOTALL)
TAG = re.compile(r"<[^>]*>")


def mark_lines(html: str) -> str:
    """The HTML, with each line of its highlighted code in an element of its own."""
    return CODE.sub(lambda code: "\n".join(map(_marked, code[0].split("\n"))), html)


def _marked(line: str) -> str:
    """One line of HTML in its element. A blank line needs none."""
    text = TAG.sub("", line)
    if not text.strip():
        return line
    indent = len(text) - len(text.lstrip(" "))
    style = f' style="--indent: {indent}ch"' if indent else ""
    return f'<span class="code-line"{style}>{line}</span>'


def mark_page(
    _app: Sphinx, name: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    """Mark the lines in the body of a page that is about to be written."""
    # In the listing of a module, an element may span several lines.
    if "body" in context and not name.startswith("_modules/"):
        context["body"] = mark_lines(context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    app.connect("html-page-context", mark_page)
    return {"parallel_read_safe": True}
