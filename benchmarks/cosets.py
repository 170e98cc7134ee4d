"""Counts and lists cubes of the default lattices: the time and memory at two sizes."""

from functools import partial

from timing import count, duration, header, machine, measured, process, row, warm

import verified_frolov as vf

SIZES = {3: 36, 5: 32, 6: 30, 8: 28, 10: 24, 12: 22, 14: 20}  # log2 N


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


if __name__ == "__main__":
    print(machine())
    growth()
