"""Units of K. Multiplying by one maps the lattice onto itself, and boxes to boxes.

The generators are the cyclotomic units u_j = 1 + 2cos(t) + ... + 2cos(jt), j = 1, ..., d - 1, at
t = pi/2d.
"""

from itertools import accumulate

import numpy as np
from flint import fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from ..exact.field import cosine_polynomial, ring_of_integers


def cyclotomic_units(dim: int) -> list[fmpz_poly]:
    """u_0 = 1, u_1, ..., u_(d-1)."""
    return list(accumulate(map(cosine_polynomial, range(1, dim)), initial=fmpz_poly([1])))


def unit_matrix(exponents: NDArray[np.int64]) -> fmpz_mat:
    """How multiplying by the product of the u_j^exponents[j] acts on the vectors k."""
    ring = ring_of_integers(len(exponents))
    product = fmpz_poly([1])
    for unit, exponent in zip(cyclotomic_units(ring.dim), exponents.tolist(), strict=True):
        product = product * ring.unit_power(unit, exponent) % ring.modulus
    return ring.multiplication(product)
