"""The command line's arguments and errors."""

import argparse
import codecs
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from pslib import checks
from pslib.cli import experiment, flags
from pslib.cli.book import build_book
from pslib.results.records import ascii_only
from pslib.version import __version__


class _Parser(argparse.ArgumentParser):
    """A parser that reports wrong usage in one line. Each command gets one too."""

    def __init__(self, **options: Any) -> None:
        # With abbreviations, a new flag could make one in an old script ambiguous.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pslib: error: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, or else in `sys.argv`, and return its exit code."""
    _allow_legacy_consoles()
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


def _parser() -> argparse.ArgumentParser:
    """The parser of all commands. Its result has `action`, the function that carries one out."""
    parser = _Parser(prog="pslib", description="Projective simulation, and its executable paper.")
    parser.add_argument("--version", action="version", version=f"pslib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add_command(
        name: str, text: str, action: Callable[[argparse.Namespace], None]
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
        command.set_defaults(action=action)
        return command

    reproduce = add_command(
        "reproduce",
        "run the paper's experiments, print the scoreboard, write the figures",
        _reproduce,
    )
    reproduce.add_argument(
        "--out", type=Path, default="pslib-paper", metavar="DIR", help="default: %(default)s"
    )
    run = add_command("run", "let agents learn one task, and write CSV and a plot", experiment.run)
    flags.add_arguments(run, sweeping=False)
    sweep = add_command("sweep", "the same for each value of some parameters", experiment.run)
    flags.add_arguments(sweep, sweeping=True)
    book = add_command("book", "copy out the notebooks and build the book", _book)
    book.add_argument("dir", type=Path, metavar="DIR", help="a new or empty folder")
    for command in reproduce, book:
        command.add_argument(
            "--agents",
            type=float,
            metavar="N",
            help="agents per curve, for a quicker and noisier look (default: the paper's 10000)",
        )
    return parser


def _reproduce(options: argparse.Namespace) -> None:
    """Carry out `pslib reproduce`."""
    _scale_experiments(options.agents)
    # This is imported late because it loads Matplotlib, which --help can do without.
    from pslib.reproduce import reproduce

    reproduce(options.out)


def _book(options: argparse.Namespace) -> None:
    """Carry out `pslib book`."""
    _scale_experiments(options.agents)
    build_book(options.dir)


def _scale_experiments(agents: float | None) -> None:
    """Pass on --agents through the environment, where the notebooks' kernels see it too."""
    if agents is not None:
        os.environ["PSLIB_AGENTS"] = str(checks.whole("--agents", agents, 16))


def _report(kind: str, message: str | Exception) -> None:
    """Print an error or a warning as one line."""
    print(f"pslib: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _allow_legacy_consoles() -> None:
    """Have a console that cannot show a character, such as × or η, print it in ASCII."""

    def in_ascii(error: UnicodeError) -> tuple[str, int]:
        """The replacement, and the position at which the encoder is to go on."""
        if not isinstance(error, UnicodeEncodeError):
            raise error
        return ascii_only(error.object[error.start : error.end]), error.end

    codecs.register_error("pslib", in_ascii)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="pslib")
