"""What `simulate` and `sweep` promise, and what they refuse."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from helpers import LEARNERS, allow_caps

import pslib as ps
from pslib import capacity

MAZE = ps.GridWorld()


@allow_caps
@pytest.mark.parametrize("task", [MAZE, ps.MountainCar("random")], ids=["maze", "car"])
@pytest.mark.parametrize("learner", LEARNERS, ids=repr)
def test_steps_depend_on_the_seed_and_the_agent_alone(learner, task):
    def steps(agents=50, seed=3, n_jobs=1):
        return ps.simulate(learner, task, agents, 4, seed, 900, n_jobs).steps

    reference = steps()
    assert (steps(n_jobs=3) == reference).all()
    assert (steps(agents=7) == reference[:7]).all()
    assert (steps(seed=4) != reference).any()
    assert len(np.unique(reference, axis=0)) == 50


def test_calls_from_several_threads():
    def steps(seed):
        return ps.simulate(ps.PS(), MAZE, 300, 30, seed).steps

    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(steps, range(12)))
    assert all((result == steps(seed)).all() for seed, result in enumerate(together))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("agents", 0),
        ("agents", 2.5),
        ("agents", True),
        ("trials", -1),
        ("trials", math.nan),
        ("seed", -1),
        ("seed", None),
        ("max_steps", 0),
        ("max_steps", math.inf),
        ("n_jobs", 0),
        ("bins", 5),
        ("executor", "dask"),
        ("learner", ps.PS),
        ("task", ps.GridWorld),
        ("task", 5),
    ],
)
def test_bad_arguments_name_themselves(name, value):
    with pytest.raises((ValueError, TypeError), match=rf"^{name} (must|and bounds are for)"):
        ps.simulate(**{"learner": ps.PS(), "task": MAZE} | {name: value})


def test_a_run_too_large_for_memory_is_refused_with_its_size():
    with pytest.raises(MemoryError, match=r"900,000\.0 GB"):
        ps.simulate(ps.PS(), MAZE, agents=10**9, trials=10**5)
    with pytest.raises(MemoryError, match=r"90,000\.0 GB"):
        ps.sweep(ps.PS(), MAZE, {"eta": np.linspace(0, 1, 1000)}, agents=10**7, trials=1000)


def test_the_memory_check_counts_tables_and_what_the_process_holds(tmp_path, monkeypatch):
    held = psutil.Process().memory_info().rss
    (tmp_path / "job").mkdir()
    (tmp_path / "job" / "memory.max").write_text(str(held + 10**9))
    (tmp_path / "membership").write_text("0::/job/step")
    monkeypatch.setattr(capacity, "GROUPS", tmp_path)
    monkeypatch.setattr(capacity, "MEMBERSHIP", tmp_path / "membership")
    with pytest.raises(MemoryError, match=r"tables would need 1\.9 GB, and 1\.0 GB.*n_jobs"):
        ps.simulate(ps.PS(), ps.MountainCar(bins=2000), 8, 1, n_jobs=8)


def test_a_sweep_is_a_grid_of_runs():
    result = ps.sweep(ps.PS(), MAZE, {"eta": [0.9, 0.05], "alpha": [1, 2, 3]}, 30, 20, seed=2)
    single = ps.simulate(ps.PS(eta=0.05, alpha=2), MAZE, 30, 20, seed=2)
    assert result.mean.shape == (2, 3, 20)
    assert (result.steps[1, 1] == single.steps).all()
    assert result.returns.shape == (2, 3, 30, 20) and (result.returns[1, 1] == single.returns).all()
    assert result.at(eta=0.05, alpha=2).learner == single.learner
    assert result.best().learner.eta == 0.05
    assert result.plot().lines[1].get_ydata().tolist() == result.mean[::-1, 1, -1].tolist()
    assert len(repr(result).splitlines()) == 9
    with pytest.raises(ValueError, match="no run at"):
        result.at(eta=0.5, alpha=1)


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({}, "over must map"),
        ({"beta": [1]}, "'eta' or 'gamma'"),
        ({"eta": 0.1}, "list of values"),
        ({"policy": "basic"}, "list of values"),
        ({"eta": []}, "from 1 to"),
        ({"alpha": range(10**12)}, "100,000"),
        ({"eta": [0.1, 2]}, "eta must be"),
    ],
)
def test_bad_sweeps(over, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ps.sweep(ps.PS(), MAZE, over)
