"""Seeding the global random generators while the user's code runs, and putting them back after.

There are four: Python's `random`, NumPy's `np.random`, and Numba's own form of each. All threads
share the first two, so they take turns with them. Each thread has its own pair of Numba's.

We also note where the generators that an agent draws from began. If two agents have such a
beginning in common, a seed is fixed in the user's code, and the agents are not independent.
"""

import ctypes
import hashlib
import pickle
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
from numpy.random import mtrand

from pslib.model.streams import Stream
from pslib.reachable import GENERATORS, reachable

GLOBAL_GENERATORS = [random.random.__self__, np.random.random.__self__]  # type: ignore[attr-defined]
_OUTERMOST_LOCK = threading.Lock()
# The user's code may start a run of its own while it holds the lock. Each holder therefore puts a
# new lock here, with which the threads of such an inner run take turns among themselves.
_current_lock = ContextVar("pslib's lock on the global generators", default=_OUTERMOST_LOCK)


class NumbaState(ctypes.Structure):
    """The memory of one of Numba's generators, which its C source calls `rnd_state_t`.

    Numba's own functions for getting and setting the state leave out the last three fields.
    """

    _fields_ = (
        ("index", ctypes.c_int),
        ("words", ctypes.c_uint * 624),
        ("has_gauss", ctypes.c_int),
        ("gauss", ctypes.c_double),
        ("is_initialized", ctypes.c_int),
    )


def numbas_generators() -> list[NumbaState]:
    """Live views of what `np.random` and `random` draw from in this thread's compiled code."""
    numba = _numbas_c_library()
    addresses = numba.rnd_get_np_state_ptr(), numba.rnd_get_py_state_ptr()
    return [NumbaState.from_address(address) for address in addresses]


def inside_users_code() -> bool:
    """Whether the caller was itself called, during a run, by a rule or an environment."""
    return _current_lock.get() is not _OUTERMOST_LOCK


@contextmanager
def generators_borrowed() -> Iterator[None]:
    """Within this, the user's code may do anything to all four generators, and leaves no trace."""
    saved = [(one, bytes(one)) for one in numbas_generators()]
    try:
        with shared_generators_borrowed():
            yield
    finally:
        for generator, state in saved:
            ctypes.memmove(ctypes.addressof(generator), state, len(state))


@contextmanager
def shared_generators_borrowed() -> Iterator[None]:
    """Borrow only Python's and NumPy's, in turn with other threads. That will do on one of ours."""
    with _current_lock.get():
        pythons, numpys_source = random.getstate(), mtrand.get_bit_generator()
        numpys: Any = np.random.get_state(legacy=False)
        if numpys["bit_generator"] == "MT19937":  # NumPy restores a list much more quickly.
            numpys["state"]["key"] = numpys["state"]["key"].tolist()
        token = _current_lock.set(threading.Lock())
        try:
            yield
        finally:
            _current_lock.reset(token)
            random.setstate(pythons)
            mtrand.set_bit_generator(numpys_source)
            np.random.set_state(numpys)


def seed_generators(seed: int, agent: int) -> None:
    """Seed all four for one agent of a run. They must have been borrowed."""
    for_numpy, for_python = np.random.SeedSequence([seed, agent]).generate_state(2).tolist()
    if not isinstance(mtrand.get_bit_generator(), np.random.MT19937):
        # The results must not depend on which kind of generator the caller prefers.
        mtrand.set_bit_generator(np.random.MT19937())
    np.random.seed(for_numpy)
    random.seed(for_python)
    for generator, number in zip(numbas_generators(), (for_numpy, for_python), strict=True):
        _numbas_c_library().rnd_seed(ctypes.addressof(generator), number)


def watch(*holders: object, shared: bool) -> Callable[[], set[str]]:
    """Note the state of each generator in the holders, of Numba's, and perhaps of the `shared` two.

    The function that comes back gives a hash of the noted state of each that has since been used.
    """
    held = reachable(*holders)
    for holder in holders:  # Each look into a jitclass costs a compilation.
        fields = getattr(getattr(holder, "_numba_type_", None), "struct", {})
        held += [getattr(holder, name) for name in fields if "Generator" in repr(fields[name])]
    watched = [*numbas_generators(), *(GLOBAL_GENERATORS if shared else [])]
    watched += [
        one for one in held if type(one) in (*GENERATORS, Stream) and one not in GLOBAL_GENERATORS
    ]
    before = [_state_of(generator) for generator in watched]
    return lambda: {s for s, one in zip(before, watched, strict=True) if s != _state_of(one)}


def _state_of(generator: Any) -> str:
    is_numbas = isinstance(generator, NumbaState)
    state = (generator.index, bytes(generator.words)) if is_numbas else generator
    return hashlib.sha256(pickle.dumps(state)).hexdigest()


def _numbas_c_library() -> ModuleType:
    """It is imported only now, so that `import pslib` does not have to wait for Numba."""
    return import_module("numba._helperlib")
