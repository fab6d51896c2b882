"""Each agent gets its own copy of the rule and the task, and the result keeps one too."""

import logging
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from types import MappingProxyType, SimpleNamespace

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces, wrappers
from gymnasium.utils import EzPickle
from helpers import Cue, PSAsOwnRule

import pslib as ps
from pslib.reachable import digest

CORRIDOR = ps.GridWorld(["S.G"])


@dataclass
class Plain:
    bias: object


@dataclass(frozen=True)
class Biased:
    """Always takes the action that stands first in the array within `held`."""

    held: object
    note: int = 0

    def agent(self, n_actions, seed):
        def act(percept):
            return int(array_in(self.held)[0])

        return SimpleNamespace(
            act=act,
            probabilities=lambda percept: np.eye(n_actions)[act(percept)],
            learn=lambda reward: None,
            end_trial=lambda: None,
        )


class Ordinary:
    def __init__(self, bias):
        self.bias = bias

    def __repr__(self):
        return f"Ordinary({self.bias})"


HOLDERS = [
    Ordinary,
    lambda a: a,
    lambda a: [a],
    lambda a: {0: (a,)},
    Plain,
    lambda a: SimpleNamespace(bias=a),
]


def array_in(held):
    if isinstance(held, np.ndarray):
        return held
    return array_in(held.bias if hasattr(held, "bias") else held[0])


@pytest.mark.parametrize("hold", HOLDERS)
@pytest.mark.parametrize("swept", ["note", "held"])
def test_a_result_keeps_the_values_that_were_run(hold, swept, tmp_path):
    held = hold(array := np.ones(2))
    value = {"note": 0, "held": held}[swept]
    sweep = ps.sweep(Biased(held), CORRIDOR, {swept: [value, value]}, 2, 2)
    assert sweep.at(**{swept: value}) is sweep.runs[0]
    sweep.save(tmp_path / "before")
    array[:] = 0
    sweep.save(tmp_path / "after")
    before, after = (ps.load(tmp_path / name) for name in ("before", "after"))
    assert (repr(after), repr(after.over)) == (repr(before), repr(before.over))
    assert array_in(sweep.runs[0].learner.held).tolist() == [1, 1]
    assert sweep.runs[0].learner.held is sweep.runs[1].learner.held  # one copy for all points
    # To give a policy, the agent must repeat its trials, which it can do only with the old values.
    assert sweep.runs[1].policy(1).act((0, 0), greedy=True) == 1


class Mode:
    """The rule knows it by its identity, so it must not be copied."""

    def __init__(self):
        self.name = "fast"

    def __deepcopy__(self, memo):
        pytest.fail("copied")


FAST = Mode()


@dataclass(frozen=True)
class Uncopyable:
    mode: object
    lock: object
    draw: object

    def agent(self, n_actions, seed):
        assert self.mode is FAST
        return ps.PSAgent(ps.PS(), n_actions, int(self.draw() * 2**32))


@pytest.mark.parametrize("draw", [np.random.random, random.random, random.triangular])
def test_objects_that_are_no_data_stay_themselves(draw):
    rule = Uncopyable(FAST, {"lock": threading.Lock()}, draw)
    run = ps.simulate(rule, CORRIDOR, 2, 9)
    assert run.learner.mode is FAST and run.learner.lock is rule.lock
    assert run.policy(1).table[0].argmax() == 1


def test_what_cannot_be_copied_is_kept():
    rule = Uncopyable(FAST, MappingProxyType({"a": 1}), random.random)
    assert ps.simulate(rule, CORRIDOR, 1, 1).learner.lock is rule.lock
    assert ps.sweep(rule, CORRIDOR, {"lock": [rule.lock]}, 1, 1).over["lock"][0] is rule.lock


def test_a_read_only_array_is_shared():
    (array := np.ones(2)).flags.writeable = False
    assert ps.simulate(Biased([array]), CORRIDOR, 1, 1).learner.held[0] is array


@dataclass(frozen=True)
class Tallying:
    """Wastes a step for each agent that has used its array before."""

    tally: np.ndarray

    def agent(self, n_actions, seed):
        moves = iter([0] * int(self.tally[0]) + [1, 1])
        self.tally[0] += 1
        return SimpleNamespace(act=lambda _: next(moves), learn=float, end_trial=tuple)


def test_each_agent_begins_with_the_rules_fields_as_they_were():
    run = ps.simulate(rule := Tallying(np.zeros(1)), CORRIDOR, 3, 1)
    assert run.steps.tolist() == [[2]] * 3 and rule.tally == run.learner.tally == 0


class Bandit(Cue):
    """The good arm changes after 50 trials."""

    trials = 0

    def step(self, action):
        self.trials += 1
        return 0, float(action == (self.trials > 50)), True, False, {}


@pytest.mark.parametrize(
    "make",
    [
        Bandit,
        lambda: wrappers.NormalizeReward(Cue()),
        lambda: wrappers.FlattenObservation(wrappers.ClipReward(Bandit(), 0, 1)),
    ],
)
def test_an_instance_gives_the_results_of_a_function_and_is_left_as_it_was(make):
    env = make()
    before = digest(env)
    with ThreadPoolExecutor(2) as pool:
        runs = [
            ps.simulate(ps.PS(1), task, 5, 60, executor=e)
            for task in (env, make)
            for e in (None, pool)
        ]
    assert all((run.returns == runs[0].returns).all() for run in runs)
    assert digest(env) == before


def test_every_agent_meets_the_change_of_the_good_arm():
    assert ps.simulate(ps.PS(1), Bandit(), 20, 60).score(last=10).mean < 0.01


class Noisy(Cue):
    def __init__(self, generators):
        super().__init__()
        self.generators = generators

    def step(self, action):
        return 0, sum(one.random() for one in self.generators["all"]), True, False, {}


@pytest.mark.parametrize("kind", [np.random.default_rng, np.random.RandomState, random.Random])
def test_the_generators_of_a_copy_are_seeded_for_its_agent(kind):
    env = Noisy({"all": [kind(0), kind(0)]})
    first, again, other = (ps.simulate(ps.PS(), env, 50, 4, seed).returns for seed in (0, 0, 1))
    assert (first == again).all() and len({*first.ravel(), *other.ravel()}) == 400
    assert first.var() < 0.25  # Two uniform numbers have 1/6 if independent, and 1/3 if equal.
    assert env.generators["all"][0].random() == kind(0).random()


def test_a_built_in_method_works_on_its_agents_copy():
    class Queueing(Cue):
        def __init__(self):
            super().__init__()
            self.queue = []
            self.push, self.draw = self.queue.append, random.Random(0).random

        def step(self, action):
            self.push(self.draw())
            return 0, len(self.queue) + self.queue[-1], True, False, {}

    first, again = (ps.simulate(ps.PS(), env, 2, 3).returns for env in [Queueing()] * 2)
    assert first.astype(int).tolist() == [[1, 2, 3]] * 2
    assert (first == again).all() and (first[0] != first[1]).all()


def test_a_function_that_returns_one_object_is_refused():
    env = Bandit()
    for task in lambda: env, lambda: gymnasium.Wrapper(env):
        with pytest.raises(ValueError, match="returned the same task twice"):
            ps.simulate(ps.PS(), task, 2, 9)
    assert env.trials == 0


BASE = Bandit()


class Peeking(gymnasium.RewardWrapper):
    def reward(self, reward):
        return BASE.trials


def with_a_closure():
    base = Bandit()
    return wrappers.TransformReward(base, lambda _: base.unwrapped.trials)


def naming_a_part():
    base = Bandit()
    base.prizes = prizes = [0]
    return wrappers.TransformReward(base, lambda _: prizes[0])


class Rebuilt(Bandit, EzPickle):
    def __init__(self):
        Bandit.__init__(self), EzPickle.__init__(self)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (with_a_closure, "<lambda> names the task"),
        (naming_a_part, "<lambda> names the task"),
        (lambda: wrappers.TransformReward(BASE, lambda _: BASE.trials), "<lambda> names the task"),
        (lambda: wrappers.TransformReward(BASE, lambda _, e=BASE: e.trials), "names the task"),
        (lambda: Peeking(BASE), "Peeking.reward names the task"),
        (Rebuilt, "EzPickle environment would lose any edits"),
        (lambda: Noisy(Rebuilt()), "EzPickle environment would lose any edits"),
        (lambda: Noisy([PRIZES, PRIZES[:1]]), "views of one array"),
        (lambda: Noisy(threading.Lock()), "cannot be copied .*lock"),
    ],
)
def test_a_task_whose_copy_would_differ_is_refused(make, cause):
    with pytest.raises(TypeError, match=f"{cause}.* Pass a function that makes it"):
        ps.simulate(ps.PS(), make(), 2, 9)


def test_that_function_then_works():
    assert ps.simulate(ps.PS(), with_a_closure, 2, 3).returns.tolist() == [[1, 2, 3]] * 2


PRIZES, LOG = np.array([1.0, 2.0]), logging.getLogger("bandit")


def test_code_may_name_a_constant_or_a_space_that_the_task_holds():
    class Paying(Cue):
        def step(self, action):
            LOG.debug("a step")
            return 0, self.prizes[len(PRIZES) - 1], True, False, {}

    base = Paying(space := spaces.Discrete(2))
    base.prizes, base.log = PRIZES, LOG
    env = wrappers.TransformObservation(base, lambda cue: cue % space.n, space)
    assert (ps.simulate(ps.PS(), env, 2, 3).returns == 2).all()


def test_a_rule_that_holds_the_task_sees_its_own_agents_copy():
    @dataclass(frozen=True)
    class Oracle:
        env: object

        def agent(self, n_actions, seed):
            return SimpleNamespace(act=lambda _: self.env.cue, learn=float, end_trial=tuple)

    env = Cue()
    assert ps.simulate(Oracle(env), env, 3, 20).returns.all()


class Room:
    pass


PAY = {(GOLD := Room()): 5.0}


class Doors(Cue):
    HALL = Room()

    def __init__(self):
        super().__init__()
        self.rooms, self.xp = [self.HALL, GOLD], np

    def step(self, action):
        return 0, (self.rooms[0] == self.HALL) + PAY.get(self.rooms[1], 0), True, False, {}


def test_objects_that_the_code_knows_by_their_identity_keep_it():
    assert (ps.simulate(ps.PS(), Doors(), 2, 2).returns == 6).all()


def test_shared_state_that_an_agent_changes_is_refused():
    clock, calls = Ordinary(0), [0]

    class Ticking(Cue):
        def step(self, action):
            self.clock.bias += 1
            return super().step(action)

        def render(self):
            return clock.bias

    def counting(reward):
        calls[0] += 1
        return reward * (calls[0] < 50)

    ticking = Ticking()
    ticking.clock = clock
    for env in ticking, wrappers.TransformReward(Cue(), counting):
        with pytest.raises(ValueError, match=r"all agents share .* first agent changed its state"):
            ps.simulate(ps.PS(), env, 2, 9)


def test_generators_that_a_copy_spawns_differ_between_agents():
    class Spawning(Noisy):
        def step(self, action):
            return 0, self.generators.spawn(1)[0].random(), True, False, {}

    assert (
        len(set(ps.simulate(ps.PS(), Spawning(np.random.default_rng(0)), 9, 1).returns.flat)) == 9
    )


def test_a_rule_may_hold_a_teacher_and_name_an_earlier_run():
    env = Cue(spaces.MultiDiscrete([2, 2]), lambda cue: (0, cue))
    earlier = ps.simulate(PSAsOwnRule(), env, 1, 5)

    @dataclass(frozen=True)
    class Pupil:
        teacher: object

        def agent(self, n_actions, seed):
            assert self.teacher.probabilities((1, 1)).tolist() == [0.5, 0.5] and earlier.agents
            return ps.PSAgent(ps.PS(), n_actions, seed)

    assert ps.simulate(Pupil(earlier.policy()), env, 2, 20).returns.any()
