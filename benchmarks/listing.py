"""Nodes into an array, against Sobol' points and against filling the array."""

from functools import partial

import numpy as np
from scipy.stats import qmc
from timing import duration, header, machine, row, warm

import verified_frolov as vf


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


if __name__ == "__main__":
    print(machine())
    listing()
