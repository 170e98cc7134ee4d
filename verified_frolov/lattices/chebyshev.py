"""The Chebyshev-Frolov lattices A_n Z^d, d = 2^n."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from flint import arb, ctx, fmpq, fmpz_poly
from numpy.typing import NDArray

from ..errors import InputError, LimitError, excerpt
from ..exact.balls import accurate
from ..exact.field import cosine_polynomial, ring_of_integers
from ..exact.real import Real, rational
from .base import OrderLattice, check_lattice, checked_bits, default_polynomials, floats

MAX_DIM = 1024

Scalar = TypeVar("Scalar", arb, Real, fmpz_poly)


def mirrored(dim: Any, s: Any) -> Any:
    """The value sigma(n + 1, d + k) of the next level's permutation, given s = sigma(n, k)."""
    return 2 * dim + 1 - s


def angle(dim: Any, s: Any) -> Any:
    """The number t for which the root xi_{n,k} is 2cos(pi t), given s = sigma(n, k)."""
    return (2 * s - 1) / (2 * dim)


@cache
def sigma(level: int) -> tuple[int, ...]:
    """The permutation sigma(n, 1), ..., sigma(n, d) that orders the roots at level n."""
    if level == 0:
        return (1,)
    first = sigma(level - 1)
    return first + tuple(mirrored(len(first), s) for s in first)


@cache
def exact_roots(level: int) -> tuple[Real, ...]:
    """The roots xi_{n,1}, ..., xi_{n,d} of the polynomial P_d, in the paper's order."""
    return tuple(2 * Real("cospi", angle(fmpq(2**level), s)) for s in sigma(level))


def exact_diagonal(level: int) -> tuple[Real, ...]:
    """The diagonal of D_n."""
    return exact_roots(level + 1)[: 2**level]


def diagonal_balls(level: int) -> tuple[arb, ...]:
    """The diagonal of D_n at the working precision."""
    return _diagonal_balls(level, ctx.prec)


@lru_cache(maxsize=256)
def _diagonal_balls(level: int, bits: int) -> tuple[arb, ...]:
    return accurate(lambda: (entry.evaluate() for entry in exact_diagonal(level)), bits)


@cache
def diagonal_floats(level: int) -> NDArray[np.float64]:
    """The diagonal of D_n, each entry the double nearest to a 128-bit value."""
    entries = floats(_diagonal_balls(level, 128))
    entries.flags.writeable = False
    return entries


def butterfly(x: Sequence[Scalar], z: Sequence[Scalar], diagonal: Sequence[Scalar]) -> list[Scalar]:
    """Combine two half-length vectors into (x + D z; x - D z). This is the paper's map tau."""
    pairs = [(a, entry * b) for a, b, entry in zip(x, z, diagonal, strict=True)]
    return [a + y for a, y in pairs] + [a - y for a, y in pairs]


def times_generator(
    k: Sequence[Scalar], diagonal: Callable[[int], Sequence[Scalar]]
) -> list[Scalar]:
    """A_n k in d log d operations, by the recursion that defines A_n."""
    if len(k) == 1:
        return list(k)
    half = len(k) // 2
    x = times_generator(k[:half], diagonal)
    z = times_generator(k[half:], diagonal)
    return butterfly(x, z, diagonal(half.bit_length() - 1))


def point_balls(k: Iterable[int]) -> list[arb]:
    """Enclosures of the coordinates of the point A_n k, at the working precision."""
    return times_generator([arb(entry) for entry in k], diagonal_balls)


def solve_generator(point: Sequence[arb]) -> list[arb]:
    """The inverse of A_n times a point, at the working precision."""
    if len(point) == 1:
        return list(point)
    half = len(point) // 2
    pairs = list(
        zip(point[:half], point[half:], diagonal_balls(half.bit_length() - 1), strict=True)
    )
    x = [(p + q) / 2 for p, q, _ in pairs]
    return solve_generator(x) + solve_generator([(p - q) / (2 * entry) for p, q, entry in pairs])


@dataclass(frozen=True, repr=False)
class ChebyshevLattice(OrderLattice):
    """The Chebyshev-Frolov lattice A_n Z^d of a dimension d = 2^n.

    Build one with `chebyshev_lattice`. It has the members of a `Lattice` and of a `FieldLattice`,
    and those below, which describe the recursion of its generator A_n.

    See Also:
        sympy_matrices: The same matrices in exact radicals.

    Examples:
        >>> lattice = chebyshev_lattice(4)
        >>> lattice.level, lattice.sigma.tolist()
        (2, [1, 2, 4, 3])
    """

    dim: int

    def __repr__(self) -> str:
        return f"chebyshev_lattice({self.dim})"

    @property
    def level(self) -> int:
        """The paper's level n, for which the dimension is d = 2^n."""
        return self.dim.bit_length() - 1

    @property
    def sigma(self) -> NDArray[np.int64]:
        """The permutation sigma(n, .) of 1, ..., d that orders the roots."""
        return np.array(sigma(self.level))

    @property
    def discriminant(self) -> int:
        return 1 << (self.level + 1) * self.dim - 1

    @property
    def diagonal(self) -> NDArray[np.float64]:
        """The d diagonal entries of D_n, which builds A_{n+1} from A_n."""
        return floats(self.diagonal_arb())

    def diagonal_arb(self, bits: int = 128) -> list[arb]:
        """Enclose the diagonal of D_n.

        Args:
            bits: The working precision, from 2 to 2^20.

        Returns:
            A ball for each of the d diagonal entries.

        Raises:
            InputError: `bits` is out of range.

        See Also:
            diagonal: The same entries in doubles.

        Examples:
            >>> print(chebyshev_lattice(1).diagonal_arb(100)[0].str(20, radius=False))
            1.4142135623730950488
        """
        return list(_diagonal_balls(self.level, checked_bits(bits)))

    def modulus(self) -> fmpz_poly:
        return cosine_polynomial(self.dim)

    def basis(self) -> list[fmpz_poly]:
        return ring_of_integers(self.dim).basis

    def exact_roots(self) -> tuple[Real, ...]:
        return exact_roots(self.level)

    def exact_point(self, k: Sequence[int]) -> list[Real]:
        return times_generator([rational(entry) for entry in k], exact_diagonal)

    def point_balls(self, k: Sequence[int]) -> list[arb]:
        return point_balls(k)


def require_chebyshev(lattice: object, user: str) -> ChebyshevLattice:
    """Return the lattice if it is a Chebyshev lattice. `user` names the feature in the error."""
    if not isinstance(lattice, ChebyshevLattice):
        check_lattice(lattice)
        raise InputError(f"{user} needs a Chebyshev lattice, and not its dual or another lattice")
    return lattice


def chebyshev_lattice(dim: int) -> ChebyshevLattice:
    """The Chebyshev-Frolov lattice A_n Z^d, in the paper's order of coordinates.

    Args:
        dim: The dimension d = 2^n, a power of two from 1 to 1024.

    Returns:
        The lattice, ready for `count`, `points` or `FrolovRule`.

    Raises:
        InputError: `dim` is not a power of two.
        LimitError: `dim` is above 1024.

    See Also:
        `polynomial_lattice`: Admissible lattices in other dimensions.

    References:
        K. Suzuki and T. Yoshiki, Enumeration of the Chebyshev-Frolov lattice points in
        axis-parallel boxes, Hiroshima Math. J. 49 (2019), 139-159, Theorem 1.1.

    Examples:
        >>> chebyshev_lattice(4).sigma.tolist()
        [1, 2, 4, 3]
    """
    if isinstance(dim, bool) or not isinstance(dim, Integral) or dim < 1 or dim & (dim - 1):
        other = default_polynomials().get(int(dim)) if isinstance(dim, Integral) else None
        advice = f"\nto count or list points in this one, use the `polynomial` '{other}'"
        raise InputError(
            f"there is no Chebyshev-Frolov lattice of dimension {excerpt(dim)}: "
            "the dimensions are the powers of two, 1, 2, 4, 8, 16, 32, 64, ..."
            + (advice if other else "")
        )
    if dim > MAX_DIM:
        raise LimitError(f"the dimension may be at most {MAX_DIM}, not {excerpt(dim)}")
    return ChebyshevLattice(int(dim))
