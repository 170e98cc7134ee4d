"""Lists many boxes of about ten points, beside fpylll and PARI/GP, which must be on the PATH.

Both peers search the ball around each box in floating point, and then filter. Neither is certified.
"""

import subprocess
from functools import partial

import numpy as np
from timing import agree, duration, header, machine, row, warm

import verified_frolov as vf

BOXES, POINTS = 100, 10
SCALE = 2**40  # fpylll takes an integer basis


def random_boxes(lattice):
    rng, side = np.random.default_rng(0), (POINTS * float(lattice.determinant)) ** (1 / lattice.dim)
    boxes = []
    for _ in range(BOXES):
        widths = np.exp(rng.uniform(-1, 1, lattice.dim))
        widths *= side / widths.prod() ** (1 / lattice.dim)
        lower = rng.uniform(-50, 50, lattice.dim)
        boxes.append((lower.tolist(), (lower + widths).tolist()))
    return boxes


def by_us(lattice, boxes):
    return sum(len(vf.points(lattice, vf.Box(*box))) for box in boxes)


def by_fpylll(generator, boxes):
    from fpylll import GSO, LLL, Enumeration, IntegerMatrix

    dim, total = len(generator), 0
    for lower, upper in np.array(boxes):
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


def by_pari(generator, boxes):
    """The count and the seconds. The box's centre enters `qfminim` as one more basis vector."""
    matrix = ";".join(",".join(map(repr, row)) for row in generator.tolist())
    script = f"""T = [{matrix}]; boxes = {[list(box) for box in boxes]}; d = #T; total = 0;
        started = getwalltime(); {{foreach(boxes, box,
            S = matdiagonal([2 / w | w <- box[2] - box[1]]); B = S * T; B *= qflll(B);
            c = S * (box[1] + box[2])~ / 2; c -= B * round(B^-1 * c);
            E = matconcat([B, -c; 0, sqrt(d)]); V = qfminim(E~ * E, 2.001 * d, , 2)[3];
            for(j = 1, #V, if(abs(V[d + 1, j]) == 1, total += normlp((E * V[, j])[1..d]) <= 1)))}};
        print(total, " ", getwalltime() - started)"""
    output = subprocess.check_output(["gp", "-qf", "-s", "500M"], input=script, text=True)
    total, milliseconds = map(int, output.split()[-2:])
    return total, milliseconds / 1000


def main():
    print(machine())
    header("Lattice", "Ours", "fpylll", "PARI")
    for name in (2, 4, 8, "default:3", "default:5", "default:8"):
        is_chebyshev = isinstance(name, int)
        lattice = vf.chebyshev_lattice(name) if is_chebyshev else vf.polynomial_lattice(name)
        boxes, generator = random_boxes(lattice), lattice.generator
        runs = [
            warm(partial(by_us, lattice, boxes), 0.4),
            warm(partial(by_fpylll, generator, boxes), 0.4),
            by_pari(generator, boxes),
        ]
        agree(*(count for count, _ in runs))
        times = (duration(seconds / BOXES) for _, seconds in runs)
        row(f"Chebyshev, d = {name}" if is_chebyshev else f"`{name}`", *times)


if __name__ == "__main__":
    main()
