"""`FiniteTask`: the user's function, followed once and turned into the kernel's table."""

import gc
import math
import pickle
import random
import sys
from array import array
from bisect import bisect
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from reprlib import repr as brief
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from pslib import checks
from pslib.capacity import require_memory
from pslib.kernels.lanes import MAX_ACTIONS
from pslib.kernels.worlds import Table
from pslib.model.streams import Stream
from pslib.reachable import GENERATORS, reachable
from pslib.tasks import Notes, Task, TaskRecord, Transition

MAX_STATES = 100_000
MAX_OUTCOMES, MAX_STATE_BYTES = 5_000_000, 250_000_000  # of all steps, and of all states
MAX_YIELDED = 1_000_000  # by a generator for one step, counting outcomes with a probability of 0
TOLERANCE = 1e-6  # by which a sum of probabilities may miss 1, as it does in single precision
FORM = "(probability, next state, reward, ends the trial)"
RANDOM = "List all outcomes with their probabilities, and do not draw one at random"

Outcome = tuple[float, Any, float, bool]
OutcomeFunction = Callable[[Any, int], Iterable[Outcome]]


class FiniteTask:
    """A task that is given by one function, and runs in compiled code.

    The function is asked here about each action in each state that can be reached, and never
    again. It must list the same outcomes whenever it is asked, so it may draw no random numbers.
    It is not asked about a state that is reached only as a trial ends. It may be asked about
    100,000 states at most, and list 5 million outcomes in all.

    Args:
        outcomes: a function of (state, action) that lists every result of that step, each as
            (probability, next state, reward, ends the trial). A state is any value that can be
            the key of a dictionary.
        n_actions: the number of actions, which are numbered from 0.
        start: the state in which every trial starts.
        starts: in place of `start`, a dictionary of states and their probabilities.
        percept: a function that gives what an agent can see of a state, as any hashable value.
            States with equal percepts look alike to every learner. A state that is reached only
            as a trial ends need not have one. By default, an agent sees the whole state.

    Attributes:
        states: all states that can be reached. A rule of your own gets the state's place in this,
            or with `percept` the place of its percept among the different ones.

    Example:
        >>> import pslib as ps
        >>> def outcomes(rung, action):  # Action 0 rests. Action 1 climbs, but may fall.
        ...     if action == 0:
        ...         return [(1, rung, 0, False)]
        ...     at_the_top = rung == 2
        ...     return [(0.9, rung + 1, float(at_the_top), at_the_top), (0.1, 0, 0, False)]
        >>> ladder = ps.FiniteTask(outcomes, start=0, n_actions=2)
        >>> ladder.states
        (0, 1, 2, 3)
        >>> ps.simulate(ps.PS(eta=0.5), ladder, agents=10).policy().act(2, greedy=True)
        1
    """

    _is_hidden = False  # whether it was given a `percept`

    def __init__(
        self,
        outcomes: OutcomeFunction,
        *,
        n_actions: int,
        start: Hashable = ...,  # None could be a state
        starts: Mapping[Any, float] | None = None,
        percept: Callable[[Any], Hashable] | None = None,
    ) -> None:
        if not callable(outcomes):
            raise TypeError(
                f"outcomes must be a function of state and action, not a {type(outcomes).__name__}."
                " For a table P like Gymnasium's, write: lambda state, action: P[state][action]"
            )
        if not (percept is None or callable(percept)):
            raise TypeError(f"percept must be a function of the state, not {brief(percept)}")
        self.n_actions = checks.whole("n_actions", n_actions, 1, MAX_ACTIONS)
        self.states, self._table = _tabulate(outcomes, _starts(start, starts), self.n_actions)
        if percept:
            self._table, self._is_hidden = _as_seen(self._table, self.states, percept), True

    def __repr__(self) -> str:
        size = checks.counted(len(self.states), "state")
        if self._is_hidden:
            size += f" and {checks.counted(self._table.n_percepts - 1, 'percept')}"
        return f"<FiniteTask of {size}>"


class TableTask(Task):
    """A `FiniteTask` as a `Task`. It holds only the table, in which the states are numbers."""

    world: Table

    def __init__(self, task: FiniteTask, own_rule: bool) -> None:
        self.n_actions, self.world = task.n_actions, task._table
        if own_rule and task._is_hidden:  # It needs no row for the ends of trials.
            self.world = self.world._replace(n_percepts=self.world.n_percepts - 1)
        elif own_rule:  # It gets each state's place in `states`.
            numbers = np.arange(len(task.states), dtype=np.uint32)
            self.world = self.world._replace(n_percepts=len(numbers), percepts=numbers)
        rewards, terminal = self.world.rewards, self.world.terminal
        at_the_end, on_the_way = rewards[terminal], rewards[~terminal]
        # The kernel notices a reward only at the end of a trial.
        self.could_pay = bool((at_the_end > 0).any() and not (on_the_way > 0).any())
        by_steps = self.could_pay and not on_the_way.any() and bool(np.ptp(at_the_end) == 0)
        self.record = TaskRecord(repr(task), by_steps=by_steps)

    @property
    def n_percepts(self) -> int:
        return self.world.n_percepts

    def begin(self, random: Stream, whole_states: bool) -> None:
        self._random, self._rewarded = random, False  # We draw from it as the kernel does.

    def reset(self) -> int:
        self._state = bisect(self.world.start_cumulative.data, self._random.random())
        return self.world.percepts.item(self._state)

    def step(self, action: int) -> Transition:
        table, u = self.world, self._random.random()
        outcome = table.first.item(self._state, action)
        while table.cumulative.item(outcome) <= u:
            outcome += 1
        self._state, reward = table.successors.item(outcome), table.rewards.item(outcome)
        self._rewarded |= reward > 0
        return table.percepts.item(self._state), reward, table.terminal.item(outcome), False

    def notes(self) -> Notes:
        return Notes(rewarded=self._rewarded)


def dead_ends(task: FiniteTask) -> list[Hashable]:
    """The states in which an agent can act, but from which no path ends the trial."""
    from scipy.sparse import csgraph, csr_array  # slow to import, and only needed here

    table, end = task._table, len(task.states)
    asked = np.flatnonzero(table.first[:, 0])
    asked = asked[table.first[asked, 0].argsort()]  # in the order of their outcomes
    n_outcomes = np.diff(table.first[asked, 0].astype(int), append=len(table.successors))
    before, after = asked.repeat(n_outcomes), np.where(table.terminal, end, table.successors)[1:]
    backwards = csr_array((np.ones(len(after)), (after, before)), (end + 1, end + 1))
    can_end = csgraph.breadth_first_order(backwards, end, return_predecessors=False)
    return [task.states[number] for number in np.setdiff1d(asked, can_end)]


def _as_seen(table: Table, states: tuple[Any, ...], percept: Callable[[Any], Hashable]) -> Table:
    """The table with the user's percepts, numbered in the order of the states."""
    numbers: dict[Hashable, int] = {}
    percepts, acts_in, answers = table.percepts.copy(), table.first[:, 0] > 0, {}
    for i in np.flatnonzero(acts_in):
        try:
            answers[states[i],] = seen = percept(states[i])
            percepts[i] = numbers.setdefault(seen, len(numbers))
        except Exception as error:
            error.add_note(f"This happened with percept({states[i]!r}), which must be hashable.")
            raise
    _require_repeatable(percept, answers, percept, "Make a percept's noise a part of the state")
    for i in np.flatnonzero(~acts_in):  # Only a policy can be asked about these.
        percepts[i] = len(numbers)
        with suppress(Exception):
            percepts[i] = numbers[percept(states[i])]
    return table._replace(n_percepts=len(numbers) + 1, percepts=percepts)


def _starts(start: Hashable, starts: Mapping[Any, float] | None) -> dict[Hashable, float]:
    """The probability of each state in which a trial can start."""
    if (start is ...) == (starts is None):
        raise TypeError("give either start=state or starts={state: probability, ...}")
    if starts is None:
        if fault := _fault_in_state(start):
            raise fault
        return {start: 1.0}
    if not isinstance(starts, Mapping):
        raise TypeError(f"starts must be a dict of states and probabilities, not {brief(starts)}")
    chances = {
        state: checks.number(f"the probability of starting in {state!r}", chance, -TOLERANCE)
        for state, chance in starts.items()
    }
    if abs((total := sum(chances.values())) - 1) > TOLERANCE:
        raise ValueError(f"the probabilities in starts must sum to 1, not to {total:.9g}")
    return {state: chance for state, chance in chances.items() if chance > 0}


def _tabulate(
    outcomes: OutcomeFunction, starts: dict[Hashable, float], n_actions: int
) -> tuple[tuple[Any, ...], Table]:
    """Follow the function from the starts. Return the states in the order met, and the table."""
    numbers = {state: number for number, state in enumerate(starts)}
    to_ask, queued = list(starts), set(range(len(starts)))
    # Outcome 0 stands for every step that is not asked about, which only idle lanes ever take.
    cumulative, successors = array("d", [1]), array("I", [0])
    rewards, terminal = array("d", [0]), array("B", [False])
    firsts = array("Q")  # the first outcome of each step that is asked about
    counted: set[int] = set()
    _new_bytes(to_ask, counted)  # The starts, and all that they hold, were there before.
    state_bytes, answers = 0, {}
    for state in to_ask:  # The list grows as new states turn up.
        for action in range(n_actions):
            firsts.append(len(cumulative))
            reached, listed = 0.0, []
            for outcome in _possible(outcomes, state, action):
                listed.append(outcome)
                probability, successor, reward, ends = outcome
                if (number := numbers.get(successor)) is None:
                    number = numbers[successor] = len(numbers)
                    state_bytes += _new_bytes(successor, counted)
                if not ends and number not in queued:
                    queued.add(number)
                    to_ask.append(successor)
                _require_room(len(to_ask), len(cumulative), state_bytes, successor)
                reached += probability
                cumulative.append(reached)
                successors.append(number)
                rewards.append(reward)
                terminal.append(ends)
            cumulative[-1] = 1.0
            answers[state, action] = _summary(listed, numbers)
    _require_repeatable(
        outcomes, answers, lambda *step: _summary(_possible(outcomes, *step), numbers), RANDOM
    )
    what = f"a table of {len(numbers):,} states and {n_actions:,} actions"
    require_memory(8 * len(numbers) * n_actions, what, "let all trials end in the same state")
    first = np.zeros((len(numbers), n_actions), np.uint64)
    asked = [numbers[state] for state in to_ask]
    first[asked] = np.reshape(firsts, (-1, n_actions))
    # No agent acts where a trial has ended, so all such states share one last percept.
    percepts = np.full(len(numbers), len(asked), np.uint32)
    percepts[asked] = range(len(asked))
    summed = np.cumsum(list(starts.values()))
    return tuple(numbers), Table(
        n_percepts=len(asked) + 1,
        percepts=percepts,
        start_cumulative=summed / summed[-1],
        first=first,
        cumulative=np.array(cumulative),
        successors=np.array(successors, np.uint32),
        rewards=np.array(rewards),
        terminal=np.array(terminal, np.bool_),
    )


def _summary(outcomes: Iterable[Outcome], numbers: dict[Hashable, int]) -> int:
    """A hash of one step's outcomes. The rewards go in as text, since −1 and −2 hash alike."""
    return hash(tuple((p, numbers.get(to), reward.hex(), ends) for p, to, reward, ends in outcomes))


def _require_repeatable(
    function: object, answers: dict[Any, Any], ask: Callable[..., object], advice: str
) -> None:
    """Ask again for each answer. Do so often if they are few, or if that uses a generator."""
    named = reachable(function, [random.random, np.random.random])
    generators = [one for one in named if type(one) in GENERATORS]
    before = pickle.dumps(generators)
    for repeat in range(100):
        for arguments, answer in answers.items():
            if ask(*arguments) != answer:
                shown = ", ".join(map(repr, arguments))
                raise ValueError(f"the answer for ({shown}) changed when we asked again. {advice}")
        if (repeat + 1) * len(answers) >= 200 and pickle.dumps(generators) == before:
            return


def _new_bytes(state: object, counted: set[int]) -> int:
    """The memory of the objects in a state whose ids are not yet in `counted`, which gets them."""
    size, parts = 0, [state]
    for part in parts:  # The list grows as the parts are unpacked.
        if id(part) in counted or isinstance(part, (type, ModuleType, FunctionType)):
            continue
        size += sys.getsizeof(part)
        inner = gc.get_referents(part)
        kinds = set(map(type, inner))
        if kinds <= {int, str}:  # A long history of these repeats a few values many times.
            inner = list(set(inner))
        parts += [each for each in inner if id(each) not in counted]
        # Python hashes nested tuples anew each time. Were they counted only once, a state that
        # wraps the one before it would take hours to reach a limit.
        if not (isinstance(part, tuple) and any(issubclass(kind, tuple) for kind in kinds)):
            counted.add(id(part))
    return size


def _require_room(n_states: int, n_outcomes: int, state_bytes: int, latest: Hashable) -> None:
    """Refuse a table that has outgrown a limit, as that of an endless task soon does."""
    if n_states > MAX_STATES:
        limit = f"{MAX_STATES:,} states"
    elif n_outcomes > MAX_OUTCOMES:
        limit = f"{MAX_OUTCOMES:,} outcomes"
    elif state_bytes > MAX_STATE_BYTES:
        limit = f"{MAX_STATE_BYTES:,} bytes of states"
    else:
        return
    try:
        shown = brief(latest)
    except ValueError:  # Python prints no number of more than 4,300 digits.
        shown = "too long to print"
    raise ValueError(
        f"the task has more than {limit}, which is the limit. The latest state is {shown}: does "
        "some part of the state grow without end?"
    )


def _possible(outcomes: OutcomeFunction, state: Hashable, action: int) -> Iterator[Outcome]:
    """The outcomes of one step that can happen. Any error names the state and the action."""
    total = 0.0
    fault: Exception | None = None
    try:
        given = outcomes(state, action)
        if not isinstance(given, Iterable):
            fault = TypeError(f"the function must return a list of {FORM}, not {brief(given)}")
        for count, outcome in enumerate(() if fault else given):
            if count == MAX_YIELDED and isinstance(given, Iterator):
                fault = ValueError(f"the function yields more than {MAX_YIELDED:,} outcomes")
            if fault := fault or _fault_in(outcome):
                break
            probability, successor, reward, ends = outcome
            if probability > 0:
                total += float(probability)
                yield float(probability), successor, float(reward), bool(ends)
    except Exception as error:
        error.add_note(f"This happened in outcomes({state!r}, {action}).")
        raise
    if not fault and abs(total - 1) > TOLERANCE:
        fault = ValueError(f"the probabilities must sum to 1, not to {total:.9g}")
    if fault:
        raise type(fault)(f"in state {state!r} with action {action}, {fault}")


def _fault_in(outcome: Any) -> Exception | None:
    """An error that says what is wrong with the outcome, if anything is."""
    if not (isinstance(outcome, (tuple, list)) and len(outcome) == 4):
        return TypeError(f"the function must list outcomes as {FORM}, but one is {brief(outcome)}")
    probability, state, reward, ends = outcome
    if not (_is_finite(probability) and probability >= -TOLERANCE):
        return ValueError(f"a probability must be a number from 0 to 1, not {brief(probability)}")
    if not _is_finite(reward):
        return ValueError(f"a reward must be a finite number, not {brief(reward)}")
    if not (isinstance(ends, (int, np.bool_, np.integer)) and ends in (0, 1)):
        return TypeError(f"the last part of {FORM} must be True or False, not {brief(ends)}")
    return _fault_in_state(state)


def _is_finite(value: Any) -> bool:
    """Whether it is a finite number. `checks.number` is too slow for millions of them."""
    try:
        return math.isfinite(value)
    except (TypeError, OverflowError):
        return False


def _fault_in_state(state: object) -> TypeError | None:
    try:
        hash(state)
    except TypeError:
        return TypeError(
            f"{brief(state)} cannot be a state, since it cannot be the key of a dictionary: "
            "use a tuple for a list or an array, and a frozenset for a set"
        )
    return None
