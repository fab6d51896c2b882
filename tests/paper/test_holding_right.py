"""The driver that only pushes right."""

import numpy as np
import pytest
from helpers import assert_mean
from hypothesis import given, settings
from hypothesis import strategies as st

import pslib as ps
from pslib.paper.experiments import holding_right


@settings(max_examples=20)
@given(st.floats(-1.2, 0.49), st.floats(-0.07, 0.07), st.sampled_from(["paper", "textbook"]))
def test_it_takes_the_steps_of_the_task_itself(x, v, dynamics):
    car, cap = ps.MountainCar((x, v), dynamics=dynamics), 200
    state, arrived, steps = car.start, False, 0
    while not arrived and steps < cap:
        state, arrived = car.step(state, action=2)
        steps += 1
    assert holding_right(car, cap).tolist() == [steps]


def test_it_always_arrives_on_the_papers_car():
    """The expected values come from a separate simulator."""
    steps = holding_right(ps.MountainCar("random"))
    assert steps.mean() == pytest.approx(96.2, abs=0.3)
    assert np.median(steps) == pytest.approx(53, abs=1) and steps.max() < 2000
    assert holding_right(ps.MountainCar()).tolist() == [551]


def test_it_often_fails_on_the_textbook_car():
    steps = holding_right(ps.MountainCar("random", dynamics="textbook"), 1000, drives=2000)
    assert_mean(steps == 1000, 0.28, error=0.005)
