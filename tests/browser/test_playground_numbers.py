"""The numbers that both playgrounds show, held to `PSAgent` and `simulate`."""

import re
from functools import partial

import numpy as np
import pytest
from helpers import allow_caps
from playgrounds import CLIPBOARD, MARKUP, MOVING, PHONE, MazePlayground, Playground, centre
from playwright.sync_api import expect
from windows import wait_frames

import pslib as ps
from pslib.learners.ps_agent import twin

pytestmark = allow_caps

MAZE = "v=1&maze=Sooo-oxoo-oooG&eta=0.12&alpha=1&gamma=0&policy=softmax"
CAR = "v=1&car=paper&start=random&bins=4&eta=0.02&alpha=1&policy=softmax"
LINKS = {"playground": MAZE, "drive": CAR}
ROUNDING = 5.1e-7
both_pages = pytest.mark.parametrize("name", LINKS)


class MazeWalker:
    """A `PSAgent` in the maze of the link above, with the random numbers of the agent on show."""

    ACTIONS = "left", "right", "up", "down"

    def __init__(self, learner):
        self.maze = ps.GridWorld(["S...", ".#..", "...G"])
        self.agent, self.cell = ps.PSAgent(learner, 4, seed=0), self.maze.start

    def percept(self, cell):
        return cell

    def move(self, action):
        cell, arrived = self.maze.step(self.cell, action)
        self.cell = self.maze.start if arrived else cell
        return arrived


class CarWalker:
    """The same for the car."""

    ACTIONS = "left", "coast", "right"

    def __init__(self, learner):
        self.car = ps.MountainCar("random", bins=4)
        self.agent, self.stream = twin(learner, self.car)
        self.state = self.car.reset(self.stream)

    @property
    def cell(self):
        return divmod(self.car.percept(self.state), 4)

    def percept(self, cell):
        return 4 * cell[0] + cell[1]

    def move(self, action):
        state, arrived = self.car.step(self.state, action)
        self.state = self.car.reset(self.stream) if arrived else state
        return arrived


def values(walker, cell):
    agent, percept = walker.agent, walker.percept(cell)
    return np.column_stack([agent.h(percept), agent.glow(percept), agent.probabilities(percept)])


def step(walker):
    """Take one step, and return its action and whether it was rewarded."""
    action = walker.agent.act(walker.percept(walker.cell))
    arrived = walker.move(action)
    walker.agent.learn(float(arrived))
    return action, arrived


def table(play):
    wait_frames(play.page, 2)
    return np.array(play["values"].locator("td").all_text_contents(), float).reshape(-1, 3)


def choose(play, cell):
    play.type("firstIndex", str(cell[0]))
    play.type("secondIndex", str(cell[1]))


def chosen(play):
    return int(play["firstIndex"].input_value()), int(play["secondIndex"].input_value())


@both_pages
@pytest.mark.parametrize(
    "learner",
    [ps.PS(eta=0.037, alpha=1.75, gamma=0.0013), ps.PS(eta=0.3, policy="basic")],
    ids=["damped", "basic"],
)
def test_the_table_and_the_update_are_those_of_psagent(visit, name, learner):
    play = Playground.open(visit, name, f"{LINKS[name]}&inspect=agent", curves=False, **MOVING)
    for setting in "eta", "alpha", "gamma":
        play.type(f"{setting}Value", str(getattr(learner, setting)))
    play[learner.policy].check()
    walker = {"playground": MazeWalker, "drive": CarWalker}[name](learner)
    for _ in range(3):
        play.press("Step")
        assert not step(walker)[1]
        np.testing.assert_allclose(table(play), values(walker, walker.cell), rtol=0, atol=ROUNDING)
        assert chosen(play) == walker.cell

    for cell in (1, 2), (2, 2), (0, 1):
        arrived = False
        while not arrived:
            before, last_cell = values(walker, cell), walker.cell
            action, arrived = step(walker)
        after = values(walker, cell)

        choose(play, cell)
        play.press("Run to just before the reward")
        play.press("Run to just before the reward")  # It is there already, and stays.
        np.testing.assert_allclose(table(play), before, rtol=0, atol=ROUNDING)
        coming = rf"“{walker.ACTIONS[action]}” in \D+{last_cell[0]}, \D+{last_cell[1]}, earns"
        expect(play["forecast"]).to_contain_text(re.compile(coming))

        play.press("Step")
        np.testing.assert_allclose(table(play), after, rtol=0, atol=ROUNDING)
        lines = play["update"].locator("dd").all_text_contents()
        sums = np.array([re.findall(r"[\d.]+", line) for line in lines], float)
        h, gamma, h_again, one, glow, reward, result = sums.T
        expected = before[:, 0], after[:, 1], after[:, 0]
        np.testing.assert_allclose([h, glow, result], expected, rtol=0, atol=ROUNDING)
        by_hand = h - gamma * (h_again - one) + glow * reward
        np.testing.assert_allclose(by_hand, result, rtol=0, atol=3 * ROUNDING)
    assert max(values(walker, last_cell)[:, 0]) > 1


@both_pages
def test_the_numbers_come_only_on_asking_and_a_link_can_ask(visit, name):
    play = Playground.open(visit, name, LINKS[name], curves=False, **CLIPBOARD, **MOVING)
    expect(play["inspector"]).to_be_hidden()
    expect(play.page.locator(".chosen")).to_be_hidden()
    play.press("Look inside")
    choose(play, (2, 1))
    play.press("Copy link")
    assert play.page.url.endswith("&inspect=2,1&policy=softmax")

    pupil = Playground.open(visit, name, play.page.url.split("#")[1], curves=False, **MOVING)
    assert chosen(pupil) == (2, 1) and table(pupil)[:, 0].max() == 1
    expect(pupil["progress"]).to_have_text("Trial 1, step 0")
    pupil.press("Forget")
    for field in "9,9", "1", "-1,0", MARKUP:
        pupil.follow(f"{LINKS[name]}&inspect={field}")
        expect(pupil["linkProblem"]).to_contain_text(f"“{field}”, which does not exist")
        assert pupil.get("number") == 0


@both_pages
def test_a_link_is_not_lost_to_a_late_rewrite_of_the_address(visit, name):
    play = Playground.open(visit, name, LINKS[name], curves=False)
    play.curve()
    # The rewrite falls due after the address has changed, but before the page has been told.
    play.page.evaluate(
        """link => {
            const timers = [], later = setTimeout;
            window.setTimeout = job => void timers.push(job);
            document.querySelector("[data-part=inspect]").click();
            window.setTimeout = later;
            location.hash = link;
            timers.forEach(job => job());
        }""",
        f"{LINKS[name]}&inspect=9,9",
    )
    expect(play["linkProblem"]).to_contain_text("“9,9”, which does not exist")


def test_choosing_a_cell_does_not_edit_the_maze(visit):
    play = MazePlayground.open(visit, "playground", MAZE, curves=False, **PHONE)
    rows = play.get("maze.rows")
    play.press("Look inside")
    play.drag((0, 0), (0, 2))
    assert chosen(play) == (0, 2)
    play.page.touchscreen.tap(*play.point(1, 1))
    expect(play["place"]).to_contain_text("wall")
    expect(play["values"].locator("td").first).to_have_text("–")
    play["maze"].focus()
    play.type_keys("ArrowDown ArrowDown ArrowLeft Space Enter s g")
    assert chosen(play) == (2, 0)
    expect(play["spoken"]).to_contain_text("row 2, column 0. left: h 1, glow 0, probability 0.25")
    frame = play["maze"].locator(".chosen").bounding_box()
    assert frame["x"] + frame["width"] / 2 == pytest.approx(play.point(2, 0)[0], abs=2)
    play.type("firstIndex", "3")
    expect(play["cellProblem"]).to_contain_text("from 0 to 2, not “3”")
    assert play.get("maze.rows") == rows

    play.press("Look inside")
    play.drag((0, 2))
    assert play.get("maze.rows") != rows


def test_choosing_a_cell_of_the_cars_grid(visit):
    play = Playground.open(visit, "drive", CAR, curves=False, **PHONE)
    play.press("Look inside")
    play["plane"].scroll_into_view_if_needed()
    grid = play["plane"].locator(".grid").bounding_box()
    play.page.touchscreen.tap(grid["x"] + 0.9 * grid["width"], grid["y"] + 0.6 * grid["height"])
    assert chosen(play) == (3, 1)
    expect(play["place"]).to_have_text("x is 0.075 to 0.5, v is −0.035 to 0.")
    play["plane"].focus()
    play.type_keys("ArrowUp ArrowRight ArrowLeft")
    assert chosen(play) == (2, 2)
    play["bins"].press("Home")  # With 2 × 2 bins, that cell is gone.
    expect(play["follow"]).to_be_checked()


def test_the_button_says_so_if_no_reward_is_coming(visit):
    play = Playground.open(
        visit, "playground", MAZE.replace("oxoo", "xxxx") + "&inspect=0,0", curves=False
    )
    play.press("Run to just before the reward")
    expect(play["forecast"]).to_contain_text("No reward comes")
    expect(play["progress"]).to_have_text("Trial 1, step 0")


def test_a_typed_setting_is_taken_or_refused_with_its_reason(visit):
    play = Playground.open(visit, "playground", MAZE.replace("Sooo-oxoo-oooG", "SG"), curves=False)
    for setting, highest in ("eta", 1), ("alpha", 100), ("gamma", 1):
        for text, value in (" 0,25 ", 0.25), ("1e-7", 1e-7), (".0123456", 0.0123456):
            play.type(f"{setting}Value", text)
            assert play.get(f"agent.learner.{setting}") == value
            expect(play[f"{setting}Problem"]).to_be_empty()
        for text in "", "-0.1", f"{highest}.5", "1,000", "NaN", MARKUP:
            play.type(f"{setting}Value", text)
            expect(play[f"{setting}Problem"]).to_contain_text(f"a number from 0 to {highest}")
            assert play.get(f"learner.{setting}") == 0.0123456
        expect(play[f"{setting}Problem"]).to_contain_text(MARKUP)


@both_pages
def test_a_typed_setting_holds_when_the_reader_turns_to_something_else(visit, name):
    play = Playground.open(visit, name, LINKS[name], curves=False, **PHONE)
    picture = play["maze" if name == "playground" else "plane"]

    def click():
        play.page.mouse.click(*centre(picture))

    def stroke():  # Unlike a click, this leaves the focus where it is.
        x, y = centre(picture)
        play.touch("Start", (x, y))
        play.touch("Move", (x + 60, y))
        play.touch("End")

    for setting, text, leave in (
        ("gamma", "0.003", click),
        ("eta", "0.25", stroke),
        ("alpha", "7", click),
    ):
        play[f"{setting}Value"].fill(text)
        picture.scroll_into_view_if_needed()
        leave()
        assert play.get(f"agent.learner.{setting}") == float(text)
        expect(play[f"{setting}Value"]).to_have_value(text)

    play["etaValue"].fill("2")
    picture.scroll_into_view_if_needed()
    click()
    play.press("Forget")
    expect(play["etaProblem"]).to_contain_text("η is still 0.25")


@pytest.mark.parametrize("device", [{}, PHONE], ids=["mouse", "finger"])
def test_a_press_lands_although_it_makes_an_error_come_or_go(visit, device):
    play = Playground.open(visit, "playground", MAZE, curves=False, **CLIPBOARD, **device)
    press = play.page.touchscreen.tap if device else partial(play.page.mouse.click, delay=150)
    for box, problem, text, is_refused, eta in (
        ("etaValue", "etaProblem", "2", True, "0.12"),
        ("etaValue", "etaProblem", "0.44", False, "0.44"),
        ("trial", "trialProblem", "0", True, "0.44"),
        ("trial", "trialProblem", "5", False, "0.44"),
    ):
        play.page.evaluate("navigator.clipboard.writeText('')")
        play[box].fill(text)
        play["copyLink"].hover()
        press(*centre(play["copyLink"]))
        expect(play[problem]).to_have_text(re.compile("must be" if is_refused else "^$"))
        assert f"eta={eta}&" in play.page.evaluate("navigator.clipboard.readText()")


def reading(play):
    """The mean, the standard error and the trial that the key gives for the first curve."""
    wait_frames(play.page, 2)
    text = play["key"].locator("span").nth(1).text_content().replace(",", "")
    return [float(number) for number in re.findall(r"[\d.]+", text)[:3]]


def test_the_chart_gives_the_mean_and_its_error_at_any_trial(visit):
    play = Playground.open(visit, "playground", MAZE)
    run = ps.simulate(ps.PS(), ps.GridWorld(play.get("maze.rows")), 200, 100)
    play.curve()
    for text, trial in ("1", 1), ("37", 37), ("", 100):
        play.type("trial", text)
        expected = run.mean[trial - 1], run.sem[trial - 1], trial
        assert reading(play) == pytest.approx(expected, abs=0.051 if trial == 1 else 0.0051)
    for text in "0", "101", "2.5":
        play.type("trial", text)
        expect(play["trialProblem"]).to_contain_text("a whole number from 1 to 100")

    points = play["chart"].locator(".curve").get_attribute("points").split()
    for trial, act in (20, play["chart"].hover), (60, play["chart"].click):
        act(position={"x": float(points[trial - 1].split(",")[0]), "y": 60})
        assert reading(play)[2] == trial
    play.page.mouse.move(0, 0)
    assert reading(play)[2] == 60


def test_one_capped_agent_gets_a_notice(visit):
    link = "v=1&car=paper&start=fixed&bins=20&eta=0.01&alpha=3&policy=softmax"
    play = Playground.open(visit, "drive", link)
    steps = ps.simulate(ps.PS(eta=0.01, alpha=3), ps.MountainCar(), 100, 100, max_steps=10**4).steps
    capped = steps == 10**4
    play.curve()
    assert capped[:, -1].sum() == 1
    expect(play["trouble"]).to_contain_text(
        "In trial 100, the cap of 10,000 steps stopped 1 agent."
    )
    rest = steps[~capped[:, -1], -1].mean()
    expect(play["trouble"]).to_contain_text(f"{rest:.0f} for the rest")
    ticks = play["chart"].locator(".capped").get_attribute("d").count("M")
    assert ticks == capped.any(axis=0).sum()
    play.type("trial", "1")
    expect(play["trouble"]).to_contain_text("Red ticks mark the trials whose mean is raised")


@both_pages
def test_the_key_follows_the_agent_past_the_end_of_the_chart(visit, name):
    play = Playground.open(visit, name, LINKS[name], curves=False)
    play.get("skip(100)")
    play.type("etaValue", "0.5")
    play.curve()
    play.press("+10 trials")
    expect(play["key"].locator(".one")).to_contain_text(f"{play.get('agent.steps'):,} in trial 110")
