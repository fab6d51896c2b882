"""With `pytest -n`, the cells of a notebook must stay on one worker, and in order.

pytest-xdist does that for a marked group of tests, but only with `--dist loadgroup`.
That option cannot stand in `pyproject.toml`, since pytest refuses it where xdist is not
installed. So each `conftest.py` imports the hook below.
"""

import pytest


def pytest_configure(config: pytest.Config) -> None:
    """Turn xdist's default way of dealing out tests into the one that keeps groups."""
    if hasattr(config, "workerinput"):  # A worker reads the options anew.
        config.option.loadgroup = True
    elif getattr(config.option, "dist", None) == "load":
        config.option.dist = "loadgroup"
