"""Very many boxes in one call. The small ones share a compiled search, and the rest get a `Job`."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..engines.interface import Floats, Longs
from ..engines.small import ShortBasis, search_boxes, short_basis
from ..engines.workers import Workers, thread_count
from ..errors import InputError, LimitError, UndecidedError
from ..exact.box import UNIT_CUBE, Box, Opening
from ..lattices.base import Lattice
from ..runtime import limits
from ..runtime.environment import guarded
from . import known_answers
from .job import Job, Options, checked_box
from .judge import is_inside, refuse_undecided
from .listing import Listing, Points

_MOST_AXES = 12  # with more, the search of even a small box is slower than a join
_CHUNK = 2**11  # boxes that a thread takes at a time


def _table(side: str, values: Any, dim: int) -> NDArray[Any]:
    if any(map(np.ma.is_masked, values if isinstance(values, list | tuple) else [values])):
        raise InputError(f"some {side} bounds are masked")
    try:  # NumPy would round a list that mixes floats with large integers
        table = np.asarray(values) if hasattr(values, "__array__") else np.array(values, object)
    except ValueError:
        raise InputError(f"the {side} bounds have rows of unequal shapes") from None
    if table.shape == (0,):
        return np.empty((0, dim))
    if table.ndim != 2 or table.shape[1] != dim:
        raise InputError(f"the {side} bounds must have shape (m, {dim}), not {table.shape}")
    return table


def _as_double(value: object) -> float:
    is_plain = isinstance(value, float) or (type(value) is int and abs(value) <= 2**53)
    return float(value) if is_plain else math.nan  # type: ignore[arg-type]


def _doubles(table: NDArray[Any]) -> Floats:
    """The bounds as doubles. One that is anything else becomes nan, which the search declines."""
    if table.dtype.kind not in "fiu":
        return np.frompyfunc(_as_double, 1, 1)(table).astype(float)  # type: ignore[no-any-return]
    with np.errstate(over="ignore"):
        doubles = table.astype(float)
    is_exact = doubles == table if table.dtype.kind == "f" else np.abs(doubles) < 2**53
    return np.where(is_exact, doubles, np.nan)


class _Chunk(NamedTuple):
    """What the search found in some consecutive boxes. A declined box has the count -1."""

    first: int
    counts: Longs
    points: Points | None


class Batch:
    """Boxes in a lattice, checked once. It counts or lists them all, like a `Job` for each."""

    def __init__(
        self,
        lattice: Lattice,
        bounds: tuple[ArrayLike, ArrayLike],
        faces: Opening | Sequence[Opening],
        options: Options,
    ) -> None:
        checked_box(lattice, UNIT_CUBE)
        Box([0] * lattice.dim, 1, open=faces)  # this checks `open`
        self._lattice, self._faces, self._options = lattice, faces, options
        self._lower = _table("lower", bounds[0], lattice.dim)
        self._upper = _table("upper", bounds[1], lattice.dim)
        self.size, self._threads = len(self._lower), thread_count(options.threads)
        if len(self._upper) != self.size:
            raise InputError(f"{self.size} rows of lower bounds meet {len(self._upper)} of upper")
        self.log_points = -math.inf
        for first in range(0, self.size, 16 * _CHUNK):
            with np.errstate(all="ignore"):  # a bound may be infinite, and a volume may overflow
                self._check(first, *self._bounds(first, 16 * _CHUNK))
        self._basis: ShortBasis | None = None
        if lattice.dim <= _MOST_AXES and self.size:
            with suppress(LimitError):  # then every box takes the usual route
                self._basis = short_basis(lattice)
                known_answers.load_search()

    def _bounds(self, first: int, size: int) -> tuple[Floats, Floats]:
        rows = slice(first, first + size)
        return _doubles(self._lower[rows]), _doubles(self._upper[rows])

    def _check(self, first: int, lower: Floats, upper: Floats) -> None:
        """Refuse a bad row before any work is done, and add up the volumes."""
        widths = upper - lower
        is_plain = ((widths >= 0) & (widths < np.inf)).all(axis=1)
        for row in np.flatnonzero(~is_plain).tolist():
            with _naming(first + row):
                self._box(first + row)
        volume = np.log2(np.prod(widths[is_plain], axis=1).sum().clip(1e-300, 1e300))
        self.log_points = np.logaddexp2(self.log_points, volume - self._lattice.log_determinant)

    def _box(self, row: int) -> Box:
        return Box(self._lower[row].tolist(), self._upper[row].tolist(), open=self._faces)

    def _job(self, row: int) -> Job:
        return Job(self._lattice, self._box(row), Options(threads=self._threads))

    def _search(self, first: int, *, listing: bool) -> _Chunk:
        lower, upper = self._bounds(first, _CHUNK)
        counts, basis = np.full(len(lower), -1, np.int64), self._basis
        if basis is None:
            return _Chunk(first, counts, None)
        blocks, admitted, listed = [], [], 0
        for rows, owners, doubtful, _ in search_boxes(basis, lower, upper, counts, listing=listing):
            is_in = np.ones(len(rows), bool)
            for row, k in zip(doubtful, basis.restore(rows[doubtful]).tolist(), strict=True):
                box = self._box(first + owners[row])
                is_in[row] = is_inside(self._lattice, tuple(k), box)
            admitted.append(owners[doubtful[is_in[doubtful]]])
            if listing:
                blocks.append(rows[is_in] if len(doubtful) else rows)
                self._check_memory(math.log2(1 + (listed := listed + len(rows))))
        counts += np.bincount(np.concatenate(admitted), minlength=len(counts)) * (counts >= 0)
        if not listing:
            return _Chunk(first, counts, None)
        rows, sizes = np.concatenate(blocks), np.maximum(counts, 0)
        x = rows @ basis.points
        np.clip(x, lower.repeat(sizes, axis=0), upper.repeat(sizes, axis=0), out=x)
        error = basis.error(np.abs(rows.T.copy()).max(axis=1, initial=0))
        return _Chunk(first, counts, _certified(basis.restore(rows), x, error))

    def _chunks(self, *, listing: bool) -> Iterator[_Chunk]:
        def search(first: int) -> _Chunk:
            return self._search(first, listing=listing)

        with Workers(self._threads, progress=self._options.progress) as workers:
            firsts = range(0, self.size, _CHUNK)
            for chunk in workers.map(search, firsts) if self._threads > 1 else map(search, firsts):
                yield chunk
                workers.advance(len(chunk.counts) / self.size)

    def _check_memory(self, log_points: float) -> None:
        # The blocks of vectors and of coordinates are joined into a second copy.
        limits.check_memory(
            log_points + math.log2(32 * self._lattice.dim), "; give fewer boxes, or smaller ones"
        )

    def counts(self) -> NDArray[Any]:
        counts: NDArray[Any] = np.empty(self.size, np.int64)
        for first, own, _ in self._chunks(listing=False):
            counts[first : first + len(own)] = own
            for row in (first + np.flatnonzero(own < 0)).tolist():
                with _naming(row):
                    count = self._job(row).count()
                counts = counts if count < 2**63 else counts.astype(object, copy=False)
                counts[row] = count
        return counts

    def points(self) -> tuple[Points, Longs]:
        self._check_memory(self.log_points)
        dim, offsets, listed = self._lattice.dim, np.zeros(self.size + 1, np.int64), 0
        nothing = _certified(np.empty((0, dim), np.int64), np.empty((0, dim)), np.zeros(dim))
        parts = [nothing]
        for first, counts, found in self._chunks(listing=True):
            ends, start, found = np.maximum(counts, 0).cumsum(), 0, found or nothing
            for row in np.flatnonzero(counts < 0).tolist():
                with _naming(first + row):
                    own = Listing(self._job(first + row)).planned_points()()
                    if own.ambiguous:
                        refuse_undecided(own.ambiguous[0])
                parts += [_rows_of(found, slice(start, ends[row])), own]
                start, counts[row] = ends[row], len(own)
                self._check_memory(math.log2(1 + (listed := listed + len(own))))
            parts.append(_rows_of(found, slice(start, None)))
            self._check_memory(math.log2(1 + (listed := listed + len(found))))
            offsets[first + 1 : first + 1 + len(counts)] = offsets[first] + counts.cumsum()
        k, x = (np.concatenate([getattr(part, name) for part in parts]) for name in "kx")
        return _certified(k, x, np.max([part.error for part in parts], axis=0)), offsets


def _certified(k: NDArray[Any], x: Floats, error: Floats) -> Points:
    return Points(k=k, x=x, error=error, ambiguous=(), certified=True)


def _rows_of(found: Points, rows: slice) -> Points:
    return _certified(found.k[rows], found.x[rows], found.error)


@contextmanager
def _naming(row: int) -> Iterator[None]:
    try:
        yield
    except (InputError, UndecidedError) as error:
        raise type(error)(f"the box at index {row}: {error}") from None


@guarded
def count_boxes(
    lattice: Lattice,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    open: Opening | Sequence[Opening] = False,
    threads: int | None = None,
    progress: bool = False,
) -> NDArray[Any]:
    """Count the lattice points in each of many boxes, with proof.

    A small box whose bounds are floats or integers takes microseconds. Any other box, and a very
    thin, distant or large one, takes as long as it does in `count`.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        lower, upper: Arrays of shape (m, d), with the bounds of one box in each row. Nothing is
            rounded: a float is the exact number that it holds.
        open: Which faces to leave out of every box, as for a `Box`.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The m certified counts: int64, or Python ints if one of them does not fit.

    Raises:
        InputError: An array has the wrong shape, or a row is bad. The message gives its index.
        LimitError: One of the boxes is past a limit.
        UndecidedError: A bound is a ball, and a point cannot be told from it.

    See Also:
        points_in_boxes: The points themselves.
        count: One box, with certificates and a choice of engines.

    Examples:
        >>> from verified_frolov import field_lattice
        >>> count_boxes(field_lattice("x^2-5"), [[0, 0], [0, 7]], [[3, 3], [11, 9.5]]).tolist()
        [6, 13]
    """
    options = Options(threads=threads, progress=progress)
    return Batch(lattice, (lower, upper), open, options).counts()


@guarded
def points_in_boxes(
    lattice: Lattice,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    open: Opening | Sequence[Opening] = False,
    threads: int | None = None,
    progress: bool = False,
) -> tuple[Points, Longs]:
    """List the lattice points in each of many boxes, with proof.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        lower, upper: Arrays of shape (m, d), with the bounds of one box in each row, as for
            `count_boxes`.
        open: Which faces to leave out of every box, as for a `Box`.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The `Points` of all the boxes, one box after the other, and m + 1 offsets. Box i has the
            rows from `offsets[i]` up to `offsets[i + 1]`.

    Raises:
        InputError: An array has the wrong shape, or a row is bad. The message gives its index.
        LimitError: The points do not fit the memory, or one of the boxes is past a limit.
        UndecidedError: A bound is a ball, and a point cannot be told from it.

    See Also:
        count_boxes: Only the numbers of points.

    Examples:
        >>> from verified_frolov import field_lattice
        >>> ring = field_lattice("x^2-5")
        >>> found, offsets = points_in_boxes(ring, [[0, 0], [-1, 1]], [[3, 3], [0, 2]])
        >>> offsets.tolist(), ring.element(found.k[offsets[1] : offsets[2]]).tolist()
        ([0, 6, 7], ['1/2*x+1/2'])
    """
    options = Options(threads=threads, progress=progress)
    return Batch(lattice, (lower, upper), open, options).points()
