"""What several chapters share. The paper's experiments and claims are in the chapters themselves.

`verdicts` is the rule that judges a claim, `yardsticks` has the fewest steps known for each task,
and `reachable` proves how few steps the car needs.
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
