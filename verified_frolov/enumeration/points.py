"""The public functions that list points."""

import math
import os
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any, BinaryIO

import numpy as np

from ..engines.interface import Rows
from ..errors import InputError, whole_number
from ..exact.balls import magnitude
from ..exact.box import UNIT_CUBE, Box
from ..exact.convert import Number
from ..exact.slices import Slice
from ..files import writing
from ..floats.model import FloatModel
from ..lattices.base import Lattice
from ..runtime.environment import guarded
from .digits import checked_digits, point_rows
from .job import Job, Options, checked_region
from .judge import Vector
from .listing import BLOCK_SIZE, Listing, Points
from .placing import conventions
from .sizes import planned_region


@guarded
def points(
    lattice: Lattice,
    box: Box | Slice,
    *,
    engine: str | FloatModel = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Points:
    """List all the points of the lattice in the box, with proof.

    The order is fixed by the box and the engine, whatever the number of threads.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        box: The box that bounds the coordinates T k, or a `Slice`.
        engine: The name of an engine, or a `FloatModel`, as for `count`.
        bits: Use balls of this precision only, and no algebra. Points may then stay ambiguous.
        threads: How many threads the joins use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A `Points` with the integer vectors `k`, the coordinates `x`, and any undecided vectors.

    Raises:
        InputError: An argument is invalid.
        LimitError: The points are too many to list, or do not fit the memory.

    See Also:
        iter_points: Get the same points a block at a time.
        count: Get only their number, which is much faster.

    Examples:
        >>> from verified_frolov import Box, chebyshev_lattice
        >>> found = points(chebyshev_lattice(2), Box(0, "2+sqrt(2)"))
        >>> sorted(found.k.tolist())
        [[0, 0], [1, 0], [2, -1], [2, 0], [2, 1], [3, 0]]
    """
    options = Options(engine=engine, bits=bits, threads=threads, progress=progress)
    box = checked_region(lattice, box)
    return planned_region(
        box, lambda region: Listing(Job(lattice, region, options)).planned_points()
    )()


def totally_positive(
    lattice: Lattice,
    *,
    trace: Number | None = None,
    max_trace: Number | None = None,
    progress: bool = False,
) -> Points:
    """List the totally positive elements of one trace, or of all traces up to a bound, with proof.

    Args:
        lattice: The lattice of a ring, of an ideal or of a dual, in a field of degree up to 16.
        trace: The trace, which may be any positive rational number.
        max_trace: In place of that, the greatest trace.
        progress: Whether to show a progress bar on standard error.

    Returns:
        The `Points`, in the order of their traces. `lattice.element(points.k)` gives them as text.

    Raises:
        InputError: There is not exactly one of `trace` and `max_trace`, or it is invalid.
        LimitError: The search would take too long, or the elements do not fit the memory.

    See Also:
        Slice: The same region, for counting the elements or for streaming them.

    Examples:
        >>> from verified_frolov import field_lattice
        >>> ring = field_lattice("x^2-5")
        >>> sorted(ring.element(totally_positive(ring, trace=3).k))
        ['-1/2*x+3/2', '1/2*x+3/2']
    """
    return points(lattice, Slice(trace=trace, max_trace=max_trace), progress=progress)


@guarded
def iter_points(
    lattice: Lattice,
    box: Box | Slice,
    *,
    block_size: int = BLOCK_SIZE,
    engine: str | FloatModel = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Iterator[Points]:
    """List the lattice points in the box a block at a time, to save memory.

    The points and their order are those of `points`.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        box: The box that bounds the coordinates T k, or a `Slice`.
        block_size: The most points in one block.
        engine: The name of an engine, or a `FloatModel`, as for `count`.
        bits: Use balls of this precision only, and no algebra. Points may then stay ambiguous.
        threads: How many threads the joins use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        An iterator of `Points`. Each ambiguous point is reported in exactly one block, and the last
        block may hold nothing else.

    Raises:
        InputError: An argument is invalid.
        LimitError: The points are too many to list, or one block does not fit the memory.

    See Also:
        points: Get all the points at once.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> [len(block) for block in iter_points(lattice, lattice.cube(1000), block_size=400)]
        [400, 400, 201]
    """
    size = whole_number("block_size", block_size, 1, 2**31)
    options = Options(engine=engine, bits=bits, threads=threads, progress=progress)
    box = checked_region(lattice, box)
    return planned_region(
        box, lambda region: Listing(Job(lattice, region, options)).iter_points(size)
    )


def _element_rows(lattice: Lattice, k: Rows) -> Rows:
    """Each element, its trace and its norm, as text."""
    columns: Any = lattice.element(k, lattice.variable), lattice.trace(k), lattice.norm(k)
    return np.column_stack([np.frompyfunc(str, 1, 1)(column) for column in columns])


@guarded
def write_points(
    lattice: Lattice,
    box: Box | Slice,
    file: str | os.PathLike[str] | BinaryIO,
    *,
    coordinates: str = "lattice",
    order: str = "paper",
    digits: int | None = None,
    elements: bool = False,
    as_json: bool = False,
    engine: str | FloatModel = "auto",
    bits: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Write the lattice points in the box to a file, one to a row, whole or not at all.

    The points are streamed, so they need not fit the memory.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        box: The box that bounds the coordinates T k, or a `Slice`.
        file: A name that ends in .csv or .npy, or a binary stream, which gets CSV.
        coordinates: "indices" (the vectors k), "lattice" (the points T k), or the box mapped onto
            [-1/2, 1/2]^d ("centred"), [0, 1]^d ("unit") or [-1, 1]^d ("symmetric").
        order: "paper", or "natural" for the axes of a Chebyshev lattice by descending roots.
        digits: Write so many correct digits, and not doubles. This needs CSV. A coordinate gets
            more if that is needed to keep it off a face.
        elements: Whether to write lines such as `[x+3, 6, 4]`, with each field element in the
            lattice's `variable`, its trace and its norm. PARI's `readvec` reads them, and so does
            Sage's `sage_eval`. The name of the file must then end in .gp or .txt.
        as_json: Whether a stream gets one JSON array of rows, and not CSV.
        engine: The name of an engine, or a `FloatModel`, as for `count`.
        bits: Use balls of this precision only, and no algebra. Points may then stay ambiguous.
        threads: How many threads the joins use. The default is all cores.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A dictionary with the `count` of the rows, and with `certified`, `ambiguous` and, if the
            rows are doubles, `error`, as in `Points`.

    Raises:
        InputError: The file cannot be written, or an argument is invalid.
        LimitError: The points are too many to list, or to fit the disk.

    See Also:
        compare: Reads such a file, and checks it.
        Rule.write: Writes nodes together with their weights.

    Examples:
        >>> import io
        >>> from verified_frolov import Box, chebyshev_lattice
        >>> stream = io.BytesIO()
        >>> write_points(chebyshev_lattice(2), Box([3, 0], [4, 1]), stream, digits=12)["count"]
        1
        >>> stream.getvalue()
        b'3.41421356237,0.585786437627\\n'
    """
    box = checked_region(lattice, box)
    target = writing.Target(file, *((".gp", ".txt") if elements else (".csv", ".npy")))
    if elements and (coordinates, order, digits) != ("lattice", "paper", None):
        raise InputError("`elements` are exact, and take no `coordinates`, `order` or `digits`")
    (convention,) = conventions(box if isinstance(box, Box) else UNIT_CUBE, coordinates, order)
    if isinstance(box, Slice) and convention.target is not None:
        raise InputError("the elements of a trace fill no box, and cannot be mapped onto a cube")
    options = Options(engine=engine, bits=bits, threads=threads, progress=progress)
    is_csv, indices = target.suffix == ".csv" and not as_json, coordinates == "indices"
    if as_json and target.path is not None:
        raise InputError("`as_json` is for a stream, and not for a file")
    if digits is not None:
        digits = checked_digits(digits)
        if indices or not is_csv or isinstance(options.engine, FloatModel):
            raise InputError("`digits` is for coordinates in CSV, from a certified engine")
    ambiguous: list[Vector] = []

    def plan(region: Box | Slice) -> Listing:
        listing = Listing(Job(lattice, region, options), ambiguous.append)
        # An integer in text is about as long as the bounds are.
        size = max(magnitude(end.ball(0)) for end in listing.job.box.lower + listing.job.box.upper)
        number_bytes = target.number_bytes(max(0, size * 3 // 10 - 1) if indices else digits)
        target.check_room(listing.log_points + math.log2(lattice.dim * number_bytes))
        return listing

    listing, axes, summary = planned_region(box, plan), convention.axes(lattice), {}
    stream: Generator[Any, None, None]
    if elements:
        stream = (_element_rows(lattice, block) for block in listing.vectors())
    elif indices:
        stream = listing.vectors()
    elif digits is not None:
        stream = point_rows(listing, convention.target, digits)
    else:
        stream = listing.coordinates(convention.target)
        summary["error"] = listing.coordinate_error(convention.target)[axes].tolist()
    blocks = (block[:, axes] for block in stream) if order == "natural" else stream
    with closing(stream), target.opened() as opened:
        if target.suffix == ".npy":
            kind = np.int64 if indices else np.float64
            total = writing.write_npy(opened, blocks, (lattice.dim,), kind)
        elif elements and not as_json:
            total = writing.write_vectors(opened, blocks)
        else:
            total = (writing.write_csv if is_csv else writing.write_json_rows)(opened, blocks)
    certified = listing.certified and not ambiguous
    undecided = {"ambiguous": sorted(ambiguous), "margins": listing.job.margins(sorted(ambiguous))}
    return {"count": total, "certified": certified, **undecided, **summary}
