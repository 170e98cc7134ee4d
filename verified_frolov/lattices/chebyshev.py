"""The Chebyshev-Frolov lattices A_n Z^d, d = 2^n."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from numbers import Integral
from typing import TypeVar

import numpy as np
from flint import arb, arb_mat, ctx, fmpq
from numpy.typing import NDArray

from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.balls import precision, refine
from ..exact.convert import to_real
from ..exact.functions import root, sqrt
from ..exact.real import PROOF_BITS, SEARCH_BITS, Real, Sign, rational
from .box import Box

MAX_DIM = 1024

Number = TypeVar("Number", arb, Real)


@cache
def sigma(level: int) -> tuple[int, ...]:
    """sigma(n, 1), ..., sigma(n, d)."""
    if level == 0:
        return (1,)
    first = sigma(level - 1)
    return first + tuple(2**level + 1 - s for s in first)


@cache
def exact_roots(level: int) -> tuple[Real, ...]:
    """xi_{n,1}, ..., xi_{n,d}."""
    return tuple(2 * Real("cospi", fmpq(2 * s - 1, 2 ** (level + 1))) for s in sigma(level))


def exact_diagonal(level: int) -> tuple[Real, ...]:
    """The diagonal of D_n."""
    return exact_roots(level + 1)[: 2**level]


def diagonal_balls(level: int) -> tuple[arb, ...]:
    """The diagonal of D_n at the working precision."""
    return _diagonal_balls(level, ctx.prec)


@lru_cache(maxsize=256)
def _diagonal_balls(level: int, bits: int) -> tuple[arb, ...]:
    with precision(bits):
        return tuple(entry.evaluate() for entry in exact_diagonal(level))


@cache
def diagonal_floats(level: int) -> NDArray[np.float64]:
    """The diagonal of D_n, each entry the double nearest to a 128-bit value."""
    entries = _floats(_diagonal_balls(level, 128))
    entries.flags.writeable = False
    return entries


def butterfly(x: Sequence[Number], z: Sequence[Number], diagonal: Sequence[Number]) -> list[Number]:
    """The paper's tau: (x + D z; x - D z)."""
    pairs = [(a, entry * b) for a, b, entry in zip(x, z, diagonal, strict=True)]
    return [a + y for a, y in pairs] + [a - y for a, y in pairs]


def times_generator(
    k: Sequence[Number], diagonal: Callable[[int], Sequence[Number]]
) -> list[Number]:
    """A_n k in d log d operations, by the recursion that defines A_n."""
    if len(k) == 1:
        return list(k)
    half = len(k) // 2
    x = times_generator(k[:half], diagonal)
    z = times_generator(k[half:], diagonal)
    return butterfly(x, z, diagonal(half.bit_length() - 1))


def point_balls(k: Iterable[int]) -> list[arb]:
    """A_n k at the working precision."""
    return times_generator([arb(entry) for entry in k], diagonal_balls)


def rounded_point(k: Sequence[int]) -> list[float]:
    """A_n k in doubles, each within one unit in the last place."""
    # The product of the coordinates is a nonzero integer, so none is below the others' inverse.
    size = max(abs(entry) for entry in k).bit_length() + 2 * len(k).bit_length()

    def attempt() -> list[float] | None:
        balls = point_balls(k)
        return [float(b) for b in balls] if all(b.rel_accuracy_bits() > 64 for b in balls) else None

    point = refine(attempt, 128, 256 + 2 * len(k) * size)
    if point is None:
        raise ArithmeticError(f"no accurate coordinates were found for k = {excerpt(k)}")
    return point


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


def _floats(balls: Iterable[arb]) -> NDArray[np.float64]:
    return np.array([float(ball) for ball in balls])


def _checked(bits: int) -> int:
    return whole_number("bits", bits, 2, PROOF_BITS)


@dataclass(frozen=True, repr=False)
class ChebyshevLattice:
    """The lattice A_n Z^d. Build one with `chebyshev_lattice`.

    Each matrix is a float64 array, and has a method ending in `_arb` that gives balls.
    """

    dim: int

    def __repr__(self) -> str:
        return f"chebyshev_lattice({self.dim})"

    @property
    def level(self) -> int:
        """n, where d = 2^n."""
        return self.dim.bit_length() - 1

    @property
    def sigma(self) -> NDArray[np.int64]:
        """The permutation sigma(n, .) of 1, ..., d that orders the roots."""
        return np.array(sigma(self.level))

    @property
    def discriminant(self) -> int:
        """The square of det A_n."""
        return 1 << (self.level + 1) * self.dim - 1

    @property
    def determinant(self) -> Real:
        """|det A_n|, exactly."""
        return sqrt(rational(self.discriminant))

    @property
    def roots(self) -> NDArray[np.float64]:
        """The roots xi_{n,i} of P_d, in the order of the coordinates."""
        return _floats(self.roots_arb())

    @property
    def diagonal(self) -> NDArray[np.float64]:
        """The d diagonal entries of D_n, which builds A_{n+1} from A_n."""
        return _floats(self.diagonal_arb())

    @property
    def generator(self) -> NDArray[np.float64]:
        """A_n."""
        return _floats(self.generator_arb().entries()).reshape(self.dim, self.dim)

    @property
    def vandermonde(self) -> NDArray[np.float64]:
        """V_n, whose rows hold the powers 0, ..., d - 1 of the roots."""
        return _floats(self.vandermonde_arb().entries()).reshape(self.dim, self.dim)

    def roots_arb(self, bits: int = 128) -> list[arb]:
        with precision(_checked(bits)):
            return [xi.evaluate() for xi in exact_roots(self.level)]

    def diagonal_arb(self, bits: int = 128) -> list[arb]:
        return list(_diagonal_balls(self.level, _checked(bits)))

    def generator_arb(self, bits: int = 128) -> arb_mat:
        with precision(_checked(bits)):
            rows = [[arb(1)]]
            for level in range(self.level):
                pairs = list(zip(rows, diagonal_balls(level), strict=True))
                rows = [row + [s * e * a for a in row] for s in (1, -1) for row, e in pairs]
            return arb_mat(rows)

    def vandermonde_arb(self, bits: int = 128) -> arb_mat:
        with precision(_checked(bits)):
            return arb_mat([[xi**j for j in range(self.dim)] for xi in self.roots_arb(bits)])

    def point(self, k: Iterable[int]) -> tuple[Real, ...]:
        """The exact coordinates of A_n k. They can serve as bounds of a box.

        >>> chebyshev_lattice(2).point([3, 1])
        (<Real 3+2*cos(pi/4)>, <Real 3-2*cos(pi/4)>)
        """
        entries = list(k) if isinstance(k, Iterable) else []
        if len(entries) != self.dim or not all(isinstance(e, Integral) for e in entries):
            raise InputError(f"k must be {self.dim} integers, not {excerpt(k)}")
        return tuple(times_generator([rational(int(e)) for e in entries], exact_diagonal))

    def cube(self, scale: object) -> Box:
        """The centred cube of volume N |det A_n|, whose points are Frolov's nodes at scale N."""
        try:
            size = to_real(scale)
        except InputError as error:
            raise type(error)(f"scale: {error}") from None
        if size.sign(SEARCH_BITS) is not Sign.POSITIVE:
            raise InputError(f"the scale must be positive, not {excerpt(size)}")
        half_width = root(size * size * self.discriminant, 2 * self.dim) / 2
        return Box([-half_width] * self.dim, [half_width] * self.dim)


def chebyshev_lattice(dim: int) -> ChebyshevLattice:
    """The Chebyshev-Frolov lattice of dimension 1, 2, 4, ..., in the paper's coordinate order.

    >>> chebyshev_lattice(4).sigma.tolist()
    [1, 2, 4, 3]
    """
    if isinstance(dim, bool) or not isinstance(dim, Integral) or dim < 1 or dim & (dim - 1):
        raise InputError(
            f"there is no Chebyshev-Frolov lattice of dimension {excerpt(dim)}: "
            "the dimensions are the powers of two, 1, 2, 4, 8, 16, 32, 64, ..."
        )
    if dim > MAX_DIM:
        raise LimitError(f"the dimension may be at most {MAX_DIM}, not {excerpt(dim)}")
    return ChebyshevLattice(int(dim))
