"""A long run shows its progress and can be interrupted, in a script and in Jupyter."""

import io

import pytest
from helpers import posix_only, run_python
from IPython.display import DisplayHandle
from jupyter_client.manager import start_new_kernel

import pslib as ps
from pslib.running import progress

# A corridor that winds through 200,000 cells: one trial takes some 10¹¹ steps.
SERPENT = """
import pslib as ps
rows = ["." * 2000, "#" * 1999 + ".", "." * 2000, "." + "#" * 1999] * 50
rows[0], rows[-1] = "S" + rows[0][1:], "G" + rows[-1][1:]
"""


ENDLESS = "ps.simulate(ps.PS(), ps.GridWorld(rows), 2, 1, max_steps=10**15)"
PRINT_SMALL_RUN = "print(ps.simulate(ps.PS(), ps.GridWorld(), 3, 3).steps.tolist())"


def small_run():
    """What `PRINT_SMALL_RUN` should print."""
    return str(ps.simulate(ps.PS(), ps.GridWorld(), 3, 3).steps.tolist())


@posix_only
@pytest.mark.slow
def test_ctrl_c_stops_the_threads_in_the_middle_of_a_trial():
    code = f"""{SERPENT}
import os, signal, threading
from unittest.mock import patch
ps.simulate(ps.PS(), ps.GridWorld(["S" + "." * 600, "G" * 601]), 1, 1)  # compile
signal.signal(signal.SIGINT, signal.default_int_handler)
ctrl_c = lambda *_: os.kill(os.getpid(), signal.SIGINT)
try:
    with patch("pslib.running.progress.Progress.show", ctrl_c):
        {ENDLESS}
except KeyboardInterrupt:
    [thread.join() for thread in threading.enumerate() if thread.name.startswith("pslib")]
    {PRINT_SMALL_RUN}
"""
    assert run_python(code) == small_run()


@posix_only
@pytest.mark.slow
def test_jupyter_shows_a_bar_that_it_wipes_and_survives_an_interrupt():
    manager, client = start_new_kernel()
    messages = []

    def interrupt_on_bar(message):
        messages.append(message)
        if message["msg_type"] == "display_data":
            manager.interrupt_kernel()

    try:
        options = {"timeout": 200, "allow_stdin": True}
        client.execute_interactive(SERPENT, **options)
        reply = client.execute_interactive(ENDLESS, output_hook=interrupt_on_bar, **options)
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        bars = [m["content"]["data"] for m in messages if "display" in m["msg_type"]]
        assert "trial" in bars[0]["text/plain"]
        assert bars[-1] == {}
        client.execute_interactive(PRINT_SMALL_RUN, output_hook=messages.append, **options)
        printed = "".join(m["content"]["text"] for m in messages if m["msg_type"] == "stream")
        assert printed.strip() == small_run()
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_an_interrupt_during_the_first_display_leaves_nothing_on_show(monkeypatch):
    shown = []

    def display(_handle, data, raw):
        shown.append(data)
        raise KeyboardInterrupt

    monkeypatch.setattr(DisplayHandle, "display", display)
    monkeypatch.setattr(DisplayHandle, "update", lambda _handle, data, raw: shown.append(data))
    monkeypatch.setattr(progress, "_in_live_notebook", lambda: True)
    monkeypatch.setattr(progress, "DELAY", 0)
    with pytest.raises(KeyboardInterrupt), progress.Progress(9, wanted=True) as bar:
        bar.show()
    assert list(map(bool, shown)) == [True, False]


@pytest.mark.parametrize(("terminal", "wanted"), [(True, True), (True, False), (False, True)])
def test_the_progress_bar_is_for_terminals(monkeypatch, terminal, wanted):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setattr(progress, "DELAY", 0)
    ps.simulate(ps.PS(), ps.GridWorld(), 10, 5, progress=wanted)
    assert ("trial/s" in screen.getvalue()) == (terminal and wanted)
