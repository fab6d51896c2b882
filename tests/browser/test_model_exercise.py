"""The model chapter's exercise in the playground, done as its text says."""

from playwright.sync_api import expect


def test_the_corridor_shows_the_strengths_that_the_solution_gives(visit):
    page = visit("model", themed=False)
    solution = page.locator("article details", has_text="It is rewarded too")
    strengths = [float(h.split("=")[1]) for h in solution.locator("strong").all_text_contents()]
    page.get_by_role("link", name="this corridor").click()
    page.get_by_role("button", name="Run to just before the reward").click()
    page.get_by_role("button", name="Step", exact=True).last.click()
    for move, h in zip(["right", "up"], strengths, strict=True):
        row = page.locator("#live-playground tr", has_text=move)
        expect(row.locator("td").first).to_have_text(f"{h:g}")
