"""A rule of the user's own as a Numba jitclass.

Compiling is slow, so these tests share their classes, and one worker.
"""

import importlib
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import gymnasium
import numba as nb
import numpy as np
import pytest
from chapter_cells import run_cells
from helpers import (
    Cue,
    allow_caps,
    allow_hopeless_maze,
    allow_no_reward,
    cars,
    make_stepped,
    mazes,
    run_python,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.experimental import jitclass

import pslib as ps

pytestmark = [allow_caps, pytest.mark.slow, pytest.mark.xdist_group("jitclass")]
MAZE, CORRIDOR = ps.GridWorld(), ps.GridWorld(["S.G"])
STEP = 1


@pytest.fixture(scope="module")
def book():
    return run_cells("own_rule", "import pslib", "class Agent", "class Compiled")


@pytest.fixture(scope="module")
def undecorated(book):
    return book.MyRule()


@allow_no_reward
@allow_hopeless_maze
@settings(max_examples=15)
@given(task=mazes() | cars, seed=st.integers(0, 2**40))
def test_the_decorator_and_threads_change_no_step(book, undecorated, task, seed):
    sizes = 3, 4, seed, 200
    plain = ps.simulate(undecorated, task, *sizes)
    with ThreadPoolExecutor(3) as pool:
        for rule, how in [
            (book.MyFastRule(), {"n_jobs": 1}),
            (book.MyFastRule(), {"n_jobs": 3}),
            (book.MyFastRule(), {"executor": pool}),
            (undecorated, {"executor": pool}),
        ]:
            run = ps.simulate(rule, task, *sizes, **how)
            assert (run.steps == plain.steps).all() and (run.truncated == plain.truncated).all()
            assert run.policy(2).table == pytest.approx(plain.policy(2).table)


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
@pytest.mark.parametrize(
    ("make", "how"), [(gymnasium.make, "(compiled)"), (make_stepped, "(stepped")]
)
def test_tables_are_compiled_and_other_environments_stepped(book, tmp_path, make, how):
    def lake():
        return make("FrozenLake-v1", desc=["SFG"], is_slippery=False)

    for task in lake, lake():
        run = ps.simulate(book.MyFastRule(0.5), task, 3, 60)
        assert how in repr(run)
        assert run.steps[:, -1].tolist() == [2] * 3 and run.returns.all()
        run.policy(1).save(tmp_path / "policy")
        assert ps.load(tmp_path / "policy").act(0, greedy=True) == 2


def test_it_compiles_once_and_is_saved_and_resumed(book, undecorated, tmp_path, capsys):
    from pslib.kernels.own_loop import run_agent

    ps.simulate(book.MyFastRule(), MAZE, 1, 1)
    compiled, _ = len(run_agent.signatures), capsys.readouterr()
    first, again = (
        ps.sweep(book.MyFastRule(), CORRIDOR, {"eta": [0.1, 1]}, 3, 5, checkpoint=tmp_path)
        for _ in "12"
    )
    assert len(run_agent.signatures) == compiled and not capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 2 and (first.steps == again.steps).all()
    assert (again.runs[0].policy(1).table == first.runs[0].policy(1).table).all()
    again.save(tmp_path / "saved")
    assert "(compiled)" in repr(ps.load(tmp_path / "saved"))
    assert "(stepped in Python)" in repr(ps.simulate(undecorated, CORRIDOR, 1, 1))


@nb.njit
def entry(table, index):
    return table[index]


@jitclass
class Faulty:
    """Goes right, until its second trial."""

    fault: int
    trials: int
    table: nb.int64[::1]

    def __init__(self, fault):
        if fault == 5:
            np.random.seed(0)
        if fault == 9:
            random.seed(42)
        self.fault, self.trials, self.table = fault, 0, np.ones(2, np.int64)

    def act(self, percept):
        fault = self.fault if self.trials else 0
        if fault == 1:
            return None
        if fault == 2:
            return self.table[10**9]
        if fault == 3:
            return entry(self.table, 10**9)
        if fault == 7:
            return self.look_up(self.table, 10**9)
        if fault == 8:
            return self.far
        if fault == 9:
            return random.randrange(2)
        if fault in (5, 6):
            return np.random.randint(2)
        return fault or STEP

    @staticmethod
    def look_up(table, index):
        return table[index]

    @property
    def far(self):
        return self.table[10**9]

    def learn(self, reward):
        pass

    def end_trial(self):
        self.trials += 1


@dataclass(frozen=True)
class Making:
    kind: type
    arguments: tuple = ()

    def agent(self, n_actions, seed):
        return self.kind(*self.arguments)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        *((action, f"chose the action {action}, .* 0 to 3") for action in (4, -1, 2**32)),
        (1, "chose the action None"),
        *((fault, "index out of bounds: remove @jitclass") for fault in (2, 3, 7, 8)),
    ],
)
def test_mistakes_at_run_time(fault, message):
    with pytest.raises((ValueError, IndexError), match=message):
        ps.simulate(Making(Faulty, (fault,)), CORRIDOR, 2, 2)


@jitclass({"generator": nb.typeof(np.random.default_rng())})
class Holding:
    def __init__(self, generator):
        self.generator = generator

    def act(self, percept):
        return int(self.generator.random() * 2)

    def learn(self, reward):
        pass

    def end_trial(self):
        pass


@dataclass(frozen=True)
class Fortytwo:
    def agent(self, n_actions, seed):
        return Holding(np.random.default_rng(42))


@pytest.mark.parametrize("task", [CORRIDOR, Cue], ids=["compiled", "stepped"])
@pytest.mark.parametrize("rule", [Making(Faulty, (5,)), Making(Faulty, (9,)), Fortytwo()])
def test_a_fixed_seed_gets_an_error_that_says_where_to_seed(rule, task):
    with pytest.raises(ValueError, match=r"same random numbers.*__init__"):
        ps.simulate(rule, task, 2, 30)


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
def test_a_class_that_never_seeds_takes_the_steps_of_the_plain_one():
    fast, plain = (
        ps.simulate(Making(kind, (6,)), CORRIDOR, 3, 30).steps for kind in (Faulty, Faulty.__base__)
    )
    assert (fast == plain).all() and len(np.unique(fast, axis=0)) == 3


def test_a_global_that_has_changed_since_compiling_is_refused(monkeypatch):
    ps.simulate(Making(Faulty, (0,)), CORRIDOR, 1, 1)
    monkeypatch.setitem(globals(), "trials", "only an attribute has this name")
    ps.simulate(Making(Faulty, (0,)), CORRIDOR, 1, 1)
    monkeypatch.setitem(globals(), "STEP", 2)
    with pytest.raises(ValueError, match=r"Faulty was compiled .* define the class again"):
        ps.simulate(Making(Faulty, (0,)), CORRIDOR, 1, 1)


def test_ctrl_c_stops_it_in_the_middle_of_a_trial(monkeypatch):
    rule, upwards = Making(Faulty, (0,)), ps.GridWorld(["G", "S"])
    ps.simulate(rule, CORRIDOR, 1, 1)
    interrupt = lambda *_: signal.default_int_handler(signal.SIGINT, None)  # noqa: E731
    monkeypatch.setattr("pslib.running.progress.Progress.show", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ps.simulate(rule, upwards, 2, 1, max_steps=10**15)
    for thread in threading.enumerate():
        if thread.name.startswith("pslib"):
            thread.join(60)
            assert not thread.is_alive()


class Bare:
    def __init__(self):
        pass

    def act(self, percept):
        return 1

    def learn(self, reward):
        pass


class Weighted(Bare):
    def act(self, percept):
        return np.random.choice(4, p=np.full(4, 0.25))

    def end_trial(self):
        pass


class Undeclared(Weighted):
    def __init__(self):
        self.h = 1.0


class WholeNumbers(Weighted):
    h: nb.float64[::1]

    def __init__(self):
        self.h = np.full(4, 1)


class Importing(Weighted):
    def act(self, percept):
        import math

        return math.floor(1.5)


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (Bare, r"no method end_trial"),
        (
            Weighted,
            r"compile act, at line \d+ of test_compiled_rules.py:\n +return np.random.ch.*\n"
            r".*no version of this call for such arguments: choice\(",
        ),
        (WholeNumbers, r"__init__, at line \d+ .*\n +self.h = np.full.*\n.*its declared type"),
        (Undeclared, r"compile __init__, at line \d+ .*\n +self.h = 1.0"),
        (Importing, r"compile act, at line \d+ .*\n +import math"),
    ],
)
def test_mistakes_at_compile_time(kind, message):
    with pytest.raises(TypeError, match=message) as caught:
        ps.simulate(Making(jitclass(kind)), CORRIDOR, 1, 1)
    assert kind is Bare or "runs without the decorator" in str(caught.value)
    assert len(str(caught.value)) < 600


RULE_FILE = """
import dataclasses, functools, numba, numpy as np
from numba.experimental import jitclass
ACTION = 0
@numba.njit
def used_before():
    return ACTION
@jitclass({"table": numba.int64[::1], "index": numba.int64})
class Agent:
    def __init__(self, index):
        self.table, self.index = np.zeros(2, np.int64), index
    def probabilities(self, percept):
        return np.eye(4)[ACTION]
    def act(self, percept):
        return used_before() + self.table[self.index]
    def learn(self, reward):
        pass
    def end_trial(self):
        pass
@functools.cache
def hidden():
    return Agent
@dataclasses.dataclass(frozen=True)
class Rule:
    index: int = 0
    def agent(self, n_actions, seed):
        return hidden()(self.index)
"""


def imported(text, folder, monkeypatch):
    name = f"rule_{abs(hash(folder))}"
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(folder)
    return importlib.import_module(name)


def test_a_class_that_was_called_by_hand_uses_one_value_everywhere(tmp_path, monkeypatch):
    module = imported(RULE_FILE, tmp_path, monkeypatch)
    by_hand = module.Agent(0)
    assert by_hand.act(0) == by_hand.probabilities(0).argmax() == 0
    module.ACTION = 1
    run = ps.simulate(module.Rule(), CORRIDOR, 1, 1, max_steps=9)
    assert run.steps.tolist() == [[2]] and run.policy().act((0, 0)) == 1
    lake = make_stepped("FrozenLake-v1", desc=["SF", "GF"], is_slippery=False)  # where 1 goes down
    assert ps.simulate(module.Rule(), lake, 1, 1).returns.tolist() == [[1]]
    # The class is checked, although `agent` does not name it.
    with pytest.raises(IndexError, match="index out of bounds"):
        ps.simulate(module.Rule(10**9), CORRIDOR, 1, 1)


def test_a_global_that_changes_before_the_policy_is_compiled(tmp_path, monkeypatch):
    module = imported(RULE_FILE.replace("ACTION = 0", "ACTION = 1"), tmp_path, monkeypatch)
    run = ps.simulate(module.Rule(), CORRIDOR, 1, 1)
    module.ACTION = 2
    with pytest.raises(ValueError, match="define the class again"):
        run.policy()


def test_a_float_is_no_action(tmp_path, monkeypatch):
    module = imported(
        RULE_FILE.replace("return used_before()", "return 1.0"), tmp_path, monkeypatch
    )
    with pytest.raises(ValueError, match=r"chose the action 1\.0"):
        ps.simulate(module.Rule(), CORRIDOR, 1, 1)


def test_errors_keep_their_place_under_a_folder_called_pslib(tmp_path, monkeypatch):
    broken = RULE_FILE.replace("return used_before()", "return 'a'")
    module = imported(broken, tmp_path / "pslib", monkeypatch)
    with pytest.raises(TypeError, match=r"compile act, at line 15 of rule_"):
        ps.simulate(module.Rule(), CORRIDOR, 1, 1)


@jitclass({"paid": nb.float64, "steps": nb.int64})
class Dividing:
    """Goes right, and fails on any trial that has no reward."""

    def __init__(self):
        self.paid, self.steps = 0.0, 0

    def act(self, percept):
        self.steps += 1
        return 1

    def learn(self, reward):
        self.paid = reward

    def end_trial(self):
        self.steps = int(self.steps / self.paid)


def test_an_agent_gets_no_made_up_trial():
    assert ps.simulate(Making(Dividing), CORRIDOR, 2, 2).steps.tolist() == [[2, 2]] * 2


NESTED = """
import dataclasses, multiprocessing, numba, numpy as np, pslib as ps
from concurrent.futures import ProcessPoolExecutor
from numba.experimental import jitclass
@jitclass
class Die:
    sides: int
    def __init__(self, sides): self.sides = sides
    def roll(self): return int(np.random.random() * self.sides)
@jitclass
class Agent:
    die: Die
    def __init__(self, n, seed): self.die, _ = Die(n), np.random.seed(seed)
    def act(self, percept): return self.die.roll()
    def learn(self, reward): pass
    def end_trial(self): pass
@dataclasses.dataclass(frozen=True)
class Rule:
    unused: int = 0
    def agent(self, n_actions, seed): return Agent(n_actions, seed)
def steps(**how):
    (run,) = ps.sweep(Rule(), ps.GridWorld(), {"unused": [0]}, 9, 3, **how).runs
    assert "(compiled)" in repr(run)
    return run.steps.tolist()
"""


def test_classes_from_a_notebook_resume_and_reach_another_process(tmp_path):
    """As in a notebook, no file defines them. One of the jitclasses holds the other."""
    saved = run_python(NESTED + "print(steps(checkpoint='points'))", tmp_path, NUMBA_OPT=0)
    (file,) = (tmp_path / "points").iterdir()
    written = file.stat().st_mtime_ns
    again = """
with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
    print(steps(checkpoint="points"), steps(executor=pool), sep="\\n")
"""
    assert run_python(NESTED + again, tmp_path, NUMBA_OPT=0).splitlines() == [saved, saved]
    assert list(file.parent.iterdir()) == [file] and file.stat().st_mtime_ns == written
