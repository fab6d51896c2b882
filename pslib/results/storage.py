"""Saving and loading results.

Format 1 is a zip archive: `settings.json`, and for run i the NumPy files `i/steps.npy`,
`i/truncated.npy` and, for Gymnasium tasks, `i/returns.npy`. Nothing is pickled.
"""

import csv
import io
import json
import math
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib.format import read_array, write_array

from pslib.kernels.loop import learner_classes
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.results.runs import GymTask, Run, Sweep
from pslib.running.capacity import require_memory

FORMAT = 1
TASKS = {cls.__name__: cls for cls in (GridWorld, MountainCar, GymTask)}
ARRAYS = {"steps": np.int64, "truncated": np.bool_, "returns": np.float64}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(LookupError, TypeError, ValueError, AttributeError),
)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write a file that takes the place of `path` only once it is whole."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: its folder does not exist")
    if target.exists() and not target.is_file():
        raise OSError(f"cannot write {path}: it is a folder or a device, not a file")
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def describe(setting: Any) -> dict[str, Any]:
    """A learner or task as JSON data."""
    return {"class": type(setting).__name__, **asdict(setting)}


def save(result: Run | Sweep, path: str | os.PathLike[str]) -> None:
    runs = result.runs if isinstance(result, Sweep) else (result,)
    settings = {
        "pslib_format": FORMAT,
        "task": describe(runs[0].task),
        "over": result.over if isinstance(result, Sweep) else None,
        "runs": [
            {"learner": describe(run.learner)}
            | {
                key: getattr(run, key)
                for key in ("agents", "trials", "seed", "max_steps", "version")
            }
            for run in runs
        ],
    }
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("settings.json", json.dumps(settings, indent=1))
        for i, run in enumerate(runs):
            for name in _array_names(run.task):
                with archive.open(f"{i}/{name}.npy", "w", force_zip64=True) as member:
                    write_array(member, getattr(run, name), allow_pickle=False)


def load(path: str | os.PathLike[str]) -> Run | Sweep:
    """Read what `Run.save` or `Sweep.save` wrote, in this release or an earlier one."""
    with open(path, "rb") as file:
        if file.read(2) != b"PK":
            raise ValueError(f"{path} is not a pslib results file")
        try:
            with zipfile.ZipFile(file) as archive:
                ours = "settings.json" in archive.namelist()
                settings = json.loads(archive.read("settings.json")) if ours else {}
                if "pslib_format" not in settings:
                    problem = "is not a pslib results file"
                elif settings["pslib_format"] > FORMAT:
                    problem = (
                        f"has format {settings['pslib_format']}, from a newer pslib; "
                        f"this one reads up to format {FORMAT}. Upgrade pslib"
                    )
                else:
                    return _read(archive, settings)
        except _DAMAGE as error:
            raise ValueError(f"{path} is damaged or incomplete ({error})") from error
    raise ValueError(f"{path} {problem}")


def _array_names(task: Any) -> list[str]:
    return [name for name in ARRAYS if name != "returns" or isinstance(task, GymTask)]


def _rebuild(description: dict[str, Any], classes: dict[str, Any]) -> Any:
    name = description.pop("class")
    if name not in classes:
        raise ValueError(f"unknown class {name!r}; a newer pslib may know it")
    return classes[name](**description)


def _read(archive: zipfile.ZipFile, settings: dict[str, Any]) -> Run | Sweep:
    require_memory(sum(member.file_size for member in archive.infolist()))
    task, runs = _rebuild(settings["task"], TASKS), []
    for i, entry in enumerate(settings["runs"]):
        arrays: dict[str, Any] = {}
        for name in _array_names(task):
            with archive.open(f"{i}/{name}.npy") as member:
                array = read_array(member, allow_pickle=False)
                # Reading to the end makes the archive verify its checksum.
                if member.read(1) or array.shape != (entry["agents"], entry["trials"]):
                    raise ValueError(f"{name} has the wrong size")
            arrays[name] = array.astype(ARRAYS[name], casting="equiv", copy=False)
        learner = _rebuild(entry["learner"], learner_classes())
        results = arrays["steps"], arrays["truncated"], arrays.get("returns")
        runs.append(
            Run(learner, task, entry["seed"], entry["max_steps"], *results, entry["version"])
        )
    over = {name: tuple(values) for name, values in (settings["over"] or {}).items()}
    if len(runs) != math.prod(map(len, over.values())):
        raise ValueError("the runs do not match the swept values")
    return Sweep(over, tuple(runs)) if over else runs[0]


def write_csv(runs: Sequence[Run], swept: Sequence[str], path: str | os.PathLike[str]) -> None:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([*swept, "agent", "trial", "steps", "truncated", "return"])
        for run in runs:
            point = [getattr(run.learner, name) for name in swept]
            for agent, arrays in enumerate(zip(run.steps, run.truncated, run.returns, strict=True)):
                rows = zip(*(array.tolist() for array in arrays), strict=True)
                writer.writerows([*point, agent, trial, *row] for trial, row in enumerate(rows, 1))
        text.detach()
