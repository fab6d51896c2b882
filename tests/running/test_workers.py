"""Interrupts, other processors, the compile cache, and clusters."""

import os
import shutil
import signal
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from helpers import python
from IPython.display import DisplayHandle
from jupyter_client.manager import start_new_kernel

import pslib as ps
from pslib.running import progress

pytestmark = pytest.mark.slow
MAZE = ps.GridWorld()
# A corridor that winds through 200,000 cells: one trial takes some 10¹¹ steps.
SERPENT = """
import pslib as ps
rows = ["." * 2000, "#" * 1999 + ".", "." * 2000, "." + "#" * 1999] * 50
rows[0], rows[-1] = "S" + rows[0][1:], "G" + rows[-1][1:]
"""
ENDLESS = "ps.simulate(ps.PS(), ps.GridWorld(rows), 2, 1, max_steps=10**15)"
SMALL = "print(ps.simulate(ps.PS(), ps.GridWorld(), 3, 3).steps.tolist())"
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def small_steps():
    return str(ps.simulate(ps.PS(), MAZE, 3, 3).steps.tolist())


@posix
def test_ctrl_c_stops_the_threads_in_the_middle_of_a_trial():
    code = f"""{SERPENT}
import os, signal, threading
from unittest.mock import patch
ps.simulate(ps.PS(), ps.GridWorld(["S" + "." * 600, "G" * 601]), 1, 1)  # compile
signal.signal(signal.SIGINT, signal.default_int_handler)
ctrl_c = lambda *_: os.kill(os.getpid(), signal.SIGINT)
try:
    with patch("pslib.running.progress.Progress.show", ctrl_c):
        {ENDLESS}
except KeyboardInterrupt:
    [thread.join() for thread in threading.enumerate() if thread.name.startswith("pslib")]
    {SMALL}
"""
    assert python(code) == small_steps()


@posix
def test_jupyter_shows_a_bar_that_it_wipes_and_survives_an_interrupt():
    manager, client = start_new_kernel()
    messages = []

    def interrupt_on_bar(message):
        messages.append(message)
        if message["msg_type"] == "display_data":
            manager.interrupt_kernel()

    try:
        options = {"timeout": 200, "allow_stdin": True}
        client.execute_interactive(SERPENT, **options)
        reply = client.execute_interactive(ENDLESS, output_hook=interrupt_on_bar, **options)
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        bars = [m["content"]["data"] for m in messages if "display" in m["msg_type"]]
        assert "trial" in bars[0]["text/plain"]
        assert bars[-1] == {}
        client.execute_interactive(SMALL, output_hook=messages.append, **options)
        printed = "".join(m["content"]["text"] for m in messages if m["msg_type"] == "stream")
        assert printed.strip() == small_steps()
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_an_interrupt_during_the_first_display_leaves_nothing_on_show(monkeypatch):
    shown = []

    def display(_handle, data, raw):
        shown.append(data)
        raise KeyboardInterrupt

    monkeypatch.setattr(DisplayHandle, "display", display)
    monkeypatch.setattr(DisplayHandle, "update", lambda _handle, data, raw: shown.append(data))
    monkeypatch.setattr(progress, "_in_live_notebook", lambda: True)
    monkeypatch.setattr(progress, "DELAY", 0)
    with pytest.raises(KeyboardInterrupt), progress.Progress(9, wanted=True) as bar:
        bar.show()
    with pytest.raises(KeyboardInterrupt), progress.saying("Compiling", wanted=True):
        pass
    assert list(map(bool, shown)) == [True, False, True, False]


def test_a_generic_processor_takes_the_same_steps(tmp_path):
    code = """
import pslib as ps
car = ps.MountainCar("random")
on_car = [(learner, car) for learner in (ps.PS(0.02), ps.PS(0.02, 1e-4), ps.Sarsa())]
for learner, task in (ps.PS(), ps.GridWorld()), *on_car:
    print(ps.simulate(learner, task, 40, 20).steps.tolist())
"""
    assert python(code, NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=tmp_path) == python(code)


@pytest.fixture
def copy(tmp_path):
    """A copy of the package, which a program started in its parent folder imports."""
    ignore = shutil.ignore_patterns("__pycache__")
    return Path(shutil.copytree(Path(ps.__file__).parent, tmp_path / "pslib", ignore=ignore))


def test_it_runs_with_nowhere_to_write(copy):
    # Files in place of the folders block even root, which permissions would not.
    (copy / "kernels" / "__pycache__").touch()
    (home := copy.parent / "home").touch()
    places = {"HOME": home, "XDG_CACHE_HOME": home, "NUMBA_CACHE_DIR": ""}
    assert python(f"import pslib as ps; {SMALL}", copy.parent, **places) == small_steps()
    assert not list(copy.parent.rglob("*.nbi"))


def test_the_cache_is_used_but_never_stale(copy):
    def run(meanwhile="pass"):
        steps = "ps.simulate(ps.PS(), ps.MountainCar(), 1, 3).steps.sum()"
        code = f"import pathlib, pslib as ps; {meanwhile}; print({steps})"
        *log, result = python(code, copy.parent, NUMBA_DEBUG_CACHE=1).splitlines()
        return result, any("data loaded" in line for line in log)

    file = "pathlib.Path('pslib/model/mountaincar.py')"
    edit = f"{file}.write_bytes({file}.read_bytes().replace(b'= 0.001,', b'= 0.0021,'))"
    old, new, again = run(edit), run(), run()  # the first is edited after its import
    assert old == (str(ps.simulate(ps.PS(), ps.MountainCar(), 1, 3).steps.sum()), False)
    assert new[0] != old[0]
    assert again == (new[0], True)


def test_it_runs_from_a_zip_file(copy, tmp_path):
    archive = shutil.make_archive(tmp_path / "zipped", "zip", copy.parent, "pslib")
    shutil.rmtree(copy)
    code = f"import pslib as ps, pslib.explorers.live; assert 'zipped' in ps.__file__; {SMALL}"
    assert python(code, tmp_path, PYTHONPATH=archive, XDG_CACHE_HOME=tmp_path) == small_steps()


def test_a_damaged_cache_or_a_full_disk_costs_only_a_compilation(tmp_path):
    def run(prelude=""):
        code = f"{prelude}\nimport pslib as ps; {SMALL}"
        *log, steps = python(code, NUMBA_CACHE_DIR=tmp_path, NUMBA_DEBUG_CACHE=1).splitlines()
        assert steps == small_steps()
        return any("data loaded" in line for line in log)

    full = "def full(*_): raise OSError(28, 'No space left')\nimport os; os.replace = full"
    assert [run(full), run()] == [False, False]
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(b"")
    assert [run(), run()] == [False, True]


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
    assert python(IN_A_NOTEBOOK, tmp_path).split() == ["True"] * 20


def test_a_process_pool():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        for task, agents in (MAZE, 37), ("FrozenLake-v1", 200), ("Blackjack-v1", 5):
            far, near = (ps.simulate(ps.PS(), task, agents, 9, executor=e) for e in (pool, None))
            assert (far.steps == near.steps).all()
            assert (far.returns == near.returns).all()


@posix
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
