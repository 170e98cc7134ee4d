"""The lattice points nearest to the boundary of a box."""

import logging
import math
from collections.abc import Iterator
from functools import reduce
from itertools import takewhile

import numpy as np
from flint import arb

from ..engines.workers import Workers, thread_count
from ..enumeration.job import checked_box
from ..errors import InputError, excerpt, whole_number
from ..exact.balls import power, precision
from ..exact.box import Box
from ..exact.convert import Number, to_real
from ..exact.functions import MAX_BITS
from ..exact.real import Real, Sign, rational
from ..frames.estimates import Logs, log_widths
from ..lattices.base import Lattice, check_lattice
from ..runtime import limits
from ..runtime.environment import guarded
from .margins import BoundaryPoint
from .shell import Shell, log_shell_points

DEFAULT_NUMBER = 10


def _distance(point: BoundaryPoint) -> tuple[arb, tuple[int, ...]]:
    """A key to sort by. Distances that agree to 256 bits count as equal."""
    with precision(256):
        return (+abs(point.margin_ball.mid())).mid(), point.k


def _within(lattice: Lattice, box: Box, distance: Real, workers: Workers) -> list[BoundaryPoint]:
    """List the points within `distance` of the boundary, the nearest first."""
    shell = Shell(lattice, box, workers.threads)
    vectors: set[tuple[int, ...]] = set()
    for face in shell.faces:
        for block in shell.slab(face, distance, distance, [distance] * len(box.lower)):
            vectors.update(map(tuple, block.tolist()))
            _check_number(math.log2(len(vectors)))
        workers.advance(1 / len(shell.faces))
    return sorted((BoundaryPoint(lattice, k, box) for k in vectors), key=_distance)


def _check_number(log_number: float) -> None:
    limits.check("output", log_number, limits.MAX_REPORTED, "points near the boundary")


def _log_number(lattice: Lattice, widths: Logs, log_distance: float) -> float:
    """Estimate log2 of the number of points within 2^log_distance of the boundary."""
    return log_shell_points(lattice, widths, np.full(len(widths), log_distance + 1))


def _widening(
    lattice: Lattice, box: Box, number: int, workers: Workers
) -> Iterator[list[BoundaryPoint]]:
    """Ever thicker shells, each sorted by distance, until the caller has enough."""
    widths = log_widths(box, lattice.log_unit)
    # Small boxes in high dimensions hold far more points than their volume says.
    target = math.log2(number) + 1 - len(widths) // 16 * 4
    while True:
        low, high = -float(np.abs(widths).sum()) - 256, 32.0
        low, high = low - abs(lattice.log_determinant), high + abs(lattice.log_determinant)
        while high - low > 1e-3:  # bisect for log2 of the distance that gives `target` points
            middle = (low + high) / 2
            if _log_number(lattice, widths, middle) < target:
                low = middle
            else:
                high = middle
        shift = math.floor(high) - 16
        digits = round(2 ** (high - shift))
        yield _within(lattice, box, rational(digits << max(shift, 0), 1 << max(-shift, 0)), workers)
        target += 1.5


@guarded
def closest_points(
    lattice: Lattice,
    box: Box,
    number: int | None = None,
    *,
    within: Number | None = None,
    threads: int | None = None,
) -> list[BoundaryPoint]:
    """Find the lattice points nearest to the boundary of a box, inside or outside.

    These are the points that a program in floating point is most likely to get wrong.

    Args:
        lattice: Any lattice.
        box: A box with exact bounds.
        number: How many points to return. The default is 10, or all if `within` is given.
        within: An exact distance. Only points whose margin is at most this in absolute value are
            returned.
        threads: How many threads to use. The default is all cores.

    Returns:
        A list of `BoundaryPoint`, the nearest first. Points that are equally near are ordered by k.
        If `number` leaves some of them out, a logged warning says how many.

    Raises:
        InputError: An argument is invalid, or a bound is a ball.
        LimitError: Too many points are that near the boundary.
        UndecidedError: A point cannot be told from a face.

    See Also:
        scale_interval: Find the scales at which the nearest points cross the boundary.
        audit: Find the points that a float run does get wrong.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> closest_points(lattice, lattice.cube(2**24), 1)
        [<k = (-16, -13, -53, 37), margin -5.47037e-08 at the upper face of axis 4>]
    """
    if number is not None:
        number = whole_number("the number of points", number, 1, int(limits.MAX_REPORTED) // 10)
    elif within is None:
        number = DEFAULT_NUMBER
    found = nearest_points(lattice, box, number, within=within, threads=threads)
    if number is not None and len(found) > number:
        logging.getLogger(__name__).warning(
            f"the list ends within a tie: {len(found) - number} more of the points are exactly as "
            f"near as the last one; ask for {len(found)} to get them all"
        )
    return found[:number]


def _with_ties(points: list[BoundaryPoint], number: int | None) -> list[BoundaryPoint]:
    """The first `number` of some sorted points, and those that are as near as the last of them."""
    if number is None or len(points) <= number:
        return points
    last = _distance(points[number - 1])[0]
    return points[:number] + list(takewhile(lambda p: _distance(p)[0] == last, points[number:]))


def nearest_points(
    lattice: Lattice,
    box: Box,
    number: int | None,
    *,
    within: Number | None = None,
    threads: int | None = None,
) -> list[BoundaryPoint]:
    """`closest_points`, with any further points that tie with the last."""
    box = checked_box(lattice, box)
    with Workers(thread_count(threads)) as workers:
        if within is None and number is not None:
            shells = _widening(lattice, box, number, workers)
            return _with_ties(next(shell for shell in shells if len(shell) >= number), number)
        distance = to_real(within)
        if not distance.is_exact or distance.sign() not in (Sign.ZERO, Sign.POSITIVE):
            raise InputError(
                f"the distance must be exact and not negative, not {excerpt(distance)}"
            )
        widths, log_number = log_widths(box, lattice.log_unit), -math.inf
        if distance.sign() is Sign.POSITIVE:
            with precision(64):
                log_distance = float(distance.ball(8192).log_base(2))
            log_number = _log_number(lattice, widths, log_distance)
        if number is not None and log_number > math.log2(number):
            nearest = nearest_points(lattice, box, number, threads=threads)
            with precision(256):
                if _distance(nearest[-1])[0] < distance.evaluate() * (1 - arb((1, -200))):
                    return nearest
        with limits.naming_a_size(
            lambda: range(round(log_distance), round(log_distance) - 2 * MAX_BITS, -1),
            lambda m: _check_number(_log_number(lattice, widths, m)),
            "`within` 2^{}",
        ):
            _check_number(log_number)
        return _with_ties(_within(lattice, box, distance, workers), number)


@guarded
def scale_interval(
    lattice: Lattice, scale: Number, *, threads: int | None = None
) -> tuple[arb, arb]:
    """Find the scales N1 <= N < N2 over which the cube of scale N keeps the same vectors k.

    At N1 the outermost node enters the cube, and at N2 the next lattice point does.

    Args:
        lattice: Any lattice.
        scale: The scale N, as `lattice.cube` takes it.
        threads: How many threads to use. The default is all cores.

    Returns:
        Two balls, which enclose N1 and N2. N1 is 0 if the origin is the only node.

    Raises:
        InputError: An argument is invalid.
        LimitError: Listing the points near the boundary is past a limit.
        UndecidedError: A point cannot be told from a face.

    See Also:
        closest_points: List the points nearest to the boundary.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> first, last = scale_interval(chebyshev_lattice(4), 1000)
        >>> first < 1000 < last
        True
    """
    check_lattice(lattice)
    cube = checked_box(lattice, lattice.cube(scale))
    # The two ends are about 1 apart, however large they are.
    bits = max(0, round(float(log_widths(cube, lattice.log_unit).sum()) - lattice.log_determinant))
    inner, outer = gap(lattice, cube, threads, bits)
    with precision(256 + bits):
        size = lattice.determinant.evaluate()
        return power(2 * inner, lattice.dim) / size, power(2 * outer, lattice.dim) / size


def gap(lattice: Lattice, cube: Box, threads: int | None, bits: int) -> tuple[arb, arb]:
    """The greatest max |x_i| in a centred cube, and the least outside it, to well over `bits`."""
    with Workers(thread_count(threads)) as workers:
        shells = _widening(lattice, cube, 4 * lattice.dim, workers)
        shell = next(s for s in shells if len({point.inside for point in s}) == 2)

    def radius(*, inside: bool) -> arb:
        k = next(point.k for point in shell if point.inside == inside)
        spare = 256 + bits + abs(round(lattice.log_determinant))
        coordinates = [x.ball(spare) for x in lattice.exact_point(k)]
        with precision(256 + bits):
            return reduce(arb.max, map(abs, coordinates))

    return radius(inside=True), radius(inside=False)
