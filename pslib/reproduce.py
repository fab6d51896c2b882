"""`pslib reproduce`: the paper's figures and tables, and the scoreboard of its claims."""

from collections.abc import Callable
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from tqdm import tqdm

from pslib.cache import shared_runs
from pslib.paper import experiments
from pslib.plots import appendix, grid_world, model, mountain_car, scoreboard
from pslib.plots.tables import Table

# Called without arguments, each of these runs the paper's own experiment and draws it.
FIGURES: dict[str, Callable[[], Figure]] = {
    name: getattr(chapter, name)
    for chapter in (model, grid_world, mountain_car, appendix)
    for name in vars(chapter)
    if name.startswith("figure_")
}
TABLES: dict[str, Callable[[], Table]] = {
    "table_1": grid_world.table_1,
    "table_2": mountain_car.table_2,
}


def reproduce(out: Path) -> None:
    """Run the experiments, write all results to the folder `out`, and print the scoreboard."""
    matplotlib.use("agg")
    out.mkdir(parents=True, exist_ok=True)
    with shared_runs():  # The scoreboard judges the runs that the figures have made.
        for name, draw in tqdm(FIGURES.items(), unit="figure", leave=False, disable=None):
            draw().savefig(out / f"{name}.png", dpi=200)
        for name, build in TABLES.items():
            (out / f"{name}.txt").write_text(f"{build()}\n", encoding="utf-8")
        sections = scoreboard.judge()
    scoreboard.picture(sections).savefig(out / "scoreboard.pdf")
    report = (
        f"The paper's claims, with {experiments.GRID_SOFTMAX.agents:,} agents per PS curve\n\n"
        f"{scoreboard.table(sections)}\n\n{scoreboard.tally(sections)}\n\n"
        "A caveat comes from a further test of ours, and changes no verdict.\n"
    )
    (out / "scoreboard.txt").write_text(report, encoding="utf-8")
    print(
        f"{report}\nWrote {len(FIGURES)} figures, {len(TABLES)} tables and the scoreboard to {out}"
    )
