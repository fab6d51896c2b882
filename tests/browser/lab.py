"""A real JupyterLab for the tests and the sliders' benchmark."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

PATIENT = {"timeout": 120_000}
KERNEL_IS_IDLE = """() => {
    const session = jupyterapp.shell.currentWidget?.sessionContext;
    return session?.isReady && session.kernelDisplayStatus === "idle";
}"""


@contextmanager
def serving(folder, *settings):
    """Yields a function that opens one of the folder's notebooks in a page."""
    token = secrets.token_hex()
    runtime = folder / f".runtime-{token[:8]}"
    folders = {f"JUPYTER_{name}_DIR": str(runtime) for name in ("RUNTIME", "CONFIG", "DATA")}
    if "[" in sys.prefix and not settings:  # What `make lab` does for itself in such a folder.
        shutil.copytree(Path(sys.prefix, "share/jupyter/labextensions"), runtime / "labextensions")
    options = [
        *("--no-browser", "--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"),
        *("--expose-app-in-browser", "--LabApp.extension_manager=readonly", "--log-level=ERROR"),
        *("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate", "--LabApp.news_url="),
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]

    def open_notebook(page, name):
        if not page.url.startswith(address):
            page.route(
                lambda url: url.startswith("http") and not url.startswith(address),
                lambda route: route.abort(),
            )
            page.goto(f"{address}/lab/workspaces/{secrets.token_hex(4)}?token={token}")
            page.wait_for_function("window.jupyterapp?.restored.then(() => true)", **PATIENT)
        finish(page, "docmanager:open", {"path": f"{name}.ipynb"})
        page.wait_for_function(KERNEL_IS_IDLE, **PATIENT)

    command = [sys.executable, "-m", "jupyterlab", *options, *settings]
    with subprocess.Popen(command, cwd=folder, env=os.environ | folders) as server:
        try:
            for _ in range(600):
                time.sleep(0.1)
                if infos := [p for p in runtime.glob("jpserver-*.json") if p.stat().st_size]:
                    break
            address = f"http://127.0.0.1:{json.loads(infos[0].read_text())['port']}"
            yield open_notebook
        finally:
            server.terminate()


def command(page, name, arguments=None):
    page.evaluate(
        "([name, rest]) => { jupyterapp.commands.execute(name, rest) }", [name, arguments or {}]
    )


def finish(page, name, arguments=None):
    """Like `command`, but waits for its end."""
    page.evaluate(
        "async ([name, rest]) => { await jupyterapp.commands.execute(name, rest) }",
        [name, arguments or {}],
    )


def close_notebook(page):
    """Close all that is open without saving it, and end its kernels."""
    page.evaluate(
        """async () => {
            for (const widget of [...jupyterapp.shell.widgets("main")]) {
                await widget.sessionContext?.shutdown();
                if (widget.context) widget.dispose();
            }
        }"""
    )


def with_notebook(page, action):
    """Run JavaScript on the open notebook's `context`, and wait for it."""
    page.evaluate(f"async () => {{ await jupyterapp.shell.currentWidget.context.{action} }}")
