"""The cores and the memory that this process may use, within its container or batch job."""

import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def _words(path: Path) -> list[list[str]]:
    """The words of each line; none if the file cannot be read."""
    try:
        return [line.split() for line in path.read_text(errors="replace").splitlines()]
    except OSError:
        return []


def _number(path: Path, position: int = 0) -> float:
    """A limit in a cgroup's file. "max" and -1 mean that there is none."""
    words = [word for line in _words(path) for word in line]
    return int(words[position]) if position < len(words) and words[position].isdigit() else math.inf


def _groups(process: Path, controller: str) -> Iterator[Path]:
    """The folders of the process's cgroup and of its ancestors, in version 1 and in version 2."""
    member_of: dict[str, PurePosixPath] = {}
    for line in _words(process / "cgroup"):
        controllers, _, group = " ".join(line).partition(":")[2].partition(":")
        member_of |= dict.fromkeys(controllers.split(","), PurePosixPath(group))
    for line in _words(process / "mountinfo"):
        if "-" not in line[6:-1]:
            continue
        kind, options = line[line.index("-", 6) + 1], line[-1].split(",")
        name = "" if kind == "cgroup2" else controller  # version 2 names no controller
        if name in member_of and (kind == "cgroup2" or (kind == "cgroup" and name in options)):
            root, mount, own = line[3], Path(line[4]), member_of[name]
            # A container sees its own group as the top, under whatever name the host gave it.
            below = own.relative_to(root) if own.is_relative_to(root) else PurePosixPath()
            yield from (mount / folder for folder in (below, *below.parents))


@cache
def cgroup_cores(process: Path = _PROCESS) -> float:
    """The number of cores that the process's cgroups allow, or infinity if there is no quota."""
    quotas = []
    for group in _groups(process, "cpu"):
        quotas.append((_number(group / "cpu.max"), _number(group / "cpu.max", 1)))
        quotas.append((_number(group / "cpu.cfs_quota_us"), _number(group / "cpu.cfs_period_us")))
    shares = (quota / period for quota, period in quotas if 0 < period < math.inf)
    return min(shares, default=math.inf)


@cache
def cgroup_memory(process: Path = _PROCESS) -> float:
    """The bytes that the process's cgroups allow, or infinity if there is no limit."""
    names = "memory.max", "memory.high", "memory.limit_in_bytes"
    limits = (_number(group / name) for group in _groups(process, "memory") for name in names)
    return min(limits, default=math.inf)


def cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(allowed or 1, cgroup_cores())))


@cache
def physical_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return math.inf
