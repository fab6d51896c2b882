"""What nbval compares: a reader's widgets and warnings, on a reader's machine."""

import json
import re
import zlib
from base64 import b64decode, b64encode

import freeze
import nbformat
import pytest
import stamps
from nbformat.v4 import new_output
from our_pages import BOOK
from scoreboard import CLAIMS
from small_book import make_book, nbval, notebook, tagged, toc, write_files
from widgets import HINT_TEXT, VIEW, make_portable

pytestmark = pytest.mark.slow

# Each cell, and the text of the outputs that it should keep.
CELLS = {
    """import matplotlib.pyplot as plt, pslib
from ipywidgets import HBox, IntSlider, Output, interact, interactive_output
print("before")
@interact(n=(1, 9))
def draw(n=3):
    plt.plot([n], "o")""": ["before\n", "Plot of y against x. Marks: 3 at 0.", HINT_TEXT],
    "out = Output()\nout": ["new\nlines\nappended"],
    """print("outside")
with out:
    print("old", flush=True)
    out.clear_output(wait=True)
    print("new", flush=True)
    print("lines")""": ["outside\n"],
    "out.append_stdout('appended')": [],
    """later, never = Output(), Output()
with later:
    print("later", flush=True)
with never:
    print("never", flush=True)""": [],
    # Another processor may give other last digits behind a table of verdicts.
    f"display({{'text/plain': 'table', '{CLAIMS}': [id(out)]}}, raw=True)": ["table"],
    "later": ["later\n"],
    "plt.plot([5], 'o');": ["Plot of y against x. Marks: 5 at 0."],
    """n = IntSlider(4)
HBox([n, interactive_output(lambda n: print(n * n), {"n": n})])""": ["16\n", HINT_TEXT],
    "display('first', display_id=True).update('second')": ["'second'"],
}
WARNS = """import warnings
warnings.warn("outside")
with (inner := Output()):
    warnings.warn("inside")
display(inner)
0.123456789"""
TOO_HIGH = """
import numpy as np
from matplotlib.axes import Axes
plot = Axes.plot
def too_high(*args, **kwargs):
    lines = plot(*args, **kwargs)
    if lines[0].get_label().startswith("γ"):  # not the explorer's, so that its frame must tell
        lines[0].set_ydata(1.05 * np.asarray(lines[0].get_ydata()))
    return lines
Axes.plot = too_high
"""


def failing_cells(log):
    assert " passed" in log, log
    return sorted(re.findall(r"FAILED book/(\S+)\.ipynb::Cell (\d+)", log))


def test_outputs_are_saved_and_checked_alike_on_any_machine(tmp_path, monkeypatch):
    right = notebook("# Mine", *CELLS, WARNS, "plt.plot([1], label='a')\nplt.legend()")
    right.cells.append(tagged("1 / 0", "skip-execution"))
    interrupted = notebook("# Interrupted", "1 + 1")
    interrupted.cells[1].execution_count = 1
    interrupted.cells[1].outputs = [new_output("error", ename="KeyboardInterrupt", evalue="")]
    files = {
        "_toc.yml": toc("course/right", "stripped"),
        "book/course/right.ipynb": right,
        "book/interrupted.ipynb": interrupted,
        "book/draft.ipynb": notebook("# Not listed", "1 + 1"),
        "book/course/matplotlibrc": "font.family: No Such Font",
        "book/stripped.ipynb": notebook("# Stripped", "1 + 1"),
        "ipython/profile_default/ipython_config.py": "c.PlainTextFormatter.float_precision = '2'",
    }
    make_book(tmp_path, files)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    freeze.refresh(path := tmp_path / "book/course/right.ipynb")
    saved = nbformat.read(path, 4)
    cells = saved.cells[1:-2]
    texts = [[o.get("text") or o.data["text/plain"] for o in c.outputs] for c in cells]
    warned = ["UserWarning: outside\n", "UserWarning: inside\n", "0.123456789"]
    assert texts == [*CELLS.values(), warned]
    assert "image/png" in cells[0].outputs[1].data

    # This is what Jupyter would have saved on such a machine.
    notice = new_output("stream", name="stderr", text="findfont: Font family 'X' not found.\n")
    cells[0].outputs.append(notice)
    nbformat.write(saved, path)
    cells[0].source = cells[0].source.replace("[n]", "[n + 1]")
    cells[1].source += "\nwith out:\n    1 / 0"
    nbformat.write(saved, path.with_name("wrong.ipynb"))
    _, log = nbval(tmp_path, "-n2", MPLCONFIGDIR=str(path / "cannot be made"))
    assert failing_cells(log) == [
        *[("course/wrong", "0"), ("course/wrong", "1")],
        *[("interrupted", "0"), ("stripped", "0")],
    ]
    assert re.search(r"stripped\.ipynb .* stripped\. Run `make outputs`", log)
    assert "interrupted.ipynb was saved after a run that was interrupted" in log
    assert "3 skipped" in log and re.search(r"draft\.ipynb .* nothing was compared", log)


def test_nbval_fails_on_a_wrong_curve_and_on_a_wrong_frame_and_needs_no_xdist(tmp_path):
    def with_a_wrong_frame(packed):
        scene, frames = json.loads(zlib.decompress(b64decode(packed[0])))
        frames["0,0,0"]["glow"][5] = 0.95
        text = json.dumps([scene, frames], separators=(",", ":"))
        return b64encode(zlib.compress(text.encode())).decode()

    model = nbformat.read(BOOK / "model.ipynb", 4)
    first, *others = stamps.code_cells(model)
    explorer = next(cell for cell in others if "model_explorer(" in cell.source)
    drawing, curves = (cell for cell in others if "draw_damping(" in cell.source)
    model.cells = [first, explorer, drawing, curves]
    first.source += TOO_HIGH
    data = explorer.outputs[0].data
    data["text/html"] = re.sub(r'(?<=zlib">)[^<]*', with_a_wrong_frame, data["text/html"])
    model.metadata.kernelspec.name = "conda-env-rl-py"
    _, log = nbval(make_book(tmp_path, {"book/model.ipynb": model}), "-p", "no:xdist")
    assert failing_cells(log) == [("model", "1"), ("model", "3")]
    assert log.count("Cell outputs differ") >= 2


def test_an_error_within_interact_fails_the_build(tmp_path):
    code = "from ipywidgets import interact\ninteract(lambda n=0: 1 / n)"
    write_files(tmp_path, {"a.ipynb": notebook("# A", code)})
    with pytest.raises(SystemExit, match=r"(?s)a\.ipynb failed.*ZeroDivisionError"):
        freeze.refresh(tmp_path / "a.ipynb")


@pytest.mark.parametrize(
    "place", ["/tmp/ipykernel_7/12.py", r"C:\Users\A B\Temp\ipykernel_7\12.py", "<string>"]
)
def test_a_warning_that_jupyter_saved_loses_its_path(place):
    saved = notebook("# A", "f()")
    text = f"12:30:45: INFO: begun\n{place}:1: SimulationWarning: 3 trials: capped\n  f()\n"
    saved.cells[1].outputs = [new_output("stream", name="stderr", text=text)]
    make_portable(saved)
    (output,) = saved.cells[1].outputs
    assert output.text == "12:30:45: INFO: begun\nSimulationWarning: 3 trials: capped\n"


@pytest.mark.parametrize(("count", "shown"), [(3, "the picture"), (4, HINT_TEXT)])
def test_a_widget_whose_kernel_restarted_keeps_what_the_same_run_saved(count, shown):
    earlier = notebook("# A", "interact(f)")
    earlier.cells[1].execution_count = 3
    now = nbformat.from_dict(earlier)
    earlier.cells[1].outputs = [new_output("display_data", {"text/plain": "the picture"})]
    view = {VIEW: {"model_id": "gone"}, "text/plain": "interactive()"}
    now.cells[1].update(execution_count=count, outputs=[new_output("display_data", view)])
    make_portable(now, earlier)
    assert [output.data["text/plain"] for output in now.cells[1].outputs] == [shown]
