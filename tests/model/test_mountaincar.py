"""The mountain car, against exact answers."""

import numpy as np
import pytest

import pslib as ps
from pslib.model import mountaincar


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
