"""`simulate` and `sweep`: check the arguments, plan, run, and collect the results.

A *problem* is a task together with the settings of the run. It makes one *plan* for each learner,
which knows how to run that learner's agents. Running a plan gives a *block* of results. A block may
also keep its first agent alive, so that its policy can be read out later.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from itertools import islice, product
from typing import Any

from pslib import checks
from pslib.checkpoints import RunCache
from pslib.capacity import require_memory
from pslib.learners import Learner, built_in, check_learner, own_rule, parameters, with_values
from pslib.model.trials import Task
from pslib.results import advice
from pslib.results.files import FilePath
from pslib.results.runs import Run, Sweep, new_run
from pslib.running.workers import execute
from pslib.tasks.finite import FiniteTask
from pslib.running.plans import Block, Plan
from pslib.running.problems import FiniteProblem, Problem, TaskProblem
from pslib.running.replays import Replay, begins_alike
from pslib.running.seeds import generators_borrowed, generators_seeded, inside_users_code
from pslib.running.settings import Settings
from pslib.support.interfaces import Bins, Bounds, Environment
from pslib.support.snapshots import Snapshots

MAX_POINTS = 100_000

GivenTask = Task | FiniteTask | str | Environment | Callable[[], Task | Environment]
"""One of our tasks; a Gymnasium environment or its id; or a function that makes either."""


def simulate(
    learner: Learner,
    task: GivenTask,
    agents: int = 1000,
    trials: int = 100,
    seed: int = 0,
    max_steps: int = 1_000_000,
    n_jobs: int = -1,
    *,
    bins: Bins = None,
    bounds: Bounds = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Run:
    """Let independent agents learn a task, and count the steps of each trial.

    Agent i's steps depend on the seed and on i, not on how many agents run, or where.

    Args:
        learner: a `PS`, `AveragingPS`, `Sarsa`, `QLearning` or `PolicyIteration`; or a rule of
            your own, which is a frozen dataclass with a method `agent(n_actions, seed)` or
            `agent(n_actions, seed, n_percepts)`.
        task: a `GridWorld`, a `MountainCar`, a `FiniteTask`, or a Gymnasium environment or id.
            Or a function that makes a new maze, car or environment for each agent.
        agents: how many agents learn, each from scratch.
        trials: how many trials (episodes) each agent gets.
        seed: a whole number, from 0, that fixes the agents and the environment.
        max_steps: the cap. A trial that reaches it ends there and is flagged as truncated.
        n_jobs: the number of threads, or -1 for all cores.
        bins: for Gymnasium's `Box` observations, the bins per axis: one number, one each, or a
            dict by the keys of a `Dict`. A `Box` of integers needs none.
        bounds: (low, high), to use in place of the `Box`'s own; each a number, or one per axis.
            Or a dict of such pairs.
        executor: a `concurrent.futures` executor to run on, such as Dask's
            `client.get_executor()`. It takes the place of `n_jobs`.
        progress: whether long work shows a progress bar.

    Example:
        >>> import pslib as ps
        >>> run = ps.simulate(ps.PS(eta=0.12), ps.GridWorld(), agents=1000, trials=100)
        >>> run.steps.shape
        (1000, 100)
        >>> print(f"{run.mean[-1]:.0f} steps in the last trial")
        15 steps in the last trial
    """
    check_learner(learner)
    settings = Settings(agents, trials, seed, max_steps, n_jobs, bins, bounds, executor, progress)
    return _run_all([learner], task, settings, Snapshots())[0]


def sweep(
    learner: Learner,
    task: GivenTask,
    over: Mapping[str, Iterable[Any]],
    agents: int = 1000,
    trials: int = 100,
    seed: int = 0,
    max_steps: int = 1_000_000,
    n_jobs: int = -1,
    *,
    bins: Bins = None,
    bounds: Bounds = None,
    executor: Executor | None = None,
    progress: bool = True,
    checkpoint: FilePath | None = None,
) -> Sweep:
    """Run `simulate` for every combination of some of the learner's parameters.

    All points use the same seed. The arguments not listed here are those of `simulate`.

    Args:
        over: the values of each parameter to vary, such as `{"eta": [0.05, 0.1]}`.
        checkpoint: a folder in which each point is saved as it finishes. A later call takes
            from it the points whose settings are all the same, and runs the rest.

    Example:
        >>> import pslib as ps
        >>> results = ps.sweep(ps.PS(), ps.GridWorld(), {"eta": [0.001, 0.1, 0.5]}, agents=100)
        >>> results.mean.shape
        (3, 100)
        >>> results.best().learner.eta
        0.1
    """
    check_learner(learner)
    listed = _listed(learner, over)
    with generators_borrowed(needed=own_rule(learner)):  # Making a rule may run the user's code.
        axes = {name: _as_stored(learner, name, values) for name, values in listed.items()}
        points = (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
        learners = [with_values(learner, point) for point in points]
    settings = Settings(agents, trials, seed, max_steps, n_jobs, bins, bounds, executor, progress)
    snapshots = Snapshots()
    runs = _run_all(learners, task, settings, snapshots, checkpoint)
    if own_rule(learner):
        axes = {name: tuple(map(snapshots.of, values)) for name, values in axes.items()}
    return Sweep(axes, tuple(runs))


def _as_stored(learner: Learner, name: str, values: list[Any]) -> tuple[Any, ...]:
    """The values of one parameter, in the form in which the learner stores them."""
    return tuple(getattr(with_values(learner, {name: value}), name) for value in values)


def _listed(learner: Learner, over: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """The values of each swept parameter, or an error that says what is wrong with `over`."""
    if not isinstance(over, Mapping) or not over:
        raise ValueError('over must map parameters to their values, such as {"eta": [0.05, 0.1]}')
    axes, points = {}, 1
    for name, values in over.items():
        checks.one_of("each name in over", name, *parameters(learner))
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"over[{name!r}] must be a list of values, not {values!r}")
        axes[name] = list(islice(values, MAX_POINTS + 1))
        points *= len(axes[name])
        if not 0 < points <= MAX_POINTS:
            raise ValueError(f"over must give from 1 to {MAX_POINTS:,} combinations of values")
    return axes


def _run_all(
    learners: list[Learner],
    task: GivenTask,
    settings: Settings,
    snapshots: Snapshots,
    checkpoint: FilePath | None = None,
) -> list[Run]:
    """A run for each learner. The user's own objects are run, and the results keep copies."""
    if inside_users_code():
        # The outer run may be holding up the executor's workers. The steps are the same here.
        settings = replace(settings, executor=None)
    problem = _problem_of(task, settings)
    plans = [problem.plan(learner) for learner in learners]
    _require_room(plans, settings)
    if built_in(learners[0]):
        _warn(advice.idle_settings(learners, problem.task))
    _warn(advice.before(problem))

    blocks = _blocks_of(problem, plans, checkpoint)
    recorded = [snapshots.of_rule(one) if own_rule(one) else one for one in learners]
    to_replay = problem.on_copied_task(plans) or plans
    runs = []
    for learner, plan, block in zip(recorded, to_replay, blocks, strict=True):
        replay = None  # On a maze or the car, our learners need only their settings to run again.
        if plan.users_code or plan.with_returns:
            again = replace(plan, learner=learner)
            replay = Replay(again, block.outcomes, block.read_first, problem.given)
        runs.append(
            new_run(learner, problem.task, plan, block.outcomes, settings.max_steps, replay)
        )
    _warn(advice.after(problem, runs, [block.notes for block in blocks]))
    return runs


def _require_room(plans: list[Plan], settings: Settings) -> None:
    """Refuse the work at once if it would not fit in memory."""
    results = len(plans) * settings.agents * settings.trials * plans[0].bytes_per_trial
    tables = max(plan.working_bytes(settings.n_jobs) for plan in plans)
    require_memory(results)
    if settings.executor is None:
        remedy = "use a lower n_jobs, or fewer states, agents or trials"
        require_memory(results + tables, "the results and the threads' tables", remedy)


def _blocks_of(problem: Problem, plans: list[Plan], checkpoint: FilePath | None) -> list[Block]:
    """The results of each plan: from the cache if it holds them, and otherwise from a new run."""
    cache = RunCache.at(checkpoint, problem, plans)
    blocks = cache.trusted() if cache else {}
    missing = {point: plan for point, plan in enumerate(plans) if point not in blocks}
    with closing(execute(missing, problem.settings)) as finished:
        for point, block in finished:
            repeats = _first_agent_repeats(problem, plans[point], block)
            block.notes.unrepeatable = repeats is False
            if repeats and len(plans) > 1:  # A sweep need not hold agents that can be run again.
                block.read_first = None
            if cache:
                cache.keep(point, block)
            blocks[point] = block
    return [blocks[point] for point in range(len(plans))]


def _first_agent_repeats(problem: Problem, plan: Plan, block: Block) -> bool | None:
    """Whether the seed fixes the first agent's steps, or None if that cannot be checked."""
    if not plan.users_code:
        return True
    checking = problem.on_copied_task([plan])
    return begins_alike(checking[0], block.outcomes) if checking else None


def _warn(messages: Iterable[str]) -> None:
    """Warn in the name of whoever called `simulate` or `sweep`."""
    for message in messages:
        warnings.warn(message, advice.SimulationWarning, stacklevel=4)


def _problem_of(task: Any, settings: Settings) -> Problem:
    """The problem for whatever the user has passed as the task, or an error that says why not."""
    if isinstance(task, type) and issubclass(task, Task | FiniteTask):
        raise TypeError(f"task must be an instance: write {task.__name__}()")
    is_environment = isinstance(task, str) or hasattr(task, "observation_space")
    made = None
    if callable(task) and not (is_environment or isinstance(task, Task)):
        with generators_seeded(settings.seed, 0):
            made = task()
    if isinstance(made, FiniteTask):
        raise TypeError("a FiniteTask keeps no state, so pass it and not a function that makes it")
    if isinstance(task, Task | FiniteTask) or isinstance(made, Task):
        if settings.bins is not None or settings.bounds is not None:
            raise ValueError(
                "bins and bounds are for Gymnasium environments; the car has MountainCar(bins=...)"
            )
        if isinstance(task, FiniteTask):
            return FiniteProblem(task, settings)
        return TaskProblem(task, settings) if made is None else TaskProblem(made, settings, task)
    if not (is_environment or callable(task)):
        raise TypeError(
            "task must be a GridWorld, a MountainCar, a FiniteTask, or a Gymnasium environment, id "
            f"or factory, not {type(task).__name__}"
        )
    try:
        from pslib.gym.problem import GymProblem
    except ModuleNotFoundError as error:
        if error.name != "gymnasium":
            raise
        raise ImportError("Gymnasium tasks need Gymnasium: pip install gymnasium") from None
    return GymProblem(task, settings, made)
