"""Searches for totally real polynomials of small discriminant, and prints the table of defaults.

    python scripts/default_polynomials.py > verified_frolov/lattices/defaults.csv

Candidates are the minimal polynomials of 2cos(2 pi/m), and the factors of the characteristic
polynomials of random trees with loops, whose roots are real because the matrices are symmetric.
The best of each degree are then varied by adding products of small such polynomials.
"""

import math
import random

from flint import fmpz_mat, fmpz_poly

from verified_frolov import InputError
from verified_frolov.exact.polynomials import check_totally_real, polynomial_text

DEGREES = range(2, 16)
TREES, VARIATIONS, KEPT = 150_000, 150_000, 30


def tree_factors(rng):
    size = rng.randint(2, max(DEGREES) + 2)
    matrix = fmpz_mat(size, size)
    for i in range(size):
        matrix[i, i] = rng.choice([-1, 0, 0, 0, 0, 1])
        if i:
            j = i - 1 if rng.random() < 0.8 else rng.randrange(i)
            matrix[i, j] = matrix[j, i] = 1
    return [factor for factor, _ in matrix.charpoly().factor()[1]]


def consider(best, polynomial):
    """Keep the polynomial if it is valid and among the best of its degree."""
    kept, discriminant = best.get(polynomial.degree()), int(polynomial.discriminant())
    if kept is None or discriminant <= 0 or discriminant in kept:
        return
    if len(kept) == KEPT and discriminant > max(kept):
        return
    try:
        check_totally_real(polynomial)
    except InputError:
        return
    kept[discriminant] = polynomial
    if len(kept) > KEPT:
        del kept[max(kept)]


def main():
    rng, best = random.Random(0), {degree: {} for degree in DEGREES}
    cosines = [fmpz_poly.cos_minpoly(m) for m in range(1, 200)]
    for polynomial in cosines:
        consider(best, polynomial)
    for _ in range(TREES):
        for polynomial in tree_factors(rng):
            consider(best, polynomial)
    small = [polynomial for polynomial in cosines if polynomial.degree() <= 3]
    print("dim,discriminant,polynomial")
    for degree, kept in best.items():
        for _ in range(VARIATIONS):
            factors = rng.choices(small, k=rng.randrange(degree))
            change = math.prod(factors, start=fmpz_poly([rng.choice([-1, 1])]))
            if change.degree() < degree:
                consider(best, rng.choice(list(kept.values())) + change)
        print(f"{degree},{min(kept)},{polynomial_text(kept[min(kept)])}")


if __name__ == "__main__":
    main()
