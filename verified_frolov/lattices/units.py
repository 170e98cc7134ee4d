"""Units of K. Multiplying by one maps the lattice onto itself, and boxes to boxes.

The generators are the cyclotomic units u_j = 1 + 2cos(t) + ... + 2cos(jt), j = 1, ..., d - 1, at
t = pi/2d.
"""

import numpy as np
from flint import fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from ..exact.field import cosine_polynomial, ring_of_integers


def unit_matrix(exponents: NDArray[np.int64]) -> fmpz_mat:
    """How multiplying by the product of the u_j^exponents[j] acts on the vectors k."""
    ring = ring_of_integers(len(exponents))
    generator = product = fmpz_poly([1])
    for j in range(1, ring.dim):
        generator = generator + cosine_polynomial(j)
        product = product * ring.unit_power(generator, int(exponents[j])) % ring.modulus
    return ring.multiplication(product)
