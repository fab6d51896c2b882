"""Finished runs on disk, each in a file that `load` opens, and found again by what it holds.

A sweep's `checkpoint` is such a folder. So is the one through which the book's notebooks share
their runs.
"""

import json
import os
import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from pslib.learners import built_in, parameters
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.model.streams import Stream
from pslib.reachable import digest
from pslib.results import files, records
from pslib.results.runs import contents, new_run, read_runs
from pslib.running import runners
from pslib.running.plans import Block, Plan
from pslib.running.progress import Progress
from pslib.running.seeds import generators_borrowed
from pslib.tasks import Notes

SHARED = "PSLIB_RUN_CACHE"  # This variable tells the notebooks, which are other processes, where.
CHECKED_AGENTS = 40  # Besides agent 0, this many must repeat their first trial.
_SIZES = "agents", "trials", "seed", "max_steps"
_RENAMED_NOTES = {"strays": "misfit", "blinded": "coarsely_binned"}  # in files up to format 3
T = TypeVar("T")


class Checkpoint:
    """The files in one folder that belong to these plans. A point is a plan's place in the list."""

    def __init__(self, folder: Path, plans: list[Plan], by_name: bool) -> None:
        if folder.is_file():
            raise NotADirectoryError(f"checkpoint must be a folder, but {folder} is a file")
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._plans, self._by_name = folder, plans, by_name
        task, learners = plans[0].source.sample.record, [plan.learner for plan in plans]
        values = [item for one in (task, *learners) for item in parameters(one).items()]
        self._only_as_text = {name for name, value in values if not records.is_storable(value)}
        described, of_task = records.describe(task), _digest_of_task(plans[0])
        self._keys = [self._key(described, plan.learner, vars(plan)) for plan in plans]
        # These are worked out now, since running the user's code may change what they cover.
        self._digests = [of_task + ("" if built_in(one) else digest(one)) for one in learners]

    @classmethod
    def at(cls, folder: files.FilePath | None, plans: list[Plan]) -> "Checkpoint | None":
        """The one in this folder, or else the notebooks' for runs of the paper's kind, or None."""
        if folder is not None:
            return cls(Path(folder), plans, by_name=False)
        if os.environ.get(SHARED) and plans[0].in_kernel and not plans[0].source.sample.has_returns:
            return cls(Path(os.environ[SHARED]), plans, by_name=True)  # It has too many to open.
        return None

    def finished(self) -> dict[int, Block]:
        """The saved points that hold what a new run would give."""
        digests_by_key: dict[str, dict[Path, str]] = {key: {} for key in self._keys}
        for path in sorted(self._folder.glob("*.npz")):
            if not self._by_name or path.name.partition("-")[0] in digests_by_key:
                key, its_digest = _read(path, self._header) or ("", "")
                digests_by_key.get(key, {})[path] = its_digest
        blocks = {}
        for point, plan in enumerate(self._plans):
            candidates, wanted = digests_by_key[self._keys[point]], self._digests[point]
            # The files of releases before 2.0.0 have no digest.
            paths = [path for path in candidates if candidates[path] in (wanted, "")]
            checked = (_checked(plan, path, candidates[path] == wanted) for path in paths)
            if block := next(filter(None, checked), None):
                blocks[point] = block
            elif candidates and not self._by_name:
                why = "it does not repeat its saved trials" if paths else "its code or data changed"
                _say(f"running {plan.learner} again, since {why}")
        return blocks

    def keep(self, point: int, block: Block) -> None:
        """Save a finished point. Its name covers its results, so no other run's file is lost."""
        settings, arrays = contents([new_run(self._plans[point], block)])
        settings |= {"digest": self._digests[point], "notes": asdict(block.notes)}
        name = f"{self._keys[point]}-{digest(settings['digest'], block.arrays)[:16]}.npz"
        files.write_archive(self._folder / name, settings, arrays | {"checksums": block.checksums})

    def _key(self, task: files.JsonObject, learner: object, sizes: files.JsonObject) -> str:
        """A hash of those settings that a file of any release holds exactly."""
        record = records.describe(learner)
        left_out = {*self._only_as_text, "kwargs", "compiled", "__own__"}
        if "kwargs" in task:
            left_out.add("class")  # Each kind of description used to have its own.
        parts = [
            {name: value for name, value in part.items() if value and name not in left_out}
            for part in (task, record.pop("parameters", {}))
        ]
        text = json.dumps([parts, record, [sizes[name] for name in _SIZES]], sort_keys=True)
        return digest(text)[:16]

    def _header(self, settings: files.JsonObject, _array: files.ArrayReader) -> tuple[str, str]:
        """A file's key and digest. One that holds a policy or a whole sweep has neither."""
        if "runs" not in settings or settings["over"]:
            return "", ""
        entry = settings["runs"][0]
        learner = records.rebuild_learner(entry["learner"])
        return self._key(settings["task"], learner, entry), settings.get("digest", "")


def _checked(plan: Plan, path: Path, has_its_digest: bool) -> Block | None:
    """A file's results, if they are this plan's. A digest proves that only for the kernel."""
    saved = _read(path, partial(_saved_block, plan))
    if saved is None or (has_its_digest and plan.in_kernel and not plan.source.worlds_differ):
        return saved
    others = range(1, min(plan.agents, 1 + CHECKED_AGENTS))
    for replay, agents in (replace(plan, trials=1), others), (plan, range(1)):
        if agents:
            again = runners.run(replay, agents, 1, Progress())
            if not again.repeats(saved, agents.start):
                return None
    return replace(saved, compiled=again.compiled)


def _digest_of_task(plan: Plan) -> str:
    """A hash of the task's table, or of the user's code and data. A plain maze or car has none."""
    source, world = plan.source, plan.source.sample.world
    if world and source.instance is None and not source.worlds_differ:
        return "" if type(source.sample.record) in (GridWorld, MountainCar) else digest(*world)
    parts: list[object] = [source.factory]
    for agent in range(min(plan.agents, 1 + CHECKED_AGENTS) if source.factory else 1):
        opened = source.opened(plan.learner, plan.seed, agent, stepped=not source.worlds_differ)
        with generators_borrowed(), opened as (_, task):
            if source.factory:
                parts += [digest(task.world), *map(type, task.users_objects)]
            else:
                task.begin(Stream(0), whole_states=False)
                task.reset()  # This makes the copy forget where the user's last trial ended.
                parts += task.users_objects
    return digest(*parts)


def _read(path: Path, build: Callable[[files.JsonObject, files.ArrayReader], T]) -> T | None:
    try:
        return files.read_archive(path, build)
    except (OSError, ValueError, MemoryError) as error:  # A damaged file can claim any size.
        _say(f"skipping a file: {error}")
        return None


def _saved_block(plan: Plan, settings: files.JsonObject, array: files.ArrayReader) -> Block:
    (run,), block, notes = read_runs(settings, array), plan.new_block(0), settings.get("notes", {})
    block.steps, block.truncated = run.steps, run.truncated
    notes = {_RENAMED_NOTES.get(key, key): value for key, value in notes.items()}
    block.notes = Notes(**{name: notes[name] for name in vars(block.notes) if name in notes})
    if plan.source.sample.has_returns:
        block.returns = run.returns
    if notes and not plan.in_kernel:  # The notes came in with the checksums.
        block.checksums = array("checksums")
    return block


def _say(text: str) -> None:
    print(records.ascii_only(f"pslib: checkpoint: {text}"), file=sys.stderr)
