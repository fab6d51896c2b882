"""The flags of `pslib run` and `pslib sweep`, and how their texts become values."""

import argparse
import re
from pathlib import Path

from pslib.learners import learner_classes

Value = float | bool | str

TASKS = ("grid-world", "mountain-car", "mountain-car-random")
# These parameters of the learners have a flag of their own. Any other is given with --set.
PARAMETERS = {
    "eta": "the glow decay per step, in [0, 1]",
    "gamma": "the damping of PS, in [0, 1], or another learner's discount",
    "alpha": "the softmax's sharpness in PS, its growth per trial in AveragingPS, or a step size",
}


def add_arguments(parser: argparse.ArgumentParser, sweeping: bool) -> None:
    """Give the parser the flags of `pslib run`, and if `sweeping` those of `pslib sweep` too."""
    add = parser.add_argument
    add("task", metavar="TASK", help=f"{', '.join(TASKS)}, a maze file, or a Gymnasium id")
    if sweeping:
        add(
            "--over",
            action="append",
            required=True,
            metavar="NAME=A,B,...",
            help="a parameter and its values, such as eta=0.05,0.1; may be repeated",
        )
        add("--checkpoint", metavar="DIR", help="keep finished points here, and resume from them")
    add("--out", type=Path, metavar="DIR", help="default: a new folder, pslib-results-N")
    add("--force", action="store_true", help="replace earlier results in --out")
    text = "score the summary and the plot by the mean over the last N trials (default: 1)"
    add("--last", type=float, default=1, metavar="N", help=text)
    _add_learner_flags(parser)
    _add_task_flags(parser)
    _add_maze_flags(parser)
    _add_run_flags(parser)


def _add_learner_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the learner").add_argument
    add("--learner", default="PS", choices=learner_classes(), help="default: %(default)s")
    for name, meaning in PARAMETERS.items():
        add(f"--{name}", type=float, help=f"{meaning} (defaults: {_defaults_of(name)})")
    add("--policy", choices=("softmax", "basic"), help="PS (default: softmax)")
    add("--reset-glow", action="store_true", default=None, help="PS: wipe glow between trials")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="any other parameter")


def _add_task_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the task").add_argument
    add("--bins", metavar="N[,N...]", help="bins per axis, for the car or Box observations")
    add("--dynamics", choices=("paper", "textbook"), help="of the car (default: paper)")
    add("--low", metavar="X[,X...]", help="lower bounds of Box observations, as in --low=-1,-2")
    add("--high", metavar="X[,X...]", help="their upper bounds")


def _add_maze_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "a maze file's symbols",
        "Each character is a symbol, as in --wall @T. For several longer ones, repeat the flag.",
    ).add_argument
    for role, usual in ("wall", "#"), ("floor", "a dot, or else a space"):
        add(f"--{role}", action="append", metavar="SYMBOLS", help=f"default: {usual}")
    for role, usual in ("start", "S or A"), ("goal", "G, E or B"):
        text = f"or a cell, counted from 0,0 at the top left (default: {usual})"
        add(f"--{role}", action="append", metavar="SYMBOLS|ROW,COLUMN", help=text)
    add("--empty", choices=("floor", "skip"), help="what doubtful empty rows and margins are")


def _add_run_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the run").add_argument
    # Sizes are read as floats, so that 1e5 is accepted. `simulate` checks that they are whole.
    add("--agents", type=float, default=1000, metavar="N", help="default: %(default)s")
    add("--trials", type=float, default=100, metavar="N", help="default: %(default)s")
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--max-steps", type=float, default=10**6, metavar="N", help="per trial (default: 1e6)")
    add("--jobs", type=int, default=-1, metavar="N", help="threads (default: all cores)")


def _defaults_of(parameter: str) -> str:
    """Its default in each learner that has it, as in "PS 0, Sarsa 1"."""
    defaults = {name: vars(cls()).get(parameter) for name, cls in learner_classes().items()}
    return ", ".join(f"{name} {value:g}" for name, value in defaults.items() if value is not None)


def read_value(text: str) -> Value:
    """A number, true or false, or else the text itself."""
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text.strip().lower(), text.strip())


def read_values(text: str) -> list[Value]:
    """The values in a text such as "0.05,0.1"."""
    return [read_value(part) for part in text.split(",")]


def read_assignments(flag: str, texts: list[str]) -> dict[str, str]:
    """The texts NAME=VALUE that were given with a flag, as each value's text by its name."""
    found = {}
    for text in texts:
        name, _, value = text.partition("=")
        name = name.strip().replace("-", "_")
        if not value or name in found:
            raise ValueError(f"{flag} takes NAME=VALUE, once for each name, not {text!r}")
        found[name] = value
    return found


def read_maze_option(texts: list[str]) -> str | list[str] | tuple[int, int]:
    """What the uses of a flag such as --start name: symbols, or a cell as in "2,3"."""
    if len(texts) > 1:
        return texts
    cell = re.fullmatch(r"\(?(-?\d+), *(-?\d+)\)?", texts[0])
    return (int(cell[1]), int(cell[2])) if cell else texts[0]
