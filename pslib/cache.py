"""The finished points of a sweep, each in a file named after all that determines it."""

import hashlib
import json
from os import PathLike
from pathlib import Path
from typing import Any

from pslib.results import storage
from pslib.results.runs import Run
from pslib.running.problems import Problem
from pslib.version import __version__


class Checkpoints:
    def __init__(self, folder: str | PathLike[str], problem: Problem, *settings: int) -> None:
        shared = [__version__, storage.describe(problem.task), problem.fingerprint(), settings]
        self._shared = hashlib.sha256(json.dumps(shared).encode())
        self._folder = Path(folder)
        if self._folder.is_file():
            raise NotADirectoryError(f"checkpoint must be a folder, but {folder} is a file")
        self._folder.mkdir(parents=True, exist_ok=True)

    def find(self, learner: Any) -> Run | None:
        """The saved run, or None if it is missing or damaged and must be run again."""
        try:
            run = storage.load(self._path(learner))
        except (FileNotFoundError, ValueError):
            return None
        return run if isinstance(run, Run) and run.learner == learner else None

    def keep(self, run: Run) -> None:
        run.save(self._path(run.learner))

    def _path(self, learner: Any) -> Path:
        digest = self._shared.copy()
        digest.update(json.dumps(storage.describe(learner)).encode())
        return self._folder / f"{digest.hexdigest()[:32]}.npz"
