"""What a run's agents have learned."""

import pickle
import zipfile

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from helpers import (
    DATA,
    LEARNERS,
    Echo,
    allow_caps,
    allow_hopeless_maze,
    allow_no_reward,
    cars,
    make_stepped,
    mazes,
    run_python,
)
from hypothesis import given
from hypothesis import strategies as st

import pslib as ps
from pslib.learners.ps_agent import twin
from pslib.model.trials import play_trial

pytestmark = allow_caps
MAZE = ps.GridWorld()


def reloaded(result, folder):
    result.save(folder / "saved")
    return ps.load(folder / "saved")


def drive(policy, env, seed=0):
    (state, _), total, over = env.reset(seed=seed), 0, False
    while not over:
        state, reward, *ends, _ = env.step(policy.act(state, greedy=True))
        total, over = total + reward, any(ends)
    return total


@allow_no_reward
@allow_hopeless_maze
@given(
    st.builds(
        ps.PS,
        st.sampled_from([0, 0.1, 1]),
        st.sampled_from([0, 0.01]),
        st.sampled_from(["basic", "softmax"]),
    ),
    mazes() | cars,
    st.integers(0, 2),
)
def test_it_is_what_the_plain_agent_learns(learner, task, number):
    policy = ps.simulate(learner, task, 3, 5, seed=4, max_steps=300).policy(number)
    agent, random = twin(learner, task, 4, number)
    states = [state for _ in range(5) for state in play_trial(agent, task, random, 300).states]
    for state in states[::7]:
        expected = agent.probabilities(task.percept(state))
        assert policy.probabilities(state) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("learner", LEARNERS, ids=repr)
def test_every_learner_walks_a_small_maze(learner, tmp_path):
    maze = ps.GridWorld(["S.#", "#.G"])
    run = ps.simulate(learner, maze, 2, 200)
    for policy in (
        run.policy(1),
        reloaded(run, tmp_path).policy(1),
        reloaded(run.policy(), tmp_path),
    ):
        assert [policy.act(cell, greedy=True) for cell in [(0, 0), (0, 1), (1, 1)]] == [1, 3, 1]


def test_a_saved_tiled_policy_drives_as_well_as_its_agent_did(tmp_path):
    car, learner = ps.MountainCar(), ps.Sarsa(alpha=0.1)
    run = ps.simulate(learner, car, 1, 400)
    policy, state, arrived, steps = reloaded(run.policy(), tmp_path), car.start, False, 0
    while not arrived and steps < 1000:
        (state, arrived), steps = car.step(state, policy.act(state)), steps + 1
    assert steps < 1.5 * np.median(run.steps[0, -20:]) < 300


@pytest.mark.parametrize("make", [gymnasium.make, make_stepped])
@pytest.mark.parametrize(
    "learner", [ps.AveragingPS(), ps.QLearning(0.5, 0.1, 0.9), ps.Sarsa(gamma=0.9)]
)
def test_a_saved_policy_crosses_a_fresh_lake(make, learner, tmp_path):
    run = ps.simulate(learner, make("FrozenLake-v1", is_slippery=False), 2, 1500)
    for agent in 0, 1:
        policy = reloaded(run.policy(agent), tmp_path)
        assert drive(policy, gymnasium.make("FrozenLake-v1", is_slippery=False)) == 1


def test_composite_states_and_actions_survive_a_file(tmp_path):
    def env():
        states = spaces.Dict(cue=spaces.Discrete(2, start=3), x=spaces.Box(-1, 1, (1,)))
        actions = spaces.Tuple([spaces.Discrete(2, start=3), spaces.MultiBinary(1)])
        return Echo(states, actions, lambda o: (o["cue"], [o["x"][0] > 0]))

    run = ps.simulate(ps.PS(eta=1, alpha=5), env, 2, 200, bins=2)
    policy = reloaded(run.policy(1), tmp_path)
    assert [drive(policy, env(), seed) for seed in range(20)] == [1] * 20
    with zipfile.ZipFile(tmp_path / "saved") as archive:
        for name in set(archive.namelist()) - {"settings.json"}:
            np.load(archive.open(name), allow_pickle=False)
    for state in {"cue": 3}, {"cue": 9, "x": [0]}, {"cue": 3, "x": [7]}, {"cue": 3, "x": [0, 0]}:
        with pytest.raises(ValueError, match="not a state"):
            policy.act(state)


def test_act_draws_by_the_probabilities():
    policy = ps.simulate(ps.PS(policy="basic"), MAZE, 1, 5).policy()
    shares = np.bincount([policy.act((1, 8)) for _ in range(4000)], minlength=4) / 4000
    assert shares == pytest.approx(policy.probabilities((1, 8)), abs=0.03)
    assert shares.max() > 0.4


@pytest.mark.parametrize("learner", LEARNERS, ids=repr)
def test_an_unseen_state_gets_the_untrained_answer(learner):
    walled = ps.simulate(learner, ps.GridWorld(["SG#."]), 1, 9).policy()
    assert walled.probabilities((0, 3)).tolist() == [0.25] * 4
    cards = ps.simulate(learner, "Blackjack-v1", 1, 9).policy()
    assert cards.probabilities((2, 0, 1)).tolist() == [0.5] * 2


@allow_no_reward
@allow_hopeless_maze
@pytest.mark.parametrize(
    ("task", "states"),
    [
        (MAZE, [(-1, 0), (6, 0), (1, 2), (0.5, 0), 3, (0, 0, 0), "ab", None]),
        (ps.MountainCar(), [(0.6, 0), (0, -0.08), (np.nan, 0), 3, None]),
        ("FrozenLake-v1", [16, -1, 1.5, (0, 1), "a", None]),
        (lambda: make_stepped("FrozenLake-v1"), [16, -1, 1.5, (0, 1), "a", None]),
    ],
)
def test_states_outside_the_task_and_agents_outside_the_run(task, states):
    run = ps.simulate(ps.PS(), task, 2, 2, max_steps=50)
    for state in states:
        with pytest.raises(ValueError, match="is not a state of"):
            run.policy().probabilities(state)
    for agent in -1, 2:
        with pytest.raises(ValueError, match="agent must be a whole number from 0 to 1"):
            run.policy(agent)


@allow_no_reward
def test_runs_that_cannot_give_a_policy_say_why(tmp_path):
    run = ps.simulate(ps.PS(), lambda: make_stepped("FrozenLake-v1"), 2, 5)
    for copy in reloaded(run, tmp_path), pickle.loads(pickle.dumps(run)):
        with pytest.raises(ValueError, match="only a description of its environment"):
            copy.policy()
    draws = np.random.default_rng(0)  # The wrapper only names it, so nothing seeds it.
    noisy = gymnasium.wrappers.TransformReward(
        make_stepped("FrozenLake-v1"), lambda _: draws.random()
    )
    run = ps.simulate(ps.PS(), noisy, 2, 5)
    assert run.policy(0).probabilities(0).max() > 0.25
    with pytest.raises(ValueError, match="did not repeat"):
        run.policy(1)


def test_a_point_from_a_checkpoint_has_its_policy(tmp_path):
    first, again = (
        ps.sweep(ps.PS(), "Blackjack-v1", {"eta": [1]}, 1, 200, checkpoint=tmp_path)
        .runs[0]
        .policy()
        for _ in range(2)
    )
    assert (first.probabilities((20, 10, 0)) == again.probabilities((20, 10, 0))).all()


@pytest.mark.parametrize(
    ("task", "start", "heading"),
    [
        (ps.GridWorld(["S", ".", "G"]), (0, 0), (0, 1)),
        (gymnasium.make("FrozenLake-v1", desc=["SH", "GH"], is_slippery=False), (0, 0), (0, 1)),
        (make_stepped("FrozenLake-v1", desc=["GS", "HH"], is_slippery=False), (1, 0), (-1, 0)),
        ("CliffWalking-v1", (0, 3), (0, -1)),
    ],
)
def test_the_arrow_at_the_start_points_the_way(task, start, heading):
    ax = ps.simulate(ps.QLearning(gamma=0.9), task, 1, 500).policy().plot()
    lines = ax.collections[-1].get_segments()
    arrows = [tip - tail for tail, tip, *_ in lines if tuple(tail) == start]
    assert [tuple(np.sign(arrow)) for arrow in arrows] == [heading]


@pytest.mark.parametrize(
    ("learner", "task", "bins"),
    [
        (ps.PS(0.02), ps.MountainCar("random"), None),
        (ps.Sarsa(), ps.MountainCar("random"), None),
        (ps.PS(0.02), gymnasium.make("pslib/MountainCar-v0", start="random"), 8),
    ],
)
def test_the_cars_picture_shows_the_mean_push_at_each_state(learner, task, bins):
    policy = ps.simulate(learner, task, 1, 20, bins=bins).policy()
    image = policy.plot().images[0]
    push, (left, right, bottom, top) = image.get_array(), image.get_extent()
    assert image.origin == "lower"
    assert push.std() > 0.1
    for row, column in np.random.default_rng(0).integers(push.shape, size=(40, 2)):
        x = left + (right - left) * (column + 0.5) / push.shape[1]
        v = bottom + (top - bottom) * (row + 0.5) / push.shape[0]
        assert push[row, column] == pytest.approx(policy.probabilities((x, v)) @ [-1, 0, 1])


def test_a_hole_looks_like_neither_wall_nor_floor():
    def colour(ax, row, column):
        return tuple(ax.images[0].to_rgba(ax.images[0].get_array())[row, column])

    lake = ps.simulate(ps.PS(), "FrozenLake-v1", 1, 500).policy().plot()
    maze = ps.GridWorld(["S.G", "###"]).plot()
    assert colour(lake, 0, 1) == colour(maze, 0, 1)
    assert len({colour(lake, 1, 1), colour(maze, 1, 1), colour(maze, 0, 1)}) == 3


def test_a_task_with_no_picture():
    with pytest.raises(ValueError, match="no picture for Blackjack"):
        ps.simulate(ps.PS(), "Blackjack-v1", 1, 9).policy().plot()


def test_files_of_format_2_open_even_without_gymnasium():
    code = f"""
import sys; sys.modules["gymnasium"] = None
import pslib as ps
policy, runs = (ps.load({str(DATA)!r} + f"/format2_{{name}}.npz") for name in ("policy", "rule"))
print([policy.act(state, greedy=True) for state in (0, 1)], end=" ")
print(runs.runs[1].learner, runs.mean.tolist())
"""
    assert run_python(code) == "[2, 2] Always(action=1, note=('a', 2)) [[5.0, 5.0], [2.0, 2.0]]"


def test_a_run_of_format_1_gives_its_policy():
    old = ps.load(DATA / "format1_run.npz")
    agent, random = twin(old.learner, MAZE, old.seed)
    for _ in range(old.trials):
        play_trial(agent, MAZE, random, old.max_steps)
    assert old.policy().probabilities((1, 8)) == pytest.approx(
        agent.probabilities(MAZE.percept((1, 8)))
    )
