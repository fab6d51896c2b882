"""Saved results, CSV and checkpoints."""

import csv
import json
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import gymnasium
import numpy as np
import pytest
from helpers import DATA, LEARNERS, TAXI, allow_caps, allow_no_reward, posix_only

import pslib as ps
from pslib.results import files
from pslib.running import runners

pytestmark = allow_caps
MAZE = ps.GridWorld()


def assert_same(a, b):
    for name in "learner", "task", "seed", "max_steps", "version":
        assert getattr(a, name) == getattr(b, name)
    for name in "steps", "truncated", "returns":
        np.testing.assert_array_equal(getattr(a, name), getattr(b, name), strict=True)


@allow_no_reward
@pytest.mark.parametrize(
    ("learner", "task", "options"),
    [
        *((learner, MAZE, {}) for learner in LEARNERS),
        (ps.PS(), ps.MountainCar((0.1, 0.0), (3, 4), "textbook"), {}),
        (ps.PS(), "MountainCar-v0", {"bins": 5}),
        (ps.PS(), TAXI, {}),
    ],
)
def test_a_run_comes_back_whole(tmp_path, learner, task, options):
    run = ps.simulate(learner, task, 3, 4, seed=2**70, max_steps=300, **options)
    run.save(tmp_path / "no suffix")
    assert_same(ps.load(tmp_path / "no suffix"), run)


def test_a_sweep_comes_back_whole(tmp_path):
    over = {"eta": np.linspace(0.1, 0.2, 2), "policy": ["basic", "softmax"]}
    result = ps.sweep(ps.PS(), MAZE, over, 3, 4)
    result.save(tmp_path / "s.npz")
    loaded = ps.load(tmp_path / "s.npz")
    assert loaded.over == result.over
    for pair in zip(loaded.runs, result.runs, strict=True):
        assert_same(*pair)


def test_files_of_format_1_still_open():
    run, result = ps.load(DATA / "format1_run.npz"), ps.load(DATA / "format1_sweep.npz")
    assert (run.learner, run.task) == (ps.PS(eta=0.07, policy="basic"), MAZE)
    assert (run.seed, run.max_steps, run.version) == (7, 500, "1.0.0")
    assert run.steps.tolist() == [[189, 305, 45], [500, 500, 500]]
    assert (run.truncated == (run.steps == 500)).all()
    assert result.over == {"alpha": (0.25, 0.5)}
    assert (result.runs[1].learner, result.runs[1].task.name) == (ps.Sarsa(), "Taxi-v4")
    assert result.runs[1].returns.tolist() == [[-506.0, -605.0, -488.0]]


def test_damage_anywhere_is_an_error_or_harmless(tmp_path):
    original, path = (DATA / "format1_run.npz").read_bytes(), tmp_path / "damaged.npz"
    intact, refused = ps.load(DATA / "format1_run.npz"), 0
    for i in range(len(original)):
        path.write_bytes(original[:i])
        with pytest.raises(ValueError, match=r"damaged\.npz is"):
            ps.load(path)
        path.write_bytes(original[:i] + bytes([original[i] ^ 0x41]) + original[i + 1 :])
        try:
            assert_same(ps.load(path), intact)  # a time stamp, say
        except (ValueError, MemoryError):
            refused += 1
    assert refused > len(original) / 2


def test_foreign_and_newer_files(tmp_path):
    np.savez(path := tmp_path / "other.npz", steps=[1])
    with pytest.raises(ValueError, match="not a pslib results file"):
        ps.load(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("settings.json", json.dumps({"pslib_format": 99}))
    with pytest.raises(ValueError, match="format 99, from a newer pslib"):
        ps.load(path)


def test_huge_settings_are_refused_at_a_stated_limit(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "bomb.npz", "w", zipfile.ZIP_DEFLATED, 1, 1) as archive:
        archive.writestr("settings.json", "[" + "[]," * 30_000_000 + "0]")
    monkeypatch.setattr("pslib.capacity._room", lambda: [10**9])
    with pytest.raises(MemoryError, match=r"bomb\.npz would need 2\.7 GB.*1/30 of the free"):
        ps.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError("disk full")

    (path := tmp_path / "run.npz").write_text("precious")
    monkeypatch.setattr(files, "write_array", full_disk)
    with pytest.raises(OSError, match="disk full"):
        ps.simulate(ps.PS(), MAZE, 1, 1).save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


@posix_only
@pytest.mark.parametrize("method", ["save", "to_csv"])
def test_a_files_mode_is_kept_and_a_read_only_one_refused(tmp_path, method):
    write, path = getattr(ps.simulate(ps.PS(), MAZE, 1, 1), method), tmp_path / "file"
    for mode in 0o600, 0o664:
        path.touch()
        path.chmod(mode)
        write(path)
        assert path.stat().st_mode & 0o777 == mode
    path.write_text("precious")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        write(path)
    assert path.read_text() == "precious"


def test_csv_is_tidy(tmp_path):
    result = ps.sweep(ps.PS(), MAZE, {"eta": [0.1, 0.2]}, 2, 3, max_steps=400)
    result.to_csv(tmp_path / "s.csv")
    header, *rows = csv.reader((tmp_path / "s.csv").read_text().splitlines())
    assert header == ["eta", "agent", "trial", "steps", "truncated", "return"]
    assert len(rows) == 12
    for eta, agent, trial, *values in rows:
        run, at = result.at(eta=float(eta)), (int(agent), int(trial) - 1)
        assert values == [str(array[at]) for array in (run.steps, run.truncated, run.returns)]


@pytest.fixture
def computed(monkeypatch):
    """The learners that the kernel is asked to run."""
    learners, run = [], runners.in_kernel

    def spy(plan, *arguments):
        learners.append(plan.learner)
        return run(plan, *arguments)

    monkeypatch.setattr(runners, "in_kernel", spy)
    return learners


@posix_only
def test_a_killed_sweep_loses_only_its_unfinished_points(tmp_path, computed):
    code = f"""
import os, pslib as ps
from pslib.running import runners
run = runners.run
runners.run = lambda p, *a: os.kill(os.getpid(), 9) if p.learner.eta == 0.3 else run(p, *a)
over = {{"eta": [0.1, 0.2, 0.3, 0.4]}}
ps.sweep(ps.PS(), ps.GridWorld(), over, 5, 5, checkpoint={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == -9
    arguments = ps.PS(), MAZE, {"eta": [0.1, 0.2, 0.3, 0.4]}, 5, 5
    resumed = ps.sweep(*arguments, checkpoint=tmp_path)
    assert [learner.eta for learner in computed] == [0.3, 0.4]
    assert (resumed.steps == ps.sweep(*arguments).steps).all()


@pytest.mark.parametrize(
    "change",
    [
        {"learner": ps.PS(alpha=2)},
        {"task": ps.GridWorld(["S.G"])},
        {"agents": 4},
        {"trials": 4},
        {"seed": 1},
        {"max_steps": 10**5},
    ],
)
def test_a_point_with_other_settings_is_never_reused(tmp_path, computed, change):
    usual = {"learner": ps.PS(), "task": MAZE, "over": {"eta": [0.1]}, "agents": 3, "trials": 3}
    for arguments in usual, usual, usual | change:
        ps.sweep(**arguments, checkpoint=tmp_path)
    assert len(computed) == 2


def test_a_damaged_point_is_run_again(tmp_path, computed):
    for _ in range(2):
        ps.sweep(ps.PS(), MAZE, {"eta": [0.1]}, 3, 3, checkpoint=tmp_path)
        next(tmp_path.iterdir()).write_bytes(b"PK")
    assert len(computed) == 2


def test_any_flipped_bit_in_an_arrays_header_means_a_new_run(tmp_path, computed):
    arguments = ps.PS(), ps.GridWorld(["SG"]), {"eta": [0.1]}, 1, 3
    right, path = ps.sweep(*arguments, checkpoint=tmp_path), next(tmp_path.iterdir())
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for i in range(8, 70):  # with a right checksum, so that NumPy's parser meets the damage
        steps = bytearray(members["0/steps.npy"])
        steps[i] ^= 64
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in (members | {"0/steps.npy": bytes(steps)}).items():
                archive.writestr(name, content)
        assert (ps.sweep(*arguments, checkpoint=tmp_path).steps == right.steps).all()
    assert len(computed) > 55


def test_a_checkpoint_of_release_1_is_resumed(tmp_path, computed):
    (tmp_path / "0fd3d0f8fe7079775aeb49dc91dacc49.npz").write_bytes(
        (DATA / "format1_run.npz").read_bytes()
    )
    result = ps.sweep(
        ps.PS(policy="basic"), MAZE, {"eta": [0.07]}, 2, 3, 7, 500, checkpoint=tmp_path
    )
    assert result.steps[0, 0].tolist() == [189, 305, 45]
    assert result.runs[0].learner not in computed


def test_shared_runs_serve_equal_settings_alone(computed, monkeypatch, tmp_path):
    monkeypatch.setenv("PSLIB_RUN_CACHE", str(tmp_path))
    swept = ps.sweep(ps.PS(), MAZE, {"eta": [0.1, 0.2]}, 3, 3)
    assert (ps.simulate(ps.PS(0.2), MAZE, 3, 3).steps == swept.steps[1]).all()
    assert len(computed) == 2
    ps.simulate(ps.PS(0.2), ps.GridWorld(["S.G"]), 3, 3)
    assert len(computed) == 3


def test_writers_and_readers_may_share_a_checkpoint(tmp_path, capsys):
    """Threads stand in for processes, since no lock is involved."""

    def steps(_=None, **how):
        over = {"eta": np.linspace(0.1, 0.2, 20)}
        return ps.sweep(ps.PS(), ps.GridWorld(), over, 4, 9, progress=False, **how).steps.tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(partial(steps, checkpoint=tmp_path), range(8))) == [steps()] * 8
    assert len(list(tmp_path.iterdir())) == 20 and not capsys.readouterr().err


@allow_no_reward
def test_checkpoints_tell_environments_apart(tmp_path):
    def points(env, **options):
        ps.sweep(ps.PS(), env, {"eta": [0.1]}, 1, 2, checkpoint=tmp_path, **options)
        return len(list(tmp_path.iterdir()))

    lake, car = gymnasium.make("FrozenLake-v1"), gymnasium.make("MountainCar-v0")
    assert [points(lake), points("FrozenLake-v1"), points(car, bins=4), points(car, bins=4)] == [
        1,
        1,
        2,
        2,
    ]
    lake.unwrapped.P[0][0] = [(1.0, 15, 1.0, True)]
    car.unwrapped.force = 0.002
    assert [points(lake), points(car, bins=4), points(car, bins=5)] == [3, 4, 5]
    for factor, count in (2, 6), (2, 6), (3, 7):
        assert points(gymnasium.wrappers.TransformReward(lake, lambda r, f=factor: f * r)) == count
