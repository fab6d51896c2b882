"""`pslib reproduce`: run the paper's chapters, and write their figures, tables and scoreboard.

The notebooks are read as JSON and run in this process, so Jupyter is not needed. A cell with the
metadata `"pslib": {"file": name}` has its result written to that file. Cells with the tag `slider`
are skipped.
"""

import ast
import io
import json
import os
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import matplotlib
from matplotlib.figure import Figure
from tqdm import tqdm

from pslib.paper import PAPER_AGENTS, scaled
from pslib.plots.tables import CLAIMS_MIME, Claims

PACKAGE = Path(__file__).parent
# A wheel carries the book inside the package; a checkout has it beside the package.
BOOK = (PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent) / "book"
# The conclusion collects the verdicts of the others, so it comes last.
CHAPTERS = "model", "grid_world", "mountain_car", "physics", "conclusion"

Json = dict[str, Any]


def reproduce(out: Path, force: bool = False) -> None:
    """Write all results to the folder `out`, and print the scoreboard.

    Nothing is written until every chapter has run, and earlier results give way only to `force`.
    """
    chapters = {name: json.loads((BOOK / f"{name}.ipynb").read_bytes()) for name in CHAPTERS}
    names = {_file(cell) for notebook in chapters.values() for cell in notebook["cells"]} - {""}
    earlier = sorted(name for name in names if (out / name).exists())
    if earlier and not force:
        raise FileExistsError(
            f"{out / earlier[0]} exists. Name another folder with --out, or replace the earlier "
            "results with --force"
        )
    out.mkdir(parents=True, exist_ok=True)
    matplotlib.use("agg")
    files: dict[str, bytes] = {}
    with TemporaryDirectory() as executed, patch.dict(os.environ, PSLIB_CHAPTERS=executed):
        for name, notebook in chapters.items():
            files |= _run_chapter(name, notebook)
            Path(executed, f"{name}.ipynb").write_text(json.dumps(notebook), "utf-8")
    title = f"The paper's claims, with {scaled(PAPER_AGENTS):,} agents per PS curve\n\n"
    files["scoreboard.txt"] = title.encode() + files["scoreboard.txt"]
    for name, content in files.items():
        (out / name).write_bytes(content)
    print(f"{files['scoreboard.txt'].decode()}Wrote {len(files)} files to {out}")


def _file(cell: Json) -> str:
    """The name of the file that a cell's result goes to, or "" if it has none."""
    return str(cell["metadata"].get("pslib", {}).get("file", ""))


def _run_chapter(name: str, notebook: Json) -> dict[str, bytes]:
    """Run the cells and return their files. The notebook's outputs become this run's verdicts."""
    files: dict[str, bytes] = {}
    variables = {"__name__": "__main__"}
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    for cell in tqdm(code, name, unit="cell", leave=False, disable=None):
        cell["outputs"] = []
        if "slider" in cell["metadata"].get("tags", ()):
            continue
        with redirect_stdout(io.StringIO()):
            result = run_cell("".join(cell["source"]), f"{name}.ipynb", variables)
        if isinstance(result, Claims):
            cell["outputs"] = [{"data": {CLAIMS_MIME: result.as_json()}}]
        if file := _file(cell):  # Cells that name the same text file follow each other in it.
            files[file] = files.get(file, b"") + _content(result)
    return files


def run_cell(source: str, chapter: str, variables: Json) -> object:
    """Run a cell, and return the value of its last line, as Jupyter would show it."""
    tree = ast.parse(source)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, chapter, "exec"), variables)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), chapter, "eval"), variables)
    return None


def _content(result: object) -> bytes:
    """A figure as a PNG, or anything else as a paragraph of text."""
    if not isinstance(result, Figure):
        return f"{result}\n\n".encode()
    png = io.BytesIO()
    result.savefig(png, format="png", dpi=200)
    return png.getvalue()
