"""Make links to sections land on the site, as they do in JupyterLab.

JupyterLab's anchor for a heading is its text with hyphens for the spaces, as in
`grid_world.ipynb#Choosing-the-glow-(Figure-4)`. The site's anchors have no capitals
or punctuation. All pages use JupyterLab's form, and this turns it into the site's.
"""

import posixpath
import re
from html import unescape
from urllib.parse import unquote

import nbformat
from docutils import nodes
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx.application import Sphinx
from sphinx.util import logging

# Each matches the page, which is empty for the same one, and the anchor.
IN_MARKDOWN = re.compile(
    r"(?<=\]\()([\w./-]+\.(?:ipynb|md)|)#((?:[^\s()]|\([^\s()]*\))+)(?=\))"
)
IN_HTML = re.compile(r'(?<=href=")([\w./-]+)\.(?:ipynb|md)(?:#([^"]*))?(?=")')
CODE = re.compile(r"(```.*?```)", re.DOTALL)


def slug(anchor: str) -> str:
    """MyST's name for the heading that has this anchor in JupyterLab."""
    return default_slugify(unquote(unescape(anchor)))


def with_slugs(markdown: str) -> str:
    """The text with the site's anchors in its links. Code stays as it is."""
    parts = CODE.split(markdown)
    parts[::2] = [IN_MARKDOWN.sub(_with_slug, prose) for prose in parts[::2]]
    return "".join(parts)


def _with_slug(link: re.Match[str]) -> str:
    return link[0] if link[2].startswith("v=") else f"{link[1]}#{slug(link[2])}"


def convert_markdown(app: Sphinx, name: str, source: list[str]) -> None:
    """Before Sphinx parses a page, rewrite the links in its prose."""
    path = str(app.env.doc2path(name))
    if path.endswith(".md"):
        source[0] = with_slugs(source[0])
    elif path.endswith(".ipynb"):
        notebook = nbformat.reads(source[0], as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = with_slugs(cell.source)
        source[0] = nbformat.writes(notebook)


def convert_html(app: Sphinx, page: nodes.document, name: str) -> None:
    """Once all pages are known, rewrite the links in HTML, such as a cell's table."""

    def on_the_site(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[1]))
        if target not in app.env.found_docs:
            return link[0]
        address = app.builder.get_relative_uri(name, target)
        if not link[2]:
            return address
        if link[2].startswith("v="):  # This sets up a playground, and is no heading.
            return f"{address}#{link[2]}"
        headings = app.env.metadata[target].get("myst_slugs", {})
        if slug(link[2]) not in headings:
            logging.getLogger(__name__).warning(
                f"no heading for {link[0]}", location=name
            )
            return address
        _line, anchor, _title = headings[slug(link[2])]
        return f"{address}#{anchor}"

    if app.builder.format == "html":
        for html in page.findall(nodes.raw):
            html[:] = [nodes.Text(IN_HTML.sub(on_the_site, html.astext()))]


def warn_of_other_layouts(app: Sphinx) -> None:
    """The pictures and the playgrounds' scripts are linked by relative paths."""
    if app.builder.name in ("singlehtml", "dirhtml"):
        logging.getLogger(__name__).warning(
            f"with the builder {app.builder.name}, this book lacks pictures or the "
            "playgrounds' scripts. Use the default builder, html"
        )


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    # A high number means late, so the downloads that `freeze` keeps do not change.
    app.connect("source-read", convert_markdown, priority=800)
    app.connect("doctree-resolved", convert_html)
    app.connect("builder-inited", warn_of_other_layouts)
    return {"parallel_read_safe": True}
