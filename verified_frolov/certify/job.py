"""A checked request: the box in its frame, and the engine to run on it."""

from ..engines import limits
from ..engines.base import Engine
from ..engines.floating.engine import FloatEngine
from ..engines.floating.formats import HARDWARE, to_format
from ..engines.join.engine import JoinEngine
from ..engines.reference import ArbEngine
from ..engines.workers import thread_count
from ..errors import InputError, LimitError, excerpt, whole_number
from ..lattices.box import Box, in_dimension
from ..lattices.chebyshev import ChebyshevLattice
from ..lattices.frame import Frame

ENGINES = ("auto", "arb", *HARDWARE)
MAX_BITS = 1 << 16


def check_lattice(lattice: ChebyshevLattice) -> None:
    if not isinstance(lattice, ChebyshevLattice):
        raise InputError(
            f"expected a lattice, such as chebyshev_lattice(4), not {excerpt(lattice)}"
        )
    if lattice.dim > limits.MAX_DIM:
        raise LimitError(
            f"this job is past the dimension limit: points can be enumerated up to "
            f"dimension {limits.MAX_DIM}, not {lattice.dim}"
        )


class Job:
    def __init__(
        self,
        lattice: ChebyshevLattice,
        box: Box,
        engine: str,
        bits: int | None,
        threads: int | None,
    ) -> None:
        check_lattice(lattice)
        if engine not in ENGINES:
            raise InputError(
                f"the engine must be one of {', '.join(ENGINES)}, not {excerpt(engine)}"
            )
        self.bits = None if bits is None else whole_number("bits", bits, 2, MAX_BITS)
        self.threads = thread_count(threads)
        if engine in HARDWARE and bits is not None:
            raise InputError(
                f"bits is the precision of balls, which the {engine} engine does not use"
            )
        self.frame = Frame(in_dimension(box, lattice.dim), unchanged=engine in HARDWARE)
        self._name = engine

    def engine(self, *, listing: bool = False, symmetric: bool = False) -> Engine:
        """The engine, ready to load. Raises LimitError if its estimates are past a limit."""
        if listing:
            limits.check("work", self.frame.log_points, limits.MAX_LISTED, "points to list")
        if self._name in HARDWARE:
            return FloatEngine(self.frame, to_format(self._name))
        # One dimension has no halves to join, and is a single line for the reference.
        if self._name == "arb" or self.frame.dim == 1:
            return ArbEngine(self.frame, self.bits)
        return JoinEngine(self.frame, listing=listing, symmetric=symmetric)
