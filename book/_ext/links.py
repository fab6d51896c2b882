"""Links and pictures that work in JupyterLab work on the site.

JupyterLab's anchor for a heading is its text with hyphens for the spaces, as in
`grid_world.ipynb#Choosing-the-glow-(Figure-4)`. The site's anchors have no capitals
or punctuation. All pages use JupyterLab's form, and this turns it into the site's.
"""

import posixpath
import re
from html import unescape
from typing import Any
from urllib.parse import quote, unquote

import nbformat
from docutils import nodes
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

# This matches the page and the anchor.
IN_HTML = re.compile(r'(?<=href=")([^":#?]+)\.(?:ipynb|md)(?:#([^"]*))?(?=")')
PASTED = "attachment:"


def slug(anchor: str) -> str:
    """MyST's name for the heading that has this anchor in JupyterLab."""
    return default_slugify(unquote(unescape(anchor)))


def embed_pasted_pictures(app: Sphinx, name: str, source: list[str]) -> None:
    """Before Sphinx parses a notebook, put each pasted picture into its own address."""
    if not str(app.env.doc2path(name)).endswith(".ipynb") or PASTED not in source[0]:
        return
    notebook = nbformat.reads(source[0], as_version=4)
    for cell in notebook.cells:
        for file, forms in cell.get("attachments", {}).items():
            kind, data = next(iter(forms.items()))
            address = f"data:{kind};base64,{''.join(data.split())}"
            for pasted in PASTED + file, PASTED + quote(file):
                # Markdown refuses the data of an SVG, so there the prefix stays on.
                cell.source = cell.source.replace(f"({pasted}", f"({PASTED}{address}")
                cell.source = cell.source.replace(pasted, address)
    source[0] = nbformat.writes(notebook)


class ConvertMarkdown(SphinxTransform):
    """Rewrites the addresses in a parsed page, before MyST and Sphinx look them up."""

    default_priority = 800

    def apply(self, **_options: Any) -> None:
        for link in self.document.findall(pending_xref):
            if link.get("reftargetid"):
                link["reftargetid"] = slug(link["reftargetid"])
        headings = getattr(self.document, "myst_slugs", {})
        for link in self.document.findall(nodes.reference):
            if link.get("id_link") and slug(link["refuri"][1:]) in headings:
                link["refuri"] = f"#{slug(link['refuri'][1:])}"
        for image in self.document.findall(nodes.image):
            if ":" not in image["uri"] or image["uri"].startswith(PASTED):
                image["uri"] = unquote(image["uri"].removeprefix(PASTED))


def convert_html(app: Sphinx, page: nodes.document, name: str) -> None:
    """Once all pages are known, rewrite the links in HTML, such as a cell's table."""

    def on_the_site(link: re.Match[str]) -> str:
        page = unquote(unescape(link[1]))
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), page))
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
    app.connect("source-read", embed_pasted_pictures, priority=800)
    app.add_transform(ConvertMarkdown)
    app.connect("doctree-resolved", convert_html)
    app.connect("builder-inited", warn_of_other_layouts)
    return {"parallel_read_safe": True}
