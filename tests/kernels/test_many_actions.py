"""Tables with more than eight actions, which release 1.4.0 stepped in Python.

With that release on the path, `python test_many_actions.py` wrote the file `RECORDED`.
"""

import json
from dataclasses import dataclass

import gymnasium
import numpy as np
import pytest
from gymnasium.envs.toy_text import FrozenLakeEnv
from helpers import DATA, LEARNERS, allow_caps, assert_mean
from numba.experimental import jitclass

import pslib as ps

pytestmark = allow_caps
RECORDED = DATA / "many_actions_1_4_0.json"


@jitclass
class Stubborn:
    """Keeps its action while that pays, and otherwise jumps by an amount that the percept sets."""

    n_actions: int
    action: int
    paid: bool

    def __init__(self, n_actions, seed):
        np.random.seed(seed)
        self.n_actions, self.action, self.paid = n_actions, 0, False

    def act(self, percept):
        if not self.paid:
            self.action = (percept + np.random.randint(self.n_actions)) % self.n_actions
        return self.action

    def learn(self, reward):
        self.paid = reward > 3

    def end_trial(self):
        pass


@dataclass(frozen=True)
class CompiledRule:
    def agent(self, n_actions, seed):
        return Stubborn(n_actions, seed)


EVERY_LEARNER = [*LEARNERS, ps.PS(policy="basic"), ps.Sarsa(epsilon=0.1), CompiledRule()]


def shop(n_actions):
    """Order some goods, and sell up to four. The shop may close for good, with any stock."""

    def outcomes(stock, order):
        for demand in range(5):
            left = max(0, (stock + order) % 12 - demand)
            profit = (stock + order) % 12 - left + 0.5 * (order % 3 == 0)
            yield 0.18, left, profit, False
            yield 0.02, ("closed", left), profit, True

    return ps.FiniteTask(outcomes, starts={0: 0.5, 3: 0.5}, n_actions=n_actions)


def run_in_the_shop(learner, n_actions):
    return ps.simulate(learner, shop(n_actions), agents=2, trials=15, seed=7, max_steps=25)


def as_text(run):
    """Rewards are multiples of a half, so their sums are exact."""
    return str([run.steps.ravel().tolist(), run.returns.ravel().tolist()])


@pytest.mark.parametrize("n_actions", [9, 256])
@pytest.mark.parametrize("learner", EVERY_LEARNER, ids=repr)
def test_a_seed_gives_the_steps_of_release_1_4_0(learner, n_actions):
    run = run_in_the_shop(learner, n_actions)
    assert "(compiled)" in repr(run)
    assert as_text(run) == json.loads(RECORDED.read_text())[f"{learner}, {n_actions}"]


def test_the_most_actions_that_a_task_may_have():
    bandit = ps.FiniteTask(lambda _, arm: [(1, "end", arm, True)], start=0, n_actions=10_000)
    run = ps.simulate(ps.PS(), bandit, agents=200, trials=1)
    assert "(compiled)" in repr(run)
    assert_mean(run.returns[:, 0], 9999 / 2)


class WideLake(FrozenLakeEnv):
    """Only the last of its twelve actions leads to the goal."""

    def __init__(self):
        super().__init__(desc=["SG"], is_slippery=False)
        self.action_space = gymnasium.spaces.Discrete(12)
        self.P = {s: {a: self.P[s][2 * (a == 11)] for a in range(12)} for s in self.P}


def test_gymnasiums_tables_run_in_the_kernel_too():
    run = ps.simulate(ps.PS(eta=1), WideLake(), agents=500, trials=20)
    assert "(compiled)" in repr(run)
    assert_mean(run.steps[:, 0], 12)
    assert run.policy().act(0, greedy=True) == 11


def test_a_table_too_large_for_memory_is_refused_before_it_is_made(monkeypatch):
    monkeypatch.setattr("pslib.capacity._room", lambda: [1000])
    with pytest.raises(MemoryError, match=r"the environment's table .* gymnasium\.Wrapper"):
        ps.simulate(ps.PS(), WideLake(), 1, 1)


if __name__ == "__main__":
    runs = {f"{one}, {n}": run_in_the_shop(one, n) for one in EVERY_LEARNER for n in (9, 256)}
    RECORDED.write_text(json.dumps({name: as_text(run) for name, run in runs.items()}, indent=1))
