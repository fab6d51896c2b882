"""What an explorer does where Jupyter lacks a part that its sliders use."""

import sys
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from pslib import explorers
from pslib.explorers import live, views


@pytest.mark.parametrize("missing", ["anywidget", "ipywidgets"])
def test_without_widgets_it_shows_the_still_picture_and_what_to_install(monkeypatch, missing):
    monkeypatch.delenv(views.BOOK_BUILD, raising=False)
    monkeypatch.delitem(sys.modules, live.__name__)
    monkeypatch.setitem(sys.modules, missing, None)
    picture, words = explorers.model_explorer()._outputs()
    assert picture["image/png"].startswith("iVBORw0KGgo")  # how a PNG file begins, in base64
    assert f'need {missing}: run pip install ".[book]"' in words["text/plain"]


@pytest.mark.parametrize("has_the_method", [True, False])
def test_sliders_wait_for_cells_if_ipykernel_lacks_its_inner_method(monkeypatch, has_the_method):
    kernel = SimpleNamespace(shell_channel_thread=object(), shell_stream=Mock())
    if has_the_method:
        kernel.shell_channel_thread_main = Mock()
    monkeypatch.setattr(live, "get_ipython", lambda: SimpleNamespace(kernel=kernel))
    monkeypatch.setattr(live.ipykernel, "version_info", (7, 1, 0))
    monkeypatch.setattr(live, "_listen_while_busy", live._listen_while_busy.__wrapped__)
    explorer = explorers.model_explorer()
    last_row = live.LiveView(explorer.scene, explorer.frame()).box.children[-1]
    assert kernel.shell_stream.io_loop.add_callback.called == has_the_method
    assert ("sliders wait" in getattr(last_row, "value", "")) != has_the_method
