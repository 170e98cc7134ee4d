"""The Galois group of K, with negation, acting on the vectors k. It permutes the coordinates."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..exact.field import ring_of_integers
from ..exact.integers import entries, transform
from .base import Lattice
from .chebyshev import ChebyshevLattice


@cache
def conjugation_matrix(dim: int) -> NDArray[Any]:
    return entries(ring_of_integers(dim).conjugation())


def images(vectors: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The rows under each of the 2d maps, starting with the identity."""
    dim = vectors.shape[1]
    for turn in range(dim):
        if turn:
            vectors = transform(vectors, conjugation_matrix(dim))
        yield vectors
        yield -vectors


def orbit(lattice: Lattice, k: Sequence[int]) -> tuple[tuple[int, ...], ...]:
    """k and -k, with their conjugates if the lattice is Chebyshev's; the greatest first."""
    members = islice(
        images(np.array([k], object)), None if isinstance(lattice, ChebyshevLattice) else 2
    )
    return tuple(sorted({tuple(member[0].tolist()) for member in members}, reverse=True))


@cache
def group_matrices(dim: int, signed: bool) -> NDArray[np.int64]:
    """The Galois group's matrices, and if `signed` their negatives. They are block diagonal."""
    every = np.array([image.T for image in images(np.eye(dim, dtype=np.int64))], np.int64)
    if np.abs(every).sum(axis=2).max() >= 2**31:  # a table's entries are below 2^31 too
        raise ArithmeticError("the Galois matrices are too large for the kernels")
    return np.ascontiguousarray(every if signed else every[::2])
