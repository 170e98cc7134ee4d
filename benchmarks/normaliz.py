"""The join against Normaliz, on the same algebraic polytope."""

from functools import partial

import peers
from timing import agree, count, duration, header, machine, row, warm

import verified_frolov as vf


def normaliz():
    header("d", "N", "Join", "Normaliz", "Ratio")
    for dim, log2_scale in [(4, 20), (8, 14)]:
        lattice = vf.chebyshev_lattice(dim)
        found, seconds = warm(partial(count, lattice, lattice.cube(2**log2_scale), threads=2))
        expected, baseline = peers.normaliz_exact(lattice, 2**log2_scale)
        agree(found, expected)
        row(
            dim,
            f"2^{log2_scale}",
            duration(seconds),
            duration(baseline),
            f"{baseline / seconds:.0f}x",
        )


if __name__ == "__main__":
    print(machine())
    normaliz()
