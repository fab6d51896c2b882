"""The pages that belong to the project.

Many tests hold a page to our own rules: it shows no warning, each picture has a written alt text,
and so on. A chapter that a reader adds need not follow them, and must not fail `make test`. So
those tests take their pages from here, and not from `_toc.yml` or from the folder.
"""

from pathlib import Path

BOOK = Path(__file__).parents[1] / "book"
_NAMES = (
    *("index", "playground", "drive", "model", "notation", "grid_world", "mountain_car"),
    *("conclusion", "physics", "perfect_driver", "like_for_like", "better"),
    *("own_problem", "own_experiments", "own_rule", "reference", "api", "speed"),
    *("building", "upgrading", "contributing", "bibliography"),
)
# Jupytext may keep a Markdown twin beside a notebook, and a lecturer may delete a page.
NOTEBOOKS = [path for name in _NAMES if (path := BOOK / f"{name}.ipynb").exists()]
MARKDOWN = [
    path
    for name in _NAMES
    if (path := BOOK / f"{name}.md").exists() and path.with_suffix(".ipynb") not in NOTEBOOKS
]
PAGES = [path.stem for path in NOTEBOOKS + MARKDOWN]
