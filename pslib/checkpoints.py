"""Finished runs on disk, each in a file named after all that determines it.

A sweep's `checkpoint` is such a folder. So is the one through which the book's notebooks share
their runs: a cell finds a run there only if every one of its settings is the same.
"""

import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from pslib.learners import AveragingPS, Learner, built_in
from pslib.model.trials import Task
from pslib.results import files, loading, records, saving
from pslib.results.files import FilePath
from pslib.results.runs import new_run
from pslib.running.plans import Block, Notes, Plan
from pslib.running.problems import Problem
from pslib.running.seeds import generators_seeded
from pslib.support.fingerprint import digest

SHARED = "PSLIB_RUN_CACHE"  # This variable tells the notebooks, which are other processes, where.

# A file's name includes the release since which its seed has given the same results. A release
# that changes any results must put its own version here.
STEPS_FIXED_SINCE = "1.0.0"  # for our learners on a maze or the car
OTHERS_FIXED_SINCE = "1.2.0"  # for environments, and for rules of the user's

# The fields of `Notes` that have other keys in a file.
_KEYS_OF_NOTES = {"misfit": "strays", "coarsely_binned": "blinded"}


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
    """The files in one folder that belong to these plans. A point is a plan's place in the list."""

    def __init__(self, folder: Path, problem: Problem, plans: list[Plan]) -> None:
        if folder.is_file():
            raise NotADirectoryError(f"checkpoint must be a folder, but {folder} is a file")
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._problem, self._plans = folder, problem, plans
        # The names are worked out now, since running the user's code may change what they cover.
        self._paths = [folder / f"{name}.npz" for name in _file_names(problem, plans)]

    @classmethod
    def at(
        cls, checkpoint: FilePath | None, problem: Problem, plans: list[Plan]
    ) -> "RunCache | None":
        """The cache in the checkpoint folder, or else in the notebooks' folder, or else None."""
        folder = checkpoint
        if folder is None and _is_papers_kind(problem, plans[0]):
            folder = os.environ.get(SHARED) or None
        return None if folder is None else cls(Path(folder), problem, plans)

    def trusted(self) -> dict[int, Block]:
        """The saved points that hold what a new run would give. It says why any other is left."""
        points = range(len(self._plans))
        saved = {point: block for point in points if (block := self._read(point)) is not None}
        doubts = {point: why for point in saved if (why := self._doubt(point, saved[point]))}
        if doubts and self._problem.one_instance:
            doubts = dict.fromkeys(saved, "it shares its environment with such a point") | doubts
        for point, why in doubts.items():
            _say(f"running {self._plans[point].learner} again, since {why}")
        depends_on_code = not _is_papers_kind(self._problem, self._plans[0])
        if depends_on_code and len(saved) < len(points) and self._holds_other_files():
            _say("running anew: other files here have other settings, other code or another pslib")
        return {point: block for point, block in saved.items() if point not in doubts}

    def keep(self, point: int, block: Block) -> None:
        """Save a finished point as an ordinary run, with its notes and checksums added."""
        plan, problem = self._plans[point], self._problem
        run = new_run(plan.learner, problem.task, plan, block.outcomes, problem.settings.max_steps)
        settings, arrays = saving.contents([run])
        notes = asdict(block.notes).items()
        settings["notes"] = {_KEYS_OF_NOTES.get(name, name): value for name, value in notes}
        arrays["checksums"] = block.outcomes.checksums
        files.write_archive(self._paths[point], settings, arrays)

    def _read(self, point: int) -> Block | None:
        """The saved results of a point, or None if its file is missing or damaged."""
        plan = self._plans[point]
        try:
            return files.read_archive(self._paths[point], partial(_saved_block, plan))
        except (ValueError, MemoryError):  # A damaged file can claim to have any size.
            _say(f"running {plan.learner} again, since its file is damaged")
        except FileNotFoundError:
            pass
        return None

    def _doubt(self, point: int, block: Block) -> str | None:
        """Why a saved point cannot be used, if it cannot. The check runs its first agent again."""
        plan = self._plans[point]
        if plan.fixed_by_settings:
            return None
        if block.notes.unrepeatable:
            return "its seed does not fix it"
        if not (checking := self._problem.on_copied_task([plan])):
            return "its environment cannot be copied for a check: pass a function that makes one"
        if not checking[0].run_one(0).outcomes.repeats(block.outcomes, agent=0):
            return "its first agent no longer repeats its saved trials"
        return None

    def _holds_other_files(self) -> bool:
        return bool(set(self._folder.glob("*.npz")) - set(self._paths))


def _is_papers_kind(problem: Problem, plan: Plan) -> bool:
    """Whether one of our learners runs a plain maze or car, as it does in every release."""
    return plan.fixed_by_settings and isinstance(problem.task, Task)


def _file_names(problem: Problem, plans: list[Plan]) -> list[str]:
    """For each plan, a hash of everything that its results depend on."""
    settings, task = problem.settings, records.describe(problem.task)
    task.pop("kwargs", None)  # These are only shown as text. The fingerprint has their values.
    task.pop("__own__", None)  # The fingerprint has these too.
    version = STEPS_FIXED_SINCE if _is_papers_kind(problem, plans[0]) else OTHERS_FIXED_SINCE
    sizes = [settings.agents, settings.trials, settings.seed, settings.max_steps]
    # The user's code may name a global generator, whose state would then get into the hash.
    with generators_seeded(0, 0, needed=plans[0].users_code):
        shared = json.dumps([version, task, problem.fingerprint(), sizes])
        texts = [shared + _identity(plan.learner) for plan in plans]
    return [hashlib.sha256(text.encode()).hexdigest()[:32] for text in texts]


def _identity(learner: Learner) -> str:
    """The parameters of one of our learners, or a hash of a rule's code and values."""
    if not built_in(learner):
        return digest(learner, type(learner).__module__)
    record = records.describe(learner)
    if isinstance(learner, AveragingPS) and learner.initial == AveragingPS.initial:
        del record["initial"]  # Files from before this parameter existed keep their names.
    return json.dumps(record)


def _saved_block(plan: Plan, settings: files.JsonObject, array: files.ArrayReader) -> Block:
    """The results in the archive that `RunCache.keep` wrote for this plan."""
    (run,) = loading.read_runs(settings, array)
    outcomes = plan.new_block(0).outcomes._replace(steps=run.steps, truncated=run.truncated)
    if plan.with_returns:
        outcomes = outcomes._replace(returns=run.returns)
    if not plan.fixed_by_settings:
        outcomes = outcomes._replace(checksums=array("checksums"))
    names = {key: name for name, key in _KEYS_OF_NOTES.items()}
    notes = {names.get(key, key): value for key, value in settings.get("notes", {}).items()}
    return Block(outcomes, Notes(**notes))


def _say(text: str) -> None:
    print(records.ascii_only(f"pslib: checkpoint: {text}"), file=sys.stderr)
