"""Listing a job's points: their vectors or their coordinates, at once or in blocks."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..engines.interface import Floats, Lister, Placement, Rows, ShellPart, Writer
from ..engines.workers import Workers
from ..exact.box import Box
from ..exact.pickling import Versioned
from ..runtime import limits
from ..runtime.environment import guarded_steps
from . import known_answers
from .job import Job
from .judge import Judge, OnUndecided, Vector, refuse_undecided
from .placing import place

T = TypeVar("T")

BLOCK_SIZE = 1 << 16  # points in each block of a stream


class _Pass:
    """One pass over an engine's candidates, which keeps those in the box and decodes them."""

    def __init__(
        self, lister: Lister, bits: int | None, workers: Workers, on_undecided: OnUndecided
    ) -> None:
        self._frame, self._lister, self._workers = lister.frame, lister, workers
        self._judge, self._on_undecided = Judge(lister.frame, bits), on_undecided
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
class Points(Versioned):
    """Lattice points in a box, as `points` and `iter_points` return them. `len` counts them.

    Attributes:
        k: Their integer vectors, shape (n, d): int64, or Python ints if they might not fit.
        x: Their coordinates T k in float64, shape (n, d), rounded so as to stay in the box.
        error: For each axis, a proved bound on the error of `x`.
        ambiguous: The vectors of points that could not be decided. They are not in `k`.
        margins: For each of those, a ball that holds its least distance inside any face.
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
    margins: tuple[arb, ...] = ()

    def __len__(self) -> int:
        return len(self.k)

    def __repr__(self) -> str:
        state = "certified" if self.certified else "uncertified"
        state += f", {len(self.ambiguous)} more ambiguous" if self.ambiguous else ""
        return f"<{len(self)} points in dimension {self.k.shape[1]}, {state}>"


class Listing:
    """The points of a job. Making a listing raises LimitError if they are too many to list.

    A stream tells `on_undecided` of each point that it leaves out as undecided. The default raises
    UndecidedError. The methods that give `Points` report such points there instead.
    """

    def __init__(self, job: Job, on_undecided: OnUndecided = refuse_undecided) -> None:
        self.job, self._lister, self._on_undecided = job, job.lister, on_undecided
        self.certified = self._lister.certified
        self.log_points = self._lister.frame.log_points  # about how many there are

    @contextmanager
    def _pass(self, on_undecided: OnUndecided) -> Iterator[_Pass]:
        known_answers.load(self._lister, self.job.lattice.dim, listing=True)
        with self.job.workers() as workers:
            yield _Pass(self._lister, self.job.options.bits, workers, on_undecided)

    def _stream(
        self, decode: Callable[[_Pass, list[Rows]], T], size: int, on_undecided: OnUndecided
    ) -> Generator[T, None, None]:
        def blocks() -> Generator[T, None, None]:
            with self._pass(on_undecided) as found:
                for rows in found.batches(size):
                    yield decode(found, rows)

        return guarded_steps(blocks())

    def _placed(self, target: Box | None) -> tuple[Placement, Floats]:
        return place(self._lister.frame, self._lister.error(), target)

    def coordinate_error(self, target: Box | None = None) -> Floats:
        """For each axis, a proved bound on the error of `coordinates`."""
        return self._placed(target)[1]

    def vectors(self, size: int = BLOCK_SIZE) -> Generator[Rows, None, None]:
        """The vectors k, in blocks of `size`."""
        return self._stream(_Pass.vectors, size, self._on_undecided)

    def coordinates(
        self, target: Box | None = None, size: int = BLOCK_SIZE
    ) -> Generator[Floats, None, None]:
        """The points T k, or their images when the box is mapped onto `target`, in blocks."""
        placement, _ = self._placed(target)
        return self._stream(
            lambda found, rows: found.coordinates(rows, placement), size, self._on_undecided
        )

    def all_coordinates(self, target: Box | None, advice: str) -> Floats:
        """Return all the `coordinates` in one array. `advice` ends a refusal for lack of memory."""
        placement, _ = self._placed(target)
        row_bytes = 8 * self.job.lattice.dim + 8  # the doubles, and the engine's own row
        limits.check_memory(self.log_points + math.log2(row_bytes), advice)
        with self._pass(self._on_undecided) as found:
            return found.coordinates(found.all_rows(row_bytes, advice), placement)

    def _points(self, k: Rows, x: Floats, error: Floats, ambiguous: list[Vector]) -> Points:
        """Assemble a `Points`, and empty the list `ambiguous` so that each is reported once."""
        reported = tuple(sorted(ambiguous))
        ambiguous.clear()
        certified = self.certified and not reported
        undecided: dict[str, Any] = {"ambiguous": reported, "margins": self.job.margins(reported)}
        return Points(k=k, x=x, error=error.copy(), certified=certified, **undecided)

    def planned_points(self) -> Callable[[], Points]:
        """Check that all the points fit the memory, and return the function that lists them."""
        placement, error = self._placed(None)
        entry_bytes = 16 if self._lister.frame.index_type is np.int64 else 128
        row_bytes, advice = entry_bytes * self.job.lattice.dim + 8, "; iter_points streams them"
        limits.check_memory(self.log_points + math.log2(row_bytes), advice)

        def points() -> Points:
            ambiguous: list[Vector] = []
            with self._pass(ambiguous.append) as found:
                rows = found.all_rows(row_bytes, advice)
                k, x = found.vectors(rows), found.coordinates(rows, placement)
            return self._points(k, x, error, ambiguous)

        return points

    def iter_points(self, size: int, target: Box | None = None) -> Iterator[Points]:
        """Yield the points in blocks of `size`. The last may hold only undecided points."""
        placement, error = self._placed(target)
        ambiguous: list[Vector] = []
        dim = self.job.lattice.dim
        limits.check_memory(min(math.log2(size), self.log_points) + math.log2(16 * dim + 16))

        def decode(found: _Pass, rows: list[Rows]) -> Points:
            k, x = found.vectors(rows), found.coordinates(rows, placement)
            return self._points(k, x, error, ambiguous)

        def blocks() -> Iterator[Points]:
            yield from self._stream(decode, size, ambiguous.append)
            if ambiguous:
                k: Rows = np.empty((0, dim), self._lister.frame.index_type)
                yield self._points(k, np.empty((0, dim)), error, ambiguous)

        return blocks()


def shell_parts(job: Job, half_width: float) -> Iterator[ShellPart]:
    """The points of a centred cube outside a smaller one, as `ShellLister` describes them.

    No point is decided here: each comes with its radius and the error of that.
    """
    engine = job.shell_lister()
    known_answers.load(engine, job.lattice.dim, listing=True)
    with job.workers() as workers:
        yield from engine.parts(half_width, workers)
