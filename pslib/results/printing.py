"""Runs and sweeps as text. It has × and ±, which the caller may have to spell out in ASCII."""

from collections.abc import Callable

from pslib.checks import counted
from pslib.learners import built_in, parameters
from pslib.results import records
from pslib.results.data import RunData, SweepData, last_trials, measure
from pslib.results.statistics import score_of
from pslib.running.task_records import record_of


def run_text(run: RunData, last: int = 1) -> str:
    """The settings, the first trial, the `last` ones, and how many trials were cut off."""
    lines = [f"Run of {run.learner}", f"on {_task_and_sizes(run)}"]
    for name, trials in {"trial 1": slice(1), last_trials(run, last): slice(-last, None)}.items():
        steps = str(score_of(run.steps[:, trials]))
        text = f"{name}: {steps} {'step' if steps == '1' else 'steps'}"
        if record_of(run.task).has_returns:
            text += f", return {score_of(run.returns[:, trials])}"
        lines.append(text)
    lines.append(f"truncated: {run.truncated.sum():,} of {counted(run.steps.size, 'trial')}")
    return "\n  ".join(lines)


def sweep_text(sweep: SweepData[RunData], convert_text: Callable[[str], str], last: int = 1) -> str:
    """A table of the `last` trials. `convert_text` may turn each cell into ASCII."""
    first = sweep.runs[0]
    rows = [[*sweep.over, f"{measure(first, None)} in {last_trials(first, last)}", "truncated"]]
    for run in sweep.runs:
        point = [getattr(run.learner, name) for name in sweep.over]
        texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in point]
        rows.append([*texts, str(run.score(last=last)), f"{run.truncated.sum():,}"])
    rows = [list(map(convert_text, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join(map(str.rjust, row, widths)) for row in rows]

    values = parameters(first.learner).items()
    fixed = ", ".join(f"{name}={value!r}" for name, value in values if name not in sweep.over)
    heading = f"Sweep of {records.name_of(first.learner)}({fixed})"
    return "\n  ".join([heading, f"on {_task_and_sizes(first)}", *table])


def _task_and_sizes(run: RunData) -> str:
    """The task, how it was run unless that is obvious, and the sizes."""
    stepped = run._stepped or not built_in(run.learner)
    how = "compiled" if run._jitted else "stepped in Python" if stepped else ""
    task = record_of(run.task).printed(how)
    return (
        f"{task}: {counted(run.agents, 'agent')} × {counted(run.trials, 'trial')}, "
        f"seed {run.seed}, max_steps {run.max_steps:,}"
    )
