"""Environments as people write them."""

import itertools
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces, wrappers
from helpers import (
    ONE_BYTE,
    ZERO_OR_ONE,
    Cue,
    Echo,
    allow_warning,
    as_byte,
    make_stepped,
    register_env,
)

import pslib as ps

QUICK = ps.PS(eta=1, alpha=30)


def final_return(task, **options):
    with warnings.catch_warnings(action="error", category=ps.SimulationWarning):
        return ps.simulate(QUICK, task, 2, 100, **options).returns[:, -30:].mean()


UNIT = spaces.Box(0, 1, (1,))
MIXED = Cue(spaces.Dict(z=ONE_BYTE, a=UNIT), lambda c: {"z": as_byte(c), "a": [np.random.random()]})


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
        Cue(ONE_BYTE, as_byte),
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
        Echo(ZERO_OR_ONE, spaces.Dict(a=ZERO_OR_ONE), lambda cue: {"a": cue}),
    ],
)
def test_the_cue_is_learned(env):
    assert final_return(env) == 1


@pytest.mark.parametrize(
    ("env", "bins"), [(Cue(ONE_BYTE, as_byte), 20), (MIXED, 20), (Cue(UNIT, lambda c: [c / 9]), 2)]
)
def test_bins_that_hide_the_cue_get_a_warning(env, bins):
    with pytest.warns(ps.SimulationWarning, match="left 2 of 2 agents with a single percept"):
        ps.simulate(QUICK, env, 2, 50, bins=bins)


def test_bounds_that_miss_an_axis_get_a_warning():
    env = Cue(spaces.Box(0, 100, (2,)), lambda cue: [np.random.random(), 20 + 60 * cue])
    with pytest.warns(ps.SimulationWarning, match="other bounds"):
        ps.simulate(QUICK, env, 2, 50, bins=10, bounds=(0, 1))


@allow_warning("the bins left 2 of 2 agents")  # In the first case, an axis lies wholly outside.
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
        (
            spaces.Dict(a=ZERO_OR_ONE, b=ZERO_OR_ONE),
            lambda c: {"a": 0, "b": -c},
            None,
            r"\['b'\].* -1 to 0",
        ),
        (ZERO_OR_ONE, lambda cue: cue + 1, None, "from 2 to 2"),
        (ZERO_OR_ONE, lambda cue: (0, cue), None, r"shape \(\), but one was \[0, "),
        (ZERO_OR_ONE, lambda cue: "ab"[cue], None, r"one was \['"),
    ],
)
def test_observations_that_do_not_fit_their_space(space, show, bins, message):
    with pytest.warns(ps.SimulationWarning, match=f"do not fit their space.*{message}"):
        ps.simulate(QUICK, Cue(space, show), 2, 300, bins=bins)


def test_observations_of_another_shape_are_still_learned():
    with pytest.warns(ps.SimulationWarning, match="do not fit"):
        assert ps.simulate(QUICK, Cue(show=lambda c: (0, c)), 2, 100).returns[:, -30:].all()


@pytest.mark.parametrize("env", [Cue(np.zeros(2)), Cue(actions=[0, 1]), Cue(spaces.Space)])
def test_a_space_that_is_none(env):
    with pytest.raises(TypeError, match="must each be a Gymnasium space"):
        ps.simulate(QUICK, env, 1, 1)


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


def test_a_list_that_could_be_meant_for_other_keys_is_refused():
    space = spaces.Dict({"speed": UNIT, "position": UNIT})
    env = Cue(space, lambda cue: {"speed": [0.5], "position": [0.1 + 0.2 * cue]})
    for options in {"bins": [2, 10]}, {"bins": 10, "bounds": (0, [1, 2])}:
        with pytest.raises(ValueError, match=r"sorted the keys.*={'position': \.\.\., 'speed'"):
            final_return(env, **options)
    assert final_return(env, bins={"speed": 2, "position": 10}) == 1
    assert final_return(env, bins=[10, 10]) == 1


@pytest.mark.parametrize("reward", [np.nan, np.inf, np.zeros(2), None])
def test_a_reward_that_is_no_number(reward):
    with pytest.raises(ValueError, match="one finite number"):
        ps.simulate(ps.QLearning(), Cue(pay=lambda _: reward), 1, 1)


def test_a_text_part_is_named_with_the_wrapper_that_drops_it():
    space = spaces.Dict(image=ONE_BYTE, mission=spaces.Text(9))
    env = Cue(space, lambda cue: {"image": as_byte(cue), "mission": "go"})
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


@pytest.mark.filterwarnings("ignore:::gymnasium")  # Its own checker objects too.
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


@pytest.mark.parametrize("make", [gymnasium.make, make_stepped])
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

    name = register_env(monkeypatch, "Lakes-v0", lake, max_episode_steps=100)
    assert ps.simulate(QUICK, name, 6, 50).returns.any(axis=1).sum() == 3


@pytest.mark.parametrize("learner", [ps.QLearning(), ps.Sarsa(), ps.PolicyIteration()], ids=repr)
def test_rivals_go_through_wrappers(learner):
    def make():
        envs.append(wrappers.RecordEpisodeStatistics(gymnasium.make("FrozenLake-v1", desc=["SG"])))
        return envs[-1]

    envs = []
    run = ps.simulate(learner, make, 2, 7)
    assert [list(env.length_queue) for env in envs[1:]] == run.steps.tolist()
