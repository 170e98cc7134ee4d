"""Limits of containers and batch jobs, from files laid out as Linux has them."""

import math

import pytest

from verified_frolov.engines.workers import thread_count
from verified_frolov.runtime import limits, machine

GIB = 2**30
V2 = "30 23 0:26 {root} {mount} rw shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = (
    "33 32 0:30 {root} {mount}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    "36 32 0:33 {root} {mount}/memory rw - cgroup cgroup rw,memory"
)
CASES = {
    "container": (V2, "/", "0::/", {"cpu.max": "150000 100000", "memory.max": GIB}, (1.5, GIB)),
    "batch job": (
        V2,
        "/",
        "0::/job/step",
        {"job/step/memory.max": "max", "job/memory.max": 2 * GIB, "job/cpu.max": "max 100000"},
        (math.inf, 2 * GIB),
    ),
    "version 1 container": (
        V1,
        "/docker/a1",
        "4:memory:/docker/a1\n2:cpu,cpuacct:/docker/a1",
        {
            "cpu/cpu.cfs_quota_us": 50000,
            "cpu/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": GIB,
        },
        (0.5, GIB),
    ),
    "no limit": (
        V1,
        "/",
        "2:cpu,cpuacct:/",
        {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000},
        (math.inf, math.inf),
    ),
    "nonsense": ("x - y", "/", "?", {}, (math.inf, math.inf)),
}


@pytest.mark.parametrize("name", CASES)
def test_cgroups_are_read(tmp_path, name):
    mounts, root, groups, files, expected = CASES[name]
    files = files | {"mountinfo": mounts.format(root=root, mount=tmp_path), "cgroup": groups}
    for file, content in files.items():
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text(f"{content}\n")
    assert (machine.cgroup_cores(tmp_path), machine.cgroup_memory(tmp_path)) == expected


def test_the_defaults_keep_to_them(monkeypatch):
    monkeypatch.setattr(machine, "cgroup_cores", lambda: 0.5)
    monkeypatch.setattr(machine, "cgroup_memory", lambda: GIB)
    assert thread_count(None) == 1
    assert GIB / 4 < limits.table_memory(None) < GIB / 2
