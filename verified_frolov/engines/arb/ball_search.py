"""A plain search of any lattice in ball arithmetic. Advance it inside `precision`."""

from collections.abc import Iterator, Sequence
from functools import reduce

from flint import arb

from .algorithms import Balls, Bounds, Line, possible_integers


def _dot(first: Balls, second: Balls) -> arb:
    return sum((a * b for a, b in zip(first, second, strict=True)), arb(0))


def _orthonormal(columns: Sequence[Balls]) -> list[Balls]:
    """Gram-Schmidt from the last column back: direction j is normal to all later columns."""
    directions: list[Balls] = []
    for column in reversed(columns):
        for direction in directions:
            along = _dot(column, direction)
            column = [a - along * b for a, b in zip(column, direction, strict=True)]
        length = _dot(column, column).sqrt()
        directions.insert(0, [a / length for a in column])
    return directions


def in_ball(
    columns: Sequence[Balls], bounds: Bounds, centre: Balls, half_width: arb
) -> Iterator[Line]:
    """For any basis: the lines that meet the ball around a cube that holds the box."""
    dim, directions = len(columns), _orthonormal(columns)
    heights = [
        _dot(column, direction) for column, direction in zip(columns, directions, strict=True)
    ]

    def extend(prefix: tuple[int, ...], point: Balls, room: arb) -> Iterator[Line]:
        j = len(prefix)
        if j == dim - 1:
            # No entry of a lattice vector is zero, so each axis gives an interval.
            axes = zip(*bounds, point, columns[j], strict=True)
            ends = [((b - x) / step, (c - x) / step, step) for b, c, x, step in axes]
            beta = reduce(arb.max, (b if step > 0 else c for b, c, step in ends))
            yield Line(prefix, beta, reduce(arb.min, (c if step > 0 else b for b, c, step in ends)))
            return
        offset = _dot([x - middle for x, middle in zip(point, centre, strict=True)], directions[j])
        radius = room.upper().max(arb(0)).sqrt()
        for entry in possible_integers(
            (-radius - offset) / heights[j], (radius - offset) / heights[j]
        ):
            along = offset + entry * heights[j]
            moved = [x + entry * step for x, step in zip(point, columns[j], strict=True)]
            yield from extend((*prefix, entry), moved, room - along * along)

    yield from extend((), [arb(0)] * dim, dim * half_width * half_width)
