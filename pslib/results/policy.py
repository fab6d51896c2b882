"""What one agent had learned at some point of a run."""

from collections.abc import Hashable
from copy import deepcopy
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pslib import checks
from pslib.kernels.tiles import tiles_at
from pslib.learners import built_in
from pslib.learners.learned import Learned
from pslib.model import rules
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN, MountainCar
from pslib.model.rules import Floats
from pslib.model.trials import MazeOrCar
from pslib.results import files, records
from pslib.results.records import RecordedTask, SavedTask
from pslib.running.seeds import generators_borrowed
from pslib.tasks.paper import checked_percept, task_to_ask
from pslib.tasks.percepts import Cut, Interface, Part
from pslib.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_BINS = 100  # the most that a picture shows on each axis of the car

State = Any  # what the task gives, which for an environment or a subclass can be anything


class Policy:
    """One agent's way of choosing, from `Run.policy`. It learns no more.

    A state is what the task gives: (row, column) in a maze, (x, v) on the car, one of your own
    in a `FiniteTask`, or a Gymnasium observation. In a state that the agent never met, one of ours
    chooses as it did before training, and a rule of your own is asked.
    """

    def __init__(
        self, learner: Any, task: RecordedTask, seed: int, agent: int, learned: Learned
    ) -> None:
        self.learner, self.task, self._learned = learner, task, learned
        self._seed, self._agent = seed, agent
        self._random = np.random.default_rng([seed, agent])
        self._rows = {percept: row for row, percept in enumerate(learned.percepts or ())}

    def probabilities(self, state: State) -> Floats:
        """The probability of each action, in the task's order."""
        return self._learned.probabilities(self._values(state))

    def values(self, state: State) -> Floats:
        """The numbers behind the choice, one for each action.

        They are h for `PS`, h / (N + 1) for `AveragingPS`, Q for `Sarsa` and `QLearning`, and the
        preferences for `PolicyIteration`. A rule of your own has none.
        """
        if not built_in(self.learner):
            raise ValueError(
                f"{records.name_of(self.learner)} is a rule of your own, so its policy has no "
                "values: its agent tells only its probabilities. Use probabilities(state)"
            )
        if self._learned.choice == "given":
            raise ValueError(
                "this policy has no values, since a release before 1.4.0 saved only its "
                "probabilities. Use probabilities(state), or take the policy from the run again"
            )
        return self._values(state)

    def act(self, state: State, greedy: bool = False) -> Any:
        """An action that the task accepts: drawn at random, or with `greedy` the first of the best.

        The draws follow from the run's seed and the agent, so a program repeats itself.
        """
        if checks.flag("greedy", greedy):
            number = int(self._values(state).argmax())
        else:
            number = rules.choose(self.probabilities(state), self._random.random())
        interface = self._learned.interface
        return deepcopy(interface.actions[number]) if interface else number

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw arrows in a maze, on a lake or on the cliff, or the mean push of a car."""
        from pslib.drawing.policies import draw_moves, draw_pushes

        task, interface = self._maze_or_car, self._learned.interface
        if isinstance(task, GridWorld):
            return draw_moves(task.rows, "S.", self._in_each_cell(task), ax)
        if isinstance(task, MountainCar):
            shape = (PICTURE_BINS, PICTURE_BINS) if self._learned.tiles else task.shape
            cuts = _car_cuts(*shape)
            return draw_pushes(self._in_each_bin(cuts), cuts, ax)
        if not (interface and (layout := interface.picture)):
            raise ValueError(
                f"there is no picture for {getattr(self.task, 'name', self.task)}, only for mazes, "
                "FrozenLake, CliffWalking and the car: use probabilities(state)"
            )
        if "car" in layout:
            part = interface.parts[0]
            cuts = [
                Cut(max(low, cut.low), min(high, cut.high), cut.bins)
                for low, high, cut in zip(part.low, part.high, part.cuts, strict=True)
            ]
            return draw_pushes(self._in_each_bin(cuts), cuts, ax)
        n_states = sum(cell in layout["states"] for row in layout["rows"] for cell in row)
        table = np.array([self.probabilities(state)[layout["moves"]] for state in range(n_states)])
        return draw_moves(layout["rows"], layout["states"], table, ax)

    def save(self, path: files.FilePath) -> None:
        """Write the policy to one file, which `load` reads."""
        learned, interface = self._learned, self._learned.interface
        for state in learned.states or ():
            if not records.is_storable(state):
                raise TypeError(
                    f"a file cannot hold the state {state!r}: to save a policy, make the states "
                    "of whole numbers, floats, text and tuples"
                )
        settings = {
            "version": __version__,
            "task": records.describe(learned.task or self.task),
            "learner": records.describe(self.learner),
            "seed": self._seed,
            "agent": self._agent,
            "policy": {key: getattr(learned, key) for key in ("choice", "parameter", "tiles")},
            "percepts": records.encode(learned.percepts),
            "states": records.encode(learned.states),
            "interface": interface and _interface_record(interface),
        }
        files.write_archive(path, settings, {"values": learned.values, "shifts": learned.shifts})

    @cached_property
    def table(self) -> Floats:
        """In a maze or on the car, the probabilities at [percept, action]."""
        task = self._maze_or_car
        if task is None:
            raise AttributeError("only mazes and the car have a table: use probabilities(state)")
        if self._learned.tiles:
            return self._in_each_bin(_car_cuts(*task.shape), most=max(task.shape)).reshape(-1, 3)
        if any(percept not in range(task.n_percepts) for percept in self._rows):
            raise ValueError(
                f"a table has rows for the percepts 0 to {task.n_percepts - 1}, but this task has "
                "given others: let its percept and n_percepts agree, or use probabilities(state)"
            )
        rows = map(self._values_for, range(task.n_percepts))
        return np.array([self._learned.probabilities(row) for row in rows])

    def __repr__(self) -> str:
        return records.ascii_only(
            f"<Policy of agent {self._agent} of {self.learner} on {self.task}>"
        )

    @property
    def _maze_or_car(self) -> MazeOrCar | None:
        """The task, or as much of it as a file could hold. None for an environment."""
        task = self.task.base if isinstance(self.task, SavedTask) else self.task
        return task if isinstance(task, MazeOrCar) else None

    def _in_each_cell(self, maze: GridWorld) -> Floats:
        """The probabilities in each free cell, in reading order."""
        if type(self.task) is GridWorld:
            return self.table  # This is quicker, and holds the same where each cell is a percept.
        return np.array([self.probabilities(tuple(cell)) for cell in maze._cells.tolist()])

    def _in_each_bin(self, cuts: list[Cut], most: int = PICTURE_BINS) -> Floats:
        """The probabilities at the centre of each bin, at [x bin, v bin, action]."""
        xs, vs = (_centres(cut.low, cut.high, min(cut.bins, most)) for cut in cuts)
        return np.array([[self.probabilities((x, v)) for v in vs] for x in xs])

    def _values(self, state: State) -> Floats:
        """The agent's value for each action in this state."""
        learned, task = self._learned, self.task
        if isinstance(task, SavedTask) and "percept" in task.own and not learned.tiles:
            raise ValueError(
                f"only {task.name} can turn a state into its percept, and a file does not hold "
                "that class: look the percept up in this policy's table"
            )
        asked = self._maze_or_car
        if asked and learned.task:
            asked = task_to_ask(asked, learned.task, learned.written)
        try:
            percept = self._percept(state, asked)
        except (TypeError, ValueError, LookupError) as error:
            raise ValueError(f"{state!r} is not a state of {task}: {error}") from None
        if not learned.tiles:
            return self._values_for(percept)
        x, v = map(float, state)
        return learned.values[tiles_at(x, v, learned.tiles, learned.shifts.tolist())].sum(axis=0)

    def _values_for(self, percept: Any) -> Floats:
        """The agent's value for each action, given a percept that it may never have met."""
        learned = self._learned
        if learned.percepts is None:
            return learned.values[int(percept)].copy()
        if percept in self._rows:
            return learned.values[self._rows[percept]].copy()
        if learned.ask:
            with generators_borrowed():
                return learned.ask(percept)
        for_any_other = learned.values[-1]
        if np.isnan(for_any_other).all():
            raise ValueError(
                f"the agent never met the percept {percept!r}, and only its rule can tell what it "
                "does there. This policy was saved or came from a worker, without the rule"
            )
        return for_any_other.copy()

    def _percept(self, state: State, task: MazeOrCar | None) -> Hashable:
        """The state's percept. One outside the task raises a Type-, Value- or LookupError."""
        interface, states = self._learned.interface, self._learned.states
        if states:
            if not (isinstance(state, Hashable) and state in states):
                raise ValueError(
                    f"it takes one that can be reached, such as {next(iter(states))!r}"
                )
            return states[state]
        if task:
            return checked_percept(task, state, met=self._rows)
        assert interface, "a policy for an environment always has its interface"
        percept, binned = interface.percept(state), any(part.cuts for part in interface.parts)
        # An observation outside the declared space counts if the environment showed its like.
        shown = interface.out_of_bounds or (not binned and percept in self._rows)
        if not (shown or interface.holds(state)):
            raise ValueError("it lies outside the observation_space")
        return percept


def _centres(low: float, high: float, bins: int) -> Floats:
    """The middle of each of these equal bins."""
    edges_and_centres = np.linspace(low, high, 2 * bins + 1)
    return edges_and_centres[1::2]


def _car_cuts(x_bins: int, v_bins: int) -> list[Cut]:
    """The car's two axes, with this many bins on each."""
    return [Cut(X_MIN, X_GOAL, x_bins), Cut(-V_MAX, V_MAX, v_bins)]


def _interface_record(interface: Interface) -> files.Json:
    """In a file, each cut is a list, and `out_of_bounds` has the key "strays"."""
    data = asdict(interface)
    data["strays"] = data.pop("out_of_bounds")
    for part in data["parts"]:
        part["cuts"] = [list(cut) for cut in part["cuts"]]
    return records.encode(data)


def read_policy(settings: files.JsonObject, array: files.ArrayReader) -> Policy:
    """The policy in an archive, given its settings and a function that reads its arrays."""
    interface = None
    if data := records.decode(settings["interface"]):
        parts = [Part(**part) for part in data["parts"]]
        interface = Interface(parts, data["actions"], data["picture"], data.get("strays", False))
    if isinstance(states := records.decode(settings.get("states")), tuple):
        states = {state: percept for percept, state in enumerate(states)}  # up to format 3
    learned = Learned(
        array("values"),
        shifts=array("shifts"),
        percepts=records.decode(settings["percepts"]),
        interface=interface,
        states=states,
        **settings["policy"],
    )
    learner = records.rebuild_learner(settings["learner"])
    task = records.rebuild_task(settings["task"])
    return Policy(learner, task, settings["seed"], settings["agent"], learned)
