"""The time and memory of whole commands: small ones, growing ones, and those with files."""

import tempfile
from functools import partial

from timing import count, duration, header, machine, process, row, warm

import verified_frolov as vf


def processes():
    header("Command", "Time", "Peak memory")
    small, main_job = "count --dim 4 --scale 1000", "count --dim 16 --scale 2^30"
    with tempfile.TemporaryDirectory() as empty:
        row(f"`{main_job}`, first run", *process(main_job, NUMBA_CACHE_DIR=empty))
    long_jobs = "table", "prove", "prove --max-n 8"
    for line in ("--help", small, main_job, "count --dim 8 --scale 2^40", *long_jobs):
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


if __name__ == "__main__":
    print(machine())
    processes()
    growth()
    files()
