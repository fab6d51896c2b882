"""A `FiniteTask` whose agent sees only a part of the state."""

import random
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import LEARNERS, PSAsOwnRule, allow_caps, assert_mean, mazes
from hypothesis import given
from hypothesis import strategies as st

import pslib as ps

pytestmark = allow_caps
MAZE, DRAWS = ps.GridWorld(), np.random.default_rng(0)


def as_finite(maze, **percept):
    def outcomes(cell, action):
        cell, arrived = maze.step(cell, action)
        return [(1, cell, arrived, arrived)]

    return ps.FiniteTask(outcomes, start=maze.start, n_actions=4, **percept)


def walls_around(cell):
    return tuple(MAZE.step(cell, action)[0] == cell for action in range(4))


def short_corridor(percept=lambda _: "all alike"):
    """Three cells and then the goal. In the second cell, left and right are swapped."""

    def outcomes(cell, action):
        cell = max(0, cell + (1 if action != (cell == 1) else -1))
        return [(1, cell, cell == 3, cell == 3)]

    return ps.FiniteTask(outcomes, start=0, n_actions=2, percept=percept)


def test_feeling_only_the_walls_takes_the_steps_that_a_subclass_took():
    task = as_finite(MAZE, percept=walls_around)
    run = ps.simulate(ps.PS(0.05, policy="basic"), task, 1000, 30, max_steps=5000)
    assert "47 states and 11 percepts> (compiled)" in repr(run)
    assert_mean(run.steps[:, 20:].mean(axis=1), 133, error=5)


@dataclass(frozen=True)
class Biased:
    p: float

    def agent(self, n_actions, seed, n_percepts):
        assert n_percepts == 1
        draws = random.Random(seed)

        def act(percept):
            assert percept == 0
            return int(draws.random() < self.p)

        return SimpleNamespace(act=act, learn=float, end_trial=tuple)


@pytest.mark.parametrize("p", [0.3, 0.5, 2 - 2**0.5])
def test_a_biased_walk_through_the_corridor_takes_its_exact_time(p):
    run = ps.simulate(Biased(p), short_corridor(), 4, 500)
    assert_mean(run.steps.ravel(), 2 * (2 - p) / (p * (1 - p)))


@pytest.mark.parametrize("learner", [*LEARNERS, PSAsOwnRule(0.5)], ids=repr)
def test_a_policy_takes_the_users_states_and_cannot_tell_them_apart(learner, tmp_path):
    run = ps.simulate(learner, short_corridor(), 2, 20, max_steps=200)
    run.policy(1).save(tmp_path / "policy")
    for policy in run.policy(1), ps.load(tmp_path / "policy"):
        assert len({tuple(policy.probabilities(cell)) for cell in range(4)}) == 1
        with pytest.raises(ValueError, match="not a state"):
            policy.act("all alike")
    assert len(run.policy()._learned.values) == 2  # one row for the percept, and one for any other


@pytest.mark.filterwarnings("ignore::pslib.SimulationWarning")
@given(mazes(), st.sampled_from(LEARNERS))
def test_percepts_that_hide_nothing_change_no_step(maze, learner):
    tasks = as_finite(maze), as_finite(maze, percept=str)
    plain, renamed = (ps.simulate(learner, task, 3, 5, max_steps=100) for task in tasks)
    assert (plain.steps == renamed.steps).all()


def test_a_checkpoint_tells_percepts_apart(tmp_path):
    for percept in (lambda cell: cell == 0), (lambda cell: cell == 1):
        arguments = ps.PS(), short_corridor(percept), {"eta": [0.5]}, 3, 9
        assert (ps.sweep(*arguments, checkpoint=tmp_path).steps == ps.sweep(*arguments).steps).all()
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("learner", [ps.PS(), PSAsOwnRule()], ids=repr)
def test_the_end_of_a_trial_needs_no_percept(learner):
    policy = ps.simulate(learner, short_corridor("aba".__getitem__), 1, 9).policy()
    assert policy.probabilities(3).tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("percept", "message"),
    [
        ({0: "a"}, "percept must be a function"),
        (lambda cell: [cell], r"percept\(0\), which must be hashable"),
        (lambda cell: DRAWS.random() < 0.2, "noise a part of"),
    ],
)
def test_a_bad_percept_is_named(percept, message):
    with pytest.raises((TypeError, ValueError), match=message):
        short_corridor(percept)
