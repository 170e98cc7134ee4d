"""Compares rings of integers, ideals and bases with those of PARI/GP, which must be on the PATH."""

import math
import random
import subprocess

from flint import fmpz_mat, fmpz_poly

import verified_frolov as vf

POLYNOMIALS, MAX_DEGREE = 500, 10
COEFFICIENT_BITS = 256  # the most that the package takes
PRIMES = 2, 2, 3, 3, 5, 7, 11, 65537, 2**31 - 1, 2**61 - 1
CONDUCTORS = 8, 9, 16, 20, 24, 25, 27, 28, 32, 36, 40, 44, 45, 48, 60, 72  # each has a square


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


if __name__ == "__main__":
    agreement()
