"""Runs and sweeps as the contents of an archive, and as a table with a row for each trial."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pslib.learners import built_in
from pslib.results import files, records
from pslib.results.data import RunData
from pslib.running.task_records import record_of

if TYPE_CHECKING:
    from pandas import DataFrame

_COLUMNS = "agent", "trial", "steps", "truncated", "return"  # of a table, after the swept values
# These attributes of each run are saved in the settings, under their own names.
_SAVED = "agents", "trials", "seed", "max_steps", "version", "_jitted", "_stepped"


class Contents(NamedTuple):
    """What an archive holds. The reference describes the format."""

    settings: files.JsonObject
    arrays: dict[str, NDArray[Any]]


def array_names(task: records.RecordedTask) -> list[str]:
    """Which arrays a file has for each run. On a maze or the car, the flags give the returns."""
    names = ["steps", "truncated"]
    return [*names, "returns"] if record_of(task).has_returns else names


def contents(runs: Sequence[RunData], over: Mapping[str, Sequence[Any]] | None = None) -> Contents:
    """The archive of one run, or of the runs of a sweep over these values."""
    entries = [
        {"learner": records.describe(run.learner)} | {key: getattr(run, key) for key in _SAVED}
        for run in runs
    ]
    usual_format = 1 if built_in(runs[0].learner) else 2
    settings = {
        "pslib_format": max(usual_format, record_of(runs[0].task).file_format),
        "task": records.describe(runs[0].task),
        "over": over and {name: records.encode(list(values)) for name, values in over.items()},
        "runs": entries,
    }
    names = array_names(runs[0].task)
    arrays = {f"{i}/{name}": getattr(run, name) for i, run in enumerate(runs) for name in names}
    return Contents(settings, arrays)


def csv_rows(runs: Sequence[RunData], swept: list[str]) -> Iterator[list[object]]:
    """A header, and then a row for each run, agent and trial. `swept` names the first columns."""
    yield [*map(files.csv_text, swept), *_COLUMNS]
    for run in runs:
        point = [files.csv_text(getattr(run.learner, name)) for name in swept]
        for agent in range(run.agents):
            columns = (array[agent].tolist() for array in (run.steps, run.truncated, run.returns))
            for trial, outcome in enumerate(zip(*columns, strict=True), 1):
                yield [*point, agent, trial, *outcome]


def frame(runs: Sequence[RunData], swept: list[str]) -> "DataFrame":
    """The same table as `csv_rows` gives. It is built from whole columns, which is far quicker."""
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None

    point, agent, trial = np.indices((len(runs), *runs[0].steps.shape)).reshape(3, -1)
    values = [
        pd.Series([getattr(run.learner, name) for run in runs]).array[point] for name in swept
    ]
    outcomes = [
        np.ravel([getattr(run, name) for run in runs]) for name in ("steps", "truncated", "returns")
    ]
    # The columns get their names last, since a rule's parameter may be called "steps" too.
    columns = dict(enumerate([*values, agent, trial + 1, *outcomes]))
    return pd.DataFrame(columns).set_axis([*swept, *_COLUMNS], axis="columns")
