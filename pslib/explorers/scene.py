"""What an explorer shows, as data that `static/explorer.js` draws.

A `Scene` has `Control`s to move and `Panel`s to look at, and a panel holds `Mark`s. What changes
when a control moves is kept apart in a `Frame`, and a mark refers to it by name.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike

# A scene's last control may have this name. It says how far along its path each `clocked` mark is
# drawn, from 0 to 100%. The script handles it alone, so moving it needs no new frame.
CLOCK = "clock"

# The arrays and axes for one setting of the controls, by name. Under "summary" stands a sentence
# about them, and under "caption" there may be one that names the setting. Under "ends" it
# may say where a slider of whole numbers stops for now, as in {"step": 89}.
Frame = dict[str, Any]
# The value of a control: a slider has a number, and a menu a word.
Value = float | str
Settings = dict[str, Value]
# The numbers of a mark, or the name under which the frame holds them.
Data = ArrayLike | str
Kind = Literal["line", "bars", "dots", "star", "band", "cells", "arrows", "car", "text"]


@dataclass(frozen=True)
class Control:
    """A menu if its values are words, a slider if they are a range, and otherwise a log slider."""

    name: str  # the argument of the scene's `compute` that it sets
    label: str
    values: Sequence[Value]  # all that the book offers; Jupyter also offers what lies between
    default: Value
    needs: tuple[str, Value] | None = None  # it is off unless that control has that value
    interval: int = 0  # if not 0, a play button moves on by one value in this many milliseconds

    def is_switched_on(self, values: Mapping[str, Value]) -> bool:
        """Whether this control has any effect while the scene's controls have these values."""
        return self.needs is None or values.get(self.needs[0]) == self.needs[1]


@dataclass(frozen=True)
class Mark:
    """Something drawn. What x, y and z mean depends on its kind:

    line      a line through the points (x, y)
    bars      a bar at each x, up to y
    dots      a dot at each (x, y)
    star      a star at each (x, y)
    band      the area between y and z, along x
    cells     a rectangle of `size` at each (x, y), as opaque as |z|, and red where z < 0
    arrows    four arrows from each (x, y), of lengths z: left, right, up, down
    car       a car on the road (x, y), at the last position in `at`, with an arrow for its push z
    text      the words z, beginning at the one point (x, y)
    """

    kind: Kind
    x: Data
    y: Data
    z: Data | None = None
    colour: str = "blue"  # one of those in `static/explorer.css`
    label: str = ""  # for the legend
    dashed: bool = False
    width: float = 1.8  # of a line, in pixels
    size: tuple[float, float] = (1, 1)  # the width and height of a cell
    clocked: bool = False  # a line then ends at the clock, and dots or a car show only that moment
    at: Data | None = None


class Axis:
    """An axis from `low` to `high`, with its ticks worked out. Without a label it has none."""

    def __init__(
        self, label: str, low: float, high: float, log: bool = False, most_ticks: int = 7
    ) -> None:
        self.label = label
        self.limits = round(low, 9), round(high, 9)
        self.log = log
        linear = MaxNLocator(most_ticks - 1, steps=(1, 2, 5, 10))
        locator = LogLocator(subs=(1, 2, 5)) if log else linear
        ticks = [tick for tick in locator.tick_values(low, high) if label and low <= tick <= high]
        self.ticks = [round(tick, 9) + 0 for tick in ticks]  # Adding 0 turns −0 into 0.
        self.labels = [f"{tick:,.9g}".replace("-", "−") for tick in self.ticks]


@dataclass(frozen=True)
class Panel:
    """One plot. Its marks are drawn in order, so that the last lies on top."""

    title: str
    x: Axis | str  # or the name under which the frame holds the axis
    y: Axis | str
    marks: Sequence[Mark]
    key: str = ""  # words that follow the legend, for what a legend cannot say
    square: bool = False  # one unit is as long on both axes, and neither axis is drawn


@dataclass(frozen=True)
class Scene:
    """All that makes up one explorer."""

    description: str  # the alt text
    controls: Sequence[Control]
    panels: Sequence[Panel]
    compute: Callable[..., Frame]  # takes the `settings` as keyword arguments
    note: str  # stands under the figure, and suggests what to try
    quick: Callable[..., Frame] | None = None  # an estimate of `compute`, to follow a drag

    def settings(self, values: Mapping[str, Value]) -> Settings:
        """The arguments of `compute` for these values of the controls.

        The clock is left out. A control that has no value here, or is switched off, gets its
        default.
        """
        wanted = {control.name: control.default for control in self.controls} | dict(values)
        settings = {}
        for control in self.controls:
            if control.name != CLOCK:
                switched_on = control.is_switched_on(wanted)
                settings[control.name] = wanted[control.name] if switched_on else control.default
        return settings


def look_up(frame: Frame, *parts: Data | Axis | None) -> list[Any]:
    """The parts of a mark or a panel, each name replaced by what the frame holds under it."""
    return [frame[part] if isinstance(part, str) else part for part in parts]


def to_json(data: Any) -> str:
    """Scenes and frames, alone or in lists and dictionaries, as the script reads them."""
    return json.dumps(data, separators=(",", ":"), default=_encodable, allow_nan=False)


def _encodable(thing: Any) -> list[float] | dict[str, Any] | None:
    """What to write for something that JSON has no form for. The script needs no functions."""
    if isinstance(thing, np.ndarray | range):
        return _shortened(thing)
    return None if callable(thing) else vars(thing)


def _shortened(array: ArrayLike) -> list[float]:
    """A flat list of the numbers, with few digits so that the page stays small.

    Each keeps at most four digits. Small quantities, such as probabilities, are also rounded to
    about a thousandth of the largest among them. Both errors are less than a pixel.
    """
    # Machines may differ in the last bit, which must not decide which way a number is rounded.
    values = np.ravel(array).astype(float).round(12)
    largest = np.abs(values).max(initial=0)
    if 0 < largest < 2:
        values = values.round(3 - int(np.ceil(np.log10(largest / 2))))
    numbers = (float(f"{value:.4g}") for value in values.tolist())
    return [int(number) if number.is_integer() else number for number in numbers]
