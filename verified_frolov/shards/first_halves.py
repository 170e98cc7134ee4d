"""The first halves k1 of a box's vectors, by balls: their traces, and the points over each."""

from collections.abc import Iterator, Sequence
from itertools import islice

from flint import arb

from ..engines.arb.algorithms import first_half, recursive, second_half, sequential
from ..engines.arb.engine import flat_line, sure_points
from ..engines.interface import Tally
from ..engines.nested_loops import doubtful_vectors
from ..exact.balls import magnitude, power, precision
from ..frames.unit_frame import UnitFrame
from ..lattices.chebyshev import diagonal_balls, point_balls


class FirstHalves:
    def __init__(self, frame: UnitFrame) -> None:
        self._frame, self._bounds = frame, frame.bounds
        with precision(64):
            self._bits = 96 + 8 * max(0, *map(magnitude, self._bounds[0] + self._bounds[1]))

    def vectors(self) -> Iterator[tuple[int, ...]]:
        """Every k1 that a point of the box may start with."""
        with precision(self._bits):
            lines = recursive(first_half(self._bounds))
        while True:
            with precision(self._bits):
                batch = [(line.prefix, line.possible()) for line in islice(lines, 64)]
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
        with precision(self._bits):
            diagonal = diagonal_balls(len(k1).bit_length() - 1)
            inner = sequential(second_half(self._bounds, point_balls(k1), diagonal))
            lines = [[*k1, *line] for line in map(flat_line, inner) if line[-4] <= line[-3]]
        vectors = doubtful_vectors(lines, self._frame.dim)
        return Tally(weight * sure_points(lines), vectors, [weight] * len(vectors))
