"""All that is particular to Numba: options, method calls, atomics and the compile cache."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.extending import intrinsic, overload, register_jitable

from pslib.kernels import UNREGISTERED, F
from pslib.reachable import digest

# No fastmath: reordered or fused arithmetic would make results depend on the processor.
# No reference counting (_nrt): kernels allocate nothing, and it would dominate their time.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_HELPER: Any = OPTIONS | {"forceinline": True, "no_cfunc_wrapper": True}
_ONE_AT_A_TIME = threading.Lock()


def method(stub: F) -> F:
    """Make `stub(self, ...)` compile to the method of the same name on self's NamedTuple."""

    @overload(stub, jit_options=_HELPER, strict=False, prefer_literal=True)
    @wraps(stub)
    def select(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, stub.__name__)

    return stub


@intrinsic
def take_ticket(_context: Any, counter: Any) -> Any:
    """Return counter[0] and add 1 to it, in one step that no other thread can split."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = context.make_array(counter)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", address, context.get_constant(numba.int64, 1), "monotonic")

    return numba.int64(counter), emit


@intrinsic
def read_shared(_context: Any, cell: Any) -> Any:
    """Read cell[0] afresh, since another thread may have changed it."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = context.make_array(cell)(context, builder, arguments[0]).data
        return builder.load_atomic(address, "monotonic", 8, typ=context.get_value_type(cell.dtype))

    return numba.int64(cell), emit


def register_helpers() -> None:
    """Make the functions that wear `@inline` known to Numba."""
    with _ONE_AT_A_TIME:
        while UNREGISTERED:
            register_jitable(**_HELPER)(UNREGISTERED.pop())


def call(function: Callable[..., None], *arguments: Any) -> None:
    """Run `function` as machine code, without Python's lock."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise ValueError("pslib's learners run only as compiled code: unset NUMBA_DISABLE_JIT")
    register_helpers()
    with _ONE_AT_A_TIME:  # so that threads share one compilation
        compiled = _compiled(function, tuple(map(numba.typeof, arguments)))
    compiled(*arguments)


@cache
def _compiled(function: Any, signature: tuple[Any, ...]) -> Any:
    """Compile for one signature, through the cache on disk if there is one.

    Numba names a cache entry after the function and watches only the function's own file. So the
    name has a digest of all the code that can be inlined, as loaded and not as it is on disk. An
    edit then cannot leave old code in use, and different types never write to the same entry.
    """
    classes = [cls for kind in signature for cls in _classes(kind)]
    code = function, classes, method, str(signature), os.environ.get("NUMBA_BOUNDSCHECK")
    copy = FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ = f"{classes[0].__name__}_{digest(code, ours=True)[:16]}"
    compiled: Any = numba.njit(copy, nogil=True, **OPTIONS)
    with suppress(RuntimeError):  # no folder is writable, so each process compiles for itself
        compiled._cache = _ForgivingCache(copy)
    return compiled


def _classes(kind: Any) -> list[type]:
    """The NamedTuples within one of Numba's types."""
    if not hasattr(kind, "instance_class"):
        return []
    return [kind.instance_class, *(cls for part in kind for cls in _classes(part))]


class _ForgivingCache(FunctionCache):
    """A damaged entry or a full disk costs a compilation, not the run."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)
