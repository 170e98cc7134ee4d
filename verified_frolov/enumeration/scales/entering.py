"""The points between two centred cubes, each with the scale at which it enters.

A point x lies in the cube of scale N exactly when N >= N(x) = (2 max |x_i|)^d / |det T|. This
module gives N(x) in doubles with a proved error, and exactly for the few points that need it.
docs/every-scale.md derives the bounds.
"""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ...engines.interface import Floats, Longs, Rows
from ...errors import LimitError
from ...exact.balls import (
    accumulated_roundoff,
    float_above,
    float_below,
    floor,
    power,
    precision,
    refine,
    signed_float,
)
from ...exact.box import Box
from ...exact.real import ONE, PI, PROOF_BITS, Real, rational
from ...lattices.base import Lattice
from ...lattices.chebyshev import ChebyshevLattice
from ..job import Job, Options
from ..judge import Vector, is_inside, refuse_undecided
from ..listing import Listing, shell_parts

if TYPE_CHECKING:
    from .kernels import Bins

_JOIN_REACH = 2**42  # of d N: beyond it, the join's doubles leave too many scales in doubt
_NARROW_FROM = 2**32  # below this scale, one pass of the join is cheaper than any slabs
_SLAB_BLOCK = 2**16


class Entrants(NamedTuple):
    """Some points of a shell. Each stands for `weights` points with the same N(x)."""

    scales: Floats  # N(x), less the shell's origin
    error: float  # a proved bound on the error of each of them
    weights: NDArray[np.uint8]
    vectors: Callable[[NDArray[Any]], Rows]  # gives the vectors k of some of the rows
    inside: int = 0  # other points, which are proved to be in the inner cube


class EntryScale(NamedTuple):
    """N(x) as an integer near it and the rest. The sign of the rest is proved."""

    nearest: int
    rest: float

    @property
    def first_integer(self) -> int:
        """The least integer scale whose cube holds the point."""
        return self.nearest + (self.rest > 0)


def scale_ball(lattice: Lattice, k: Vector) -> arb:
    """N(x) for x = T k, at the working precision."""
    radius = reduce(arb.max, map(abs, lattice.point_balls(k)))
    numerator, denominator = lattice.discriminant.as_integer_ratio()
    return power(2 * radius, lattice.dim) / (arb(numerator) / denominator).sqrt()


def entry_scale(lattice: Lattice, k: Vector) -> EntryScale:
    """N(x) to within 2^-64, and with the judge's word where that does not tell its side."""

    def attempt() -> tuple[int, arb] | None:
        ball = scale_ball(lattice, k)
        if not ball.rad() < 2.0**-64:
            return None
        nearest = floor((ball + 0.5).mid())
        return nearest, ball - nearest

    found = refine(attempt, 192, PROOF_BITS)
    if found is None:
        raise LimitError("a point's scale loses too many digits to be evaluated")
    nearest, rest = found
    if not any(k):
        return EntryScale(0, 0.0)
    if rest > 0 or rest < 0:
        return EntryScale(nearest, signed_float(rest))
    is_in = nearest > 0 and is_inside(lattice, k, lattice.cube(nearest))
    return EntryScale(nearest, 0.0 if is_in else math.ulp(0))


def scale_error(exact: list[arb], rounded: Floats, largest: float, error: float) -> arb:
    """The error of a polynomial by Horner's rule, at a position that is off by up to `error`.

    Both the true and the computed position are at most `largest` in size.
    """
    total, roundoff, size = arb(0), accumulated_roundoff(2 * len(exact)), arb(largest)
    for j, (true, double) in enumerate(zip(exact, rounded.tolist(), strict=True)):
        total += (abs(true - double) + roundoff * abs(double) + arb((1, -1000))) * power(size, j)
        if j:
            total += j * abs(true) * power(size, j - 1) * error
    return total


class _Scales:
    """N(x) less an origin, as a polynomial in t, for max |x_i| = start + t * step."""

    def __init__(self, lattice: Lattice, start: Real, step: Real, origin: int) -> None:
        dim = lattice.dim
        self._bits = 256 + 2 * origin.bit_length()
        with precision(self._bits):
            a, b = 2 * start.evaluate(), 2 * step.evaluate()
            terms = (math.comb(dim, j) * power(a, dim - j) * power(b, j) for j in range(dim + 1))
            self._exact = [term / lattice.determinant.evaluate() for term in terms]
            self._exact[0] -= origin
        self._rounded = np.array([float(coefficient) for coefficient in self._exact])

    def at(self, positions: Floats) -> Floats:
        from .kernels import evaluate

        values = np.empty(len(positions))
        evaluate(self._rounded, np.ascontiguousarray(positions), values)
        return values

    def error(self, largest: float, position_error: float) -> float:
        with precision(self._bits):
            return float_above(scale_error(self._exact, self._rounded, largest, position_error))


class CubeShell:
    """The points of the cube of scale `last`, among them all with N(x) >= `least`.

    `least` must be rational and positive. Scales are given less `origin`, so that they keep their
    digits however large they are.
    """

    def __init__(
        self, lattice: Lattice, least: Real, last: int, origin: int, options: Options
    ) -> None:
        self._lattice, self._origin, self._options = lattice, origin, options
        # This scale is transcendental, so no lattice point lies on a face of the inner cube.
        self._inner = lattice.cube(least - min(least, ONE) / PI)
        self._outer = lattice.cube(last)
        dim = lattice.dim
        is_narrow = (last - origin) ** 2 < last and last > _NARROW_FROM and dim <= 8
        is_in_reach = isinstance(lattice, ChebyshevLattice) and 2 <= dim <= _JOIN_REACH // last
        self._by_join = is_in_reach and not is_narrow
        self.copies = 2 * dim if self._by_join else 2  # about how many points a row stands for

    def entrants(self, *, with_inside: bool) -> Iterator[Entrants]:
        """With `with_inside`, every point of the outer cube is accounted for exactly once."""
        if self._by_join:
            yield from self._from_join()
            return
        if with_inside:
            inside = Job(self._lattice, self._inner, self._options).count()
            yield Entrants(np.empty(0), 0.0, np.empty(0, np.uint8), lambda rows: rows, inside)
        for axis in range(self._lattice.dim):
            yield from self._from_slab(axis)

    def _from_join(self) -> Iterator[Entrants]:
        job = Job(self._lattice, self._outer, self._options, centre=[0] * self._lattice.dim)
        scales, error = _Scales(self._lattice, rational(0), ONE, self._origin), None
        for part in shell_parts(job, float_below(self._inner.upper[0].ball())):
            error = error or scales.error(part.largest, part.error)
            yield Entrants(scales.at(part.radii), error, part.weights, part.vectors, part.inside)

    def _from_slab(self, axis: int) -> Iterator[Entrants]:
        """The points whose first coordinate beyond the inner cube is on this axis, and positive."""
        inner, outer, later = (
            self._inner.upper[0],
            self._outer.upper[0],
            self._lattice.dim - axis - 1,
        )
        slab = Box(
            [-inner] * axis + [inner] + [-outer] * later, [inner] * axis + [outer] * (1 + later)
        )
        scales = _Scales(self._lattice, inner, outer - inner, self._origin)
        # Mapped onto [0, 1]^d, a point keeps all its digits across the slab, however thin that is.
        listing = Listing(Job(self._lattice, slab, self._options))
        errors = listing.coordinate_error(Box(0, 1))
        side_error = float(errors[axis + 1 :].max(initial=0))
        with precision(256 + 2 * self._origin.bit_length()):
            stretch = 2 * outer.evaluate() / (outer.evaluate() - inner.evaluate())
            edge = float_above(1 / stretch + side_error)
            corner_error = min(1.0, float_above(stretch * (side_error + 2.0**-50) + errors[axis]))
        factor = float(stretch) if corner_error < 1 else 0.0
        fine, coarse = scales.error(1.0, errors[axis]), scales.error(1.0, corner_error)
        for block in listing.iter_points(_SLAB_BLOCK, Box(0, 1)):
            if block.ambiguous:
                refuse_undecided(block.ambiguous[0])
            across, sides = block.x[:, axis], block.x[:, axis + 1 :]
            # Near an edge of the cube, a later coordinate may be the largest.
            gaps = np.minimum(sides, 1 - sides).min(axis=1, initial=np.inf)
            at_edge = gaps <= edge
            farthest = np.maximum(across[at_edge], 1 - factor * gaps[at_edge])
            for rows, positions, error in (
                (~at_edge, across[~at_edge], fine),
                (at_edge, farthest, coarse),
            ):
                weights = np.full(len(positions), 2, np.uint8)  # for x and -x
                yield Entrants(scales.at(positions), error, weights, block.k[rows].__getitem__)


def near_integers(part: Entrants, reach: float, bins: "Bins | None" = None) -> Longs:
    """The rows whose scale is within `reach` of an integer. The others are added to the `bins`."""
    from .kernels import Bins, add_to_bins

    near = np.empty(len(part.scales), np.int64)
    bins = bins or Bins(np.empty(0, np.uint8), np.empty(0, np.int64))
    return near[: add_to_bins(part.scales, part.weights, reach, bins, near)]
