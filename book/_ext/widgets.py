"""Turn a cell's outputs into ones that mean the same without its kernel.

The problem: a widget, such as the slider of `interact`, lives in the kernel. All that
a notebook saves is a reference to it, called a *view*, which is dead once that kernel
has gone. The site cannot show it, and nbval cannot compare it. A warning is tied to its
kernel too, since it names a file with the kernel's process number.

So the build, nbval and `make lab` all put ordinary outputs in a view's place: a hint to
run the cell, and whatever the widget was showing. There are two ways in:

- `HeadlessFrontend` keeps the widgets' state while a notebook runs without a browser.
- `make_portable` does it to a notebook that JupyterLab has saved.
"""

import re
from collections import defaultdict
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
# shows the widget either as its cell made it, or as a reader or a later cell left
# it. The new run of a cell can only be compared with the first kind.
ORIGIN, AS_MADE, AS_LEFT = "widget", "as made", "as left"

# Python prints a warning as "file:line: Category: text", and then that line of code.
WARNING = re.compile(r"^(?:.*\.py|<.*>):\d+: (\w+: .*\n)(?:  \S.*\n)?", re.MULTILINE)

IN_CELL = ""  # the place of an output that is not inside any widget


class HeadlessFrontend:
    """Does the browser's part between a kernel and a program that runs a notebook.

    It holds back a cell's outputs until the cell ends, because `clear_output` may yet
    remove them. Those that an `Output` widget captures stay in that widget. So each
    output has a *place*, which is its widget's id or `IN_CELL`.
    """

    def __init__(self) -> None:
        # Each place has the form in which JupyterLab saves a widget.
        self._places: Json = defaultdict(lambda: {"state": {"outputs": []}})
        self._appended: dict[str, list[Json]] = {}  # what the kernel knows of each
        self._capturing: list[str] = []  # the widgets whose `with` blocks are open
        self._to_clear: set[str] = set()  # These places clear at their next output.

    def receive(self, message: Json) -> list[Json]:
        """Take one of the kernel's messages, and give those to pass on now."""
        kind, content = message["msg_type"], message["content"]
        # An error stays with its cell, so that no widget can hide it.
        place = self._capturing[-1] if self._capturing and kind != "error" else IN_CELL
        if kind.startswith("comm_"):  # a widget's own messages
            self._follow_widget(content["comm_id"], content["data"].get("state", {}))
        elif kind == "clear_output" and content.get("wait"):
            self._to_clear.add(place)
        elif kind == "clear_output":
            self._clear(place)
        elif kind in ("stream", "display_data", "execute_result", "error"):
            self._hold(place, {"output_type": kind, **content})
        elif kind == "update_display_data" and self._update(content):
            pass
        elif is_end_of_cell(message):
            due = [as_message(output, message) for output in self._held(IN_CELL)]
            self._clear(IN_CELL)
            return [*due, message]
        else:
            return [message]
        return []

    def shown(self, outputs: list[Json], origin: str) -> list[Json]:
        """A cell's outputs, with what each widget now shows in place of its view."""
        return list(_portable(outputs, self._places, origin))

    def _held(self, place: str) -> list[Json]:
        return self._places[place]["state"]["outputs"]

    def _follow_widget(self, widget: str, state: Json) -> None:
        """A widget tells of its children, of when it captures, and of appended text."""
        if isinstance(state.get("children"), list):
            self._places[widget]["state"]["children"] = state["children"]
        if state.get("msg_id"):
            self._capturing.append(widget)
        elif "msg_id" in state and widget in self._capturing:
            self._capturing.remove(widget)
        if isinstance(outputs := state.get("outputs"), list):
            if outputs[: len(known := self._appended.get(widget, []))] != known:
                self._clear(widget)
                known = []
            for output in outputs[len(known) :]:
                self._hold(widget, dict(output))
            self._appended[widget] = outputs

    def _hold(self, place: str, output: Json) -> None:
        if place in self._to_clear:
            self._clear(place)
        held = self._held(place)
        if held and "name" in output and held[-1].get("name") == output["name"]:
            # Where the kernel splits printed text is up to chance.
            held[-1]["text"] += output["text"]
        else:
            held.append(output)

    def _update(self, update: Json) -> bool:
        """Change the held outputs with this display id. False if there are none."""
        held = (output for place in self._places for output in self._held(place))
        found = [o for o in held if o.get("transient") == update["transient"]]
        for output in found:
            output["data"] = update["data"]
        return bool(found)

    def _clear(self, place: str) -> None:
        self._held(place).clear()
        self._to_clear.discard(place)


def is_end_of_cell(message: Json) -> bool:
    """Whether the kernel says by this message that it has finished a cell."""
    return message["content"].get("execution_state") == "idle"


def as_message(output: Json, template: Json) -> Json:
    """The message with which a kernel would have sent this output."""
    kind = {"msg_type": output["output_type"]}
    return template | kind | {"header": template["header"] | kind, "content": output}


def make_portable(notebook: Json, earlier: Json | None = None) -> None:
    """Replace the saved views, and drop the paths in warnings and any empty output.

    A widget's state is lost when its kernel restarts. Its cell then keeps the outputs
    that the same run left in the `earlier` version of the notebook.
    """
    widgets = notebook["metadata"].pop("widgets", {}).get(STATE, {}).get("state", {})
    saved = {
        _run_of(cell): cell.get("outputs") for cell in (earlier or {}).get("cells", [])
    }
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            outputs = cell["outputs"]
            views = (o["data"][VIEW] for o in outputs if VIEW in o.get("data", {}))
            if any(view.get("model_id") not in widgets for view in views):
                outputs = saved.get(_run_of(cell)) or outputs
            outputs = _portable(outputs, widgets, AS_LEFT)
            cell["outputs"] = [nbformat.from_dict(output) for output in outputs]


def _run_of(cell: Json) -> tuple[str, int | None]:
    """What tells one run of a cell from another, even if its code is edited later."""
    return cell.get("id") or "".join(cell["source"]), cell.get("execution_count")


def origin_of(output: NotebookNode) -> str | None:
    """AS_MADE or AS_LEFT for an output that came from a widget, and otherwise None."""
    return output.get("metadata", {}).get(ORIGIN)


def is_blank(output: Json) -> bool:
    """Whether this is what a progress bar leaves when it vanishes."""
    return output.get("data") in ({}, {"text/plain": ""})


def is_stderr(output: Json) -> bool:
    """Whether this is text on standard error, where Python prints its warnings."""
    return output.get("name") == "stderr"


def _portable(outputs: list[Json], widgets: Json, origin: str) -> Iterator[Json]:
    """The outputs of a cell or a widget. `widgets` has each one's saved state."""
    for output in outputs:
        if VIEW in output.get("data", {}):
            yield from _in_place_of_view(output, widgets, origin)
        elif is_stderr(output):
            yield output | {"text": WARNING.sub(r"\1", "".join(output["text"]))}
        elif not is_blank(output):
            yield output


def _in_place_of_view(view: Json, widgets: Json, origin: str) -> Iterator[Json]:
    """What the widget shows according to its state, and the hint."""
    data = view["data"]
    if "image/png" in data:  # The widget brings a still picture along.
        yield view | {"data": {kind: data[kind] for kind in data if kind != VIEW}}
    elif data.get("text/plain"):  # One of our own sliders has none, and gives its hint.
        for output in _shown_in(data[VIEW].get("model_id"), widgets, origin):
            yield _with_origin(output, origin)
        if not "".join(data["text/plain"]).startswith("Output("):  # It has controls.
            yield _with_origin({"data": dict(HINT)}, origin)


def _shown_in(widget: str, widgets: Json, origin: str) -> Iterator[Json]:
    """The outputs within a widget and its children."""
    state = widgets.get(widget, {}).get("state", {})
    yield from _portable(state.get("outputs", []), widgets, origin)
    for child in state.get("children", []):
        yield from _shown_in(child.removeprefix("IPY_MODEL_"), widgets, origin)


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
