"""What earlier releases stored still opens: their pickles and their checkpoints.

The files in data/releases were written by the releases themselves, through the programs there.
"""

import json
import shutil

import numpy as np
import pickled_objects
import pytest
import seeded_runs
from helpers import DATA, allow_caps, allow_no_reward, allow_warning

import pslib as ps
from pslib.migrate import load_pickle

pytestmark = allow_caps
RELEASES = DATA / "releases"


def behaviour(thing):
    """What a user would get out of an object, in a form that can be compared."""
    if isinstance(thing, ps.Sweep):
        return thing.over, [behaviour(run) for run in thing.runs]
    if isinstance(thing, ps.Run):
        on_gymnasium = hasattr(thing.task, "name")
        policy = None if on_gymnasium else thing.policy(1).table.tolist()
        return repr(thing), thing.steps.tolist(), thing.returns.tolist(), policy
    if isinstance(thing, ps.Policy):
        name = getattr(thing.task, "name", "")
        state = 0 if "FiniteTask" in name else np.zeros(4) if name else (0, 0)
        return repr(thing), thing.probabilities(state).tolist()
    if isinstance(thing, ps.ClipNetwork):
        return [(thing.act("a"), thing.learn(1), thing.h("a").tolist()) for _ in range(9)]
    if isinstance(thing, ps.SimulationWarning):
        return thing.args
    if hasattr(thing, "observation_space"):
        return str((thing.reset(seed=0), thing.step(1), thing.spec.make().reset(seed=0)))
    if isinstance(thing, ps.FiniteTask):
        return thing.states, behaviour(ps.simulate(ps.PS(), thing, 2, 2))
    if isinstance(thing, ps.GridWorld | ps.MountainCar):
        return thing, behaviour(ps.simulate(ps.PS(), thing, 2, 2, max_steps=99))
    return thing, behaviour(ps.simulate(thing, ps.GridWorld(["S.G"]), 2, 2))


def assert_alike(one, other):
    """Processors may differ in a float's last digits. Steps and all else must be equal."""
    if isinstance(one, list | tuple):
        for parts in zip(one, other, strict=True):
            assert_alike(*parts)
    else:
        assert one == (pytest.approx(other, rel=1e-9) if isinstance(one, float) else other)


@pytest.mark.parametrize("version", [f"1.{minor}.0" for minor in range(6)])
@allow_no_reward
@allow_warning("(the car's bins|tilings and tiles) have no effect")
def test_pickles_behave_as_new_objects_do(version):
    old, new = load_pickle(RELEASES / f"{version}.pickle"), pickled_objects.objects()
    assert len(old) >= 14
    for name, thing in old.items():
        assert type(thing) is type(new[name])
        assert_alike(behaviour(thing), behaviour(new[name]))


@pytest.mark.slow
@pytest.mark.xdist_group("releases")
def test_checkpoints_of_release_1_2_0_are_resumed(tmp_path, capsys):
    def files():
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    shutil.copytree(RELEASES / "1.2.0-checkpoints", tmp_path, dirs_exist_ok=True)
    before, expected = files(), json.loads((RELEASES / "1.2.0-results.json").read_text())
    for name in seeded_runs.ON_IDS | seeded_runs.WITH_OWN_CODE:
        assert seeded_runs.results(name, tmp_path) == expected[name]
    assert files() == before and not capsys.readouterr().err


def test_objects_pickled_by_release_1_1_0():
    old = load_pickle(DATA / "objects_1_1_0.pickle")
    agent = ps.PSAgent(ps.PS(), 2, 0)
    for percept in "abc":
        agent.act(percept), agent.learn(1)
    assert [old["agent"].act(p) for p in "abcd" * 9] == [agent.act(p) for p in "abcd" * 9]
    assert old["network"].act("a") in "bc"
    assert old["learners"] == [ps.PolicyIteration(), ps.Sarsa()]
    assert repr(old["cards"]) == repr(ps.simulate(ps.QLearning(), "Blackjack-v1", 1, 9))
    ours = (
        old["policy"].probabilities((20, 10, 0)),
        old["tiled"].probabilities((0, 0)),
        old["sweep"].runs[0].policy().table,
    )
    for now, then in zip(ours, old["expected"], strict=True):
        assert now == pytest.approx(np.array(then))
