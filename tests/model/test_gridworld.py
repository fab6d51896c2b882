"""The maze, against exact answers."""

import math

import numpy as np
import pytest
from helpers import assert_mean, mazes
from hypothesis import given

import pslib as ps


def test_suttons_maze():
    maze = ps.GridWorld()
    assert (maze.n_percepts, len(maze.shortest_path()) - 1) == (46, 14)
    assert maze.hitting_time() == pytest.approx((868.725, 789.236), abs=1e-3)


def test_hitting_time_is_geometric_next_to_the_goal_despite_a_sealed_room():
    assert ps.GridWorld(["SG#."]).hitting_time() == pytest.approx((4, math.sqrt(12)))


@given(mazes())
def test_hitting_time_against_the_walks_whole_distribution(maze):
    q = np.zeros((maze.n_percepts + 1,) * 2)
    for cell in np.ndindex(maze.shape):
        for action in range(4 * (maze.rows[cell[0]][cell[1]] in "S.")):
            q[maze.percept(cell), maze.percept(maze.step(cell, action)[0])] += 0.25
    where, arrivals = np.eye(len(q))[maze.percept(maze.start)], []
    while where.sum() > 1e-14:
        where = where @ q
        arrivals.append(where[-1])
    steps = np.arange(1, len(arrivals) + 1)
    mean = steps @ arrivals
    spread = math.sqrt((steps - mean) ** 2 @ arrivals)
    assert maze.hitting_time() == pytest.approx((mean, spread), abs=1e-6)


def test_hitting_time_refuses_what_will_not_fit(monkeypatch):
    monkeypatch.setattr("pslib.capacity._room", lambda: [10**6])
    floor = ["." * 100] * 100
    with pytest.raises(MemoryError, match=r"hitting time would need.*simulate"):
        ps.GridWorld(["SG" + "." * 98, *floor]).hitting_time()
    assert ps.GridWorld(["SG" + "#" * 98, "#" * 100, *floor]).hitting_time()[0] == 4


def test_the_nearest_of_several_goals():
    assert ps.GridWorld(["G..S.G"]).shortest_path() == [(0, 3), (0, 4), (0, 5)]


@given(mazes())
def test_random_walks_match_the_exact_answers(maze):
    steps = ps.simulate(ps.PS(), maze, agents=2000, trials=1).steps[:, 0]
    assert steps.min() >= len(maze.shortest_path()) - 1
    assert_mean(steps, maze.hitting_time()[0])
