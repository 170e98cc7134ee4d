"""The default lattices: time and memory at two sizes; or with `reach`, how far five minutes go.

python benchmarks/cosets.py
python benchmarks/cosets.py reach [D ...]
"""

import json
import math
import sys
from functools import partial

from timing import count, duration, header, machine, measured, once, process, row, warm

import verified_frolov as vf

SIZES = {6: 30, 7: 29, 8: 28, 9: 26, 10: 24, 11: 23, 12: 22, 13: 21, 14: 20}  # log2 N
SECONDS = 300


def query(dim, scale):
    return f"--polynomial default:{dim} --scale {scale}"


def nodes(lattice, scale):
    return len(vf.FrolovRule(lattice, scale).nodes())


def growth():
    header("Work", "d", "N", "Time", "Peak memory", "At 10 N", "Peak memory")
    for dim, m in SIZES.items():
        lattice, cells = vf.polynomial_lattice(f"default:{dim}"), []
        for scale in 2**m, 10 * 2**m:
            seconds = warm(partial(count, lattice, lattice.cube(scale)))[1]
            cells += [duration(seconds), process(f"count {query(dim, scale)}")[1]]
        row("count", dim, f"2^{m}", *cells)
    for dim in 10, 12:
        lattice, cells = vf.polynomial_lattice(f"default:{dim}"), []
        for scale in 2**20, 10 * 2**20:
            program = (
                "import verified_frolov as vf;"
                f"vf.FrolovRule(vf.polynomial_lattice('default:{dim}'), {scale}).nodes()"
            )
            seconds = warm(partial(nodes, lattice, scale))[1]
            cells += [duration(seconds), f"{measured('-c', program).mebibytes:.0f} MiB"]
        row("nodes into an array", dim, "2^20", *cells)


def largest_in_reach(dim):
    """log2 N, from a run of some seconds. The work grows like N^(1 - 1/d), or a little slower."""
    lattice, m = vf.polynomial_lattice(f"default:{dim}"), 18
    count(lattice, lattice.cube(2**m), engine="cosets")  # compiles
    while (seconds := once(partial(count, lattice, lattice.cube(2**m)))[1]) < 4:
        m += 1 if seconds > 1 else 2
    return m + math.floor(math.log2(SECONDS / seconds) / (1 - 1 / dim))


def reach(dims):
    header("d", "N", "Count - N", "Engine", "Time", "Peak memory")
    for dim in dims:
        m = 1000 if dim == 2 else largest_in_reach(dim)  # floor sums take seconds at any scale
        run = measured("-m", "verified_frolov", "count", "--json", *query(dim, f"2^{m}").split())
        found = json.loads(run.output)
        cost = duration(run.seconds), f"{run.mebibytes:.0f} MiB"
        row(dim, f"2^{m}", found["count"] - 2**m, found["engine"], *cost)


if __name__ == "__main__":
    print(machine())
    if sys.argv[1:2] == ["reach"]:
        reach(list(map(int, sys.argv[2:])) or range(2, 16))
    else:
        growth()
