"""The plain model, against cases worked on paper."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pslib as ps
from pslib.model import rules


class Scripted:
    def __init__(self, *numbers):
        self.numbers = list(numbers)

    def random(self):
        return self.numbers.pop(0)


def test_equations():
    h = np.array([1.0, 3.0])
    assert rules.basic_probabilities(h).tolist() == [0.25, 0.75]
    assert rules.softmax_probabilities(h, math.log(3)) == pytest.approx([0.1, 0.9])
    assert rules.update_h(h, np.array([0.5, 0.0]), reward=4, gamma=0.25).tolist() == [3.0, 2.5]
    assert rules.decay_glow(h, 0.25).tolist() == [0.75, 2.25]


@pytest.mark.parametrize(("u", "action"), [(0, 0), (0.249, 0), (0.25, 2), (1 - 2**-53, 2)])
def test_choice_skips_impossible_actions(u, action):
    assert rules.choose(np.array([0.25, 0, 0.75]), u) == action


def test_glow_and_damping_by_hand():
    agent = ps.PSAgent(ps.PS(eta=0.5, gamma=0.5, policy="basic"), 2, Scripted(0.1, 0.9, 0.1))
    for percept, reward in ("a", 0), ("b", 2), ("c", 4):
        agent.act(percept)
        agent.learn(reward)
    # a: 1 → 1 + 2/2 = 2 → 1.5 + 4/4.  b: 1 + 2 = 3 → 2 + 4/2.  c: 1 + 4.
    assert [agent.h(p).tolist() for p in "abc"] == [[2.5, 1], [1, 4], [5, 1]]


def test_glow_is_set_to_one_not_added():
    agent = ps.PSAgent(ps.PS(eta=0.1), 1, seed=0)
    agent.act("a"), agent.act("a")
    assert agent.glow("a").tolist() == [1]


@pytest.mark.parametrize(("reset", "glow"), [(False, 1), (True, 0)])
def test_glow_between_trials(reset, glow):
    agent = ps.PSAgent(ps.PS(reset_glow=reset), 1, seed=0)
    agent.act("a")
    agent.end_trial()
    assert agent.glow("a").tolist() == [glow]


def test_a_walk_of_several_hops_lights_all_its_edges_fully():
    edges = {"p": ["m", "x"], "m": ["p", "y"]}
    network = ps.ClipNetwork(ps.PS(eta=1), edges, Scripted(0.1, 0.1, 0.1, 0.9))
    assert network.act("p") == "y"  # p → m → p → m → y
    network.learn(1)
    assert (network.h("p").tolist(), network.h("m").tolist()) == ([2, 1], [2, 2])


def test_a_network_that_could_walk_for_ever_is_refused():
    with pytest.raises(ValueError, match="not from 'a', 'b'"):
        ps.ClipNetwork(ps.PS(), {"p": ["a", "out"], "a": ["b"], "b": ["a"]})


def test_unknown_and_unhashable_percepts():
    with pytest.raises(ValueError, match="percept must be a clip that edges leave"):
        ps.ClipNetwork(ps.PS(), {"p": ["a"]}).act("q")
    with pytest.raises(TypeError, match="hashable"):
        ps.PSAgent(ps.PS(), 2).act([1, 2])


def test_percepts_that_look_like_actions():
    agent = ps.PSAgent(ps.PS(), 2, Scripted(0.9, 0.1))
    assert [agent.act(0), agent.act(1)] == [1, 0]


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=6), st.floats(0, 1e4))
def test_softmax_is_a_distribution_that_favours_the_largest(h, alpha):
    p = rules.softmax_probabilities(np.array(h), alpha)
    assert p.sum() == pytest.approx(1)
    assert p[np.argmax(h)] == p.max()


def test_negative_rewards_need_softmax():
    soft, basic = (ps.PSAgent(ps.PS(policy=p), 2, Scripted(0.1)) for p in ("softmax", "basic"))
    soft.act("a"), basic.act("a")
    soft.learn(-math.log(3))
    assert soft.probabilities("a") == pytest.approx([0.25, 0.75])
    with pytest.raises(ValueError, match="negative probability"):
        basic.learn(-1)
    assert basic.h("a").tolist() == [1, 1]


@pytest.mark.parametrize(
    ("cls", "name", "value", "allowed"),
    [
        *[(ps.PS, n, v, r"\[0, 1\]") for n in ("eta", "gamma") for v in (-0.1, 1.1, math.nan, "1")],
        (ps.PS, "alpha", -1, "at least 0"),
        (ps.PS, "alpha", math.inf, "finite"),
        (ps.PS, "policy", "greedy", "'basic' or 'softmax'"),
        (ps.PS, "reset_glow", "no", "True or False"),
        (ps.Sarsa, "lam", 2, r"\[0, 1\]"),
        (ps.Sarsa, "tilings", 0, "from 1 to 64"),
        (ps.QLearning, "initial", math.nan, "finite"),
        (ps.PolicyIteration, "beta", -1, r"\[0, 1\]"),
        (ps.MountainCar, "bins", 0, "from 1"),
        (ps.MountainCar, "bins", 2.5, "whole"),
        (ps.MountainCar, "start", "left", "pair"),
        (ps.MountainCar, "start", (0.5, 0), "before the goal"),
        (ps.MountainCar, "start", (0, 1), "0.07"),
        (ps.MountainCar, "dynamics", "euler", "'paper' or 'textbook'"),
    ],
)
def test_bad_parameters_name_themselves(cls, name, value, allowed):
    with pytest.raises((ValueError, TypeError), match=f"{name}.* must .*{allowed}"):
        cls(**{name: value})
