"""The `pslib` command: its flags, its one-line errors, and the files that it writes."""

import argparse
import codecs
import os
import re
import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

from pslib import checks
from pslib.learners import learner_classes
from pslib.model.gridworld import GridWorld
from pslib.model.mountaincar import MountainCar
from pslib.results.records import ascii_only
from pslib.results.runs import Run, Sweep, run_text, sweep_text
from pslib.simulation import simulate, sweep
from pslib.version import __version__

PACKAGE = Path(__file__).parent
# A wheel carries the book inside the package; a checkout has it beside the package.
SOURCE = PACKAGE / "_book" if (PACKAGE / "_book").is_dir() else PACKAGE.parent
TASKS = "grid-world", "mountain-car", "mountain-car-random"
OUTPUTS = "results.csv", "results.npz", "plot.png"
MAZE_OPTIONS = "wall", "floor", "start", "goal", "empty"
# These parameters of the learners have a flag of their own. Any other is given with --set.
PARAMETERS = {
    "eta": "the glow decay per step, in [0, 1]",
    "gamma": "the damping of PS, in [0, 1], or another learner's discount",
    "alpha": "the softmax's sharpness in PS, its growth per trial in AveragingPS, or a step size",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, or else in `sys.argv`, and return its exit code."""
    # A console that cannot show a character, such as × or η, prints it in ASCII.
    codecs.register_error("pslib", _in_ascii)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="pslib")
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            options.action(options)
    except KeyboardInterrupt:
        _report("error", "interrupted")
        return 130
    except (ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        _report("error", error)
        return 1
    return 0


def _report(kind: str, message: object) -> None:
    print(f"pslib: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _in_ascii(error: Any) -> tuple[str, int]:
    return ascii_only(error.object[error.start : error.end]), error.end


class _Parser(argparse.ArgumentParser):
    """A parser that reports wrong usage in one line. Each command gets one too."""

    def __init__(self, **options: Any) -> None:
        # With abbreviations, a new flag could make one in an old script ambiguous.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pslib: error: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    """The parser of all commands. Its result has `action`, the function that carries one out."""
    parser = _Parser(prog="pslib", description="Projective simulation, and its executable paper.")
    parser.add_argument("--version", action="version", version=f"pslib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, text: str, action: Callable[[Any], None]) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
        added.set_defaults(action=action)
        return added

    text = "run the paper's experiments, print the scoreboard, write the figures"
    add = (reproduce := command("reproduce", text, _reproduce)).add_argument
    add("--out", type=Path, default="pslib-paper", metavar="DIR", help="default: %(default)s")
    add("--force", action="store_true", help="replace earlier results in --out")

    _add_run_flags(command("run", "let agents learn one task, and write CSV and a plot", _run))

    add = (
        many := command("sweep", "the same for each value of some parameters", _run)
    ).add_argument
    text = "a parameter and its values, such as eta=0.05,0.1; may be repeated"
    add("--over", action="append", required=True, metavar="NAME=A,B,...", help=text)
    add("--checkpoint", metavar="DIR", help="keep finished points here, and resume from them")
    _add_run_flags(many)

    book = command("book", "copy out the notebooks and build the book", _book)
    book.add_argument("dir", type=Path, metavar="DIR", help="a new or empty folder")
    for scaled in reproduce, book:
        text = "agents per curve, for a quicker and noisier look (default: the paper's 10000)"
        scaled.add_argument("--agents", type=float, metavar="N", help=text)
    return parser


def _add_run_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `pslib run` and `pslib sweep` share."""
    add = parser.add_argument
    add("task", metavar="TASK", help=f"{', '.join(TASKS)}, a maze file, or a Gymnasium id")
    add("--out", type=Path, metavar="DIR", help="default: a new folder, pslib-results-N")
    add("--force", action="store_true", help="replace earlier results in --out")
    text = "score the summary and the plot by the mean over the last N trials (default: 1)"
    add("--last", type=float, default=1, metavar="N", help=text)

    add = parser.add_argument_group("the learner").add_argument
    add("--learner", default="PS", choices=learner_classes(), help="default: %(default)s")
    defaults = {name: vars(cls()) for name, cls in learner_classes().items()}
    for flag, meaning in PARAMETERS.items():
        each = ", ".join(f"{name} {own[flag]:g}" for name, own in defaults.items() if flag in own)
        add(f"--{flag}", type=float, help=f"{meaning} (defaults: {each})")
    add("--policy", choices=("softmax", "basic"), help="PS (default: softmax)")
    add("--reset-glow", action="store_true", default=None, help="PS: wipe glow between trials")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="any other parameter")

    add = parser.add_argument_group("the task").add_argument
    text = "bins per axis, for the car or Box observations"
    add("--bins", type=_values, metavar="N[,N...]", help=text)
    add("--dynamics", choices=("paper", "textbook"), help="of the car (default: paper)")
    text = "lower bounds of Box observations, as in --low=-1,-2"
    add("--low", type=_values, metavar="X[,X...]", help=text)
    add("--high", type=_values, metavar="X[,X...]", help="their upper bounds")

    text = "Each character is a symbol, as in --wall @T. For several longer ones, repeat the flag."
    add = parser.add_argument_group("a maze file", text).add_argument
    for role, usual in ("wall", "#"), ("floor", "a dot, or else a space"):
        add(f"--{role}", action="append", metavar="SYMBOLS", help=f"default: {usual}")
    for role, usual in ("start", "S or A"), ("goal", "G, E or B"):
        text = f"or a cell, counted from 0,0 at the top left (default: {usual})"
        add(f"--{role}", action="append", metavar="SYMBOLS|ROW,COLUMN", help=text)
    text = "what to make of empty rows and margins that could be read in both ways"
    add("--empty", action="append", choices=("floor", "skip"), help=text)

    add = parser.add_argument_group("the run").add_argument
    # Sizes are read as floats, so that 1e5 is accepted. `simulate` checks that they are whole.
    add("--agents", type=float, default=1000, metavar="N", help="default: %(default)s")
    add("--trials", type=float, default=100, metavar="N", help="default: %(default)s")
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--max-steps", type=float, default=10**6, metavar="N", help="per trial (default: 1e6)")
    add("--jobs", type=int, default=-1, metavar="N", help="threads (default: all cores)")


def _value(text: str) -> float | bool | str:
    """A number, true or false, or else the text itself."""
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text.strip().lower(), text.strip())


def _values(text: str) -> list[float | bool | str]:
    return [_value(part) for part in text.split(",")]


def _assignments(flag: str, texts: list[str], read: Callable[[str], Any]) -> dict[str, Any]:
    """The values that the uses of a flag give as NAME=VALUE, by their names."""
    found = {}
    for text in texts:
        name, _, value = text.partition("=")
        name = name.strip().replace("-", "_")
        if not value or name in found:
            raise ValueError(f"{flag} takes NAME=VALUE, once for each name, not {text!r}")
        found[name] = read(value)
    return found


def _maze_option(texts: list[str]) -> Any:
    """What the uses of a flag such as --start name: symbols, or a cell as in "2,3"."""
    if len(texts) > 1:
        return texts
    cell = re.fullmatch(r"\(?(-?\d+), *(-?\d+)\)?", texts[0])
    return (int(cell[1]), int(cell[2])) if cell else texts[0]


def _run(options: argparse.Namespace) -> None:
    """Carry out `pslib run`, or `pslib sweep`, whose options have `over`."""
    learner, task = _learner(options), _task(options)
    _check_folder(options.out, options.force)
    last = checks.whole("--last", options.last, 1, checks.whole("trials", options.trials, 1))
    if (options.low is None) != (options.high is None):
        raise ValueError("--low and --high go together")
    settings: dict[str, Any] = {
        "agents": options.agents,
        "trials": options.trials,
        "seed": options.seed,
        "max_steps": options.max_steps,
        "n_jobs": options.jobs,
        "bounds": options.low and (options.low, options.high),
    }
    if options.bins and not isinstance(task, MountainCar):  # The car holds its own bins.
        settings["bins"] = options.bins

    import matplotlib.pyplot as plt  # This is slow, so --help should not wait for it.

    plt.switch_backend("agg")
    result: Run | Sweep
    if "over" in options:
        over = _assignments("--over", options.over, _values)
        result = sweep(learner, task, over, checkpoint=options.checkpoint, **settings)
        summary, ax = sweep_text(result, ascii_only, last), result.plot(last=last)
    else:
        result = simulate(learner, task, **settings)
        summary, ax = run_text(result, last), result.plot(window=last)
    ax.set_title(options.task, parse_math=False)
    out = _write((result.to_csv, result.save, plt.gcf().savefig), options.out, options.force)
    print(f"{ascii_only(summary)}\nWrote {', '.join(OUTPUTS)} to {out}")


def _learner(options: argparse.Namespace) -> Any:
    """The built-in learner that --learner names, with the parameters that were given."""
    cls = learner_classes()[options.learner]
    flags = {name: getattr(options, name) for name in (*PARAMETERS, "policy", "reset_glow")}
    given = {name: value for name, value in flags.items() if value is not None}
    given |= _assignments("--set", options.set, _value)
    for name in given:
        checks.one_of(f"a parameter of {options.learner}", name, *vars(cls()))
    return cls(**given)


def _task(options: argparse.Namespace) -> GridWorld | MountainCar | str:
    """The maze or the car that TASK names, or else the id of a Gymnasium environment."""
    name = options.task
    is_maze_file = name not in TASKS and Path(name).exists()
    maze = {key: _maze_option(texts) for key in MAZE_OPTIONS if (texts := getattr(options, key))}
    if maze and not is_maze_file:
        raise ValueError(f"--{next(iter(maze))} is for maze files, and {name!r} is not one")
    if name in ("mountain-car", "mountain-car-random"):
        car: dict[str, Any] = {"start": "random"} if name == "mountain-car-random" else {}
        if options.bins:
            car["bins"] = options.bins if len(options.bins) > 1 else options.bins[0]
        return MountainCar(dynamics=options.dynamics or "paper", **car)
    if options.dynamics:
        raise ValueError("--dynamics is for mountain-car and mountain-car-random")
    if name == "grid-world":
        return GridWorld()
    if is_maze_file:
        try:
            return GridWorld.from_file(name, **maze)
        except ValueError as error:  # It asks for `wall=` where our user needs `--wall=`.
            keyword = f" (?=({'|'.join(MAZE_OPTIONS)})=)"
            raise ValueError(re.sub(keyword, " --", str(error))) from None
    if re.search(r"-v\d+$", name):
        return name
    raise ValueError(
        f"{name!r} is not a file, a built-in task ({', '.join(TASKS)}) "
        "or a Gymnasium id such as FrozenLake-v1"
    )


def _check_folder(out: Path | None, force: bool) -> None:
    """Refuse a folder that will not do now, before a long run."""
    for path in filter(Path.exists, [out / name for name in OUTPUTS] if out else []):
        if not force:
            raise FileExistsError(f"{path} exists: choose another --out, or add --force")
        if not (path.is_file() and path.stat().st_mode & 0o222):
            raise OSError(f"cannot write {path}: it is read-only, or no file")
    out = out or Path()
    existing = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise OSError(f"cannot write to {out}: {existing} is not a writable folder")


def _write(writers: Sequence[Callable[[Path], object]], out: Path | None, force: bool) -> Path:
    """Write all of `OUTPUTS` or none, and return their folder. They are moved there once whole."""
    (out or Path()).mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".pslib-", dir=out or ".") as drafts:
        for name, write in zip(OUTPUTS, writers, strict=True):
            write(Path(drafts, name))
        folder = out or _new_folder(Path())
        try:
            if not force:  # This claims the folder in one step, so no other command can take it.
                (folder / OUTPUTS[0]).touch(exist_ok=False)
        except FileExistsError:
            warnings.warn(f"another command has written to {folder} meanwhile", stacklevel=1)
            folder = _new_folder(folder)
        for name in OUTPUTS:
            with suppress(FileNotFoundError):  # A file that was private stays so.
                shutil.copymode(folder / name, Path(drafts, name))
            shutil.move(Path(drafts, name), (folder / name).resolve())
    return folder


def _new_folder(parent: Path) -> Path:
    """Make the first numbered folder that does not exist yet."""
    numbers = count(1)
    while True:
        with suppress(FileExistsError):
            (folder := parent / f"pslib-results-{next(numbers)}").mkdir()
            return folder


def _reproduce(options: argparse.Namespace) -> None:
    _scale_experiments(options.agents)
    from pslib.reproduce import reproduce  # It loads Matplotlib, which --help can do without.

    reproduce(options.out, options.force)


def _book(options: argparse.Namespace) -> None:
    """Copy the chapters into a new or empty folder, and build the site in its `_build/html`."""
    _scale_experiments(options.agents)
    folder = options.dir
    needed = "jupyter_book", "anywidget", "ipywidgets", "gymnasium", "sphinx-mathjax-offline"
    if missing := [name for name in needed if not find_spec(name)]:
        raise ImportError(
            f"the book needs {missing[0]}: install pslib with its extra, "
            'as in pip install ".[book]" in a clone'
        )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise FileExistsError(
            f"{folder} is not an empty folder, and nothing in it will be overwritten. Name a new "
            f"one; or, to rebuild a copy, run: jupyter-book build --all {folder}"
        )
    ignored = shutil.ignore_patterns("__pycache__", ".*")
    # `copyfile` leaves permissions behind, so the files of a read-only install can be edited.
    shutil.copytree(SOURCE / "book", folder / "book", ignore=ignored, copy_function=shutil.copyfile)
    for name in "_config.yml", "_toc.yml":
        shutil.copyfile(SOURCE / name, folder / name)
    # The `jupyter-book` on the PATH may be missing, or belong to another environment.
    builder = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    build = subprocess.run([*builder, "build", "-W", "--keep-going", str(folder.resolve())])
    if build.returncode != 0:
        raise ChildProcessError(f"the book in {folder} did not build; see the messages above")


def _scale_experiments(agents: float | None) -> None:
    """Pass on --agents through the environment, where the notebooks' kernels see it too."""
    if agents is not None:
        os.environ["PSLIB_AGENTS"] = str(checks.whole("--agents", agents, 16))
