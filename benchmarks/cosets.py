"""The default lattices: time and memory at two sizes; or with `reach`, how far five minutes go.

python benchmarks/cosets.py
python benchmarks/cosets.py reach [D ...]
"""

import json
import sys
from functools import partial

from timing import count, duration, header, machine, measured, process, row, warm

import verified_frolov as vf

SIZES = {6: 30, 7: 29, 8: 28, 9: 26, 10: 24, 11: 23, 12: 22, 13: 21, 14: 20}  # log2 N
# For d = 2, 3, ..., a log2 N that takes up to about five minutes on two cores.
# Floor sums, for d = 2, are quick at any scale.
REACH = dict(enumerate([1000, 48, 45, 43, 42, 41, 40, 38, 38, 37, 36, 35, 33, 32], 2))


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


def reach(dims):
    header("d", "N", "Count - N", "Engine", "Time", "Peak memory")
    for dim in dims:
        m = REACH[dim]
        run = measured("-m", "verified_frolov", "count", "--json", *query(dim, f"2^{m}").split())
        found = json.loads(run.output)
        cost = duration(run.seconds), f"{run.mebibytes:.0f} MiB"
        row(dim, f"2^{m}", found["count"] - 2**m, found["engine"], *cost)


if __name__ == "__main__":
    print(machine())
    if sys.argv[1:2] == ["reach"]:
        reach(list(map(int, sys.argv[2:])) or REACH)
    else:
        growth()
