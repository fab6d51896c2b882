"""Make the search put first the page that explains a term.

A chapter sets a term in bold where it explains it. Each such term becomes an entry of
the search's index, which `scorer.js` ranks above a mere use of the word.
"""

from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.search.en import SearchEnglish

# Readers also look for these, which their pages explain without setting them in bold.
OTHER_TERMS = {"book/perfect_driver": ["89"]}


class English(SearchEnglish):
    """Indexes words in the form in which `scorer.js` looks them up."""

    def stem(self, word: str) -> str:
        """The browser leaves short words alone, so "PS" must not become "p"."""
        return super().stem(word) if len(word) > 2 else word.lower()


def use_scorer(_app: Sphinx, config: Config) -> None:
    """Sphinx would look for a relative path in the working folder."""
    config.html_search_scorer = str(Path(__file__).with_name("scorer.js"))


def index_terms(app: Sphinx, page: nodes.document, name: str) -> None:
    """Add an entry for each term of a chapter, which leads to the term's section."""
    # The first page only announces its terms, and the other pages set buttons in bold.
    is_chapter = str(app.env.doc2path(name)).endswith(".ipynb")
    if app.builder.format != "html" or name == app.config.root_doc or not is_chapter:
        return
    anchors = dict.fromkeys(OTHER_TERMS.get(name, []), "")
    for bold in page.findall(nodes.strong):
        anchors.setdefault(bold.astext().lower(), _anchor_above(bold))
    entries = [
        ("single", term, anchor, "main", None) for term, anchor in anchors.items()
    ]
    page += addnodes.index(entries=entries)


def _anchor_above(node: nodes.Element) -> str:
    """The anchor of the section that holds this node, or "" if there is none."""
    while node is not None and not isinstance(node, nodes.section):
        node = node.parent
    return node["ids"][0] if node else ""


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    app.add_search_language(English)
    app.connect("config-inited", use_scorer)
    app.connect("doctree-resolved", index_terms)
    return {"parallel_read_safe": True}
