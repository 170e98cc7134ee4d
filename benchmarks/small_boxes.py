"""Lists many boxes of about ten points on one thread, beside a script on fpylll.

That script searches the ball around each box in floating point, and then filters. It is not
certified, and it gets only the first 2,000 boxes.
"""

from functools import partial

import numpy as np
from timing import agree, duration, header, machine, once, row, warm

import verified_frolov as vf

BOXES, PEER_BOXES, POINTS = 100_000, 2_000, 10
SCALE = 2**40  # fpylll takes an integer basis


def random_boxes(lattice, number, ratio=None):
    """Lower and upper bounds. With a `ratio`, two sides of every box differ by that factor."""
    rng, dim = np.random.default_rng(0), lattice.dim
    logs = rng.uniform(-1, 1, (number, dim))
    if ratio:
        logs[:, :2] = -1, 1
        logs = rng.permuted(logs, axis=1) * np.log(ratio) / 2
    widths = np.exp(logs - logs.mean(axis=1, keepdims=True))
    lower = rng.uniform(-50, 50, (number, dim))
    return lower, lower + widths * (POINTS * float(lattice.determinant)) ** (1 / dim)


def one_by_one(lattice, lower, upper):
    boxes = zip(lower.tolist(), upper.tolist(), strict=True)
    return sum(len(vf.points(lattice, vf.Box(*box))) for box in boxes)


def by_fpylll(generator, lowers, uppers):
    from fpylll import GSO, LLL, Enumeration, IntegerMatrix

    dim, total = len(generator), 0
    for lower, upper in zip(lowers, uppers, strict=True):
        half_widths, centre = (upper - lower) / 2, (upper + lower) / 2
        rows = np.rint(generator.T / half_widths * SCALE).astype(np.int64)
        basis = LLL.reduction(IntegerMatrix.from_matrix(rows.tolist()))
        gso = GSO.Mat(basis, update=True)
        target = centre / half_widths * SCALE
        found = Enumeration(gso, nr_solutions=10**6).enumerate(
            0, dim, 1.001 * dim * SCALE**2, 0, target=gso.from_canonical(target.tolist())
        )
        points = np.array([k for _, k in found]) @ np.array([list(row) for row in basis], float)
        total += int((np.abs(points - target) <= SCALE).all(axis=1).sum())
    return total


def main():
    print(machine())
    header("Lattice", "Sides", "Count", "List", "fpylll", "Ratio of lists", "A call for each box")
    for name in 2, 4, "default:5", 8:
        lattice = vf.polynomial_lattice(name) if name == "default:5" else vf.chebyshev_lattice(name)
        for ratio in None, 1000:
            bounds = random_boxes(lattice, BOXES, ratio)
            counts, counting = warm(partial(vf.count_boxes, lattice, *bounds, threads=1))
            (_, offsets), listing = warm(partial(vf.points_in_boxes, lattice, *bounds, threads=1))
            few = [side[:PEER_BOXES] for side in bounds]
            theirs, peer = warm(partial(by_fpylll, lattice.generator, *few))
            singly, single = once(partial(one_by_one, lattice, *few))
            agree(theirs, singly, counts[:PEER_BOXES].sum(), offsets[PEER_BOXES])
            each = counting / BOXES, listing / BOXES, peer / PEER_BOXES
            cells = [f"{seconds * 1e6:.3g} us" for seconds in each] + [f"{each[2] / each[1]:.0f}x"]
            row(name, ratio or "similar", *cells, duration(single / PEER_BOXES))


if __name__ == "__main__":
    main()
