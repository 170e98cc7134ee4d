"""Rings of integers beside PARI/GP, which must be on the PATH, and beside Sage.

    python benchmarks/rings.py agree           compares rings, ideals and bases with PARI's
    python benchmarks/rings.py boxes [PYTHON]  times the counts of the integers in [0, n]^d

PYTHON is an interpreter that can import Sage. The packages passagemath-pari, -flint, -ntl,
-modules, -polyhedra, -palp, -linbox and -repl are enough, in an environment of their own.
"""

import argparse
import math
import random
import subprocess
from functools import partial

from flint import fmpz_mat, fmpz_poly
from timing import agree, count, duration, header, machine, row, warm

import verified_frolov as vf

POLYNOMIALS, MAX_DEGREE = 500, 10
COEFFICIENT_BITS = 256  # the most that the package takes
PRIMES = 2, 2, 3, 3, 5, 7, 11, 65537, 2**31 - 1, 2**61 - 1
CONDUCTORS = 8, 9, 16, 20, 24, 25, 27, 28, 32, 36, 40, 44, 45, 48, 60, 72  # each has a square

# A polynomial, and the sides n. The second field of each degree has no power basis, except that
# every quadratic field has one. In the other three, 2 divides the index of every element.
BOXES = {
    "x^2-x-1": (50, 500),
    "x^3-x^2-2*x+1": (20, 90),
    "x^3-x^2-10*x+8": (32, 150),
    "x^4-x^3-3*x^2+x+1": (14, 40),
    "x^4-9*x^2+4": (16, 50),
    "x^5-x^4-4*x^3+3*x^2+3*x-1": (10, 26),
    "x^5-x^4-60*x^3+12*x^2+784*x-128": (30, 74),
}
SAGE_SECONDS = 8


def gp(script):
    """The lines that a script prints."""
    command = ["gp", "-q", "-f", "-s", "1G", "-D", "recover=0"]  # an error ends the program
    return subprocess.check_output(command, input=script, text=True).splitlines()


def real_cyclotomic(rng):
    """The polynomial of 2 cos(2 pi / n), whose field is wildly ramified for these n."""
    return fmpz_poly.cos_minpoly(rng.choice(CONDUCTORS))


def eisenstein(rng):
    """A polynomial whose field is totally ramified at a prime that divides its degree."""
    prime = rng.choice((2, 3, 5))
    degree = prime * rng.randint(1, 6 // prime)
    roots = rng.sample(range(-degree, degree), degree)
    return math.prod(fmpz_poly([-2 * prime * root, 1]) for root in roots) - prime


def symmetric(rng):
    """The characteristic polynomial of a symmetric matrix, whose field is seldom Galois."""
    degree = rng.randint(2, MAX_DEGREE)
    size = 1 if degree > 5 else 4
    matrix = fmpz_mat(degree, degree, [rng.randint(-size, size) for _ in range(degree**2)])
    return (matrix + matrix.transpose()).charpoly()


def disguised(polynomial, rng):
    """The characteristic polynomial of an element of Z[x] that has a large index."""
    degree, (p, q) = polynomial.degree(), rng.choices(PRIMES, k=2)
    # The powers are as high as the limit on the coefficients allows.
    a, b = (r ** rng.randint(1, max(1, 120 // (degree * r.bit_length()))) for r in (p, q))
    shift = rng.randint(-99, 99)
    shapes = [[shift, a * b]]
    if degree <= 5 and p <= 11:  # otherwise these indices have factors that are hard to find
        shapes += [[shift, b, b * p], [shift, b * p, b], [shift, b, 0, b * p]]
    element = fmpz_poly(rng.choice(shapes))
    products = [element.left_shift(j) % polynomial for j in range(degree)]
    return fmpz_mat([[product[i] for i in range(degree)] for product in products]).charpoly()


def fields(rng):
    """Distinct irreducible polynomials with real roots, as text."""
    found = []
    while len(found) < POLYNOMIALS:
        (family,) = rng.choices((real_cyclotomic, eisenstein, symmetric), weights=(1, 3, 6))
        polynomial = disguised(family(rng), rng)
        _, factors = polynomial.factor()
        is_irreducible = factors[0][0].degree() == polynomial.degree()
        fits = polynomial.height_bits() <= COEFFICIENT_BITS
        if is_irreducible and fits and str(polynomial) not in found:
            found.append(str(polynomial))
    return found


def listed(lattice):
    return "[" + ", ".join(lattice.basis_elements) + "]"


def compare(polynomial, ring, rng):
    """What differs from PARI's, the index of Z[x], and the discriminant of the field."""
    # The ideal is a fractional one, and lies over small primes so that it is seldom trivial.
    element = ring.element([rng.randint(-9, 9) for _ in range(ring.dim)])
    generators = f"{rng.choice((2**5, 3**4, 5**3, 2310))}/7, ({element})/7"
    ideal = vf.field_lattice(polynomial, ideal=generators)
    same_ring, same_ideal, index, discriminant, zk = gp(f"""
        p = {polynomial}; d = poldegree(p);
        columns(v) = matrix(d, d, i, j, polcoef(v[j], i - 1, x));
        same(v, w) = my(U = columns(v)^-1 * columns(w)); denominator(U) == 1 && abs(matdet(U)) == 1;
        basis = nfbasis(p); nf = nfinit([p, basis]); [a, b] = [{generators}];
        print(same(basis, {listed(ring)}));
        print(same(nf.zk * idealhnf(nf, a, b), {listed(ideal)}));
        print(nf.index); print(nf.disc); print(nf.zk);
    """)
    given = vf.field_lattice(polynomial, basis=zk)
    (same_basis,) = gp(f"print({zk} == {listed(given)})")
    checks = {
        "the ring": same_ring == "1",
        f"the ideal ({generators})": same_ideal == "1",
        "nf.zk": same_basis == "1",
        "the discriminant": ring.discriminant == given.discriminant == int(discriminant),
    }
    return [name for name, holds in checks.items() if not holds], int(index), int(discriminant)


def agreement():
    rng, indices, kinds, refused, wrong = random.Random(0), [], set(), 0, 0
    for polynomial in fields(rng):
        try:
            ring = vf.field_lattice(polynomial)
        except vf.LimitError as error:
            if "cannot be split" not in str(error):
                raise
            refused += 1
            continue
        differences, index, discriminant = compare(polynomial, ring, rng)
        if differences:
            wrong += 1
            print(f"{polynomial}: PARI differs on {', '.join(differences)}", flush=True)
        indices.append(index)
        kinds.add((ring.dim, discriminant))
    degrees = sorted({degree for degree, _ in kinds})
    print(f"compared {len(indices)} polynomials, each with an ideal and with nf.zk")
    print(f"they give at least {len(kinds)} different fields, of the degrees {degrees}")
    print(f"the largest index is about 10^{math.log10(max(indices)):.0f}")
    print(f"refused to factor: {refused}; disagreements: {wrong}")
    if wrong:
        raise SystemExit(1)


def pari(polynomial, side):
    """qfminim on the ball around the box, then a filter. The time is taken inside gp.

    A shift by the integer n/2 centres the box, so qfminim gets the least ball and the symmetry. A
    nonzero integer has a norm of at least 1, so a point just outside is about n^(1 - d) or more
    from a face, and a tolerance of half of that makes the filter exact.
    """
    if side % 2:
        raise ValueError("the side must be even")
    (line,) = gp(f"""
        inside(p, n) = {{
            my(nf = nfinit(p), d = poldegree(p), h = n / 2, T = bitprecision(nf[5][1], 64));
            my(X = T * qfminim(nf[5][4], d * h^2)[3], most = bitprecision(h + n^(1. - d) / 2, 64));
            1 + 2 * sum(j = 1, #X, normlp(X[, j]) <= most);
        }}
        runs = 0; started = getwalltime();
        until(getwalltime() - started > 500, found = inside({polynomial}, {side}); runs++);
        print(found, " ", getwalltime() - started, " ", runs);
    """)
    found, milliseconds, runs = map(int, line.split())
    return found, milliseconds / runs / 1000


def sage(python, polynomial, side):
    """The count and the seconds of the call alone, or None if it takes too long."""
    script = f"""
import time
import sage.all__sagemath_polyhedra
from sage.rings.number_field.number_field import NumberField
from sage.rings.number_field.totallyreal_rel import integral_elements_in_box
from sage.rings.rational_field import QQ

field = NumberField(QQ["x"]({polynomial!r}), "a")
integral_elements_in_box(field, [[0, 2]] * field.degree())  # this loads what the call needs
started = time.perf_counter()
found = integral_elements_in_box(field, [[0, {side}]] * field.degree())
print(len(found), time.perf_counter() - started)
"""
    try:
        output = subprocess.check_output([python, "-c", script], text=True, timeout=SAGE_SECONDS)
    except subprocess.TimeoutExpired:
        return None
    found, seconds = output.split()
    return int(found), float(seconds)


def listing(lattice, box):
    return len(vf.points(lattice, box, threads=1))


def boxes(python):
    print(machine())
    header("Field", "n", "Count", "Ours, counting", "Ours, listing", "PARI", "Sage")
    for polynomial, sides in BOXES.items():
        ring = vf.field_lattice(polynomial)
        for side in sides:
            box = vf.Box(0, side)
            ours, counting = warm(partial(count, ring, box, threads=1), budget=0.3)
            points, seconds = warm(partial(listing, ring, box), budget=0.3)
            theirs, pari_seconds = pari(polynomial, side)
            agree(ours, points, theirs)
            cells = duration(counting), duration(seconds), f"{theirs}, {duration(pari_seconds)}"
            # Sage works in floating point, so its count is shown and not required to agree.
            if python is None:
                last = "n/a"
            elif found := sage(python, polynomial, side):
                last = f"{found[0]}, {duration(found[1])}"
            else:
                last = f"over {SAGE_SECONDS} s"
            row(polynomial, side, ours, *cells, last)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", choices=("agree", "boxes"))
    parser.add_argument("python", nargs="?", help="an interpreter that can import Sage")
    arguments = parser.parse_args()
    if arguments.command == "agree":
        agreement()
    else:
        boxes(arguments.python)


if __name__ == "__main__":
    main()
