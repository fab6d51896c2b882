"""A rule of the user's own."""

import csv
import pickle
import random
from dataclasses import dataclass, field

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from helpers import Cue, allow_caps, assert_mean, run_python

import pslib as ps

pytestmark = allow_caps
MAZE, CORRIDOR = ps.GridWorld(), ps.GridWorld(["S.G"])


@dataclass(frozen=True, slots=True)
class Borrowed:
    eta: float = 0.12
    note: object = None

    def agent(self, n_actions, seed):
        np.random.RandomState(seed), random.Random(seed)  # any generator takes the seed
        return ps.PSAgent(ps.PS(self.eta), n_actions, seed)


@dataclass(frozen=True)
class Fixed:
    action: object = 1
    lacks: str = ""
    answer: list = field(default_factory=lambda: [0, 1, 0, 0])

    def agent(self, n_actions, seed):
        methods = {
            "act": lambda _, percept: self.action,
            "learn": lambda *_: None,
            "end_trial": lambda _: None,
            "probabilities": lambda *_: self.answer,
        }
        methods.pop(self.lacks, None)
        return type("Agent", (), methods)()


def test_it_learns_as_the_kernel_does_and_repeats_under_one_seed():
    ours, compiled = ps.simulate(Borrowed(), MAZE, 30, 40), ps.simulate(ps.PS(), MAZE, 2000, 40)
    assert_mean(np.log(ours.steps).mean(axis=1), np.log(compiled.steps).mean())
    assert len(np.unique(ours.steps, axis=0)) == 30
    assert (ps.simulate(Borrowed(), MAZE, 3, 40).steps == ours.steps[:3]).all()
    assert (ps.simulate(Borrowed(), MAZE, 3, 40, seed=1).steps != ours.steps[:3]).any()


@pytest.mark.parametrize(
    ("task", "state", "action"),
    [
        (CORRIDOR, (0, 1), 1),
        (ps.MountainCar((0.49, 0.0), bins=1), (0.0, 0.0), None),
        (gymnasium.make("FrozenLake-v1", desc=["GS"], is_slippery=False), 1, 0),
        ("Blackjack-v1", (20, 10, 0), 0),
    ],
)
def test_every_task_and_its_policy(task, state, action, tmp_path):
    run = ps.simulate(Borrowed(1), task, 2, 200, max_steps=20)
    for agent in 0, 1:
        run.policy(agent).save(tmp_path / "policy")
        policy = ps.load(tmp_path / "policy")
        assert policy.probabilities(state).sum() == pytest.approx(1)
        assert action is None or policy.act(state, greedy=True) == action


@pytest.mark.parametrize("note", ["a\r", "\r\n", 'say "a",\nb'])
def test_a_text_with_a_line_end_stays_in_its_cell(tmp_path, note):
    ps.sweep(Borrowed(), CORRIDOR, {"note": [note]}, 1, 2).to_csv(tmp_path / "s.csv")
    with open(tmp_path / "s.csv", newline="") as file:
        assert [row[0] for row in csv.reader(file)] == ["note", note, note]


def test_any_value_goes_through_plots_files_and_csv_as_text(tmp_path):
    notes = ["=1+1", r"$\nonsense$", (1, 2), None, -3]
    result = ps.sweep(Borrowed(), CORRIDOR, {"note": notes, "eta": [0.1]}, 2, 2)
    result.save(tmp_path / "s")
    loaded = ps.load(tmp_path / "s")
    assert (loaded.over, repr(loaded)) == (result.over, repr(result))
    assert (loaded.at(note=(1, 2), eta=0.1).steps == result.runs[2].steps).all()
    loaded.plot().figure.canvas.draw()
    loaded.save(tmp_path / "again")
    assert ps.load(tmp_path / "again").runs[0].learner == loaded.runs[0].learner
    loaded.to_csv(tmp_path / "s.csv")
    rows = list(csv.reader((tmp_path / "s.csv").read_text().splitlines()))
    assert [row[0] for row in rows[1::4]] == ["'=1+1", notes[1], "(1, 2)", "", "-3"]
    with pytest.raises(ValueError, match="only a description of its rule"):
        loaded.runs[0].policy()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        *((Fixed(lacks=m), f"Fixed.agent .* no method {m}") for m in ("act", "learn", "end_trial")),
        *((Fixed(a), "Fixed chose the action .* 0 to 3") for a in (4, -1, 1.0, None, "left")),
        (dataclass(type("Bare", (), {}), frozen=True)(), "Bare has no method agent"),
        (dataclass(type("Loose", (), {"agent": print}))(), "Loose must be a frozen dataclass"),
        (Fixed, r"write Fixed\(\)"),
    ],
)
def test_mistakes_name_the_rule(rule, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.simulate(rule, CORRIDOR, 1, 1)


@pytest.mark.parametrize(
    "rule", [Fixed(lacks="probabilities"), Fixed(answer=[1]), Fixed(answer=[1, 1, 1, 1])]
)
def test_only_a_policy_needs_probabilities(rule):
    run = ps.simulate(rule, CORRIDOR, 1, 1)
    assert run.steps.tolist() == [[2]]
    with pytest.raises((TypeError, ValueError), match=r"Fixed.*probabilities"):
        run.policy()


class Picky:
    """Does what the percept's first part says, and may insist on having met the percept."""

    def __init__(self, insists):
        self.met, self.insists = {}, insists

    def act(self, percept):
        return self.met.setdefault(percept, percept[0])

    def probabilities(self, percept):
        return np.eye(2)[self.met[percept] if self.insists else percept[0]]

    learn = end_trial = lambda *_: None


@dataclass(frozen=True)
class PickyRule:
    insists: bool

    def agent(self, n_actions, seed):
        return Picky(self.insists)


@pytest.mark.parametrize("insists", [False, True])
def test_in_a_state_that_it_never_met_the_rule_is_asked(tmp_path, insists):
    task = Cue(spaces.MultiDiscrete([2, 2]), lambda cue: (0, cue))
    policy = ps.simulate(PickyRule(insists), task, 1, 20).policy()
    assert policy.probabilities((1, 0)).tolist() == ([0.5, 0.5] if insists else [0, 1])
    policy.save(tmp_path / "policy")
    for copy in ps.load(tmp_path / "policy"), pickle.loads(pickle.dumps(policy)):
        assert copy.probabilities((0, 1)).tolist() == [1, 0]
        with pytest.raises(ValueError, match=r"never met the percept \(1, 0\)"):
            copy.act((1, 0))


SCRIPT = """
from dataclasses import dataclass
import helper, pslib as ps
STEP = 0
def pick(extra=0):
    return STEP + extra + helper.more()
class Agent:
    bias = 0
    def act(self, percept):
        return pick() + self.bias + self.last + 0
    last = property(lambda self: 0)
    def learn(self, reward): pass
    def end_trial(self): pass
@dataclass(frozen=True)
class PS:
    eta: float = 0.1
    def agent(self, n_actions, seed):
        return Agent()
runs = ps.sweep(PS(), ps.GridWorld(["S.G"]), {"eta": [1]}, 1, 1, max_steps=5, checkpoint="points")
runs.save("saved")
print(runs.steps.item())
"""
EDITS = [
    ("STEP = 0", "STEP = 1"),
    ("extra=0", "extra=1"),
    ("bias = 0", "bias = 1"),
    ("last + 0", "last + 1"),
    ("self: 0", "self: 1"),
]


def test_a_checkpoint_notices_any_edit_and_a_file_opens_without_the_class(tmp_path):
    def run(script):
        steps = run_python(script, tmp_path, PYTHONDONTWRITEBYTECODE=1)
        return steps, len(list((tmp_path / "points").iterdir()))

    (tmp_path / "helper.py").write_text("def more(): return 0")
    assert [run(SCRIPT), run("# moved down\n" + SCRIPT)] == [("5", 1), ("5", 1)]
    edited = "\n".join(f"exec({SCRIPT.replace(*edit)!r}, globals())" for edit in EDITS)
    assert run(edited) == ("\n".join("2" * len(EDITS)), 1 + len(EDITS))
    (tmp_path / "helper.py").write_text("def more(): return 1")
    assert run(SCRIPT) == ("2", 2 + len(EDITS))
    assert repr(ps.load(tmp_path / "saved").runs[0].learner) == "PS(eta=1)"


@dataclass(frozen=True)
class Counting:
    """Follows the cue, which it reads off the percept's number."""

    expected: int
    cues: tuple

    def agent(self, n_actions, seed, count):
        assert count == self.expected
        methods = {"act": lambda _, percept: self.cues.index(percept), "learn": lambda *_: None}
        return type("Agent", (), methods | {"end_trial": lambda _: None})()


@pytest.mark.parametrize(
    ("space", "show", "bins", "rule"),
    [
        (spaces.Discrete(2, start=-5), lambda cue: cue - 5, None, Counting(2, (0, 1))),
        (spaces.MultiDiscrete([2, 3]), lambda cue: (cue, 2), None, Counting(6, (2, 5))),
        (spaces.Box(0, 1, (2,)), lambda cue: (0.5, cue), [3, 4], Counting(12, (4, 7))),
    ],
)
def test_a_third_parameter_numbers_the_percepts(space, show, bins, rule):
    assert ps.simulate(rule, Cue(space, show), 2, 20, bins=bins).returns.all()


@pytest.mark.parametrize(
    ("task", "message"),
    [
        (Cue(spaces.Box(0, 255, (7, 7), np.uint8)), "at most 10,000,000"),
        (Cue(show=lambda cue: cue + 2), "does not fit the observation_space"),
    ],
)
def test_percepts_that_cannot_be_numbered(task, message):
    with pytest.raises(ValueError, match=message):
        ps.simulate(Counting(2, (0, 1)), task, 1, 1)


def test_a_third_parameter_with_a_default_is_the_rules_own():
    @dataclass(frozen=True)
    class Older:
        def agent(self, n_actions, seed, action=1):
            return Fixed(action).agent(n_actions, seed)

    assert ps.simulate(Older(), CORRIDOR, 1, 1).steps.tolist() == [[2]]


@pytest.mark.parametrize(
    "agent",
    [
        lambda _, n_actions, seed, count, /: Fixed(count - 1).agent(n_actions, seed),
        lambda _, n_actions, seed, *, n_percepts: Fixed(n_percepts - 1).agent(n_actions, seed),
    ],
)
def test_the_number_of_percepts_comes_by_position_or_by_name(agent):
    rule = dataclass(type("Rule", (), {"agent": agent}), frozen=True)()
    assert ps.simulate(rule, CORRIDOR, 1, 1).steps.tolist() == [[2]]
