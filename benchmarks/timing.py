"""What the benchmarks share: timers, the machine's name, and Markdown tables."""

import os
import platform
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import verified_frolov as vf


def count(lattice, box, **options):
    return vf.count(lattice, box, **options).count


def once(work):
    """The result of `work()` and the seconds that it took."""
    started = time.perf_counter()
    result = work()
    return result, time.perf_counter() - started


def warm(work, budget=1.5, most=51):
    """The result, and the median seconds of as many runs as fit the budget after a first one."""
    result, first = once(work)
    times = [once(work)[1]]
    while len(times) < most and sum(times) + min(first, times[-1]) < budget:
        times.append(once(work)[1])
    return result, statistics.median(times)


def run_peer(path, dim, log2_scale):
    """The count and the seconds of a program that takes n and log2 N, and prints the count last."""
    command = [str(Path(path).resolve()), str(dim.bit_length() - 1), str(log2_scale)]
    output, seconds = once(lambda: subprocess.check_output(command, text=True))
    return int(re.findall(r"\d+", output)[-1]), seconds


class Run(NamedTuple):
    output: str
    seconds: float
    mebibytes: float  # at the peak


def measured(*arguments, **environment):
    """One run of Python with these arguments."""
    # A small process starts it, since a child's peak includes what its parent held when it forked.
    launcher = (
        "import resource, subprocess, sys, time; started = time.perf_counter();"
        "subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True);"
        "usage = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(time.perf_counter() - started, usage.ru_maxrss)"
    )
    command = [sys.executable, "-c", launcher, sys.executable, *arguments]
    printed = subprocess.check_output(command, env=os.environ | environment, text=True)
    *lines, last = printed.splitlines()
    seconds, kibibytes = last.split()
    return Run("\n".join(lines), float(seconds), int(kibibytes) / 1024)


def process(line, *more, **environment):
    """The wall time and the peak memory of one run of the command, as text."""
    run = measured("-m", "verified_frolov", *line.split(), *more, **environment)
    return duration(run.seconds), f"{run.mebibytes:.0f} MiB"


def agree(*counts):
    if len(set(counts)) != 1:
        raise SystemExit(f"the counts differ: {counts}")


def machine():
    info = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    name = names[0] if names else platform.processor()
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
