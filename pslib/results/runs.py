"""What `simulate` and `sweep` return."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pslib.model import checks
from pslib.model.rules import Floats
from pslib.model.trials import Task
from pslib.results.statistics import plus_minus, spread, standard_error
from pslib.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SimulationWarning(UserWarning):
    """Trials were capped, a goal is out of reach, or no agent was rewarded."""


@dataclass(frozen=True)
class GymTask:
    """The record of a Gymnasium environment in a result. It describes; it cannot be run."""

    name: str
    kwargs: str
    wrappers: list[str]
    time_limit: int | None
    bins: list[int]
    bounds: list[list[float]]
    compiled: bool

    def __repr__(self) -> str:
        return f"{self.name} ({'compiled' if self.compiled else 'stepped through Gymnasium'})"


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The results of `simulate`, with the settings that gave them.

    Attributes:
        steps: the length of each trial, with shape (agents, trials).
        truncated: True where a trial was cut off, by `max_steps` or by the environment's own
            time limit, and did not terminate.
    """

    learner: Any
    task: Task | GymTask
    seed: int
    max_steps: int
    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    _returns: Floats | None = None
    version: str = __version__

    @property
    def agents(self) -> int:
        return self.steps.shape[0]

    @property
    def trials(self) -> int:
        return self.steps.shape[1]

    @cached_property
    def returns(self) -> Floats:
        """The summed rewards of each trial. In a maze or the car: 1 for arriving, else 0."""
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

    def plot(self, ax: "Axes | None" = None, *, what: str | None = None, **line: Any) -> "Axes":
        """Draw the learning curve with its 95% confidence band, and return the axes.

        `what` is "steps" or "returns"; by default, returns for Gymnasium tasks and otherwise
        steps. Other keywords, such as `label`, go to Matplotlib's `plot`.
        """
        from pslib.drawing.curves import Curve, learning_curve

        what = self._measure(what)
        values, trials = getattr(self, what), np.arange(1, self.trials + 1)
        points = values.mean(axis=0), standard_error(values), self.truncated.mean(axis=0)
        return learning_curve(Curve(trials, *points, line.pop("label", None)), ax, what, line)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the results and all settings to one file, which `load` reads."""
        from pslib.results import storage

        storage.save(self, path)

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write one row for each agent and trial."""
        from pslib.results import storage

        storage.write_csv([self], (), path)

    def __repr__(self) -> str:
        lines = [f"Run of {self.learner}", f"on {self._setting()}"]
        for trial in sorted({0, self.trials - 1}):
            text = f"trial {trial + 1}: {_estimate(self.steps[:, trial])} steps"
            if isinstance(self.task, GymTask):
                text += f", return {_estimate(self.returns[:, trial])}"
            lines.append(text)
        lines.append(f"truncated: {self.truncated.sum():,} of {self.steps.size:,} trials")
        return "\n  ".join(lines)

    def _setting(self) -> str:
        return (
            f"{self.task}: {self.agents:,} agents × {self.trials:,} trials, "
            f"seed {self.seed}, max_steps {self.max_steps:,}"
        )

    def _measure(self, what: str | None) -> str:
        if what is None:
            return "returns" if isinstance(self.task, GymTask) else "steps"
        return checks.one_of("what", what, "steps", "returns")

    def _final(self, what: str | None, last: int) -> Floats:
        """Each agent's mean over the last trials."""
        last = checks.whole("last", last, 1, self.trials)
        return getattr(self, self._measure(what))[:, -last:].mean(axis=1)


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
                if all(_same(getattr(run.learner, name), v) for name, v in values.items()):
                    return run
        raise ValueError(f"no run at {values}; the sweep is over {self.over}")

    def best(self, *, what: str | None = None, last: int = 1) -> Run:
        """The run with the fewest steps, or the highest returns, over the `last` trials."""
        pick = min if self.runs[0]._measure(what) == "steps" else max
        return pick(self.runs, key=lambda run: run._final(what, last).mean())

    def plot(self, ax: "Axes | None" = None, *, what: str | None = None, last: int = 1) -> "Axes":
        """Draw the mean over the `last` trials against the first swept parameter."""
        from pslib.drawing.curves import Curve, sweep_curves

        name, *others = self.over
        count, curves = len(self.runs) // len(self.over[name]), []
        for i in range(count):
            runs = sorted(self.runs[i::count], key=lambda run: getattr(run.learner, name))
            x = np.array([getattr(run.learner, name) for run in runs])
            final = np.array([run._final(what, last) for run in runs]).T
            cut = np.array([run.truncated[:, -last:].mean() for run in runs])
            label = ", ".join(f"{other} = {getattr(runs[0].learner, other)}" for other in others)
            curves.append(Curve(x, final.mean(axis=0), standard_error(final), cut, label or None))
        trials = self.runs[0].trials
        span = f"trial {trials}" if last == 1 else f"trials {trials - last + 1} to {trials}"
        return sweep_curves(curves, ax, name, f"mean {self.runs[0]._measure(what)} in {span}")

    def save(self, path: str | PathLike[str]) -> None:
        """Write all runs and their settings to one file, which `load` reads."""
        from pslib.results import storage

        storage.save(self, path)

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write one row for each point, agent and trial."""
        from pslib.results import storage

        storage.write_csv(self.runs, tuple(self.over), path)

    def __repr__(self) -> str:
        first = self.runs[0]
        fixed = ", ".join(
            f"{k}={v!r}" for k, v in vars(first.learner).items() if k not in self.over
        )
        rows = [[*self.over, f"{first._measure(None)} in trial {first.trials}", "truncated"]]
        for run in self.runs:
            point = [getattr(run.learner, name) for name in self.over]
            texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in point]
            rows.append([*texts, _estimate(run._final(None, 1)), f"{run.truncated.sum():,}"])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ["  ".join(map(str.rjust, row, widths)) for row in rows]
        heading = f"Sweep of {type(first.learner).__name__}({fixed})"
        return "\n  ".join([heading, f"on {first._setting()}", *table])

    def _stack(self, name: str) -> NDArray[Any]:
        stacked = np.array([getattr(run, name) for run in self.runs])
        return stacked.reshape(*map(len, self.over.values()), *stacked.shape[1:])


def _estimate(values: NDArray[Any]) -> str:
    return plus_minus(values.mean(), standard_error(values))


def _same(a: Any, b: Any) -> bool:
    """Equal, allowing for the rounding in values from `linspace`."""
    if isinstance(a, float) and isinstance(b, float):
        return bool(np.isclose(a, b, rtol=1e-12, atol=0))
    return bool(a == b)
