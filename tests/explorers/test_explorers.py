"""The explorers' numbers, and the live view's answers. The browser tests move the real sliders."""

import json
import threading
import warnings
import zlib
from base64 import b64decode
from dataclasses import replace
from queue import Queue
from threading import Event

import numpy as np
import pytest
from helpers import allow_caps

import pslib as ps
from pslib import explorers
from pslib.explorers import live
from pslib.explorers.scene import Control, Scene

PATIENCE = 120  # seconds until a missing answer counts as a failure


def watch(scene):
    """A live view, and a function that waits for the next frame that it draws."""
    view, drawn = live.LiveView(scene, scene.compute(**scene.settings({}))), Queue()
    view.observe(lambda change: drawn.put(json.loads(change.new)), "frame")
    return view, lambda: drawn.get(timeout=PATIENCE)


@pytest.mark.parametrize("name", ["maze", "one_agent", "route", "car", "turn", "region", "model"])
def test_every_control_changes_the_frame(name):
    coarse = {"width": 1e-4} if name == "region" else {}
    explorer = getattr(explorers, f"{name}_explorer")(**coarse)
    widget, picture, words = explorer._outputs()
    assert "application/vnd.jupyter.widget-view+json" in widget and "image/png" in picture
    for control in explorer.scene.controls:
        other = next(v for v in control.values[1:] if v != control.default)
        changed = explorer.frame(**{control.name: other})["summary"] != words["text/plain"]
        assert changed == (control.name != "clock"), control.name


@allow_caps
@pytest.mark.parametrize(
    ("make", "task", "few", "agents", "cap"),
    [
        (explorers.maze_explorer, ps.GridWorld(), 31, 500, 10**6),
        (explorers.car_explorer, ps.MountainCar(), 16, 128, 10**4),
    ],
)
def test_an_estimate_and_then_the_whole_run_at_any_value(make, task, few, agents, cap):
    view, drawn = watch(make().scene)
    steps = ps.simulate(ps.PS(eta=0.0437, alpha=1.7), task, agents, 100, max_steps=cap).steps
    view.ask({"eta": 0.0437, "alpha": 1.7})
    for count, words in (few, f"{few} agents so far, of {agents}."), (agents, f"{agents} agents."):
        frame = drawn()
        assert frame["caption"] == f"η = 0.0437, α′ = 1.7: {words}"
        assert frame["mean"] == pytest.approx(steps[:count].mean(axis=0), rel=1e-3)


@pytest.mark.parametrize("make", [explorers.maze_explorer, explorers.car_explorer])
def test_eta_reaches_both_ends(make):
    view, drawn = watch(replace(scene := make().scene, compute=scene.quick, quick=None))
    slider = view.sliders["eta"]
    for end, eta in (slider.min, 0), (slider.max, 1):
        view.ask({"eta": 10**end})
        assert drawn()["caption"].startswith(f"η = {eta}, ")


def held_scene(slow):
    """A scene in which one computation, such as ("full", 1), waits to be released."""
    begun, released = Event(), Event()

    def computer(kind):
        def compute(n):
            if (kind, n) == slow:
                begun.set()
                assert released.wait(PATIENCE)
            return {"summary": f"{kind} {n}"}

        return compute

    controls = [Control("n", "n", range(10), 0)]
    return Scene("", controls, [], computer("full"), "", computer("quick")), begun, released


def test_a_late_result_is_not_drawn_over_a_newer_one():
    scene, begun, released = held_scene(("full", 1))
    view, drawn = watch(scene)
    view.ask({"n": 1})
    assert begun.wait(PATIENCE)
    view.ask({"n": 2})
    assert [drawn()["summary"] for _ in range(2)] == ["quick 1", "quick 2"]
    released.set()
    assert drawn()["summary"] == "full 2"


def test_a_drag_skips_to_its_latest_value():
    scene, begun, released = held_scene(("quick", 1))
    view, drawn = watch(scene)
    view.ask({"n": 1})
    assert begun.wait(PATIENCE)
    for n in range(2, 10):
        view.ask({"n": n})
    released.set()
    assert [drawn()["summary"] for _ in range(3)] == ["quick 1", "quick 9", "full 9"]


def test_an_error_is_shown_and_passes():
    view, drawn = watch(explorers.model_explorer().scene)
    view.ask({"eta": 10})
    assert "out of date. ValueError: eta must be" in drawn()["summary"]
    view.ask({"eta": 1})
    assert "the first gets h = 1.00" in drawn()["summary"]


def test_gymnasium_shows_returns_in_blocks():
    learner = ps.PS(eta=0.3)
    explorer = explorers.learning_explorer(
        learner, "FrozenLake-v1", alphas=[0.01, 100], agents=20, trials=250
    )
    with warnings.catch_warnings(action="ignore"):
        returns = ps.simulate(replace(learner, alpha=30), "FrozenLake-v1", 20, 250).returns
    frame, x = explorer.frame(alpha=30), explorer.scene.panels[0].marks[1].x
    assert list(x) == [*range(3, 250, 3), 250]
    assert frame["mean"] == pytest.approx([returns[:, i : i + 3].mean() for i in range(0, 250, 3)])
    assert frame["axis"].label == "return"
    assert explorer.scene.controls[1].values == [0.01, 1, 100]


def test_caps_are_reported_in_the_summary_alone():
    with warnings.catch_warnings(action="error"):
        explorer = explorers.learning_explorer(ps.PS(), ps.GridWorld(), agents=4, max_steps=5)
        assert "400 of 400 trials hit the cap of 5 steps" in explorer.frame()["summary"]
        with pytest.raises(ps.SimulationWarning):
            ps.simulate(ps.PS(), ps.GridWorld(), 4, max_steps=5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"learner": ps.Sarsa()}, "needs the fields eta and alpha"),
        ({"etas": [0.1, 2]}, "eta must be"),
        ({"alphas": [1]}, "alphas needs a value other than"),
        ({"task": {}}, "task must be"),
        ({"agents": 0}, "agents must be"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        explorers.learning_explorer(**{"learner": ps.PS(), "task": ps.GridWorld()} | changes)


def test_text_stays_text_in_the_book(monkeypatch):
    monkeypatch.setenv("PSLIB_BOOK_BUILD", "1")
    note = "</script><b>"
    explorer = explorers.learning_explorer(ps.PS(), ps.GridWorld(), [1], [2], 2, 2, note=note)
    html = explorer._outputs()[0]["text/html"]
    assert "<b>" not in html
    packed = html.split('zlib">')[1].split("</script>")[0]
    assert json.loads(zlib.decompress(b64decode(packed)))[0]["note"].endswith(note)


def test_a_build_keeps_the_frames_of_each_maze(monkeypatch, tmp_path):
    def page(*rows):
        return explorers.maze_explorer(ps.GridWorld(rows))._kept_data()

    monkeypatch.setenv("PSLIB_RUN_CACHE", str(tmp_path))
    monkeypatch.setattr(explorers.views.Explorer, "_all_frames", lambda self: {"0": self.frame()})
    cold = page("S.G")
    assert cold != page("S..G")
    monkeypatch.setattr(explorers.views.Explorer, "_all_frames", pytest.fail)
    assert page("S.G") == cold


def test_the_model_explorer_follows_the_equations():
    frame = explorers.model_explorer().frame
    assert "h = 2.00 and probability 0.475" in frame(eta=0.5)["summary"]  # e / (e + 3)
    assert "probability 0.711" in frame(alpha=2)["summary"]  # e² / (e² + 3)
    assert "probability 0.400" in frame(policy="basic")["summary"]  # 2 / 5
    assert frame(eta=0.5)["glow"] == pytest.approx(0.5 ** np.arange(19, -1, -1))


def test_the_one_agent_is_the_first_of_the_papers_run():
    explorer, steps = explorers.one_agent_explorer(), ps.simulate(ps.PS(), ps.GridWorld(), 1).steps
    assert explorer.frame(trial=37)["summary"] == f"Trial 37 took {steps[0, 36]} steps."


@pytest.mark.parametrize("wiped", [False, True])
def test_the_routes_are_walks_through_the_maze_and_the_bars_count_every_agent(wiped):
    maze = ps.GridWorld()
    frame = explorers.route_explorer().frame(eta=0.001, glow="wiped" if wiped else "carried over")
    last = ps.simulate(ps.PS(eta=0.001, reset_glow=wiped), maze, 400).steps[:, -1]
    counts = [*((last == steps).sum() for steps in range(14, 40)), (last >= 40).sum()]
    assert frame["shares"] == pytest.approx(np.array(counts) / 4)
    for agent in range(10):
        cells = list(zip(frame[f"y{agent}"].round(), frame[f"x{agent}"].round(), strict=True))
        assert cells[0] == maze.start and (cells[-1] == (0, 8) or len(cells) == 41)
        assert np.abs(np.diff(cells, axis=0)).sum(axis=1).max() == 1


def test_the_route_explorers_suggestions_come_true():
    frame = explorers.route_explorer().frame
    assert frame(alpha=5)["shares"][0] < frame()["shares"][0] / 2
    assert frame(eta=0)["shares"][-1] > 90 and frame(eta=0, glow="wiped")["shares"][-1] < 10


@pytest.mark.parametrize("eta", [0.01, 0.1, 1])
def test_the_cars_drive_is_whole_and_follows_its_pushes(eta):
    frame, car = explorers.car_explorer().frame(eta=eta), ps.MountainCar()
    states = [car.start]
    for push in frame["pushes"][:-1]:
        state, arrived = car.step(states[-1], int(push) + 1)
        states.append(state)
    assert arrived and states == list(zip(frame["x"], frame["v"], strict=True))
    assert frame["summary"].endswith(f"arrives after {len(states) - 1} steps.")


@allow_caps
def test_at_the_suggested_eta_every_agent_pushes_at_random_in_the_valley():
    """So what the note says does not depend on which agent is on show."""
    assert "Try η = 0.1" in explorers.car_explorer().scene.note
    valley = np.s_[6:10, 8:12]  # the bins around the start
    for eta, at_random in (0.1, True), (0.01, False):
        run = ps.simulate(ps.PS(eta=eta), ps.MountainCar(), 16, 100, max_steps=10_000)
        for agent in range(run.agents):
            chances = run.policy(agent).table.reshape(20, 20, 3)[valley]
            assert np.allclose(chances, 1 / 3, atol=0.01) == at_random


def test_only_the_papers_car_gets_out_by_turning():
    explorer = explorers.turn_explorer()
    assert "arrives after 89 steps" in explorer.frame(turn=33)["summary"]
    for dynamics in "continuous", "textbook":
        for turn in explorer.scene.controls[0].values:
            assert "gets no further" in explorer.frame(turn=turn, dynamics=dynamics)["summary"]


def test_no_thread_outlives_its_work():
    before = set(threading.enumerate())
    for _ in range(5):
        view, drawn = watch(held_scene(None)[0])
        view.ask({"n": 1})
        assert [drawn()["summary"] for _ in range(2)] == ["quick 1", "full 1"]
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()


MAZE_EXPLORERS = explorers.maze_explorer, explorers.route_explorer, explorers.one_agent_explorer


def words_of(explorer):
    scene = explorer.scene
    return " ".join([scene.note, *(mark.label for panel in scene.panels for mark in panel.marks)])


@pytest.mark.parametrize("make", MAZE_EXPLORERS)
@pytest.mark.parametrize("rows", [["SG"], ["G.#", "#.S", "G.#"], ["S" + "." * 29 + "G"]])
def test_an_explorer_draws_the_readers_maze(make, rows):
    maze = ps.GridWorld(rows)
    explorer = make(maze)
    (panel,) = (panel for panel in explorer.scene.panels if panel.square)
    drawn = {mark.label: list(zip(mark.y, mark.x, strict=False)) for mark in panel.marks}
    assert drawn["start"] == [maze.start]
    assert [rows[row][column] for row, column in drawn["goal"]] == ["G"] * "".join(rows).count("G")
    assert "paper" not in words_of(explorer) and "image/png" in explorer._outputs()[1]


@pytest.mark.parametrize("make", [explorers.route_explorer, explorers.one_agent_explorer])
def test_a_figure_that_may_fall_back_on_the_papers_maze_says_which_it_shows(make):
    assert make(None).scene.panels[0].title.endswith("in the paper's maze")
    assert make(ps.GridWorld(["S.G"])).scene.panels[0].title.endswith("in your maze")


def test_the_curve_and_the_bars_are_those_of_the_readers_maze():
    maze = ps.GridWorld(["S..", ".#.", "..G"])
    steps = ps.simulate(ps.PS(eta=0.3), maze, 400).steps
    assert explorers.maze_explorer(maze).frame(eta=0.3)["mean"] == pytest.approx(
        steps[:200].mean(axis=0)
    )
    shares = explorers.route_explorer(maze).frame(eta=0.3)["shares"]
    assert shares[0] == pytest.approx(100 * np.mean(steps[:, -1] == 4))


class Windy(ps.GridWorld):
    def step(self, state, action):
        return super().step(state, 1)


@pytest.mark.parametrize("make", MAZE_EXPLORERS)
@pytest.mark.parametrize(
    ("maze", "message"),
    [
        (ps.GridWorld(["S" + "." * 400 + "G"]), "too hard to run live: a random walk needs 322,"),
        (ps.GridWorld(["SG" + "." * 49] + ["." * 51] * 50), "too large for sliders: it has 2,601"),
        (Windy(), "Windy has its own step"),
        (ps.MountainCar(), "needs a GridWorld"),
    ],
)
def test_a_maze_that_cannot_run_live_is_refused(make, maze, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make(maze)


def test_one_agent_is_not_followed_for_millions_of_steps():
    with pytest.raises(ValueError, match="too hard to follow one agent"):
        explorers.one_agent_explorer(ps.GridWorld(["S" + "." * 120 + "G"]))


@allow_caps
def test_the_papers_setting_is_the_papers_for_each_start():
    explorer = explorers.car_explorer()
    for task, car, eta in ("fixed start", (-0.5, 0), 0.01), ("random start", "random", 0.02):
        run = ps.simulate(ps.PS(eta=eta), ps.MountainCar(car), 128, max_steps=10_000)
        assert explorer.frame(task=task)["reference"] == pytest.approx(run.mean)


@allow_caps
def test_the_car_explorer_drives_the_readers_car():
    car = ps.MountainCar((0.3, 0.02), (5, 9), "textbook")
    explorer = explorers.car_explorer(car)
    frame = explorer.frame()
    assert (frame["x"][0], len(frame["leftward"])) == (0.3, 45)
    assert "paper" not in words_of(explorer)
    with pytest.raises(ValueError, match="10,000 percepts"):
        explorers.car_explorer(ps.MountainCar(bins=100))


def test_the_basic_policy_has_no_sharpness_and_one_agent_is_singular():
    explorer = explorers.learning_explorer(ps.PS(policy="basic"), ps.GridWorld(["SG"]), agents=1)
    assert not explorer.scene.controls[1].is_switched_on({"eta": 0.1, "alpha": 1})
    assert explorer.frame(eta=0.1, alpha=5)["caption"] == "η = 0.1: 1 agent."
