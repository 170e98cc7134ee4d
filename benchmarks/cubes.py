"""Times certified counts beside a peer program, in one run, and prints the ratios.

Our own Algorithm 2 in float64 is timed too, and is the baseline if no peer is given.
"""

import argparse
from functools import partial

from timing import agree, duration, header, machine, row, run_peer, warm

import verified_frolov as vf

CELLS = [(4, 30), (8, 30), (16, 26), (16, 30), (32, 18), (32, 22)]
LONG = [(16, 30), (32, 22)]  # minutes in floating point, so run by the baseline alone


def certified(dim, log2_scale, threads):
    lattice = vf.chebyshev_lattice(dim)
    return vf.count(lattice, lattice.cube(2**log2_scale), threads=threads).count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", nargs="?", help="a counter that takes the arguments n and log2 N")
    arguments = parser.parse_args()
    print(machine())
    header("d", "N", "Peer", "Our float64", "One thread", "Ratio", "Two threads", "Ratio")
    for dim, log2_scale in CELLS:
        lattice, runs = vf.chebyshev_lattice(dim), [None, None]
        if arguments.peer:
            runs[0] = run_peer(arguments.peer, dim, log2_scale)
        if not arguments.peer or (dim, log2_scale) not in LONG:
            floating = vf.count(lattice, lattice.cube(2**log2_scale), engine="float64")
            runs[1] = floating.count, floating.seconds
        expected, baseline = runs[0] or runs[1]
        agree(*(run[0] for run in runs if run))
        cells = [duration(run[1]) if run else "-" for run in runs]
        for threads in (1, 2):
            count, seconds = warm(partial(certified, dim, log2_scale, threads))
            agree(count, expected)
            cells += [duration(seconds), f"{baseline / seconds:.0f}x"]
        row(dim, f"2^{log2_scale}", *cells)


if __name__ == "__main__":
    main()
