"""The settings of a run, which travel together."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from pslib import checks
from pslib.capacity import usable_cores
from pslib.support.interfaces import Bins, Bounds


@dataclass(frozen=True)
class Settings:
    """The arguments of `simulate`, checked. The first four decide the steps on a given task."""

    agents: int
    trials: int
    seed: int
    max_steps: int
    n_jobs: int = -1
    bins: Bins = None
    bounds: Bounds = None
    executor: Executor | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        checks.store(
            self,
            agents=checks.whole("agents", self.agents),
            trials=checks.whole("trials", self.trials),
            seed=checks.whole("seed", self.seed, 0),
            max_steps=checks.whole("max_steps", self.max_steps, 1, 10**15),
            n_jobs=_thread_count(self.n_jobs),
        )
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor; "
                "for Dask, pass client.get_executor()"
            )

    def __getstate__(self) -> dict[str, Any]:
        """Settings go to the workers. The executor stays here."""
        return vars(self) | {"executor": None}


def _thread_count(n_jobs: int) -> int:
    """The number of threads, where −1 stands for all cores that this process may use."""
    try:
        return usable_cores() if n_jobs == -1 else checks.whole("n_jobs", n_jobs, 1, 1024)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{error}; or -1 for all cores") from None
