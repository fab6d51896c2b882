"""What tests do to a page's window, and to its time."""

from playwright.sync_api import expect

# The sidebars slide in and out, and a font that arrives late changes the layout too.
UNTIL_SETTLED = """async () => {
    const sliding = document.getAnimations().filter(one => one instanceof CSSTransition);
    await Promise.allSettled([document.fonts.ready, ...sliding.map(one => one.finished)]);
}"""
# Cells of a table whose text comes within so many pixels of the text in the column before.
CROWDED = """(cells, pixels) => cells.filter(cell => {
  const [left, right] = [cell.previousElementSibling, cell].map(one => {
    const text = new Range();
    text.selectNodeContents(one);
    return text.getBoundingClientRect();
  });
  return left.width && right.width && right.left - left.right < pixels;
}).map(cell => cell.parentElement.innerText)"""


def wait_frames(page, count):
    page.evaluate("async n => { while (n--) await new Promise(requestAnimationFrame) }", count)


def wait_for_maths(page):
    page.evaluate("window.MathJax?.startup?.promise")
    expect(page.locator("article .math:not(:has(mjx-container)), mjx-merror")).to_have_count(0)


def resize(page, width, height):
    """Change the window, and give the charts the frames in which they draw themselves again."""
    page.set_viewport_size({"width": width, "height": height})
    wait_frames(page, 2)
    page.evaluate(UNTIL_SETTLED)
    wait_frames(page, 2)


def use_theme(page, theme):
    page.emulate_media(color_scheme=theme)
    expect(page.locator("html")).to_have_attribute("data-theme", theme)


def stop_clock(page):
    """From now on, the page's timers and frames wait for `page.clock.run_for`."""
    page.clock.install(time=0)
    page.clock.pause_at(3600)
