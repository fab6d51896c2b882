"""Which files a page makes public, and what is taken out of a notebook."""

import nbformat
import pytest
from addresses import linked_names
from nbformat.v4 import new_code_cell, new_notebook, new_output
from removed import public_bytes
from small_book import write_files

MARKDOWN_NOTEBOOK = """---
jupytext: {text_representation: {format_name: myst}}
---
# Kept

```{code-cell}
:tags: [remove-input]
first = "secret"
print(1)
```

+++ {"tags": ["remove-cell"]}

The secret.

+++

Kept too.

```{code-cell}
print(1)
```
"""


@pytest.mark.parametrize(
    ("name", "text", "linked"),
    [
        ("b/p.html", '<a href="a%20b.pdf?x#y"><img src=../c.png>', {"b/a b.pdf", "c.png"}),
        ("b/p.html", '<!-- <a href="a.pdf"> --> "a.pdf" (a.pdf) &lt;a href="a.pdf"&gt;', set()),
        ("b/p.html", '<a href="//h/a"><a href="mailto:a"><a href="/a"><a href="http://[">', set()),
        ("b/p.html", '<p style="background: url(a.png)">', {"b/a.png"}),
        ("b/p.html", "<style>@import 'b.css'; /* url(c.png) */</style>", {"b/b.css"}),
        ("b/p.html", '<script>f("../_static/a.json", "marks.csv")</script>', {"_static/a.json"}),
        ("_static/s.js", 'import "./lib.js" // "answers.js"', {"_static/lib.js"}),
        ("b/p.csv", '<a href="a.pdf">', set()),
    ],
)
def test_only_an_address_links_a_file(tmp_path, name, text, linked):
    write_files(tmp_path, {name: text})
    assert set(linked_names(tmp_path / name, name)) == linked


@pytest.mark.parametrize(
    ("metadata", "left"),
    [
        ({"tags": ["hide-cell"]}, "CODE OUT ERR"),
        ({"tags": ["remove_cell"]}, ""),
        ({"tags": ["remove-input"]}, "OUT ERR"),
        ({"tags": ["remove-output"]}, "CODE"),
        ({"tags": ["remove-input", "remove-output"]}, ""),
        ({"tags": ["remove-stdout"]}, "CODE ERR"),
        ({"tags": ["remove-stderr"]}, "CODE OUT"),
        ({"mystnb": {"remove_code_source": True}}, "OUT ERR"),
    ],
)
def test_a_download_has_no_more_than_its_page(tmp_path, metadata, left):
    outputs = [new_output("stream", name=f"std{s.lower()}", text=s) for s in ("OUT", "ERR")]
    cell = new_code_cell("CODE", metadata=metadata, outputs=outputs)
    write_files(tmp_path, {"a.ipynb": new_notebook(cells=[cell])})
    text = public_bytes(tmp_path / "a.ipynb").decode()
    nbformat.validate(nbformat.reads(text, 4))
    assert [word for word in ("CODE", "OUT", "ERR") if word in text] == left.split()


def test_a_markdown_notebook_loses_its_removed_cells_too(tmp_path):
    write_files(tmp_path, {"a.md": MARKDOWN_NOTEBOOK})
    expected = MARKDOWN_NOTEBOOK.replace('first = "secret"\nprint(1)\n', "")
    assert public_bytes(tmp_path / "a.md").decode() == expected.replace("The secret.\n", "")
