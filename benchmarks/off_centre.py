"""Counts in boxes with no symmetry, against Algorithm 2 in float64."""

from functools import partial

import numpy as np
from timing import agree, count, duration, header, machine, once, row, warm

import verified_frolov as vf


def off_centre_box(lattice, points):
    """Seeded sides that differ by up to a factor 2, off the origin by about their length."""
    rng = np.random.default_rng(lattice.dim)
    factors = 2 ** rng.uniform(-0.5, 0.5, lattice.dim)
    widths = (
        2 * float(lattice.cube(points).upper[0]) * factors / factors.prod() ** (1 / lattice.dim)
    )
    lower = widths * rng.uniform(-1, 0.5, lattice.dim)
    return vf.Box(lower, lower + widths)


def streamed(lattice, box):
    return sum(map(len, vf.iter_points(lattice, box, engine="float64", threads=1)))


def off_centre():
    header("d", "Join", "One thread", "float64, counting", "float64, visiting every point")
    for dim in (4, 8, 16):
        lattice = vf.chebyshev_lattice(dim)
        box = off_centre_box(lattice, 2**28)
        streamed(lattice, vf.Box(0, 1))
        found, seconds = warm(partial(count, lattice, box, threads=2))
        single = warm(partial(count, lattice, box, threads=1))[1]
        runs = (
            once(partial(count, lattice, box, engine="float64")),
            once(partial(streamed, lattice, box)),
        )
        agree(found, *(result for result, _ in runs))
        row(
            dim,
            duration(seconds),
            duration(single),
            *(f"{duration(t)}, {t / seconds:.0f}x" for _, t in runs),
        )


if __name__ == "__main__":
    print(machine())
    off_centre()
