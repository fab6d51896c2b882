"""A chapter in a real JupyterLab."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

CHAPTER = Path(__file__).parents[2] / "book" / "model.ipynb"


@pytest.fixture
def lab(tmp_path):
    """The address of the chapter, on a server with settings of its own."""
    shutil.copy(CHAPTER, tmp_path)
    token, runtime = secrets.token_hex(), tmp_path / "runtime"
    folders = {f"JUPYTER_{name}_DIR": str(runtime) for name in ("RUNTIME", "CONFIG", "DATA")}
    options = [
        *("--no-browser", "--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"),
        *("--expose-app-in-browser", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders) as server:
        try:
            for _ in range(600):
                time.sleep(0.1)
                if infos := [
                    p.read_text() for p in runtime.glob("jpserver-*.json") if p.stat().st_size
                ]:
                    break
            yield f"http://127.0.0.1:{json.loads(infos[0])['port']}/lab/tree/model.ipynb?token={token}"
        finally:
            server.terminate()


def test_moving_eta_changes_the_figure(browser, lab):
    patient = {"timeout": 90_000}
    page = browser.new_page(viewport={"width": 1200, "height": 9000})  # all cells in view
    page.route(
        lambda url: url.startswith("http") and "//127.0.0.1:" not in url, lambda r: r.abort()
    )
    page.goto(lab)
    cell = page.locator(".jp-CodeCell", has_text="model_explorer()")
    expect(cell.locator(".jp-RenderedImage img")).to_be_visible(**patient)  # not yet run
    expect(page.locator("body")).not_to_contain_text("model not found")

    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle", **patient)
    page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
    figure = cell.locator("img.widget-image")
    expect(cell).to_contain_text("the first gets h = 1.09", **patient)
    before = figure.screenshot()
    cell.locator(".noUi-handle").first.press("Home")  # η = 0.01, and 1 + 0.99¹⁹ = 1.83
    expect(cell).to_contain_text("the first gets h = 1.83", **patient)
    assert figure.screenshot() != before
