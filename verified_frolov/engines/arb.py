"""The reference engine: nested loops in ball arithmetic. It is slow, and simple to check.

A Chebyshev lattice is enumerated by the paper's algorithms, which are in algorithms.py. Any other
lattice is enumerated by the search of a sphere, which is here.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import islice

import numpy as np
from flint import arb

from ..exact.balls import magnitude, power, precision
from ..exact.box import Box
from ..frames.estimates import share_of
from ..frames.frame import Frame
from ..frames.reduced_frame import ReducedFrame
from ..lattices.chebyshev import diagonal_balls, point_balls
from ..runtime import limits
from . import algorithms, costs
from .algorithms import Balls, Bounds, Line, possible_integers
from .costs import check_blur
from .interface import FirstHalf, Rows, Tally
from .nested_loops import LineEngine, doubtful_vectors
from .splits import TraceSplit
from .workers import Workers

_LINES_AT_ONCE = 64  # computed under one `precision`, which must not be held across a yield
_GUARD_BITS = 96  # fewer would leave more points in doubt


def _dot(first: Balls, second: Balls) -> arb:
    return sum((a * b for a, b in zip(first, second, strict=True)), arb(0))


def _orthonormal(columns: Sequence[Balls]) -> list[Balls]:
    """Apply Gram-Schmidt from the last column back, so direction j is normal to later columns."""
    directions: list[Balls] = []
    for column in reversed(columns):
        for direction in directions:
            along = _dot(column, direction)
            column = [a - along * b for a, b in zip(column, direction, strict=True)]
        length = _dot(column, column).sqrt()
        directions.insert(0, [a / length for a in column])
    return directions


def in_sphere(
    columns: Sequence[Balls], bounds: Bounds, centre: Balls, half_width: arb
) -> Iterator[Line]:
    """Yield the lines that meet the sphere around a cube that holds the box. Any basis will do."""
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


def _flat_lines(lines: Iterable[Line], box: Box, start: Sequence[int] = ()) -> list[list[int]]:
    """Write lines as `expand` takes them, with `start` before each. Drop the empty lines."""
    flat = []
    for line in lines:
        possible, certain = line.possible(), line.certain(strict=bool(box.open))
        if possible:
            ends = possible.start, possible.stop - 1, certain.start, certain.stop - 1
            flat.append([*start, *line.prefix, *ends])
    return flat


def _possible_points(lines: list[list[int]]) -> int:
    return sum(last - first + 1 for *_, first, last, _first_sure, _last_sure in lines)


def _sure_points(lines: list[list[int]]) -> int:
    return sum(max(0, last_sure - first_sure + 1) for *_, first_sure, last_sure in lines)


class _FirstHalves:
    """The first halves k1 of a box's vectors: their traces, and the points over each."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._bounds = frame, frame.bounds
        with precision(64):
            self._bits = _GUARD_BITS + 8 * max(
                0, *map(magnitude, self._bounds[0] + self._bounds[1])
            )

    def vectors(self) -> Iterator[tuple[int, ...]]:
        """Every k1 that a point of the box may start with."""
        with precision(self._bits):
            lines = algorithms.recursive(algorithms.first_half(self._bounds))
        while True:
            with precision(self._bits):
                batch = [(line.prefix, line.possible()) for line in islice(lines, _LINES_AT_ONCE)]
            if not batch:
                return
            yield from ((*prefix, last) for prefix, possible in batch for last in possible)

    def trace(self, k1: Sequence[int], exponent: int) -> int:
        """The sum of the powers of the coordinates of A k1, which is known to be an integer."""
        with precision(self._bits):
            value = sum((power(x, exponent) for x in point_balls(k1)), arb(0)).unique_fmpz()
        if value is None:
            raise ArithmeticError(f"the trace of k1 = {list(k1)} was not resolved")
        return int(value)

    def tally(self, k1: Sequence[int], weight: int = 1) -> Tally:
        """Count the points whose vectors begin with k1, each of them `weight` times."""
        with precision(self._bits):
            diagonal = diagonal_balls(len(k1).bit_length() - 1)
            inner = algorithms.second_half(self._bounds, point_balls(k1), diagonal)
            lines = _flat_lines(algorithms.sequential(inner), self._frame.box, start=k1)
        vectors = doubtful_vectors(lines, self._frame.dim)
        return Tally(weight * _sure_points(lines), vectors, [weight] * len(vectors))


class ArbEngine(LineEngine):
    """Nested loops on balls of `bits` bits, or of enough bits that doubt is rare."""

    name = "arb"

    def __init__(self, frame: Frame, bits: int | None) -> None:
        super().__init__(frame)
        self.cost = costs.checked_arb_seconds(frame)
        lower, upper = frame.bounds
        with precision(64):
            size = max(0, math.ceil(frame.log_points), *map(magnitude, lower + upper))
        self._bits = bits or size + _GUARD_BITS
        with precision(self._bits):
            bounds = [+b for b in lower], [+c for c in upper]
        check_blur(frame, *bounds)
        self._by_shard: tuple[TraceSplit, dict[int, list[FirstHalf]]] | None = None
        self._start = partial(algorithms.sequential, bounds)
        if isinstance(frame, ReducedFrame):
            self._start = partial(in_sphere, frame.basis.transpose().tolist(), bounds, *frame.cube)

    def load(self) -> None:
        """Nothing is compiled."""

    def _batches(self) -> Iterator[list[list[int]]]:
        lines, doubtful = self._start(), 0
        most, loops = costs.most_doubtful(self._frame), limits.Meter(limits.MAX_ARB_STEPS, "loops")
        while True:
            # Batches keep the precision from leaking to the caller between yields.
            with precision(self._bits):
                taken = list(islice(lines, _LINES_AT_ONCE))
                batch = _flat_lines(taken, self._frame.box)
            if not taken:
                return
            loops.add(len(taken))
            doubtful += _possible_points(batch) - _sure_points(batch)
            limits.check_doubtful(math.log2(1 + doubtful), most)
            yield batch

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        for batch in self._batches():
            workers.advance(share_of(_sure_points(batch), self._frame.log_points))
            vectors = doubtful_vectors(batch, self._frame.dim)
            yield Tally(_sure_points(batch), vectors, [1] * len(vectors))

    def _lines(self) -> Iterator[Rows]:
        return (np.array(batch, np.int64) for batch in self._batches() if batch)

    def shard_tallies(
        self, split: TraceSplit, wanted: Sequence[int], workers: Workers
    ) -> Iterator[tuple[int, Tally]]:
        if self._by_shard is None or self._by_shard[0] != split:
            first_halves, found = _FirstHalves(self._frame), defaultdict(list)
            for k1 in first_halves.vectors():
                trace = first_halves.trace(k1, split.power)
                found[bisect_right(split.cuts, trace)].append(FirstHalf(k1))
            self._by_shard = split, found
        for shard in wanted:
            yield from (
                (shard, tally) for tally in tallies_over(self._frame, self._by_shard[1][shard])
            )
            workers.advance(1 / split.size)


def tallies_over(frame: Frame, first_halves: Sequence[FirstHalf]) -> Iterator[Tally]:
    """The tallies of the points whose vectors begin with these first halves."""
    counter = _FirstHalves(frame)
    return (counter.tally(k1, weight) for k1, weight in first_halves)
