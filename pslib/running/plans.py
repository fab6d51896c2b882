"""What is to be run. A `Plan` joins a learner to a `Source`, which makes each agent a fresh task.

A `Block` holds the results of some of the plan's agents.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.util import find_spec
from typing import Any, Protocol
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from pslib.kernels.worlds import Table
from pslib.learners import Learner, built_in
from pslib.learners.learned import Learned
from pslib.model.rules import Floats
from pslib.model.trials import MazeOrCar
from pslib.reachable import digest
from pslib.running.copies import copied, special_cases
from pslib.running.seeds import generators_borrowed, seed_generators
from pslib.tasks import Notes, Task
from pslib.tasks.finite import FiniteTask, TableTask
from pslib.tasks.paper import PaperTask
from pslib.tasks.percepts import Bins, Bounds

_MADE: WeakValueDictionary[int, object] = WeakValueDictionary()  # what factories have returned


class Environment(Protocol):
    """A `gymnasium.Env`, described here because Gymnasium need not be installed."""

    observation_space: Any
    action_space: Any


GivenTask = MazeOrCar | FiniteTask | str | Environment | Callable[[], MazeOrCar | Environment]


@dataclass(frozen=True)
class Source:
    """Each agent's task is made by the `factory`, or copied from the `instance`.

    With neither, the task keeps nothing of the user's that could change, and is like the `sample`.
    """

    sample: Task  # It tells what the tasks are like, and is never stepped.
    adapt: Callable[[Any], Task]
    factory: Callable[[], Any] | None = None
    instance: object = None
    special: Sequence[object] = ()  # This and the next come from `copies.special_cases`.
    must_not_change: Sequence[object] = ()
    worlds_differ: bool = False  # whether each agent may get another table

    @contextmanager
    def opened(
        self, learner: Learner, seed: int, agent: int, stepped: bool
    ) -> Iterator[tuple[Any, Task]]:
        """One agent's own learner and task. The global generators must have been borrowed."""
        seed_generators(seed, agent)
        before = {digest([one]): one for one in self.must_not_change if agent == 0}
        originals = learner, self.instance if stepped else None
        learner, instance = copied(originals, self.special, [seed, agent])
        if self.factory and (stepped or self.worlds_differ):
            with closing(self.adapt(self.factory())) as task:
                if _note_as_made(task) and stepped:
                    raise ValueError(
                        "the function returned the same task twice, so each agent would find what "
                        "the last one left. Pass the task itself, or make a new one in each call"
                    )
                yield learner, task
        else:
            yield learner, copy(self.sample) if instance is None else self.adapt(instance)
        if changed := [one for was, one in before.items() if digest([one]) != was]:
            raise ValueError(
                f"all agents share {changed[0]!r:.80}, since it is a function or the code names "
                "it, and the first agent changed its state. Keep that state in an attribute that "
                "no variable names, or pass a function that makes the task"
            )


def take_copies(
    learners: list[Learner], given: Any, seed: int, bins: Bins, bounds: Bounds
) -> tuple[list[Learner], Source]:
    """The learners and the task as they are at this call, whatever the user does to them later."""
    if isinstance(given, type) and issubclass(given, MazeOrCar | FiniteTask):
        raise TypeError(f"task must be an instance: write {given.__name__}()")
    rules = [learner for learner in learners if not built_in(learner)]
    adapt = partial(_adapt, own_rule=bool(rules), bins=bins, bounds=bounds)
    is_instance = isinstance(given, MazeOrCar | FiniteTask) or hasattr(given, "observation_space")
    if is_instance and not isinstance(given, type):
        source = Source(adapt(given), adapt)
    elif isinstance(given, str) or callable(given):
        with generators_borrowed():
            seed_generators(seed, 0)
            source = _from_factory(given, adapt)
    else:
        raise TypeError(
            "task must be a GridWorld, a MountainCar, a FiniteTask, or a Gymnasium environment, id "
            f"or factory, not {type(given).__name__}"
        )
    may_be_stepped = rules or source.sample.world is None
    layers = source.sample.users_objects if may_be_stepped and not source.factory else ()
    if rules or layers:
        with generators_borrowed():  # Copying may run the user's code.
            special, shared = special_cases(rules, layers)
            originals = learners, given if layers else None, special
            learners, instance, special = copied(originals, special)
        sample = adapt(instance) if layers else source.sample
        source = replace(
            source, sample=sample, instance=instance, special=special, must_not_change=shared
        )
    source.sample.users_objects = ()  # Workers get the sample, and have no use for these.
    return learners, source


def _from_factory(given: Any, adapt: Callable[[Any], Task]) -> Source:
    factory = _gym().factory_for(given) if isinstance(given, str) else given
    if isinstance(made := factory(), FiniteTask):
        raise TypeError("a FiniteTask keeps no state, so pass it and not a function that makes it")
    with closing(adapt(made)) as sample:
        _note_as_made(sample)
    if not isinstance(sample.world, Table):
        sample.world = None  # The next maze may be of a subclass, so all of them are stepped.
    differ = sample.world is not None
    if differ and isinstance(given, str) and _gym().is_gymnasiums(factory):
        with closing(adapt(factory())) as second:  # It differs only on a lake that has no map.
            differ = digest(second.world) != digest(sample.world)
    return Source(sample, adapt, factory, worlds_differ=differ)


def _adapt(given: Any, own_rule: bool, bins: Bins, bounds: Bounds) -> Task:
    if not isinstance(given, MazeOrCar | FiniteTask):
        return _gym().GymTask(given, bins, bounds)
    if bins is not None or bounds is not None:
        raise ValueError(
            "bins and bounds are for Gymnasium environments; the car has MountainCar(bins=...)"
        )
    return TableTask(given, own_rule) if isinstance(given, FiniteTask) else PaperTask(given)


def _note_as_made(task: Task) -> bool:
    """Note that a factory has returned this task, and tell whether one had done so before."""
    before = any(id(layer) in _MADE for layer in task.users_objects)
    _MADE.update({id(layer): layer for layer in task.users_objects})
    return before


def _gym() -> Any:
    if not find_spec("gymnasium"):
        raise ImportError("Gymnasium tasks need Gymnasium: pip install gymnasium")
    from pslib.tasks import gym

    return gym


@dataclass
class Block:
    """The results of consecutive agents. An array is at [agent, trial], or empty if unused."""

    steps: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    returns: Floats  # unused where the only reward is 1 at the goal
    checksums: NDArray[np.uint32]  # of the actions and rewards; unused by our own kernel
    notes: Notes = field(default_factory=Notes)
    compiled: bool = True  # whether a compiled loop took the steps
    read_kept: Callable[[], Learned] | None = None  # reads out the agent that the plan keeps
    beginnings: set[str] = field(default_factory=set)  # of generators; see `seeds.watch`

    @property
    def arrays(self) -> list[NDArray[Any]]:
        return [self.steps, self.truncated, self.returns, self.checksums]

    def insert(self, row: int, part: "Block") -> None:
        """Copy in the results of a smaller block, whose first agent belongs in this row."""
        for whole, piece in zip(self.arrays, part.arrays, strict=True):
            whole[row : row + len(piece)] = piece
        self.notes.add(part.notes)
        self.add_beginnings(part.beginnings)
        self.compiled, self.read_kept = part.compiled, part.read_kept or self.read_kept

    def add_beginnings(self, beginnings: set[str]) -> None:
        """Note where further agents' generators began, and refuse any that another had too."""
        if beginnings & self.beginnings:
            raise ValueError(
                "two agents drew the same random numbers, so they are not independent. An "
                "environment must draw from self.np_random, and a rule from its seed, not a fixed "
                "one: seed each generator in the agent's __init__, with the seed that `agent` gets"
            )
        self.beginnings |= beginnings

    def repeats(self, recorded: "Block", row: int) -> bool:
        """Whether these agents did, as far as they went, what the recorded ones from `row` did."""
        return all(
            np.array_equal(new, old[row : row + len(new), : new.shape[1]])
            for new, old in zip(self.arrays, recorded.arrays, strict=True)
            if new.size and old.size
        )


@dataclass(frozen=True)
class Plan:
    """One learner on one source of tasks, with the checked arguments of `simulate`."""

    learner: Any
    source: Source
    agents: int
    trials: int
    seed: int
    max_steps: int
    kept: int | None = None  # the agent whose memory is to be kept, if that costs no speed
    alone: bool = False  # whether that agent runs only for the sake of its memory

    @property
    def in_kernel(self) -> bool:
        """Whether one of our learners runs a task that the kernel knows."""
        return built_in(self.learner) and self.source.sample.world is not None

    def new_block(self, agents: int) -> Block:
        """Room for the results of this many agents."""
        return Block(
            steps=np.zeros((agents, self.trials), np.int64),
            truncated=np.zeros((agents, self.trials), np.bool_),
            returns=np.zeros((agents if self.source.sample.has_returns else 0, self.trials)),
            checksums=np.zeros((0 if self.in_kernel else agents, self.trials), np.uint32),
        )
