"""What `simulate` and `sweep` return."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from pslib import checks
from pslib.learners import Learner, built_in
from pslib.model.trials import Task
from pslib.results import files, printing, records, saving
from pslib.results.data import RunData, SweepData, measure
from pslib.results.policy import Policy
from pslib.running.plans import Outcomes, Plan
from pslib.running.problems import TaskProblem
from pslib.running.replays import Replay
from pslib.running.settings import Settings
from pslib.running.task_records import Described
from pslib.support.snapshots import same_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class _Printer(Protocol):
    """What IPython passes to `_repr_pretty_`."""

    def text(self, text: str, /) -> None: ...


@dataclass(frozen=True, eq=False, repr=False)
class Run(RunData):
    """The results of `simulate`, with the settings that gave them.

    Attributes:
        steps: the length of each trial, with shape (agents, trials).
        truncated: True where a trial was cut off, by `max_steps` or by the environment's own
            time limit, and did not terminate.
    """

    _replay: Replay | None = None  # None in a run that was loaded or unpickled

    def policy(self, agent: int = 0, trial: int | None = None) -> Policy:
        """What one agent, numbered from 0, had learned after a trial; by default, the last.

        Trials count from 1, and `trial=0` gives the untrained agent. A run keeps at most the final
        memory of its first agent. For anything else the agent is run again, which takes its share
        of the time, and it must repeat its recorded trials.
        """
        agent = checks.whole("agent", agent, 0, self.agents - 1)
        trial = self.trials if trial is None else checks.whole("trial", trial, 0, self.trials)
        replay = self._replay or self._replay_from_settings()
        learned = replay.learned(agent, trial)
        return Policy(self.learner, learned.task or self.task, self.seed, agent, learned)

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
        from pslib.results.plotting import plot_run

        return plot_run(self, ax, what, window, line)

    def save(self, path: files.FilePath) -> None:
        """Write the results and all settings to one file, which `load` reads."""
        files.write_archive(path, *saving.contents([self]))

    def to_csv(self, path: files.FilePath) -> None:
        """Write one row for each agent and trial. A name such as "runs.csv.gz" compresses it."""
        files.write_csv(path, saving.csv_rows([self], swept=[]))

    def to_frame(self) -> "DataFrame":
        """The rows of `to_csv` as a pandas DataFrame. It needs pandas, which is optional."""
        return saving.frame([self], swept=[])

    def __repr__(self) -> str:
        return records.ascii_only(printing.run_text(self))

    def _repr_pretty_(self, printer: _Printer, cycle: bool) -> None:
        """A notebook can show × and ±, which not every terminal or log can."""
        printer.text(printing.run_text(self))

    def __getstate__(self) -> dict[str, Any]:
        """An environment or a live agent may not survive pickling, so they stay behind."""
        return vars(self) | {"_replay": None}

    def _replay_from_settings(self) -> Replay:
        """The settings are enough for one of our learners on a maze or the car."""
        if not (built_in(self.learner) and isinstance(self.task, Task)):
            raise ValueError(
                "this run was loaded or unpickled, and holds only a description of its "
                f"{'environment or task' if built_in(self.learner) else 'rule'}, so it cannot "
                "give a policy. Run it again, and keep the policy with run.policy().save(path)"
            )
        settings = Settings(self.agents, self.trials, self.seed, self.max_steps)
        plan = TaskProblem(self.task, settings).plan(self.learner)
        no_agents = plan.new_block(0).outcomes
        return Replay(plan, no_agents._replace(steps=self.steps, truncated=self.truncated))


def new_run(
    learner: Learner,
    task: Task | Described,
    plan: Plan,
    outcomes: Outcomes,
    max_steps: int,
    replay: Replay | None = None,
) -> Run:
    """The result of a plan. `learner`, `task` and `max_steps` are what it is to record."""
    return Run(
        learner=learner,
        task=task if isinstance(task, Task) else replace(task, compiled=plan.compiled),
        seed=plan.settings.seed,
        max_steps=max_steps,
        steps=outcomes.steps,
        truncated=outcomes.truncated,
        _returns=outcomes.returns if plan.with_returns else None,
        _jitted=plan.compiled and not built_in(learner),
        _stepped=built_in(learner) and not (plan.compiled or plan.with_returns),
        _replay=replay,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(SweepData[Run]):
    """The results of `sweep`.

    Attributes:
        over: the values of each swept parameter.
        runs: a `Run` for each combination; the last parameter changes fastest.
    """

    runs: tuple[Run, ...]  # It is declared again so that the manual shows this type.

    def at(self, **values: Any) -> Run:
        """The run at one point, such as `at(eta=0.1)`."""
        if values.keys() == self.over.keys():
            for run in self.runs:
                if all(_same(getattr(run.learner, name), value) for name, value in values.items()):
                    return run
        raise ValueError(f"no run at {values}; the sweep is over {self.over}")

    def best(self, *, what: str | None = None, last: int = 1) -> Run:
        """The run with the fewest steps, or the highest returns, over the `last` trials."""
        pick = min if measure(self.runs[0], what) == "steps" else max
        return pick(self.runs, key=lambda run: run.score(what=what, last=last).mean)

    def plot(
        self, ax: "Axes | None" = None, *, what: str | None = None, last: int = 1, **line: Any
    ) -> "Axes":
        """Draw each run's `score`, with its 95% interval, against the first swept parameter.

        There is a curve for each value of any further parameters. Other keywords, such as `label`,
        go to Matplotlib's `errorbar`. Axes of your own keep their labels, scales, style and legend.
        """
        from pslib.results.plotting import plot_sweep

        return plot_sweep(self, ax, what, last, line)

    def save(self, path: files.FilePath) -> None:
        """Write all runs and their settings to one file, which `load` reads."""
        files.write_archive(path, *saving.contents(self.runs, self.over))

    def to_csv(self, path: files.FilePath) -> None:
        """Write one row for each point, agent and trial, in the same way as for a run."""
        files.write_csv(path, saving.csv_rows(self.runs, swept=list(self.over)))

    def to_frame(self) -> "DataFrame":
        """The rows of `to_csv` as a pandas DataFrame. It needs pandas, which is optional.

        >>> import pslib as ps
        >>> results = ps.sweep(ps.PS(), ps.GridWorld(), {"eta": [0.1, 0.2]}, agents=10, trials=5)
        >>> results.to_frame().columns.tolist()
        ['eta', 'agent', 'trial', 'steps', 'truncated', 'return']
        """
        return saving.frame(self.runs, swept=list(self.over))

    def __repr__(self) -> str:
        return records.ascii_only(printing.sweep_text(self, convert_text=records.ascii_only))

    def _repr_pretty_(self, printer: _Printer, cycle: bool) -> None:
        """A notebook can show × and ±, which not every terminal or log can."""
        printer.text(printing.sweep_text(self, convert_text=str))


def _same(recorded: object, wanted: object) -> bool:
    """Whether two values of a parameter agree, allowing for the rounding in `linspace`."""
    if isinstance(recorded, float) and isinstance(wanted, float):
        return bool(np.isclose(recorded, wanted, rtol=1e-12, atol=0))
    return same_value(recorded, wanted)
