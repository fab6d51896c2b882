"""A result keeps a copy of the data in a user's rule, so that a later change cannot falsify it."""

import random
import threading
from dataclasses import dataclass
from types import MappingProxyType, SimpleNamespace

import numpy as np
import pytest

import pslib as ps

CORRIDOR = ps.GridWorld(["S.G"])


@dataclass
class Plain:
    bias: object


@dataclass(frozen=True)
class Biased:
    """Always takes the action that stands first in the array within `held`."""

    held: object
    note: int = 0

    def agent(self, n_actions, seed):
        def act(percept):
            return int(array_in(self.held)[0])

        return SimpleNamespace(
            act=act,
            probabilities=lambda percept: np.eye(n_actions)[act(percept)],
            learn=lambda reward: None,
            end_trial=lambda: None,
        )


HOLDERS = [
    lambda a: a,
    lambda a: [a],
    lambda a: {0: (a,)},
    Plain,
    lambda a: SimpleNamespace(bias=a),
]


def array_in(held):
    if isinstance(held, np.ndarray):
        return held
    return array_in(held.bias if hasattr(held, "bias") else held[0])


@pytest.mark.parametrize("hold", HOLDERS)
@pytest.mark.parametrize("swept", ["note", "held"])
def test_a_result_keeps_the_values_that_were_run(hold, swept, tmp_path):
    held = hold(array := np.ones(2))
    value = {"note": 0, "held": held}[swept]
    sweep = ps.sweep(Biased(held), CORRIDOR, {swept: [value, value]}, 2, 2)
    assert sweep.at(**{swept: value}) is sweep.runs[0]
    sweep.save(tmp_path / "before")
    array[:] = 0
    sweep.save(tmp_path / "after")
    before, after = (ps.load(tmp_path / name) for name in ("before", "after"))
    assert (repr(after), repr(after.over)) == (repr(before), repr(before.over))
    assert array_in(sweep.runs[0].learner.held).tolist() == [1, 1]
    assert sweep.runs[0].learner.held is sweep.runs[1].learner.held  # one copy for all points
    # To give a policy, the agent must repeat its trials, which it can do only with the old values.
    assert sweep.runs[1].policy(1).act((0, 0), greedy=True) == 1


class Mode:
    """It must not be copied."""

    def __init__(self):
        self.name = "fast"

    def __reduce_ex__(self, protocol):
        pytest.fail("copied")


FAST = Mode()


@dataclass(frozen=True)
class Uncopyable:
    mode: object
    lock: object
    draw: object

    def agent(self, n_actions, seed):
        assert self.mode is FAST
        return ps.PSAgent(ps.PS(), n_actions, int(self.draw() * 2**32))


@pytest.mark.parametrize("draw", [np.random.random, random.random, random.triangular])
def test_objects_that_are_no_data_stay_themselves(draw):
    rule = Uncopyable(FAST, {"lock": threading.Lock()}, draw)
    run = ps.simulate(rule, CORRIDOR, 2, 9)
    assert run.learner == rule and run.learner.lock is not rule.lock
    assert run.policy(1).table[0].argmax() == 1


def test_what_cannot_be_copied_is_kept():
    rule = Uncopyable(FAST, MappingProxyType({"a": 1}), random.random)
    assert ps.simulate(rule, CORRIDOR, 1, 1).learner.lock is rule.lock
    assert ps.sweep(rule, CORRIDOR, {"lock": [rule.lock]}, 1, 1).over["lock"][0] is rule.lock


def test_a_result_keeps_a_log_as_the_run_left_it():
    @dataclass(frozen=True)
    class Logging:
        log: list

        def agent(self, n_actions, seed):
            self.log.append(seed)
            return ps.PSAgent(ps.PS(), n_actions, seed)

    run = ps.simulate(rule := Logging([]), CORRIDOR, 2, 2)
    written = list(rule.log)
    assert written
    run.policy(1)  # This makes an agent again, which must write to neither log.
    assert run.learner.log == rule.log == written
    rule.log.clear()
    assert run.learner.log == written
