"""The arb engine: loops on balls, behind the common interface."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ...exact.balls import magnitude, precision
from ...frames.estimates import share_of
from ...frames.frame import Frame
from ...frames.reduced_frame import ReducedFrame
from .. import limits
from ..interface import Rows, Tally
from ..nested_loops import LineEngine, doubtful_vectors
from ..workers import Workers
from . import costs
from .algorithms import Line, sequential
from .ball_search import in_ball

_LINES_AT_ONCE = 64
_GUARD_BITS = 96  # fewer would leave more points in doubt


def flat_line(line: Line) -> list[int]:
    possible, certain = line.possible(), line.certain()
    return [*line.prefix, possible.start, possible.stop - 1, certain.start, certain.stop - 1]


def sure_points(lines: list[list[int]]) -> int:
    return sum(max(0, line[-1] - line[-2] + 1) for line in lines)


class ArbEngine(LineEngine):
    """Nested loops on balls of `bits` bits, or of enough bits that doubt is rare."""

    name = "arb"

    def __init__(self, frame: Frame, bits: int | None) -> None:
        super().__init__(frame)
        self.cost = costs.checked_seconds(frame)
        lower, upper = frame.bounds
        with precision(64):
            size = max(0, math.ceil(frame.log_points), *map(magnitude, lower + upper))
        self._bits = bits or size + _GUARD_BITS
        with precision(self._bits):
            bounds = [+b for b in lower], [+c for c in upper]
        limits.check_blur(frame, *bounds)
        self._start = partial(sequential, bounds)
        if isinstance(frame, ReducedFrame):
            self._start = partial(in_ball, frame.basis.transpose().tolist(), bounds, *frame.cube)

    def load(self) -> None:
        """Nothing is compiled."""

    def _batches(self) -> Iterator[list[list[int]]]:
        lines, doubtful = self._start(), 0
        most = costs.most_doubtful(self._frame)
        while True:
            # Batches keep the precision from leaking to the caller between yields.
            with precision(self._bits):
                batch = [flat_line(line) for line in islice(lines, _LINES_AT_ONCE)]
            if not batch:
                return
            batch = [line for line in batch if line[-4] <= line[-3]]
            doubtful += sum(line[-3] - line[-4] + 1 for line in batch) - sure_points(batch)
            limits.check_doubtful(math.log2(1 + doubtful), most)
            yield batch

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        for batch in self._batches():
            workers.advance(share_of(sure_points(batch), self._frame.log_points))
            vectors = doubtful_vectors(batch, self._frame.dim)
            yield Tally(sure_points(batch), vectors, [1] * len(vectors))

    def _lines(self) -> Iterator[Rows]:
        return (np.array(batch, np.int64) for batch in self._batches() if batch)
