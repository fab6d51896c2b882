"""What an explorer shows, as data that both Matplotlib and the book's script can draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

CLOCK = "clock"  # the name of a control that moves along a path, in %, and needs no new frame

Frame = dict[str, Any]  # named arrays, and under "summary" a sentence about them


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    values: Sequence[Any]  # all that the book offers; Jupyter offers what lies between, too
    default: Any
    kind: str  # "log", "choice", or "play" for whole numbers with a play button
    needs: tuple[str, Any] | None = None  # it has an effect only if that control has that value
    interval: int = 250  # milliseconds between values, when playing


@dataclass(frozen=True)
class Mark:
    """Something drawn. Each of x, y and z is an array, or the name of one in the frame.

    kind      draws
    line      a line through (x, y)
    band      the area between y and z
    bars      bars of height y
    dots      a disc at each (x, y); "star" is the same with stars
    cells     a rectangle of `size` at each (x, y), as opaque as |z|; red where z < 0
    arrows    four arrows from each (x, y), of lengths z: left, right, up, down
    """

    kind: str
    x: Any
    y: Any
    z: Any = None
    colour: str = "blue"
    label: str = ""
    dashed: bool = False
    width: float = 1.8
    size: tuple[float, float] = (1, 1)
    clocked: bool = False  # a line then stops at the clock, and dots show only that point


@dataclass(frozen=True)
class Axis:
    label: str
    limits: tuple[float, float]
    ticks: Sequence[float] = ()
    log: bool = False

    @property
    def tick_labels(self) -> list[str]:
        return [f"{tick:,g}".replace("-", "−") for tick in self.ticks]


@dataclass(frozen=True)
class Panel:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    key: str = ""  # what a legend cannot say
    square: bool = False  # one unit is as long on both axes, and neither axis is drawn


@dataclass(frozen=True)
class Scene:
    name: str
    description: str  # the alt text
    controls: Sequence[Control]
    panels: Sequence[Panel]
    compute: Callable[..., Frame]
    note: str  # how many agents, and one thing to try

    @property
    def defaults(self) -> dict[str, Any]:
        return {control.name: control.default for control in self.controls}

    def is_active(self, control: Control, values: dict[str, Any]) -> bool:
        return control.needs is None or values[control.needs[0]] == control.needs[1]

    def settings(self, values: dict[str, Any]) -> dict[str, Any]:
        """The arguments of `compute`: no clock, and defaults for controls without effect."""
        return {
            control.name: values[control.name]
            if self.is_active(control, values)
            else control.default
            for control in self.controls
            if control.name != CLOCK
        }
