"""Gymnasium, both ways."""

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces, wrappers
from gymnasium.envs.toy_text import FrozenLakeEnv
from gymnasium.utils.env_checker import check_env
from helpers import (
    TAXI,
    Echo,
    allow_caps,
    allow_no_reward,
    assert_mean,
    make_stepped,
    plain_returns,
    run_python,
)

import pslib as ps
from pslib.model.streams import Stream
from pslib.tasks.spaces import parts_of

TWO, BOX = spaces.Discrete(2), spaces.Box(-1, 1, (2,))


@pytest.mark.parametrize(
    ("env", "bins"),
    [
        (Echo(spaces.Discrete(3, start=-1), spaces.Discrete(3, start=9), lambda o: o + 10), None),
        (
            Echo(
                spaces.MultiDiscrete([2, 2], start=[5, 7]),
                spaces.MultiDiscrete([2, 2], start=[5, 7]),
                lambda o: o,
            ),
            None,
        ),
        (Echo(spaces.Tuple([TWO, BOX]), TWO, lambda o: o[0] ^ (o[1][1] > 0)), [1, 2]),
        (
            Echo(
                spaces.Dict(a=TWO, b=spaces.MultiBinary(1)),
                spaces.Tuple([TWO, TWO]),
                lambda o: (o["a"], o["b"][0]),
            ),
            None,
        ),
        (Echo(BOX, TWO, lambda o: int(o[0] > 0)), 2),
    ],
)
def test_each_kind_of_space_is_learned(env, bins):
    run = ps.simulate(ps.PS(eta=1, alpha=30), env, agents=2, trials=200, bins=bins)
    assert run.returns[:, -50:].all()


def test_observations_on_and_past_a_bound_go_to_the_edge_bin():
    percept = parts_of(spaces.Box(-np.inf, np.inf, (1,)), bins=4, bounds=(0, 1))[0].binned
    values = -np.inf, -5, 0, 0.25, 0.99, 1, 7, np.inf
    assert [percept([value])[0] for value in values] == [0, 0, 0, 1, 3, 3, 3, 3]
    with pytest.raises(ValueError, match="NaN"):
        percept([np.nan])


@pytest.mark.parametrize(
    ("task", "options", "message"),
    [
        ("CartPole-v1", {"bins": 4}, "axis 1 .*unbounded.*bounds="),
        ("MountainCar-v0", {}, "pass bins"),
        ("MountainCar-v0", {"bins": [2, 2, 2]}, "each of the 2 axes"),
        ("MountainCar-v0", {"bins": 2, "bounds": (1, 0)}, "low ≤ high"),
        ("Pendulum-v1", {"bins": 4}, "continuous.*DiscretizeAction"),
        ("FrozenLake-v1", {"bins": 4}, "for Box"),
        ("Nowhere-v0", {}, "no usable Gymnasium id.*package:Nowhere-v0"),
        (lambda: 5, {}, r"gymnasium\.Env"),
    ],
)
def test_refusals(task, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ps.simulate(ps.PS(), task, 1, 1, **options)


@pytest.mark.parametrize("task", ["CliffWalking-v1", lambda: make_stepped("CliffWalking-v1")])
def test_negative_rewards_and_the_basic_policy(task):
    with pytest.raises(ValueError, match="negative probability"):
        ps.simulate(ps.PS(policy="basic"), task, 1, 1)


@pytest.mark.parametrize("name", ["FrozenLake-v1", "Blackjack-v1"])
def test_an_id_an_instance_and_a_factory_agree_under_one_seed(name):
    tasks = name, gymnasium.make(name), lambda: gymnasium.make(name)
    first, *others = (ps.simulate(ps.PS(), task, 10, 40, seed=1) for task in tasks)
    assert all((run.steps == first.steps).all() for run in others)
    assert (ps.simulate(ps.PS(), name, 3, 40, seed=1).returns == first.returns[:3]).all()
    assert (ps.simulate(ps.PS(), name, 10, 40, seed=2).steps != first.steps).any()


@pytest.mark.parametrize("make", [gymnasium.make, make_stepped])
def test_truncation_is_not_termination(make):
    env = make("FrozenLake-v1", desc=["HSG"], is_slippery=False, max_episode_steps=1)
    run = ps.simulate(ps.PS(alpha=0), env, 20, 100)
    assert (run.steps == 1).all()
    assert_mean(run.truncated.ravel(), 0.5)  # up and down stay put; the hole terminates
    assert_mean(run.returns.ravel(), 0.25)


def test_it_says_when_no_agent_was_rewarded():
    with pytest.warns(ps.SimulationWarning, match="no agent was ever rewarded.*after 200 steps"):
        ps.simulate(ps.PS(), "MountainCar-v0", 2, 2, bins=20)


@allow_caps
@pytest.mark.parametrize(
    ("name", "options", "trials"),
    [
        ("FrozenLake-v1", {"desc": ["SFF", "FHF", "FFG"]}, 80),
        ("CliffWalking-v1", {}, 10),
        (TAXI, {"is_rainy": True}, 10),
    ],
)
def test_compiled_tables_learn_as_stepped_ones_do(name, options, trials):
    learner = ps.PS(eta=0.5, alpha=2, reset_glow=True)
    fast = ps.simulate(learner, gymnasium.make(name, **options), 2000, trials, max_steps=150)
    slow = ps.simulate(learner, make_stepped(name, **options), 40, trials, max_steps=150)
    assert (fast.task.compiled, slow.task.compiled) == (True, False)
    assert fast.returns[:, -1].mean() > fast.returns[:, 0].mean()
    for part in np.array_split(np.arange(trials), 2):
        for what in "returns", "steps":
            ours, theirs = (getattr(run, what)[:, part].mean(axis=1) for run in (fast, slow))
            assert_mean(ours, theirs.mean(), error=ours.std() / np.sqrt(slow.agents) + 1e-9)


@allow_caps
@pytest.mark.parametrize("gamma", [0, 0.01])
def test_a_compiled_table_step_for_step(gamma):
    """On the cliff every step has a reward."""
    learner, env = ps.PS(eta=0.3, gamma=gamma), gymnasium.make("CliffWalking-v1")
    random = Stream(0)
    returns = plain_returns(ps.PSAgent(learner, 4, random), env, random, 8, 400)
    assert ps.simulate(learner, env, 1, 8, max_steps=400).returns[0].tolist() == returns


@pytest.mark.parametrize("make", [gymnasium.make, make_stepped])
def test_q_learning_finds_the_edge_of_the_cliff(make):
    run = ps.simulate(ps.QLearning(), make("CliffWalking-v1"), 4, 300)
    assert run.returns[:, -1].tolist() == [-13] * 4


class Generous(FrozenLakeEnv):
    def step(self, action):
        state, _, *rest = super().step(action)
        return state, 7.0, *rest


@pytest.mark.parametrize(
    "env", [wrappers.TransformReward(gymnasium.make("FrozenLake-v1"), lambda _: 7.0), Generous()]
)
def test_changed_rewards_are_not_bypassed(env):
    run = ps.simulate(ps.PS(alpha=0), env, 2, 5)
    assert (run.returns == 7 * run.steps).all()


@allow_caps
@allow_no_reward
def test_changed_observations_and_fickle_passengers_are_not_bypassed():
    blind = wrappers.TransformObservation(gymnasium.make("FrozenLake-v1"), lambda _: 0, None)
    for env in blind, gymnasium.make(TAXI, fickle_passenger=True):
        assert not ps.simulate(ps.PS(), env, 1, 1).task.compiled


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "options"),
    [("GridWorld", {}), ("GridWorld", {"maze": "S.\n#G"}), ("MountainCar", {"start": "random"})],
)
def test_our_environments_pass_check_env_and_render(name, options):
    env = gymnasium.make(f"pslib/{name}-v0", render_mode="rgb_array", **options)
    check_env(env.unwrapped)
    env.reset(seed=0)
    before = env.render()
    env.step(1)
    assert (env.render() != before).any()


def test_the_textbook_car_is_gymnasiums():
    ours = gymnasium.make("pslib/MountainCar-v0", dynamics="textbook")
    theirs = gymnasium.make("MountainCar-v0").unwrapped
    random, walls = np.random.default_rng(0), 0
    for _ in range(20):
        (state, _), _ = ours.reset(), theirs.reset()
        theirs.state, arrived = tuple(state), False
        while not arrived:
            action = 2 * int(state[1] > 0) if random.random() < 0.8 else int(random.integers(3))
            state, _, arrived, *_ = ours.step(action)
            assert theirs.step(action)[2] == arrived
            # Gymnasium lets the car roll past the goal.
            assert state == pytest.approx((min(theirs.state[0], 0.5), theirs.state[1]), abs=1e-11)
            walls += state[0] == -1.2
    assert walls


def test_gymnasium_is_optional():
    code = """
import sys; sys.modules["gymnasium"] = None
import pslib as ps
try:
    ps.simulate(ps.PS(), "FrozenLake-v1")
except ImportError as error:
    print(error)
"""
    assert "pip install gymnasium" in run_python(code)
