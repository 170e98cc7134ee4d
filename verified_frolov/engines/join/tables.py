"""Tables of lattice points, each the join of two tables of half the dimension."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..base import Candidates, Floats, Placement, Rows, Tally
from ..kernels import rows as row_kernels
from ..kernels.scan import STACK, Scratch, scan
from ..workers import Workers
from . import index
from .plan import Part, Plan

_LONGEST_TASK = 3e7  # steps, some hundredths of a second
_SHORTEST_TASK = 1e6
_MOST_QUERIES = 1 << 16  # in one task: 2^16 counts below 2^32, with weights to 2^7, fit an int64


class Table:
    """The points that a plan asks for, without repeats.

    `points` holds their doubles; `weights` how many points each stands for; `zero` the row of the
    origin in a table of halves, and otherwise -1.
    """

    def __init__(self, plan: Plan, workers: Workers, total_work: float) -> None:
        self._join: Join | None = None
        self.zero = -1
        if plan.dim == 1:
            self._list_integers(plan)
            return
        self._join = join = Join(plan, workers, total_work)
        blocks, size = [], 0
        for block in join.candidates(plan.outer, workers):
            blocks.append(block.rows)
            size += len(block.rows)
            _check_size(size, plan.dim)
        self._rows: Rows = np.concatenate(blocks)
        del blocks
        if plan.part is Part.HALF:
            self._drop_negatives(join)
        elif plan.part is not Part.ALL:
            self.weights = join.weights(self._rows)
        ones = np.ones(plan.dim)
        scale = ones if plan.scale is None else plan.scale
        unclipped = Placement(scale, 0 * ones, -np.inf * ones, np.inf * ones)
        self.points = join.coordinates(self._rows, unclipped, workers)

    def _list_integers(self, plan: Plan) -> None:
        first, last = math.ceil(plan.lower[0]), math.floor(plan.upper[0])
        signed = plan.part in (Part.HALF, Part.SIGNED_ORBITS)
        first = max(first, 0) if signed else first
        # This also keeps the integers far below 2^53, so that their doubles are exact.
        _check_size(max(abs(first), abs(last), last - first + 1), 1)
        self._rows = np.arange(first, last + 1, dtype=np.int64)[:, None]
        self.points = self._rows * (np.ones(1) if plan.scale is None else plan.scale)
        self.weights = (1 + (signed & (self._rows[:, 0] != 0))).astype(np.uint8)
        if plan.part is Part.HALF and first == 0 <= last:
            self.zero = 0

    def _drop_negatives(self, join: Join) -> None:
        """Where k1 is zero, the sign of k is that of k2."""
        tied = np.flatnonzero(self._rows[:, 0] == join.left.zero)
        k2 = join.right.vectors_at(self._rows[tied, 1])
        signs = np.sign(k2[np.arange(len(k2)), np.argmax(k2 != 0, axis=1)])
        negative = tied[signs < 0]
        for row in tied[signs == 0]:
            self.zero = int(row - np.count_nonzero(negative < row))
        # As one number a row, the deletion is a plain copy.
        self._rows = np.delete(self._rows.view(np.int64), negative).view(np.int32).reshape(-1, 2)

    def vectors_at(self, rows: NDArray[Any]) -> Rows:
        """The vectors k of a few rows."""
        return self._rows[rows] if self._join is None else self._join.vectors_at(self._rows[rows])

    def all_vectors(self, workers: Workers) -> Rows:
        return self._rows if self._join is None else self._join.vectors(self._rows, workers)


def _check_size(rows: int, dim: int) -> None:
    """Estimates can fall short. Within the memory limit, row numbers also fit an int32."""
    limits.check_memory(math.log2(1 + rows * (8 * dim + 20)))


class Join:
    """The tables X and Y of a plan, and the index over Y."""

    def __init__(self, plan: Plan, workers: Workers, total_work: float) -> None:
        self._plan, self._total_work = plan, total_work
        self.left = Table(plan.left, workers, total_work)
        self.right = Table(plan.right, workers, total_work)
        self._tree = index.build(self.right.points, plan, workers)
        self._vectors: tuple[Rows, Rows] | None = None

    def _scan(self, box: Floats, span: slice, listing: bool) -> tuple[NDArray[np.int64], Rows]:
        m = self._plan.dim // 2
        scratch = Scratch(np.empty((4, m)), np.empty((2, m), np.int16), np.empty(STACK, np.int64))
        counts = np.empty(span.stop - span.start, np.int64)
        expected = len(counts) * len(self.right.points) * self._plan.hit_rate if listing else 0
        room, done, parts = 1024 + int(1.5 * expected), 0, []
        while True:
            pairs = np.empty((room, 2), np.int32)
            queries, used = scan(
                self._tree, box, self.left.points, span.start + done, counts[done:],
                self.right.zero, listing, scratch, pairs,
            )  # fmt: skip
            parts.append(pairs[:used])
            done, room = done + queries, 2 * room
            if done == len(counts):
                return counts, parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _scans(
        self, inner: tuple[Floats, Floats], listing: bool, workers: Workers
    ) -> Iterator[tuple[slice, NDArray[np.int64], Rows]]:
        plan, queries, indexed = self._plan, len(self.left.points), len(self.right.points)
        work = plan.query_work(indexed) + listing * indexed * plan.hit_rate * plan.row_work
        task = min(_LONGEST_TASK, max(_SHORTEST_TASK, queries * work / (2 * workers.threads)))
        step = min(_MOST_QUERIES, math.ceil(task / work))
        share = (plan.scan_work + listing * plan.store_work) / self._total_work
        box = np.stack([*plan.outer, *inner])
        for scanned in workers.spans(lambda s: (s, *self._scan(box, s, listing)), queries, step):
            workers.advance(share * len(scanned[1]) / max(1, queries))
            yield scanned

    def tallies(self, inner: tuple[Floats, Floats], workers: Workers) -> Iterator[Tally]:
        weighted = self._plan.part is not Part.ALL
        for span, counts, pairs in self._scans(inner, False, workers):
            inside = counts @ self.left.weights[span] if weighted else counts.sum()
            if len(pairs):
                pairs[:, 1] = ~pairs[:, 1]
                weights = self.weights(pairs).tolist() if weighted else [1] * len(pairs)
                yield Tally(int(inside), self.vectors_at(pairs), weights)
            else:
                yield Tally(int(inside), np.empty((0, self._plan.dim), np.int64), [])

    def candidates(self, inner: tuple[Floats, Floats], workers: Workers) -> Iterator[Candidates]:
        for _, _, pairs in self._scans(inner, True, workers):
            doubtful = np.flatnonzero(pairs[:, 1] < 0)
            pairs[doubtful, 1] = ~pairs[doubtful, 1]
            yield Candidates(pairs, doubtful)

    def weights(self, pairs: Rows) -> NDArray[np.uint8]:
        """A pair stands for (x, y) and (x, -y), and for their images where x has any."""
        weights: NDArray[np.uint8] = self.left.weights[pairs[:, 0]]
        weights <<= pairs[:, 1] != self.right.zero
        return weights

    def vectors_at(self, pairs: Rows) -> Rows:
        return np.hstack([self.left.vectors_at(pairs[:, 0]), self.right.vectors_at(pairs[:, 1])])

    def vectors(self, pairs: Rows, workers: Workers) -> Rows:
        """The same for many pairs, by way of the vectors of all of X and Y."""
        if self._vectors is None:
            self._vectors = self.left.all_vectors(workers), self.right.all_vectors(workers)
        k1, k2 = self._vectors
        out = np.empty((len(pairs), self._plan.dim), np.int64)
        workers.fill(lambda s: row_kernels.concatenate(k1, k2, pairs[s], out[s]), *out.shape)
        return out

    def coordinates(self, pairs: Rows, placement: Placement, workers: Workers) -> Floats:
        x, y, place = self.left.points, self.right.points, np.stack(placement)
        out = np.empty((len(pairs), self._plan.dim))
        workers.fill(lambda s: row_kernels.combine(x, y, pairs[s], place, out[s]), *out.shape)
        return out
