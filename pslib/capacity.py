"""How many cores this process may use, and how much memory it may still take."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path

import psutil

GROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Those of the machine that it may run on, or fewer if it is given less of their time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = _group_limits("cpu", "max", "cfs_quota_us", "cfs_period_us")
    return min(cores or 1, 1024, *(ceil(time / period) for _, (time, period) in quotas))


def require_memory(
    size: float, what: str = "the results", advice: str = "use fewer agents or trials"
) -> None:
    """Refuse work of `size` bytes that would not fit."""
    if size > (free := max(0, min(_room()))):
        raise MemoryError(
            f"{what} would need {size / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB are free: {advice}"
        )


def _room() -> Iterator[int]:
    """What is left under each limit: the machine's, `ulimit`'s, and a container's or a job's."""
    yield psutil.virtual_memory().available
    process = psutil.Process()
    held = process.memory_info()
    if hasattr(psutil, "RLIMIT_AS"):
        for kind, used in (psutil.RLIMIT_AS, held.vms), (psutil.RLIMIT_DATA, held.data):
            if (most := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield most - used
    for folder, (most,) in _group_limits("memory", "max", "limit_in_bytes"):
        yield most - max(held.rss, _held_by_group(folder))


def _held_by_group(folder: Path) -> int:
    """What all processes of a group hold, without the cache of files, which Linux can drop."""
    used = [
        file for name in ("current", "usage_in_bytes") for file in folder.glob(f"memory.{name}")
    ]
    stat = "".join(file.read_text() for file in folder.glob("memory.stat"))
    prefix = "total_" if "total_" in stat else ""  # In version 1, only these include subgroups.
    cached = re.findall(rf"^{prefix}(?:in)?active_file (\d+)", stat, re.MULTILINE)
    return sum(int(file.read_text()) for file in used) - sum(map(int, cached))


def _group_limits(resource: str, name: str, *old_names: str) -> Iterator[tuple[Path, list[int]]]:
    """The folder and the numbers of each limit that control groups put on a container or a job.

    Version 2 has them in the file `name`. Version 1 has a file for each, in a folder of its own.
    """
    lines = MEMBERSHIP.read_text().splitlines() if MEMBERSHIP.exists() else []
    ours = [Path(line.split(":", 2)[-1].lstrip("/")) for line in lines]
    for group in {Path(), *ours, *(parent for path in ours for parent in path.parents)}:
        for folder, names in (GROUPS / group, [name]), (GROUPS / resource / group, old_names):
            with suppress(OSError):
                words = " ".join((folder / f"{resource}.{n}").read_text() for n in names).split()
                if words and all(map(str.isdigit, words)):  # No limit is written as "max" or −1.
                    yield folder, list(map(int, words))
