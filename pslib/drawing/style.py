"""The one style that all our figures share.

A picture is at most WIDTH inches wide and its text at least 10 points, which a phone shows at about
10 pixels. Draw on white: the book's dark theme turns lightness over and keeps hues, so a caption
may call a thing blue or shaded, but not dark, black or white.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any
from weakref import WeakSet

import matplotlib.pyplot as plt
from matplotlib import rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter, StrMethodFormatter

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#767676"
COLOURS = BLUE, RED, GREEN, ORANGE, PURPLE, SKY, INK
# Each learner keeps its colour throughout the book. As in the paper, PS's basic policy is red.
LEARNER_COLOURS = {
    "PS": BLUE,
    "AveragingPS": ORANGE,
    "QLearning": GREEN,
    "Sarsa": PURPLE,
    "PolicyIteration": INK,
}
DASHES = "-", "--", "-.", ":"
WIDTH = 4.6  # inches
# These are Matplotlib's rcParams, whose keys and values have many types.
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "figure.autolayout": False,  # It would take the place of the constrained layout.
    "figure.constrained_layout.use": True,
    "figure.dpi": 130,
    "figure.figsize": (WIDTH, 3.1),
    "font.size": 10,
    "legend.borderaxespad": 0.2,
    "legend.frameon": False,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1.8,
    "text.usetex": False,  # LaTeX would stumble over the η and the % in our labels.
}
# The groups of rcParams that decide how a figure looks. The typeface is always the user's choice.
LOOKS = (
    *("axes.", "figure.", "grid.", "legend.", "savefig.", "xaxis.", "xtick.", "yaxis.", "ytick."),
    *("errorbar.", "hatch.", "image.", "lines.", "markers.", "patch.", "scatter.", "text."),
)
Z95 = 1.96  # what `t95` tends to for very many agents

OURS: WeakSet[object] = WeakSet()  # the axes and the legends that our plots made


def t95(agents: int) -> float:
    """The half-width of a 95% interval for a mean over agents, in standard errors: Student's t."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(agents - 1, 0.975))


@contextmanager
def styled(users_theme: bool = False) -> Iterator[None]:
    """Use our style within a `with` block, or within a function decorated with `@styled()`.

    The book's figures are designed on white, so the user's own settings give way to Matplotlib's
    defaults. A plot that the user may add to keeps them, with `users_theme`.

    Only our own settings are put back afterwards. Matplotlib's `rc_context` would also undo what
    Jupyter switches on when the first figure is made.
    """
    settings: dict[Any, Any]
    if users_theme:
        colours = *COLOURS[:-1], plt.rcParams["text.color"]  # INK is lost on a dark ground.
        settings = STYLE | {"axes.prop_cycle": plt.cycler(color=colours)}
    else:
        defaults = {key: rcParamsDefault[key] for key in plt.rcParams if key.startswith(LOOKS)}
        settings = defaults | STYLE
    before = {key: plt.rcParams[key] for key in settings}
    plt.rcParams.update(settings)
    try:
        yield
    finally:
        plt.rcParams.update(before)


@contextmanager
def drawing_on(ax: Axes | None, xlabel: str, ylabel: str) -> Iterator[Axes]:
    """Give `ax`, or else a new figure in our style. The user's axes keep their style and labels."""
    with styled(users_theme=True) if ax is None or ax in OURS else nullcontext():
        if ax is None:
            OURS.add(ax := plt.subplots()[1])
        for axis, text in (ax.xaxis, xlabel), (ax.yaxis, ylabel):
            if not axis.get_label_text():
                axis.set_label_text(text)
        yield ax


def log_steps(ax: Axes) -> None:
    """Make the y axis logarithmic, and label it with plain numbers rather than powers of ten."""
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    if high > 5 * low:
        ticks_in_a_decade = (1, 2, 5) if high < 1000 * low else (1,)
        ax.yaxis.set_major_locator(LogLocator(subs=ticks_in_a_decade))
    else:  # So short a range would hold too few of those ticks.
        ax.yaxis.set_major_locator(AutoLocator())
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
