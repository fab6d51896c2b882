"""`PSAgent`, judged by a plain `ClipNetwork` with the same edges."""

import copy
import pickle
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

import pslib as ps
from pslib.learners import ps_agent
from pslib.migrate import load_pickle

learners = st.builds(
    ps.PS,
    eta=st.sampled_from([0, 1e-20, 1e-4, 0.12, 0.9, 1 - 1e-9, 1]) | st.floats(0, 1),
    gamma=st.sampled_from([0, 0, 0, 1e-3, 0.3, 1]),
    policy=st.sampled_from(["softmax", "basic"]),
    alpha=st.sampled_from([0, 1, 1000]) | st.floats(0, 10),
    reset_glow=st.booleans(),
)
PERCEPTS = [0, 1, "a", (2, 3), None]
calls = st.one_of(
    st.tuples(st.just("act"), st.lists(st.sampled_from(PERCEPTS), min_size=1, max_size=25)),
    st.tuples(st.just("learn"), st.sampled_from([0, 0.0, 1, -1, 1e-300]) | st.floats(-9, 9)),
    st.tuples(st.sampled_from(["h", "glow", "probabilities"]), st.sampled_from(PERCEPTS)),
    st.tuples(st.sampled_from(["end_trial", "pickle", "deepcopy"]), st.none()),
    st.tuples(st.just("learner"), st.floats(0, 1)),
)


def pair(learner, percepts, n_actions, seed=0):
    edges = {percept: [f"action {a}" for a in range(n_actions)] for percept in percepts}
    return ps.PSAgent(learner, n_actions, seed), ps.ClipNetwork(learner, edges, seed)


def assert_same_action(fast, plain, percept):
    assert f"action {fast.act(percept)}" == plain.act(percept)


def assert_same_memory(fast, plain, percepts, methods=("h", "probabilities", "glow")):
    for method in methods:
        ours, theirs = ([getattr(agent, method)(p) for p in percepts] for agent in (fast, plain))
        floor = 1e-300 if method == "glow" else 1e-12
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=floor)


@settings(max_examples=300)
@given(
    learners,
    st.sampled_from([1, 2, 4, 9, 40]),
    st.integers(0, 99),
    st.lists(calls, min_size=8, max_size=40),
    st.sampled_from([8, 64, ps_agent.LONGEST]),
)
def test_calls_in_any_order(learner, n_actions, seed, calls, longest):
    fast, plain = pair(learner, PERCEPTS, n_actions, seed)
    with patch.object(ps_agent, "LONGEST", longest):
        for name, value in calls:
            if name == "act":
                for percept in value:
                    assert_same_action(fast, plain, percept)
            elif name == "learn":
                for agent in fast, plain:
                    agent.learn(abs(value) if learner.policy == "basic" else value)
            elif name == "end_trial":
                fast.end_trial(), plain.end_trial()
            elif name == "pickle":
                fast = pickle.loads(pickle.dumps(fast))
            elif name == "deepcopy":
                original, fast = fast, copy.deepcopy(fast)
                original.act("a"), original.learn(1)
            elif name == "learner":
                fast.learner = plain.learner = replace(learner, eta=value, alpha=value)
            else:
                assert_same_memory(fast, plain, [value], [name])
    assert_same_memory(fast, plain, PERCEPTS)


@settings(max_examples=25)
@given(learners, st.sampled_from([3, 300]), st.sampled_from([0.002, 0.05, 1]))
def test_long_lives(learner, n_percepts, reward_rate):
    fast, plain = pair(learner, range(n_percepts), 3)
    random = np.random.default_rng(0)
    for step in range(2000):
        assert_same_action(fast, plain, int(random.integers(n_percepts)))
        reward = random.uniform(-(learner.policy == "softmax"), 1) * (random.random() < reward_rate)
        for agent in fast, plain:
            agent.learn(reward)
            if step % 900 == 899:
                agent.end_trial()
    assert_same_memory(fast, plain, range(n_percepts))


@pytest.mark.parametrize("reward", [1, 1e30, -1e300])
def test_a_large_reward_reaches_faint_glow(reward):
    fast, plain = pair(ps.PS(eta=0.5), range(1100), 2)
    for percept in range(1100):
        assert_same_action(fast, plain, percept)
    fast.learn(reward), plain.learn(reward)
    assert all((fast.h(percept) == plain.h(percept)).all() for percept in range(1100))


@pytest.mark.parametrize("reward", [False, None, "0", np.nan, np.inf, np.zeros(1), -1])
def test_bad_rewards_get_the_same_error_and_change_nothing(reward):
    fast, plain = pair(ps.PS(gamma=0.5, policy="basic"), "a", 2)
    errors = []
    for agent in fast, plain:
        agent.act("a"), agent.learn(1)
        with pytest.raises((TypeError, ValueError)) as caught:
            agent.learn(reward)
        errors.append(repr(caught.value))
    assert errors[0] == errors[1]
    assert_same_memory(fast, plain, "a")


def test_an_unseen_percept_is_untrained():
    agent = ps.PSAgent(ps.PS(), 4, seed=0)
    agent.act("seen"), agent.learn(5)
    assert agent.probabilities("new").tolist() == [0.25] * 4
    assert agent.glow("newer").tolist() == [0] * 4


def test_a_subclass_may_bring_its_own_policy():
    class Stubborn(ps.PSAgent):
        def probabilities(self, percept):
            return np.array([0.0, 0.0, 1.0])

    agent = Stubborn(ps.PS(), 3, seed=0)
    assert {agent.act("a") for _ in range(20)} == {2}


def test_an_agent_pickled_by_release_1_0_0_goes_on():
    fast = load_pickle(DATA / "agent_1_0_0.pickle")
    _, plain = pair(ps.PS(), "abcd", 2)
    for percept in "abc":  # its life so far
        plain.act(percept), plain.learn(1)
    for percept in "dabcd":
        assert_same_action(fast, plain, percept)
        fast.learn(1), plain.learn(1)
    assert_same_memory(fast, plain, "abcd")
