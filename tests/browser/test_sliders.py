"""The book's sliders: what is drawn is read back from the SVG and compared with pslib."""

import json
import re
import zlib
from base64 import b64decode
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from helpers import allow_caps
from playwright.sync_api import expect
from windows import resize, stop_clock

import pslib as ps
from pslib import explorers
from pslib.explorers.scene import look_up

pytestmark = pytest.mark.xdist_group("sliders")  # So each explorer is computed only once.

PLACES = [
    ("index", "maze"),
    ("model", "model"),
    ("grid_world", "one_agent"),
    ("grid_world", "route"),
    ("mountain_car", "car"),
    ("physics", "turn"),
    ("perfect_driver", "region"),
]
READ_BACK = """root => [...root.querySelectorAll('.explorer-panel > svg')].map(svg => ({
    box: ['x', 'y', 'width', 'height'].map(
        name => +svg.querySelector('.area').getAttribute(name)),
    axes: [...svg.querySelectorAll('text:not(.end, .start)')].map(text => text.outerHTML).join(),
    marks: [...svg.querySelectorAll('.mark')].map(mark =>
        mark.classList.contains('car') ? [mark, mark.querySelector('.push')].map(
            part => part?.getAttribute('transform') ?? '') :
        mark.getAttribute('d') ?? [...mark.children].map(cell =>
            cell.getAttribute('fill-opacity') * (cell.classList.contains('red') ? -1 : 1))),
}))"""
POINT = r"(-?[\d.]+),(-?[\d.]+)"


@cache
def explorer_named(name):
    return getattr(explorers, f"{name}_explorer")()


def root_of(page, explorer):
    panels = page.get_by_label(explorer.scene.description, exact=True)
    return page.locator(".explorer", has=panels).first


def set_control(root, control, value):
    field, position = root.get_by_label(control.label, exact=True), control.values.index(value)
    (field.select_option if isinstance(value, str) else field.fill)(str(position))


def pixels(panel, box, x, y):
    def fraction(axis, values):
        f = np.log if axis.log else np.asarray
        return (f(values) - f(axis.limits[0])) / (f(axis.limits[1]) - f(axis.limits[0]))

    return np.c_[
        box[0] + box[2] * fraction(panel.x, x), box[1] + box[3] * (1 - fraction(panel.y, y))
    ]


def points(path, pattern="[ML]" + POINT):
    return np.array(re.findall(pattern, path), float)


def assert_car(transforms, panel, box, x, push):
    """The car stands on the true hill at x, tilted like the road, and its arrow shows its push."""
    car, arrow = transforms
    near = x + np.array([-0.01, 0, 0.01])
    behind, place, ahead = pixels(panel, box, near, np.sin(3 * near) / 3)
    assert points(car, POINT)[0] == pytest.approx(place, abs=0.4)
    tilt = np.degrees(np.arctan2(*(ahead - behind)[::-1]))
    assert float(re.search(r"rotate\((.*)\)", car)[1]) == pytest.approx(tilt, abs=5)
    assert arrow == (f"scale({push},1)" if push else "")


def assert_drawn(root, scene, frame, clock):
    for panel, drawn in zip(scene.panels, root.evaluate(READ_BACK), strict=True):
        across, up = look_up(frame, panel.x, panel.y)
        panel = replace(panel, x=across, y=up)
        marks = [mark for mark in panel.marks if mark.kind != "text"]
        for mark, shape in zip(marks, drawn["marks"], strict=True):
            x, y, z = map(np.ravel, look_up(frame, mark.x, mark.y, mark.z))
            if mark.kind == "cells":
                assert shape == pytest.approx(z, abs=0.001)
            elif mark.kind == "car":
                (at,) = look_up(frame, mark.at)
                now = int(clock / 100 * (len(at) - 1) + 1e-9) if mark.clocked else -1
                assert_car(shape, panel, drawn["box"], at[now], z[now])
            elif mark.kind == "arrows":
                shafts = points(shape, f"M{POINT}L{POINT}(?=M)")
                cell = drawn["box"][2] / np.ptp(panel.x.limits)
                directions = np.resize([(-1, 0), (1, 0), (0, -1), (0, 1)], (len(z), 2))
                tails = pixels(panel, drawn["box"], x, y).repeat(4, axis=0)
                expected = np.c_[tails, tails + 0.48 * cell * z[:, None] * directions][z > 0.05]
                assert np.abs(expected[:, None] - shafts).max(axis=2).min(axis=1).max() < 0.1
            elif mark.kind != "star":
                if mark.kind == "band":
                    x, y = np.r_[x, x[::-1]], np.r_[y, z[::-1]]
                expected = pixels(panel, drawn["box"], x - 0.35 * (mark.kind == "bars"), y)
                if mark.clocked:
                    driven = expected[: int(clock / 100 * (len(x) - 1) + 1e-9) + 1]
                    expected = driven if mark.kind == "line" else driven[-1:]
                assert points(shape) == pytest.approx(expected, abs=0.3), (panel.title, mark.y)
    expect(root.locator(".explorer-summary")).to_have_text(frame["summary"])


@pytest.mark.parametrize(("page_name", "name"), PLACES)
def test_every_explorer_draws_what_pslib_computes_and_fits_any_screen(visit, page_name, name):
    explorer = explorer_named(name)
    page = visit(page_name, themed=False, reduced_motion="reduce")
    root = root_of(page, explorer)
    expect(root.locator(".area").first).to_be_attached()
    for width in 375, 800, 1400:
        resize(page, width, 800)
        if page_name != "index":
            assert_panels_fill_every_row(root)
        if name in ("one_agent", "turn", "region"):
            assert_buttons_leave_the_slider_a_pixel_for_each_value(root)
    resize(page, 375, 667)
    assert_the_slider_is_in_view_with_each_result(root)
    resize(page, 1280, 720)
    assert_every_slider_draws_what_pslib_computes(root, explorer)
    assert_every_combination_has_a_frame(root)


def assert_every_slider_draws_what_pslib_computes(root, explorer):
    scene = explorer.scene
    values = {control.name: control.default for control in scene.controls}

    def fixed_axes():
        pairs = zip(scene.panels, root.evaluate(READ_BACK), strict=True)
        return [drawn["axes"] for panel, drawn in pairs if not isinstance(panel.x, str)]

    axes = fixed_axes()
    for control in scene.controls:
        for value in (
            control.values[0],
            explorer.frame(**values).get("ends", {}).get(control.name, control.values[-1]),
            control.values[len(control.values) // 2],
        ):
            set_control(root, control, value)
            values[control.name] = value
            assert_drawn(root, scene, explorer.frame(**values), values.get("clock"))
    assert fixed_axes() == axes


@allow_caps
def test_the_curve_is_that_of_a_direct_simulation(visit):
    explorer = explorer_named("maze")
    root, (eta, alpha, policy) = (
        root_of(visit("index", themed=False), explorer),
        explorer.scene.controls,
    )
    set_control(root, eta, 0.03)
    set_control(root, alpha, 2)
    mean = ps.simulate(ps.PS(eta=0.03, alpha=2), ps.GridWorld(), agents=500).mean
    panel = replace(explorer.scene.panels[0], y=explorer.frame()["axis"])  # it has not moved
    drawn = root.evaluate(READ_BACK)[0]
    expected, path = pixels(panel, drawn["box"], range(1, 101), mean), drawn["marks"][2]
    assert points(path) == pytest.approx(expected, abs=0.1)
    set_control(root, policy, "basic")
    expect(root.get_by_label(alpha.label)).to_be_disabled()


def assert_every_combination_has_a_frame(root):
    summaries = root.evaluate(
        """root => {
            const seen = new Set(), summary = root.querySelector('.explorer-summary');
            const fields = [...root.querySelectorAll('input:not([aria-label^=drive]), select')];
            fields.reverse();  // A menu may change where a slider ends.
            (function vary(i) {
                if (i === fields.length) return seen.add(summary.textContent);
                for (let k = 0; k <= (fields[i].max ?? fields[i].length - 1); k++) {
                    fields[i].value = k;
                    fields[i].dispatchEvent(new Event('input'));
                    vary(i + 1);
                }
            })(0);
            return [...seen];
        }"""
    )
    frames = json.loads(zlib.decompress(b64decode(root.locator("script").text_content())))[1]
    assert set(summaries) == {frame["summary"] for frame in frames.values()}


def assert_panels_fill_every_row(root):
    whole, ends = root.locator(".explorer-panels").bounding_box(), {}
    for panel in root.locator(".explorer-panel").all():
        box = panel.bounding_box()
        ends[box["y"]] = box["x"] + box["width"]
    assert list(ends.values()) == pytest.approx([whole["x"] + whole["width"]] * len(ends), abs=1)
    assert root.evaluate("root => root.scrollWidth <= root.clientWidth")


def test_step_88_has_plainly_not_arrived_and_89_has(visit):
    root = root_of(visit("perfect_driver", themed=False), explorer_named("region"))
    slider, words = root.get_by_label("step", exact=True), root.get_by_role("status")
    slider.press("End")
    expect(slider).to_have_value("89")
    expect(root).to_contain_text("The car has arrived.")
    root.get_by_role("button", name="Previous step").click()
    expect(words).to_contain_text(re.compile("After step 88.*has not been reached"))
    expect(root).to_contain_text("The car is 0.0012 short.")
    close_up = root.locator(".explorer-panel").nth(1)
    region, goal, car = (mark.bounding_box() for mark in close_up.locator(".area .mark").all())
    assert car["x"] + 100 < region["x"] + region["width"] < goal["x"] - 5
    star, car = (root.locator(f".area .{kind}").first.bounding_box() for kind in ("star", "car"))
    assert star["y"] + star["height"] < car["y"]


def assert_the_slider_is_in_view_with_each_result(root):
    for result in root.get_by_role("status"), *root.locator(".explorer-panel > svg").all():
        result.evaluate("part => part.scrollIntoView({block: 'end', behavior: 'instant'})")
        expect(root.locator("input").first).to_be_in_viewport(ratio=1)


def assert_buttons_leave_the_slider_a_pixel_for_each_value(root):
    slider = root.locator("input").first
    assert slider.bounding_box()["width"] > int(slider.get_attribute("max"))


def test_keyboard_play_and_pause(visit):
    page = visit("grid_world")  # The theme must not take the arrow keys to turn the page.
    root = root_of(page, explorer_named("one_agent"))
    slider, summary = root.get_by_label("trial", exact=True), root.locator(".explorer-summary")
    slider.press("ArrowRight")
    expect(summary).to_contain_text("Trial 2 took")
    stop_clock(page)
    root.get_by_role("button", name="Play").click()
    page.clock.run_for(4000)
    root.get_by_role("button", name="Pause").click()
    paused = int(slider.input_value())
    page.clock.run_for(4000)
    assert int(slider.input_value()) == paused > 10
    assert page.url.endswith("grid_world.html")


def test_the_cars_play_button_is_in_view_with_its_picture(visit):
    page = visit("mountain_car", themed=False)
    picture = page.get_by_role("img", name="The first agent after 100 trials", exact=True)
    for width in 375, 1280:
        resize(page, width, 600)
        picture.evaluate(
            "picture => picture.scrollIntoView({block: 'center', behavior: 'instant'})"
        )
        expect(page.get_by_role("button", name="Play")).to_be_in_viewport(ratio=1)


def test_the_car_waits_at_its_start_and_plays_its_drive_to_the_goal(visit):
    page, explorer = visit("mountain_car", themed=False), explorer_named("car")
    root, frame = root_of(page, explorer), explorer.frame(eta=0.1)
    hill, steps = root.locator(".explorer-panel").first, len(frame["x"]) - 1
    set_control(root, explorer.scene.controls[0], 0.1)
    expect(hill).to_contain_text(f"step 0 of {steps}")
    assert frame["x"][0] == -0.5
    assert_drawn(root, explorer.scene, frame, clock=0)

    stop_clock(page)
    root.get_by_role("button", name="Play").click()
    for step in 1, 2, 3:  # Each is less than one percent of the drive.
        page.clock.run_for(explorer.scene.controls[-1].interval)
        expect(hill).to_contain_text(f"step {step} of")
    root.get_by_role("button", name="Pause").click()
    set_control(root, explorer.scene.controls[-1], 95)  # Drawing all the steps would take long.
    root.get_by_role("button", name="Play").click()
    page.clock.run_for(3000)
    expect(hill).to_contain_text(f"step {steps} of {steps}")
    assert frame["x"][-1] == 0.5
    assert_drawn(root, explorer.scene, frame, clock=100)
    expect(root.get_by_role("button", name="Play")).to_be_visible()
