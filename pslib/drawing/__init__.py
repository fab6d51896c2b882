"""How tasks, curves and policies are drawn. These modules take plain arrays.

`Run.plot` and `Sweep.plot` call `curves`, and `Policy.plot` calls `policies`. Both draw in the look
that `style` sets, unless the axes are the user's. `describe` puts a figure into words.
"""

import sys
from typing import Any


def describe_figures_in_notebooks() -> None:
    """Under IPython, make its description the text that goes with each displayed figure."""
    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        formatter = shell.display_formatter.mimebundle_formatter
        formatter.for_type_by_name("matplotlib.figure", "Figure", _text_output)


def _text_output(figure: Any) -> dict[str, str]:
    """The figure's plain text for IPython, which keeps its usual one if we have nothing to say."""
    from pslib.drawing.describe import describe  # `import pslib` should not wait for Matplotlib.

    text = describe(figure.axes)
    return {"text/plain": text} if text else {}
