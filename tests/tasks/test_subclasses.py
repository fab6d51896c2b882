"""A subclass of a maze or the car runs by its own rules."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from helpers import (
    LEARNERS,
    allow_caps,
    allow_hopeless_maze,
    allow_no_reward,
    allow_warning,
    cars,
    mazes,
)
from hypothesis import example, given
from hypothesis import strategies as st

import pslib as ps

pytestmark = allow_caps
sizes, epsilons = st.sampled_from([0.1, 0.5, 1]), st.sampled_from([0, 0.1, 1])
discounts, initials = st.sampled_from([0.9, 1]), st.sampled_from([0, 1, -20])
traces, tilings, tiles = st.sampled_from([0, 0.5, 1]), st.sampled_from([1, 5]), st.just(4)


class SameMaze(ps.GridWorld):
    def reset(self, random=None):
        return super().reset(random)


class SameCar(ps.MountainCar):
    def step(self, state, action):
        return super().step(state, action)


@allow_no_reward
@allow_hopeless_maze
@allow_warning("the car's bins have no effect|tilings and tiles have no effect")
@example(ps.Sarsa(0.1, lam=1), ps.GridWorld(["GS"]), 4)  # a cleared trace that never fades
@example(ps.AveragingPS(0.05, 3, tilings=4, initial=2), ps.MountainCar("random"), 300)
@example(ps.Sarsa(), ps.MountainCar("random"), 300)
@given(
    st.builds(ps.PS, sizes, st.sampled_from([0, 0.01]))
    | st.builds(ps.AveragingPS, sizes, initial=initials)
    | st.builds(ps.QLearning, sizes, epsilons, discounts, initials)
    | st.builds(ps.PolicyIteration, st.sampled_from([1, 1000]), sizes, discounts)
    | st.builds(ps.Sarsa, sizes, traces, epsilons, tilings, tiles, initials, discounts),
    mazes() | cars,
    st.sampled_from([4, 300]),
)
def test_one_that_only_calls_its_parent_takes_the_kernels_steps(learner, task, cap):
    if isinstance(task, ps.GridWorld):
        same = SameMaze(task.rows)
    else:
        same = SameCar(task.start, task.bins, task.dynamics)
    stepped, compiled = (ps.simulate(learner, each, 2, 5, 5, cap) for each in (same, task))
    assert (stepped.steps == compiled.steps).all()
    assert (stepped.truncated == compiled.truncated).all()
    assert stepped.policy(1).table == pytest.approx(compiled.policy(1).table, abs=1e-9)
    assert "(stepped in Python)" in repr(stepped) and "stepped" not in repr(compiled)


@dataclass(frozen=True)
class Slide(ps.GridWorld):
    action: int = 1

    def step(self, state, action):
        return super().step(state, self.action)


class Key(ps.GridWorld):
    """The goal counts only after a visit to the left end. A state is (row, column, has_key)."""

    def reset(self, random=None):
        return *self.start, False

    def step(self, state, action):
        cell, arrived = super().step(state[:2], action)
        if arrived and not state[2]:
            return state, False
        return (*cell, state[2] or cell[1] == 0), arrived

    def percept(self, state):
        return state[1:]


@pytest.mark.parametrize("learner", LEARNERS, ids=repr)
def test_every_learner_keeps_to_its_rules(learner):
    assert (ps.simulate(learner, Slide(["S..G"]), 2, 3).steps == 3).all()
    run = ps.simulate(learner, Key([".SG"]), 2, 200)
    assert run.steps.min() == 3
    policy = run.policy(1)
    assert [policy.act((0, 1, has_key), greedy=True) for has_key in (False, True)] == [0, 1]


@allow_no_reward
def test_a_cars_own_percept_is_used_or_else_the_learner_is_refused():
    class Blind(ps.MountainCar):
        def percept(self, state):
            return 0

    def different_answers(learner, car):
        policy = ps.simulate(learner, car, 1, 3, max_steps=200).policy()
        return len({tuple(policy.probabilities((x / 10, 0))) for x in range(-12, 5)})

    for learner in ps.Sarsa(tilings=1), ps.QLearning():
        assert different_answers(learner, Blind()) == 1 < different_answers(learner, SameCar())
    for learner in ps.Sarsa(), ps.AveragingPS(tilings=2):
        with pytest.raises(ValueError, match=r"ignore the percept of Blind\. With tilings=1"):
            ps.simulate(learner, Blind(), 1, 1)


def test_its_results_are_saved_pickled_and_resumed(tmp_path):
    def sweep(maze):
        return ps.sweep(ps.PS(), maze, {"eta": [1]}, 2, 3, max_steps=9, checkpoint=tmp_path / "c")

    assert [sweep(Slide(["GS.G"], action=a)).steps.max() for a in (1, 0, 1)] == [2, 1, 2]
    assert len(list((tmp_path / "c").iterdir())) == 2
    run = sweep(Slide(["GS.G"])).runs[0]
    assert (pickle.loads(pickle.dumps(run)).policy(1).table == run.policy(1).table).all()
    run.save(tmp_path / "run")
    loaded = ps.load(tmp_path / "run")
    assert "Slide, a subclass of" in repr(loaded) and "(stepped in Python)" in repr(loaded)
    assert (loaded.steps == run.steps).all() and loaded.task.values == {"action": 1}
    loaded.save(tmp_path / "again")
    assert ps.load(tmp_path / "again").task == loaded.task
    with pytest.raises(ValueError, match="only a description"):
        loaded.policy()
    run.policy().save(tmp_path / "policy")
    saved = ps.load(tmp_path / "policy")
    assert (saved.probabilities((0, 1)) == run.policy().probabilities((0, 1))).all()
    assert saved.plot().collections


def test_a_saved_policy_does_not_guess_at_a_percept(tmp_path):
    ps.simulate(ps.PS(), Key([".SG"]), 1, 3).policy().save(tmp_path / "policy")
    with pytest.raises(ValueError, match="only Key can turn a state into its percept"):
        ps.load(tmp_path / "policy").act((0, 1, False))


def test_a_table_does_not_hide_percepts_that_it_has_no_rows_for():
    with pytest.raises(ValueError, match="percepts 0 to 1, but this task has given others"):
        _ = ps.simulate(ps.PS(), Key([".SG"]), 1, 3).policy().table


def test_a_checkpoint_sees_a_start_or_a_shape_of_ones_own(tmp_path):
    def maze_from(cell):
        return type("Moved", (ps.GridWorld,), {"start": cell})()

    def car_with(shape):
        return type("Binned", (ps.MountainCar,), {"shape": shape})("random")

    for task in maze_from((0, 0)), maze_from((1, 8)), car_with((2, 2)), car_with((9, 9)):
        sweep = ps.sweep(ps.PS(), task, {"eta": [0.1]}, 2, 9, 0, 999, checkpoint=tmp_path)
        assert (sweep.steps[0] == ps.simulate(ps.PS(0.1), task, 2, 9, 0, 999).steps).all()
    policy = sweep.runs[0].policy()
    policy.save(tmp_path / "policy")
    assert (ps.load(tmp_path / "policy").values((0.4, 0.05)) == policy.values((0.4, 0.05))).all()


class KeepsKey(ps.GridWorld):
    """As `Key`, but the maze itself remembers the key."""

    def reset(self, random=None):
        vars(self)["has_key"] = False
        return self.start

    def step(self, state, action):
        cell, arrived = super().step(state, action)
        vars(self)["has_key"] |= cell[1] == 0
        return (state, False) if arrived and not self.has_key else (cell, arrived)

    def percept(self, state):
        return state, self.has_key


@pytest.mark.parametrize("agent", [0, 1])
def test_a_policy_asks_the_users_own_task(agent):
    maze = KeepsKey([".SG"])
    policy = ps.simulate(ps.QLearning(), maze, 2, 50).policy(agent)
    assert policy.probabilities(maze.start).sum() == pytest.approx(1)  # before it has a key
    state = maze.reset()
    for _ in range(3):
        state, arrived = maze.step(state, policy.act(state, greedy=True))
    assert arrived


class Blocks(ps.GridWorld):
    """The agent only knows in which block of columns it is."""

    block = 1

    def percept(self, state):
        return state[1] // self.block


def test_a_policy_keeps_its_actions_when_the_task_is_edited_for_another_run():
    maze, cells = Blocks(["G...S"]), [(0, column) for column in range(1, 5)]
    run = ps.simulate(ps.PS(), maze, 2, 9)
    policy, before = run.policy(), [run.policy().values(cell).tolist() for cell in cells]
    maze.block = 3
    for one in policy, run.policy():
        assert [one.values(cell).tolist() for cell in cells] == before


def test_a_policy_that_must_ask_the_users_task_refuses_an_edited_one():
    class Spending(KeepsKey):
        def step(self, state, action):
            cell, arrived = super().step(state, action)
            self.has_key &= not arrived  # So each trial ends as it began.
            return cell, arrived

        def percept(self, state):
            return state[1] // self.sizes[0], self.has_key

    maze = Spending([".SG"])
    maze.has_key, maze.sizes = False, [1]
    run = ps.simulate(ps.QLearning(), maze, 1, 50)
    policy = run.policy()
    assert policy.act(maze.reset(), greedy=True) == 0
    maze.step(maze.start, 0)
    assert policy.act(maze.start, greedy=True) == 1
    assert run.policy(trial=0).probabilities(maze.start).tolist() == [0.25] * 4
    maze.sizes[0] = 3
    with pytest.raises(ValueError, match=r"sizes has changed since the run.*back to \[1\]"):
        policy.act(maze.start)


def test_a_noisy_percept_has_new_noise_each_time():
    class Noisy(ps.GridWorld):
        def percept(self, state):
            noise.append(np.random.random())
            return super().percept(state)

    noise = []
    policy = ps.simulate(ps.PS(), Noisy(["SG"]), 1, 1).policy()
    policy.act((0, 0)), policy.act((0, 0))
    assert noise[-1] != noise[-2]


@pytest.mark.parametrize("kind", [SameMaze, Slide])
def test_without_its_own_percept_it_has_its_parents_states(kind):
    policy = ps.simulate(ps.PS(), kind(["S.G", "#.."]), 1, 3).policy()
    assert (policy.values([0, 1]) == policy.values((0, 1))).all()
    for state in (1, 0), (-1, 1), (2, 0):
        with pytest.raises(ValueError, match="is not a state"):
            policy.act(state)


def test_a_wall_that_was_entered_is_a_state():
    class Ghost(ps.GridWorld):
        def step(self, state, action):
            return (0, state[1] + 1), state[1] == 1

    policy = ps.simulate(ps.PS(), Ghost(["S#G", "..."]), 1, 1).policy()
    assert policy.values((0, 1)).max() == 2


def test_its_own_fields_come_right_after_the_rows():
    @dataclass(frozen=True)
    class Slippery(ps.GridWorld):
        slip: float = 0.1

        def __post_init__(self):
            super().__post_init__()

    assert Slippery(["SG"], 0.5).slip == 0.5 and Slippery.from_text("SG").slip == 0.1


@pytest.mark.filterwarnings("error::pslib.SimulationWarning")
def test_each_agent_gets_a_new_task(tmp_path):
    class Counting(ps.GridWorld):
        def reset(self, random=None):
            vars(self)["trials"] = vars(self).get("trials", 0) + 1
            return 0, 3 - self.trials

        def step(self, state, action):
            return super().step(state, 1)

    for task in [lambda: Counting(["S..G"]), Counting(["S..G"])] * 2:
        sweep = ps.sweep(ps.PS(), task, {"eta": [1]}, 3, 3, checkpoint=tmp_path)
        assert sweep.steps[0].tolist() == [[1, 2, 3]] * 3


def test_each_agents_policy_has_that_agents_maze():
    def make():
        return ps.GridWorld([["SG"], ["GS"]][np.random.randint(2)])

    run = ps.simulate(ps.PS(eta=1), make, 8, 9)
    policies = map(run.policy, range(8))
    moves = {(one.task.rows, one.act(one.task.start, greedy=True)) for one in policies}
    assert moves == {(("SG",), 1), (("GS",), 0)}


def test_a_rule_with_a_table_has_an_answer_at_the_goal(tmp_path):
    @dataclass(frozen=True)
    class Right:
        def agent(self, n_actions, seed, n_percepts):
            agent = ps.PSAgent(ps.PS(), n_actions, seed)
            agent.probabilities = np.eye(4)[[1] * n_percepts].__getitem__
            return agent

    policy = ps.simulate(Right(), ps.GridWorld(["S.G"]), 1, 1).policy()
    policy.save(tmp_path / "policy")
    for one in policy, ps.load(tmp_path / "policy"):
        assert one.probabilities((0, 2)).tolist() == [0.25] * 4
