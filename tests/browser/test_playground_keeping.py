"""Nothing that a reader has drawn, trained or scored in a playground is lost without warning."""

import json
import re
from pathlib import Path

import pytest
from playgrounds import MOVING, PHONE, MazePlayground, Playground
from playwright.sync_api import expect
from windows import wait_frames

MAZE = "v=1&maze=Sooo-oooo-oooG&eta=0.12&alpha=1&gamma=0.001&policy=softmax"
CAR = "v=1&car=paper&start=random&bins=4&eta=0.02&alpha=1&policy=softmax"
LINKS = {"playground": MAZE, "drive": CAR}
# This is a browser's storage after a reader had used both pages of release 1.4.0. For each piece
# of work, it also has the steps that its agent would have taken there in the next ten trials.
KEPT_BY_1_4_0 = json.loads((Path(__file__).parent / "kept_by_1.4.0.json").read_bytes())
# Fills the storage with ever smaller pieces, until there is room for a few labels but no agent.
FILL_STORAGE = """() => {
  localStorage.setItem("room", "x".repeat(1000));
  for (let size = 2 ** 22; size >= 64; size /= 2) {
    try {
      localStorage.setItem(`ballast ${localStorage.length}`, "x".repeat(size));
    } catch {}
  }
  localStorage.removeItem("room");
}"""
COVERING = """root => [...root.querySelectorAll("*")]
  .filter(part => ["sticky", "fixed"].includes(getComputedStyle(part).position)).length"""


def enter(visit, name, link, **options):
    return MazePlayground.open(visit, name, link, curves=False, **options)


def work(play):
    """The set-up, the record and the whole agent, down to its next random number."""
    as_list = "(_, part) => ArrayBuffer.isView(part) ? [...part] : part"
    return play.page.evaluate(f"JSON.stringify([playground.setup, playground.progress], {as_list})")


def trained(visit, name, **options):
    """An agent in the middle of its 11th trial, in a drawn maze or on the car."""
    play = enter(visit, name, LINKS[name], **options)
    if name == "playground":
        play.drag((1, 1), (1, 2))
    play.press("+10 trials")
    play.press("Step")
    return play


def leave_and_come_back(play):
    play.page.goto("about:blank")
    play.page.go_back()


def test_a_maze_drawn_from_empty_keeps_its_agent_through_an_edit(visit):
    play = enter(visit, "playground", MAZE)
    play["preset"].select_option("Empty, 9 × 6")
    play.drag((0, 3), (4, 3))
    play.get("skip(60)")
    learned = play.memory()
    play.drag((4, 3))
    play.drag((5, 3))
    assert play.memory() == learned and max(learned) > 1


def test_undo_puts_all_back_as_it_was_before_the_stroke(visit):
    play = trained(visit, "playground")
    before = work(play)
    play.drag((0, 2))
    play.get("skip(3)")  # An agent that is playing walks on meanwhile.
    play.press("Undo")
    assert work(play) == before
    expect(play["progress"]).to_have_text("Trial 11, step 1")
    assert play["chart"].locator(".dots").get_attribute("d").count("M") == 10
    expect(play["shelf"]).to_be_hidden()

    play.drag((0, 2))
    play.press("+10 trials")
    play.type("etaValue", "0.5")
    since = work(play)
    play.press("Undo")
    assert (play.get("allTrials"), play.get("agent.learner.eta")) == (10, 0.5)
    play.press("Bring back")
    assert work(play) == since


REPLACEMENTS = {
    "playground": [
        lambda play: play.press("α′ = 20"),
        lambda play: play["preset"].select_option("Two rooms"),
        lambda play: play.press("Forget"),
        lambda play: play.follow(MAZE),
        lambda play: play.follow("v=2"),
    ],
    "drive": [
        lambda play: play.press("2 × 2"),
        lambda play: play["bins"].press("ArrowRight"),
        lambda play: play["fixed"].check(),
        lambda play: play["textbook"].check(),
        lambda play: play.press("Forget"),
        lambda play: play.follow(CAR.replace("bins=4", "bins=5")),
    ],
}


@pytest.mark.parametrize("name", LINKS)
def test_whatever_replaces_the_work_says_so_and_it_can_be_brought_back(visit, name):
    play = trained(visit, name, **PHONE)
    before = work(play)
    for replace in REPLACEMENTS[name]:
        replace(play)
        assert work(play) != before
        expect(play["shelfNews"]).to_contain_text("What you had is kept")
        assert play.page.locator("#live-playground").evaluate(COVERING) == 0
        play.press("Bring back")
        assert work(play) == before
    play.press("Forget")
    expect(play["shelfNews"]).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("name", LINKS)
def test_after_a_reload_or_back_the_agent_goes_on_as_if_nothing_had_happened(visit, name):
    play, undisturbed = trained(visit, name), trained(visit, name)
    for interrupt in play.page.reload, lambda: leave_and_come_back(play):
        interrupt()
        for each in play, undisturbed:
            each.press("+10 trials")
        assert work(play) == work(undisturbed)
        expect(play["shelf"]).to_be_hidden()


@pytest.mark.parametrize("name", LINKS)
def test_a_later_visit_starts_afresh_and_offers_the_work(visit, served, name):
    play = trained(visit, name, base=served, themed=True)
    before = work(play)
    play.page.goto("about:blank")
    later = Playground(play.page.context.new_page())
    later.page.goto(f"{served}/{name}.html#{LINKS[name]}")
    expect(later["progress"]).to_have_text("Trial 1, step 0")
    later.press("Bring back")
    assert work(later) == before


def test_back_after_a_jump_to_a_section_keeps_the_drawing(visit):
    play = trained(visit, "playground")
    play.page.wait_for_url(re.compile("oxxo"))
    play.page.locator(".bd-sidebar-secondary a", has_text="Take it with you").click()
    play.drag((0, 2))
    play.page.wait_for_url(re.compile("Soxo"))
    before = work(play)
    play.page.go_back()
    play.page.wait_for_url(re.compile("Soxo"))
    assert work(play) == before


def test_only_drawings_push_out_a_drawing_and_a_full_list_says_so(visit):
    play = trained(visit, "playground")
    play["preset"].select_option("Two rooms")
    play.page.evaluate("for (let i = 0; i < 30; i++) playground.skip(1), playground.forget()")
    drawings = play["aside"].locator("[label='Drawn by you'] option")
    expect(drawings).to_have_count(1)
    expect(play["shelfFull"]).to_be_empty()
    play.page.evaluate("""for (let i = 0; i < 19; i++) {
      playground.edit(playground.maze.rows);
      playground.load(playground.setup);
    }""")
    expect(drawings).to_have_count(20)
    expect(play["shelfFull"]).to_contain_text("“Drawn by you” is full")


def titles(play):
    """The entries of the list, without their times."""
    return [text.rsplit(" (", 1)[0] for text in play["aside"].locator("option").all_text_contents()]


@pytest.mark.parametrize("name", LINKS)
def test_work_that_was_kept_with_release_1_4_0_comes_back(visit, name):
    play = enter(visit, name, LINKS[name])
    kept, works = KEPT_BY_1_4_0["storage"], KEPT_BY_1_4_0["works"][name]
    # With its storage full, that release could keep a label and lose the agent.
    labels = {f"{key}-alone": text for key, text in kept.items() if "/labels/" in key}
    play.page.evaluate("items => void Object.assign(localStorage, items)", kept | labels)
    play.page.reload()
    drawings = ["4 × 3 with 2 walls, η = 0.12, α′ = 1, γ = 0.001, softmax, without its agent"]
    whole = [title for title in titles(play) if title.endswith(" trials")]
    assert len(set(whole)) == len(whole) == len(works)
    assert [title for title in titles(play) if title not in whole] == drawings * (name != "drive")
    if name == "drive":
        expect(play["yourBest"]).to_have_text("89")

    for old in works:
        play["aside"].select_option(old["id"])
        play.press("Bring back")
        assert (play.get("setup"), play.get("allTrials")) == (old["setup"], old["trials"])
        play.press("+10 trials")
        assert play.get("lengths")[-10:] == old["nextTrials"]
    if name == "playground":
        play["aside"].select_option(f"{works[0]['id']}-alone")
        play.press("Bring back")
        assert play.get("setup") == works[0]["setup"]


@pytest.mark.parametrize("name", LINKS)
def test_the_list_tells_all_settings_apart_and_entries_can_be_removed(visit, name):
    play = enter(visit, name, LINKS[name])
    play.page.evaluate(
        """changes => changes.forEach(change => {
          playground.tune(change);
          playground.skip(1);
          playground.forget();
        })""",
        [{}, {"gamma": 0.01}, {"alpha": 2}, {"policy": "basic"}],
    )
    listed = titles(play)
    assert len(set(listed)) == 4
    play["aside"].select_option(index=1)
    for answer in "dismiss", "accept":
        assert titles(play) == listed
        play.page.once("dialog", lambda dialog, answer=answer: getattr(dialog, answer)())
        play.press("Remove")
    del listed[1]
    assert titles(play) == listed
    play.page.reload()
    assert sorted(titles(play)) == sorted(listed)
    assert play.page.evaluate("Object.keys(localStorage).join()").count("/agents/") == 3


def test_a_full_storage_is_named_in_time_and_the_list_promises_no_lost_agent(visit):
    play = enter(visit, "drive", CAR.replace("bins=4", "bins=40"))

    play.press("+10 trials")
    play.press("Forget")
    play.page.evaluate(FILL_STORAGE)
    expect(play["storageProblem"]).to_be_empty()
    play.get("skip(1)")
    play.press("Step")
    expect(play["storageProblem"]).to_contain_text("will be lost when you leave")
    second = work(play)
    play.press("Forget")
    expect(play["shelfNews"]).to_contain_text("not stored")
    assert [title.startswith("Not stored") for title in titles(play)] == [True, False]
    assert play.page.evaluate("Object.keys(localStorage).join()").count("/labels/") == 1

    play["aside"].select_option(index=1)
    play.page.once("dialog", lambda dialog: dialog.accept())
    play.press("Remove")
    expect(play["storageProblem"]).to_be_empty()
    (stored,) = titles(play)
    assert not stored.startswith("Not stored")

    play.page.evaluate(FILL_STORAGE)
    play.press("+10 trials")
    play.press("Forget")
    play.page.reload()
    assert titles(play) == [stored]
    play.press("Bring back")
    assert work(play) == second


def test_with_nearly_full_storage_a_drawing_comes_back_with_the_trials_in_the_list(visit):
    play = enter(visit, "playground", None)

    def train_and_return():
        play.page.evaluate(FILL_STORAGE)
        play.get("skip(40)")
        play.press("+10 trials")
        expect(play["storageProblem"]).to_contain_text("will be lost when you leave")
        rows, address = play.get("maze.rows"), play.page.url.split("#")[0]
        play.page.goto("about:blank")
        play.page.goto(address)
        (title,) = titles(play)
        play.press("Bring back")
        assert play.get("maze.rows") == rows
        return title.split(", ")[-1], play.get("allTrials")

    play.drag((5, 0))
    play.press("Step")  # This stores the untrained agent, which needs far less room.
    assert train_and_return() == ("0 trials", 0)
    play.get("skip(1)")
    play.drag((5, 1))
    assert train_and_return() == ("without its agent", 0)


def test_work_that_another_tab_removes_stays_removed_until_it_is_worked_on(visit):
    first = enter(visit, "drive", CAR)
    for works_on in False, True:
        second = Playground(first.page.context.new_page())
        second.page.goto(first.page.url)
        second.press("+10 trials")
        first.page.once("dialog", lambda dialog: dialog.accept())
        first.press("Remove")
        second.page.wait_for_function("!Object.keys(localStorage).join().includes('/labels/')")
        if works_on:
            second.press("+10 trials")
        second.page.goto("about:blank")
        first.page.reload()
        assert len(titles(first)) == works_on


def test_without_storage_the_page_warns_and_still_brings_work_back(visit):
    play = enter(visit, "playground", MAZE)
    play.page.evaluate(
        "() => { Storage.prototype.setItem = () => { throw new Error('closed'); }; }"
    )
    play.drag((1, 1))
    expect(play["storageProblem"]).to_contain_text("will be lost when you leave")
    before = work(play)
    play["preset"].select_option("Two rooms")
    play.press("Bring back")
    assert work(play) == before


def test_a_trained_agent_and_the_game_each_keep_their_car(visit):
    play = trained(visit, "drive")
    before = work(play)
    play.press("The textbook’s car")
    expect(play["commentary"]).to_contain_text("still in the valley")
    expect(play["agentName"]).to_have_text("PS (other car)")
    play["paperRace"].check()
    play["textbookRace"].check()
    assert work(play) == before

    for interrupt in play.page.reload, lambda: leave_and_come_back(play):
        interrupt()
        expect(play["textbookRace"]).to_be_checked()
        expect(play["perfectBest"]).to_have_text("102")
        assert work(play) == before


def test_a_drive_outlasts_a_change_of_the_agents_car_and_its_score_outlasts_the_page(visit):
    play = enter(visit, "drive", CAR)
    play["road"].focus()
    play.repeat_key("ArrowLeft", 35)
    play.repeat_key("ArrowRight", 53)
    play["textbook"].check()
    play["road"].press("ArrowRight")
    expect(play["yourBest"]).to_have_text("89")
    play["paper"].check()
    play.page.wait_for_url(re.compile("car=paper"))
    play.page.reload()
    expect(play["yourBest"]).to_have_text("89")
    leave_and_come_back(play)
    expect(play["yourBest"]).to_have_text("89")


def test_after_back_every_knob_shows_what_is_in_force(visit):
    play = enter(visit, "drive", CAR, **MOVING)
    knobs = {"speed": "carPage.speed", "pace": "carPage.race.pace"}
    for name in knobs:
        play[name].press("End")
    leave_and_come_back(play)
    wait_frames(play.page, 2)
    for name, in_force in knobs.items():
        at_knob = play.page.evaluate(
            "name => Controls.sliderValue({ ...carPage.ui, ...carPage.race.ui }, name)", name
        )
        assert at_knob == play.page.evaluate(in_force) == int(play[f"{name}Value"].text_content())
