"""What `simulate` and `sweep` return, and `load` reads."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.checks import counted
from pslib.learners import QLearning, Sarsa, built_in, parameters
from pslib.model.rules import Floats
from pslib.model.trials import MazeOrCar
from pslib.reachable import same_value
from pslib.results import files, records
from pslib.results.policy import Policy, read_policy
from pslib.results.statistics import Score, score_of, spread, standard_error
from pslib.running.plans import Block, Plan, take_copies
from pslib.running.runners import learned_again
from pslib.tasks import TaskRecord
from pslib.tasks.finite import FiniteTask
from pslib.tasks.paper import keeps_state
from pslib.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_COLUMNS = "agent", "trial", "steps", "truncated", "return"  # of a table, after the swept values
_DTYPES = {"steps": np.int64, "truncated": np.bool_, "returns": np.float64}
# These attributes of each run are saved in the settings, under their own names.
_SAVED = "seed", "max_steps", "version", "_jitted", "_stepped"


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The results of `simulate`, with the settings that gave them.

    Attributes:
        steps: the length of each trial, with shape (agents, trials).
        truncated: True where a trial was cut off, by `max_steps` or by the environment's own
            time limit, and did not terminate.
    """

    learner: Any  # Its class is the caller's choice, and so are its attributes.
    task: records.RecordedTask
    seed: int
    max_steps: int
    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    _returns: Floats | None = None  # None where the only reward is 1 at the goal
    version: str = __version__
    _jitted: bool = False  # whether a rule of the user's ran in the compiled loop
    _stepped: bool = False  # whether one of our learners had to step a subclass of a task
    _origin: tuple[Plan, Block, object] | None = None  # with the user's task; None in a loaded run

    @property
    def agents(self) -> int:
        return self.steps.shape[0]

    @property
    def trials(self) -> int:
        return self.steps.shape[1]

    @cached_property
    def returns(self) -> Floats:
        """The summed rewards of each trial. In a maze or on the car, 1 for arriving, else 0."""
        return (~self.truncated).astype(float) if self._returns is None else self._returns

    @property
    def mean(self) -> Floats:
        """The mean steps in each trial. A truncated trial counts with the steps that it took."""
        return self.steps.mean(axis=0)

    @property
    def std(self) -> Floats:
        """The standard deviation of the steps among agents; NaN for a single agent."""
        return spread(self.steps)

    @property
    def sem(self) -> Floats:
        """The standard error of `mean`."""
        return standard_error(self.steps)

    def score(self, *, what: str | None = None, last: int = 1) -> Score:
        """The mean over the `last` trials, and its standard error, as a pair `(mean, sem)`.

        One agent's trials are not independent, so each agent is averaged first, and the error is
        that between agents. It is NaN for a single agent. `what` is as in `plot`.

        >>> import pslib as ps
        >>> run = ps.simulate(ps.PS(eta=0.12), ps.GridWorld(), agents=100, trials=100)
        >>> print(run.score(last=10))
        15.53 ± 0.12
        >>> mean, sem = run.score(last=10)
        """
        last = checks.whole("last", last, 1, self.trials)
        return score_of(getattr(self, measure(self, what))[:, -last:])

    def policy(self, agent: int = 0, trial: int | None = None) -> Policy:
        """What one agent, numbered from 0, had learned after a trial; by default, the last.

        Trials count from 1, and `trial=0` gives the untrained agent. A run keeps at most the final
        memory of its first agent. For anything else the agent is run again, which takes its share
        of the time, and it must repeat its recorded trials.
        """
        agent = checks.whole("agent", agent, 0, self.agents - 1)
        trial = self.trials if trial is None else checks.whole("trial", trial, 0, self.trials)
        plan, block, given = self._origin or self._origin_from_settings()
        kept = block.read_kept if (agent, trial) == (plan.kept, self.trials) else None
        learned = kept() if kept else learned_again(plan, block, agent, trial)
        task = learned.task or self.task
        if isinstance(given, FiniteTask):
            percepts = plan.source.sample.world.percepts.tolist()  # type: ignore[union-attr]
            learned = replace(learned, states=dict(zip(given.states, percepts, strict=True)))
        elif isinstance(given, MazeOrCar) and trial and keeps_state(given, learned.written):
            task, learned = given, replace(learned, task=task)
        return Policy(self.learner, task, self.seed, agent, learned)

    def plot(
        self, ax: "Axes | None" = None, *, what: str | None = None, window: int = 1, **line: Any
    ) -> "Axes":
        """Draw the learning curve with its 95% confidence band, and return the axes.

        `what` is "steps" or "returns". The default is steps in a maze, on the car, and in a
        `FiniteTask` whose only reward is the same one at every end. Otherwise it is returns.

        `window` smooths the curve. Each point is then the `score` of that many trials, ending at
        the point's own trial. So the curve begins at trial `window`, and the band stays right.

        Other keywords, such as `label`, go to Matplotlib's `plot`. Axes of your own keep their
        labels, scales, style and legend.

        >>> import pslib as ps
        >>> run = ps.simulate(ps.PS(eta=0.12), ps.GridWorld(), agents=100, trials=100)
        >>> ax = run.plot(window=10, label=r"$\\eta = 0.12$")
        """
        from pslib.drawing.curves import Curve, learning_curve

        what, window = measure(self, what), checks.whole("window", window, 1, self.trials)
        values, ylabel = getattr(self, what), f"mean {what}"
        if window > 1:
            sums = np.pad(values, [(0, 0), (1, 0)]).cumsum(axis=1)  # of the first 0, 1, ... trials
            values = (sums[:, window:] - sums[:, :-window]) / window
            ylabel += f",\nsmoothed over {window:,} trials"
        trials, cut_off = np.arange(window, self.trials + 1), self.truncated.mean(axis=0)
        curve = Curve(trials, values.mean(axis=0), standard_error(values), cut_off, self.agents)
        return learning_curve(curve, ax, ylabel, line, may_be_log=what == "steps")

    def save(self, path: files.FilePath) -> None:
        """Write the results and all settings to one file, which `load` reads."""
        files.write_archive(path, *contents([self]))

    def to_csv(self, path: files.FilePath) -> None:
        """Write one row for each agent and trial. A name such as "runs.csv.gz" compresses it."""
        files.write_csv(path, _csv_rows([self], swept=[]))

    def to_frame(self) -> "DataFrame":
        """The rows of `to_csv` as a pandas DataFrame. It needs pandas, which is optional."""
        return _frame([self], swept=[])

    def __repr__(self) -> str:
        return records.ascii_only(run_text(self))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook can show × and ±, which not every terminal or log can."""
        printer.text(run_text(self))

    def __getstate__(self) -> dict[str, Any]:
        """An environment or a live agent may not survive pickling, so they stay behind."""
        return vars(self) | {"_origin": None}

    def _origin_from_settings(self) -> tuple[Plan, Block, object]:
        """The settings are enough for one of our learners on a maze or the car."""
        if not (built_in(self.learner) and isinstance(self.task, MazeOrCar)):
            raise ValueError(
                "this run was loaded or unpickled, and holds only a description of its "
                f"{'environment or task' if built_in(self.learner) else 'rule'}, so it cannot "
                "give a policy. Run it again, and keep the policy with run.policy().save(path)"
            )
        (learner,), source = take_copies([self.learner], self.task, self.seed, None, None)
        plan = Plan(learner, source, self.agents, self.trials, self.seed, self.max_steps)
        return (
            plan,
            replace(plan.new_block(0), steps=self.steps, truncated=self.truncated),
            self.task,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The results of `sweep`.

    Attributes:
        over: the values of each swept parameter.
        runs: a `Run` for each combination; the last parameter changes fastest.
    """

    over: dict[str, tuple[Any, ...]]
    runs: tuple[Run, ...]

    @property
    def steps(self) -> NDArray[np.int64]:
        """All steps, with one axis for each swept parameter, then agents and trials."""
        return self._stack("steps")

    @property
    def truncated(self) -> NDArray[np.bool_]:
        """All flags, in the shape of `steps`."""
        return self._stack("truncated")

    @property
    def returns(self) -> Floats:
        """All summed rewards, in the shape of `steps`."""
        return self._stack("returns")

    @property
    def mean(self) -> Floats:
        """The mean steps, with one axis for each swept parameter, then trials."""
        return self._stack("mean")

    @property
    def sem(self) -> Floats:
        """The standard error of `mean`."""
        return self._stack("sem")

    def at(self, **values: Any) -> Run:
        """The run at one point, such as `at(eta=0.1)`."""
        if values.keys() == self.over.keys():
            for run in self.runs:
                if all(_same(getattr(run.learner, name), value) for name, value in values.items()):
                    return run
        raise ValueError(f"no run at {values}; the sweep is over {self.over}")

    def best(self, *, what: str | None = None, last: int = 1) -> Run:
        """The run with the fewest steps, or the highest returns, over the `last` trials.

        Among runs with equal returns, it is the one with the fewest steps.
        """
        runs = list(self.runs)
        if measure(runs[0], what) == "returns":
            means = [run.score(what="returns", last=last).mean for run in runs]
            top = max(means)
            runs = [run for run, mean in zip(runs, means, strict=True) if _same(mean, top)]
        return min(runs, key=lambda run: run.score(what="steps", last=last).mean)

    def plot(
        self, ax: "Axes | None" = None, *, what: str | None = None, last: int = 1, **line: Any
    ) -> "Axes":
        """Draw each run's `score`, with its 95% interval, against the first swept parameter.

        There is a curve for each value of any further parameters. Other keywords, such as `label`,
        go to Matplotlib's `errorbar`. Axes of your own keep their labels, scales, style and legend.
        """
        from pslib.drawing.curves import Curve, sweep_curves

        (name, values), *others = self.over.items()
        first, last = self.runs[0], checks.whole("last", last, 1, self.runs[0].trials)
        numeric = all(isinstance(value, Real) for value in values)
        order = np.argsort(values, kind="stable") if numeric else range(len(values))
        x = np.array([values[i] if numeric else str(values[i]) for i in order])
        curves, stride = [], len(self.runs) // len(values)  # The first parameter changes slowest.
        for offset in range(stride):
            runs = [self.runs[offset + i * stride] for i in order]
            mean, error = np.transpose([run.score(what=what, last=last) for run in runs])
            cut_off = np.array([run.truncated[:, -last:].mean() for run in runs])
            label = ", ".join(f"{other} = {getattr(runs[0].learner, other)}" for other, _ in others)
            curves.append(Curve(x, mean, error, cut_off, first.agents, label))
        ylabel = f"mean {measure(first, what)} in {_last_trials(first, last)}"
        return sweep_curves(curves, ax, name, ylabel, line)

    def save(self, path: files.FilePath) -> None:
        """Write all runs and their settings to one file, which `load` reads."""
        files.write_archive(path, *contents(self.runs, self.over))

    def to_csv(self, path: files.FilePath) -> None:
        """Write one row for each point, agent and trial, in the same way as for a run."""
        files.write_csv(path, _csv_rows(self.runs, swept=list(self.over)))

    def to_frame(self) -> "DataFrame":
        """The rows of `to_csv` as a pandas DataFrame. It needs pandas, which is optional.

        >>> import pslib as ps
        >>> results = ps.sweep(ps.PS(), ps.GridWorld(), {"eta": [0.1, 0.2]}, agents=10, trials=5)
        >>> results.to_frame().columns.tolist()
        ['eta', 'agent', 'trial', 'steps', 'truncated', 'return']
        """
        return _frame(self.runs, swept=list(self.over))

    def __repr__(self) -> str:
        return records.ascii_only(sweep_text(self, convert_text=records.ascii_only))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook can show × and ±, which not every terminal or log can."""
        printer.text(sweep_text(self, convert_text=str))

    def _stack(self, name: str) -> NDArray[Any]:
        """The array of this name from every run, with an axis in front for each swept parameter."""
        stacked = np.array([getattr(run, name) for run in self.runs])
        return stacked.reshape(*map(len, self.over.values()), *stacked.shape[1:])


def new_run(plan: Plan, block: Block, given: object = None) -> Run:
    """The result of a plan. `given` is the task as the user passed it."""
    task, ours = plan.source.sample, built_in(plan.learner)
    record = task.record
    return Run(
        learner=plan.learner,
        task=replace(record, compiled=block.compiled) if isinstance(record, TaskRecord) else record,
        seed=plan.seed,
        max_steps=plan.max_steps,
        steps=block.steps,
        truncated=block.truncated,
        _returns=block.returns if task.has_returns else None,
        _jitted=block.compiled and not ours,
        _stepped=ours and not (block.compiled or task.has_returns),
        _origin=(plan, block, given),
    )


def measure(run: Run, what: str | None) -> str:
    """Which array judges the run: `what` if it is given, or else the usual one for the task."""
    if what is None:
        return "returns" if isinstance(run.task, TaskRecord) and not run.task.by_steps else "steps"
    return checks.one_of("what", what, "steps", "returns")


def _same(recorded: object, wanted: object) -> bool:
    """Whether two values of a parameter agree, allowing for the rounding in `linspace`."""
    if isinstance(recorded, float) and isinstance(wanted, float):
        return bool(np.isclose(recorded, wanted, rtol=1e-12, atol=0))
    return same_value(recorded, wanted)


def run_text(run: Run, last: int = 1) -> str:
    """The settings, the first trial, the `last` ones, and how many trials were cut off."""
    lines = [f"Run of {run.learner}", f"on {_task_and_sizes(run)}"]
    for name, trials in {"trial 1": slice(1), _last_trials(run, last): slice(-last, None)}.items():
        steps = str(score_of(run.steps[:, trials]))
        text = f"{name}: {steps} {'step' if steps == '1' else 'steps'}"
        if run._returns is not None:
            text += f", return {score_of(run.returns[:, trials])}"
        lines.append(text)
    lines.append(f"truncated: {run.truncated.sum():,} of {counted(run.steps.size, 'trial')}")
    return "\n  ".join(lines)


def sweep_text(sweep: Sweep, convert_text: Callable[[str], str], last: int = 1) -> str:
    """A table of the `last` trials. `convert_text` may turn each cell into ASCII."""
    first = sweep.runs[0]
    rows = [[*sweep.over, f"{measure(first, None)} in {_last_trials(first, last)}", "truncated"]]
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


def _task_and_sizes(run: Run) -> str:
    """The task, how it was run unless that is obvious, the sizes, and any reward of our making."""
    task, pay = str(run.task).replace(" x ", " × "), ""
    if not isinstance(run.task, TaskRecord):
        if run._stepped or not built_in(run.learner):
            task += " (compiled)" if run._jitted else " (stepped in Python)"
        if type(run.learner) in (QLearning, Sarsa):
            pay = "\n  paid -1 for each step, in place of the task's 1 at the goal"
    return (
        f"{task}: {counted(run.agents, 'agent')} × {counted(run.trials, 'trial')}, "
        f"seed {run.seed}, max_steps {run.max_steps:,}{pay}"
    )


def _last_trials(run: Run, last: int) -> str:
    """The `last` trials in words, such as "trials 91 to 100"."""
    return f"trial {run.trials}" if last == 1 else f"trials {run.trials - last + 1} to {run.trials}"


def _csv_rows(runs: Sequence[Run], swept: list[str]) -> Iterator[list[object]]:
    """A header, and then a row for each run, agent and trial. `swept` names the first columns."""
    yield [*map(files.csv_text, swept), *_COLUMNS]
    for run in runs:
        point = [files.csv_text(getattr(run.learner, name)) for name in swept]
        for agent in range(run.agents):
            columns = (array[agent].tolist() for array in (run.steps, run.truncated, run.returns))
            for trial, outcome in enumerate(zip(*columns, strict=True), 1):
                yield [*point, agent, trial, *outcome]


def _frame(runs: Sequence[Run], swept: list[str]) -> "DataFrame":
    """The same table as `_csv_rows` gives. It is built from whole columns, which is far quicker."""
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


def contents(
    runs: Sequence[Run], over: Mapping[str, Sequence[Any]] | None = None
) -> tuple[files.JsonObject, dict[str, NDArray[Any]]]:
    """The settings and the arrays in the file of one run, or of a sweep over these values."""
    keys, names = ("agents", "trials", *_SAVED), _array_names(runs[0].task)
    settings = {
        "task": records.describe(runs[0].task),
        "over": over and {name: records.encode(list(values)) for name, values in over.items()},
        "runs": [
            {"learner": records.describe(run.learner)} | {key: getattr(run, key) for key in keys}
            for run in runs
        ],
    }
    return settings, {f"{i}/{n}": getattr(run, n) for i, run in enumerate(runs) for n in names}


def load(path: files.FilePath) -> Run | Sweep | Policy:
    """Read what the `save` of a run, a sweep or a policy wrote, in this release or an earlier one.

    Nothing that the file names is imported or run.
    """
    return files.read_archive(path, _build)


def _build(settings: files.JsonObject, array: files.ArrayReader) -> Run | Sweep | Policy:
    """Whatever an archive holds, given its settings and a function that reads its arrays."""
    if "policy" in settings:
        return read_policy(settings, array)
    runs = read_runs(settings, array)
    swept = settings["over"] or {}
    over = {name: tuple(records.decode(values)) for name, values in swept.items()}
    if len(runs) != math.prod(map(len, over.values())):
        raise ValueError("the runs do not match the swept values")
    return Sweep(over, tuple(runs)) if over else runs[0]


def read_runs(settings: files.JsonObject, array: files.ArrayReader) -> list[Run]:
    """All runs in the archive of a run or a sweep."""
    task, runs = records.rebuild_task(settings["task"]), []
    for i, entry in enumerate(settings["runs"]):
        arrays: dict[str, Any] = {
            name: array(f"{i}/{name}").astype(_DTYPES[name], casting="equiv", copy=False)
            for name in _array_names(task)
        }
        if any(one.shape != (entry["agents"], entry["trials"]) for one in arrays.values()):
            raise ValueError("an array has the wrong size")
        values = {key: entry[key] for key in _SAVED if key in entry}
        learner, returns = records.rebuild_learner(entry["learner"]), arrays.pop("returns", None)
        runs.append(Run(learner, task, **values, **arrays, _returns=returns))
    return runs


def _array_names(task: records.RecordedTask) -> list[str]:
    """Which arrays a file has for each run. On a maze or the car, the flags give the returns."""
    return list(_DTYPES) if isinstance(task, TaskRecord) else ["steps", "truncated"]
