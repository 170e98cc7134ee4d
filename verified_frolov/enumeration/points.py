"""The public functions that list points."""

from collections.abc import Iterator

from ..errors import whole_number
from ..exact.box import Box
from ..floats.model import FloatModel
from ..lattices.base import Lattice
from ..runtime.environment import guarded
from .job import BLOCK_SIZE, Job, Options
from .listing import Points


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
    """List all the points of the lattice in the box, with proof.

    The order is fixed by the box and the engine, whatever the number of threads.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        box: The box that bounds the coordinates T k.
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
    return Job(lattice, box, options).points()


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
    """List the lattice points in the box a block at a time, to save memory.

    The points and their order are those of `points`.

    Args:
        lattice: Any `Lattice`, such as `chebyshev_lattice(4)` or `field_lattice("x^2-5")`.
        box: The box that bounds the coordinates T k.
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
    return Job(lattice, box, options).iter_points(size)
