"""The two doors of "Can PS do better?", whose chances the chapter works out exactly."""

import numpy as np
import pytest
from chapter_cells import run_cells
from helpers import assert_mean

import pslib as ps


@pytest.fixture(scope="module")
def doors():
    return run_cells("better", "import warnings", "class Doors")


@pytest.mark.parametrize(
    ("pay", "expected"),
    [
        ((1, 2), [0.650, 0.719, 1.000, 1.000]),
        ((2, 3), [0.545, 0.737, 0.702, 1.000]),
        ((3, 4), [0.516, 0.760, 0.567, 1.000]),
        ((10, 11), [0.500, 0.505, 0.500, 1.000]),
    ],
)
def test_the_chapters_exact_chances_match_a_second_calculation(doors, pay, expected):
    """The rules are: summed, divided, divided and sharpened, and that with a high start."""
    rules = (False, False, 1), (True, False, 1), (True, True, 1), (True, True, max(pay))
    chances = [doors.exact_chances(pay, 25, 1, *rule)[-1] for rule in rules]
    assert chances == pytest.approx(expected, abs=0.0006)


@pytest.mark.parametrize("initial", [1, 2.5, 4])
def test_agents_at_the_doors_have_the_exact_chances(doors, initial):
    run = ps.simulate(ps.AveragingPS(eta=1, initial=initial), doors.Doors((3, 4)), 400, 6)
    exact = doors.exact_chances((3, 4), 6, 1, True, True, initial)
    assert_mean((run.returns == 4).mean(axis=1), np.mean(exact))


def test_plain_ps_finds_the_better_door_only_in_a_long_run(doors):
    def best(pay, trials):
        return max(doors.exact_chances(pay, trials, a)[-1] for a in np.geomspace(0.001, 1, 13))

    assert best((1, 2), 25) < 0.9 < 0.99 < best((1, 2), 250)
    assert best((3, 4), 25) < 0.75 < 0.99 < best((3, 4), 2500)
