"""Tables of lattice points, each the join of two tables of half the dimension."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...lattices.symmetries import group_matrices
from ..costs import SPARE_PAIRS
from ..interface import Candidates, Floats, Ints, Placement, Rows, ShellPart, Tally, Writer
from ..range_search import rows as row_kernels
from ..range_search.rows import Coded
from ..workers import Workers
from . import costs
from .bound import up
from .index import MOST_QUERIES, Index
from .plan import Part, Plan


class Table:
    """The points that a plan asks for, without repeats, or only those from some rows of its X.

    `weights` says how many points each row stands for, in a table of orbits. `zero` is the row of
    the origin in a table of halves, and otherwise -1.
    """

    def __init__(
        self, plan: Plan, workers: Workers, join: Join | None = None, rows: slice = slice(None)
    ) -> None:
        self.plan, self.zero = plan, -1
        self._points: Floats | None = None
        self._join = Join.of(plan, workers) if join is None and plan.dim > 1 else join
        if self._join is None:
            self._list_integers(workers)
        else:
            self._list_pairs(self._join, rows, workers)

    def __len__(self) -> int:
        return len(self.coded.pairs)

    def _list_integers(self, workers: Workers) -> None:
        """Fill a table of dimension 1, whose points are the integers of an interval."""
        plan = self.plan
        first, last = math.ceil(plan.lower[0]), math.floor(plan.upper[0])
        signed = plan.part in (Part.HALF, Part.SIGNED_ORBITS)
        first = max(first, 0) if signed else first
        # This also keeps the integers far below 2^53, so that their doubles are exact.
        workers.check_rows(max(abs(first), abs(last), last - first + 1), costs.X_ROW_BYTES)
        self._integers = np.arange(first, last + 1, dtype=np.int64)[:, None]
        pairs = np.zeros((len(self._integers), 2), np.int32)
        pairs[:, 0] = np.arange(len(pairs))
        self.coded = Coded(self._integers.astype(np.float64), np.zeros((1, 1)), pairs, plan.factors)
        self._points = self._integers * plan.factors
        self.weights = (1 + (signed & (self._integers[:, 0] != 0))).astype(np.uint8)
        if plan.part is Part.HALF and first == 0 <= last:
            self.zero = 0

    def _list_pairs(self, join: Join, rows: slice, workers: Workers) -> None:
        plan, blocks, size = self.plan, [], 0
        for block in join.candidates(plan.outer, workers, rows):
            blocks.append(block.rows)
            size += len(block.rows)
            workers.check_rows(size, costs.PAIR_BYTES)  # estimates can fall short
        pairs = np.concatenate(blocks)
        del blocks
        if plan.part is not Part.ALL:
            if plan.part is Part.HALF:
                kept = self._halve(join, pairs)
            else:
                kept = self._reduce(join, pairs, workers)
            # As one number a row, the selection is a plain copy.
            pairs = pairs.view(np.int64)[:, 0][kept].view(np.int32).reshape(-1, 2)
        self.coded = Coded(
            join.left.points(workers), join.right.points(workers), pairs, plan.factors
        )

    def _halve(self, join: Join, pairs: Ints) -> NDArray[np.bool_]:
        """Mark the pairs that belong in a table of halves, and find the row of the origin.

        Only pairs with k1 = 0 need a look, and for those the sign of k is the sign of k2.
        """
        tied, kept = np.flatnonzero(pairs[:, 0] == join.left.zero), np.ones(len(pairs), np.bool_)
        k2 = join.right.vectors_at(pairs[tied, 1])
        signs = np.sign(k2[np.arange(len(k2)), np.argmax(k2 != 0, axis=1)])
        kept[tied[signs < 0]] = False
        for row in tied[signs == 0]:
            self.zero = int(np.count_nonzero(kept[:row]))
        return kept

    def _reduce(self, join: Join, pairs: Ints, workers: Workers) -> NDArray[np.bool_]:
        """Mark the pairs that are the greatest of their orbits, and record their weights.

        A pair of full weight is the only member of its orbit that was listed, so it needs no test.
        """
        group = group_matrices(self.plan.dim, self.plan.part is Part.SIGNED_ORBITS)
        weights = join.weights(pairs)
        suspects = np.flatnonzero(weights < len(group))
        write_vectors = join.vector_writer(workers)

        def settle(span: slice) -> None:
            rows = suspects[span]
            vectors = np.empty((len(rows), self.plan.dim), np.int64)
            sizes = np.empty(len(rows), np.uint8)
            write_vectors(pairs[rows], vectors)
            row_kernels.orbit_sizes(vectors, group, sizes)
            weights[rows] = sizes

        workers.fill(settle, len(suspects), 4 * self.plan.dim)
        self.weights = weights[weights > 0]
        return weights > 0

    def points_at(self, rows: Ints) -> Floats:
        """The doubles of a few rows."""
        if self._points is not None:
            return self._points[rows]
        points = np.empty((len(rows), self.plan.dim))
        self._write(self.coded.pairs.view(np.int64)[rows].view(np.int32), points)
        return points

    def _write(self, pairs: Ints, points: Floats) -> None:
        row_kernels.combine(self.coded.x, self.coded.y, pairs, self.plan.placement, points)

    def points(self, workers: Workers) -> Floats:
        """Return the doubles of every row. A count never asks this of its two largest tables."""
        if self._points is None:
            workers.check_rows(len(self), 8 * self.plan.dim)
            self._points = workers.write(self._write, [self.coded.pairs], self.plan.dim, np.float64)
        return self._points

    def vectors_at(self, rows: NDArray[Any]) -> Rows:
        """The vectors k of a few rows."""
        if self._join is not None:
            return self._join.vectors_at(self.coded.pairs[rows])
        integers: Rows = self._integers[rows]
        return integers

    def all_vectors(self, workers: Workers) -> Rows:
        if self._join is None:
            return self._integers
        return workers.write(
            self._join.vector_writer(workers), [self.coded.pairs], self.plan.dim, np.int64
        )


class Pairs:
    """The pairs of a row of X and a row of Y, and the points that they stand for."""

    def __init__(self, plan: Plan, left: Table, right: Table) -> None:
        self.plan, self.left, self.right = plan, left, right

    def weights(self, pairs: Rows) -> NDArray[np.uint8]:
        """Return how many points each pair stands for: (x, y), (x, -y), and their images."""
        weights: NDArray[np.uint8] = self.left.weights[pairs[:, 0]]
        weights <<= pairs[:, 1] != self.right.zero
        return weights

    def vectors_at(self, pairs: Rows) -> Rows:
        return np.concatenate(
            [self.left.vectors_at(pairs[:, 0]), self.right.vectors_at(pairs[:, 1])], 1
        )

    def tally(self, inside: int, doubtful: Rows) -> Tally:
        """The tally of so many sure points and these doubtful pairs."""
        if not len(doubtful):
            return Tally(inside, np.empty((0, self.plan.dim), np.int64), [])
        is_weighted = self.plan.part is not Part.ALL
        weights = self.weights(doubtful).tolist() if is_weighted else [1] * len(doubtful)
        return Tally(inside, self.vectors_at(doubtful), weights)


class Join(Pairs):
    """The pairs of a table X and an indexed table Y."""

    def __init__(self, plan: Plan, left: Table, right: Table, index: Index) -> None:
        super().__init__(plan, left, right)
        self._index = index

    @staticmethod
    def of(plan: Plan, workers: Workers) -> Join:
        left, right = Table(plan.left, workers), Table(plan.right, workers)
        return Join(plan, left, right, Index.of(plan, right.coded, right.zero, workers))

    def _scans(
        self, inner: tuple[Floats, Floats], workers: Workers, rows: Ints, *, listing: bool
    ) -> Iterator[tuple[Ints, NDArray[np.int64], Candidates]]:
        """Query Y for these rows of X. For each batch yield its rows, counts and candidates."""
        box, work = np.array([*self.plan.outer, *inner]), self._index.costs.work(listing)

        def task(span: slice) -> tuple[Ints, NDArray[np.int64], Candidates]:
            counts, pairs = self._index.scan(
                box, self.left.points_at(rows[span]), rows[span], listing
            )
            doubtful = np.empty(0, np.intp)
            if pairs.min(initial=0) < 0:
                doubtful = np.flatnonzero(pairs[:, 1] < 0)
                pairs[doubtful, 1] = ~pairs[doubtful, 1]
            return rows[span], counts, Candidates(pairs, doubtful)

        step = self._index.batch_size(len(rows), listing, workers.threads)
        for scanned in workers.spans(task, len(rows), step):
            workers.worked(work * len(scanned[0]))
            yield scanned

    def all_rows(self, rows: slice = slice(None)) -> Ints:
        return np.arange(*rows.indices(len(self.left)), dtype=np.int32)

    def tallies(
        self, inner: tuple[Floats, Floats], workers: Workers, rows: Ints
    ) -> Iterator[Tally]:
        """Count the pairs of these rows of X. A pair strictly within `inner` is surely inside."""
        weighted = self.plan.part is not Part.ALL
        for queries, counts, (pairs, _) in self._scans(inner, workers, rows, listing=False):
            inside = counts @ self.left.weights[queries] if weighted else counts.sum()
            yield self.tally(int(inside), pairs)

    def candidates(
        self, inner: tuple[Floats, Floats], workers: Workers, rows: slice = slice(None)
    ) -> Iterator[Candidates]:
        """List the pairs of these rows of X. A pair not strictly within `inner` is doubtful."""
        scans = self._scans(inner, workers, self.all_rows(rows), listing=True)
        return (found for _, _, found in scans)

    def shell(
        self, inner: tuple[Floats, Floats], share: float, workers: Workers, rows: Ints
    ) -> Iterator[ShellPart]:
        """Count the pairs within `inner`, and measure the others, which are about that share."""
        plan, index = self.plan, self._index
        box, error = np.array([*plan.outer, *inner]), float(plan.error.max())
        largest = float(up(plan.size.max() + error))

        def task(span: slice) -> ShellPart:
            queries = rows[span]
            x, places = self.left.points_at(queries), np.arange(len(queries), dtype=np.int32)
            room = SPARE_PAIRS + int(share * index.costs.room(len(x), True))
            counts, pairs = index.scan(box, x, places, False, room)
            x_weights = self.left.weights[queries]
            radii, weights = np.empty(len(pairs)), np.empty(len(pairs), np.uint8)
            row_kernels.measure(
                x, x_weights, self.right.coded, self.right.zero, pairs, radii, weights
            )

            def vectors(chosen: NDArray[Any]) -> Rows:
                return self.vectors_at(
                    np.column_stack([queries[pairs[chosen, 0]], ~pairs[chosen, 1]])
                )

            return ShellPart(int(counts @ x_weights), radii, error, largest, weights, vectors)

        step = max(1, min(index.costs.shell_batch(len(rows), share, workers.threads), MOST_QUERIES))
        return workers.map(task, (slice(i, i + step) for i in range(0, len(rows), step)))

    def vector_writer(self, workers: Workers) -> Writer:
        """Return a writer of the vectors of many pairs, which first expands all of X and Y."""
        halves = self.left.all_vectors(workers), self.right.all_vectors(workers)
        return partial(row_kernels.concatenate, *halves)

    def coordinate_writer(self, placement: Placement, workers: Workers) -> Writer:
        x, y, place = self.left.points(workers), self.right.points(workers), np.array(placement)
        return lambda pairs, out: row_kernels.combine(x, y, pairs, place, out)
