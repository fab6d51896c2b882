"""A task that is one function."""

import pickle
import random
from dataclasses import dataclass
from itertools import count, repeat

import gymnasium
import numpy as np
import pytest
from chapter_cells import run_cells
from helpers import (
    LEARNERS,
    TAXI,
    PSAsOwnRule,
    allow_caps,
    allow_no_reward,
    allow_warning,
    assert_mean,
    fresh_processes,
    run_python,
)
from hypothesis import given
from hypothesis import strategies as st

import pslib as ps
from pslib import explorers
from pslib.running import runners
from pslib.tasks import finite

pytestmark = allow_caps
MAZE = ps.GridWorld()


def in_the_maze(cell, action):
    cell, arrived = MAZE.step(cell, action)
    return [(1, cell, arrived, arrived)]


def in_the_wind(cell, action):
    """Example 6.5 of Sutton and Barto."""
    down, right = [(0, -1), (0, 1), (-1, 0), (1, 0)][action]
    row = cell[0] + down - [0, 0, 0, 1, 1, 1, 2, 2, 1, 0][cell[1]]
    cell = min(max(row, 0), 6), min(max(cell[1] + right, 0), 9)
    return [(1, cell, -1, cell == (3, 7))]


def door(prize=1, n_actions=2, name=str):
    """The last action opens a door, or half the time fails. Any other wastes a step."""

    def outcomes(state, action):
        assert state == name("shut"), "asked about a state in which a trial has ended"
        if action < n_actions - 1:
            return [(1, state, 0, False)]
        return [(0.5, name("open"), prize, True), (0.5, state, 0, False), (0, "never", 0, False)]

    return ps.FiniteTask(outcomes, start=name("shut"), n_actions=n_actions)


def test_the_papers_maze_gives_the_papers_numbers():
    run = ps.simulate(ps.PS(), ps.FiniteTask(in_the_maze, start=MAZE.start, n_actions=4), 4000)
    assert_mean(run.steps[:, 0], MAZE.hitting_time()[0])
    assert_mean(run.steps[:, -1], 15.4, error=0.05 / 3**0.5)  # The paper rounds to a tenth.


def test_q_learning_finds_the_15_steps_of_the_windy_grid():
    run = ps.simulate(ps.QLearning(), ps.FiniteTask(in_the_wind, start=(3, 0), n_actions=4), 9, 500)
    assert (run.steps[:, -1] == 15).all() and (run.returns[:, -1] == -15).all()
    assert run.policy(3).values((3, 0)).max() == pytest.approx(-15, abs=0.01)


def test_gymnasiums_own_table_gives_gymnasiums_steps():
    lake = gymnasium.make("FrozenLake-v1").unwrapped
    task = ps.FiniteTask(lambda state, action: lake.P[state][action], start=0, n_actions=4)
    ours, theirs = (ps.simulate(ps.PS(), each, 9, 200, 0, 100) for each in (task, "FrozenLake-v1"))
    assert (ours.steps == theirs.steps).all() and (ours.returns == theirs.returns).all()


@allow_no_reward
@allow_warning("no trial can end|no outcome ends")
@given(st.integers(0, 999), st.sampled_from(LEARNERS), st.sampled_from([1, 3, 21]))
def test_stepping_takes_the_kernels_steps(seed, learner, n_actions):
    def outcomes(state, action):
        draws = np.random.default_rng([seed, state, action])
        chances = draws.dirichlet(np.ones(draws.integers(1, 5)))
        return [(p, draws.integers(6), draws.normal(), draws.random() < 0.2) for p in chances]

    task = ps.FiniteTask(outcomes, starts={0: 0.3, 1: 0.7}, n_actions=n_actions)
    compiled = ps.simulate(learner, task, 2, 5, seed, 30)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runners, "in_kernel", runners.step_by_step)
        stepped = ps.simulate(learner, task, 2, 5, seed, 30)
        by_steps = stepped.policy(1)
    assert (stepped.steps == compiled.steps).all()
    assert stepped.returns == pytest.approx(compiled.returns)
    assert "stepped in Python" in repr(stepped)
    by_kernel = compiled.policy(1)
    for state in task.states:
        assert by_steps.values(state) == pytest.approx(by_kernel.values(state))


def test_trials_start_as_often_as_starts_says():
    starts = {None: 0.2, "b": 0.8, "never": 0}
    task = ps.FiniteTask(lambda s, _: [(1, "end", s is None, True)], starts=starts, n_actions=1)
    assert task.states == (None, "b", "end")
    assert_mean(ps.simulate(ps.PS(), task, 50).returns.ravel(), 0.2)


@pytest.mark.parametrize("n_actions", [2, 9])
@pytest.mark.parametrize("learner", [*LEARNERS, PSAsOwnRule(0.5)], ids=repr)
def test_every_learner_runs_saves_and_gives_its_policy(learner, n_actions, tmp_path):
    task = door(n_actions=n_actions, name=lambda text: (text, 1.5, (2, None)))
    run, (shut, opened) = ps.simulate(learner, task, 2, 60), task.states
    compiled = learner in LEARNERS
    assert f"of 2 states> ({'compiled' if compiled else 'stepped in Python'})" in repr(run)
    run.save(tmp_path / "run"), run.policy(1).save(tmp_path / "policy")
    assert repr(ps.load(tmp_path / "run")) == repr(run)
    uniform = pytest.approx([1 / n_actions] * n_actions)
    assert run.policy(trial=0).probabilities(shut) == uniform
    for policy in (
        run.policy(),
        ps.load(tmp_path / "policy"),
        pickle.loads(pickle.dumps(run.policy())),
    ):
        assert policy.act(shut, greedy=True) == n_actions - 1
        assert policy.probabilities(opened) == uniform
        for state in 0, "never", [1]:
            with pytest.raises(ValueError, match=r"not a state of .* such as \('shut'"):
                policy.act(state)


def test_a_file_refuses_states_that_it_cannot_hold(tmp_path):
    policy = ps.simulate(ps.PS(), door(name=frozenset), 1, 9).policy()
    assert policy.act(frozenset("shut"), greedy=True) == 1
    with pytest.raises(TypeError, match="cannot hold the state frozenset"):
        policy.save(tmp_path / "policy")
    assert not list(tmp_path.iterdir())


@allow_no_reward
def test_steps_judge_a_run_only_if_its_returns_tell_nothing():
    windy = ps.FiniteTask(in_the_wind, start=(3, 0), n_actions=4)
    for task, what in (door(3), "steps"), (door(-1), "returns"), (windy, "returns"):
        assert what in ps.simulate(ps.QLearning(), task, 2, 2, 0, 9).plot().get_ylabel()
        scene = explorers.learning_explorer(ps.PS(), task, agents=2, trials=2, max_steps=9).scene
        assert ("takes" in scene.compute(eta=0.5, alpha=1)["summary"]) == (what == "steps")


def test_a_checkpoint_knows_the_table(tmp_path):
    files = []
    for task in door(), door(name=str.upper), door(prize=2):
        sweep = ps.sweep(ps.PS(), task, {"eta": [1]}, 2, 3, checkpoint=tmp_path)
        files.append(len(list(tmp_path.iterdir())))
        assert sweep.runs[0].policy(1, trial=1).values(task.states[0])[1] == 1 + sweep.returns.max()
    assert files == [1, 1, 2]


@pytest.mark.slow
def test_neither_the_function_nor_the_states_go_to_workers():
    class Local(str):
        def __reduce_ex__(self, protocol):
            pytest.fail("a state was pickled")

    with fresh_processes() as pool:
        for learner in ps.PS(), PSAsOwnRule():
            task = door(name=Local)
            far, near = (ps.simulate(learner, task, 5, 9, executor=e) for e in (pool, None))
            assert (far.steps == near.steps).all()
            assert (far.policy().probabilities("shut") == near.policy().probabilities("shut")).all()


def test_it_needs_no_gymnasium():
    code = """
import sys; sys.modules["gymnasium"] = None
import pslib as ps
task = ps.FiniteTask(lambda s, a: [(1, s + 1, 2, s == 2)], start=0, n_actions=1)
print(ps.simulate(ps.PS(), task, 1, 1).returns)
"""
    assert run_python(code) == "[[6.]]"


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ([(1.5, 0, 0, True), (-0.5, 0, 0, True)], "not -0.5"),
        ([(np.nan, 0, 0, True)], "probability must be"),
        ([("1", 0, 0, True)], "probability must be"),
        ([(0.333, 0, 0, True)] * 3, "sum to 1, not to 0.999"),
        ([], "sum to 1, not to 0"),
        *(([(1, 0, bad, True)], "reward must be") for bad in (np.inf, None, "1", 10**400, 1j)),
        *(([(1, bad, 0, True)], "key of a dictionary") for bad in ([0], (0, {}), np.zeros(2))),
        *(([(1, 0, 0, bad)], "True or False") for bad in (None, "no", -1, 1.0)),
        *((bad, "list outcomes as") for bad in ([(1, 0, 0)], (1, 0, 0, True), ["abcd"])),
        (None, "must return a list"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_outcomes_are_named_with_their_state_and_action(result, message):
    def outcomes(state, action):
        return result if (state, action) == ("b", 1) else [(1, "b", 0, False)]

    with pytest.raises((TypeError, ValueError), match=f"in state 'b' with action 1, .*{message}"):
        ps.FiniteTask(outcomes, start="a", n_actions=2)


@pytest.mark.parametrize("length", [1, 5, 300])
def test_a_function_that_draws_an_outcome_is_refused(length):
    draws = random.Random(0)

    def outcomes(cell, action):
        cell += cell != length - 1 or draws.random() < 0.9  # Only the last step may slip.
        return [(1, cell, cell == length, cell == length)]

    with pytest.raises(ValueError, match=r"asked again.*not draw one at random"):
        ps.FiniteTask(outcomes, start=0, n_actions=1)


def test_a_probability_that_rounding_took_below_0_counts_as_0():
    rest = 1 - 0.8 - 0.2
    assert rest < 0

    def outcomes(state, action):
        return [(0.8, "won", 1, True), (0.2, "lost", 0, True), (rest, "drawn", 0, True)]

    task = ps.FiniteTask(outcomes, starts={"a": 0.8, "b": 0.2, "c": rest}, n_actions=1)
    assert task.states == ("a", "b", "won", "lost")


def test_a_table_in_place_of_the_function_gets_a_short_error():
    with pytest.raises(TypeError, match=r"lambda state, action: P\[state\]\[action\]$") as caught:
        ps.FiniteTask(gymnasium.make(TAXI).unwrapped.P, start=0, n_actions=6)
    assert len(str(caught.value)) < 200


def test_an_error_in_the_function_keeps_its_type_and_says_where():
    with pytest.raises(KeyError) as caught:
        ps.FiniteTask(lambda state, action: {}[state], start="a", n_actions=2)
    assert "outcomes('a', 0)" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either start"),
        ({"start": 0, "starts": {0: 1}}, "either start"),
        ({"start": [0, 0]}, "key of a dictionary"),
        ({"starts": [0, 1]}, "must be a dict"),
        ({"starts": {0: 0.5}}, "sum to 1"),
        ({"starts": {0: 2, 1: -1}}, "starting in 1"),
        ({"start": 0, "n_actions": 0}, "n_actions"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.FiniteTask(in_the_maze, **{"n_actions": 4} | arguments)


def test_the_limit_on_states_is_exact():
    def line(length):
        return ps.FiniteTask(lambda n, _: [(1, n + 1, 1, n == length)], start=1, n_actions=1)

    assert ps.simulate(ps.PS(), line(finite.MAX_STATES), 1, 1, 0, 5).steps == 5
    with pytest.raises(ValueError, match=r"more than 100,000 states.*100001"):
        line(np.inf)


def test_one_step_with_many_outcomes_does_not_widen_the_others():
    def outcomes(state, action):
        return [(1e-4, n, 0, False) for n in range(10**4)] if state == "hub" else [(1, 0, 1, True)]

    task = ps.FiniteTask(outcomes, start="hub", n_actions=2)
    assert len(pickle.dumps(task)) < 2e6 and (ps.simulate(ps.PS(), task, 2, 9).steps == 2).all()


def test_many_outcomes_or_growing_states_are_refused_early(monkeypatch):
    with pytest.raises(ValueError, match="bytes of states"):
        ps.FiniteTask(lambda path, _: [(1, path + "step", 0, False)], start="", n_actions=1)
    monkeypatch.setattr(finite, "MAX_OUTCOMES", 1000)
    with pytest.raises(ValueError, match=r"more than 1,000 outcomes.* 11:"):
        ps.FiniteTask(lambda n, _: [(1, n + 1, 0, False)], start=0, n_actions=100)


@dataclass(frozen=True)
class Walk:
    visited: tuple = ()


@dataclass(frozen=True, slots=True)
class WalkInSlots:
    visited: object = ()


@pytest.mark.parametrize(
    ("start", "following"),
    [
        ((0, ()), lambda state: (0, (*state[1], 0))),
        ((0, ""), lambda state: (0, state[1] + "step" * 9)),
        ((0, frozenset()), lambda state: (0, state[1] | {len(state[1])})),
        ((), lambda state: (state, 0)),
        ((), lambda state: (state, state)),
        (Walk(), lambda state: Walk((*state.visited, 0))),
        (WalkInSlots(), lambda state: WalkInSlots((*state.visited, 0))),
        ((0, Walk()), lambda state: (0, Walk((*state[1].visited, 0)))),
        ((0, 1), lambda state: (0, state[1] << 64)),
    ],
    ids=["tuple", "text", "set", "chain", "tree", "dataclass", "slots", "inner dataclass", "bits"],
)
def test_a_history_that_grows_within_a_state_is_refused_early(monkeypatch, start, following):
    monkeypatch.setattr(finite, "MAX_STATES", 1000)
    monkeypatch.setattr(finite, "MAX_STATE_BYTES", 1_000_000)
    with pytest.raises(ValueError, match="bytes of states"):
        ps.FiniteTask(lambda state, _: [(1, following(state), 0, False)], start=start, n_actions=1)


def test_what_all_states_share_is_counted_once(monkeypatch):
    monkeypatch.setattr(finite, "MAX_STATE_BYTES", 200_000)
    board = "." * 50_000

    def outcomes(state, _):
        return [(1, (state[0] + 1, WalkInSlots(board)), 0, state[0] == 498)]

    assert len(ps.FiniteTask(outcomes, start=(0, None), n_actions=1).states) == 500


@pytest.mark.parametrize(
    ("outcomes", "message"),
    [
        (lambda *_: repeat((0.5, 0, 0, True)), "yields more than 2,000 outcomes"),
        (lambda *_: ((0.5**n, n, n, True) for n in count(1)), "yields more than 2,000 outcomes"),
        (lambda *_: ((1e-9, "step" * 999 * n, 0, True) for n in count()), "bytes of states"),
    ],
    ids=["the same one", "ever less likely", "ever larger"],
)
def test_a_generator_that_never_ends_is_refused(monkeypatch, outcomes, message):
    monkeypatch.setattr(finite, "MAX_YIELDED", 2000)
    monkeypatch.setattr(finite, "MAX_STATE_BYTES", 1_000_000)
    with pytest.raises(ValueError, match=message):
        ps.FiniteTask(outcomes, start=0, n_actions=1)


def bandit(arms):
    """Each arm has ten ends of its own."""
    return ps.FiniteTask(
        lambda _, arm: [(0.1, (arm, n), n, True) for n in range(10)], start=0, n_actions=arms
    )


def test_a_table_that_would_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr("pslib.capacity._room", lambda: [5 * 10**7])
    with pytest.raises(MemoryError, match=r"10,001 states and 1,000 actions would need 0\.1 GB"):
        bandit(1000)


def test_the_ends_of_trials_take_no_room_in_an_agents_memory(monkeypatch):
    task = bandit(1000)  # With a row for each end, one agent would take 200 MB.
    monkeypatch.setattr("pslib.capacity._room", lambda: [10**7])
    policy = ps.simulate(ps.PS(), task, 16, 3, n_jobs=1).policy()
    assert policy.values(0).max() > 1 and (policy.values((999, 9)) == 1).all()


def test_a_stake_that_grows_for_ever_is_refused_for_its_states(monkeypatch):
    monkeypatch.setattr(finite, "MAX_STATES", 5000)
    with pytest.raises(ValueError, match="more than 5,000 states"):
        ps.FiniteTask(lambda stake, _: [(1, 10 * stake, 0, False)], start=1, n_actions=1)


def test_a_board_of_ten_by_ten_leaves_room_for_all_the_states(monkeypatch):
    for limit in "MAX_STATES", "MAX_STATE_BYTES":
        monkeypatch.setattr(finite, limit, getattr(finite, limit) // 100)
    board = (tuple("." * 10),) * 10

    def outcomes(state, _):
        return [(1, ((state[0] + 1) % 1000, board), 0, False)]

    assert len(ps.FiniteTask(outcomes, start=(0, board), n_actions=1).states) == 1000


def test_a_task_that_never_ends_is_named_before_the_run():
    ring = ps.FiniteTask(lambda n, a: [(1, (n + a) % 5, n, False)], start=0, n_actions=2)
    message = "^no outcome ends a trial, so each one will last max_steps=9$"
    with pytest.warns(ps.SimulationWarning, match=message):
        ps.simulate(ps.PS(), ring, 1, 1, max_steps=9)


@pytest.mark.parametrize("learner", [ps.PS(), PSAsOwnRule()], ids=repr)
def test_a_pit_is_named_before_the_run(learner):
    def outcomes(state, action):
        return [(1, "goal", 1, True)] if (state, action) == ("edge", 0) else [(1, "pit", 0, False)]

    task = ps.FiniteTask(outcomes, start="edge", n_actions=2)
    with pytest.warns(ps.SimulationWarning, match="^no trial can end once .* the state 'pit', "):
        ps.simulate(learner, task, 9, 1, max_steps=9)


@given(st.lists(st.lists(st.tuples(st.integers(0, 5), st.booleans()), min_size=1), min_size=6))
def test_dead_ends_are_those_that_a_plain_search_finds(steps):
    def outcomes(state, _):
        return [(1 / len(steps[state]), to, 0, ends and to > 3) for to, ends in steps[state]]

    def reached_from(start):
        states = [start]
        for state in states:
            states += {to for _, to, _, ends in outcomes(state, 0) if not ends} - {*states}
        return states

    def can_end(start):
        return any(ends for state in reached_from(start) for *_, ends in outcomes(state, 0))

    task = ps.FiniteTask(outcomes, start=0, n_actions=2)
    found = set(finite.dead_ends(task))
    assert found == {state for state in reached_from(0) if not can_end(state)}


@pytest.mark.slow
def test_a_compiled_rules_saved_policy_answers_in_every_state(tmp_path):
    rule = run_cells("own_rule", "import pslib", "class Agent", "class Compiled").MyFastRule()
    ring = ps.FiniteTask(lambda n, a: [(1, (n + 1) % 10_001, 1 - a, a == 0)], start=0, n_actions=2)
    policy = ps.simulate(rule, ring, 1, 3).policy()
    policy.save(tmp_path / "policy.npz")
    saved = ps.load(tmp_path / "policy.npz")
    assert saved.probabilities(0) == pytest.approx(policy.probabilities(0))
    assert saved.probabilities(10_000).tolist() == [0.5, 0.5]
