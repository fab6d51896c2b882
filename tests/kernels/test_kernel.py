"""The compiled PS kernel, against the plain agent and an independent simulator's values."""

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
    plain_steps,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import pslib as ps
from pslib.kernels.sampling import exp_of_negative
from pslib.learners.ps_agent import twin
from pslib.model.trials import play_trial

pytestmark = allow_caps
allow_idle_alpha = allow_warning("alpha has no effect")

learners = st.builds(
    ps.PS,
    eta=st.sampled_from([0, 1e-5, 0.01, 0.12, 1]) | st.floats(0, 1),
    gamma=st.sampled_from([0, 0, 0, 0, 1e-3, 0.1, 1]),
    policy=st.sampled_from(["softmax", "basic"]),
    alpha=st.sampled_from([0, 1, 30, 200, 1000]) | st.floats(0, 10),
    reset_glow=st.booleans(),
)


def assert_same_steps(learner, task, trials, seed, cap, agent=2):
    run = ps.simulate(learner, task, agent + 2, trials, seed, cap)
    ours = run.steps[agent].tolist(), run.truncated[agent].tolist()
    assert ours == plain_steps(learner, task, agent, trials, seed, cap)


@allow_idle_alpha
@allow_no_reward
@allow_hopeless_maze
@settings(max_examples=150)
@given(learners, mazes(), st.integers(0, 2**70), st.sampled_from([3, 40, 200]))
def test_step_for_step_in_mazes(learner, maze, seed, cap):
    assert_same_steps(learner, maze, 12, seed, cap)


@allow_idle_alpha
@allow_no_reward
@given(learners, cars, st.integers(0, 1000))
def test_step_for_step_on_the_car(learner, car, seed):
    assert_same_steps(learner, car, 6, seed, 700)


@pytest.mark.parametrize(
    ("learner", "task", "trials"),
    [
        (ps.PS(), ps.GridWorld(), 250),  # past the first normalisation
        (ps.PS(eta=0.01), ps.MountainCar(), 30),
        (ps.PS(eta=0.05), ps.MountainCar("random", bins=30), 30),  # edges leave the list
        (ps.PS(eta=0.01, gamma=1e-4), ps.MountainCar(), 20),
        (ps.PS(alpha=200), ps.GridWorld(), 40),
        (ps.PS(alpha=1000), ps.GridWorld(), 40),
    ],
)
def test_step_for_step_at_the_papers_size(learner, task, trials):
    assert_same_steps(learner, task, trials, seed=1, cap=10_000)


@pytest.mark.parametrize("gamma", [0, 1e-6])
def test_glow_older_than_its_table(gamma):
    learner, car = ps.PS(eta=1e-5, gamma=gamma, alpha=0.01), ps.MountainCar(dynamics="textbook")
    agent, random = twin(learner, car, seed=0)
    total = trials = 0
    while total < 100_000:  # well past the 65,536 ages that are tabulated
        total, trials = total + len(play_trial(agent, car, random).actions), trials + 1
    expected = [agent.probabilities(percept) for percept in range(car.n_percepts)]
    assert ps.simulate(learner, car, 1, trials).policy().table == pytest.approx(
        np.array(expected), abs=1e-10
    )


@pytest.mark.parametrize("alpha", [1, 150, 1000])
def test_softmax_is_still_right_after_many_trials(alpha):
    learner, maze = ps.PS(alpha=alpha), ps.GridWorld(["S.G"])
    run = ps.simulate(learner, maze, agents=4, trials=100_000)
    assert (run.steps[:, -1000:] == 2).all()
    assert run.policy().table[:, 1] == pytest.approx([1, 1])


@given(st.floats(-40, 0))
def test_our_exponential(x):
    assert exp_of_negative(x) == pytest.approx(np.exp(x), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("learner", "task", "trials", "value", "error"),
    [
        (ps.PS(eta=0.07, policy="basic"), ps.GridWorld(), 100, 43.89, 0.09),
        (ps.PS(eta=0.12), ps.GridWorld(), 100, 15.39, 0.01),
        (ps.PS(eta=0, policy="basic"), ps.GridWorld(), 100, 847, 5),
        (ps.PS(eta=0.02), ps.MountainCar("random"), 20, 127.8, 0.7),
        (ps.PS(eta=0.01, policy="basic"), ps.MountainCar(), 100, 591.4, 1.6),
        (ps.PS(), ps.MountainCar(dynamics="textbook"), 1, 43_000, 1300),
    ],
)
def test_last_trials_match_a_second_simulator(learner, task, trials, value, error):
    assert_mean(ps.simulate(learner, task, 1000, trials).steps[:, -1], value, error)
