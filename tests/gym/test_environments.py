"""Environments as people write them."""

import itertools
import re
import sys
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces, wrappers
from gymnasium.envs.toy_text.frozen_lake import generate_random_map
from helpers import BYTE, TWO, Cue, Echo, allow_caps, byte, stepped

import pslib as ps

QUICK = ps.PS(eta=1, alpha=30)


def final_return(task, **options):
    with warnings.catch_warnings(action="error", category=ps.SimulationWarning):
        return ps.simulate(QUICK, task, 2, 100, **options).returns[:, -30:].mean()


UNIT = spaces.Box(0, 1, (1,))
MIXED = Cue(spaces.Dict(z=BYTE, a=UNIT), lambda c: {"z": byte(c), "a": [np.random.random()]})


class Changes(Cue):
    def step(self, action):
        action = action[0] if isinstance(action, tuple) else action
        action -= 1
        return super().step(action)


class SeedsNumpy(Cue):
    def reset(self, *, seed=None, options=None):
        np.random.RandomState(seed)
        return super().reset(seed=seed)


@pytest.mark.parametrize(
    "env",
    [
        Cue(BYTE, byte),
        Cue(spaces.Box(0, 255, (7, 7, 3), np.uint8), lambda cue: np.full((7, 7, 3), cue)),
        Cue(spaces.Box(0, 1, (1,), bool), lambda cue: np.array([cue], bool)),
        Cue(spaces.Box(-np.inf, np.inf, (), np.int64), np.array),
        Changes(actions=spaces.MultiDiscrete([3])),
        Changes(actions=spaces.Tuple([spaces.MultiDiscrete([3])])),
        SeedsNumpy(),
        *(
            Cue(pay=lambda r, shape=shape: np.full(shape, r, np.float32))
            for shape in ((), 1, (1, 1))
        ),
        Cue(actions=spaces.MultiBinary([1, 2])),
        Cue(actions=spaces.Box(0, 1, (1,), np.int8)),
        Echo(TWO, spaces.Dict(a=TWO), lambda cue: {"a": cue}),
    ],
)
def test_the_cue_is_learned(env):
    assert final_return(env) == 1


@pytest.mark.parametrize(
    ("env", "bins"), [(Cue(BYTE, byte), 20), (MIXED, 20), (Cue(UNIT, lambda c: [c / 9]), 2)]
)
def test_bins_that_hide_the_cue_get_a_warning(env, bins):
    with pytest.warns(ps.SimulationWarning, match="left 2 of 2 agents with a single percept"):
        ps.simulate(QUICK, env, 2, 50, bins=bins)


def test_bounds_that_miss_an_axis_get_a_warning():
    env = Cue(spaces.Box(0, 100, (2,)), lambda cue: [np.random.random(), 20 + 60 * cue])
    with pytest.warns(ps.SimulationWarning, match="other bounds"):
        ps.simulate(QUICK, env, 2, 50, bins=10, bounds=(0, 1))


@pytest.mark.parametrize(
    ("space", "show", "bins", "message"),
    [
        (
            spaces.Box(0, 1, (2,)),
            lambda cue: [np.random.random(), 20 + 60 * cue],
            10,
            "axis 1 of the observations is declared as numbers from 0 to 1, .* from 20 to 80$",
        ),
        (
            spaces.Box(0, 1, (1,), int),
            lambda cue: [0.4 * cue + np.random.random() / 9],
            None,
            r"whole numbers from 0 to 1, .* such as \d",
        ),
        (spaces.Dict(a=TWO, b=TWO), lambda c: {"a": 0, "b": -c}, None, r"\['b'\].* -1 to 0"),
        (TWO, lambda cue: cue + 1, None, "from 2 to 2"),
        (TWO, lambda cue: (0, cue), None, r"shape \(\), but one was \[0, "),
        (TWO, lambda cue: "ab"[cue], None, r"one was \['"),
    ],
)
def test_observations_that_do_not_fit_their_space(space, show, bins, message):
    with pytest.warns(ps.SimulationWarning) as caught:
        ps.simulate(QUICK, Cue(space, show), 2, 300, bins=bins)
    assert re.search(message, str(caught[0].message))


def test_observations_of_another_shape_are_still_learned():
    with pytest.warns(ps.SimulationWarning, match="do not fit"):
        assert ps.simulate(QUICK, Cue(show=lambda c: (0, c)), 2, 100).returns[:, -30:].all()


@pytest.mark.parametrize("env", [Cue(np.zeros(2)), Cue(actions=[0, 1]), Cue(spaces.Space)])
def test_a_space_that_is_none(env):
    with pytest.raises(TypeError, match="must each be a Gymnasium space"):
        ps.simulate(QUICK, env, 1, 1)


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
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


def test_bins_and_bounds_by_key():
    wide = spaces.Box(-np.inf, np.inf, (1,))
    env = Cue(
        spaces.Dict(z=spaces.Dict(cue=wide), a=UNIT), lambda c: {"z": {"cue": [c]}, "a": [0.5]}
    )
    assert final_return(MIXED, bins={"a": 1}) == 1
    assert final_return(env, bins={"z": 2, "a": 1}, bounds={"z": {"cue": (0, 1)}}) == 1
    for options, message in [
        ({"bins": {"a": 2, "y": 2}}, r"key 'y'.*Box parts"),
        ({"bins": {"z": 2}, "bounds": (0, 1)}, r"observations\['a'\] are continuous"),
        ({"bins": 2}, r"observations\['z'\]\['cue'\] is unbounded"),
    ]:
        with pytest.raises(ValueError, match=message):
            final_return(env, **options)


@pytest.mark.parametrize("reward", [np.nan, np.inf, np.zeros(2), None])
def test_a_reward_that_is_no_number(reward):
    with pytest.raises(ValueError, match="one finite number"):
        ps.simulate(ps.QLearning(), Cue(pay=lambda _: reward), 1, 1)


def test_a_text_part_is_named_with_the_wrapper_that_drops_it():
    space = spaces.Dict(image=BYTE, mission=spaces.Text(9))
    env = Cue(space, lambda cue: {"image": byte(cue), "mission": "go"})
    with pytest.raises(TypeError, match=r"\['mission'\].*FilterObservation\(env, \['image'\]\)"):
        final_return(env)
    assert final_return(wrappers.FilterObservation(env, ["image"])) == 1


def old(**methods):
    return type("Old", (Cue,), methods)


OLD = [
    old(reset=lambda self, **_: (Cue.reset(self), np.array([0, self.cue]))[1]),
    old(reset=lambda self, **_: (Cue.reset(self), (0, self.cue))[1]),
    old(reset=lambda self, **_: Cue.reset(self)[0]),
    old(reset=lambda self: Cue.reset(self)),
    old(step=lambda self, action: (0, 0.0, True, {})),
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("cls", OLD)
def test_the_old_api_is_named_bare_or_wrapped(cls):
    spec = gymnasium.envs.registration.EnvSpec("Old-v0", cls, max_episode_steps=5)
    for task in cls, cls(), lambda: gymnasium.make(spec), wrappers.ClipReward(cls(), 0, 1):
        with pytest.raises(TypeError, match=r"old gym API.*gymnasium\.Env"):
            ps.simulate(QUICK, task, 1, 2)


def test_environments_and_spaces_from_gym():
    space = type("Discrete", (), {"__module__": "gym.spaces.discrete"})()
    env = type("Env", (), {"observation_space": space, "step": print})
    for task in env(), env, Cue(space), Cue(actions=space):
        with pytest.raises(TypeError, match="old gym API"):
            ps.simulate(QUICK, task, 1, 1)


def test_an_environments_own_error_stands():
    with pytest.raises(ZeroDivisionError):
        ps.simulate(QUICK, Cue(pay=lambda _: 1 / 0), 1, 1)


@allow_caps
@pytest.mark.parametrize("make", [gymnasium.make, stepped])
def test_a_factory_gives_each_agent_its_own_map(make):
    """The first call only looks. On the second map no agent can arrive."""
    maps = itertools.cycle([["SHG"], ["SG"], ["SG"]])
    run = ps.simulate(QUICK, lambda: make("FrozenLake-v1", desc=next(maps)), 6, 50)
    assert run.returns.any(axis=1).tolist() == [True, True, False] * 2
    assert run.policy().plot().images[0].get_array().shape == (1, 2)


def test_so_does_an_id(monkeypatch):
    maps = itertools.cycle([["SHG"], ["SG"]])

    def lake():
        return gymnasium.make("FrozenLake-v1", desc=next(maps)).unwrapped

    spec = gymnasium.envs.registration.EnvSpec("Lakes-v0", lake, max_episode_steps=100)
    monkeypatch.setitem(gymnasium.registry, spec.id, spec)
    assert ps.simulate(QUICK, spec.id, 6, 50).returns.any(axis=1).sum() == 3


@pytest.mark.parametrize("make", [gymnasium.make, stepped])
@pytest.mark.parametrize("rewards", [(1, 0, 0), (1, -1, 0), (1, -1, -0.01)])
def test_a_lake_that_no_agent_crosses(make, rewards):
    env = make("FrozenLake-v1", desc=generate_random_map(20, seed=0), reward_schedule=rewards)
    with pytest.warns(ps.SimulationWarning, match="ever rewarded.*ended by themselves") as caught:
        ps.simulate(ps.PS(), env, 3, 20)
    assert "longer" not in str(caught[0].message)


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
@pytest.mark.parametrize("make", [gymnasium.make, stepped])
def test_success_with_negative_returns_gets_no_warning(make):
    lake = make("FrozenLake-v1", desc=["SFG"], reward_schedule=(1, 0, -5))
    for env in lake, make("CliffWalking-v1"):
        assert ps.simulate(ps.QLearning(), env, 2, 5).returns.max() < 0


@pytest.mark.parametrize("learner", [ps.QLearning(), ps.Sarsa(), ps.PolicyIteration()], ids=repr)
def test_rivals_go_through_wrappers(learner):
    env = wrappers.RecordEpisodeStatistics(gymnasium.make("FrozenLake-v1", desc=["SG"]))
    run = ps.simulate(learner, env, 2, 7)
    assert list(env.length_queue) == run.steps.ravel().tolist()


@pytest.fixture
def points(tmp_path):
    """Sweep with a checkpoint, and count the points that it then holds."""

    def count(task, **options):
        ps.sweep(ps.PS(), task, {"eta": [0.1]}, 1, 2, checkpoint=tmp_path, **options)
        return len(list(tmp_path.iterdir()))

    return count


@allow_caps
def test_a_checkpoint_sees_changes_that_a_random_walk_would_not(points):
    env = wrappers.RecordEpisodeStatistics(gymnasium.make("MountainCar-v0"))
    assert points(env, bins=9) == 1
    with np.printoptions(precision=1, threshold=1):
        assert points(env, bins=9) == 1
    env.set_wrapper_attr("goal_position", 0.2)
    assert points(env, bins=9) == 2
    env.unwrapped.prizes = np.zeros(5000)
    assert points(env, bins=9) == 3
    env.unwrapped.prizes[2500] = 1e-12
    assert [points(env, bins=9), points(env, bins=9)] == [4, 4]


def test_a_checkpoint_knows_a_registered_class_and_sees_its_edits(points, monkeypatch):
    cls = old(rare=lambda self: 1)
    spec = gymnasium.envs.registration.EnvSpec("Mine-v0", cls)
    monkeypatch.setitem(gymnasium.registry, spec.id, spec)
    with warnings.catch_warnings(action="ignore"):
        assert [points(spec.id), points(spec.id)] == [1, 1]
        cls.rare = lambda self: 2
        assert points(spec.id) == 2


@pytest.mark.parametrize("encoding", ["ascii", "cp437"])
def test_results_print_in_any_encoding(encoding, tmp_path, monkeypatch):
    result = ps.sweep(ps.PS(), ps.GridWorld(["S.G"]), {"eta": [0.1]}, 9, 2)
    with open(tmp_path / "log", "w", encoding=encoding) as log:
        monkeypatch.setattr(sys, "stdout", log)
        print(result, result.runs, result.runs[0].policy(), result.runs[0].task)
    assert "9 agents x 2 trials" in (tmp_path / "log").read_text()
