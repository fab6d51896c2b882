"""The numbers of a run or a sweep, and the statistics that follow from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from pslib import checks
from pslib.model.rules import Floats
from pslib.results.records import RecordedTask
from pslib.results.statistics import Score, score_of, spread, standard_error
from pslib.running.task_records import record_of
from pslib.version import __version__


@dataclass(frozen=True, eq=False, repr=False)
class RunData:
    """The settings and the arrays of one run. `Run` describes the public ones."""

    learner: Any  # Its class is the caller's choice, and so are its attributes.
    task: RecordedTask
    seed: int
    max_steps: int
    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    _returns: Floats | None = None  # None where the only reward is 1 at the goal
    version: str = __version__
    _jitted: bool = False  # whether a rule of the user's ran in the compiled loop
    _stepped: bool = False  # whether one of our learners had to step a subclass of a task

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


def measure(run: RunData, what: str | None) -> str:
    """Which array judges the run: `what` if it is given, or else the usual one for the task."""
    if what is None:
        return record_of(run.task).scored_by
    return checks.one_of("what", what, "steps", "returns")


def last_trials(run: RunData, last: int) -> str:
    """The `last` trials in words, such as "trials 91 to 100"."""
    return f"trial {run.trials}" if last == 1 else f"trials {run.trials - last + 1} to {run.trials}"


R = TypeVar("R", bound=RunData, covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class SweepData(Generic[R]):
    """The swept values and a run for each combination of them. `Sweep` describes both."""

    over: dict[str, tuple[Any, ...]]
    runs: tuple[R, ...]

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

    def _stack(self, name: str) -> NDArray[Any]:
        """The array of this name from every run, with an axis in front for each swept parameter."""
        stacked = np.array([getattr(run, name) for run in self.runs])
        return stacked.reshape(*map(len, self.over.values()), *stacked.shape[1:])
