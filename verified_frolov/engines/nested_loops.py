"""What the engines with nested loops share: their innermost loop yields a line of vectors."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from flint import arb

from ..exact.balls import accumulated_roundoff, dot_product_error, float_above, precision
from ..frames.estimates import share_of
from ..frames.frame import Frame
from ..lattices.base import floats
from ..runtime.locks import cached_property
from .interface import Candidates, Counter, Floats, Lister, Placement, Rows, Writer
from .workers import Workers

_ROWS_AT_ONCE = 1 << 16


def expand(lines: Rows, dim: int) -> Iterator[Candidates]:
    """Expand lines into the vectors that they hold, and yield those in blocks.

    A line is d - 1 entries of k', then the first and the last possible value of the final entry,
    then the first and the last sure value. It has at least one possible value.
    """
    first, last, first_sure, last_sure = lines[:, dim - 1 :].T
    ends = np.cumsum(last - first + 1)
    doubt = bool(np.any((first < first_sure) | (last > last_sure)))
    for start in range(0, ends[-1] if len(ends) else 0, _ROWS_AT_ONCE):
        stop = min(start + _ROWS_AT_ONCE, ends[-1])
        lengths = np.diff(np.clip(ends, start, stop), prepend=start)
        rows = np.repeat(lines[:, :dim], lengths, axis=0)
        rows[:, -1] = final = np.repeat(last + 1 - ends, lengths) + np.arange(start, stop)
        doubtful = np.empty(0, np.intp)
        if doubt:
            low, high = np.repeat(first_sure, lengths), np.repeat(last_sure, lengths)
            doubtful = np.flatnonzero((final < low) | (final > high))
        yield Candidates(rows, doubtful)


def doubtful_vectors(lines: list[list[int]], dim: int) -> Rows:
    """Return the vectors on these lines that are possibly, but not surely, in the box."""
    vectors = []
    for *prefix, first, last, first_sure, last_sure in lines:
        if first_sure <= last_sure:
            entries = [*range(first, first_sure), *range(last_sure + 1, last + 1)]
        else:
            entries = list(range(first, last + 1))
        vectors += [(*prefix, entry) for entry in entries]
    return np.array(vectors, object).reshape(-1, dim)


def last_entry_bounds(frame: Frame) -> Iterator[tuple[list[arb], arb, arb]]:
    """Solve each axis's two inequalities for the last entry of k'.

    For each axis this yields (r, low, high) such that low <= r . k'[:-1] + k'[-1] <= high.
    """
    for (*row, step), b, c in zip(frame.basis.tolist(), *frame.bounds, strict=True):
        if not (step > 0 or step < 0):  # no coordinate of a lattice vector is zero
            raise ArithmeticError("the sign of an entry of the basis is unknown")
        low, high = (b, c) if step > 0 else (c, b)
        yield [entry / step for entry in row], low / step, high / step


class LineEngine(Counter, Lister):
    """An engine whose rows are the vectors k' themselves."""

    @abstractmethod
    def _lines(self) -> Iterator[Rows]:
        """The lines of the box, in blocks, as `expand` describes them."""

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        for lines in self._lines():
            for block in expand(lines, self._frame.dim):
                workers.advance(share_of(len(block.rows), self._frame.log_points))
                yield block

    def vector_writer(self, workers: Workers) -> Writer:
        return lambda rows, out: np.copyto(out, rows)

    @cached_property
    def _basis(self) -> Floats:
        return floats(self._frame.basis.entries()).reshape(self._frame.dim, -1)

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        basis = self._basis

        def write(rows: Rows, out: Floats) -> None:
            # Summed in a fixed order: a matrix product could round differently for each block size.
            columns, points = rows.T.astype(np.float64, order="C"), np.zeros(rows.shape[::-1])
            for axis, entries in zip(points, basis, strict=True):
                for entry, column in zip(entries, columns, strict=True):
                    axis += entry * column
            np.clip(
                points.T * placement.scale + placement.shift, placement.low, placement.high, out
            )

        return write

    def error(self) -> Floats:
        frame = self._frame
        with precision(128):
            roundoff = accumulated_roundoff(frame.dim + 1)
            rows = zip(frame.basis.tolist(), self._basis.tolist(), strict=True)
            bounds = (
                dot_product_error(exact, rounded, frame.reach, roundoff) for exact, rounded in rows
            )
            return np.array([float_above(bound) for bound in bounds])
