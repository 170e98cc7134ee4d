"""The indexes that answer the join's range queries against a table Y, and their construction.

A Y of one dimension is searched by bisection. A Y of two dimensions gets a wavelet matrix if its
points are only counted. Every other Y gets a k-d tree.
"""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from ..costs import LARGE_TABLE
from ..interface import Floats, Ints, Longs
from ..range_search import tree as kernels
from ..range_search.rows import Coded, combine
from ..range_search.scan import scan_sorted, unfold_counts
from ..range_search.search import Queries, collect_pairs, kd_order, run_steps, scan_tree, tree_of
from ..range_search.tree import EDGE, Tree
from ..workers import Workers
from . import costs
from .costs import QueryCosts
from .plan import Part, Plan
from .wavelet import Wavelet, count_wavelet, link, sort_axis, split_level

MOST_QUERIES = 1 << 15  # in a batch: so many counts below 2^32, with weights to 2^7, fit an int64


def checked_grid(plan: Plan) -> Floats:
    """Return the advised grid, once it is checked that its cells grow with the coordinate."""
    grid = plan.costs.grid
    if grid.shape != (2, plan.dim // 2) or not (np.isfinite(grid).all() and grid[1].min() > 0):
        raise ArithmeticError("the index's grid is not monotone")
    return grid


def build_tree(table: Coded, plan: Plan, workers: Workers) -> Tree:
    size, m = len(table.pairs), plan.dim // 2
    workers.check_rows(size, costs.tree_row_bytes(m))
    grid, folded = checked_grid(plan), plan.costs.folded
    keys = np.empty((size, m), np.int16)

    def quantise(span: slice) -> None:
        points = np.empty(keys[span].shape)  # the same doubles as `decode` gives
        combine(table.x, table.y, table.pairs[span], plan.right.placement, points)
        kernels.quantise(points, grid, folded, keys[span])

    workers.fill(quantise, size, m)
    order = kd_order(keys, plan.costs.cuts(size), workers)
    return tree_of(table, keys, order, grid, workers, folded=folded)


def build_wavelet(table: Coded, plan: Plan, workers: Workers) -> Wavelet:
    size = len(table.pairs)
    workers.check_rows(size, costs.WAVELET_ROW_BYTES)
    (centre, scale), folded = checked_grid(plan), plan.costs.folded
    # About as many keys as points: the cells from 0 to `edge` if folded, else from -edge.
    edge = 1 + (size if folded else size // 2)
    keys, levels = (edge if folded else 2 * edge) + 1, size.bit_length()
    starts = np.zeros((2, keys + 1), np.int32)
    order, across = np.empty(size, np.int32), np.empty((2, size), np.int32)
    words, zeros = np.empty((levels, size // 32 + 1), np.int64), np.empty(levels, np.int64)
    grid = np.array([centre, scale * edge / EDGE])
    wavelet = Wavelet(table, grid, edge, folded, starts, order, across, words, zeros)

    first, second = positions = np.empty((2, size), np.int32)

    def sort(axis: int) -> None:
        sort_axis(wavelet, axis, positions[axis])

    if size > LARGE_TABLE:
        list(run_steps(sort, [0, 1], size, workers))
    else:
        sort(0)
        sort(1)
    workers.fill(lambda s: link(wavelet, first[s], second[s], s.start), size, 1)
    first[:] = across[0]
    for level in reversed(range(levels)):
        split_level(wavelet, level, first, second)
        first, second = second, first
    return wavelet


class Index(ABC):
    """An index of the table Y. `zero` is the row of the origin in a table of halves, or -1."""

    def __init__(self, plan: Plan, table: Coded, zero: int, counting: bool) -> None:
        self._table, self._zero, self._halved = table, zero, plan.right.part is Part.HALF
        self.costs = QueryCosts(plan.costs, len(table.pairs), counting)

    @staticmethod
    def of(
        plan: Plan, table: Coded, zero: int, workers: Workers, *, counting: bool = False
    ) -> "Index":
        """Build the index that suits the plan. With `counting`, the index may be unable to list."""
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
        advised = self.costs.batch_size(queries, listing, threads, MOST_QUERIES)
        return max(1, min(advised, MOST_QUERIES))

    def scan(
        self, box: Floats, x: Floats, rows: Ints, listing: bool, room: int | None = None
    ) -> tuple[Longs, Ints]:
        """The counts and the pairs, as the kernel `scan` describes them.

        `room` is a guess at the number of pairs.
        """
        room = self.costs.room(len(x), listing) if room is None else room
        counts, pairs = self._scan(Queries(box, x, rows), listing, room)
        if self._halved and not listing:
            unfold_counts(self._table, box, x, self._zero, counts)
        return counts, pairs

    @abstractmethod
    def _scan(self, queries: Queries, listing: bool, room: int) -> tuple[Longs, Ints]: ...


class _SortedIndex(Index):
    """In one dimension Y is sorted already, and a query is a few bisections."""

    def _build(self, plan: Plan, workers: Workers) -> None:
        self._y = self._table.x[:, 0] * self._table.scale

    def _scan(self, queries: Queries, listing: bool, room: int) -> tuple[Longs, Ints]:
        counts = np.empty(len(queries.x), np.int64)
        return counts, collect_pairs(partial(scan_sorted, self._y, *queries, listing, counts), room)


class _WaveletIndex(Index):
    """A wavelet matrix, which counts in two dimensions but cannot list."""

    def _build(self, plan: Plan, workers: Workers) -> None:
        self._wavelet = build_wavelet(self._table, plan, workers)

    def _scan(self, queries: Queries, listing: bool, room: int) -> tuple[Longs, Ints]:
        box, x, rows = queries
        counts = np.empty(len(x), np.int64)
        runs = np.empty((len(x), 8), np.int64)  # four positions on each of the two axes
        span = np.empty((len(x), 2), np.int64)
        run = partial(count_wavelet, self._wavelet, box, x, rows, counts, runs, span)
        return counts, collect_pairs(run, room)


class _TreeIndex(Index):
    def _build(self, plan: Plan, workers: Workers) -> None:
        self._tree = build_tree(self._table, plan, workers)

    def _scan(self, queries: Queries, listing: bool, room: int) -> tuple[Longs, Ints]:
        return scan_tree(self._tree, queries, listing, room)
