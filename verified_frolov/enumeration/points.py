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
    """All points of the lattice in the closed box. The options are those of `count`.

    The order is fixed by the box and the engine, whatever the number of threads.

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
    """The same points as `points`, in the same order, in blocks of at most `block_size`.

    Each ambiguous point is reported in one of the blocks; the last may hold nothing else.

    >>> from verified_frolov import chebyshev_lattice
    >>> lattice = chebyshev_lattice(4)
    >>> [len(block) for block in iter_points(lattice, lattice.cube(1000), block_size=400)]
    [400, 400, 201]
    """
    size = whole_number("block_size", block_size, 1, 2**31)
    options = Options(engine=engine, bits=bits, threads=threads, progress=progress)
    return Job(lattice, box, options).iter_points(size)
