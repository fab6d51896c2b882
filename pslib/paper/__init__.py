"""The paper's experiments and claims, and the rule that judges them.

`experiments` names the settings of each experiment, and runs it on demand. `claims` takes the steps
from those runs and hands them to `verdicts`, which compares them with the paper's statement. The
checks that come back are shown by `pslib.plots.scoreboard`, with the names and links in `rows`.

`changing_world` holds an experiment of our own, for a figure that is asked for
without an argument. `reachable` proves how few steps the car needs.
"""

import os

from pslib import checks

PAPER_AGENTS = 10_000
MIN_AGENTS = 16


def scaled(agents: int, main: int | None = None) -> int:
    """How many agents to run in an experiment that normally has `agents`.

    For a quick look, `main` replaces the paper's 10⁴ agents, or else the environment variable
    PSLIB_AGENTS does. Every experiment then shrinks in proportion, but not below MIN_AGENTS.
    """
    if main is None:
        main = checks.whole("PSLIB_AGENTS", float(os.environ.get("PSLIB_AGENTS", PAPER_AGENTS)))
    fewest = min(agents, MIN_AGENTS)
    return max(agents * main // PAPER_AGENTS, fewest)
