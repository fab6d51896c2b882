"""The other learners, against plain versions that are fed the same random numbers."""

from collections import defaultdict

import numpy as np
import pytest
from helpers import (
    allow_caps,
    allow_hopeless_maze,
    allow_no_reward,
    allow_warning,
    assert_mean,
    cars,
    mazes,
)
from hypothesis import given
from hypothesis import strategies as st

import pslib as ps
from pslib.model import rules
from pslib.model.streams import Stream

pytestmark = allow_caps
TRIALS, CAP = 5, 300
tasks = mazes() | cars
sizes, epsilons = st.sampled_from([0.1, 0.5, 1]), st.sampled_from([0, 0.1, 1])
discounts, initials = st.sampled_from([0.9, 1]), st.sampled_from([0, -20])


def epsilon_greedy(values, epsilon, u):
    if u < epsilon:
        return int(u / epsilon * len(values))
    best = [action for action, value in enumerate(values) if value == max(values)]
    return best[int((u - epsilon) / (1 - epsilon) * len(best))]


def tabular(task, random, choose, learn):
    for _ in range(TRIALS):
        state, arrived, steps = task.reset(random), False, 0
        while not arrived and steps < CAP:
            before = task.percept(state)
            action = choose(before, random.random())
            state, arrived = task.step(state, action)
            learn(before, action, task.percept(state), arrived)
            steps += 1
        yield steps


def q_learning(p, task, random):
    q = defaultdict(lambda: [p.initial] * task.n_actions)

    def learn(x, action, y, arrived):
        q[x][action] += p.alpha * (-1 + (0 if arrived else p.gamma * max(q[y])) - q[x][action])

    return tabular(task, random, lambda x, u: epsilon_greedy(q[x], p.epsilon, u), learn)


def policy_iteration(p, task, random):
    w, e = defaultdict(lambda: np.zeros(task.n_actions)), defaultdict(float)

    def learn(x, action, y, arrived):
        delta = (1 if arrived else p.gamma * e[y]) - e[x]
        e[x] += p.beta * delta
        w[x][action] += p.alpha * delta

    def choose(x, u):
        return rules.choose(rules.softmax_probabilities(w[x], 1), u)

    return tabular(task, random, choose, learn)


def sarsa(p, task, random):
    tiled = isinstance(task, ps.MountainCar)
    count = p.tilings if tiled else 1
    shifts = [(random.random(), random.random()) for _ in range(count)] if count > 1 else [(0, 0)]
    weights = defaultdict(lambda: p.initial / count)

    def tiles(state):
        if not tiled:
            return [state]
        x, v = (
            min(f * p.tiles + 1e-12, p.tiles - 1e-9)
            for f in ((state[0] + 1.2) / 1.7, (state[1] + 0.07) / 0.14)
        )
        return [(k, int(x + dx), int(v + dv)) for k, (dx, dv) in enumerate(shifts)]

    def value(state, action):
        total = 0.0
        for tile in tiles(state):
            total += weights[tile, action]
        return total

    def choose(state):
        values = [value(state, action) for action in range(task.n_actions)]
        return epsilon_greedy(values, p.epsilon, random.random())

    for _ in range(TRIALS):
        state, traces, steps = task.reset(random), {}, 0
        action = choose(state)
        while True:
            traces = {k: t for k, t in traces.items() if k[0] not in tiles(state) and t >= 1e-6}
            traces |= {(tile, action): 1.0 for tile in tiles(state)}
            after, arrived = task.step(state, action)
            steps += 1
            if steps == CAP and not arrived:
                break
            following = None if arrived else choose(after)
            delta = (
                -1 + (0 if arrived else p.gamma * value(after, following)) - value(state, action)
            )
            for key in traces:
                weights[key] += p.alpha / count * delta * traces[key]
                traces[key] *= p.gamma * p.lam
            if arrived:
                break
            state, action = after, following
        yield steps


def assert_same(plain, learner, task):
    steps = ps.simulate(learner, task, 3, TRIALS, seed=5, max_steps=CAP).steps
    assert steps[1].tolist() == list(plain(learner, task, Stream(5, agent=1)))


@allow_no_reward
@allow_hopeless_maze
@given(st.builds(ps.QLearning, sizes, epsilons, discounts, initials), tasks)
def test_q_learning(learner, task):
    assert_same(q_learning, learner, task)


@allow_no_reward
@allow_hopeless_maze
@given(st.builds(ps.PolicyIteration, st.sampled_from([1, 1000]), sizes, discounts), tasks)
def test_policy_iteration(learner, task):
    assert_same(policy_iteration, learner, task)


@allow_no_reward
@allow_hopeless_maze
@allow_warning("the car's bins have no effect")
@allow_warning("tilings and tiles have no effect")
@given(
    st.builds(
        ps.Sarsa,
        sizes,
        st.sampled_from([0, 0.5, 0.9, 1]),
        epsilons,
        st.sampled_from([1, 5]),
        st.sampled_from([3, 8]),
        initials,
        discounts,
    ),
    tasks,
)
def test_sarsa(learner, task):
    assert_same(sarsa, learner, task)


@pytest.mark.parametrize("learner", [ps.Sarsa(), ps.QLearning()])
def test_ties_break_at_random(learner):
    """One step from the goal with four untried moves, a quarter of the agents arrive at once."""
    first = ps.simulate(learner, ps.GridWorld(["...", "GS.", "..."]), 4000, 1).steps[:, 0]
    assert_mean(first == 1, 0.25)


@pytest.mark.parametrize(("dynamics", "value"), [("paper", 213), ("textbook", 341)])
def test_sarsa_matches_a_second_simulator(dynamics, value):
    run = ps.simulate(ps.Sarsa(), ps.MountainCar("random", dynamics=dynamics), 200, 20)
    means = run.steps.mean(axis=1)
    assert_mean(means, value, error=means.std() / 10)  # which ran 100 agents
