"""The top of a count: X and Y in tiles that fit the memory, and X's rows sorted into shards."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..interface import Floats, Ints, Tally
from ..splits import TraceSplit
from ..workers import Workers
from .costs import DOMINANCE_ROW_BYTES, X_ROW_BYTES, RowBytes
from .dominance import DominanceCount
from .index import Index
from .plan import Plan
from .tables import Join, Pairs, Table

Y = TypeVar("Y")


def traces(points: Floats, power: int) -> NDArray[np.int64]:
    """Return each row's sum of powers, which is exact if the plan `has_exact_traces`."""
    squares = points * points
    terms = squares
    for _ in range(power // 2 - 1):
        terms = terms * squares
    total: NDArray[np.int64] = np.rint(terms.sum(axis=1)).astype(np.int64)
    return total


def shard_numbers(table: Table, split: TraceSplit, workers: Workers) -> NDArray[np.uint16]:
    """Return the number of the shard that each row of X belongs to."""
    numbers, cuts = np.empty(len(table), np.uint16), np.array(split.cuts, np.int64)

    def sort(span: slice) -> None:
        points = table.points_at(np.arange(span.start, span.stop, dtype=np.int32))
        numbers[span] = cuts.searchsorted(traces(points, split.power), "right")

    workers.fill(sort, len(table), table.plan.dim)
    return numbers


class Side:
    """The table X or Y, cut into tiles. Tile t comes from rows t, t + tiles, ... of its own X."""

    def __init__(self, plan: Plan, workers: Workers) -> None:
        self._plan = plan
        self._below = Join.of(plan, workers) if plan.dim > 1 else None

    def tile(self, number: int, tiles: int, workers: Workers) -> Table:
        return Table(self._plan, workers, self._below, slice(number, None, tiles))

    def tiles(self, row_bytes: int, memory: float, workers: Workers) -> int:
        """Return how many tiles are needed for each of them to fit in `memory` bytes."""
        if self._below is None:
            return 1

        def sample(stride: int) -> int:
            return len(self.tile(stride // 2, stride, workers))

        advised = self._plan.costs.tiles(row_bytes, memory, sample)
        return max(1, min(advised, len(self._below.left)))


class _Queries:
    """A tile of X, with its rows grouped by shard."""

    def __init__(self, table: Table, split: TraceSplit | None, workers: Workers) -> None:
        self.table, self._starts = table, [0, len(table)]
        self._rows = np.arange(len(table), dtype=np.int32)
        if split is not None:
            numbers = shard_numbers(table, split, workers)
            self._rows = numbers.argsort(kind="stable").astype(np.int32)
            self._starts = [0, *np.bincount(numbers, minlength=len(split.cuts) + 1).cumsum()]

    def rows(self, shard: int) -> Ints:
        return self._rows[self._starts[shard] : self._starts[shard + 1]]


class _Tiled(ABC, Generic[Y]):
    """Every tile of X with every tile of Y. Subclasses say what is kept of a tile of Y.

    A side that is a single tile is built once and kept. After that, threads may share this object.
    """

    def __init__(
        self, plan: Plan, split: TraceSplit | None, row_bytes: RowBytes, workers: Workers
    ) -> None:
        self._plan, self.split = plan, split
        self._left, self._right = Side(plan.left, workers), Side(plan.right, workers)
        for_x, for_y = plan.costs.memory_shares(workers.memory, row_bytes)
        self._x_tiles = self._left.tiles(row_bytes.x, for_x, workers)
        self._y_tiles = self._right.tiles(row_bytes.y, for_y, workers)
        self._only_x = self._x_tile(0, workers) if self._x_tiles == 1 else None
        self._only_y = self._y_tile(0, workers) if self._y_tiles == 1 else None

    @abstractmethod
    def _prepared(self, table: Table, workers: Workers) -> Y: ...

    def _x_tile(self, number: int, workers: Workers) -> _Queries:
        return _Queries(self._left.tile(number, self._x_tiles, workers), self.split, workers)

    def _y_tile(self, number: int, workers: Workers) -> Y:
        return self._prepared(self._right.tile(number, self._y_tiles, workers), workers)

    def _each_pair(self, workers: Workers) -> Iterator[tuple[_Queries, Y]]:
        """Each pair of tiles in turn. The caller should let one go before it asks for the next."""
        for y_number in range(self._y_tiles):
            y_tile = self._y_tile(y_number, workers) if self._only_y is None else self._only_y
            for x_number in range(self._x_tiles):
                yield self._only_x or self._x_tile(x_number, workers), y_tile
            del y_tile


class Tiles(_Tiled[tuple[Table, Index]]):
    """Tiles that are joined by an index of Y."""

    def __init__(
        self, plan: Plan, split: TraceSplit | None, workers: Workers, *, counting: bool = True
    ) -> None:
        self._counting = counting
        super().__init__(plan, split, RowBytes(X_ROW_BYTES, plan.costs.y_row_bytes), workers)

    def _prepared(self, table: Table, workers: Workers) -> tuple[Table, Index]:
        plan = self._plan
        return table, Index.of(plan, table.coded, table.zero, workers, counting=self._counting)

    def joins(self, workers: Workers) -> Iterator[tuple[Join, _Queries]]:
        """The join of each pair of tiles, with its tile of X."""
        for queries, indexed in self._each_pair(workers):
            yield Join(self._plan, queries.table, *indexed), queries
            del queries, indexed

    def tallies(
        self, inner: tuple[Floats, Floats], wanted: Sequence[int], workers: Workers
    ) -> Iterator[tuple[int, Tally]]:
        for join, queries in self.joins(workers):
            for shard in wanted:
                for tally in join.tallies(inner, workers, queries.rows(shard)):
                    yield shard, tally
            del join, queries


class DominanceTiles(_Tiled[Table]):
    """Tiles that are counted by dominance, with all the wanted shards in one pass."""

    def __init__(self, plan: Plan, split: TraceSplit | None, workers: Workers) -> None:
        super().__init__(plan, split, DOMINANCE_ROW_BYTES, workers)

    def _prepared(self, table: Table, workers: Workers) -> Table:
        workers.check_rows(len(table), DOMINANCE_ROW_BYTES.y)
        return table

    def tallies(
        self, inner: tuple[Floats, Floats], wanted: Sequence[int], workers: Workers
    ) -> Iterator[tuple[int, Tally]]:
        if not wanted:
            return
        for queries, table in self._each_pair(workers):
            pairs, groups = Pairs(self._plan, queries.table, table), [*map(queries.rows, wanted)]
            count = DominanceCount(pairs, inner, groups, workers)
            yield from zip(wanted, count.tallies(), strict=True)
            del queries, table, pairs, groups, count
