"""The promises to earlier releases: their interfaces, pickles, checkpoints and seeds.

The files in data/releases were written by the releases themselves, through the programs in
that folder. `.ci/check-releases` builds their books.
"""

import importlib
import json
import pickle
import shutil
import sys

import numpy as np
import pytest
from helpers import DATA, allow_caps, allow_no_reward, allow_warning, run_python

import pslib as ps
from pslib.legacy.aliases import MOVED_MODULES, MOVED_NAMES

pytestmark = allow_caps
RELEASES = DATA / "releases"
VERSIONS = sorted(path.stem for path in RELEASES.glob("*.pickle"))
sys.path.append(str(RELEASES))
interface, record, seeded_runs = map(
    importlib.import_module, ("interface", "record", "seeded_runs")
)


def interface_in(version):
    return json.loads((RELEASES / f"{version}.json").read_text())


@pytest.mark.parametrize("version", VERSIONS)
def test_all_that_a_release_offered_takes_the_same_arguments(version):
    faults = []
    for name, parameters in interface_in(version).items():
        try:
            today = interface.parameters_of(interface.find(name))
        except (AttributeError, ImportError):
            faults.append(f"{name} is gone")
        else:
            faults += [f"{name}: {fault}" for fault in interface.breaks(parameters, today)]
    assert not faults


@pytest.mark.parametrize(
    ("today", "faults"),
    [
        (lambda a, b=1, new=0, *, c=2: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, *, c=2: 0, ["b is gone"]),
        (lambda a, new=0, b=1, *, c=2: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2: 0, ["b has moved"]),
        (lambda a, b, *, c=3: 0, ["b has lost its default", "the default of c has changed"]),
        (lambda a, b=1, *, c=2, new: 0, ["new is new, and has no default"]),
        (7, ["it can no longer be called"]),
    ],
)
def test_a_changed_signature_is_noticed(today, faults):
    old = interface.parameters_of(lambda a, b=1, *, c=2: 0)
    assert list(interface.breaks(old, interface.parameters_of(today))) == faults


def test_all_that_this_release_offers_is_recorded():
    offered = interface.interface_of(RELEASES.parents[2], RELEASES / f"{ps.__version__}.pickle")
    assert offered == interface_in(ps.__version__), "run tests/data/releases/record.py"


@pytest.mark.parametrize("old", MOVED_MODULES)
def test_each_moved_module_has_the_names_of_its_new_homes(old):
    module = importlib.import_module(f"pslib.{old}")
    for home in MOVED_MODULES[old]:
        names = vars(importlib.import_module(f"pslib.{home}"))
        assert all(hasattr(module, name) for name in names if not name.startswith("_"))


@pytest.mark.parametrize("old", MOVED_NAMES)
def test_each_moved_name_is_the_new_object(old):
    def find(path):
        module, _, name = f"pslib.{path}".rpartition(".")
        return getattr(importlib.import_module(module), name)

    assert find(old) is find(MOVED_NAMES[old])


def test_old_names_are_found_in_a_new_process_and_cost_nothing_until_then():
    code = """
import sys, pslib as ps
print("numba" in sys.modules or "matplotlib.pyplot" in sys.modules)
import pslib.model.averaging
from pslib.kernels.compiler import inline
from pslib.kernels.loop import new_memory
from pslib.model import checks, physics
from pslib.model.agent import PSAgent
from pslib.model.streams import *
from pslib.running.kernels.compiler import inline
from pslib.paper.experiments import shared_results
print(PSAgent is ps.PSAgent, pslib.model.averaging.AveragingPS is ps.AveragingPS)
print(Stream is ps.support.streams.Stream is ps.model.streams.Stream, hasattr(checks, "nothing"))
"""
    assert run_python(code).split() == ["False", "True", "True", "True", "False"]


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


@pytest.mark.parametrize("version", VERSIONS)
@allow_no_reward
@allow_warning("(the car's bins|tilings and tiles) have no effect")
def test_pickles_behave_as_new_objects_do(version):
    old, new = pickle.loads((RELEASES / f"{version}.pickle").read_bytes()), record.objects()
    classes = {name for name in ps.__all__ if name[0].isupper()}
    offered = {name for name in classes if f"pslib.{name}" in interface_in(version)}
    assert offered <= {type(thing).__name__ for thing in old.values()}
    for name, thing in old.items():
        assert type(thing) is type(new[name])
        assert_alike(behaviour(thing), behaviour(new[name]))


@pytest.mark.slow
@pytest.mark.parametrize("name", seeded_runs.ON_IDS | seeded_runs.WITH_OWN_CODE)
def test_a_seed_gives_the_results_of_release_1_2_0(name):
    expected = json.loads((RELEASES / "1.2.0-results.json").read_text())
    assert_alike(seeded_runs.results(name), expected[name])


def test_checkpoints_of_release_1_2_0_are_resumed(tmp_path, capsys):
    def files():
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    shutil.copytree(RELEASES / "1.2.0-checkpoints", tmp_path, dirs_exist_ok=True)
    before, expected = files(), json.loads((RELEASES / "1.2.0-results.json").read_text())
    for name in seeded_runs.ON_IDS:
        assert_alike(seeded_runs.results(name, tmp_path), expected[name])
    assert files() == before and not capsys.readouterr().err


def test_objects_pickled_by_release_1_1_0():
    old = pickle.loads((DATA / "objects_1_1_0.pickle").read_bytes())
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
