"""The warnings about caps, rewards and idle settings: each comes when it is due, and only then."""

import gymnasium
import pytest
from gymnasium import wrappers
from gymnasium.envs.toy_text.frozen_lake import generate_random_map
from helpers import (
    LEARNERS,
    Cue,
    make_stepped,
    with_rewards,
)

import pslib as ps


@pytest.mark.parametrize("learner", LEARNERS, ids=repr)
def test_capped_trials_are_flagged_and_reported(learner):
    with pytest.warns(ps.SimulationWarning, match="max_steps=2 .* mean steps are lower") as caught:
        run = ps.simulate(learner, ps.GridWorld(["S.G"]), 200, 3, max_steps=2)
    assert caught[0].filename == __file__
    assert (run.steps == 2).all()
    assert 0 < run.truncated.sum() < run.truncated.size  # arriving on the last step counts
    assert (run.returns == ~run.truncated).all()
    assert f"truncated: {run.truncated.sum()} of 600" in repr(run)
    assert "truncated" in run.plot().get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize(("cap", "warned"), [(500, True), (5000, False)])
def test_a_goal_that_is_seldom_reached_warns_before_the_run(cap, warned):
    """Along 40 cells, about 2% of random walks arrive within 500 steps, and most within 5,000."""
    with pytest.warns(ps.SimulationWarning) as caught:
        ps.simulate(ps.PS(), ps.GridWorld(["S" + "." * 39 + "G"]), 200, 1, max_steps=cap)
    *before, after = (str(warning.message) for warning in caught)
    assert ["almost never" in text for text in before] == ([True] if warned else [])
    assert "trials reached max_steps" in after


def test_a_hopeless_maze_warns_before_and_after():
    with pytest.warns(ps.SimulationWarning) as caught:
        ps.simulate(ps.PS(), ps.GridWorld(["S" + "." * 300 + "G"]), 2, 1, max_steps=1000)
    before, after = (str(warning.message) for warning in caught)
    assert "almost never" in before and "no agent was ever rewarded" in after


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
@pytest.mark.skipif(not hasattr(wrappers, "DiscretizeAction"), reason="needs Gymnasium 1.2.1")
@pytest.mark.parametrize(("agents", "trials"), [(1, 1), (2, 3)])
def test_costs_that_vary_are_something_to_learn_from(agents, trials):
    env = wrappers.DiscretizeAction(gymnasium.make("Pendulum-v1"), bins=5)
    assert ps.simulate(ps.QLearning(), env, agents, trials, bins=5).truncated.all()


@pytest.mark.parametrize(
    ("learner", "task", "message"),
    [
        (ps.Sarsa(tilings=10), Cue, "tilings and tiles have no effect"),
        (ps.Sarsa(tiles=3), ps.GridWorld(["SG"]), "tilings and tiles have no effect"),
        (ps.AveragingPS(tiles=3), Cue, "tiles has no effect"),
        (ps.PS(policy="basic", alpha=2), Cue, "alpha has no effect"),
        (ps.Sarsa(), ps.MountainCar((0.4, 0.07), bins=5), "bins have no effect"),
    ],
)
def test_a_setting_without_effect(learner, task, message):
    with pytest.warns(ps.SimulationWarning, match=message):
        ps.simulate(learner, task, 1, 20)


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
def test_a_setting_that_matters_at_some_points_of_a_sweep():
    ps.sweep(ps.PS(alpha=2), Cue, {"policy": ["basic", "softmax"]}, 1, 20)


@pytest.mark.parametrize("make", [gymnasium.make, make_stepped])
@pytest.mark.parametrize("rewards", [(1, 0, 0), (1, -1, 0), (1, -1, -0.01)])
def test_a_lake_that_no_agent_crosses(make, rewards):
    env = with_rewards(make("FrozenLake-v1", desc=generate_random_map(20, seed=0)), *rewards)
    with pytest.warns(ps.SimulationWarning, match="ever rewarded.*ended by themselves") as caught:
        ps.simulate(ps.PS(), env, 3, 20)
    assert "longer" not in str(caught[0].message)


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
@pytest.mark.parametrize("make", [gymnasium.make, make_stepped])
def test_success_with_negative_returns_gets_no_warning(make):
    lake = with_rewards(make("FrozenLake-v1", desc=["SFG"]), 1, 0, -5)
    for env in lake, make("CliffWalking-v1"):
        assert ps.simulate(ps.QLearning(), env, 2, 5).returns.max() < 0
