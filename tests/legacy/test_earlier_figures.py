"""The figures and tables that only earlier books show, under the names that those books use."""

import numpy as np
import pytest
from helpers import allow_caps, allow_no_reward, legend_labels

import pslib as ps
from pslib.plots import grid_world, mountain_car

pytestmark = allow_caps

CORRIDOR, CAR = ps.GridWorld(["S....", "####.", "G...."]), ps.MountainCar()


def run(task=CAR, trials=3, max_steps=10_000):
    return ps.simulate(ps.PS(eta=0.01), task, 4, trials, max_steps=max_steps)


@allow_no_reward  # No car arrives within 50 steps.
def test_rows_are_named_by_what_differs():
    runs = run(), run(max_steps=50), run(task=ps.MountainCar(bins=(4, 2)))
    table = mountain_car.caps(runs)
    assert [row[0] for row in table.rows] == ["20 × 20 bins, cap 10,000", "cap 50", "4 × 2 bins"]
    assert table.rows[1][1:] == ["50", "50", "4 of 4"]
    assert table.header[1] == "Mean steps in trial 3"
    assert mountain_car.caps([run(), run(trials=1)]).header[1] == "Mean steps in the last trial"


@pytest.mark.parametrize(("name", "rows"), [("caps", 4), ("remedies", 5), ("readings_of_900", 13)])
def test_the_cars_tables_run_their_own_experiments(monkeypatch, name, rows):
    monkeypatch.setenv("PSLIB_AGENTS", "16")
    assert len(getattr(mountain_car, name)().rows) == rows


def test_the_table_of_sharpness_takes_the_nearest_eta():
    sweep = ps.sweep(ps.PS(), CORRIDOR, {"alpha": [1, 5], "eta": [0.1, 0.2]}, 32, 9)
    table = grid_world.sharpness(sweep, eta=0.21)
    assert table.header[2] == "Trial 9, η = 0.2"
    mean = sweep.at(alpha=5, eta=0.2).mean[-1]
    assert float(table.rows[1][2].split()[0]) == pytest.approx(mean, abs=0.05)


def test_each_search_has_a_ring_at_its_best_eta():
    searches = [ps.sweep(ps.PS(alpha=a), CORRIDOR, {"eta": [0.1, 0.9]}, 8, 20) for a in (1, 2)]
    (ax,) = grid_world.best_etas(*searches).axes
    assert legend_labels(ax) == ["α′ = 1", "α′ = 2"]
    assert [line.get_xdata()[0] for line in ax.lines if line.get_mfc() == "none"] == [0.1, 0.1]


def test_carried_and_wiped_glow_stand_side_by_side():
    sweep = ps.sweep(ps.PS(), CORRIDOR, {"eta": [0], "reset_glow": [False, True]}, 9, 20)
    medians = [f"{np.median(run.steps[:, -1]):.0f}" for run in sweep.runs]
    assert grid_world.carried_and_wiped(sweep).rows == [["η = 0", *medians]]


def test_the_wrong_sweep_is_named():
    sweep = ps.sweep(ps.PS(), CORRIDOR, {"alpha": [1]}, 2, 2)
    with pytest.raises(ValueError, match="sweep over eta"):
        grid_world.sharpness(sweep)
    with pytest.raises(ValueError, match="reset_glow"):
        grid_world.carried_and_wiped(sweep)
