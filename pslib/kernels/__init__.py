"""The compiled simulator. Start with `loop`, which the other modules plug into.

A thread calls `loop.run_agents` through `compiler`. The loop steps sixteen agents side by side, in
`lanes`, through one of the `worlds`. At each step it asks the learner's memory for the actions, and
those memories are built from `glow`, `tiles` and `sampling`. A user's jitclass runs in `own_loop`
instead. Only `compiler` and the two loops import Numba, and they load when a population first runs.
"""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
UNREGISTERED: list[Callable[..., Any]] = []  # `compiler` hands these to Numba before it compiles.


def inline(function: F) -> F:
    """Let kernels call a function, which stays ordinary Python everywhere else."""
    UNREGISTERED.append(function)
    return function
