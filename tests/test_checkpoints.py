"""Saved work is used only if it is what a new run would give."""

import enum
import importlib
import os
import sys
import threading
import warnings
from dataclasses import dataclass

import gymnasium
import numpy as np
import pytest
from gymnasium import wrappers
from helpers import (
    ONE_BYTE,
    Cue,
    allow_no_reward,
    as_byte,
    fresh_processes,
    register_env,
)

import pslib as ps

OVER, CORRIDOR = {"eta": [1, 0.5]}, ps.GridWorld(["S..G"])


def swept(task, learner=None, over=OVER, trials=30, **options):
    """The steps, the returns and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        runs = ps.sweep(learner or ps.PS(), task, over, 3, trials, **options)
    return runs.steps.tolist(), runs.returns.tolist(), [str(w.message) for w in caught]


class Glow(enum.Enum):
    LONG, MEDIUM, SHORT = 0.01, 0.3, 1


@dataclass(frozen=True)
class TwoEnums:
    first: Glow = Glow.LONG
    second: Glow = Glow.SHORT

    def agent(self, n_actions, seed):
        return ps.PSAgent(ps.PS(self.first.value * self.second.value), n_actions, seed)


@pytest.mark.parametrize("field", ["first", "second"])
def test_each_point_has_a_file_of_its_own(tmp_path, capsys, field):
    arguments = CORRIDOR, TwoEnums(), {field: list(Glow)}
    plain = swept(*arguments)
    assert [swept(*arguments, checkpoint=tmp_path) for _ in range(2)] == [plain, plain]
    assert len(list(tmp_path.iterdir())) == 3
    assert not capsys.readouterr().err  # so nothing was run again


class FromFile(Cue):
    def __init__(self, path):
        super().__init__()
        self.prizes, self.trials = [float(x) for x in path.read_text().split()], 0

    def step(self, action):
        self.trials += 1
        return (
            0,
            self.prizes[self.trials % 2] * (self.trials > 2000),
            self.trials % 2 == 0,
            False,
            {},
        )


@pytest.mark.parametrize("changed", ["5 5", "3 1"])  # the second leaves every return as it was
def test_a_data_file_is_seen_however_late_it_matters(tmp_path, capsys, changed):
    (prizes := tmp_path / "prizes").write_text("1 3")
    arguments = lambda: FromFile(prizes), None, {"eta": [1]}, 1010
    assert swept(*arguments, checkpoint=tmp_path)[1][0][0][-1] == 4
    prizes.write_text(changed)
    assert swept(*arguments, checkpoint=tmp_path) == swept(*arguments)
    (line,) = capsys.readouterr().err.splitlines()
    assert "no longer repeats its saved trials" in line


class Locked(Cue):
    def __init__(self):
        super().__init__()
        self.lock = threading.Lock()  # which cannot be copied


class Tiring(Cue):
    steps = 0

    def step(self, action):
        self.steps += 1
        return 0, float(self.steps < 170), True, False, {}


@pytest.mark.parametrize(
    ("make", "options", "warning"),
    [
        (lambda: gymnasium.wrappers.NormalizeReward(Cue()), {}, "forget earlier agents"),
        (Tiring, {}, "forget earlier agents"),
        (lambda: Cue(ONE_BYTE, as_byte), {"bins": 20}, "single percept"),
        (lambda: Cue(show=lambda cue: 5 * cue), {}, "do not fit their space"),
        (lambda: gymnasium.make("FrozenLake-v1", desc=["SHG"]), {}, "ever rewarded"),
        (lambda: gymnasium.make("Taxi-v4", max_episode_steps=5), {}, "ever rewarded"),
        (Locked, {}, None),
    ],
)
def test_a_checkpoint_changes_no_result_and_hides_no_warning(tmp_path, make, options, warning):
    plain = swept(make(), **options)
    assert warning in "".join(plain[2]) if warning else not plain[2]
    for _ in range(2):
        assert swept(make(), checkpoint=tmp_path, **options) == plain


def test_resuming_runs_only_the_first_agent(tmp_path):
    log = tmp_path / "log"

    def make():
        with log.open("a") as file:
            file.write(".")
        return Cue()

    ps.sweep(ps.PS(), make, {"eta": [1]}, 50, 5, checkpoint=tmp_path)
    log.unlink()
    ps.sweep(ps.PS(), make, {"eta": [1]}, 50, 5, checkpoint=tmp_path)
    assert log.read_text() == ".."  # a look at it, and the check


def test_files_that_do_not_fit_are_named_and_left(tmp_path, capsys):
    ps.simulate(ps.PS(), Cue, 1, 20).save(tmp_path / "from an earlier release.npz")
    swept(Cue, checkpoint=tmp_path)
    assert "another pslib" in capsys.readouterr().err
    assert [ps.load(path).task.name for path in tmp_path.iterdir()] == ["Cue"] * 3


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
@pytest.mark.slow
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


@pytest.fixture
def points(tmp_path):
    """Sweep with a checkpoint, and count the points that it then holds."""

    def count(task, **options):
        ps.sweep(ps.PS(), task, {"eta": [0.1]}, 1, 2, checkpoint=tmp_path, **options)
        return len(list(tmp_path.iterdir()))

    return count


@allow_no_reward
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
    cls = type("Mine", (Cue,), {"rare": lambda self: 1})
    name = register_env(monkeypatch, "Mine-v0", cls, disable_env_checker=True)
    assert [points(name), points(name)] == [1, 1]
    cls.rare = lambda self: 2
    assert points(name) == 2
