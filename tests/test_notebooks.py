"""The saved notebooks must give nbval something to compare, and read well before they are run."""

import json
import re
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parents[1] / "book").glob("*.ipynb"))


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def notebook(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_every_cell_was_run_cleanly(notebook):
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            assert cell["execution_count"]
            assert not any(
                o["output_type"] == "error" or o.get("name") == "stderr" for o in cell["outputs"]
            )


def test_no_dead_widgets_and_no_raw_myst(notebook):
    assert "application/vnd.jupyter.widget" not in json.dumps(notebook)
    prose = "".join("".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "markdown")
    assert not re.search(r"\{[a-z:-]+\}`|```\{|:::", prose)


def test_figures_have_alt_text_and_explorers_a_still_picture(notebook):
    for cell in notebook["cells"]:
        pictured = any("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
        if "_explorer()" in "".join(cell["source"]):
            assert pictured
        else:
            assert pictured == ("alt" in cell["metadata"].get("mystnb", {}).get("image", {}))
