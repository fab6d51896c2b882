"""Looking inside an agent: its policy after any trial, and the numbers behind its choices."""

import pickle

import gymnasium
import numpy as np
import pytest
from helpers import (
    DATA,
    LEARNERS,
    PSAsOwnRule,
    allow_caps,
    allow_hopeless_maze,
    allow_no_reward,
    allow_warning,
    cars,
    make_stepped,
    mazes,
)
from hypothesis import given
from hypothesis import strategies as st

import pslib as ps
from pslib.learners.ps_agent import twin
from pslib.model.trials import play_trial

pytestmark = allow_caps
CORRIDOR = ps.GridWorld(["SG"])
ALL = [*LEARNERS, ps.PS(policy="basic")]


class SteppedMaze(ps.GridWorld):
    def step(self, state, action):
        return super().step(state, action)


@allow_no_reward
@allow_hopeless_maze
@allow_warning("alpha has no effect")
@given(
    st.builds(
        ps.PS,
        st.sampled_from([0, 0.1, 1]),
        st.sampled_from([0, 0.01]),
        st.sampled_from(["basic", "softmax"]),
        st.sampled_from([0, 1, 150]),
        st.booleans(),
    ),
    mazes() | cars,
    st.integers(0, 2),
    st.integers(0, 5),
)
def test_the_values_of_ps_are_the_plain_agents_h(learner, task, number, trial):
    policy = ps.simulate(learner, task, 3, 5, seed=4, max_steps=300).policy(number, trial)
    agent, random = twin(learner, task, 4, number)
    states = [state for _ in range(trial) for state in play_trial(agent, task, random, 300).states]
    for state in [task.reset(random), *states[::7]]:
        assert policy.values(state) == pytest.approx(agent.h(task.percept(state)), rel=1e-12)


@pytest.mark.parametrize(
    "maze", [CORRIDOR, SteppedMaze(CORRIDOR.rows)], ids=["compiled", "stepped"]
)
@pytest.mark.parametrize(
    ("learner", "before", "after"),
    [
        (ps.PS(policy="basic"), 1, 1 + 1),
        (ps.PS(), 1, 1 + 1),
        (ps.AveragingPS(initial=3), 3, (3 + 1) / 2),
        (ps.QLearning(alpha=0.25, initial=3), 3, 3 + 0.25 * (-1 - 3)),
        (ps.Sarsa(alpha=0.25, initial=3), 3, 3 + 0.25 * (-1 - 3)),
        (ps.PolicyIteration(alpha=7), 0, 7),
    ],
    ids=repr,
)
def test_the_move_onto_the_goal_by_hand(learner, before, after, maze, tmp_path):
    run = ps.simulate(learner, maze, 2, 3)
    assert run.policy(1, trial=0).values((0, 0)).tolist() == [before] * 4
    policy = run.policy(1, trial=1)
    policy.save(tmp_path / "policy")
    for one in policy, ps.load(tmp_path / "policy"), pickle.loads(pickle.dumps(policy)):
        assert one.values((0, 0))[1] == pytest.approx(after)


@allow_no_reward
@pytest.mark.parametrize("learner", [ps.Sarsa(initial=3), ps.AveragingPS(tilings=4, initial=3)])
def test_tiles_give_one_value_for_the_state(learner):
    policy = ps.simulate(learner, ps.MountainCar(), 1, 1, max_steps=9).policy(trial=0)
    assert policy.values((0.1, 0.02)) == pytest.approx([3] * 3)


@pytest.mark.parametrize("learner", [*ALL, PSAsOwnRule()], ids=repr)
@pytest.mark.parametrize(
    ("task", "states"),
    [
        (ps.GridWorld(["S.", ".G"]), [(0, 0), (0, 1)]),
        (SteppedMaze(["S.", ".G"]), [(0, 0), (0, 1)]),
        (gymnasium.make("FrozenLake-v1", desc=["SF", "FG"]), [0, 1]),
        (lambda: gymnasium.make("FrozenLake-v1", desc=["SF", "FG"]), [0, 1]),
        (make_stepped("FrozenLake-v1", desc=["SF", "FG"]), [0, 1]),
    ],
    ids=["maze", "subclass", "table", "factory", "stepped"],
)
def test_an_earlier_policy_is_the_last_of_a_shorter_run(learner, task, states):
    long, short = (ps.simulate(learner, task, 2, trials) for trials in (6, 3))
    for agent, state in zip((0, 1), states, strict=True):
        assert long.policy(agent, trial=0).probabilities(state).tolist() == [0.25] * 4
        earlier = long.policy(agent, trial=3).probabilities(state)
        assert np.array_equal(earlier, short.policy(agent).probabilities(state))


@pytest.mark.parametrize("trial", [-1, 4, 1.5, True])
def test_a_trial_outside_the_run(trial):
    with pytest.raises((TypeError, ValueError), match="trial must be a whole number from 0 to 3"):
        ps.simulate(ps.PS(), CORRIDOR, 1, 3).policy(trial=trial)


def test_a_rule_of_ones_own_has_no_values(tmp_path):
    policy = ps.simulate(PSAsOwnRule(), CORRIDOR, 1, 1).policy()
    policy.save(tmp_path / "policy")
    for one in policy, ps.load(tmp_path / "policy"):
        with pytest.raises(ValueError, match="PSAsOwnRule is a rule of your own"):
            one.values((0, 0))


def test_a_policy_of_1_3_0_acts_and_says_that_it_has_no_values():
    old = ps.load(DATA / "policy_1_3_0.npz")
    new = ps.simulate(ps.PS(), ps.GridWorld(), 1, 100).policy()
    assert old.table == pytest.approx(new.table, abs=1e-9)
    assert old.act((1, 8), greedy=True) == 2
    with pytest.raises(ValueError, match=r"no values, since a release before 1\.4\.0"):
        old.values((1, 8))
