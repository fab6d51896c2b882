"""`pslib` leaves the caller's process as it found it."""

import gc
import os
import random
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import gymnasium
import numba as nb
import numpy as np
import pytest
import scipy.stats
from helpers import (
    Cue,
    allow_caps,
    allow_no_reward,
    register_env,
    run_python,
)
from numba.experimental import jitclass

import pslib as ps
from pslib.running.progress import Progress

pytestmark = [allow_caps, pytest.mark.xdist_group("guest")]
CORRIDOR = ps.GridWorld(["S.G"])


@nb.njit
def seed_numba(seed):
    np.random.seed(seed)
    random.seed(seed)


@nb.njit
def numbas_draws():
    return np.random.normal(), random.gauss(0, 1)


def draws():
    """From all four generators. Each makes normal deviates in pairs, and keeps one in reserve."""
    return np.random.normal(), random.gauss(0, 1), *numbas_draws()


def next_draws_after(action):
    np.random.seed(0), random.seed(0), seed_numba(0), draws()
    action()
    return [draws() for _ in range(3)]


def meddle():
    np.random.seed(int(1e6 * abs(sum(draws()))))
    seed_numba(np.random.randint(10**6)), random.seed(np.random.randint(10**6))


class Coin(Cue):
    """Pays a number from the global generators, and may fail or be interrupted at its 9th step."""

    def __init__(self, error=None):
        super().__init__()
        self.error, self.steps = error, 0
        meddle()

    def step(self, action):
        self.steps += 1
        if self.error and self.steps == 9:
            raise self.error
        return 0, sum(draws()), True, False, {}


class Meddling:
    def __init__(self, n_actions):
        self.n_actions = n_actions

    def act(self, percept):
        meddle()
        return np.random.randint(self.n_actions)

    def probabilities(self, percept):
        meddle()
        return np.full(self.n_actions, 1 / self.n_actions)

    learn = end_trial = lambda *_: None


@jitclass
class Seeding:
    def __init__(self, seed):
        np.random.seed(seed)
        random.seed(seed)

    def act(self, percept):
        return int(np.random.normal() + random.gauss(0, 1) > 0)

    def probabilities(self, percept):
        return np.full(4, 0.25 + 0 * np.random.normal())

    def learn(self, reward):
        pass

    def end_trial(self):
        pass


@dataclass(frozen=True)
class Rule:
    compiled: bool = False
    note: object = None

    def agent(self, n_actions, seed):
        meddle()
        return Seeding(seed) if self.compiled else Meddling(n_actions)


@dataclass(frozen=True)
class DrawsWhenMade(Rule):
    def __post_init__(self):
        meddle()


class Windy(ps.GridWorld):
    def percept(self, state):
        meddle()
        return super().percept(state)


def policies(run, state=(0, 0)):
    return [run.policy(agent).probabilities(state) for agent in (0, 1)]


def on_threads(learner, task, **sizes):
    with ThreadPoolExecutor(3) as pool:
        return ps.simulate(learner, task, 6, 20, executor=pool, **sizes)


def failing(error, *arguments, **options):
    with pytest.raises(error):
        ps.simulate(*arguments, **options)


WIDE = Cue(gymnasium.spaces.MultiDiscrete([2, 2]), lambda cue: (0, cue))
RUNS = {
    "our kernel": lambda _: policies(ps.simulate(ps.PS(), CORRIDOR, 2, 3)),
    "a table": lambda _: policies(ps.simulate(ps.PS(), "FrozenLake-v1", 2, 3), 0),
    "Gymnasium's own": lambda _: policies(ps.simulate(ps.PS(), "Blackjack-v1", 2, 3), (9, 9, 0)),
    "a factory": lambda _: policies(ps.simulate(ps.PS(), Coin, 2, 3), 0),
    "a factory of tables": lambda _: policies(
        ps.simulate(ps.PS(), lambda: meddle() or gymnasium.make("FrozenLake-v1"), 2, 3), 0
    ),
    "an id": lambda _: ps.simulate(ps.PS(), "Coin-v0", 2, 3),
    "a subclass": lambda _: ps.simulate(ps.PS(), Windy(["S.G"]), 2, 3).policy(1),
    "a factory of mazes": lambda _: policies(
        ps.simulate(ps.PS(), lambda: meddle() or CORRIDOR, 2, 3)
    ),
    "a plain rule": lambda _: policies(ps.simulate(Rule(), CORRIDOR, 2, 3)),
    "a state never met": lambda _: policies(ps.simulate(Rule(), WIDE, 2, 3), (1, 1)),
    "a compiled rule": lambda _: policies(ps.simulate(Rule(True), CORRIDOR, 2, 3)),
    "a compiled rule, stepped": lambda _: ps.simulate(Rule(True), Coin, 2, 3),
    "threads": lambda _: (on_threads(Rule(), Coin), on_threads(Rule(True), CORRIDOR)),
    "a checkpoint": lambda folder: [
        ps.sweep(rule, Coin, {"note": [1, 2]}, 2, 3, checkpoint=folder)
        for rule in [object.__new__(DrawsWhenMade)] * 2
    ],
    "an error": lambda _: failing(OSError, Rule(), lambda: Coin(OSError), 2, 20),
    "Ctrl-C": lambda _: failing(KeyboardInterrupt, Rule(True), lambda: Coin(KeyboardInterrupt)),
}


@allow_no_reward  # A few trials seldom cross the lake.
@pytest.mark.slow
@pytest.mark.parametrize("kind", RUNS)
def test_all_four_generators_go_on_as_if_nothing_had_run(kind, tmp_path, monkeypatch):
    register_env(monkeypatch, "Coin-v0", Coin, disable_env_checker=True)
    assert next_draws_after(lambda: RUNS[kind](tmp_path)) == next_draws_after(lambda: None)


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("threads", [None, 2])
def test_they_are_back_at_once_after_ctrl_c_while_other_threads_work(
    compiled, threads, monkeypatch
):
    rule, upwards, show = Rule(compiled), ps.GridWorld(["G", "S"]), Progress.show
    ps.simulate(rule, CORRIDOR, 1, 1)  # to compile it
    looks = []

    def interrupt(progress, *under_way):
        if threading.current_thread() is threading.main_thread():
            looks.append(None)
            if len(looks) > 2:
                raise KeyboardInterrupt
        show(progress, *under_way)

    monkeypatch.setattr("pslib.running.progress.Progress.show", interrupt)
    with ThreadPoolExecutor(threads) as pool:
        how = {"executor": pool if threads else None, "max_steps": 2}
        after = next_draws_after(lambda: failing(KeyboardInterrupt, rule, upwards, 10**6, 1, **how))
    assert after == next_draws_after(lambda: None)


@dataclass(frozen=True)
class SeededGlobally:
    def agent(self, n_actions, seed):
        return Seeding(int(1e6 * abs(np.random.normal())))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [np.random.MT19937, np.random.PCG64])
def test_a_deviate_in_reserve_changes_no_compiled_result_and_none_is_left_behind(kind):
    usual, steps = np.random.get_bit_generator(), []
    try:
        for drawn in 0, 1:
            np.random.set_bit_generator(mine := kind(5))
            before = np.random.normal(size=drawn)
            steps.append(ps.simulate(SeededGlobally(), CORRIDOR, 5, 9).steps)
            assert np.random.get_bit_generator() is mine
            expected = np.random.RandomState(kind(5)).normal(size=drawn + 3)
            assert [*before, *np.random.normal(size=3)] == list(expected)
    finally:
        np.random.set_bit_generator(usual)
    assert (steps[0] == steps[1]).all() and (steps[0][0] != steps[0][1]).any()


def test_another_kind_of_numpy_generator_changes_no_result_and_is_kept():
    expected, usual = ps.simulate(ps.PS(), Coin, 2, 3).returns, np.random.get_bit_generator()
    np.random.set_bit_generator(mine := np.random.PCG64(5))
    try:
        assert (ps.simulate(ps.PS(), Coin, 2, 3).returns == expected).all()
        assert np.random.get_bit_generator() is mine and mine.state == np.random.PCG64(5).state
    finally:
        np.random.set_bit_generator(usual)


@pytest.mark.slow
def test_a_factory_may_run_simulations_of_its_own():
    """In a process of its own, so that a deadlock ends in a timeout."""
    code = """
from concurrent.futures import ThreadPoolExecutor
from test_guest import *
def make():
    ps.simulate(ps.PS(), Coin, 2, 2, executor=pool), ps.simulate(Rule(True), CORRIDOR, 3, 2)
    return Coin()
with ThreadPoolExecutor(2) as pool:
    expected = ps.simulate(ps.PS(), Coin, 3, 2).returns
    for executor in None, pool:
        print((ps.simulate(ps.PS(), make, 3, 2, executor=executor).returns == expected).all())
"""
    printed = run_python(code, Path(__file__).parent, PYTHONPATH=os.pathsep.join(sys.path))
    assert printed.split() == ["True", "True"]


ALIVE = weakref.WeakSet()


@dataclass(frozen=True)
class Counted:
    note: int = 0

    def agent(self, n_actions, seed):
        ALIVE.add(agent := ps.PSAgent(ps.PS(), n_actions, seed))
        return agent


def test_a_sweep_keeps_no_agents_and_still_has_their_policies():
    rule = Counted()
    sweep = ps.sweep(rule, CORRIDOR, {"note": range(5)}, 2, 3)
    gc.collect()
    assert not ALIVE
    assert (sweep.runs[3].policy().table == ps.simulate(rule, CORRIDOR, 2, 3).policy().table).all()


def test_a_random_search_tries_new_values_each_time():
    first, second = (
        ps.sweep(Counted(), CORRIDOR, {"note": (random.random() for _ in "12")}, 1, 1) for _ in "12"
    )
    assert len({*first.over["note"], *second.over["note"]}) == 4


def test_two_threads_may_be_given_one_instance():
    def steps(seed):
        sizes = {"bins": 3, "bounds": (-0.2, 0.2), "progress": False}
        return ps.simulate(ps.PS(), pole, 4, 40, seed, **sizes).steps.tolist()

    pole = gymnasium.make("CartPole-v1")
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(steps, range(2))) == list(map(steps, range(2)))


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
def test_the_copy_of_an_instance_still_draws_from_the_global_generator():
    class Drawing(Cue):
        def __init__(self):
            super().__init__()
            self.noise = scipy.stats.norm()

        def step(self, action):
            return 0, self.noise.rvs(), True, False, {}

    from_instance, from_factory = (ps.simulate(ps.PS(), env, 2, 9) for env in (Drawing(), Drawing))
    assert np.array_equal(policies(from_instance, 0), policies(from_factory, 0))


def test_a_run_makes_no_agents_but_its_own_and_they_meet_only_real_steps():
    calls = []

    @dataclass(frozen=True)
    class Logging:
        def agent(self, n_actions, seed):
            calls.append(mine := [])
            met = {}
            return SimpleNamespace(
                act=lambda percept: mine.append(percept) or met.setdefault(percept, 1),
                learn=mine.append,
                end_trial=lambda: mine.append("end"),
                probabilities=lambda percept: np.eye(4)[met[percept]],
            )

    policy = ps.simulate(Logging(), ps.GridWorld([".S.G"]), 2, 1).policy(1)
    assert policy.table.tolist() == [[0.25] * 4, [0, 1, 0, 0], [0, 1, 0, 0]]
    assert calls == [[1, 0.0, 2, 1.0, "end"]] * 3  # The third is run for its policy.
