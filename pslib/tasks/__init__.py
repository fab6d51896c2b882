"""One interface for every kind of task.

`Task` says what the runners ask of a task. `paper` gives that form to the maze and the car,
`finite` to a `FiniteTask`, and `gym` to an environment, with the help of `spaces` and `percepts`.
`envs` goes the other way, and offers our maze and car as environments.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from pslib.kernels.worlds import World
from pslib.model.streams import Stream
from pslib.model.trials import MazeOrCar
from pslib.tasks.percepts import Interface

Transition = tuple[Hashable, float, bool, bool]
"""The next percept, the reward, whether the trial ended by itself, and whether it was cut off."""


@dataclass(frozen=True, repr=False)
class TaskRecord:
    """What a result knows of an environment or a `FiniteTask`. It describes; it cannot be run."""

    name: str
    compiled: bool = True
    by_steps: bool = False  # whether every trial that ends earns the same, so only steps tell much
    kwargs: str = ""
    wrappers: list[str] = field(default_factory=list)
    time_limit: int | None = None
    bins: list[int] = field(default_factory=list)
    bounds: list[list[float]] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"{self.name} ({'compiled' if self.compiled else 'stepped in Python'})"


@dataclass
class Notes:
    """What was noticed while agents ran. Warnings are made from it, so a checkpoint keeps it."""

    rewarded: bool = False  # whether a task with rewards of its own ever paid more than 0
    varied: bool = False  # whether its rewards were seen to differ
    misfit: str = ""  # how some agent's observations did not fit their space
    coarsely_binned: int = 0  # for how many agents the bins hid all differences that mattered

    def add(self, other: "Notes") -> None:
        """Take in the notes on further agents. The order in which they come makes no difference."""
        self.rewarded |= other.rewarded
        self.varied |= other.varied
        self.misfit = max(self.misfit, other.misfit)
        self.coarsely_binned += other.coarsely_binned


class Task:
    """A task as one agent meets it. A compiled loop runs its `world`, and Python steps it."""

    n_actions: int
    record: MazeOrCar | TaskRecord  # what a result has as its task
    world: World | None  # the form that compiled code can run, if there is one
    users_objects: Sequence[object] = ()  # those that a step may change; each agent needs its own
    interface: Interface | None = None  # how an environment's observations become percepts
    own_percept = False  # whether a subclass of the maze or the car has replaced `percept`
    could_pay = False  # whether it is known to have a reward above 0, which agents could miss
    time_limit: int | None = None

    @property
    def n_percepts(self) -> int:
        """How many rows an agent's table needs."""
        raise NotImplementedError

    @property
    def has_returns(self) -> bool:
        """Whether it has rewards of its own. The maze and the car only pay 1 at the goal."""
        return isinstance(self.record, TaskRecord)

    def begin(self, random: Stream, whole_states: bool) -> None:
        """Take the agent's random numbers. An agent with tiles wants states, and no percepts."""
        raise NotImplementedError

    def reset(self) -> Hashable:
        """Start a trial, and return its first percept."""
        raise NotImplementedError

    def step(self, action: int) -> Transition:
        """Carry out the action with this number."""
        raise NotImplementedError

    def notes(self) -> Notes:
        """What was noticed about the task, once the last trial is over."""
        return Notes()

    def written(self) -> frozenset[str]:
        """The attributes that the trials have written, if a subclass's `percept` may read them."""
        return frozenset()

    def close(self) -> None:
        """Release whatever a task that we made may hold."""
