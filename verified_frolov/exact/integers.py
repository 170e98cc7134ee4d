"""Arrays of integers that never wrap."""

from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray


def entries(matrix: fmpz_mat) -> NDArray[Any]:
    """The matrix as an array of Python integers."""
    return np.array([[int(entry) for entry in row] for row in matrix.tolist()], object)


def transform(vectors: NDArray[Any], matrix: NDArray[Any]) -> NDArray[Any]:
    """The matrix times each row: int64 if that is sure to hold every partial sum, else object."""
    reach = max(int(vectors.max(initial=1)), -int(vectors.min(initial=0)))
    largest = reach * max(np.abs(matrix).sum(axis=1))
    kind = np.int64 if largest < 2**63 else object
    # Doubles are exact on small integers in any order of summation, and far faster.
    working = np.float64 if largest < 2**53 else kind
    product: NDArray[Any] = (vectors.astype(working) @ matrix.T.astype(working)).astype(kind)
    return product
