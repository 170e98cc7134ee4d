"""Times this checkout beside another, such as that of a release, in turns.

python benchmarks/versions.py OTHER_CHECKOUT [worst-case]
"""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from small_boxes import one_by_one, random_boxes
from timing import agree, duration, header, machine, once, row, warm

import verified_frolov as vf

JOBS = [
    *(("boxes", name, 0) for name in (2, 4, 8, "default:3", "default:5", "default:8")),
    *(("count", dim, m) for dim, m in [(4, 10), (4, 30), (8, 30), (16, 26), (32, 18), (16, 32)]),
    *(("count", f"default:{dim}", m) for dim, m in [(3, 16), (5, 12), (8, 26), (12, 10)]),
    *(("nodes", f"default:{dim}", 21) for dim in (10, 11, 12)),
    ("nodes", 8, 20),
    ("nodes", "default:4", 12),
    ("count", 8, 40),
    ("count", 8, 44),
]
WORST_CASES = [("worst-case", "default:4", 16), ("worst-case", "default:2", 18)]
SMALL_COMMAND = "--dim 4 --scale 3000"
FIRST_RUNS = [SMALL_COMMAND, "--dim 16 --scale 2^30"]


def measure(kind, name, m):
    lattice = vf.chebyshev_lattice(name) if isinstance(name, int) else vf.polynomial_lattice(name)
    if kind == "boxes":
        found, seconds = warm(partial(one_by_one, lattice, *random_boxes(lattice, 100)), 0.6)
        return found, seconds / 100
    if kind == "worst-case":
        rule = vf.FrolovRule(lattice, 2**m, threads=2)
        vf.FrolovRule(lattice, 2**13).worst_case_error(2)  # this loads the kernels
        error, seconds = once(lambda: f"{float(rule.worst_case_error(2)):.5e}")
        return error, seconds

    def work(scale=2**m):
        if kind == "nodes":
            return len(vf.FrolovRule(lattice, scale, threads=2).nodes())
        return vf.count(lattice, lattice.cube(scale), threads=2).count

    work(2 ** min(m - 4, 36))  # large enough to load the kernels of the same engine
    result, seconds = once(work)
    return warm(work, 0.6) if seconds < 1.5 else (result, seconds)


def run(checkout, *arguments, **environment):
    environment = os.environ | environment | {"PYTHONPATH": str(checkout)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, cwd=checkout, check=True, capture_output=True)


def first_run(checkout, query):
    with tempfile.TemporaryDirectory() as cache:
        arguments = "-m", "verified_frolov", "count", *query.split()
        return once(lambda: run(checkout, *arguments, NUMBA_CACHE_DIR=cache))[1]


def main():
    if sys.argv[1] == "--measure":
        return print(json.dumps(measure(*json.loads(sys.argv[2]))))
    checkouts, script = (Path(sys.argv[1]).resolve(), Path(__file__).resolve().parents[1]), __file__
    print(machine())
    header("Work", "Other", "This", "Ratio")
    for job in WORST_CASES if sys.argv[2:] == ["worst-case"] else JOBS:
        runs = [run(checkout, script, "--measure", json.dumps(job)) for checkout in checkouts]
        counts, (old, new) = zip(*(json.loads(done.stdout) for done in runs), strict=True)
        agree(*counts)
        row("{}, {}, 2^{}".format(*job), duration(old), duration(new), f"{old / new:.2f}x")
    if sys.argv[2:]:
        return None
    arguments = "-m", "verified_frolov", "count", *SMALL_COMMAND.split()
    old, new = (warm(partial(run, checkout, *arguments), 3)[1] for checkout in checkouts)
    row(f"the command, {SMALL_COMMAND}", duration(old), duration(new), f"{old / new:.2f}x")
    for query in FIRST_RUNS:
        old, new = (first_run(checkout, query) for checkout in checkouts)
        row(f"first run, {query}", duration(old), duration(new), f"{old / new:.2f}x")


if __name__ == "__main__":
    main()
