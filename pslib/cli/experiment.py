"""`pslib run` and `pslib sweep`: from the parsed flags to the files of results."""

import argparse
import os
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from pslib import checks
from pslib.cli import flags
from pslib.learners import BuiltIn, learner_classes
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.results import printing
from pslib.results.records import ascii_only
from pslib.results.runs import Run, Sweep
from pslib.simulation import simulate, sweep

OUTPUTS = ("results.csv", "results.npz", "plot.png")


def run(options: argparse.Namespace) -> None:
    """Carry out either command. Only the options of `pslib sweep` have `over`."""
    learner = _learner(options)
    bounds = _bounds(options)
    task = _task(options)
    _check_folder(options)
    last = checks.whole("--last", options.last, 1, checks.whole("trials", options.trials, 1))
    # The library checks these values, and its messages name the one that is wrong.
    settings: dict[str, Any] = {
        "agents": options.agents,
        "trials": options.trials,
        "seed": options.seed,
        "max_steps": options.max_steps,
        "n_jobs": options.jobs,
        "bounds": bounds,
    }
    if options.bins and not isinstance(task, MountainCar):  # The car holds its own bins.
        settings["bins"] = flags.read_values(options.bins)

    result: Run | Sweep
    if "over" in options:
        texts = flags.read_assignments("--over", options.over)
        over = {name: flags.read_values(text) for name, text in texts.items()}
        result = sweep(learner, task, over, checkpoint=options.checkpoint, **settings)
        summary, plot = (
            printing.sweep_text(result, ascii_only, last),
            partial(result.plot, last=last),
        )
    else:
        result = simulate(learner, task, **settings)
        summary, plot = printing.run_text(result, last), partial(result.plot, window=last)

    out = _claim_folder(options)
    table, archive, picture = (out / name for name in OUTPUTS)
    result.save(archive)
    result.to_csv(table)
    _save_plot(plot, options.task, picture)
    print(f"{ascii_only(summary)}\nWrote {', '.join(OUTPUTS)} to {out}")


def _learner(options: argparse.Namespace) -> BuiltIn:
    """The built-in learner that --learner names, with the parameters that were given."""
    cls = learner_classes()[options.learner]
    with_own_flag = (*flags.PARAMETERS, "policy", "reset_glow")
    given = {name: getattr(options, name) for name in with_own_flag}
    given = {name: value for name, value in given.items() if value is not None}
    for name, text in flags.read_assignments("--set", options.set).items():
        given[name] = flags.read_value(text)
    for name in given:
        checks.one_of(f"a parameter of {options.learner}", name, *vars(cls()))
    return cls(**given)


def _bounds(options: argparse.Namespace) -> tuple[list[flags.Value], list[flags.Value]] | None:
    """The `bounds` of `simulate`, from --low and --high."""
    if (options.low is None) != (options.high is None):
        raise ValueError("--low and --high go together")
    if not options.low:
        return None
    return flags.read_values(options.low), flags.read_values(options.high)


def _task(options: argparse.Namespace) -> GridWorld | MountainCar | str:
    """The maze or the car that TASK names, or else the id of a Gymnasium environment."""
    name = options.task
    is_maze_file = name not in flags.TASKS and Path(name).exists()
    symbols: dict[str, Any] = {
        role: flags.read_maze_option(texts)
        for role in ("wall", "floor", "start", "goal")
        if (texts := getattr(options, role))
    }
    if symbols and not is_maze_file:
        raise ValueError(f"--{next(iter(symbols))} is for maze files, and {name!r} is not one")
    if name in ("mountain-car", "mountain-car-random"):
        return _car(options)
    if options.dynamics:
        raise ValueError("--dynamics is for mountain-car and mountain-car-random")
    if name == "grid-world":
        return GridWorld()
    if is_maze_file:
        try:
            return GridWorld.from_file(name, empty=options.empty, **symbols)
        except ValueError as error:  # It names the options as Python spells them.
            raise ValueError(
                re.sub(r" (?=(wall|floor|start|goal|empty)=)", " --", str(error))
            ) from None
    if re.search(r"-v\d+$", name):
        return name
    raise ValueError(
        f"{name!r} is not a file, a built-in task ({', '.join(flags.TASKS)}) "
        "or a Gymnasium id such as FrozenLake-v1"
    )


def _car(options: argparse.Namespace) -> MountainCar:
    """The car with the start that TASK names, and with --dynamics and --bins."""
    given: dict[str, Any] = {"dynamics": options.dynamics or "paper"}
    if options.task == "mountain-car-random":
        given["start"] = "random"
    if options.bins:
        bins = flags.read_values(options.bins)
        given["bins"] = bins if len(bins) > 1 else bins[0]
    return MountainCar(**given)


def _check_folder(options: argparse.Namespace) -> None:
    """Refuse a folder that will not do now, before a long run."""
    out = options.out or Path()
    taken = [out / name for name in OUTPUTS if (out / name).exists()]
    if taken and options.out and not options.force:
        raise FileExistsError(f"{taken[0]} exists: choose another --out, or add --force")
    existing = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise OSError(f"cannot write to {out}: {existing} is not a writable folder")


def _claim_folder(options: argparse.Namespace) -> Path:
    """The folder for the results, taken in one step, so that no other command can take it too."""
    if options.out is None:
        return _new_folder(Path())
    options.out.mkdir(parents=True, exist_ok=True)
    try:
        if not options.force:
            (options.out / OUTPUTS[0]).touch(exist_ok=False)
    except FileExistsError:
        warnings.warn(f"another command has written to {options.out} meanwhile", stacklevel=1)
        return _new_folder(options.out)
    return options.out


def _new_folder(parent: Path) -> Path:
    """Make the first numbered folder that does not exist yet."""
    number = 1
    while True:
        try:
            (folder := parent / f"pslib-results-{number}").mkdir()
            return folder
        except FileExistsError:
            number += 1


def _save_plot(plot: Callable[[], Any], title: str, path: Path) -> None:
    """Draw a result's plot and save it, without opening a window."""
    import matplotlib.pyplot as plt  # This is slow, so --help should not wait for it.

    plt.switch_backend("agg")
    plot().set_title(title, parse_math=False)
    plt.gcf().savefig(path)
