"""What this machine has room for."""

import os
from pathlib import Path

import psutil

from pslib.model import checks

_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def thread_count(n_jobs: int) -> int:
    if n_jobs == -1:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    try:
        return checks.whole("n_jobs", n_jobs, 1, 1024)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{error}; or -1 for all cores") from None


def require_memory(size: int) -> None:
    """Refuse results of `size` bytes that would not fit."""
    free = psutil.virtual_memory().available
    for path in map(Path, _CONTAINER_LIMITS):
        if os.access(path, os.R_OK) and (limit := path.read_text().strip()).isdigit():
            free = min(free, int(limit))
    if size > free:
        raise MemoryError(
            f"the results would need {size / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB are free: "
            "use fewer agents or trials"
        )
