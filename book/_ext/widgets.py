"""Turn a cell's outputs into ones that mean the same without its kernel.

The problem: a widget, such as the slider of `interact`, lives in the kernel. All that
a notebook saves is a reference to it, called a *view*, which is dead once that kernel
has gone. The site cannot show it, and nbval cannot compare it. A warning is tied to its
kernel too, since it names a file with the kernel's process number.

So the build, nbval and `make lab` all put ordinary outputs in a view's place: a hint to
run the cell, and whatever the widget was showing. There are two ways in:

- `HeadlessFrontend` does it while a notebook runs without a browser.
- `make_portable` does it to a notebook that JupyterLab has saved.
"""

import re
from collections.abc import Iterator
from typing import Any

import nbformat
from nbformat import NotebookNode

Json = dict[str, Any]

# The MIME types of a view, and of the widgets' values in a notebook's metadata.
VIEW = "application/vnd.jupyter.widget-view+json"
STATE = "application/vnd.jupyter.widget-state+json"

HINT_TEXT = "In Jupyter, run this cell to bring its sliders or other controls."
HINT = {"text/html": f"<p><i>{HINT_TEXT}</i></p>", "text/plain": HINT_TEXT}

# An output that came from a widget says so in its metadata, under the key ORIGIN. It
# shows the widget either as its cell made it, or as a reader left it after moving the
# sliders. A new run can only be compared with the first kind.
ORIGIN, AS_MADE, AS_LEFT = "widget", "as made", "as left"

# Python prints a warning as "file:line: Category: text", and then that line of code.
WARNING = re.compile(r"^(?:.*\.py|<.*>):\d+: (\w+: .*\n)(?:  \S.*\n)?", re.MULTILINE)

IN_CELL = ""  # the place of an output that is not inside any widget


class HeadlessFrontend:
    """Does the browser's part between a kernel and a program that runs a notebook.

    It holds back a cell's outputs until the cell ends, because `clear_output` may yet
    remove them. Within an `Output` widget, that clears only what is in the widget. So
    each output is held with its *place*, which is its widget's id or `IN_CELL`.
    """

    def __init__(self) -> None:
        self._held: list[tuple[str, Json]] = []  # pairs of a place and an output
        self._capturing: list[str] = []  # the widgets whose `with` blocks are open
        self._to_clear: set[str] = set()  # These places clear at their next output.

    def receive(self, message: Json) -> list[Json]:
        """Take one of the kernel's messages, and give those to pass on now."""
        kind, content = message["msg_type"], message["content"]
        place = self._capturing[-1] if self._capturing else IN_CELL
        if kind.startswith("comm_"):  # a widget's own messages
            self._follow_widget(content["comm_id"], content["data"].get("state", {}))
        elif kind == "clear_output" and content.get("wait"):
            self._to_clear.add(place)
        elif kind == "clear_output":
            self._clear(place)
        elif kind in ("stream", "display_data", "execute_result", "error"):
            if place in self._to_clear:
                self._clear(place)
            self._hold(place, {"output_type": kind, **content})
        elif kind == "update_display_data" and self._update(content):
            pass
        elif (
            kind == "status" and content["execution_state"] == "idle"
        ):  # the cell's end
            due = [_as_message(output, place, message) for place, output in self._held]
            self._held, self._to_clear = [], set()
            return [*due, message]
        else:
            return [message]
        return []

    def _follow_widget(self, widget: str, state: Json) -> None:
        """An `Output` says when it begins and ends capturing, and what is appended."""
        if state.get("msg_id"):
            self._capturing.append(widget)
        elif "msg_id" in state and widget in self._capturing:
            self._capturing.remove(widget)
        if isinstance(state.get("outputs"), list):
            self._clear(appended := f"appended to {widget}")
            for output in state["outputs"]:
                self._hold(appended, dict(output))

    def _hold(self, place: str, output: Json) -> None:
        last_place, last = self._held[-1] if self._held else (None, {})
        is_same_stream = "name" in last and last["name"] == output.get("name")
        if VIEW in output.get("data", {}):
            self._held += [(place, o) for o in _in_place_of_view(output, {}, AS_MADE)]
        elif is_same_stream and place == last_place:
            # Where the kernel splits printed text is up to chance.
            last["text"] += output["text"]
        else:
            self._held.append((place, output))

    def _update(self, update: Json) -> bool:
        """Change the held outputs with this display id. False if there are none."""
        found = [o for _, o in self._held if o.get("transient") == update["transient"]]
        for output in found:
            output["data"] = update["data"]
        return bool(found)

    def _clear(self, place: str) -> None:
        self._held = [(where, held) for where, held in self._held if where != place]
        self._to_clear.discard(place)


def _as_message(output: Json, place: str, template: Json) -> Json:
    """The message with which a kernel would have sent this output."""
    if place != IN_CELL and output["output_type"] != "error":
        output = _with_origin(output, AS_MADE)
    kind = {"msg_type": output["output_type"]}
    return template | kind | {"header": template["header"] | kind, "content": output}


def make_portable(notebook: Json) -> None:
    """Replace the saved views, and drop the paths in warnings and any empty output."""
    widgets = notebook["metadata"].pop("widgets", {}).get(STATE, {}).get("state", {})
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            outputs = _portable(cell["outputs"], widgets)
            cell["outputs"] = [nbformat.from_dict(output) for output in outputs]


def origin_of(output: NotebookNode) -> str | None:
    """AS_MADE or AS_LEFT for an output that came from a widget, and otherwise None."""
    return output.get("metadata", {}).get(ORIGIN)


def is_blank(output: Json) -> bool:
    """Whether this is what a progress bar leaves when it vanishes."""
    return output.get("data") in ({}, {"text/plain": ""})


def is_stderr(output: Json) -> bool:
    """Whether this is text on standard error, where Python prints its warnings."""
    return output.get("name") == "stderr"


def _portable(outputs: list[Json], widgets: Json) -> Iterator[Json]:
    """The outputs of a cell or a widget. `widgets` has each one's saved state."""
    for output in outputs:
        if VIEW in output.get("data", {}):
            yield from _in_place_of_view(output, widgets, AS_LEFT)
        elif is_stderr(output):
            yield output | {"text": WARNING.sub(r"\1", "".join(output["text"]))}
        elif not is_blank(output):
            yield output


def _in_place_of_view(view: Json, widgets: Json, origin: str) -> Iterator[Json]:
    """The hint, and what the widget shows according to its saved state."""
    data = view["data"]
    if "image/png" in data:  # The widget brings a still picture along.
        yield view | {"data": {kind: data[kind] for kind in data if kind != VIEW}}
    elif data.get("text/plain"):  # One of our own sliders has none, and gives its hint.
        has_controls = not "".join(data["text/plain"]).startswith("Output(")
        if has_controls:
            yield _with_origin({"data": dict(HINT)}, origin)
        for output in _shown_in(data[VIEW].get("model_id"), widgets):
            yield _with_origin(output, origin)


def _shown_in(widget: str, widgets: Json) -> Iterator[Json]:
    """The outputs within a widget and its children."""
    state = widgets.get(widget, {}).get("state", {})
    yield from _portable(state.get("outputs", []), widgets)
    for child in state.get("children", []):
        yield from _shown_in(child.removeprefix("IPY_MODEL_"), widgets)


def _with_origin(output: Json, origin: str) -> Json:
    """The output as display data, since printed text and errors have no metadata."""
    if is_stderr(output):
        return output  # It is never compared, and should still look like a warning.
    if "data" in output:
        data = output["data"]
    elif "text" in output:
        data = {"text/plain": output["text"]}
    else:
        data = {"text/plain": f"{output['ename']}: {output['evalue']}"}
    metadata = output.get("metadata", {}) | {ORIGIN: origin}
    return {"output_type": "display_data", "data": data, "metadata": metadata}
