"""How many threads and how much memory a run gets in a container, or in a job of a cluster."""

import os

import pytest

import pslib as ps
from pslib import capacity


@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({"cpu.max": "100000 100000\n"}, 1),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu.max": "800000 100000\n", "job/cpu.max": "200000 100000\n"}, 2),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({}, 64),
    ],
)
def test_a_container_gets_as_many_threads_as_its_quota(tmp_path, monkeypatch, files, threads):
    for name, text in (files | {"membership": "0::/job/step"}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(capacity, "GROUPS", tmp_path)
    monkeypatch.setattr(capacity, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert capacity.usable_cores() == threads


@pytest.mark.parametrize(
    "files",
    [
        {
            "memory.max": 8e9,
            "memory.current": 7.9e9,
            "memory.stat": "anon 7\ninactive_file 400000000",
        },
        {
            "memory/memory.limit_in_bytes": 8e9,
            "memory/memory.usage_in_bytes": 7.9e9,
            "memory/memory.stat": "inactive_file 7\ntotal_inactive_file 400000000",
        },
    ],
    ids=["version 2", "version 1"],
)
def test_what_other_processes_of_a_container_hold_is_not_free(tmp_path, monkeypatch, files):
    (tmp_path / "memory").mkdir()
    for name, content in files.items():
        (tmp_path / name).write_text(content if isinstance(content, str) else f"{content:.0f}\n")
    monkeypatch.setattr(capacity, "GROUPS", tmp_path)
    with pytest.raises(MemoryError, match=r"0\.9 GB, and 0\.5 GB are free"):
        ps.simulate(ps.PS(), ps.GridWorld(), 10**6, 100)
