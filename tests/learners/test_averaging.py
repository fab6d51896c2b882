"""The averaged rule: worked on paper, compiled against plain, and against a separate simulator."""

from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
from helpers import (
    TAXI,
    allow_caps,
    allow_hopeless_maze,
    allow_no_reward,
    allow_warning,
    assert_mean,
    cars,
    make_stepped,
    mazes,
    plain_returns,
    with_rewards,
)
from hypothesis import given
from hypothesis import strategies as st

import pslib as ps
from pslib.learners.averaging import AveragingAgent
from pslib.model.streams import Stream
from pslib.model.trials import play_trial

etas, alphas = st.sampled_from([0, 0.01, 0.3, 1]), st.sampled_from([0, 0.003, 1, 30])
initials = st.sampled_from([1, 0, -2, 2.5])


def test_two_trials_worked_on_paper():
    draws = iter([0.1, 0.9, 0.1, 0.0])
    agent = ps.AveragingPS(eta=0.5, alpha=0.1).agent(2, SimpleNamespace(random=draws.__next__))
    for percept, action, reward in ("a", 0, 0), ("b", 1, 4), ("a", 0, 2):
        assert agent.act(percept) == action
        agent.learn(reward)
    agent.end_trial()
    # h(a, 0) = 1 + 4/2 + 2 and h(b, 1) = 1 + 4 + 2/2. Each counts as one try, and m is now 2.
    assert agent.probabilities("a")[0] == pytest.approx(1 / (1 + np.exp(0.2 * (1 - 5 / 2))))
    assert agent.probabilities("b")[1] == pytest.approx(1 / (1 + np.exp(0.2 * (1 - 6 / 2))))
    assert agent.act("a") == 0
    agent.learn(-8)  # the glow of b was wiped
    agent.end_trial()
    assert agent.probabilities("a")[0] == pytest.approx(1 / (1 + np.exp(0.3 * (1 + 3 / 3))))
    assert agent.probabilities("b")[1] == pytest.approx(1 / (1 + np.exp(0.3 * (1 - 6 / 2))))


def assert_same(learner, task, agent, random, view):
    run = ps.simulate(learner, task, 3, 8, seed=5, max_steps=300)
    trials = [play_trial(agent, view, random, 300) for _ in range(8)]
    assert run.steps[1].tolist() == [len(trial.actions) for trial in trials]
    policy = run.policy(1)
    for state in trials[-1].states[:-1:9]:
        expected = agent.probabilities(view.percept(state))
        assert policy.probabilities(state) == pytest.approx(expected, abs=1e-9)


@allow_caps
@allow_no_reward
@allow_hopeless_maze
@given(st.builds(ps.AveragingPS, etas, alphas, initial=initials), mazes() | cars)
def test_step_for_step(learner, task):
    random = Stream(5, 1)
    assert_same(learner, task, learner.agent(task.n_actions, random), random, task)


@allow_caps
@allow_no_reward
@allow_warning("the car's bins have no effect")
@given(st.builds(ps.AveragingPS, etas, alphas, st.sampled_from([2, 5]), st.just(6), initials), cars)
def test_step_for_step_with_tilings(learner, car):
    random = Stream(5, 1)
    shifts = [(random.random(), random.random()) for _ in range(learner.tilings)]

    def tiles(state):
        x, v = (min(6 * f, 6 - 1e-9) for f in ((state[0] + 1.2) / 1.7, (state[1] + 0.07) / 0.14))
        return [(k, int(x + dx), int(v + dv)) for k, (dx, dv) in enumerate(shifts)]

    whole_state = SimpleNamespace(reset=car.reset, step=car.step, percept=lambda state: state)
    assert_same(learner, car, AveragingAgent(learner, 3, random, tiles), random, whole_state)


@allow_caps
@pytest.mark.parametrize("eta", [0, 0.3])
def test_step_for_step_with_a_reward_at_every_step(eta):
    learner, env, random = ps.AveragingPS(eta, 0.01), gymnasium.make("CliffWalking-v1"), Stream(0)
    returns = plain_returns(learner.agent(4, random), env, random, 12, 300)
    assert ps.simulate(learner, env, 1, 12, max_steps=300).returns[0].tolist() == returns


@allow_caps
@pytest.mark.parametrize(
    ("eta", "alpha", "task", "trials", "last", "value", "error"),
    [
        (0, 0.003, "FrozenLake-v1", 30_000, 1000, 0.722, 0.004),
        (0.3, 0.01, "CliffWalking-v1", 1000, 100, -17.0, 0.1),
        (0.1, 0.0003, TAXI, 5000, 500, 6.83, 0.07),
    ],
)
def test_returns_match_a_second_simulator(eta, alpha, task, trials, last, value, error):
    run = ps.simulate(ps.AveragingPS(eta, alpha), task, 32, trials, max_steps=1000)
    assert_mean(run.returns[:, -last:].mean(axis=1), value, error)


def test_steps_match_a_second_simulator():
    assert_mean(ps.simulate(ps.AveragingPS(0.12), ps.GridWorld()).steps[:, -1], 14.87, 0.04)


@allow_caps
def test_the_car_matches_a_second_simulator():
    def steps(task, trials=100, **settings):
        learner = ps.AveragingPS(**{"eta": 0.01, "alpha": 3} | settings)
        return ps.simulate(learner, task, 400, trials, max_steps=10_000).steps

    assert_mean(steps(ps.MountainCar(dynamics="textbook"))[:, -1], 232, 5)
    assert_mean(steps(ps.MountainCar("random"), 20).mean(axis=1), 307, 6)
    # Its medians come with no error, and its tilings have fixed shifts.
    assert np.median(steps(ps.MountainCar())[:, -1]) == pytest.approx(178, rel=0.05)
    tiled = steps(ps.MountainCar(), alpha=10, tilings=5)
    assert np.median(tiled[:, -1]) == pytest.approx(145, rel=0.1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("make", "trials"), [(gymnasium.make, 300_000), (make_stepped, 300)])
@pytest.mark.parametrize(("alpha", "reward"), [(1, 1e250), (1e308, 10)])
def test_nothing_overflows(make, trials, alpha, reward):
    env = with_rewards(make("FrozenLake-v1", desc=["HSG"], is_slippery=False), reward, -1, -1)
    run = ps.simulate(ps.AveragingPS(1, alpha), env, 2, trials)
    assert (run.returns[:, -100:] == reward).all()
    assert run.policy().probabilities(1).tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize("task", [ps.GridWorld(), "FrozenLake-v1", "Blackjack-v1"])
def test_tilings_need_the_car(task):
    with pytest.raises(ValueError, match="only a MountainCar has tilings"):
        ps.simulate(ps.AveragingPS(tilings=2), task)
