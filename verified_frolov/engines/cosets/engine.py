"""The join of cosets behind the common interfaces. For d >= 2."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ...frames.estimates import share_of
from ...frames.reduced_frame import ReducedFrame
from ...runtime import limits
from ..costs import check_band, check_blur
from ..interface import Candidates, Counter, Engine, Floats, Lister, Longs, Placement, Tally, Writer
from ..sphere_walk.bound import plan_sphere
from ..workers import Workers
from . import costs
from .bound import plan_cosets
from .costs import Choice

if TYPE_CHECKING:
    from .tables import Cosets, Sublattice

_MOST_QUERIES = 1 << 14


class _Planned(Engine):
    """What counting and listing share: the choice of a sublattice, and its error bounds."""

    name = "cosets"
    _frame: ReducedFrame

    def __init__(self, frame: ReducedFrame, choice: Choice) -> None:
        super().__init__(frame)
        if not choice.may_be_empty:
            choice.check()
        check_blur(frame, *frame.bounds)
        self._choice = choice
        m = max(1, min(choice.inner, frame.dim - 1))
        self._plan = plan_cosets(frame, plan_sphere(frame), m)
        check_band(frame, self._plan.box)

    def load(self) -> None:
        """The trial that follows compiles the kernels."""
        from . import tables  # noqa: F401

    def _sublattice(self, workers: Workers) -> Sublattice:
        """The table Y. If no coset meets the box then nothing looks Y up, and one row will do."""
        from .tables import Sublattice, coset_blocks

        plan = self._plan
        if self._choice.may_be_empty and not any(map(len, coset_blocks(plan, 1, halved=False))):
            origin = plan.sublattice._replace(reach=np.zeros_like(plan.sublattice.reach))
            return Sublattice(plan._replace(sublattice=origin), workers)
        self._choice.check()
        return Sublattice(plan, workers)


class CosetCounter(_Planned, Counter):
    """With `symmetric`, a centred box is counted from one coset of each pair x and -x."""

    def __init__(self, frame: ReducedFrame, memory: int, *, symmetric: bool) -> None:
        self.symmetric = symmetric and frame.is_centred
        choice = costs.best_sublattice(frame, memory, halved=self.symmetric, listing=False)
        super().__init__(frame, choice)
        self.cost = choice.seconds

    def tallies(self, workers: Workers) -> Iterator[Tally]:
        from .tables import coset_blocks

        table, outer = self._sublattice(workers), self._frame.dim - len(self._plan.cell)

        def count(block: Longs) -> Tally:
            cosets = table.centred(block)
            counts, (pairs, _) = table.scan(cosets.points)
            weights = np.where(block[:, :outer].any(axis=1), 2 if self.symmetric else 1, 1)
            doubtful = table.sums(cosets, pairs)
            return Tally(int(counts @ weights), doubtful, weights[pairs[:, 0]].tolist())

        size = self._choice.batch_size(workers.threads)
        blocks = coset_blocks(self._plan, size, halved=self.symmetric)
        steps = limits.Meter(limits.MAX_JOIN_STEPS, "steps")
        for cosets, tally in workers.map(lambda block: (len(block), count(block)), blocks):
            steps.add(self._choice.steps / self._choice.cosets * cosets)
            workers.advance(share_of(tally.inside, self._frame.log_points))
            yield tally


class CosetLister(_Planned, Lister):
    """Lists points as pairs of rows of X and Y, and so keeps each x that may have a point."""

    def __init__(self, frame: ReducedFrame, memory: int) -> None:
        super().__init__(frame, costs.best_sublattice(frame, memory, halved=False, listing=True))
        self._tables: tuple[Cosets, Sublattice] | None = None
        self._found: list[Candidates] | None = None  # if the list is short enough to keep

    def _built(self, workers: Workers) -> tuple[Cosets, Sublattice]:
        from ..range_search.search import TooManyPairs

        if self._tables is None:
            table, cosets = self._sublattice(workers), None
            step = self._choice.batch_size(threads=2)  # fixed, so that threads change no order
            if self._frame.log_points < costs.LOG_KEPT_PAIRS:
                with suppress(TooManyPairs):  # a skew lattice has far more than its volume suggests
                    cosets = self._listed_cosets(table, step, workers)
            self._tables = cosets or self._occupied_cosets(table, step, workers), table
        return self._tables

    def _listed_cosets(self, table: Sublattice, step: int, workers: Workers) -> Cosets:
        """Every coset that meets the box. Their pairs are listed on the way, and kept.

        In a centred box only one coset of each pair x and -x is searched.
        """
        from ..range_search.search import TooManyPairs
        from .tables import Cosets, coset_blocks

        hits, halved = 2**self._frame.log_points / self._choice.cosets, self._frame.is_centred
        if halved:
            table.append_negatives()

        def listed(block: Longs) -> tuple[Cosets, Candidates]:
            cosets = table.centred(block)
            room = min(int(costs.HITS_ROOM * hits * len(block)), costs.MOST_KEPT_AT_ONCE)
            _, pairs = table.scan(cosets.points, listed=room, most=costs.MOST_KEPT_AT_ONCE)
            return table.with_negatives(cosets, pairs) if halved else (cosets, pairs)

        blocks, found, size = [], [], 0
        for cosets, candidates in workers.map(
            listed, coset_blocks(self._plan, step, halved=halved)
        ):
            candidates.rows[:, 0] += size
            blocks.append(cosets)
            found.append(candidates)
            if sum(len(part.rows) for part in found) > 2 ** (costs.LOG_KEPT_PAIRS + 1):
                raise TooManyPairs
            size += len(cosets.points)
            workers.check_rows(size, 32 * self._frame.dim)
        self._found = found
        return Cosets(*map(np.concatenate, zip(*blocks, strict=True)))

    def _occupied_cosets(self, table: Sublattice, step: int, workers: Workers) -> Cosets:
        """The cosets that have a point in the box. Their pairs are only counted."""
        from .tables import Cosets, coset_blocks

        blocks, size = [], 0

        def occupied(block: Longs) -> tuple[Longs, Floats, Longs]:
            vectors, points = table.centred(block)
            counts, (doubtful, _) = table.scan(points)
            np.add.at(counts, doubtful[:, 0], 1)
            return vectors[counts > 0], points[counts > 0], counts[counts > 0]

        for block in workers.map(occupied, coset_blocks(self._plan, step, halved=False)):
            blocks.append(block)
            size += len(block[0])
            workers.check_rows(size, 32 * self._frame.dim)
        vectors, points, counts = map(np.concatenate, zip(*blocks, strict=True))
        self._before = np.concatenate([[0], counts.cumsum()])  # the pairs before each x
        return Cosets(vectors, points)

    def _spans(self) -> Iterator[slice]:
        """Cut X into batches by its counted pairs, which a skew lattice's volume cannot predict."""
        start, size = 0, len(self._before) - 1
        while start < size:
            stop = int(self._before.searchsorted(self._before[start] + costs.MOST_PAIRS))
            stop = min(max(stop - 1, start + 1), start + _MOST_QUERIES, size)
            yield slice(start, stop)
            start = stop

    def candidates(self, workers: Workers) -> Iterator[Candidates]:
        cosets, table = self._built(workers)
        if self._found is not None:
            yield from self._found
            return

        def find(span: slice) -> Candidates:
            pairs = int(self._before[span.stop] - self._before[span.start])
            _, found = table.scan(cosets.points[span], first=span.start, listed=pairs)
            return found

        for found in workers.map(find, self._spans()):
            workers.advance(len(found.rows) / self._before[-1])
            yield found

    def vector_writer(self, workers: Workers) -> Writer:
        cosets, table = self._built(workers)
        return lambda pairs, out: np.copyto(out, table.sums(cosets, pairs))

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        from .kernels import add_points

        (cosets, table), place = self._built(workers), np.array(placement)
        return lambda pairs, out: add_points(cosets.points, table.points, pairs, place, out)

    def error(self) -> Floats:
        return self._plan.error
