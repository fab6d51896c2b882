"""Runs on other processes: a pool, and a Dask cluster."""

import importlib
import os
import signal
import sys

import pytest
from helpers import allow_no_reward, fresh_processes, posix_only, run_python

import pslib as ps

pytestmark = pytest.mark.slow
MAZE, CORRIDOR = ps.GridWorld(), ps.GridWorld(["S..G"])


IN_A_NOTEBOOK = """
import os, dataclasses, gymnasium, pslib as ps
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from distributed import Client

class Mine(gymnasium.Env):
    observation_space = action_space = gymnasium.spaces.Discrete(2)
    def reset(self, *, seed=None, options=None):
        return 0, {}
    def step(self, action):
        os.stat("needed")
        return 0, float(action), True, False, {}

@dataclasses.dataclass(frozen=True)
class Rule:
    def agent(self, n_actions, seed):
        return ps.PSAgent(ps.PS(), n_actions, seed)

gymnasium.register("Mine-v0", Mine)
gymnasium.register("ByName-v0", "__main__:Mine")
client = Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
for executor in client.get_executor(), ProcessPoolExecutor(1, get_context("spawn")):
    try:
        ps.simulate(ps.PS(), Mine, 4, 9, executor=executor)
    except FileNotFoundError as error:
        kept = error  # as a notebook does, which keeps Dask's failed tasks alive
        open("needed", "w").close()
    for learner in ps.PS(), Rule():
        for task in Mine, Mine(), lambda: Mine(), "Mine-v0", "ByName-v0":
            far, near = (ps.simulate(learner, task, 4, 9, executor=e) for e in (executor, None))
            ours, theirs = (run.policy().probabilities(0).tolist() for run in (far, near))
            print((far.returns == near.returns).all() and ours == theirs)
    os.remove("needed")
client.close()
"""


def test_workers_get_what_only_this_process_has_defined_and_try_again(tmp_path):
    pytest.importorskip("distributed")
    assert run_python(IN_A_NOTEBOOK, tmp_path).split() == ["True"] * 20


def test_a_process_pool():
    with fresh_processes(2) as pool:
        for task, agents in (MAZE, 37), ("FrozenLake-v1", 200), ("Blackjack-v1", 5):
            far, near = (ps.simulate(ps.PS(), task, agents, 9, executor=e) for e in (pool, None))
            assert (far.steps == near.steps).all()
            assert (far.returns == near.returns).all()


@posix_only
def test_a_dask_cluster_that_loses_a_worker(monkeypatch):
    distributed = pytest.importorskip("distributed")
    over, car = {"eta": [0.01, 0.02]}, ps.MountainCar("random")
    local = ps.sweep(ps.PS(), car, over, 4000, 20)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor = client.get_executor()
        steps = ps.simulate(local.runs[0].learner, car, 100, 20, executor=executor).steps
        assert (steps == local.runs[0].steps[:100]).all()

        victims, killed_at = [min(client.run(os.getpid).values())], []

        def kill_once_under_way(progress):
            if progress.done and victims:
                os.kill(victims.pop(), signal.SIGKILL)
                killed_at.append(progress.done)

        monkeypatch.setattr("pslib.running.progress.Progress.show", kill_once_under_way)
        remote = ps.sweep(ps.PS(), car, over, 4000, 20, executor=executor)
    assert killed_at[0] < local.steps.size
    assert (remote.steps == local.steps).all()


RULE = """
from dataclasses import dataclass
ACTION = [{}]
class Agent:
    def act(self, percept): return ACTION[0] + {}
    def learn(self, reward): pass
    def end_trial(self): pass
@dataclass(frozen=True)
class Rule:
    def agent(self, n_actions, seed): return Agent()
"""


@allow_no_reward
@pytest.mark.parametrize("edit", [(1, 0), (0, 1)], ids=["a value", "code"])
def test_a_worker_with_an_older_module_is_refused(tmp_path, monkeypatch, edit):
    def steps(pool):
        return ps.simulate(module.Rule(), CORRIDOR, 4, 1, max_steps=9, executor=pool).steps.max()

    (file := tmp_path / "edited_rule.py").write_text(RULE.format(0, 0))
    os.utime(file, (0, 0))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "edited_rule", raising=False)
    module = importlib.import_module("edited_rule")
    with fresh_processes() as pool:
        assert steps(pool) == 9
        file.write_text(RULE.format(*edit))
        assert steps(pool) == 9  # both still hold the old one
        importlib.reload(module)
        with pytest.raises(ValueError, match=r"edited_rule\.py was edited.*restart the workers"):
            steps(pool)
    with fresh_processes() as pool:
        assert steps(pool) == 3


def test_a_worker_with_another_release_is_refused(tmp_path, monkeypatch):
    (tmp_path / "pslib.py").write_text("__version__ = '1.4.0'")
    monkeypatch.syspath_prepend(tmp_path)  # The worker imports this one.
    with fresh_processes() as pool, pytest.raises(ValueError, match=r"a worker has pslib 1\.4\.0"):
        ps.simulate(ps.PS(), MAZE, 4, 1, executor=pool)
