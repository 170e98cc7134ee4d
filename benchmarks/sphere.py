"""Times the engines for any lattice beside PARI/GP and Normaliz, and beside the Chebyshev join."""

from functools import partial

import peers
from timing import agree, duration, header, machine, row, warm

import verified_frolov as vf

ENGINES = "sphere", "cosets"


def certified(lattice, scale, engine):
    return vf.count(lattice, lattice.cube(scale), engine=engine).count


def main():
    print(machine())
    header("d", "Sphere", "Cosets", "PARI", "Normaliz, exact", "Normaliz, rounded")
    for dim in (3, 5, 7):
        lattice = vf.polynomial_lattice(f"default:{dim}")
        counts, times = zip(
            *(warm(partial(certified, lattice, 2**16, e)) for e in ENGINES), strict=True
        )
        agree(*counts)
        count, seconds = counts[0], min(times)
        cells = []
        for peer in (peers.pari, peers.normaliz_exact, peers.normaliz_rounded):
            if found := peer(lattice, 2**16):
                agree(count, found[0])
            cells.append(f"{duration(found[1])}, {found[1] / seconds:.0f}x" if found else "n/a")
        row(dim, *map(duration, times), *cells)

    header("d", "N", "Sphere", "Cosets", "Algorithm 2, float64", "Join")
    for dim, log2_scale in [(4, 26), (8, 22), (16, 14)]:
        lattice = vf.chebyshev_lattice(dim)
        runs = [
            warm(partial(certified, lattice, 2**log2_scale, e))
            for e in (*ENGINES, "float64", "auto")
        ]
        agree(*(count for count, _ in runs))
        row(dim, f"2^{log2_scale}", *(duration(seconds) for _, seconds in runs))


if __name__ == "__main__":
    main()
