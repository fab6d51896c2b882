"""A picture in words, worked out from what is drawn.

nbval ignores pictures but compares text, so these words let it notice a wrong curve. They also
serve as the alt text of a picture that has no written one. They say only what is certain: a thing
counts if it is visible and placed in the plot's data coordinates.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from math import degrees, floor, isfinite, log10
from typing import Literal, NamedTuple

import numpy as np
from matplotlib import dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter, StrCategoryLocator
from matplotlib.cbook import is_math_text
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.container import BarContainer, Container, ErrorbarContainer, StemContainer
from matplotlib.contour import ContourSet
from matplotlib.patches import Polygon, StepPatch
from matplotlib.projections.polar import ThetaFormatter
from matplotlib.text import Text
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

MOST_CURVES = 12  # unnamed curves beyond these are described together
MOST_BARS = 12  # of more bars than these, only the first, the middle and the last are given
MOST_LISTED = 40  # the limit for labels, and for lines across the plot
USUAL_DIGITS, MOST_DIGITS = 3, 10
NOISE = 1e-13  # a difference below this share of the largest value counts as a rounding error

DATE_FORMATTERS = dates.AutoDateFormatter, dates.ConciseDateFormatter, dates.DateFormatter
# These are what `set_ticklabels` and a list of strings leave on an axis.
NAME_FORMATTERS = ticker.FixedFormatter, ticker.FuncFormatter, StrCategoryFormatter
NAME_LOCATORS = ticker.FixedLocator, StrCategoryLocator


def write_number(value: float, among: Sequence[float] = ()) -> str:
    """A finite value to three digits, or more if its whole part or its neighbours need them.

    `among` holds other values on the same axis. If they lie close together, as years do,
    more digits tell them apart. The last bits of the value, which may differ between machines,
    never change the text.
    """
    scale = [value, *filter(isfinite, among)]
    largest, spread = max(map(abs, scale)), max(scale) - min(scale)
    if abs(value) <= NOISE * largest:
        return "0"
    # Rounding finely first keeps a last bit from tipping a tie in the coarse rounding below.
    value = float(f"{value:.12g}")
    whole_digits = _power_of_ten(value) + 1
    digits = max(USUAL_DIGITS, whole_digits) if whole_digits <= MOST_DIGITS else USUAL_DIGITS
    if NOISE * largest < spread < largest:
        digits = min(max(digits, whole_digits - _power_of_ten(spread) + 1), MOST_DIGITS)
    return f"{value:,.{digits}g}"


def _power_of_ten(value: float) -> int:
    """The exponent of its first digit. A value a hair below 100 counts as 100."""
    return floor(log10(abs(value)) + 1e-4)


class AxisValues:
    """Writes the coordinates along one axis. It only reads the axis."""

    def __init__(self, axis: Axis) -> None:
        self._axis = axis
        self._formatter = axis.get_major_formatter()
        locator = axis.get_major_locator()
        named = isinstance(locator, NAME_LOCATORS) and isinstance(self._formatter, NAME_FORMATTERS)
        self._named_ticks = np.asarray(locator() if named else [], dtype=float)

    def write(self, value: float) -> str | None:
        """The coordinate as a reader would take it from the axis, or None if we cannot tell."""
        if name := self._name_at(value):
            return name
        if isinstance(self._formatter, DATE_FORMATTERS):
            return self._date(value)
        return self.number(value)

    def place(self, value: float) -> str | None:
        """As in "at 5". Grouped bars and the like stand beside a tick, and are "near" its name."""
        names_groups = not (self._named_ticks % 1).any()
        if names_groups and not self._name_at(value) and (name := self._name_at(round(value))):
            return f"near {name}"
        written = self.write(value)
        return f"at {written}" if written else None

    def number(self, value: float) -> str | None:
        """The value as a plain number or an angle, or None if this axis measures neither."""
        if isinstance(self._formatter, ThetaFormatter):
            return f"{write_number(degrees(value), among=(0, 360))}°"
        if not (self._is_numeric() and isfinite(value)):
            return None
        # On these scales a tiny value is drawn apart from 0, so it is no rounding error.
        if self._axis.get_scale() in ("log", "logit"):
            return write_number(value)
        return write_number(value, among=list(self._axis.get_data_interval()))

    def _is_numeric(self) -> bool:
        """Whether coordinates are the user's own numbers, and not codes for something else."""
        if isinstance(self._formatter, ticker.ScalarFormatter | ticker.LogFormatter):
            return True
        # Other formatters of Matplotlib only restyle a number. Those of other packages may read
        # it as anything, such as a count of months.
        restyles = type(self._formatter).__module__ == ticker.__name__
        return restyles and not self._axis.have_units()

    def _name_at(self, value: float) -> str | None:
        """The label that the user gave to a tick at this place, if there is one."""
        (found,) = np.nonzero(np.abs(self._named_ticks - value) <= NOISE * abs(value))
        if not len(found):
            return None
        return str(self._formatter(self._named_ticks[found[0]], int(found[0])))

    def _date(self, value: float) -> str:
        """The date in the axis's time zone, with the time of day unless that is midnight."""
        zone = getattr(self._formatter, "tz", None) or getattr(self._formatter, "_tz", None)
        # Half a millisecond is added because `isoformat` cuts off what it should round.
        moment = dates.num2date(value, zone) + timedelta(microseconds=500)
        text = moment.replace(tzinfo=None).isoformat(" ", "milliseconds")
        return text.removesuffix(".000").removesuffix(" 00:00:00")


class Series(NamedTuple):
    """Things of one kind that share a name."""

    name: str
    kind: Literal["points", "upright bars", "level bars", "outline"]
    points: Floats  # a row (x, y) for each point or corner, or (place, length) for each bar


def describe(axes: Iterable[Axes]) -> str:
    """One line of text about these plots and their insets. It never raises an error."""
    sentences = []
    for ax in axes:
        # A figure can hold anyone's subclasses and formatters. If one of them fails, the reader
        # should still get the picture, with the sentences that were finished.
        with suppress(Exception), np.errstate(all="ignore"):
            for sentence in _sentences_about(ax):
                sentences.append(f"{sentence}.")
    return " ".join(" ".join(sentences).split())


def _sentences_about(ax: Axes) -> Iterator[str]:
    """Sentences without their full stops, for this plot and then for its insets."""
    is_colour_bar = hasattr(ax, "_colorbar")
    if is_colour_bar or not ax.get_visible():
        return
    yield from filter(None, [ax.get_title("left"), ax.get_title("center"), ax.get_title("right")])
    if ax.name not in ("rectilinear", "polar"):
        # In 3D and on a globe, the stored coordinates need not be the user's values.
        yield "3D plot" if ax.name == "3d" else f"Plot in the {ax.name} projection"
        return
    if ax.axison:
        yield _about_axes(ax)
    yield from _about_maps(ax)
    x_axis, y_axis = AxisValues(ax.xaxis), AxisValues(ax.yaxis)
    for series in _series_in(ax):
        if values := _about_series(series, x_axis, y_axis):
            yield f"{series.name}: {values}"
    if ax.name == "rectilinear":
        yield from _about_straight_lines(ax, x_axis, y_axis)
    if labels := [_wording(text) for text in ax.texts if text.get_visible() and text.get_text()]:
        yield f"Labels: {_listed(labels, '; ')}"
    for inset in ax.child_axes:
        # A secondary axis is a child too, but it is no plot of its own.
        if isinstance(inset, Axes) and (about_inset := list(_sentences_about(inset))):
            yield f"Inset: {about_inset[0]}"
            yield from about_inset[1:]


def _about_axes(ax: Axes) -> str:
    """What is plotted against what."""
    if ax.name == "polar":
        return "Polar plot"
    x_label, y_label = ax.get_xlabel(), ax.get_ylabel()
    # A twin hides the axis that it shares, and the other plot holds that axis's label.
    if not ax.xaxis.get_visible():
        x_label = max(twin.get_xlabel() for twin in ax.get_shared_x_axes().get_siblings(ax))
    if not ax.yaxis.get_visible():
        y_label = max(twin.get_ylabel() for twin in ax.get_shared_y_axes().get_siblings(ax))
    scale = " (logarithmic)" if ax.get_yscale() == "log" else ""
    return f"Plot of {y_label or 'y'}{scale} against {x_label or 'x'}"


def _about_maps(ax: Axes) -> Iterator[str]:
    """A sentence for each image, mesh or set of contours."""
    for artist in *ax.images, *ax.collections:
        cells = artist.get_array()
        if cells is None or not artist.get_visible():
            continue
        if isinstance(artist, ContourSet):
            if hasattr(artist, "zmin") and hasattr(artist, "zmax"):
                ends = [float(artist.zmin), float(artist.zmax)]
                low, high = (write_number(end, ends) for end in ends)
                yield f"Contours of values from {low} to {high}"
        elif cells.ndim == 3:
            yield f"Colour image of {cells.shape[0]} rows and {cells.shape[1]} columns"
        elif cells.ndim == 2:
            is_linear = type(artist.norm) is Normalize
            limits = [limit or 0 for limit in artist.get_clim()] if is_linear else []
            yield _about_cells(cells, limits)


def _about_cells(cells: Floats, colour_limits: list[float]) -> str:
    """The mean of each quarter of a map, or of all of it if it is a single row or column."""
    parts = [cells]
    if min(cells.shape) > 1:
        parts = [part for half in np.array_split(cells, 2) for part in np.array_split(half, 2, 1)]
    means = [_mean_of_cells(part) for part in parts]
    texts = [write_number(mean, colour_limits) if np.isfinite(mean) else "none" for mean in means]
    if len(parts) == 1:
        return f"Map with the mean {texts[0]}"
    return f"Map with the means {', '.join(texts)} in its quarters"


def _mean_of_cells(cells: Floats) -> float:
    """The mean of the cells that have a value, or NaN if none has."""
    values = np.ma.getdata(cells)
    present = np.isfinite(values) & ~np.ma.getmask(cells)
    return float(values.sum(where=present, dtype=float) / np.count_nonzero(present))


def _about_series(series: Series, x_axis: AxisValues, y_axis: AxisValues) -> str:
    """The series in a few values, or nothing if its axes cannot be read."""
    first, second = series.points.T
    if series.kind == "level bars":
        return _about_bars(first, second, y_axis, x_axis)
    about = {"points": _about_points, "upright bars": _about_bars, "outline": _about_outline}
    return about[series.kind](first, second, x_axis, y_axis)


def _about_points(x: Floats, y: Floats, x_axis: AxisValues, y_axis: AxisValues) -> str:
    """As in "800 at 1, 100 at 4, 25 at 6; mean 262"."""
    shown = _first_middle_last(len(x))
    parts = [_pairs([y_axis.write(y[i]) for i in shown], [x_axis.place(x[i]) for i in shown])]
    if len(shown) < len(x):
        parts += _summary(y, shown, y_axis)
        # If y has no mean, or the points do not run from left to right, x may hold the results.
        if not parts[1:] or (x[1:] < x[:-1]).any():
            parts += [f"{part} in x" for part in _summary(x, shown, x_axis)]
    return "; ".join(filter(None, parts))


def _about_bars(
    places: Floats, lengths: Floats, place_axis: AxisValues, length_axis: AxisValues
) -> str:
    """As in "3 at PS, 5 at SARSA"."""
    count = len(places)
    shown = list(range(count)) if count <= MOST_BARS else _first_middle_last(count)
    written_lengths = [length_axis.number(lengths[i]) for i in shown]
    if None in written_lengths:
        return ""
    parts = [_pairs(written_lengths, [place_axis.place(places[i]) for i in shown])]
    if len(shown) < count:
        parts += _summary(lengths, shown, length_axis)
    return "; ".join(parts)


def _about_outline(x: Floats, y: Floats, x_axis: AxisValues, y_axis: AxisValues) -> str:
    """As in "x from 1 to 6, corners' mean 3.5; y from 0 to 800, corners' mean 131"."""
    parts = []
    for name, values, axis in ("x", x, x_axis), ("y", y, y_axis):
        low, high, mean = axis.write(values.min()), axis.write(values.max()), values.mean()
        if low and high:
            written_mean = axis.number(mean)
            ending = f", corners' mean {written_mean}" if written_mean else ""
            parts.append(f"{name} from {low} to {high}{ending}")
    return "; ".join(parts)


def _about_straight_lines(ax: Axes, x_axis: AxisValues, y_axis: AxisValues) -> Iterator[str]:
    """The lines of `axvline` and `axhline`, of which only one coordinate is a value."""
    directions = [
        ("Vertical", ax.get_xaxis_transform(), 0, x_axis),
        ("Horizontal", ax.get_yaxis_transform(), 1, y_axis),
    ]
    for direction, transform, column, axis in directions:
        places = []
        for line in ax.lines:
            if line.get_visible() and line.get_transform() is transform:
                ends = np.asarray(line.get_xydata())[:, column]
                is_straight = len(ends) == 2 and ends[0] == ends[1]
                if is_straight and line.get_linestyle() != "None":
                    places.append(axis.write(ends[0]))
        if known := [place for place in places if place]:
            yield f"{direction} {'line' if len(known) == 1 else 'lines'} at {_listed(known, ', ')}"


def _first_middle_last(count: int) -> list[int]:
    """The indices of the points that stand for a series."""
    return sorted({0, count // 2, count - 1})


def _pairs(values: list[str | None], places: list[str | None]) -> str:
    """Each value at its place, leaving out whichever of the two is unknown."""
    pairs = [" ".join(filter(None, pair)) for pair in zip(values, places, strict=True)]
    return ", ".join(filter(None, pairs))


def _summary(values: Floats, shown: list[int], axis: AxisValues) -> list[str]:
    """The mean, and the extremes unless they are among the values at the indices `shown`."""
    mean = axis.number(values.mean())
    if mean is None:
        return []
    already_given = {axis.number(values[i]) for i in shown}
    extremes = {"lowest": axis.number(values.min()), "highest": axis.number(values.max())}
    new = [f"{name} {value}" for name, value in extremes.items() if value not in already_given]
    return [f"mean {mean}", *new]


def _wording(text: Text) -> str:
    """Its words, without the dollar signs that only mark a formula."""
    words = text.get_text()
    return words.replace("$", "") if text.get_parse_math() and is_math_text(words) else words


def _listed(items: list[str], separator: str) -> str:
    """The items in a row, cut short if there are very many."""
    if len(items) > MOST_LISTED:
        items = [*items[:MOST_LISTED], f"and {len(items) - MOST_LISTED:,} more"]
    return separator.join(items)


def _series_in(ax: Axes) -> Iterator[Series]:
    """All series of the plot, without their missing points. Those of one name are joined."""
    parts = defaultdict(list)
    for name, kind, points in *_bars(ax), *_lines(ax), *_collections(ax), *_polygons(ax):
        parts[name, kind].append(points)
    for (name, kind), arrays in parts.items():
        points = np.concatenate(arrays)
        points = points[np.isfinite(points).all(axis=1)]
        if len(points):
            yield Series(name, kind, points)


def _bars(ax: Axes) -> Iterator[Series]:
    """One series for each call of `bar`, `barh` or `hist`."""
    for group in ax.containers:
        if not isinstance(group, BarContainer):
            continue
        # A bar that was removed from the plot stays in its container.
        bars = [bar for bar in group if bar.axes is ax and bar.get_visible()]
        bars = [bar for bar in bars if bar.get_data_transform() is ax.transData]
        name = _label(group) or "Bars"
        if group.orientation == "vertical":
            rows = [(bar.get_x() + bar.get_width() / 2, bar.get_height()) for bar in bars]
            yield Series(name, "upright bars", _as_points(rows))
        elif group.orientation == "horizontal":
            rows = [(bar.get_y() + bar.get_height() / 2, bar.get_width()) for bar in bars]
            yield Series(name, "level bars", _as_points(rows))


def _lines(ax: Axes) -> Iterator[Series]:
    """One series for each line or row of markers, but not for the caps of error bars."""
    # `errorbar` and `stem` give their label to a container, whose first part is the line.
    groups = [g for g in ax.containers if isinstance(g, ErrorbarContainer | StemContainer)]
    labels = {group[0]: _label(group) for group in groups}
    caps = {cap for group in groups if isinstance(group, ErrorbarContainer) for cap in group[1]}
    unnamed_curves = 0
    for line in ax.lines:
        if not line.get_visible() or line in caps or line.get_transform() is not ax.transData:
            continue
        points = _as_points(line.get_xydata())
        if label := labels.get(line) or _label(line):
            name = label
        elif len(points) <= 2 or line.get_linestyle() == "None":
            name = "Marks"
        else:
            unnamed_curves += 1
            name = f"Curve {unnamed_curves}" if unnamed_curves <= MOST_CURVES else "Other curves"
        yield Series(name, "points", points)


def _collections(ax: Axes) -> Iterator[Series]:
    """The dots of `scatter`, and the outlines of filled bands, error bars and the like."""
    for shapes in ax.collections:
        if not shapes.get_visible():
            continue
        if isinstance(shapes, PathCollection) and shapes.get_offset_transform() is ax.transData:
            yield Series(_label(shapes) or "Dots", "points", _as_points(shapes.get_offsets()))
        elif isinstance(shapes, LineCollection | PolyCollection):
            # A shape with offsets, as in `hexbin`, is drawn elsewhere than its corners say.
            in_place = shapes.get_transform() is ax.transData and not np.any(shapes.get_offsets())
            is_map = shapes.get_array() is not None and isinstance(shapes, PolyCollection)
            if in_place and not is_map and shapes.get_paths():
                corners = np.concatenate([path.vertices for path in shapes.get_paths()])
                yield Series(_label(shapes) or "Bands and strokes", "outline", corners)


def _polygons(ax: Axes) -> Iterator[Series]:
    """The outlines that `fill` and `stairs` draw."""
    for patch in ax.patches:
        is_outline = isinstance(patch, Polygon | StepPatch) and patch.get_visible()
        if is_outline and patch.get_data_transform() is ax.transData:
            corners = _as_points(patch.get_path().vertices)
            yield Series(_label(patch) or "Outlines", "outline", corners)


def _label(drawn: Artist | Container) -> str | None:
    """Its name in a legend. Matplotlib begins the names that it makes up with an underscore."""
    label = str(drawn.get_label() or "_")
    return None if label.startswith("_") else label


def _as_points(rows: ArrayLike) -> Floats:
    """An array of two columns, with NaN for whatever was masked."""
    return np.ma.filled(np.asanyarray(rows, dtype=float), np.nan).reshape(-1, 2)
