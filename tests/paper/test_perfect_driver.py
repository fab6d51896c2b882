"""The perfect driver's proof: no car ever leaves the region that we compute."""

import json
import re
from itertools import islice

import numpy as np
import pytest
from chapter_cells import run_cells
from hypothesis import given, seed
from hypothesis import strategies as st
from our_pages import BOOK

from pslib import explorers
from pslib.model import physics
from pslib.model.mountaincar import V_MAX, X_GOAL, X_MIN, drive
from pslib.paper import PERFECT_DRIVER
from pslib.paper.reachable import Region, accelerate, fastest_arrivals, move, regions, until_goal

CHAPTER = BOOK / "perfect_driver.ipynb"
CARS = "paper", "textbook"
STARTS = {
    "the fixed start": (-0.5, 0.0),
    "some hit the wall": (-1.12, -0.025),
    "all hit the wall": (-1.19, -0.06),
    "at rest at the wall": (X_MIN, 0.0),
    "speed limit to the right": (-0.9, 0.066),
    "speed limit to the left": (0.1, -0.066),
    "some arrive": (0.42, 0.012),
}


NOTEBOOK = run_cells(
    "perfect_driver", "import numpy", "def value_iteration(", "def mean_of_a_batch("
)


@pytest.fixture(scope="module")
def region_explorer():
    return explorers.region_explorer()


def every_car(car, start, steps):
    """The states after 0, 1, ... steps of every sequence of pushes, until its car arrives."""
    x, v = np.transpose([start])
    for _ in range(steps + 1):
        yield x, v
        x, v = x[x < X_GOAL], v[x < X_GOAL]
        x, v = physics.step(x.repeat(3), v.repeat(3), np.tile([-1, 0, 1], len(x)), car)


def assert_holds(region, x, v):
    edges, low, high = region
    assert (edges[0] <= x).all() and (x <= edges[-1]).all()
    for side in "left", "right":  # a car on an edge belongs to both strips
        strip = np.clip(np.searchsorted(edges, x, side) - 1, 0, len(low) - 1)
        assert (low[strip] <= v).all() and (v <= high[strip]).all()


def assert_holds_every_car(car, start, width, steps):
    bounds = regions(car, *start, width)
    for (x, v), region in zip(every_car(car, start, steps), bounds, strict=False):
        if (x >= X_GOAL).any():
            assert region.edges[-1] >= X_GOAL
            x, v = x[x < X_GOAL], v[x < X_GOAL]
        assert_holds(region, x, v)


@pytest.mark.parametrize("width", [1e-2, 1e-3, 1e-5])
@pytest.mark.parametrize("start", STARTS.values(), ids=STARTS)
@pytest.mark.parametrize("car", CARS)
def test_the_region_holds_every_car(car, start, width):
    assert_holds_every_car(car, start, width, steps=10)


@pytest.mark.parametrize("car", CARS)
def test_the_starts_meet_what_they_are_named_for(car):
    def shares(name, event):
        return [event(x, v).mean() for x, v in every_car(car, STARTS[name], 8)]

    assert any(0 < share < 1 for share in shares("some hit the wall", lambda x, v: x == X_MIN))
    assert 1 in shares("all hit the wall", lambda x, v: x == X_MIN)
    assert any(shares("speed limit to the right", lambda x, v: v == V_MAX))
    assert any(shares("speed limit to the left", lambda x, v: v == -V_MAX))
    assert any(0 < share < 1 for share in shares("some arrive", lambda x, v: x == X_GOAL))


states = st.tuples(st.floats(X_MIN, X_GOAL, exclude_max=True), st.floats(-V_MAX, V_MAX))


@seed(1)
@given(st.sampled_from(CARS), states, st.floats(1e-5, 0.05))
def test_the_region_holds_every_car_from_any_start(car, start, width):
    assert_holds_every_car(car, start, width, steps=8)


@seed(2)
@given(
    st.sampled_from(CARS),
    states,
    st.floats(3e-4, 0.05),
    st.lists(st.tuples(st.sampled_from([-1, 0, 1]), st.integers(1, 40)), min_size=2, max_size=5),
)
def test_the_region_holds_long_runs_of_the_car_that_agents_drive(car, start, width, stretches):
    bounds, state = islice(regions(car, *start, width), 1, None), start
    for push in (push for push, steps in stretches for _ in range(steps)):
        state, region = drive(*state, push, car == "textbook"), next(bounds)
        if state[0] >= X_GOAL:
            assert region.edges[-1] >= X_GOAL
            break
        assert_holds(region, *np.transpose([state]))


def test_the_slack_covers_rounding():
    """A strip of no width has no other margin, and the car adds its terms in another order."""
    x, v = np.random.default_rng(0).uniform([-1.1, -0.06], [0.4, 0.06], (1000, 2)).T
    points = Region(np.append(x, X_GOAL), v, v)
    _, low, high = accelerate(points, width=0, has_moved=False)
    assert (low <= physics.step(x, v, -1, "textbook")[1]).all()
    assert (high >= physics.step(x, v, +1, "textbook")[1]).all()


def test_a_faster_car_keeps_the_share_of_its_lead_that_the_chapter_derives():
    x, v = np.meshgrid(np.linspace(-1.1, X_GOAL, 200), np.linspace(-0.06, 0.06, 200))
    lead = 0.001
    slower, faster = (physics.step(x - u, u, 0, "paper")[1] for u in (v, v + lead))
    assert ((faster - slower) / lead).min() == pytest.approx(0.9925, abs=1e-6)


@pytest.mark.parametrize("width", [1e-4, 1e-3])
def test_a_move_holds_the_cars_of_a_ragged_region(width):
    """The rule of the two strips does not rest on a smooth outline."""
    random = np.random.default_rng(0)
    for _ in range(50):
        edges = -0.5 + width * np.arange(31)
        low, high = np.sort(random.uniform(-0.004, 0.004, (2, 30)), axis=0)
        strip, (across, up) = random.integers(30, size=5000), random.random((2, 5000))
        x, v = edges[strip] + width * across, low[strip] + (high - low)[strip] * up
        moved, _ = move(Region(edges, low, high), width)
        assert_holds(moved, x + v, v)


@pytest.mark.parametrize("start", ["the fixed start", "speed limit to the right"])
@pytest.mark.parametrize("car", CARS)
def test_the_region_is_hardly_larger_than_the_cloud_of_cars(car, start):
    width, steps = 1e-6, 10
    *_, (x, v) = every_car(car, STARTS[start], steps)
    edges, low, high = next(islice(regions(car, *STARTS[start], width), steps, None))
    assert [edges[0], edges[-1]] == pytest.approx([x.min(), x.max()], abs=2 * steps * width)
    assert [low.min(), high.max()] == pytest.approx([v.min(), v.max()], abs=steps * width)


@pytest.mark.parametrize(("car", "best", "rule"), [("paper", 47.3, 49.8), ("textbook", 49.3, 51.8)])
def test_a_coarse_grid_still_beats_the_simple_rule(car, best, rule):
    needed = NOTEBOOK.value_iteration(car, points=50)
    drivers = NOTEBOOK.best_driver(needed, car), NOTEBOOK.push_the_way_you_move
    means = [NOTEBOOK.mean_of_a_batch(driver, car, seed=0) for driver in drivers]
    assert best < means[0] < best + 1
    assert means[1] == pytest.approx(rule, abs=0.15)


def test_a_driver_that_does_not_arrive_gets_no_mean():
    driver = NOTEBOOK.best_driver(NOTEBOOK.value_iteration("textbook", points=20), "textbook")
    with pytest.raises(ValueError, match="not arrived"):
        NOTEBOOK.mean_of_a_batch(driver, "textbook", seed=0)


@pytest.mark.parametrize(("car", "fewest"), [("paper", 89), ("textbook", 102)])
def test_from_some_starts_the_simple_rule_loses_many_steps(car, fewest):
    x, v = -0.5, 0.0
    for _ in range(fewest + 20):
        x, v = physics.step(x, v, NOTEBOOK.push_the_way_you_move(x, v), car)
        assert x < X_GOAL


def test_solution_coarse_strips_leave_a_gap():
    fronts = [region.edges[-1] for region in islice(regions("paper", -0.5, 0.0, 1e-4), 89)]
    assert fronts[87] < X_GOAL <= fronts[88]


def test_the_drawing_of_the_strips_names_the_strip_that_the_rule_takes():
    drawn = run_cells("perfect_driver", "import numpy", "def draw_the_move(")
    reaching = [left for left, high in enumerate(drawn.HIGHEST) if left + 1 + high >= drawn.NEW]
    assert (reaching, drawn.B) == ([drawn.A], drawn.A + 1)
    # Strips beyond B may be as fast as they like, without raising the limit for the new strip.
    high = np.array([*drawn.HIGHEST, 0, 50, 50])
    limit = fastest_arrivals(np.arange(7.0), high, np.array([drawn.NEW, drawn.NEW + 1]))
    assert limit.tolist() == [drawn.HIGHEST[drawn.A]]


@pytest.mark.parametrize(
    ("car", "start", "width", "message"),
    [
        ("continuous", -0.5, 1e-3, "dynamics must be"),
        ("paper", 0.7, 1e-3, "start x must be"),
        ("paper", -0.5, 0, "width must be"),
    ],
)
def test_a_bad_setting_is_named(car, start, width, message):
    with pytest.raises(ValueError, match=message):
        next(until_goal(car, start, width))


@pytest.mark.parametrize(("car", "fewest"), [("paper", 89), ("textbook", 102)])
def test_the_slider_grows_the_region_around_the_best_run(region_explorer, car, fewest):
    frames = [region_explorer.frame(step=step, car=car) for step in range(103)]
    for step, frame in enumerate(frames[:fewest]):
        assert len(frame["x"]) == step + 1
        limit = float(re.search(r"x = (−?\d\.\d+)", frame["summary"])[1].replace("−", "-"))
        assert frame["strips"][0] <= frame["x"][-1] <= limit < X_GOAL
        # The outline is drawn through only some of the strips, so allow it about a pixel.
        low, high = (np.interp(frame["x"][-1], frame["strips"], frame[v]) for v in ("low", "high"))
        assert low - 0.001 <= frame["v"][-1] <= high + 0.001
    for frame in frames[fewest:]:
        assert f"in step {fewest}. The best run arrives in that same step" in frame["summary"]


def test_the_slider_admits_a_gap_that_coarse_strips_leave():
    summary = explorers.region_explorer(width=1e-4).frame(step=88)["summary"]
    assert summary.endswith("in step 88. The best run takes 89 steps.")


def test_the_other_chapters_yardsticks_are_what_this_one_prints():
    """nbval holds the saved outputs to what the cells compute."""
    outputs = [o for c in json.loads(CHAPTER.read_bytes())["cells"] for o in c.get("outputs", [])]
    text = "".join("".join(o.get("text") or o["data"]["text/plain"]) for o in outputs)
    fewest = map(int, re.findall(r"(\d+) steps are needed, .* so it is optimal", text))
    means = (round(float(re.search(rf"{car} +([\d.]+) ±", text)[1]), 1) for car in CARS)
    keys = [(start, car) for start in ((-0.5, 0.0), "random") for car in CARS]
    assert dict(zip(keys, [*fewest, *means], strict=True)) == PERFECT_DRIVER
