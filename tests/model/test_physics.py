"""The physics of the paper's appendix, against exact answers and a solver of equations."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from pslib.model import mountaincar, physics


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
