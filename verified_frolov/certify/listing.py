"""Certified lists of points."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..engines import limits
from ..engines.base import Floats, Rows
from ..engines.workers import Workers
from ..errors import whole_number
from ..lattices.base import Lattice
from ..lattices.box import Box
from .job import Job
from .judge import Judge, Vector
from .placing import place

BLOCK_SIZE = 1 << 16

T = TypeVar("T")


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
    """A job's points as the engine's rows, to be turned into vectors or coordinates as needed."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.judge = Judge(job.frame, job.bits)
        self._engine = job.lister()
        self.certified = self._engine.certified

    def place(self, target: Box | None = None) -> None:
        """Get ready to give coordinates: in the job's box, or with that mapped onto `target`."""
        self._placement, self.error = place(self.job.frame, self._engine.error(), target)

    def load(self) -> None:
        self._engine.load()

    def rows(self, workers: Workers) -> Iterator[Rows]:
        for rows, doubtful in self._engine.candidates(workers):
            if len(doubtful):
                vectors = self._engine.vectors(rows[doubtful], workers)
                admitted = np.array(self.judge.admit(vectors, [1] * len(doubtful)))
                rows = np.delete(rows, doubtful[~admitted], axis=0)
            yield rows

    def stream(
        self, convert: Callable[[Rows, Workers], T], progress: bool, size: int = BLOCK_SIZE
    ) -> Generator[T, None, None]:
        """`convert` of the rows, in blocks of `size` but for the last."""
        self.load()
        with Workers(self.job.threads, progress) as workers:
            for rows in self._blocks(workers, size):
                yield convert(rows, workers)

    def _blocks(self, workers: Workers, size: int) -> Iterator[Rows]:
        # Cut afresh, since the sizes of the engine's pieces depend on the threads.
        held: list[Rows] = []
        count = 0
        for rows in self.rows(workers):
            held.append(rows)
            count += len(rows)
            if count >= size:
                rows = np.concatenate(held)
                count %= size
                yield from np.split(rows[: len(rows) - count], len(rows) // size)
                held = [rows[len(rows) - count :]]
        if count:
            yield np.concatenate(held)

    def vectors(self, rows: Rows, workers: Workers) -> Rows:
        frame = self.job.frame
        return frame.restore(self._engine.vectors(rows, workers), frame.index_type)

    def coordinates(self, rows: Rows, workers: Workers) -> Floats:
        return self._engine.coordinates(rows, self._placement, workers)

    def points(self, rows: Rows, workers: Workers) -> Points:
        """The points of some rows, with the ambiguous ones met since the last call."""
        return self._result(self.vectors(rows, workers), self.coordinates(rows, workers))

    def no_points(self) -> Points:
        frame = self.job.frame
        return self._result(np.empty((0, frame.dim), frame.index_type), np.empty((0, frame.dim)))

    def _result(self, k: Rows, x: Floats) -> Points:
        ambiguous, self.judge.ambiguous = self.judge.ambiguous, []
        return Points(
            k=k,
            x=x,
            error=self.error.copy(),
            ambiguous=tuple(sorted(ambiguous)),
            certified=self.certified and not ambiguous,
        )


def points(
    lattice: Lattice,
    box: Box,
    *,
    engine: str = "auto",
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
    job = Job(lattice, box, engine, bits, threads)
    advice = "; iter_points streams them"
    limits.check_memory(job.frame.log_points + math.log2(16 * lattice.dim + 16), advice)
    listing = Listing(job)
    listing.place()
    entry_bytes = 16 if job.frame.index_type is np.int64 else 128
    listing.load()
    with Workers(job.threads, progress) as workers:
        held, count = [], 0
        for rows in listing.rows(workers):
            held.append(rows)
            count += len(rows)
            limits.check_memory(math.log2(1 + count * (entry_bytes * lattice.dim + 16)), advice)
        return listing.points(np.concatenate(held), workers) if count else listing.no_points()


def iter_points(
    lattice: Lattice,
    box: Box,
    *,
    block_size: int = BLOCK_SIZE,
    engine: str = "auto",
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
    listing = Listing(Job(lattice, box, engine, bits, threads))
    listing.place()
    row_bytes = math.log2(16 * lattice.dim + 16)
    limits.check_memory(min(math.log2(size), listing.job.frame.log_points) + row_bytes)

    def stream() -> Iterator[Points]:
        yield from listing.stream(listing.points, progress, size)
        if listing.judge.ambiguous:
            yield listing.no_points()

    return stream()
