"""The engine for the totally positive elements of some traces.

The traces are the multiples of the least one, and the elements of each form a slice of rank d - 1.
The engine fixes the trace exactly, so the judge needs only the signs of a doubtful point.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat

from ...errors import LimitError
from ...exact.balls import float_above, precision, to_ball
from ...exact.box import Box
from ...frames.estimates import log_sphere_volume
from ...frames.plain_frame import PlainFrame
from ...lattices.base import Lattice
from ...runtime import limits
from ..interface import Candidates, Counter, Floats, Lister, Placement, Rows, Tally, Writer
from ..workers import Workers
from .basis import trace_basis
from .search import Part, search

MAX_DIM = 16  # the search's margin is derived for up to this dimension
_MOST_STEPS, _MOST_POINTS = 1e12, 1e14  # the second keeps the doubtful points few
_SLICES = 2**12  # in one search


def _log_volumes(points: Floats, traces: Floats) -> Floats:
    """For slices of these traces, log2 of the steps of the widest loop, and of the points."""
    dim = len(points)
    log_heights = np.log2(np.abs(np.diag(np.linalg.qr(points[:-1].T, "r"))))[::-1]
    log_units, steps = np.log2(traces / dim), np.full(len(traces), 2 * math.log2(2 * dim))
    for loops in range(1, dim - 1):
        # What the pruning leaves is about d balls, each through the centre and towards a vertex.
        volume = math.log2(dim) + log_sphere_volume(loops, math.sqrt(dim * loops) / 2)
        steps = np.logaddexp2(steps, volume + loops * log_units - log_heights[:loops].sum())
    simplex = math.log2(dim ** (dim - 0.5) / math.factorial(dim - 1))
    return np.array([steps, simplex + (dim - 1) * log_units - log_heights.sum()])


class SliceEngine(Counter, Lister):
    """The totally positive elements with traces from `least` to `most`. The box holds them all."""

    name = "slice"

    def __init__(self, lattice: Lattice, box: Box, least: Fraction, most: Fraction) -> None:
        limits.check("dimension", math.log2(lattice.dim), MAX_DIM, "axes for a trace")
        self._plain = PlainFrame(lattice, box)
        self._basis, self._step = trace_basis(lattice)
        first, last = max(1, math.ceil(least / self._step)), math.floor(most / self._step)
        self._multiples, self._steps = range(first, last + 1), 1.0
        if last >= first:
            limits.check("size", math.log2(last), _MOST_POINTS, "times the least trace")
            sample = np.linspace(first, last, min(last - first + 1, 64)) * float(self._step)
            logs = _log_volumes(self._basis.points, sample) - math.log2(len(sample))
            steps, points = np.logaddexp2.reduce(logs, axis=1) + math.log2(last - first + 1)
            limits.check("work", steps, _MOST_STEPS, "steps")
            limits.check("size", points, _MOST_POINTS, "elements")
            self._steps, self._plain.log_points = 2.0**steps, points
        self._reach = self._largest_entries(max(0, last) * self._step)

    def _largest_entries(self, trace: Fraction) -> Floats:
        """Bounds on the entries of any totally positive element with at most this trace."""
        with precision(512):
            rows = [self._plain.lattice.point_balls(k) for k in self._basis.vectors.tolist()]
            columns = arb_mat(rows).inv().transpose().tolist()
            sizes = (max(entry.abs_upper() for entry in column) for column in columns)
            return np.array([float_above(arb(size) * to_ball(trace)) for size in sizes])

    @property
    def frame(self) -> PlainFrame:
        return self._plain

    def load(self) -> None:
        """The trial of a known answer compiles the one kernel."""

    def _parts(self, workers: Workers, *, listing: bool) -> Iterator[tuple[int, Part]]:
        """Each part of the search, with the number of sure points that it adds."""
        dim, meter = self._plain.dim, limits.Meter(_MOST_STEPS, "steps")
        for start in range(0, len(self._multiples), _SLICES):
            multiples = np.array(self._multiples[start : start + _SLICES], float)
            if dim == 1:
                nobody = np.empty(0, np.intp)
                yield len(multiples), Part(multiples[:, None], nobody, nobody, 1)
                continue
            upper = np.outer(multiples, np.full(dim, float(2 * self._step / dim)))
            counts, before = np.empty(len(multiples), np.int64), 0
            for part in search(self._basis, (0 * upper, upper), multiples, counts, listing=listing):
                if counts.min() < 0:
                    raise LimitError("this slice is too skew or too large for a search in doubles")
                meter.add(part.steps)
                workers.advance(part.steps / (self._steps + listing * 2**self._plain.log_points))
                total = sum(counts.tolist())
                yield total - before, part
                before = total

    def _vectors(self, rows: Rows) -> Rows:
        vectors = self._basis.restore(rows)
        if vectors.dtype == object:
            raise LimitError("these elements have vectors beyond 64 bits; give a smaller `basis`")
        return vectors

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        for sure, part in self._parts(workers, listing=False):
            yield Tally(sure, self._vectors(part.rows[part.doubtful]), [1] * len(part.doubtful))

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        for _, part in self._parts(workers, listing=True):
            yield Candidates(part.rows.copy(), part.doubtful)  # a view would keep the whole buffer

    def vector_writer(self, workers: Workers) -> Writer:
        return lambda rows, out: np.copyto(out, self._vectors(rows))

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        def write(rows: Floats, out: Floats) -> None:
            placed = rows @ self._basis.points * placement.scale + placement.shift
            np.clip(placed, placement.low, placement.high, out=out)

        return write

    def error(self) -> Floats:
        return self._basis.error(self._reach)
