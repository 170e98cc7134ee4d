"""Certified lists of points."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..engines import limits
from ..engines.floating.model import FloatModel
from ..engines.interface import Floats, Rows, Writer
from ..engines.workers import Workers
from ..errors import whole_number
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..runtime.environment import guarded, guarded_steps
from .job import Job
from .judge import Judge, Vector
from .known_answers import load_lister
from .options import Options
from .placing import place

BLOCK_SIZE = 1 << 16

T = TypeVar("T")
Convert = Callable[[list[Rows], Workers], T]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Points:
    """Lattice points in a box.

    Attributes:
        k: Their integer vectors, shape (n, d): int64, or Python ints if they might not fit.
        x: Their coordinates T k in float64, shape (n, d), rounded so as to stay in the box.
        error: For each axis, a proved bound on the error of `x`.
        ambiguous: The vectors of points that could not be decided. They are not in `k`.
        certified: Whether these are proved to be all the points. A float engine proves nothing,
            and gives `x` as it computed it, in the box or not.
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


class Listing:
    """A job's points as blocks of the engine's rows, to be turned into vectors or coordinates."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.judge = Judge(job.frame, job.bits)
        self._engine = job.lister()
        self.certified = self._engine.certified
        self._vector_writer: Writer | None = None

    def place(self, target: Box | None = None) -> None:
        """Get ready to give coordinates: in the job's box, or with that mapped onto `target`."""
        self._placement, self.error = place(self.job.frame, self._engine.error(), target)

    def _rows(self, workers: Workers) -> Iterator[Rows]:
        for rows, doubtful in self._engine.candidates(workers):
            if len(doubtful):
                vectors = self._frame_vectors([rows[doubtful]], workers)
                admitted = np.array(self.judge.admit(vectors, [1] * len(doubtful)))
                rows = rows if admitted.all() else np.delete(rows, doubtful[~admitted], axis=0)
            yield rows

    def whole(self, convert: Convert[T], row_bytes: int, advice: str) -> T:
        """`convert` of all the rows, if at `row_bytes` each they fit the memory."""
        limits.check_memory(self.job.frame.log_points + math.log2(row_bytes), advice)
        load_lister(self._engine, self.job.frame.dim)
        with self.job.workers() as workers:
            blocks, count = [], 0
            for rows in self._rows(workers):
                blocks.append(rows)
                count += len(rows)
                limits.check_memory(math.log2(1 + count * row_bytes), advice)
            return convert(blocks, workers)

    def stream(self, convert: Convert[T], size: int = BLOCK_SIZE) -> Generator[T, None, None]:
        """`convert` of the rows, `size` at a time but for the last."""
        return guarded_steps(self._stream(convert, size))

    def _stream(self, convert: Convert[T], size: int) -> Generator[T, None, None]:
        load_lister(self._engine, self.job.frame.dim)
        with self.job.workers() as workers:
            blocks: list[Rows] = []
            room = size
            for rows in self._rows(workers):
                while len(rows) >= room:
                    yield convert([*blocks, rows[:room]], workers)
                    blocks, rows, room = [], rows[room:], size
                blocks.append(rows)
                room -= len(rows)
            if room < size:
                yield convert(blocks, workers)

    def _frame_vectors(self, blocks: list[Rows], workers: Workers) -> Rows:
        self._vector_writer = self._vector_writer or self._engine.vector_writer(workers)
        return workers.write(self._vector_writer, blocks, self.job.frame.dim, np.int64)

    def vectors(self, blocks: list[Rows], workers: Workers) -> Rows:
        frame = self.job.frame
        return frame.restore(self._frame_vectors(blocks, workers), frame.index_type)

    def coordinates(self, blocks: list[Rows], workers: Workers) -> Floats:
        writer = self._engine.coordinate_writer(self._placement, workers)
        return workers.write(writer, blocks, self.job.frame.dim, np.float64)

    def points(self, blocks: list[Rows], workers: Workers) -> Points:
        """The points of some rows, with the ambiguous ones met since the last call."""
        ambiguous, self.judge.ambiguous = self.judge.ambiguous, []
        return Points(
            k=self.vectors(blocks, workers),
            x=self.coordinates(blocks, workers),
            error=self.error.copy(),
            ambiguous=tuple(sorted(ambiguous)),
            certified=self.certified and not ambiguous,
        )


@guarded
def points(
    lattice: Lattice,
    box: Box,
    *,
    engine: str | FloatModel = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Points:
    """All points of the lattice in the closed box. The options are those of `count`.

    The order is fixed by the box and the engine, whatever the number of threads.

    >>> from verified_frolov import Box, chebyshev_lattice
    >>> found = points(chebyshev_lattice(2), Box(0, "2+sqrt(2)"))
    >>> sorted(found.k.tolist())
    [[0, 0], [1, 0], [2, -1], [2, 0], [2, 1], [3, 0]]
    """
    options = Options(engine=engine, bits=bits, threads=threads, progress=progress)
    listing = Listing(Job(lattice, box, options))
    listing.place()
    entry_bytes = 16 if listing.job.frame.index_type is np.int64 else 128
    return listing.whole(
        listing.points, entry_bytes * lattice.dim + 8, "; iter_points streams them"
    )


@guarded
def iter_points(
    lattice: Lattice,
    box: Box,
    *,
    block_size: int = BLOCK_SIZE,
    engine: str | FloatModel = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Iterator[Points]:
    """The same points as `points`, in the same order, in blocks of at most `block_size`.

    Each ambiguous point is reported in one of the blocks; the last may hold nothing else.

    >>> from verified_frolov import chebyshev_lattice
    >>> lattice = chebyshev_lattice(4)
    >>> [len(block) for block in iter_points(lattice, lattice.cube(1000), block_size=400)]
    [400, 400, 201]
    """
    size = whole_number("block_size", block_size, 1, 2**31)
    # Not a generator itself, so that bad input is refused at the call.
    options = Options(engine=engine, bits=bits, threads=threads, progress=progress)
    listing = Listing(Job(lattice, box, options))
    listing.place()
    row_bytes = math.log2(16 * lattice.dim + 16)
    limits.check_memory(min(math.log2(size), listing.job.frame.log_points) + row_bytes)

    def stream() -> Iterator[Points]:
        yield from listing.stream(listing.points, size)
        if listing.judge.ambiguous:
            with Workers(1) as workers:
                yield listing.points([], workers)

    return stream()
