"""Times certified counts beside peer programs, in one run, and prints the ratios.

Our own Algorithm 2 in float64 is timed too. The ratios are to the first peer, or else to that.
They are for a warm process. The last column is our whole command, with the start of Python.
"""

import argparse
from functools import partial
from pathlib import Path

from timing import agree, duration, header, machine, process, row, run_peer, warm

import verified_frolov as vf

CELLS = [(4, 30), (8, 30), (16, 20), (16, 26), (16, 30), (32, 18), (32, 22)]
LONG = [(16, 30), (32, 22)]  # minutes in floating point, so run by the baseline alone


def certified(dim, log2_scale, threads):
    lattice = vf.chebyshev_lattice(dim)
    return vf.count(lattice, lattice.cube(2**log2_scale), threads=threads).count


def floating(dim, log2_scale):
    lattice = vf.chebyshev_lattice(dim)
    found = vf.count(lattice, lattice.cube(2**log2_scale), engine="float64")
    return found.count, found.seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", nargs="*", help="counters that take the arguments n and log2 N")
    peers = parser.parse_args().peers
    print(machine())
    names = [Path(peer).name for peer in peers]
    ours = "Our float64", "One thread", "Ratio", "Two threads", "Ratio", "Whole command"
    header("d", "N", *names, *ours)
    for dim, log2_scale in CELLS:
        counters = [*(partial(run_peer, peer) for peer in peers), floating]
        timed = 1 if (dim, log2_scale) in LONG else len(counters)
        runs = [run(dim, log2_scale) if i < timed else None for i, run in enumerate(counters)]
        expected, baseline = runs[0]
        agree(*(run[0] for run in runs if run))
        cells = [duration(run[1]) if run else "-" for run in runs]
        for threads in (1, 2):
            count, seconds = warm(partial(certified, dim, log2_scale, threads))
            agree(count, expected)
            cells += [duration(seconds), f"{baseline / seconds:.0f}x"]
        whole, _ = process(f"count --dim {dim} --scale 2^{log2_scale}")
        row(dim, f"2^{log2_scale}", *cells, whole)


if __name__ == "__main__":
    main()
