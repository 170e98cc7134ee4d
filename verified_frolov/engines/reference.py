"""The arb engine: the reference enumerator behind the common interface."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..exact.balls import float_above, magnitude, precision
from ..lattices.chebyshev import rounded_point
from ..lattices.frame import Frame
from ..lattices.sizes import log_loop_steps
from . import limits
from .base import Candidates, Floats, Placement, Rows, Tally
from .enumerators import sequential
from .workers import Workers

_LINES_AT_ONCE = 64
_ROWS_AT_ONCE = 1 << 14

# A prefix, and the last entries that are doubtful, sure, and doubtful again.
_Run = tuple[tuple[int, ...], range, range, range]


def _size(entries: range) -> int:
    return max(0, entries.stop - entries.start)  # len() stops at 2^63


class ArbEngine:
    """Algorithm 2 on balls of `bits` bits, or of enough bits that doubt is rare."""

    name = "arb"
    symmetric = False
    certified = True

    def __init__(self, frame: Frame, bits: int | None) -> None:
        advice = "; the default engine is far faster"
        limits.check("work", log_loop_steps(frame.widths), limits.MAX_ARB_STEPS, "loops", advice)
        self._frame = frame
        lower, upper = frame.bounds
        with precision(64):
            size = max(0, *map(magnitude, lower + upper))
        self._bits = bits or size + 96
        with precision(self._bits):
            self._bounds = [+b for b in lower], [+c for c in upper]
        limits.check_blur(*self._bounds)

    def load(self) -> None:
        """Nothing is compiled."""

    def _runs(self) -> Iterator[list[_Run]]:
        lines, doubtful = sequential(self._bounds), 0
        # Rounding widens the loops beyond any estimate from the box, so doubt is counted too.
        most = min(limits.MAX_DOUBTFUL, 3e4 + 2 ** min(self._frame.log_points + 3, 64))
        while True:
            # Batches keep the precision from leaking to the caller between yields.
            with precision(self._bits):
                batch = [
                    (n.prefix, n.possible(), n.certain()) for n in islice(lines, _LINES_AT_ONCE)
                ]
            if not batch:
                return
            doubtful += sum(_size(possible) - _size(certain) for _, possible, certain in batch)
            limits.check_doubtful(math.log2(1 + doubtful), most)
            yield [_run(*line) for line in batch]

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        for batch in self._runs():
            inside = sum(_size(sure) for _, _, sure, _ in batch)
            doubtful = [(*k, last) for k, low, _, high in batch for last in (*low, *high)]
            workers.advance(self._frame.share(inside))
            vectors = np.array(doubtful, object).reshape(-1, self._frame.dim)
            yield Tally(inside, vectors, [1] * len(doubtful))

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        for batch in self._runs():
            for prefix, low, sure, high in batch:
                for start in range(low.start, high.stop, _ROWS_AT_ONCE):
                    last = np.arange(start, min(start + _ROWS_AT_ONCE, high.stop))
                    rows = np.empty((len(last), self._frame.dim), np.int64)
                    rows[:, :-1], rows[:, -1] = prefix, last
                    workers.advance(self._frame.share(len(last)))
                    yield Candidates(
                        rows, np.flatnonzero((last < sure.start) | (last >= sure.stop))
                    )

    def vectors(self, rows: Rows, workers: Workers) -> Rows:
        return rows

    def coordinates(self, rows: Rows, placement: Placement, workers: Workers) -> Floats:
        if self._frame.dim == 1:
            points = rows.astype(np.float64)
        else:
            points = np.array([rounded_point(k) for k in rows.tolist()])
        return np.clip(points * placement.scale + placement.shift, placement.low, placement.high)

    def error(self) -> Floats:
        sides = zip(*self._frame.bounds, strict=True)
        reach = [max(float_above(c), float_above(b.neg(exact=True))) for b, c in sides]
        return np.spacing(np.abs(reach))


def _run(prefix: tuple[int, ...], possible: range, certain: range) -> _Run:
    if not _size(certain):
        certain = range(possible.stop, possible.stop)
    return prefix, range(possible.start, certain.start), certain, range(certain.stop, possible.stop)
