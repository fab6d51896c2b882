"""Both playgrounds on small screens, and under a finger that only wants to scroll."""

import pytest
from playgrounds import PHONE, Playground, centre
from playwright.sync_api import expect
from windows import CROWDED, resize, wait_frames

SETTINGS = "eta=0.02&alpha=1&policy=softmax"
LARGEST_MAZE = "-".join(["SG" + "o" * 18] + ["o" * 20] * 19)
PAGES = {
    "playground": (f"v=1&maze={LARGEST_MAZE}&gamma=0&{SETTINGS}", "maze"),
    "drive": (f"v=1&car=paper&start=random&bins=4&{SETTINGS}", "plane"),
}
PHONES = (844, 390), (667, 375), (568, 320), (375, 667), (360, 640), (375, 553)
SCREENS = *PHONES, (1366, 650), (1280, 720), (1024, 600)

# Whether the element lies whole between the theme's bar and the foot of the window.
IS_IN_VIEW = """part => {
  const { top, bottom, left, right } = part.getBoundingClientRect();
  const bar = document.querySelector(".bd-header-article").getBoundingClientRect().bottom;
  return top >= bar - 1 && bottom <= innerHeight + 1 && left >= 0 && right <= innerWidth;
}"""
OVERFLOWING = "cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth).length"


@pytest.mark.parametrize("name", PAGES)
def test_look_inside_shows_every_cell_together_with_its_table(visit, name):
    link, picture = PAGES[name]
    play = Playground.open(visit, name, link, curves=False, **PHONE)
    play.press("+10 trials")
    play.get("agent.settledH.fill(1234.567891)")  # as after long training
    for screen in SCREENS:
        resize(play.page, *screen)
        play["inspect"].click()
        assert play[picture].evaluate(IS_IN_VIEW) and play["table"].evaluate(IS_IN_VIEW), screen
        assert play["table"].locator("tr > * + *").evaluate_all(CROWDED, 6) == [], screen
        assert play["table"].locator("td, th").evaluate_all(OVERFLOWING) == 0, screen
        play["inspect"].dispatch_event("click")


@pytest.mark.parametrize("name", PAGES)
def test_a_link_that_asks_for_the_numbers_opens_on_them(visit, name):
    link, picture = PAGES[name]
    phone = {**PHONE, "viewport": {"width": 375, "height": 553}}
    play = Playground.open(visit, name, f"{link}&inspect=1,1", curves=False, themed=True, **phone)
    wait_frames(play.page, 2)
    assert play[picture].evaluate(IS_IN_VIEW) and play["table"].evaluate(IS_IN_VIEW)


@pytest.mark.parametrize("name", PAGES)
def test_a_finger_that_starts_on_the_picture_scrolls_and_changes_nothing(visit, name):
    link, picture = PAGES[name]
    play = Playground.open(visit, name, link, curves=False, **PHONE)
    play.stop_clock()
    setup = play.get("setup")
    for _ in "drawing", "looking inside":
        play[picture].scroll_into_view_if_needed()
        (x, y), scrolled = centre(play[picture]), play.page.evaluate("scrollY")
        play.touch("Start", (x, y))
        for distance in 20, 50, 80, 80:
            play.touch("Move", (x + distance / 4, y - distance))
        play.touch("End")
        play.page.wait_for_function(f"scrollY > {scrolled + 30}")
        play.pass_frames(30)
        assert play.get("setup") == setup
        if play["inspector"].is_hidden():
            play["inspect"].dispatch_event("click")
    expect(play["follow"]).to_be_checked()
