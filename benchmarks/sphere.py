"""Times the sphere engine beside PARI/GP and Normaliz, and beside the join."""

from functools import partial

import peers
from timing import agree, duration, header, machine, row, warm

import verified_frolov as vf


def certified(lattice, scale, engine):
    return vf.count(lattice, lattice.cube(scale), engine=engine).count


def main():
    print(machine())
    header("d", "Sphere, 2^16", "PARI", "Normaliz, exact", "Normaliz, rounded", "Sphere, 2^20")
    for dim in (3, 5, 7):
        lattice = vf.polynomial_lattice(f"default:{dim}")
        count, seconds = warm(partial(certified, lattice, 2**16, "sphere"))
        cells = []
        for peer in (peers.pari, peers.normaliz_exact, peers.normaliz_rounded):
            if found := peer(lattice, 2**16):
                agree(count, found[0])
            cells.append(f"{duration(found[1])}, {found[1] / seconds:.0f}x" if found else "n/a")
        larger = warm(partial(certified, lattice, 2**20, "sphere"))[1]
        row(dim, duration(seconds), *cells, duration(larger))

    header("d", "N", "Sphere", "Algorithm 2, float64", "Join")
    for dim, log2_scale in [(4, 26), (8, 22), (16, 14)]:
        lattice = vf.chebyshev_lattice(dim)
        runs = [
            warm(partial(certified, lattice, 2**log2_scale, e))
            for e in ("sphere", "float64", "auto")
        ]
        agree(*(count for count, _ in runs))
        row(dim, f"2^{log2_scale}", *(duration(seconds) for _, seconds in runs))


if __name__ == "__main__":
    main()
