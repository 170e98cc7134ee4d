"""Off-centre boxes, Normaliz, listing against Sobol', growth with N, files, whole processes."""

import sys
import tempfile
from functools import partial

import numpy as np
import peers
from scipy.stats import qmc
from timing import agree, duration, header, machine, once, process, row, warm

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


def count(lattice, box, **options):
    return vf.count(lattice, box, **options).count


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


def nodes(lattice, threads):
    return len(vf.FrolovRule(lattice, 2**22, threads=threads).nodes())


def listing():
    header("d", "2^22 nodes", "One thread", "Sobol'", "Ratio", "Filling the array", "Share")
    for dim in (4, 8, 16):
        lattice = vf.chebyshev_lattice(dim)
        two, one = (warm(partial(nodes, lattice, threads))[1] for threads in (2, 1))
        sobol = warm(lambda d=dim: len(qmc.Sobol(d, scramble=False).random_base2(22)))[1]
        fill = warm(lambda d=dim: len(np.full((2**22, d), 0.5)))[1]
        row(
            dim,
            duration(two),
            duration(one),
            duration(sobol),
            f"{sobol / two:.1f}x",
            duration(fill),
            f"{fill / two:.0%}",
        )


def processes():
    header("Command", "Time", "Peak memory")
    small, main_job = "count --dim 4 --scale 1000", "count --dim 16 --scale 2^30"
    with tempfile.TemporaryDirectory() as empty:
        row(f"`{main_job}`, first run", *process(main_job, NUMBA_CACHE_DIR=empty))
    for line in ("--help", small, main_job, "table", "table --threads 1", "prove"):
        row(f"`{line}`", *process(line))


def growth():
    header("d", "N = 10^9", "10^10", "10^12")
    for dim in (4, 8, 16):
        lattice, cells = vf.chebyshev_lattice(dim), []
        for scale in (10**9, 10**10, 10**12):
            seconds = warm(partial(count, lattice, lattice.cube(scale), threads=2))[1]
            _, memory = process(f"count --dim {dim} --scale {scale}")
            cells.append(f"{duration(seconds)}, {memory}")
        row(dim, *cells)


def files():
    header("Nodes, d = 4", "File", "`nodes`", "Peak memory", "`compare`", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        for scale, suffix in [("1e6", "csv"), ("1e7", "csv")]:
            query, path = f"--dim 4 --scale {scale}", f"{folder}/nodes.{suffix}"
            row(
                scale,
                suffix,
                *process(f"nodes {query} -o", path),
                *process(f"compare {query}", path),
            )


PARTS = {part.__name__: part for part in (processes, growth, off_centre, normaliz, listing, files)}

if __name__ == "__main__":
    print(machine())
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
