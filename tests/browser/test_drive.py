"""The page "Drive the car", as a reader uses it."""

import re
from functools import partial
from itertools import groupby, product

import numpy as np
import pytest
from helpers import allow_caps
from playgrounds import (
    CLIPBOARD,
    LANDSCAPE,
    MARKUP,
    MOVING,
    PHONE,
    Playground,
    boxes,
    centre,
    link_in_reference,
)
from playwright.sync_api import expect
from windows import resize, use_theme

import pslib as ps
from pslib.learners.ps_agent import twin
from pslib.model import physics
from pslib.model.trials import play_trial

pytestmark = allow_caps

DEFAULT = {
    "task": {"dynamics": "paper", "start": "fixed", "bins": 20},
    "learner": {"eta": 0.01, "alpha": 1, "gamma": 0, "policy": "softmax"},
}
# Trials from a random start are short, so the page soon finishes its curve.
QUICK = "v=1&car=paper&start=random&bins=10&eta=0.02&alpha=1&policy=softmax"
CAP = 10_000


class CarPlayground(Playground):
    def drive(self, name):
        """One property of the reader's present drive."""
        return self.page.evaluate(f"carPage.race.drive.{name}")

    def at_the_wheel(self):
        """Turn from the agent to the game, whose time then passes only when the test says."""
        self.page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")
        return self.stop_clock()

    def drive_on(self, frames=15):
        """Let time pass, in which the car must move."""
        before = self.drive("steps")
        self.pass_frames(frames)
        assert self.drive("steps") >= before + 2

    def phases(self):
        """The pushes of the present drive, without their repetitions."""
        return [push for push, _ in groupby(self.drive("pushes")[1:])]

    def slide_thumb(self, push):
        """Browsers pass on a finger's moves once a frame, by a clock that no test can stop."""
        self.touch("Move", centre(self.pedal(push)))
        expect(self.pedal(push)).to_have_class("down")

    def pedal(self, push):
        return self.page.locator(f"[data-pedal='{push}']")

    def marks(self):
        """The marks that the plane shows, as {(x bin, v bin): (name, half of the width)}."""
        bins, found = self.get("task.bins"), {}
        left, right, top, bottom = 46, 334, 6, 222
        for name in "left", "coast", "right":
            path = self["plane"].locator(f".mark.{name}").get_attribute("d")
            for x, y, size in re.findall(r"M([\d.]+),([\d.]+)m-?([\d.]+)", path):
                column = int(bins * (float(x) - left) / (right - left))
                row = int(bins * (bottom - float(y)) / (bottom - top))
                found[column, row] = name, float(size)
        return found

    def final_steps(self):
        """The mean steps in the last ten trials of the agent on show."""
        return np.mean(self.get("lengths")[-10:])


@pytest.fixture
def enter(visit):
    return partial(CarPlayground.open, visit, "drive")


def simulate(learner, car):
    return ps.simulate(learner, car, agents=100, trials=100, max_steps=CAP)


def middle_agent(run):
    return np.argsort(run.steps[:, -10:].sum(axis=1), kind="stable")[50]


def test_it_opens_on_the_papers_setting_with_the_scores_to_beat(enter):
    play = enter(themed=True, **MOVING)
    assert play.get("setup") == DEFAULT and "#" not in play.page.url
    run = simulate(ps.PS(eta=0.01), ps.MountainCar())
    np.testing.assert_allclose(play.curve(), run.mean)
    expect(play["chart"]).to_contain_text("perfect driver: 89")
    expect(play["perfectBest"]).to_have_text("89")
    expect(play["agentBest"]).to_have_text(str(run.steps[middle_agent(run)].min()))
    assert play.drive("steps") == play.get("agent.steps") == 0
    play["plane"].scroll_into_view_if_needed()
    play.page.wait_for_function("playground.agent.steps > 0")


def test_without_its_scripts_the_page_says_where_it_works(visit):
    page = visit("drive", java_script_enabled=False)
    expect(page.get_by_text("works in the built book")).to_be_visible()


def test_single_steps_can_match_the_perfect_driver_and_each_car_keeps_its_best(enter):
    play = enter(QUICK, curves=False).at_the_wheel()
    play["road"].focus()
    play.repeat_key("ArrowLeft", 40)
    play.type_keys("ArrowDown")
    expect(play.page.locator(".car.yours .push")).to_be_hidden()
    slower = physics.follow([-1] * 40 + [0] + [1] * 100)
    play.repeat_key("ArrowRight", slower.steps - 41)
    assert [state["x"] for state in play.drive("states")] == slower.x.tolist()
    expect(play["commentary"]).to_contain_text(f"{slower.steps - 89} behind the perfect driver")
    expect(play["yourBest"]).to_have_text(str(slower.steps))

    play.type_keys("r")
    play.repeat_key("ArrowLeft", 35)
    you, ghost = (play.page.locator(f".car.{name}") for name in ("yours", "ghost"))
    assert you.get_attribute("transform") == ghost.get_attribute("transform")
    expect(you).to_have_attribute("data-push", "-1")
    play.repeat_key("ArrowRight", 54 + 3)  # The key is held through the finish.
    play.type_keys("ArrowRight ArrowLeft")  # These presses come too late as well.
    play.page.mouse.click(*centre(play.pedal(1)))
    expect(play["steps"]).to_have_text("89")
    expect(play["commentary"]).to_contain_text("89 steps: a perfect drive")
    play["withGhost"].uncheck()
    expect(ghost).to_be_hidden()

    play["textbookRace"].check()
    expect(play["yourBest"]).to_have_text("–")
    expect(play["perfectBest"]).to_have_text("102")
    expect(play["textbook"]).to_be_checked()
    play["paper"].check()
    expect(play["paperRace"]).to_be_checked()
    expect(play["yourBest"]).to_have_text("89")


def test_held_keys_drive_the_car_only_while_it_has_the_focus(enter):
    play = enter(QUICK, curves=False, **MOVING).at_the_wheel()
    keyboard = play.page.keyboard
    play.type_keys("ArrowLeft ArrowRight")
    play["pace"].press("ArrowRight")
    play.pass_frames(10)
    assert play.drive("steps") == 0

    play["road"].click()
    keyboard.down("ArrowLeft")
    play.drive_on()
    keyboard.down("ArrowRight")
    play.drive_on()
    keyboard.up("ArrowLeft")
    keyboard.up("ArrowRight")
    play.drive_on()
    keyboard.down("ArrowLeft")
    play.drive_on()
    play["withGhost"].focus()
    keyboard.up("ArrowLeft")
    steps = play.drive("steps")
    assert play.phases() == [-1, 1, 0, -1]
    expect(play["commentary"]).to_contain_text("Paused")
    expect(play.page.locator("[data-pedal].down")).to_have_count(0)
    play.type_keys("ArrowRight")
    play.pass_frames(20)
    assert play.drive("steps") == steps
    play["road"].press("r")
    expect(play["steps"]).to_have_text("0")


def test_thumbs_drive_on_a_phone_and_one_tap_too_many_keeps_the_result(enter):
    play = enter(QUICK, curves=False, **MOVING, **PHONE).at_the_wheel()
    for control in play["road"], play.pedal(-1), play.pedal(1):
        expect(control).to_be_in_viewport(ratio=1)
    expect(play["commentary"]).to_have_text("Hold Left or Right to start.")
    left, right = centre(play.pedal(-1)), centre(play.pedal(1))
    for kind, *thumbs in ("Start", left), ("Start", left, right), ("End",):
        play.touch(kind, *thumbs)
        play.drive_on()
    assert play.phases() == [-1, 1, 0]
    assert centre(play.pedal(1)) == right

    play["again"].tap()
    play.touch("Start", left)
    play.drive_on()
    play.slide_thumb(1)
    play.drive_on()
    play.slide_thumb(-1)
    play.drive_on()
    play.touch("End")
    assert play.phases() == [-1, 1, -1]

    play["singleSteps"].tap()
    play["again"].tap()
    for push in -1, 0, 1:
        play.pedal(push).tap()
    assert play.drive("pushes")[1:] == [-1, 0, 1]

    play.page.evaluate("while (!carPage.race.over) carPage.race.step(+1)")
    play["withGhost"].tap()
    result = play["steps"].text_content(), play["commentary"].text_content()
    play.pedal(1).tap()
    assert (play["steps"].text_content(), play["commentary"].text_content()) == result
    assert "behind the perfect driver" in result[1]
    play["again"].tap()
    expect(play["steps"]).to_have_text("0")


def test_a_phone_on_its_side_shows_the_scores_and_the_pedals_together(enter):
    play = enter(QUICK, curves=False, **LANDSCAPE)
    for size in (568, 300), (667, 320), (915, 380):
        resize(play.page, *size)
        play.press("The paper’s car")
        for control in play["steps"], play["road"], play.pedal(-1), play["again"]:
            expect(control).to_be_in_viewport(ratio=1)


def test_after_a_click_on_a_setting_the_arrow_keys_drive(enter):
    play = enter(QUICK, curves=False, **MOVING).at_the_wheel()
    for setting in "steps a second", "Ghost", "textbook's":
        play["raceSettings"].get_by_text(setting).click()
        play.pass_frames(1)
        expect(play["road"]).to_be_focused()
        play.page.keyboard.down("ArrowRight")
        play.drive_on()
        play.page.keyboard.up("ArrowRight")
        assert play["textbookRace"].is_checked() == (setting == "textbook's")
        expect(play["paceValue"]).to_have_text("15")


def test_a_demonstration_goes_on_without_the_focus_until_the_reader_takes_over(enter):
    play = enter(QUICK, curves=False, **MOVING).at_the_wheel()
    play.press("The paper’s car")
    play.drive_on()
    play.page.keyboard.down("ArrowLeft")
    assert play.phases() == [-1]
    play.page.keyboard.up("ArrowLeft")

    play.press("The paper’s car")
    play["energy"].click()
    play["singleSteps"].check()
    play.drive_on()
    assert play.phases() == [1]


def test_holding_right_arrives_only_on_the_papers_car(enter):
    play = enter(QUICK, curves=False)
    play.press("The paper’s car")
    expect(play["energy"]).to_be_in_viewport()
    steps = physics.follow([1] * 1000, "paper").steps
    expect(play["commentary"]).to_contain_text(f"arrived after {steps} steps")
    expect(play.page.locator("p:has([data-hold-right])")).to_contain_text(f"after {steps} steps")
    expect(play["yourBest"]).to_have_text("–")
    # Energies are heights, and the hill is 2/3 high.
    assert play.drive("energy")[-1] - play.drive("supplied")[-1] > 0.3

    play.press("The textbook’s car")
    expect(play["commentary"]).to_contain_text("still in the valley")
    np.testing.assert_allclose(play.drive("energy"), play.drive("supplied"), atol=0.005)
    swings = physics.follow([1] * 20_000, "textbook").x
    assert swings.max() == pytest.approx(swings[:100].max(), abs=0.001)


def test_nothing_moves_by_itself_with_reduced_motion(enter):
    play = enter(QUICK).with_few_agents()
    play["road"].focus()
    play.page.keyboard.down("ArrowLeft")
    play.suggest("2 × 2")
    play.stop_clock().pass_frames(1)
    pictures = play.page.locator("article svg")
    before = pictures.evaluate_all("all => all.map(svg => svg.innerHTML)")
    play.pass_frames(30)
    assert pictures.evaluate_all("all => all.map(svg => svg.innerHTML)") == before
    assert play.drive("steps") == 1
    play.press("The paper’s car")
    assert play.drive("arrived")
    assert play["road"].evaluate("svg => svg.getAnimations({ subtree: true }).length") == 0


def test_everything_by_keyboard(enter):
    play = enter(QUICK, themed=True, curves=False)
    play["road"].focus()
    play.type_keys("Tab Space Tab Enter Tab Space ArrowLeft")
    assert play.drive("pushes")[1:] == [-1, 0, 1, -1]
    play.type_keys("Tab Enter")
    expect(play["steps"]).to_have_text("0")
    play["play"].focus()
    play.type_keys("Tab Enter")
    expect(play["progress"]).to_have_text("Trial 1, step 1")
    play.type_keys("Tab Tab Tab Tab Tab Home Tab Tab End Tab Tab End Tab Tab Home Tab ArrowRight")
    play.type_keys("Tab ArrowLeft Tab ArrowRight")
    assert play.get("setup") == {
        "task": {"dynamics": "textbook", "start": "fixed", "bins": 2},
        "learner": {"eta": 0, "alpha": 100, "gamma": 1, "policy": "basic"},
    }
    assert play.drive("steps") == 0


def test_the_hill_and_the_plane_show_the_same_moment_of_pslibs_agent(enter):
    play = enter(f"{QUICK}&unused", curves=False)
    for dynamics, start in product(["paper", "textbook"], ["fixed", "random"]):
        play.follow(QUICK.replace("paper", dynamics).replace("random", start))
        assert_shows_pslibs_agent(play, dynamics, start)


def assert_shows_pslibs_agent(play, dynamics, start):
    car = ps.MountainCar("random" if start == "random" else (-0.5, 0), 10, dynamics)
    agent, stream = twin(ps.PS(eta=0.02), car)
    lengths = [len(play_trial(agent, car, stream, CAP).actions) for _ in range(10)]
    play.press("+10 trials")
    assert play.get("lengths") == lengths

    trial = play_trial(agent, car, stream, max_steps=5)
    play["step"].click(click_count=len(trial.actions))
    expect(play["progress"]).to_have_text(f"Trial 11, step {len(trial.actions)}")
    x, v = trial.states[-1]
    grid = play["plane"].locator(".grid").evaluate("grid => grid.getBoundingClientRect().toJSON()")
    dot = centre(play["plane"].locator(".now"))
    assert dot[0] == pytest.approx(grid["x"] + grid["width"] * (x + 1.2) / 1.7, abs=1.5)
    assert dot[1] == pytest.approx(grid["y"] + grid["height"] * (0.07 - v) / 0.14, abs=1.5)
    sprite = play["hill"].locator(".car")
    assert sprite.evaluate("car => car.getScreenCTM().e") == pytest.approx(dot[0], abs=1)
    expect(sprite).to_have_attribute("data-push", str(trial.actions[-1] - 1))
    brightest = play["plane"].locator(".lit").last.bounding_box()
    assert brightest["x"] - 20 < dot[0] < brightest["x"] + brightest["width"] + 20


def test_sliders_keep_the_memory_and_a_new_task_brings_a_new_agent(enter):
    play = enter(QUICK)
    expect(play["chart"]).to_contain_text("best known driver: 47.3")
    expect(play["agentBest"]).to_have_text("–")
    play.press("+10 trials")
    learned = play.edges("h")
    play["eta"].press("ArrowRight")
    assert learned.max() > 1 and np.allclose(play.edges("h"), learned)
    play["bins"].press("ArrowRight")
    assert play.edges("h").tolist() == [1] * (3 * 12 * 12)
    run = simulate(ps.PS(eta=0.03), ps.MountainCar("random", bins=12))
    np.testing.assert_allclose(play.curve(), run.mean)
    expect(play["key"].locator(".earlier")).to_contain_text("with 10 × 10 bins")


def test_a_typical_agent_is_the_middle_one_and_the_plane_shows_its_policy(enter):
    play = enter(f"{QUICK}&show=typical")
    learner, car = ps.PS(eta=0.02), ps.MountainCar("random", bins=10)
    run = simulate(learner, car)
    play.curve()
    assert play.get("lengths") == run.steps[middle_agent(run)].tolist()
    agent, stream = twin(learner, car, agent=int(middle_agent(run)))
    for _ in range(100):
        play_trial(agent, car, stream, CAP)
    favourites = {
        divmod(percept, 10): ("left", "coast", "right")[agent.probabilities(percept).argmax()]
        for percept in range(100)
        if agent.probabilities(percept).max() >= 0.4
    }
    assert {cell: name for cell, (name, _) in play.marks().items()} == favourites


def test_a_short_glow_teaches_only_the_last_climb(enter):
    play = enter(QUICK)
    play.suggest("η = 0.2")
    expect(play["hill"]).to_be_in_viewport()
    short_glow = play.final_steps()
    assert min(column for column, _ in play.marks()) >= 15
    play.suggest("η = 0.01")
    marks = play.marks()
    assert {(8, 9), (8, 10)} & marks.keys()  # The start lies between these two cells.
    assert {name for name, _ in marks.values()} == {"left", "coast", "right"}
    assert 2 * 89 < play.final_steps() < short_glow / 2


def test_four_cells_beat_both_nine_and_many(enter):
    play = enter(QUICK)
    play.suggest("2 × 2")
    marks, four_cells, four_cells_mean = play.marks(), play.final_steps(), play.curve()[-1]
    strongest = max(marks, key=lambda cell: marks[cell][1])
    assert strongest == (0, 1) and marks[strongest][0] == "right"
    for name in "40 × 40", "3 × 3":
        play.suggest(name)
        assert play.final_steps() > 1.4 * four_cells and play.curve()[-1] > 1.4 * four_cells_mean


def test_it_is_the_middle_row_that_makes_nine_cells_slow():
    """The text blames the three bins of velocity, and not those of position."""
    rows, columns = (
        np.median(simulate(ps.PS(eta=0.01), ps.MountainCar(bins=bins)).steps[:, -10:])
        for bins in [(2, 3), (3, 2)]
    )
    assert rows > 1.5 * columns


def test_the_textbooks_car_starts_at_the_cap_and_catches_up(enter):
    play = enter(QUICK)
    play.suggest("the paper’s car")
    assert max(play.get("lengths")) < CAP and 200 < play.final_steps() < 500
    play.suggest("the textbook’s car")
    assert play.get("lengths")[:3] == [CAP] * 3 and 200 < play.final_steps() < 500
    expect(play["trouble"]).to_contain_text("cap of 10,000 steps")
    expect(play["chart"]).to_contain_text("perfect driver: 102")


def test_agents_that_never_arrive_are_named(enter):
    play = enter("v=1&car=textbook&start=fixed&bins=40&eta=1&alpha=0&show=typical&policy=softmax")
    assert len(play.with_few_agents().curve()) < 100
    expect(play["trouble"]).to_contain_text("Most agents do not reach the flag")


@pytest.mark.parametrize(
    ("link", "car", "learner"),
    [
        (
            QUICK.replace("paper", "textbook"),
            ps.MountainCar("random", 10, "textbook"),
            ps.PS(eta=0.02),
        ),
        (
            "v=1&car=paper&start=fixed&bins=4&eta=0.01&alpha=3&damping=1e-5&policy=basic",
            ps.MountainCar(bins=4),
            ps.PS(eta=0.01, gamma=1e-5, policy="basic"),
        ),
    ],
    ids=["textbook", "paper"],
)
def test_the_python_repeats_the_curve(enter, link, car, learner):
    play = enter(link, **CLIPBOARD).with_few_agents()
    names = play.run_python()
    assert (names["car"], names["learner"]) == (car, learner)
    curve = play.curve()
    np.testing.assert_allclose(names["run"].mean[: len(curve)], curve)


def test_a_link_carries_the_settings(enter, built):
    play = enter(link_in_reference(built, "drive"), curves=False, **CLIPBOARD)
    assert play.get("task") == {"dynamics": "textbook", "start": "random", "bins": 10}
    for slider in "eta", "alpha", "gamma", "bins":
        play[slider].press("ArrowRight")
    play["basic"].check()
    play.press("Copy link")
    expect(play["copied"]).to_have_text("Copied.")
    address = play.page.evaluate("navigator.clipboard.readText()")
    pupil = enter(address.split("#")[1], curves=False)
    assert pupil.get("setup") == play.get("setup")
    expect(pupil["binsValue"]).to_have_text("12")
    expect(pupil["textbookRace"]).to_be_checked()
    expect(pupil["plane"]).to_be_in_viewport()
    pupil.follow(f"{QUICK}&gamma=0.5")  # Version 1 has always ignored this field.
    assert pupil.get("learner") == {"eta": 0.02, "alpha": 1, "gamma": 0, "policy": "softmax"}


DAMAGED = {
    QUICK.replace("v=1", "v=2"): "version “2”",
    QUICK.replace("paper", "constructor"): "paper or textbook",
    QUICK.replace("random", "-0.5"): "fixed or random",
    QUICK.replace("0.02", "1.5"): "from 0 to 1,",
    QUICK.replace("alpha=1", "alpha=101"): "from 0 to 100",
    QUICK + "&more=" + "o" * 2000: "longer than 2,000 characters",
    "v=1&maze=SG&eta=0.12&alpha=1&gamma=0&policy=softmax": "“car” is missing",
    **{
        QUICK.replace("10", bins): "a whole number from 2 to 40"
        for bins in ("", "1", "41", "2.5", "-3", "1e1", "9" * 400)
    },
    **{QUICK.replace(part, MARKUP): MARKUP for part in ("paper", "random", "10", "softmax")},
}


def test_a_damaged_link_gets_its_reason_and_the_default(enter):
    play = enter("%E0%A4%A", curves=False, **PHONE)
    expect(play["linkProblem"]).to_be_in_viewport()
    play.assert_refuses(QUICK, DAMAGED, DEFAULT)
    accepted = """link => [...link].map((_, end) => link.slice(0, end + 1)).filter((part) => {
      try { return CarLink.read(part); }
      catch (error) { if (!(error instanceof Link.Unreadable)) throw error; }
    })"""
    assert play.page.evaluate(accepted, QUICK) == [QUICK]


def test_it_fits_a_phone_and_stands_out_in_both_themes(enter):
    play = enter(QUICK, themed=True, **PHONE).with_few_agents()
    play.curve()
    for part in "hill", "plane", "eta":
        expect(play[part]).to_be_in_viewport(ratio=1)
    play.press("Python")
    play.press("Look inside")
    assert play.page.evaluate("document.documentElement.scrollWidth") <= 375
    controls = ":is(#live-race, #live-playground) :is(button, svg, dt):visible"
    for box in boxes(play.page.locator(controls)):
        assert box["x"] >= 0 and box["x"] + box["width"] <= 375
    assert play.pedal(1).bounding_box()["height"] >= 48

    for theme in "light", "dark":
        use_theme(play.page, theme)
        paper, sky = play.shade("body", "backgroundColor"), play.shade(".sky", "fill")
        assert (paper > 0.5) == (sky > 0.5) == (theme == "light")
        marks = dict.fromkeys([".mark.left", ".mark.coast", ".mark.right", ".plane text"], paper)
        marks |= dict.fromkeys([".yours .body", ".learner .body", ".push"], sky)
        for selector, ground in marks.items():
            ink = play.shade(f"article {selector}", "fill")
            assert max(ink, ground) / min(ink, ground) > 3, selector
