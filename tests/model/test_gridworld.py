"""The maze, the car and the physics, against exact answers."""

import math

import numpy as np
import pytest
from helpers import assert_mean, mazes
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import pslib as ps
from pslib.model import mountaincar, physics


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
    monkeypatch.setattr("pslib.support.capacity._room", lambda: [10**6])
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


def test_slope_is_the_cosine():
    x = np.linspace(-1.2, 0.5, 10_001)
    assert np.abs(mountaincar.slope(x) - np.cos(3 * x)).max() < 1e-15


@pytest.mark.parametrize(("dynamics", "x"), [("paper", 0.01), ("textbook", 0.0085)])
def test_one_step_of_the_car(dynamics, x):
    state, arrived = ps.MountainCar(dynamics=dynamics).step((0.0, 0.01), 2)
    assert state == pytest.approx((x, 0.0085))
    assert not arrived


def test_wall_speed_limit_and_goal():
    car = ps.MountainCar()
    assert car.step((-1.19, -0.05), 0) == ((-1.2, 0.0), False)
    assert car.step((-1.2, 0.0), 1)[0][1] > 0  # and it rolls away again
    assert car.step((-0.6, 0.07), 2)[0][1] == 0.07
    assert car.step((0.49, 0.02), 0)[1]


@pytest.mark.parametrize("bins", [2, 7, 17, 20, 30, 100, 1000])
def test_an_edge_belongs_to_the_bin_above(bins):
    for low, high in (-1.2, 0.5), (-0.07, 0.07):
        found = [
            mountaincar.bin_of(edge, low, high, bins) for edge in np.linspace(low, high, bins + 1)
        ]
        assert found == [*range(bins), bins - 1]
    assert ps.MountainCar().percept((-0.5, 0.0)) == 8 * 20 + 10


def test_turning_points():
    assert physics.turning_point(+1) == pytest.approx(-0.26682, abs=1e-5)
    assert physics.turning_point(-1) == pytest.approx(-0.83414, abs=1e-5)
    assert physics.run_up(0.5) == pytest.approx(-0.83221, abs=1e-5)
    assert physics.run_up(physics.CREST) == pytest.approx(-0.84742, abs=1e-5)


def test_strategies():
    assert [physics.left_then_right(turn).steps for turn in range(32, 38)] == [89] * 6
    assert physics.left_then_right(0, limit=1000).steps == 551
    assert not physics.left_then_right(36, "textbook").arrived


def test_the_continuous_car_agrees_with_an_ode_solver():
    def newton(_, state):
        return state[1], 0.001 - 0.0025 * math.cos(3 * state[0])

    exact = solve_ivp(newton, (0, 200), (-0.5, 0), t_eval=range(201), rtol=1e-11, atol=1e-13)
    assert physics.follow([1] * 200, "continuous").x == pytest.approx(exact.y[0], abs=1e-6)


@given(st.floats(-1.2, 0.5), st.floats(-0.07, 0.07), st.integers(-1, 1), st.booleans())
def test_the_appendix_steps_the_same_car(x, v, push, textbook):
    dynamics = "textbook" if textbook else "paper"
    assert physics.step(x, v, push, dynamics) == mountaincar.drive(x, v, push, textbook)


@pytest.mark.parametrize(("dynamics", "length"), [("paper", 89), ("textbook", 102)])
def test_the_shortest_run_found_really_arrives(dynamics, length):
    path = physics.follow(physics.shortest_run(dynamics), dynamics)
    assert (path.arrived, path.steps) == (True, length)
