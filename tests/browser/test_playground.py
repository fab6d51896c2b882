"""The playground page, as a reader uses it."""

import re
from functools import partial

import numpy as np
import pytest
from playgrounds import CLIPBOARD, MARKUP, MOVING, PHONE, MazePlayground, boxes, link_in_reference
from playwright.sync_api import expect
from windows import use_theme, wait_frames

import pslib as ps

PAPER = list(ps.GridWorld().rows)
DEFAULT = {
    "rows": PAPER,
    "before": None,
    "learner": {"eta": 0.12, "alpha": 1, "gamma": 0, "policy": "softmax"},
}
SETTINGS = "eta=0.12&alpha=1&gamma=0&policy=softmax"
SMALL = f"v=1&maze=Sooo-oooo-oooG&{SETTINGS}"


@pytest.fixture
def enter(visit):
    return partial(MazePlayground.open, visit, "playground")


def test_it_opens_on_the_papers_maze_with_the_agent_walking(enter):
    play = enter(themed=True, **MOVING)
    assert play.get("setup") == DEFAULT
    mean = play.curve()
    expect(play["key"]).to_contain_text(f"Mean of 200 agents{mean[-1]:.2f} ± ")
    expect(play["chart"]).to_contain_text("shortest path: 14")
    assert len(play["chart"].locator(".curve").get_attribute("points").split()) == 100
    play.page.wait_for_function("playground.lengths.length > 0")
    assert "#" not in play.page.url
    expect(play["trouble"]).to_be_empty()
    expect(play.page.get_by_text("works in the built book")).to_have_count(0)


def test_without_its_scripts_the_page_says_where_it_works(visit):
    page = visit("playground", java_script_enabled=False)
    expect(page.get_by_text("works in the built book")).to_be_visible()


def test_other_pages_do_not_load_it(built):
    users = [p.name for p in built.glob("*.html") if b"_static/playground/" in p.read_bytes()]
    assert sorted(users) == ["drive.html", "playground.html"]


def test_step_play_pause_speed_and_forget(enter):
    play = enter(curves=False)
    agent, maze = ps.PSAgent(ps.PS(), 4, seed=0), ps.GridWorld()
    cell = maze.start
    for step in 1, 2, 3:
        play.press("Step")
        cell, _ = maze.step(cell, agent.act(cell))
        expect(play["progress"]).to_have_text(f"Trial 1, step {step}")
        dot = play["maze"].locator(".agent").bounding_box()
        centre = dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2
        assert centre == pytest.approx(play.point(*cell), abs=3)
    expect(play["maze"].locator(".glow").last).to_have_attribute("d", re.compile("M"))
    arrows = play["maze"].locator(".arrows")
    untaught = arrows.get_attribute("d")

    play["speed"].press("End")
    expect(play["speedValue"]).to_have_text("5000")
    play.stop_clock()
    play.press("Play")
    while play.get("finishedTrials") <= 3:
        steps = play.get("moment")
        play.pass_frames(10)
        assert play.get("moment") > steps
    play.press("Pause")
    paused = play.get("agent.steps"), play.get("finishedTrials")
    expect(arrows).not_to_have_attribute("d", untaught)
    play.pass_frames(10)
    assert (play.get("agent.steps"), play.get("finishedTrials")) == paused
    play.press("+10 trials")
    assert play.get("finishedTrials") == paused[1] + 10

    play.press("Forget")
    play.pass_frames(1)
    expect(arrows).to_have_attribute("d", untaught)
    expect(play["progress"]).to_have_text("Trial 1, step 0")


def test_drawing_with_the_mouse(enter):
    play = enter(SMALL, curves=False)
    play.drag((1, 0), (1, 3))  # one jump, as from a quick hand
    assert play.get("maze.rows") == ["S...", "####", "...G"]
    play.drag((1, 1), (1, 2))
    assert play.get("maze.rows") == ["S...", "#..#", "...G"]
    play.drag((0, 0), (1, 0), (2, 0))  # across a wall, which stays
    play.drag((2, 3), (0, 3))
    assert play.get("maze.rows") == ["...G", "#..#", "S..."]
    play.drag((0, 1), (0, 6))  # over the goal and out of the maze
    play.drag((2, 0), (0, 3))  # the start cannot replace the goal
    play.page.mouse.click(*play.point(2, 2), button="right")
    play.page.mouse.move(*play.point(2, 1))
    assert play.get("maze.rows") == [".##G", "#..#", "S..."]
    expect(play["preset"].locator(":checked")).to_have_text("Your own maze")
    # WebKit leaves out text that is under a pixel high before scaling, so the S is a path.
    assert play["maze"].locator("text").count() == 0
    assert play["maze"].locator(".start path").bounding_box()["height"] > 10


def test_undo_takes_back_whole_strokes(enter):
    play = enter(SMALL, curves=False)
    play.press("+10 trials")
    learned, setups = play.memory(), []
    for stroke in [(1, 0), (1, 3)], [(1, 1)], [(0, 0), (0, 1), (0, 2)]:
        setups.append(play.get("setup"))
        play.drag(*stroke)
    play.drag((2, 3))  # This only lifts the star, so there is nothing to take back.
    for setup in reversed(setups):
        play.press("Undo")
        assert play.get("setup") == setup
    expect(play["undo"]).to_be_disabled()
    assert (play.memory(), play.get("kind")) == (learned, "trained")

    play.drag((1, 1))
    play.press("Forget")
    expect(play["undo"]).to_be_enabled()
    play["preset"].select_option("Two rooms")
    expect(play["undo"]).to_be_disabled()


def test_the_agent_waits_while_an_empty_maze_is_filled_in(enter):
    play = enter(SMALL, curves=False, **MOVING)
    play["preset"].select_option("Empty, 9 × 6")
    expect(play["hint"]).to_contain_text("press Play")
    play.drag((0, 3), (4, 3))
    wait_frames(play.page, 5)
    assert (play.get("agent.steps"), play.get("setup.before")) == (0, None)
    play["preset"].select_option("Two rooms")
    expect(play["play"]).to_have_text("Pause")


def test_drawing_by_touch_on_a_phone(enter):
    play = enter(SMALL, curves=False, **PHONE).stop_clock()

    def swipe(*cells, rest):
        first, *others = (play.point(*cell) for cell in cells)
        play.touch("Start", first)
        play.page.clock.run_for(rest)
        for point in others:
            play.touch("Move", point)
        play.touch("End")
        assert play.point(*cells[0]) == first, "the page has scrolled"

    swipe((2, 1), (1, 1), (0, 1), rest=400)
    swipe((2, 3), (1, 3), (0, 3), rest=400)
    for cell in (1, 1), (0, 0), (2, 0), (2, 2):  # erase, lift the start, put it down, draw
        play.page.touchscreen.tap(*play.point(*cell))
    assert play.get("maze.rows") == [".#.G", "....", "S##."]
    expect(play["cutOff"]).to_be_hidden()
    step = play["step"].bounding_box()
    swipe((1, 0), (1, 1), (1, 2), rest=0)  # A sideways swipe cannot be meant to scroll.
    assert play.get("maze.rows") == [".#.G", "###.", "S##."]
    expect(play["cutOff"]).to_be_in_viewport(ratio=1)
    assert play["step"].bounding_box() == step
    play["undo"].tap()
    expect(play["cutOff"]).to_be_hidden()
    play["step"].tap()
    play.pass_frames(1)
    expect(play["progress"]).to_have_text("Trial 1, step 1")


def test_everything_by_keyboard(enter):
    play = enter(SMALL, themed=True, curves=False)
    play["preset"].focus()
    play.type_keys(
        "Tab ArrowUp ArrowRight Space ArrowDown Enter ArrowRight g ArrowDown ArrowDown S"
    )
    assert play.get("maze.rows") == [".#..", ".#G.", "..S."]
    expect(play["cell"]).to_have_text("Row 2, column 2: start")
    expect(play["maze"].locator(".cursor")).to_be_visible()
    expect(play.page.get_by_text("Arrow keys move")).to_be_visible()
    play.type_keys("Tab Enter")
    assert play.get("maze.rows") == ["S#..", ".#G.", "...."]
    play.type_keys("Tab Tab Enter")
    expect(play["progress"]).to_have_text("Trial 1, step 1")
    play.type_keys("Tab Tab Tab Tab Tab End Tab Tab ArrowRight Tab Tab Home Tab Tab ArrowRight")
    assert play.get("learner") == {"eta": 1, "gamma": 0.00001, "alpha": 0, "policy": "basic"}
    assert play.get("agent.learner") == play.get("learner")
    expect(play["alpha"]).to_be_disabled()
    play.type_keys("Tab Tab Tab Enter")
    expect(play["python"]).to_be_visible()


def test_every_preset_is_a_maze_and_starts_afresh(enter):
    play = enter(curves=False)
    names = play["preset"].locator(":not([hidden])").all_text_contents()
    assert names[:3] == ["The paper's maze", "Two rooms", "A long corridor"]
    seen = set()
    for name in reversed(names):
        play.press("+10 trials")
        play["preset"].select_option(name)
        maze = ps.GridWorld(play.get("maze.rows"))
        expect(play["chart"]).to_contain_text(f"shortest path: {len(maze.shortest_path()) - 1}")
        assert set(play.memory()) == {1}
        seen.add(maze)
    assert len(seen) == len(names) and maze == ps.GridWorld()


def test_a_slider_gives_a_new_curve_and_keeps_the_last_for_comparison(enter):
    play = enter(SMALL)
    first = play.curve()
    box = play["eta"].bounding_box()
    play.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    play.page.mouse.down()
    play.page.mouse.move(box["x"] + box["width"] + 20, box["y"], steps=5)
    play.page.mouse.up()
    expect(play["etaValue"]).to_have_value("1")
    run = ps.simulate(ps.PS(eta=1), ps.GridWorld(play.get("maze.rows")), 200, 100)
    np.testing.assert_allclose(play.curve(), run.mean)
    expect(play["key"].locator(".earlier")).to_contain_text(f"with η = 0.12{first[-1]:.2f} ± ")


def test_the_agent_keeps_its_memory_through_an_edit(enter):
    play = enter(SMALL)
    play.drag((1, 1))
    assert play.get("before") is None  # it has learned nothing yet
    play.press("+10 trials")
    learned, old = play.memory(), play.get("maze.rows")
    play.drag((1, 2))
    play.drag((0, 3))
    assert play.memory() == learned and max(learned) > 1
    assert play.get("setup.before") == old
    assert play.curve("veteran")[0] != play.curve("fresh")[0]
    expect(play["key"]).to_contain_text("200 from the old maze")
    play.press("Forget")
    assert set(play.memory()) == {1}
    expect(play["key"]).not_to_contain_text("old maze")


def run_python(play):
    names = play.run_python()
    assert names["maze"] == ps.GridWorld(play.get("maze.rows"))
    settings = play.get("learner")
    if settings["policy"] == "basic":
        del settings["alpha"]  # it has no effect, and would only earn a warning
    assert names["learner"] == ps.PS(**settings)
    np.testing.assert_allclose(names["run"].mean, play.curve())
    return names


def test_the_python_repeats_the_curve(enter):
    run_python(enter(**CLIPBOARD))


def test_the_python_repeats_the_agent_after_an_edit(enter):
    link = "v=1&maze=Soox-oxoo-oooG&before=Sooo-oooo-oooG&eta=0.3&alpha=2&gamma=1e-3&policy=basic"
    play = enter(link, **CLIPBOARD).with_few_agents()
    names = run_python(play)
    play.press("+10 trials")
    assert names["lengths"] == play.get("lengths")


def test_a_link_carries_the_maze_and_the_settings(enter):
    play = enter(curves=False, **CLIPBOARD)
    play.press("+10 trials")
    play.drag((5, 0), (5, 2))
    for slider in "eta", "alpha", "gamma":
        play[slider].press("ArrowRight")
    play["basic"].check()
    play.page.wait_for_url(re.compile("policy=basic$"))
    address, setup = play.page.url, play.get("setup")
    play.press("Copy link")
    expect(play["copied"]).to_have_text("Copied.")
    assert play.page.evaluate("navigator.clipboard.readText()") == address

    pupil = enter(address.split("#")[1], curves=False)
    assert pupil.get("setup") == setup and setup["before"] == PAPER
    expect(pupil["etaValue"]).to_have_value("0.13")
    expect(pupil["basic"]).to_be_checked()
    pupil.page.locator(".bd-sidebar-secondary a", has_text="Take it with you").click()
    pupil.page.wait_for_url(address)
    assert pupil.get("setup") == setup


def test_links_of_version_1_keep_their_meaning(enter, built):
    play = enter(
        "v=1&maze=Sxo-ooG&before=Soo-oxG&eta=0.123&alpha=2.5&gamma=1e-7&policy=basic&x=y",
        curves=False,
    )
    assert play.get("setup") == {
        "rows": ["S#.", "..G"],
        "before": ["S..", ".#G"],
        "learner": {"eta": 0.123, "alpha": 2.5, "gamma": 1e-7, "policy": "basic"},
    }
    play.follow(link_in_reference(built, "playground"))
    assert play.get("maze.rows") == ["S..", "##.", "G.."]


DAMAGED = {
    SMALL.replace("v=1", "v=2"): "version “2”",
    SMALL.replace("Sooo", "Soo"): "differ in length",
    SMALL.replace("Sooo", "oooo"): "one S and one G",
    SMALL.replace("Sooo", "SooG"): "one S and one G",
    SMALL.replace("Sooo", "Sooo" + "-oooo" * 18): "larger than 20 × 20",
    f"v=1&maze=SG{'o' * 19}&{SETTINGS}": "larger than 20 × 20",
    f"v=1&maze=&{SETTINGS}": "one S and one G",
    SMALL + "&before=SG": "differ in size",
    SMALL + "&more=" + "o" * 100_000: "longer than 2,000 characters",
    **{
        SMALL.replace("0.12", eta): "from 0 to 1"
        for eta in ("", "-1", "1.5", "NaN", "0x1", "1e999")
    },
    "%E0%A4%A": "“v” is missing",
    **{SMALL.replace(part, MARKUP, 1): MARKUP for part in ("1", "0.12", "softmax")},
    f"v=1&maze={MARKUP}&{SETTINGS}": MARKUP,
}


def test_a_damaged_link_gets_its_reason_and_the_default(enter):
    play = enter(curves=False)
    play.assert_refuses(SMALL, DAMAGED, DEFAULT)
    accepted = """link => [...link].map((_, end) => link.slice(0, end + 1)).filter((part) => {
      try { return MazeLink.read(part); }
      catch (error) { if (!(error instanceof Link.Unreadable)) throw error; }
    })"""
    assert play.page.evaluate(accepted, SMALL) == [SMALL], "a link that is cut short was accepted"


@pytest.mark.parametrize("link", [f"v={MARKUP}", "%E0%A4%A", "o" * 100_000], ids=len)
def test_a_damaged_link_on_arrival(enter, link):
    play = enter(link, curves=False, **PHONE)
    expect(play["linkProblem"]).to_be_in_viewport()
    expect(play["linkProblem"]).to_contain_text("This link cannot be read")
    assert play.get("setup") == DEFAULT
    assert play.page.locator("article img").count() == 0


def test_an_unreachable_goal_is_named_until_a_way_is_opened(enter):
    play = enter(SMALL).with_few_agents()
    play.drag((0, 2), (2, 2))
    expect(play["trouble"]).to_contain_text("The goal cannot be reached")
    expect(play["chart"].locator(".curve")).to_have_count(0)
    expect(play["copyPython"]).to_be_disabled()
    play.press("+10 trials")
    play.drag((1, 2))
    assert len(play.curve()) == 100
    expect(play["trouble"]).to_be_empty()


def test_a_maze_too_hard_for_the_cap_is_named_and_can_be_left_at_once(enter):
    rows = (["o" * 20, "x" * 19 + "o", "o" * 20, "o" + "x" * 19] * 5)[:19]
    play = enter(f"v=1&maze=S{'-'.join(rows)[1:-20]}G{'o' * 19}&{SETTINGS}").with_few_agents()
    assert len(play.curve()) < 100
    expect(play["trouble"]).to_contain_text("too hard")
    play.press("Forget")  # starts the long run again, and no result of it may come through
    play["preset"].select_option("Two rooms")
    assert play.curve().max() < 1000
    expect(play["trouble"]).to_be_empty()


def suggested(play, name, kind="fresh"):
    """The last ten trials of a suggestion's curve, in units of the shortest path."""
    play.suggest(name)
    expect(play["maze"]).to_be_in_viewport()
    return play.curve(kind)[-10:].mean() / play.get("maze.shortest")


def lengths_on_show(play):
    """The steps that the agent on show takes in its 100 trials."""
    play.get("skip(100)")
    return np.array(play.get("lengths"))


def test_damping_helps_after_the_door_moves(enter):
    play = enter()
    suggested(play, "γ = 0", "veteran")
    assert set(play.get("populations.veteran.stopped")) == {200}
    expect(play["trouble"]).to_contain_text("from the old maze are stuck")
    assert set(lengths_on_show(play)) == {10_000}
    assert suggested(play, "γ = 0.002", "veteran") < 1.1
    assert lengths_on_show(play)[-1] == play.get("maze.shortest")
    assert suggested(play, "γ = 0.02", "veteran") > 10
    assert lengths_on_show(play)[-10:].mean() > 10 * play.get("maze.shortest")


def test_an_agent_that_is_stuck_on_its_own_is_named(enter):
    """Once the door is back, there is no old maze, and no curve has a capped trial."""
    play = enter().with_few_agents()
    play.suggest("γ = 0.002")
    lengths_on_show(play)
    play.type("gammaValue", "0")
    play.drag((1, 3))
    play.drag((3, 3))
    assert play.get("setup.before") is None
    expect(play["trouble"]).to_contain_text("The agent on show is stuck until the cap")
    play.press("+10 trials")
    expect(play["key"]).to_contain_text("10,000 in trial 10, capped")
    play.press("Forget")
    expect(play["trouble"]).to_be_empty()


@pytest.mark.parametrize(("motion", "label"), [("no-preference", "Pause"), ("reduce", "Play")])
def test_a_suggestion_plays_unless_motion_is_reduced(enter, motion, label):
    play = enter(SMALL, reduced_motion=motion, curves=False)
    play.press("Step")
    play.press("α′ = 20")
    expect(play["play"]).to_have_text(label)


def test_the_corridor_needs_a_lasting_glow(enter):
    play = enter()

    def likeliest_moves():
        lengths_on_show(play)
        return play.edges("probability").reshape(3, 7, 4).max(axis=2)

    assert suggested(play, "η = 0.7") > 10
    likeliest = likeliest_moves()
    assert likeliest[0].max() < 0.3 and likeliest[2, 1] > 0.9
    assert suggested(play, "η = 0.02") < 1.01
    assert likeliest_moves()[0].min() > 0.9
    assert suggested(play, "η = 0") > 10
    assert likeliest_moves()[0].max() < 0.3
    assert (play.edges("glow").reshape(3, 7, 4)[0] == 1).all()


def test_the_corridor_fails_at_eta_0_because_glow_is_carried_between_trials():
    corridor = ps.GridWorld(["S......", "######.", "G......"])
    carried, wiped = (
        ps.simulate(ps.PS(eta=0, reset_glow=wipe), corridor, 200, 100).steps[:, -1]
        for wipe in (False, True)
    )
    assert np.median(carried) > 5 * np.median(wiped)


def test_sharp_agents_are_quick_and_keep_their_detours(enter):
    play = enter()
    firm, firm_curve = suggested(play, "α′ = 20"), play.curve()
    assert firm_curve[9] == pytest.approx(firm_curve[-1], rel=0.02)
    detours = lengths_on_show(play)
    assert len(set(detours[9:])) == 1 and detours[-1] > play.get("maze.shortest")
    play["guide"].get_by_text("α′ = 1", exact=True).click()
    assert play.curve()[9] > 2 * firm_curve[9]
    assert firm > 1.2 * play.curve()[-1] / play.get("maze.shortest")
    explored = lengths_on_show(play)
    assert explored[9] > detours[9] and explored[-1] < detours[-1]


def test_the_typical_agent_is_the_middle_one_of_the_population(enter):
    play = enter()
    play.suggest("α′ = 20")
    maze = ps.GridWorld(play.get("maze.rows"))
    steps = ps.simulate(ps.PS(alpha=20), maze, 200, 100, max_steps=10_000).steps
    middle = np.argsort(steps[:, -10:].sum(axis=1), kind="stable")[100]
    assert lengths_on_show(play).tolist() == steps[middle].tolist()
    play.page.wait_for_url(re.compile("show=typical"))
    play.page.reload()
    play.curve()
    assert lengths_on_show(play).tolist() == steps[middle].tolist()
    expect(play["key"]).to_contain_text("typical")
    play["eta"].press("ArrowRight")
    expect(play["key"]).not_to_contain_text("typical")


def test_it_fits_a_phone_and_stands_out_in_both_themes(enter):
    play = enter(SMALL, themed=True, **PHONE).with_few_agents()
    play.press("α′ = 20")
    for part in "maze", "eta", "gamma", "alpha":
        expect(play[part]).to_be_in_viewport(ratio=1)

    play.press("γ = 0.002")
    play.press("Python")
    play.curve()
    play.press("Look inside")
    assert play.page.evaluate("document.documentElement.scrollWidth") <= 375
    for box in boxes(play.page.locator("#live-playground :is(button, select, svg):visible")):
        assert box["x"] >= 0 and box["x"] + box["width"] <= 375 and box["height"] >= 24

    for theme in "light", "dark":
        use_theme(play.page, theme)
        paper = play.shade("body", "backgroundColor")
        assert (paper > 0.5) == (theme == "light")
        marks = [(mark, "fill") for mark in (".walls", ".agent", ".chart text")]
        marks += [
            (mark, "stroke") for mark in (".arrows", ".goal", ".curve.fresh", ".curve.veteran")
        ]
        for selector, name in marks:
            ink = play.shade(f"#live-playground {selector}", name)
            assert max(ink, paper) / min(ink, paper) > 3, selector
