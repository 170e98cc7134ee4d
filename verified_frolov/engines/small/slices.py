"""The engine for the totally positive elements of some traces.

The traces are the multiples of the least one, and the elements of each form a slice of rank d - 1.
The engine fixes the trace exactly, so the judge needs only the signs of a doubtful point.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import numpy as np
from flint import arb_mat

from ...errors import LimitError
from ...exact.balls import ends, float_above, precision, to_ball
from ...exact.box import Box
from ...frames.estimates import log_sphere_volume
from ...frames.plain_frame import PlainFrame
from ...lattices.base import Lattice
from ...runtime import limits
from ..interface import Candidates, Counter, Floats, Lister, Longs, Placement, Rows, Tally, Writer
from ..workers import Workers
from .basis import trace_basis
from .search import Part, search

MAX_DIM = 16  # the search's margin is derived for up to this dimension
_MOST_STEPS, _MOST_POINTS = 1e12, 1e14  # the second keeps the doubtful points few
_SLICES = 2**12  # in one search
_MOST_TRIED, _STEPS_IN_PYTHON = 2**12, 2**12  # for a slice that the search declines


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
        self._ranges = self._entry_ranges()
        reach = (max(map(abs, own)) * max(0, last) for own in self._ranges)
        with precision(64):
            self._reach = np.array([float_above(to_ball(size)) for size in reach])

    def _entry_ranges(self) -> list[tuple[Fraction, Fraction]]:
        """For each entry, bounds on its values at the vertices of the slice of the least trace."""
        with precision(512):
            rows = [self._plain.lattice.point_balls(k) for k in self._basis.vectors.tolist()]
            columns = arb_mat(rows).inv().transpose().tolist()
        values = ([end * self._step for x in column for end in ends(x)] for column in columns)
        return [(min(own), max(own)) for own in values]

    def _with_declined(self, part: Part, counts: Longs, multiples: Floats) -> Part:
        """Add, as doubtful, all that a declined slice might hold. It is tiny beside the basis."""
        rows, owners = [part.rows], [part.owners]
        for place in np.flatnonzero(counts < 0):
            last, counts[place] = int(multiples[place]), 0
            sides = [(math.ceil(a * last), math.floor(b * last) + 1) for a, b in self._ranges[:-1]]
            is_few = math.prod(stop - start for start, stop in sides) <= _MOST_TRIED
            if not (is_few and self._reach.max() < 2**53):
                raise LimitError(
                    f"the slice of trace {last * self._step} is too skew for a search in doubles; "
                    "list a box from 0 to that trace, and keep the elements that have it"
                )
            tried = list(product(*(range(*side) for side in sides), [last]))
            rows.append(np.array(tried, float).reshape(-1, len(self._ranges)))
            owners.append(np.full(len(tried), place))
        every = np.concatenate(owners)
        order, is_doubtful = every.argsort(kind="stable"), np.arange(len(every)) >= len(part.rows)
        is_doubtful[part.doubtful] = True
        steps = part.steps + _STEPS_IN_PYTHON * len(rows)
        return Part(
            np.concatenate(rows)[order], every[order], np.flatnonzero(is_doubtful[order]), steps
        )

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
            for found in search(
                self._basis, (0 * upper, upper), multiples, counts, listing=listing
            ):
                part = self._with_declined(found, counts, multiples) if counts.min() < 0 else found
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
