"""Running the compiled search over some regions."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..interface import Floats, Longs
from .basis import ShortBasis

if TYPE_CHECKING:
    from .preparing import Prepared

_ROWS = 2**14  # that one call may write
_MOST_LINES = 2.0**12  # with more in a box, another engine is faster


class Part(NamedTuple):
    """What one call of the kernel has found, in the order of the regions."""

    rows: Floats  # the entries of the doubtful points, and in a listing of the sure ones too
    owners: Longs  # the region of each
    doubtful: NDArray[np.intp]  # the indices of the doubtful rows
    steps: int


def _zeros(*shapes: int | tuple[int, int]) -> list[Floats]:
    return [np.zeros(shape) for shape in shapes]


def work_space(rank: int, dim: int) -> "Prepared":
    from .preparing import Prepared

    square = rank, dim
    return Prepared(*_zeros(dim, square, square, square, (rank + 1, rank), dim, dim, rank))


def search(
    basis: ShortBasis,
    bounds: tuple[Floats, Floats],
    last_entries: Floats | None,
    counts: Longs,
    *,
    listing: bool,
) -> Iterator[Part]:
    """Search boxes, or with `last_entries` slices. `counts` gets the number of sure points of each.

    It gets -1 for a region that is declined. In a listing, such a region has no rows.
    """
    from .kernels import Found, Regions, Walk, advance

    dim, is_boxes = len(basis.points), last_entries is None
    rank, fixed = dim if is_boxes else dim - 1, np.zeros(len(counts))
    if last_entries is not None:
        fixed[:] = last_entries
    lower, upper = (np.array(side, float, order="C") for side in bounds)
    regions = Regions(basis.points, lower, upper, fixed, _MOST_LINES if is_boxes else np.inf)
    shapes = 1, rank, rank, 2, (rank + 1, rank), (rank + 1, dim), (rank + 1, dim), rank + 1
    own, walk = work_space(rank, dim), Walk(np.array([0, rank], np.int64), *_zeros(*shapes))
    counts[:] = 0
    while walk.place[0] < len(counts):
        found = Found(counts, np.empty((_ROWS, dim)), np.empty(_ROWS, np.int64))
        written, steps = advance(regions, own, walk, found, listing)
        owners = found.owners[:written]
        doubtful = np.flatnonzero(owners < 0)
        owners[doubtful] = -1 - owners[doubtful]
        yield Part(found.rows[:written], owners, doubtful, steps)


def search_boxes(
    basis: ShortBasis, lower: Floats, upper: Floats, counts: Longs, *, listing: bool
) -> Iterator[Part]:
    return search(basis, (lower, upper), None, counts, listing=listing)
