"""The surroundings in which the build and nbval run a chapter, on any machine."""

import atexit
import hashlib
import os
import shutil
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from stamps import package_digest

from pslib.checkpoints import SHARED

# `pslib.explorers.views` reads this variable. To import it would load Matplotlib.
BOOK_BUILD = "PSLIB_BOOK_BUILD"
# Outputs must not depend on how a reader has set up IPython or Matplotlib.
SCRATCH = TemporaryDirectory(prefix="pslib-")
ENVIRONMENT = {
    BOOK_BUILD: "1",
    "IPYTHONDIR": SCRATCH.name,
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "MATPLOTLIBRC": os.devnull,
    "PYTHONSTARTUP": str(Path(__file__).with_name("startup.py")),
}
atexit.register(SCRATCH.cleanup)
# These parts of pslib only ask for runs or show them.
CANNOT_AFFECT_A_RUN = "__main__.py cli.py drawing explorers paper plots reproduce.py"
LIBRARIES = "llvmlite", "numba", "numpy", "scipy"


def kept_runs(build: Path) -> dict[str, str]:
    """The variable that makes chapters keep their runs in this folder for later.

    The runs lie under a digest of all that can affect them, and those of any other
    digest are deleted. Under CI they last only as long as this process.
    """
    if os.environ.get("CI"):
        return {SHARED: str(Path(SCRATCH.name, "runs"))}
    makers = [
        package_digest(CANNOT_AFFECT_A_RUN.split()),
        sys.version,
        *map(version, LIBRARIES),
    ]
    digest = hashlib.sha256(" ".join(makers).encode()).hexdigest()[:16]
    current = build.resolve() / "shared" / digest
    for folder in current.parent.glob("*"):
        if folder != current:
            shutil.rmtree(folder, ignore_errors=True)
    return {SHARED: str(current)}
