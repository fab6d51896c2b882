"""Finished runs on disk, each in a file named after all that determines it.

A sweep's `checkpoint` is such a folder. So is the one through which the book's notebooks share
their runs: a cell finds a run there only if every one of its settings is the same.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pslib.learners import built_in
from pslib.results import records
from pslib.results.files import FilePath
from pslib.results.loading import load
from pslib.results.runs import Run
from pslib.running.fingerprint import digest, facts_of
from pslib.running.problems import GymTask, Problem
from pslib.version import __version__

SHARED = "PSLIB_RUN_CACHE"  # tells the notebooks, which are other processes, where the folder is
STEPS_FIXED_SINCE = "1.0.0"  # a seed gives the same steps on the maze and the car in every release


@contextmanager
def shared_runs() -> Iterator[None]:
    """Within this, our learners run once for each setting on a maze or the car.

    The folder is new and then deleted, so no result outlives the code that computed it.
    """
    outer = os.environ.get(SHARED, "")
    with TemporaryDirectory(prefix="pslib-") as folder:
        os.environ[SHARED] = folder
        try:
            yield
        finally:
            os.environ[SHARED] = outer


class RunCache:
    def __init__(self, folder: FilePath, problem: Problem, learners: list[Any]) -> None:
        """Names are worked out before anything runs, since running may change what they cover."""
        task, s = records.describe(problem.task), problem.settings
        task.pop("kwargs", None)  # mere text; the fingerprint has the values
        fixed = built_in(learners[0]) and not isinstance(problem.task, GymTask)
        version = STEPS_FIXED_SINCE if fixed else __version__
        shared = [version, task, problem.fingerprint(), [s.agents, s.trials, s.seed, s.max_steps]]
        if Path(folder).is_file():
            raise NotADirectoryError(f"checkpoint must be a folder, but {folder} is a file")
        Path(folder).mkdir(parents=True, exist_ok=True)
        prefix = json.dumps(shared)
        names = (hashlib.sha256((prefix + _identity(one)).encode()) for one in learners)
        self._paths = [Path(folder) / f"{name.hexdigest()[:32]}.npz" for name in names]

    @classmethod
    def shared(cls, problem: Problem, learners: list[Any]) -> "RunCache | None":
        folder = os.environ.get(SHARED)
        if folder and built_in(learners[0]) and not isinstance(problem.task, GymTask):
            return cls(folder, problem, learners)
        return None

    def find(self, point: int) -> Run | None:
        """The saved run, or None if it is missing or damaged and must be run again."""
        try:
            run = load(self._paths[point])
        except (FileNotFoundError, ValueError, MemoryError):  # damage can claim any size
            return None
        return run if isinstance(run, Run) else None

    def keep(self, point: int, run: Run) -> None:
        run.save(self._paths[point])


def _identity(learner: Any) -> str:
    if built_in(learner):
        return json.dumps(records.describe(learner))
    return digest(facts_of(learner, type(learner)))
