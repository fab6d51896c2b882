"""What release 1.4.0 wrote about runs on a `FiniteTask`, whose record then had more fields."""

import shutil

import pytest
from helpers import DATA

import pslib as ps
from pslib.migrate import load_pickle

OLD = DATA / "finite_1_4_0"


def corridor(state, action):
    return [(0.5, state, 0, False), (0.5, state + action, action, state + action == 2)]


def ladder(state, action):
    return [(1, state + action, int(state + action == 2), state + action == 2)]


def run_on(outcomes, checkpoint=None):
    task = ps.FiniteTask(outcomes, start=0, n_actions=2)
    return ps.sweep(ps.PS(), task, {"eta": [0.5]}, 3, 4, checkpoint=checkpoint).runs[0]


@pytest.mark.parametrize(("outcomes", "what"), [(corridor, "returns"), (ladder, "steps")])
def test_a_file_and_a_pickle_open_whole(tmp_path, outcomes, what):
    new, path = run_on(outcomes), OLD / f"{outcomes.__name__}.npz"
    pickled, text = load_pickle(OLD / "runs.pickle")[outcomes.__name__]
    for run in pickled, ps.load(path), new:
        assert (run.task, repr(run)) == (new.task, text)
        assert (run.steps == new.steps).all() and (run.returns == new.returns).all()
        assert run.score().mean == pytest.approx(getattr(new, what)[:, -1].mean())
        run.save(tmp_path / "again.npz")
        assert repr(ps.load(tmp_path / "again.npz")) == text


def test_checkpoints_are_resumed(tmp_path, capsys):
    def files():
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    shutil.copytree(OLD / "checkpoints", tmp_path, dirs_exist_ok=True)
    before = files()
    for outcomes in corridor, ladder:
        assert (run_on(outcomes, tmp_path).steps == run_on(outcomes).steps).all()
    assert files() == before and not capsys.readouterr().err


def test_a_policy_of_format_3_takes_the_tasks_states():
    old, new = ps.load(DATA / "finite_policy_1_5_0.npz"), run_on(ladder).policy()
    for state in range(3):
        assert old.values(state) == pytest.approx(new.values(state))
    assert old.act(1, greedy=True) == 1
