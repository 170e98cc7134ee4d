"""Modules in a number field Q[x]/(p): Hermite bases, ideals, and the ring of integers.

An element is a rational polynomial of degree below that of p. The ring of integers is found by
Zassenhaus's Round 2: an order is maximal at a prime q exactly when no larger ring multiplies the
radical of q into itself.
"""

import math
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from functools import lru_cache

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, fmpz_poly

from ..errors import LimitError
from .polynomials import Coefficients

Basis = list[fmpq_poly]

_SMALL_FACTOR_BITS = 16
# For a number of at most so many bits, the size of the factors that take a few seconds to find.
_SEARCHES = ((400, 56), (1200, 44), (4000, 32))
_SIEVED_BITS = 170  # any number of this size is factored in about a second
_PROVED_BITS = 1100  # and a prime of this size is proved to be one in a few
_SIEVE_FOLDER = "/tmp" if os.name == "posix" else None  # FLINT takes no notice of TMPDIR
_SIEVE_BYTES = 2**24  # far more than the sieve writes there


def rows_of(elements: Sequence[fmpq_poly], degree: int) -> fmpq_mat:
    """The coefficients of each element as a row, with the constant first."""
    return fmpq_mat([[element[i] for i in range(degree)] for element in elements])


def _elements_of(rows: fmpq_mat) -> Basis:
    return [fmpq_poly(row) for row in rows.tolist()]


def hermite_basis(generators: Sequence[fmpq_poly], degree: int) -> Basis:
    """The one basis of the generators' module in which element j has degree j, and is reduced."""
    numerator, denominator = rows_of(generators, degree).numer_denom()
    flipped = fmpz_mat([row[::-1] for row in numerator.tolist()]).hnf().tolist()[:degree]
    return [fmpq_poly(row[::-1]) / denominator for row in reversed(flipped)]


def ideal_basis(generators: Sequence[fmpq_poly], ring: Basis, modulus: fmpz_poly) -> Basis:
    """The Hermite basis of the ideal that some elements, not all zero, generate over a ring."""
    products = [g * element % fmpq_poly(modulus) for g in generators for element in ring]
    return hermite_basis(products, modulus.degree())


@lru_cache(maxsize=64)
def _power_sums(coefficients: Coefficients) -> list[int]:
    """The traces of 1, x, ..., x^(d-1), by Newton's identities."""
    degree = len(coefficients) - 1
    sums = [degree]
    for m in range(1, degree):
        earlier = sum(coefficients[degree - i] * sums[m - i] for i in range(1, m))
        sums.append(-earlier - m * coefficients[degree - m])
    return sums


def trace(element: fmpq_poly, modulus: fmpz_poly) -> fmpq:
    sums = _power_sums(tuple(map(int, modulus.coeffs())))
    return sum((c * s for c, s in zip(element.coeffs(), sums, strict=False)), fmpq(0))


def norm(element: fmpq_poly, modulus: fmpz_poly) -> fmpq:
    return fmpq(modulus.resultant(element.numer()), element.denom() ** modulus.degree())


def trace_form(basis: Basis, modulus: fmpz_poly) -> fmpq_mat:
    """The matrix of the traces of all products of two elements, which is T^t T."""
    field = fmpq_poly(modulus)
    return fmpq_mat([[trace(a * b % field, modulus) for b in basis] for a in basis])


def dual_basis(basis: Basis, modulus: fmpz_poly) -> Basis:
    """The elements whose products with those of the basis have the traces 1 and 0."""
    return _elements_of(trace_form(basis, modulus).inv() * rows_of(basis, modulus.degree()))


def _integral(matrix: fmpq_mat) -> fmpz_mat:
    numerator, denominator = matrix.numer_denom()
    if denominator != 1:
        raise ArithmeticError("a module that should be closed under multiplication is not")
    return numerator


def _multiplications(ring: Basis, module: Basis, modulus: fmpz_poly) -> list[fmpz_mat]:
    """For each element of the ring, the matrix by which it acts on the rows of a module."""
    degree, field = modulus.degree(), fmpq_poly(modulus)
    inverse = rows_of(module, degree).inv()
    return [_integral(rows_of([a * b % field for b in module], degree) * inverse) for a in ring]


def _kernel(rows: list[list[fmpz]], prime: int) -> list[list[int]]:
    """A basis of the combinations of the rows that vanish modulo a prime."""
    reduced, rank = fmpz_mod_mat(fmpz_mat(rows).transpose(), fmpz_mod_ctx(prime)).rref()
    echelon = [[int(reduced[i, j]) for j in range(len(rows))] for i in range(rank)]
    pivots = {next(j for j, entry in enumerate(row) if entry): row for row in echelon}
    return [
        [-pivots[j][free] if j in pivots else int(j == free) for j in range(len(rows))]
        for free in range(len(rows))
        if free not in pivots
    ]


def _combinations(vectors: list[list[int]], basis: Basis) -> Basis:
    return [sum((c * b for c, b in zip(v, basis, strict=True)), fmpq_poly()) for v in vectors]


def _radical(ring: Basis, prime: int, modulus: fmpz_poly) -> Basis:
    """The ideal of the elements that have a power which is a multiple of the prime."""
    degree = modulus.degree()
    if prime > degree:  # then it is the kernel of the trace form
        rows = _integral(trace_form(ring, modulus)).tolist()
    else:
        # Raising to a power of the prime is linear. The ring's first element is 1.
        exponent, context, rows = prime, fmpz_mod_ctx(prime), []
        while exponent < degree:
            exponent *= prime
        for matrix in _multiplications(ring, ring, modulus):
            raised = fmpz_mod_mat(matrix, context) ** exponent
            rows.append([fmpz(int(raised[0, j])) for j in range(degree)])
    nilpotent = _combinations(_kernel(rows, prime), ring)
    return hermite_basis(nilpotent + [prime * element for element in ring], degree)


def maximal_at(ring: Basis, prime: int, modulus: fmpz_poly) -> Basis:
    """The largest order in which the given one has an index that is a power of the prime."""
    while True:
        actions = _multiplications(ring, _radical(ring, prime, modulus), modulus)
        vanishing = _kernel([action.entries() for action in actions], prime)
        if not vanishing:
            return ring
        multipliers = [element / prime for element in _combinations(vanishing, ring)]
        ring = hermite_basis(ring + multipliers, modulus.degree())


def _can_sieve() -> bool:
    """Whether FLINT's sieve can keep its file. If it cannot, it ends the whole process."""
    try:
        with tempfile.TemporaryFile(dir=_SIEVE_FOLDER):
            return shutil.disk_usage(_SIEVE_FOLDER or tempfile.gettempdir()).free > _SIEVE_BYTES
    except OSError:
        return False


def _unfactored(number: fmpz, cause: str) -> LimitError:
    return LimitError(
        f"the discriminant has a factor of {len(str(number))} digits that {cause}, so the ring of "
        "integers is unknown; give a `basis`, such as PARI's nf.zk"
    )


def _prime_factors(number: fmpz) -> Iterator[int]:
    """The primes that divide a number, each of them proved to be prime, perhaps with repeats."""
    bits = number.bit_length()
    if bits <= 64 or (bits <= _SIEVED_BITS and _can_sieve()):  # one word needs no sieve
        yield from (int(prime) for prime, _ in number.factor())
        return
    if bits <= _PROVED_BITS and number.is_prime():
        yield int(number)
        return
    if number.is_probable_prime():
        raise _unfactored(number, "is probably prime, but too large to prove so in a few seconds")
    deepest = next((depth for size, depth in _SEARCHES if bits <= size), _SMALL_FACTOR_BITS)
    for depth in (_SMALL_FACTOR_BITS, deepest):
        factors = [factor for factor, _ in number.factor_smooth(depth, 0)]
        if factors != [number]:
            yield from (prime for factor in factors for prime in _prime_factors(factor))
            return
    if bits <= _SIEVED_BITS:
        folder = _SIEVE_FOLDER or "the temporary folder"
        raise _unfactored(number, f"FLINT can split only if it can write to {folder}")
    raise _unfactored(number, "cannot be split in a few seconds")


def power_basis(degree: int) -> Basis:
    return [fmpq_poly([0] * j + [1]) for j in range(degree)]


@lru_cache(maxsize=64)
def _integral_basis(coefficients: Coefficients) -> tuple[fmpq_poly, ...]:
    modulus = fmpz_poly(list(coefficients))
    ring, discriminant = power_basis(modulus.degree()), abs(modulus.discriminant())
    for prime in sorted(set(_prime_factors(discriminant))):
        if discriminant % prime**2 == 0:
            ring = maximal_at(ring, prime, modulus)
    _multiplications(ring, ring, modulus)  # this checks that it is a ring
    return tuple(ring)


def integral_basis(coefficients: Coefficients) -> Basis:
    """The Hermite basis of the ring of integers of the field of a monic polynomial."""
    return [fmpq_poly(element) for element in _integral_basis(coefficients)]


def small_index(modulus: fmpz_poly) -> int:
    """The part of the index of Z[x] in the ring of integers that is due to small primes."""
    ring, discriminant = power_basis(modulus.degree()), abs(modulus.discriminant())
    for prime, exponent in discriminant.factor_smooth(_SMALL_FACTOR_BITS, 0):
        if exponent > 1 and prime.bit_length() <= 64 and prime.is_prime():
            ring = maximal_at(ring, int(prime), modulus)
    return math.prod(int(element[j].q) for j, element in enumerate(ring))
