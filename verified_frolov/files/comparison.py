"""Another program's nodes against the certified set."""

import os
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..atomic import to_path
from ..certify.job import Job, checked_box
from ..certify.listing import Listing
from ..certify.options import Options
from ..engines import limits
from ..errors import InputError
from ..frames.reduced_frame import ReducedFrame
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..runtime.environment import guarded
from .conventions import conventions
from .decoding import Reading, choose
from .reading import MAX_ROWS, Table, from_array, read_numbers

Vectors = NDArray[Any]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison:
    """How a table of nodes differs from the points of a box.

    Attributes:
        coordinates, order: The convention that the table was read in.
        rows, count: The rows of the table, and the certified number of points.
        spurious: The vectors k of its lattice points that are outside the box.
        missed: The vectors of the box's points that it lacks.
        duplicates: The vectors of its rows that repeat an earlier one.
        spurious_lines, duplicate_lines: Where those rows are: lines of text or rows, from 1.
        off_lattice_lines: Where its rows are that are no lattice point at all.
        largest_miss: The furthest that any other row is from its point, in the table's units.
    """

    coordinates: str
    order: str
    rows: int
    count: int
    spurious: Vectors
    missed: Vectors
    duplicates: Vectors
    spurious_lines: NDArray[np.int64]
    duplicate_lines: NDArray[np.int64]
    off_lattice_lines: NDArray[np.int64]
    largest_miss: float

    @property
    def matches(self) -> bool:
        """Whether the table holds each point of the box once, and nothing else."""
        return not any(
            map(len, (self.spurious, self.missed, self.duplicates, self.off_lattice_lines))
        )

    def __repr__(self) -> str:
        kinds = {"spurious": self.spurious, "missed": self.missed, "duplicated": self.duplicates}
        found = "".join(f"{len(vectors)} {kind}, " for kind, vectors in kinds.items())
        off = len(self.off_lattice_lines)
        return f"<{self.rows} rows for {self.count} points: {found}{off} off the lattice>"


def first_equal(rows: Vectors) -> NDArray[np.intp]:
    """For each row, the number of the first that equals it."""
    if rows.dtype == object:
        seen: dict[tuple[int, ...], int] = {}
        return np.array(
            [seen.setdefault(tuple(row), i) for i, row in enumerate(rows.tolist())], np.intp
        )
    for seed in count():
        # A hash, meant to wrap. If it ever joins unequal rows, another is tried.
        keys = np.zeros(len(rows), np.uint64)
        rng = np.random.default_rng(seed)
        for column in rows.T:
            factor = rng.integers(2**63)
            keys = (keys ^ keys >> 29 ^ column.astype(np.uint64)) * np.uint64(2 * int(factor) + 1)
        _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
        first: NDArray[np.intp] = firsts[labels]
        if all(np.array_equal(column, column[first]) for column in rows.T):
            break
    return first


def _table(nodes: object, dim: int) -> tuple[Table, object]:
    if isinstance(nodes, str | os.PathLike):
        table, name = read_numbers(to_path(nodes)), nodes
    else:
        try:
            values = np.asarray(nodes)
        except ValueError:
            raise InputError("the nodes have rows of unequal lengths") from None
        table, name = from_array(values, "the array"), "the array"
    if not len(table.values):
        return table._replace(values=np.empty((0, dim), np.int64)), name
    if (columns := table.values.shape[1]) != dim:
        raise InputError(f"{name} has {columns} columns, but a point of this lattice has {dim}")
    return table, name


@guarded
def compare(
    lattice: Lattice,
    box: Box,
    nodes: object,
    *,
    coordinates: str | None = None,
    order: str | None = None,
    threads: int | None = None,
) -> Comparison:
    """Compare nodes, from a file or an array of shape (n, d), with the points of the box.

    Args:
        coordinates: "indices" (the vectors k), "lattice", "centred" (the box mapped onto
            [-1/2, 1/2]^d) or "unit" (onto [0, 1]^d). By default it is detected.
        order: "paper" or "natural", for the columns of a Chebyshev lattice. Likewise.

    >>> from verified_frolov import FrolovRule, chebyshev_lattice
    >>> rule = FrolovRule(chebyshev_lattice(4), 1000)
    >>> compare(rule.lattice, rule.box, rule.nodes()[2:].round(3) + 0.5)
    <999 rows for 1001 points: 0 spurious, 2 missed, 0 duplicated, 0 off the lattice>
    """
    box = checked_box(lattice, box)
    candidates = conventions(box, coordinates, order)
    listing = Listing(Job(lattice, box, Options(threads=threads)))
    limits.check("size", listing.job.frame.log_points, MAX_ROWS, "points to compare")
    table, name = _table(nodes, lattice.dim)
    truth = listing.whole(listing.vectors, 48 * lattice.dim + 100, "")
    listing.judge.require_decided()

    frame = ReducedFrame(lattice, box)
    readings = [Reading(frame, convention, table.values) for convention in candidates]
    # A row is in the box if the first row equal to it is one of the truth's.
    samples = [reading.sample.vectors for reading in readings]
    firsts = first_equal(np.concatenate([truth, *samples]))[len(truth) :]
    parts = np.split(firsts, np.cumsum([len(sample) for sample in samples])[:-1])
    reading = choose(readings, [len(np.unique(part[part < len(truth)])) for part in parts], name)

    vectors, on_lattice, misses = reading.decode()
    first = first_equal(np.concatenate([truth, vectors]))[len(truth) :]
    earliest = np.full(len(truth) + len(vectors), len(vectors))
    np.minimum.at(earliest, first, np.arange(len(vectors)))
    repeated = earliest[first] < np.arange(len(vectors))
    spurious, lines = (first >= len(truth)) & ~repeated, table.lines[on_lattice]
    return Comparison(
        coordinates=reading.convention.coordinates,
        order=reading.convention.order,
        rows=len(table.values),
        count=len(truth),
        spurious=vectors[spurious],
        missed=truth[earliest[: len(truth)] == len(vectors)],
        duplicates=vectors[repeated],
        spurious_lines=lines[spurious],
        duplicate_lines=lines[repeated],
        off_lattice_lines=table.lines[~on_lattice],
        largest_miss=float(misses.max(initial=0)),
    )
