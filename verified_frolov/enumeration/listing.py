"""One pass over an engine's candidates, which keeps those that are in the box."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines.interface import Floats, Lister, Placement, Rows, Writer
from ..engines.workers import Workers
from ..frames.frame import BaseFrame
from ..runtime import limits
from .judge import Judge, OnUndecided, Vector


class Listing:
    """The points of a box as blocks of the engine's rows, and the means to decode those rows."""

    def __init__(
        self,
        frame: BaseFrame,
        lister: Lister,
        bits: int | None,
        workers: Workers,
        on_undecided: OnUndecided,
    ) -> None:
        self._frame, self._lister, self._workers = frame, lister, workers
        self._judge, self._on_undecided = Judge(frame, bits), on_undecided
        self._vector_writer: Writer | None = None

    def rows(self) -> Iterator[Rows]:
        """Yield the rows of the points that are inside, in blocks of the engine's own sizes."""
        listed = limits.Meter(limits.MAX_LISTED, "points listed")
        for rows, doubtful in self._lister.candidates(self._workers):
            listed.add(len(rows))
            if len(doubtful):
                vectors = self._frame_vectors([rows[doubtful]])
                inside = np.array(
                    self._judge.admit(vectors, [1] * len(vectors), self._on_undecided)
                )
                rows = rows if inside.all() else np.delete(rows, doubtful[~inside], axis=0)
            yield rows

    def all_rows(self, row_bytes: int, advice: str) -> list[Rows]:
        """Collect all the blocks, or refuse if `row_bytes` for each row would exceed the memory."""
        blocks, count = [], 0
        for rows in self.rows():
            blocks.append(rows)
            count += len(rows)
            limits.check_memory(math.log2(1 + count * row_bytes), advice)
        return blocks

    def batches(self, size: int) -> Iterator[list[Rows]]:
        """The blocks, cut and grouped so that each group but the last has `size` rows."""
        blocks: list[Rows] = []
        room = size
        for rows in self.rows():
            while len(rows) >= room:
                yield [*blocks, rows[:room]]
                blocks, rows, room = [], rows[room:], size
            blocks.append(rows)
            room -= len(rows)
        if room < size:
            yield blocks

    def _frame_vectors(self, blocks: list[Rows]) -> Rows:
        self._vector_writer = self._vector_writer or self._lister.vector_writer(self._workers)
        return self._workers.write(self._vector_writer, blocks, self._frame.dim, np.int64)

    def vectors(self, blocks: list[Rows]) -> Rows:
        """The vectors k of the rows, as one array."""
        return self._frame.restore(self._frame_vectors(blocks), self._frame.index_type)

    def coordinates(self, blocks: list[Rows], placement: Placement) -> Floats:
        """The coordinates of the rows, as one array."""
        writer = self._lister.coordinate_writer(placement, self._workers)
        return self._workers.write(writer, blocks, self._frame.dim, np.float64)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Points:
    """Lattice points in a box, as `points` and `iter_points` return them. `len` counts them.

    Attributes:
        k: Their integer vectors, shape (n, d): int64, or Python ints if they might not fit.
        x: Their coordinates T k in float64, shape (n, d), rounded so as to stay in the box.
        error: For each axis, a proved bound on the error of `x`.
        ambiguous: The vectors of points that could not be decided. They are not in `k`.
        certified: Whether these are proved to be all the points. A float engine proves nothing,
            and gives `x` as it computed it, in the box or not.

    See Also:
        points: Returns this class.
        Lattice.element: Turns the vectors k into elements of the field.

    Examples:
        >>> from verified_frolov import Box, chebyshev_lattice, points
        >>> found = points(chebyshev_lattice(2), Box(0, "2+sqrt(2)"))
        >>> len(found), found.x.shape, found.certified
        (6, (6, 2), True)
    """

    k: NDArray[Any]
    x: Floats
    error: Floats
    ambiguous: tuple[Vector, ...]
    certified: bool

    def __len__(self) -> int:
        return len(self.k)

    def __repr__(self) -> str:
        state = "certified" if self.certified else "uncertified"
        state += f", {len(self.ambiguous)} more ambiguous" if self.ambiguous else ""
        return f"<{len(self)} points in dimension {self.k.shape[1]}, {state}>"
