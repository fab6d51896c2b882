"""What the tests of the maze's and the car's playground share."""

import re
from functools import cached_property
from unittest.mock import patch

import matplotlib.pyplot as plt
import numpy as np
from playwright.sync_api import expect
from windows import stop_clock

PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}
LANDSCAPE = {**PHONE, "viewport": {"width": 667, "height": 320}}
MOVING = {"reduced_motion": "no-preference"}
CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}
MARKUP = "<img src=x onerror=alert(1)>"
FRAME = 16  # milliseconds

# Follows a good link and then a damaged one, and tells what the page made of each.
FOLLOW_EACH = """async ([good, damaged]) => {
  const notice = document.querySelector("[data-part=linkProblem]"), outcomes = [];
  const follow = link => new Promise(done => { onhashchange = done; location.hash = link; });
  for (const link of damaged) {
    await follow(good);
    const before = notice.textContent;
    await follow(link);
    outcomes.push([before, notice.textContent, notice.children.length, playground.setup]);
  }
  return outcomes;
}"""
NO_CURVES = """addEventListener("DOMContentLoaded", () => {
  if (typeof Population === "undefined") return;
  Population.prototype.work = function () { this.done = true; };
})"""
IS_IDLE = "!document.querySelector('#live-playground[data-busy]')"
CELL_ON_SCREEN = """([row, column]) => {
  const maze = document.querySelector("[data-part=maze]");
  maze.scrollIntoView({ block: "nearest", behavior: "instant" });
  const { x, y, width } = maze.querySelector(".grid").getBoundingClientRect();
  const side = width / playground.maze.width;
  return [x + side * (column + 0.5), y + side * (row + 0.5)];
}"""


class Playground:
    """An open playground. Indexing it finds a control by its `data-part` name."""

    @classmethod
    def open(cls, visit, name, link=None, curves=True, **options):
        """Open the page from a file, at a link if one is given. Reduced motion starts it paused.

        A test that looks only at the agent on show can spare the page the work of its `curves`.
        """
        options = {"reduced_motion": "reduce", "themed": False, **options}
        script = None if curves else NO_CURVES
        return cls(visit(name, suffix=f"#{link}" if link else "", first_script=script, **options))

    def __init__(self, page):
        self.page = page

    @cached_property
    def fingers(self):
        return self.page.context.new_cdp_session(self.page)

    def __getitem__(self, part):
        return self.page.locator(f"[data-part={part}]")

    def get(self, expression):
        return self.page.evaluate(f"playground.{expression}")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).last.click()

    def follow(self, link):
        # The page rewrites its address after a pause. Until then, the link might be no change.
        self.page.wait_for_function("link => location.hash !== `#${link}`", arg=link)
        self.page.evaluate(
            "link => new Promise(done => { onhashchange = () => done(); location.hash = link; })",
            link,
        )

    def assert_refuses(self, good, reasons, default):
        """Each link among `reasons` gets its reason, as text, and the default set-up."""
        outcomes = self.page.evaluate(FOLLOW_EACH, [good, list(reasons)])
        for reason, (before, notice, tags, setup) in zip(reasons.values(), outcomes, strict=True):
            assert reason in notice and (before, tags, setup) == ("", 0, default)

    def with_few_agents(self):
        """Spare the page most of its work, where the test holds for any number of agents."""
        self.page.evaluate("playground.plan.agents = 10; playground.startPopulations()")
        return self

    def curve(self, kind="fresh"):
        self.page.wait_for_function(IS_IDLE, polling=20)  # A locator looks only twice a second.
        return np.array(self.get(f"populations.{kind}.mean"))

    def edges(self, name):
        """The "h", "glow" or "probability" of each edge of the agent on show."""
        table = "name => Array.from(playground.agent.litAt, (_, e) => playground.agent[name](e))"
        return np.array(self.page.evaluate(table, name))

    def suggest(self, name):
        """Press one of the text's buttons, and wait for its typical agent."""
        self.press(name)
        expect(self["guide"].locator("[aria-pressed=true]")).to_have_text(name)
        self.curve()

    def type(self, part, text):
        self[part].fill(text)
        self[part].press("Enter")

    def type_keys(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)

    def repeat_key(self, key, times):
        """Hold a key down until it has counted so many times."""
        for _ in range(times):
            self.page.keyboard.down(key)
        self.page.keyboard.up(key)

    def touch(self, kind, *points):
        """Fingers come down on these points, move to them or lift: "Start", "Move" or "End"."""
        touches = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(points)]
        self.fingers.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
        )

    def stop_clock(self):
        """From now on, the page's time passes only in `pass_frames`."""
        stop_clock(self.page)
        return self

    def pass_frames(self, count):
        self.page.clock.run_for(count * FRAME)

    def run_python(self):
        """Copy the page's program as a reader would, run it, and return its variables."""
        self.press("Python")
        self.press("Copy code")
        expect(self["copied"]).to_have_text("Copied.")
        code, names = self.page.evaluate("navigator.clipboard.readText()"), {}
        assert code == self["python"].text_content()
        # A script shows only what has been drawn by the time that it calls `plt.show`.
        shown = []
        with patch.object(plt, "show", lambda: shown.extend(plt.gca().lines)):
            exec(code, names)
        assert any(np.array_equal(line.get_ydata(), names["run"].mean) for line in shown)
        return names

    def shade(self, selector, name):
        """The luminance of a style's colour, with the offset that contrast ratios use."""
        node = self.page.locator(selector).first
        return 0.05 + luminance(node.evaluate(f"node => getComputedStyle(node).{name}"))


class MazePlayground(Playground):
    def memory(self):
        return self.edges("h").tolist()

    def point(self, row, column):
        """Where the middle of a cell is, once the maze is in view."""
        return tuple(self.page.evaluate(CELL_ON_SCREEN, [row, column]))

    def drag(self, *cells):
        self.page.mouse.move(*self.point(*cells[0]))
        self.page.mouse.down()
        for cell in cells[1:]:
            self.page.mouse.move(*self.point(*cell))
        self.page.mouse.up()


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def boxes(locator):
    """The rectangles of all that a locator finds."""
    return locator.evaluate_all("all => all.map(one => one.getBoundingClientRect().toJSON())")


def luminance(colour):
    channels = np.array(re.findall(r"[\d.]+", colour)[:3], float) / 255
    return ((channels + 0.055) / 1.055) ** 2.4 @ (0.2126, 0.7152, 0.0722)


def link_in_reference(built, name):
    """The reference's example of a link to this page, from after the "#"."""
    html = (built / "reference.html").read_text("utf-8")
    return re.search(rf"{name}\.html#(v=[^<\s]+)", html)[1].replace("&amp;", "&")
