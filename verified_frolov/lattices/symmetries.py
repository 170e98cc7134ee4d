"""The symmetries of a Chebyshev lattice: its Galois group with negation, and its units.

A Galois conjugation permutes the coordinates, so it maps a cube onto itself. Multiplying by a unit
of the field K scales each coordinate, so it maps the lattice onto itself and boxes to boxes.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, islice
from typing import Any

import numpy as np
from flint import fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from ..exact.field import cosine_polynomial, entries, ring_of_integers, transform
from .base import Lattice
from .chebyshev import ChebyshevLattice


@cache
def conjugation_matrix(dim: int) -> NDArray[Any]:
    """The integer matrix by which the generator of the Galois group acts on the vectors k."""
    return entries(ring_of_integers(dim).conjugation())


def images(vectors: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The images of the rows under each conjugation and its negative, the identity first."""
    dim = vectors.shape[1]
    for turn in range(dim):
        if turn:
            vectors = transform(vectors, conjugation_matrix(dim))
        yield vectors
        yield -vectors


def orbit(lattice: Lattice, k: Sequence[int]) -> tuple[tuple[int, ...], ...]:
    """The vectors k and -k, and for a Chebyshev lattice their conjugates, in descending order."""
    members = images(np.array([k], object))
    if not isinstance(lattice, ChebyshevLattice):
        members = islice(members, 2)  # the first two images are k and -k
    return tuple(sorted({tuple(member[0].tolist()) for member in members}, reverse=True))


@cache
def group_matrices(dim: int, signed: bool) -> NDArray[np.int64]:
    """The Galois group's matrices, and if `signed` their negatives. They are block diagonal."""
    every = np.array([image.T for image in images(np.eye(dim, dtype=np.int64))], np.int64)
    if np.abs(every).sum(axis=2).max() >= 2**31:  # a table's entries are below 2^31 too
        raise ArithmeticError("the Galois matrices are too large for the kernels")
    return np.ascontiguousarray(every if signed else every[::2])


def cyclotomic_units(dim: int) -> list[fmpz_poly]:
    """The units u_j = 1 + 2cos(t) + ... + 2cos(jt) at t = pi/2d, for j = 0, ..., d - 1."""
    return list(accumulate(map(cosine_polynomial, range(1, dim)), initial=fmpz_poly([1])))


def unit_matrix(exponents: NDArray[np.int64]) -> fmpz_mat:
    """The integer matrix by which the unit prod u_j^exponents[j] acts on the vectors k."""
    ring = ring_of_integers(len(exponents))
    product = fmpz_poly([1])
    for unit, exponent in zip(cyclotomic_units(ring.dim), exponents.tolist(), strict=True):
        product = product * ring.unit_power(unit, exponent) % ring.modulus
    return ring.multiplication(product)
