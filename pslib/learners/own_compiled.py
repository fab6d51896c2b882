"""Preparing a user's agent that is a Numba jitclass, and shortening Numba's long errors.

Unchecked, an index past the end of an array would corrupt memory or crash Python. So we turn on
bounds checks in the class. This is the one change that `pslib` makes to a user's code.
"""

import linecache
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

from pslib.reachable import digest, is_jitclass, is_users, reachable

JitClass = Any  # what `@jitclass` returns. Its base is the class that the user wrote.

_PREPARED: dict[JitClass, str] = {}  # each class's digest at the time when it was prepared
_PSLIB = Path(__file__).resolve().parents[1]
# The ways in which Numba names a place: `File "x.py", line 3`, `at x.py (3)` and `from x.py (3)`.
_PLACE = re.compile(r'(?:File "|at |from )(\S.*?\.py)(?:", line | \()(\d+)')
_COLOUR = re.compile(r"\x1b\[\d*m")
_PREAMBLES = "Failed in", "- Resolution failure"  # Lines that begin so give no reason yet.
_WRONG_TYPE = (
    "A value does not have its declared type. For example, np.full(shape, 1) makes whole numbers, "
    "and an array of float64 needs np.full(shape, 1.0)"
)


def prepare(cls: JitClass) -> None:
    """Have the class, and the compiled code that it names, check their indices from now on."""
    from numba.core.compiler_lock import global_compiler_lock
    from numba.extending import is_jitted

    if cls in _PREPARED:
        return
    package = cls.__base__.__module__.partition(".")[0]
    with global_compiler_lock:
        for value in reachable(cls, cls.__base__):
            if is_jitclass(value) and value not in _PREPARED:
                kind = value.class_type
                methods = [
                    value._ctor,
                    *kind.jit_methods.values(),
                    *kind.jit_static_methods.values(),
                ]
                methods += [one for pair in kind.jit_props.values() for one in pair.values()]
                for method in methods:  # Inlining spares our loop a call for each at each step.
                    _compile_again(method, forceinline=True, boundscheck=True)
                _PREPARED[value] = digest(value, value.__base__)
            elif is_jitted(value) and is_users(value.__module__, [package]) and _is_free(value):
                _compile_again(value, boundscheck=True)


def require_unchanged(cls: JitClass) -> None:
    """Refuse a prepared class whose globals have changed, since Numba keeps their first values."""
    if _PREPARED[cls] != digest(cls, cls.__base__):
        raise ValueError(
            f"{cls.__name__} was compiled with the values of the global names that it uses, "
            "and one has changed since: define the class again, or pass the value to __init__"
        )


def _is_free(function: Any) -> bool:
    """Whether we may compile it again: it has no declared signatures, and no cache on disk."""
    return bool(function._can_compile and function.stats.cache_path is None)


def _compile_again(function: Any, **options: bool) -> None:
    """Have it compiled with these options, and with today's globals, when it is next called."""
    function.targetoptions.update(options)
    function._reset_overloads()


@contextmanager
def errors_explained() -> Iterator[None]:
    """Turn an error from Numba's compiler into a TypeError with the place and the reason."""
    try:
        yield
    except Exception as error:
        if isinstance(error, IndexError) and str(error) == "index is out of bounds":
            raise IndexError(
                "a compiled agent used an index out of bounds: remove @jitclass to see where"
            ) from None
        frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
        in_compiler = any(f.f_globals.get("__name__") == "numba.core.compiler" for f in frames)
        if not (in_compiler or type(error).__module__.startswith("numba")):
            raise
        message = _COLOUR.sub("", str(error))
        place = _place("\n".join([message, *_lines_being_compiled(frames)]))
        raise TypeError(
            f"Numba cannot compile {place}\n{_reason(message, frames)[:300]}\n"
            "The rule runs without the decorator @jitclass, at the speed of plain Python"
        ) from None


def _reason(message: str, frames: list[FrameType]) -> str:
    """The one line of Numba's message that says what is wrong."""
    lines = [line for line in message.splitlines() if line and not line.startswith(_PREAMBLES)]
    if not lines:  # Numba refuses some conversions with a bare assertion.
        converting = any(frame.f_code.co_name == "cast" for frame in frames)
        return _WRONG_TYPE if converting else "Numba gives no reason"
    call = re.search(r">>> (.*)", message)
    if call and lines[0].startswith("No implementation"):
        return f"Numba has no version of this call for such arguments: {call[1]}"
    return lines[0]


def _lines_being_compiled(frames: list[FrameType]) -> Iterator[str]:
    """Where the compiler had got to, innermost first, for a message that names no place itself."""
    for frame in reversed(frames):
        if frame.f_code.co_name == "lower_inst" and "inst" in frame.f_locals:
            location = frame.f_locals["inst"].loc
            yield f"at {location.filename} ({location.line})"


def _place(message: str) -> str:
    """The first line of the user's that the message names, and the function that it is in."""
    import numba

    libraries = _PSLIB, Path(numba.__file__).resolve().parent
    for file, number in _PLACE.findall(message):
        lines = linecache.getlines(file)[: int(number)]
        if lines and not any(map(Path(file).resolve().is_relative_to, libraries)):
            functions = re.findall(r"\bdef (\w+)", "".join(lines))
            name = functions[-1] if functions else "the agent"
            return f"{name}, at line {number} of {Path(file).name}:\n    {lines[-1].strip()}"
    return "the agent"
