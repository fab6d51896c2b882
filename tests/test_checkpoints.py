"""Saved work is used only if it is what a new run would give."""

import enum
import warnings
from dataclasses import dataclass

import gymnasium
import numpy as np
import pytest
from gymnasium import wrappers
from helpers import (
    ONE_BYTE,
    TAXI,
    Cue,
    allow_no_reward,
    as_byte,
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
    assert "does not repeat its saved trials" in line


class Tiring(Cue):
    steps = 0

    def step(self, action):
        self.steps += 1
        return 0, float(self.steps < 17), True, False, {}


@pytest.mark.parametrize(
    ("make", "options", "warning"),
    [
        (lambda: gymnasium.wrappers.NormalizeReward(Cue()), {}, None),
        (Tiring, {}, None),
        (lambda: Cue(ONE_BYTE, as_byte), {"bins": 20}, "single percept"),
        (lambda: Cue(show=lambda cue: 5 * cue), {}, "do not fit their space"),
        (lambda: gymnasium.make("FrozenLake-v1", desc=["SHG"]), {}, "ever rewarded"),
        (lambda: gymnasium.make(TAXI, max_episode_steps=5), {}, "ever rewarded"),
    ],
)
def test_a_checkpoint_changes_no_result_and_hides_no_warning(tmp_path, make, options, warning):
    plain = swept(make(), **options)
    assert warning in "".join(plain[2]) if warning else not plain[2]
    for _ in range(2):
        assert swept(make(), checkpoint=tmp_path, **options) == plain


def test_resuming_runs_only_the_first_agent_and_the_first_trial_of_some_others(tmp_path):
    log = tmp_path / "log"

    class Logging(Cue):
        def step(self, action):
            with log.open("a") as file:
                file.write(".")
            return super().step(action)

    for _ in range(2):
        log.write_text("")
        ps.sweep(ps.PS(), Logging, {"eta": [1]}, 100, 5, checkpoint=tmp_path)
    assert len(log.read_text()) == 5 + 40


def test_an_edit_to_a_file_that_only_other_agents_read_is_seen(tmp_path):
    def some_maze():
        return ps.GridWorld.from_file(tmp_path / f"{np.random.randint(2)}.txt")

    def steps(**how):
        return ps.sweep(ps.PS(), some_maze, {"eta": [1]}, 20, 3, **how).steps.tolist()

    for number, maze in enumerate(["S.G", "G.S"]):
        (tmp_path / f"{number}.txt").write_text(maze)
    first_agents = ps.simulate(ps.PS(), some_maze, 1, 1).task.rows
    before = steps(checkpoint=tmp_path)
    (tmp_path / f"{int(first_agents == ('S.G',))}.txt").write_text("S....G")
    after = steps(checkpoint=tmp_path)
    assert after == steps() != before and after[0][0] == before[0][0]
    assert len(list(tmp_path.glob("*.npz"))) == 2  # The other run's file is still there.


@allow_no_reward
def test_an_edit_to_another_agents_table_is_seen_before_any_trial_meets_it(tmp_path):
    def some_lake():
        row = (tmp_path / f"{np.random.randint(2)}.txt").read_text()
        return gymnasium.make("FrozenLake-v1", desc=[row], max_episode_steps=1)

    for ends in "GG", "GH", "HG":
        for number, end in enumerate(ends):
            (tmp_path / f"{number}.txt").write_text(f"SFF{end}")
        ps.sweep(ps.PS(), some_lake, {"eta": [1]}, 20, 2, checkpoint=tmp_path)
    assert len(list(tmp_path.glob("*.npz"))) == 3


def test_a_renamed_file_is_found_and_those_of_other_runs_are_left(tmp_path, capsys):
    ps.simulate(ps.PS(), Cue, 1, 20).save(tmp_path / "another run.npz")
    ps.simulate(ps.PS(), Cue, 1, 20).policy().save(tmp_path / "a policy.npz")
    plain = swept(Cue, checkpoint=tmp_path)
    for number, path in enumerate(list(tmp_path.iterdir())):
        path.rename(tmp_path / f"{number}.npz")
    assert swept(Cue, checkpoint=tmp_path) == plain and not capsys.readouterr().err
    assert [ps.load(path).task.name for path in tmp_path.iterdir()] == ["Cue"] * 4


def test_an_instance_is_known_wherever_its_last_trial_ended(points):
    pole = gymnasium.make("CartPole-v1")
    for _ in range(2):
        pole.reset()
        assert points(pole, bins=3, bounds=(-1, 1)) == 1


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
    by_its_id = lambda: gymnasium.make(name)  # noqa: E731
    assert points(by_its_id) == 3
    cls.rare = lambda self: 3
    assert points(by_its_id) == 4
