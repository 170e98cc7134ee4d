"""Another program's nodes against the certified set."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...enumeration.job import checked_box
from ...enumeration.placing import Convention, conventions
from ...enumeration.sizes import planned
from ...errors import InputError, excerpt
from ...exact.balls import float_below
from ...exact.box import Box, require_closed
from ...exact.convert import Number
from ...exact.pickling import Versioned
from ...files.labels import in_order
from ...files.layout import ambiguous_heading, arranged
from ...files.reading import read_table
from ...files.tables import Layout, Sheet, Source
from ...floats.model import FloatModel
from ...frames.reduced_frame import ReducedFrame
from ...lattices.base import Lattice
from ...lattices.chebyshev import require_chebyshev
from ...runtime.environment import guarded
from ..margins import BoundaryPoint
from .decoding import Decoded, Reading, best_fitting
from .identifying import explaining_models
from .matching import Vectors, distinct, first_equal, in_box, widened
from .truth import Truth


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison(Versioned):
    """How a table of nodes differs from the points of a box, as `compare` returns it.

    Attributes:
        coordinates, order: The convention that the table was read in.
        rows, count: The rows of the table, and the certified number of points to compare with.
        spurious: The vectors k of the table's lattice points that are outside the box.
        missed: The vectors of the box's points that the table lacks.
        duplicates: The vectors of the rows that repeat an earlier row.
        spurious_lines, duplicate_lines: Where those rows are: lines of text or rows, from 1.
        off_lattice_lines: The lines of the rows that are no lattice point at all.
        largest_miss: The furthest that any other row is from its point, in the table's units.
        deeper: With `within`, how many rows are points of the box further inside than that.
        excused: With `within`, how many points it lacks that are so near that depth that the
            program's rounding may have put them past it. They do not count as missed.
        depth: With `within`, the depth to which every absent point counts as missed. It is less
            than `within` if any is excused.
        set_aside: Each part of the file that was not read as a node, in words.

    See Also:
        compare: Returns this class.

    Examples:
        >>> from verified_frolov import Box, chebyshev_lattice
        >>> nodes = np.array([[0, 0], [5, 0]])
        >>> found = compare(chebyshev_lattice(2), Box(0, 1), nodes, coordinates="indices")
        >>> found.matches, found.spurious.tolist(), found.missed.tolist()
        (False, [[5, 0]], [[1, 0]])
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
    deeper: int = 0
    excused: int = 0
    depth: float | None = None
    set_aside: tuple[str, ...] = ()
    _region: tuple[Lattice, Box]

    @property
    def matches(self) -> bool:
        """Whether the table holds each point once, and nothing else."""
        return not any(
            map(len, (self.spurious, self.missed, self.duplicates, self.off_lattice_lines))
        )

    @property
    def suspect_convention(self) -> bool:
        """Whether most rows are wrong, which points to a misreading and not to rounding."""
        return 2 * (len(self.spurious) + len(self.off_lattice_lines)) > self.rows

    def point(self, k: Iterable[int]) -> BoundaryPoint:
        """Locate a lattice point against the box, to see why the program got it wrong.

        Args:
            k: The point's integer vector, such as a row of `spurious` or `missed`.

        Returns:
            A `BoundaryPoint`, with the point's margin, nearest face and orbit.

        Raises:
            InputError: `k` is not a vector of d integers.

        See Also:
            BoundaryPoint: Describes the result.

        Examples:
            >>> from verified_frolov import Box, chebyshev_lattice
            >>> nodes = np.array([[0, 0], [5, 0]])
            >>> found = compare(chebyshev_lattice(2), Box(0, 1), nodes, coordinates="indices")
            >>> found.point(found.spurious[0]).margin
            -4.0
        """
        lattice, box = self._region
        vector = tuple(k) if isinstance(k, Iterable) else ()
        if len(vector) != lattice.dim or not all(isinstance(e, Integral) for e in vector):
            raise InputError(f"k must be {lattice.dim} integers, not {excerpt(k)}")
        return BoundaryPoint(lattice, tuple(map(int, vector)), box)

    @guarded
    def identify(self, *, threads: int | None = None) -> list[FloatModel]:
        """Find the float models that get exactly the same points wrong as the table does.

        The 24 models that are tried are in float32, float64 and longdouble, with or without
        division and fused operations, and with rounded or computed constants. A table with more
        wrong points tells more models apart, and one with none fits every model that is right.

        Args:
            threads: How many threads to use. The default is all cores.

        Returns:
            The models that fit. There are none if the table repeats a point or is off the lattice.

        Raises:
            InputError: The lattice is not a Chebyshev lattice, or the box is not closed.
            LimitError: The audit of a model that may fit is past a limit.

        See Also:
            verified_frolov.audit: Explains the wrong points in one of these models.

        Examples:
            >>> from verified_frolov import chebyshev_lattice, points
            >>> lattice = chebyshev_lattice(8)
            >>> rows = points(lattice, lattice.cube(3225), engine="float32").k
            >>> [str(model) for model in compare(lattice, lattice.cube(3225), rows).identify()]
            ['float32']
        """
        lattice, box = self._region
        require_chebyshev(lattice, "Algorithm 2")
        require_closed(box, "Algorithm 2 in floating point")
        if len(self.duplicates) or len(self.off_lattice_lines):
            return []
        spurious, missed = (set(map(tuple, k.tolist())) for k in (self.spurious, self.missed))
        return explaining_models(box, spurious, missed, self.depth, threads)

    def __repr__(self) -> str:
        kinds = {"spurious": self.spurious, "missed": self.missed, "duplicated": self.duplicates}
        found = "".join(f"{len(vectors)} {kind}, " for kind, vectors in kinds.items())
        off = len(self.off_lattice_lines)
        return f"<{self.rows} rows for {self.count} points: {found}{off} off the lattice>"


def _best_reading(
    truth: Truth, candidates: list[Convention], table: Sheet, name: object
) -> Reading:
    """Read a sample of the table under each convention, and keep the reading that fits best."""
    frame = ReducedFrame(truth.lattice, truth.box)
    readings = [Reading(frame, convention, table.values) for convention in candidates]
    hits = []
    for reading in readings:
        vectors = distinct(reading.sample.vectors)
        hits.append(int(in_box(truth.lattice, truth.box, vectors).sum()))
    return best_fitting(readings, hits, name)


def _is_heading(as_node: Vectors, others: Vectors, truth: Truth) -> bool | None:
    """Whether a first row that is spelled like a heading is one. None if that cannot be told.

    `as_node` holds its vector, if it is a lattice point, and `others` the vectors of the rest.
    """
    if not len(as_node) or (others == as_node).all(axis=1).any():
        return True
    point = BoundaryPoint(truth.lattice, tuple(as_node[0].tolist()), truth.box)
    if not point.inside:
        # A loop that runs one step too far gives a point that is at most this far outside.
        step = np.abs(truth.lattice.generator).max() + truth.rounding
        return True if point.margin < -step else None
    return truth.depth is not None and point.margin > 2 * float(truth.depth)


@guarded
def compare(
    lattice: Lattice,
    box: Box,
    nodes: ArrayLike | os.PathLike[str],
    *,
    coordinates: str | None = None,
    order: str | None = None,
    within: Number | None = None,
    skip_rows: int | None = None,
    skip_footer: int = 0,
    first_column: int | None = None,
    transposed: bool | None = None,
    array: str | None = None,
    threads: int | None = None,
) -> Comparison:
    """Compare another program's nodes with the certified points of the box.

    Each row is matched with the lattice point that it was meant to be, so a few printed digits are
    often enough. The convention and the layout are detected unless they are named. If detection
    fails, the error says which argument settles the matter.

    Args:
        lattice: The lattice that the program enumerated.
        box: The box that bounds the coordinates T k.
        nodes: An array of shape (n, d), or the path of a text, JSON, .npy or .npz file.
        coordinates: "indices" (the vectors k), "lattice" (the points T k), or the box mapped onto
            [-1/2, 1/2]^d ("centred"), [0, 1]^d ("unit") or [-1, 1]^d ("symmetric").
        order: "paper" or "natural", for the columns of a Chebyshev lattice.
        within: The nodes need only include the points this near the boundary, measured on T k.
        skip_rows: The number of lines above the first node.
        skip_footer: The number of lines below the last node.
        first_column: The first of the d columns of coordinates, from 1. Columns of text do not
            count.
        transposed: Whether each node is a column.
        array: The name of the nodes in a .npz or JSON file.
        threads: How many threads to use. The default is all cores.

    Returns:
        A `Comparison`. Its `matches` says whether the nodes are exactly right.

    Raises:
        InputError: The nodes cannot be read, or fit no convention, or fit more than one.
        LimitError: There are too many points to compare.
        UndecidedError: A point cannot be told from a face.

    See Also:
        audit: Predict the wrong points from a model of the program's arithmetic.

    Examples:
        >>> from verified_frolov import FrolovRule, chebyshev_lattice
        >>> rule = FrolovRule(chebyshev_lattice(4), 1000)
        >>> compare(rule.lattice, rule.box, rule.nodes()[2:].round(3) + 0.5)
        <999 rows for 1001 points: 0 spurious, 2 missed, 0 duplicated, 0 off the lattice>
    """
    box = checked_box(lattice, box)
    candidates = conventions(box, coordinates, order)
    layout = Layout(skip_rows, skip_footer, first_column, transposed, array)
    truth = planned(box, lambda region: Truth(lattice, region, within, threads))
    source = _source(nodes)
    convention, found, table = _decoded(truth, candidates, nodes, layout, source)
    lines = table.lines
    del table  # the coordinates take more memory than all that follows
    return _comparison(truth, convention, found, lines, source)


def compared_rows(
    lattice: Lattice,
    box: Box,
    nodes: object,
    coordinates: str | None,
    order: str | None,
    threads: int | None,
) -> tuple[Comparison, Vectors, NDArray[Any], NDArray[Any]]:
    """A comparison, the rows' vectors and numbers, and the lattice's axis for each column."""
    truth = planned(box, lambda region: Truth(lattice, region, None, threads))
    source, candidates = _source(nodes), conventions(box, coordinates, order)
    convention, found, table = _decoded(truth, candidates, nodes, Layout(), source)
    comparison = _comparison(truth, convention, found, table.lines, source)
    return comparison, found.vectors, table.values, convention.axes(lattice)


def _source(nodes: object) -> Source:
    return Source(str(nodes) if isinstance(nodes, str | os.PathLike) else "the array")


def _comparison(
    truth: Truth, convention: Convention, found: Decoded, lines: NDArray[np.int64], source: Source
) -> Comparison:
    lattice, box = truth.lattice, truth.box
    vectors, count = found.vectors, len(truth.vectors)
    # The true vectors come first, so a row equals a point of the box if its `first` < count.
    first = first_equal(np.concatenate([truth.vectors, vectors]))[count:]
    # For each distinct vector, the first row that holds it, or len(vectors) if no row does.
    earliest = np.full(count + len(vectors), len(vectors), np.int32)
    numbers = np.arange(len(vectors), dtype=np.int32)
    np.minimum.at(earliest, first, numbers)
    repeated = earliest[first] < numbers
    spurious, deeper = (first >= count) & ~repeated, 0
    if truth.depth is not None:
        inside = in_box(lattice, box, vectors[spurious])
        spurious[spurious], deeper = ~inside, int(inside.sum())
    missed = truth.vectors[earliest[:count] == len(vectors)]
    sure_depth = truth.sure_depth(found.blur)
    excused = truth.excused(missed, sure_depth)
    depth = sure_depth if excused.any() else truth.depth
    return Comparison(
        coordinates=convention.coordinates,
        order=convention.order,
        rows=len(lines),
        count=count,
        spurious=widened(vectors[spurious]),
        missed=widened(missed[~excused]),
        duplicates=widened(vectors[repeated]),
        spurious_lines=lines[found.on_lattice][spurious],
        duplicate_lines=lines[found.on_lattice][repeated],
        off_lattice_lines=lines[~found.on_lattice],
        largest_miss=found.largest_miss,
        deeper=deeper,
        excused=int(excused.sum()),
        depth=None if depth is None else float_below(depth.ball(8192)),
        set_aside=tuple(source.set_aside),
        _region=(lattice, box),
    )


def _decoded(
    truth: Truth, candidates: list[Convention], nodes: object, layout: Layout, source: Source
) -> tuple[Convention, Decoded, Sheet]:
    """Read the nodes, and return their convention, their vectors and their rows."""
    dim = truth.lattice.dim
    table, _, heading = arranged(read_table(nodes, source, layout, dim), source, layout, dim)
    if layout.first_column is None and not in_order(table.names):
        raise source.fault("its header names the axes out of order; `first_column` overrules it")
    body = table if heading is None else table.rows(1)
    reading = _best_reading(truth, candidates, body, source.name)
    found = reading.decode(body.values)
    if heading is None:
        return reading.convention, found, table
    is_heading = _is_heading(reading.decode(table.values[:1]).vectors, found.vectors, truth)
    if is_heading is None:
        raise ambiguous_heading(table, heading, source)
    if is_heading:
        source.skip(f"line {table.lines[0]}, {heading}")
        return reading.convention, found, body
    source.note(f"the first row is read as a node; if it is {heading}, say so with `skip_rows`")
    return reading.convention, reading.decode(table.values), table
