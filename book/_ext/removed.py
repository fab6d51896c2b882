"""What an author has tagged for removal is in no file of the site.

MyST-NB leaves it off the page. This takes it out of the notebooks that the site offers.
"""

import re
from pathlib import Path

import nbformat
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbformat import NotebookNode

NO_CODE = "# The author has removed the code of this cell."
# MyST-NB's settings in the metadata of a cell or a notebook that do what a tag does.
SETTINGS = {"remove_code_source": "input", "remove_code_outputs": "output"}


def public_bytes(path: Path) -> bytes:
    """The contents of any file, without what is tagged in it for removal."""
    data = path.read_bytes()
    if path.suffix not in (".ipynb", ".md") or b"remove" not in data:
        return data
    text = data.decode("utf-8-sig", errors="replace")
    if path.suffix == ".ipynb":
        notebook = nbformat.reads(text, as_version=4)
        if any(_removed_parts(cell, notebook) for cell in notebook.cells):
            notebook.cells = [c for c in notebook.cells if _cut_down(c, notebook)]
            notebook.metadata.pop("widgets", None)  # These hold outputs too.
            return f"{nbformat.writes(notebook)}\n".encode()
    elif is_myst_markdown_notebook(text):
        return _public_markdown(text, path).encode()
    return data


def _removed_parts(cell: NotebookNode, notebook: NotebookNode) -> set[str]:
    """Some of "cell", "input", "output", "stdout" and "stderr"."""
    tags = (tag.replace("_", "-") for tag in cell.metadata.get("tags", []))
    parts = {tag.removeprefix("remove-") for tag in tags if tag.startswith("remove-")}
    settings = notebook.metadata.get("mystnb", {}) | cell.metadata.get("mystnb", {})
    parts |= {part for name, part in SETTINGS.items() if settings.get(name)}
    if cell.cell_type != "code":
        return parts & {"cell"}
    return {"cell"} if {"input", "output"} <= parts else parts


def _cut_down(cell: NotebookNode, notebook: NotebookNode) -> bool:
    """Take the removed parts out of a cell. False if nothing of it is left."""
    parts = _removed_parts(cell, notebook)
    if "cell" in parts:
        return False
    tags = []  # They keep nbval from failing on the parts that are missing.
    if "input" in parts:
        cell.source = NO_CODE
        tags.append("skip-execution")
    if parts & {"output", "stdout", "stderr"}:
        shown = [] if "output" in parts else cell.outputs
        cell.outputs = [output for output in shown if output.get("name") not in parts]
        tags.append("nbval-ignore-output")
    if tags:
        cell.metadata.tags = list(dict.fromkeys(cell.metadata.get("tags", []) + tags))
    return True


def _public_markdown(text: str, path: Path) -> str:
    """A MyST Markdown notebook holds no outputs, so only lines of source must go."""
    notebook = read_myst_markdown_notebook(text, add_source_map=True, path=path)
    lines, starts = re.split(r"\r\n?|\n", text), notebook.metadata.source_map
    gone: set[int] = set()
    ends = [*starts[1:], len(lines)]
    for cell, start, end in zip(notebook.cells, starts, ends, strict=False):
        if _removed_parts(cell, notebook) & {"cell", "input"}:
            source = {line.strip() for line in cell.source.splitlines()} - {""}
            gone.update(n for n in range(start, end) if lines[n].strip() in source)
    return "\n".join(line for n, line in enumerate(lines) if n not in gone)
