"""The indexes that answer the join's range queries against a table Y."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..interface import Floats, Longs
from ..workers import Workers
from .building import aligned, build_tree, build_wavelet
from .costs import QueryCosts, SieveAdvice
from .kernels.lanes import WIDTH
from .kernels.rows import Coded, Ints
from .kernels.scan import Batch, scan, unfold_counts
from .kernels.sieve import Sieve
from .kernels.tree import Tree
from .kernels.wavelet import count_wavelet
from .plan import Part, Plan

_MOST_QUERIES = 1 << 15  # in a batch: so many counts below 2^32, with weights to 2^7, fit an int64


class Index(ABC):
    def __init__(self, plan: Plan, table: Coded, zero: int, counting: bool) -> None:
        self._table, self._zero, self._halved = table, zero, plan.right.part is Part.HALF
        self.costs = QueryCosts(plan.costs, len(table.pairs), counting)

    @staticmethod
    def of(
        plan: Plan, table: Coded, zero: int, workers: Workers, *, counting: bool = False
    ) -> "Index":
        """With `counting`, it may be unable to list."""
        index: Index
        if plan.dim == 2:
            index = _SortedIndex(plan, table, zero, counting)
        elif plan.dim == 4 and counting:
            index = _WaveletIndex(plan, table, zero, counting)
        else:
            index = _TreeIndex(plan, table, zero, counting)
        index._build(plan, workers)
        return index

    @abstractmethod
    def _build(self, plan: Plan, workers: Workers) -> None: ...

    def batch_size(self, queries: int, listing: bool, threads: int) -> int:
        advised = self.costs.batch_size(queries, listing, threads, _MOST_QUERIES)
        return max(1, min(advised, _MOST_QUERIES))

    def scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        """The counts and the pairs, as the kernel `scan` describes them."""
        counts, pairs = self._scan(box, x, rows, listing)
        if self._halved and not listing:
            unfold_counts(self._table, box, x, self._zero, counts)
        return counts, pairs

    @abstractmethod
    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]: ...


class _SortedIndex(Index):
    """In one dimension Y is sorted already, and a query is a few bisections."""

    def _build(self, plan: Plan, workers: Workers) -> None:
        self._y = self._table.x[:, 0] * self._table.scale

    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        below = np.maximum(box[::2, 0] - x, x - box[1::2, 1])
        above = np.minimum(box[1::2, 0] - x, x - box[::2, 1])
        y = self._y
        start, stop = y.searchsorted(below[:, 0], "left"), y.searchsorted(above[:, 0], "right")
        sure_start = np.minimum(y.searchsorted(below[:, 1], "right"), stop)
        sure_stop = np.maximum(y.searchsorted(above[:, 1], "left"), sure_start)
        # Each query has three runs of rows: doubtful, sure and doubtful.
        edges = np.array([np.minimum(start, stop), sure_start, sure_stop, stop]).T
        lengths = edges[:, 1:] - edges[:, :-1]
        counts = lengths[:, 1].copy()
        lengths[:, 1] *= listing
        ends = lengths.cumsum().reshape(-1, 3)
        pairs = np.empty((ends[-1, -1] if len(ends) else 0, 2), np.int32)
        pairs[:, 0] = rows.repeat(lengths.sum(axis=1))
        pairs[:, 1] = np.arange(len(pairs)) + (edges[:, 1:] - ends).repeat(lengths.ravel())
        if len(pairs) > lengths[:, 1].sum():
            pairs[:, 1] ^= np.tile([-1, 0, -1], len(x)).repeat(lengths.ravel())
        return counts, pairs


def _collect(run: Callable[[Ints], int], room: int) -> Ints:
    """The pairs that a kernel writes. It is run again if they did not fit."""
    room = max(room, WIDTH)
    while True:
        pairs = np.empty((room, 2), np.int32)
        if (used := run(pairs)) + WIDTH <= room:
            pairs.resize((used, 2), refcheck=False)
            return pairs
        room = used + WIDTH


class _WaveletIndex(Index):
    def _build(self, plan: Plan, workers: Workers) -> None:
        self._wavelet = build_wavelet(self._table, plan, workers)

    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        counts, runs, span = (np.empty((len(x), *shape), np.int64) for shape in ((), (8,), (2,)))
        run = partial(count_wavelet, self._wavelet, box, x, rows, counts, runs, span)
        return counts, _collect(run, self.costs.room(len(x), listing))


class _TreeIndex(Index):
    def _build(self, plan: Plan, workers: Workers) -> None:
        self._tree = build_tree(self._table, plan, workers)

    def _scan(self, box: Floats, x: Floats, rows: Ints, listing: bool) -> tuple[Longs, Ints]:
        room = self.costs.room(len(x), listing)
        return scan_tree(self._tree, Queries(box, x, rows), listing, room, self.costs.sieve)


class Queries(NamedTuple):
    """As the first fields of a `Batch`."""

    box: Floats
    x: Floats
    rows: Ints


def _sieve(m: int, advice: SieveAdvice | None) -> Sieve:
    shift, crowd, counts = advice or (15, 2**31, False)
    shift = max(1, min(shift, 15))
    sets = aligned(m, (2**15 >> shift) + 2, 2 * WIDTH).view(np.uint32)
    return Sieve(sets, np.empty(m, np.int64), shift, crowd, counts)


def scan_tree(
    tree: Tree, asked: Queries, listing: bool, room: int, sieve: SieveAdvice | None = None
) -> tuple[Longs, Ints]:
    """The kernel `scan`. `room` is a guess at the number of pairs."""
    (queries, m), levels = asked.x.shape, len(tree.starts)
    counts, cells = np.empty(queries, np.int64), np.empty((queries, 2 * m + 1), np.int16)
    waiting = np.empty((levels, queries + 1), np.int32)
    lists = waiting, np.empty_like(waiting, np.uint32), np.empty((levels, 3), np.int64)
    batch = Batch(*asked, counts, cells, *lists, _sieve(m, sieve))
    return counts, _collect(partial(scan, tree, batch, listing), room)
