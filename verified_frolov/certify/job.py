"""A checked request: the box in its frame, and the engine to run on it."""

from collections.abc import Sequence

from ..choices import ENGINES, FLOAT_ENGINES
from ..engines import limits
from ..engines.arb.engine import ArbEngine
from ..engines.floating.engine import FloatEngine
from ..engines.floating.formats import to_format
from ..engines.interface import Counter, Lister
from ..engines.join.engine import JoinCounter, JoinLister
from ..engines.planar.engine import PlanarEngine
from ..engines.sphere.engine import SphereEngine
from ..engines.workers import thread_count
from ..errors import InputError, LimitError, excerpt, whole_number
from ..frames.frame import Frame
from ..frames.reduced_frame import ReducedFrame
from ..frames.unit_frame import UnitFrame
from ..lattices.base import Lattice, check_lattice
from ..lattices.box import Box, in_dimension
from ..lattices.chebyshev import ChebyshevLattice, require_chebyshev

MAX_BITS = 1 << 16


def checked_box(lattice: Lattice, box: Box) -> Box:
    """The box with a bound for each axis of a lattice that can be enumerated."""
    check_lattice(lattice)
    if lattice.dim > limits.MAX_DIM:
        raise LimitError(
            f"this job is past the dimension limit: points can be enumerated up to "
            f"dimension {limits.MAX_DIM}, not {lattice.dim}"
        )
    return in_dimension(box, lattice.dim)


class Job:
    def __init__(
        self,
        lattice: Lattice,
        box: Box,
        engine: str,
        bits: int | None,
        threads: int | None,
        *,
        memory: int | None = None,
        centre: Sequence[int] | None = None,
    ) -> None:
        box = checked_box(lattice, box)
        if engine not in ENGINES:
            raise InputError(
                f"the engine must be one of {', '.join(ENGINES)}, not {excerpt(engine)}"
            )
        self.bits = None if bits is None else whole_number("bits", bits, 2, MAX_BITS)
        self.threads, self.memory = thread_count(threads), limits.table_memory(memory)
        if engine in FLOAT_ENGINES:
            require_chebyshev(lattice, f"the {engine} engine")
            if bits is not None:
                raise InputError(f"bits is for balls, which the {engine} engine does not use")
        recursive = isinstance(lattice.primal, ChebyshevLattice)
        self.frame: Frame
        if recursive and engine != "sphere":
            self.frame = UnitFrame(
                lattice, box, [0] * lattice.dim if engine in FLOAT_ENGINES else centre
            )
        else:
            self.frame = ReducedFrame(lattice, box)
        self._name = engine

    def counter(self, *, symmetric: bool = False) -> Counter:
        """An engine, ready to load. Raises LimitError if its estimates are past a limit."""
        frame = self.frame
        if self._name == "auto" and frame.dim == 2 and self.bits is None and frame.box.is_exact:
            return PlanarEngine(frame)
        if self._name == "auto" and isinstance(frame, UnitFrame) and frame.dim > 1:
            return JoinCounter(frame, symmetric, self.memory)
        return self._looping()

    def lister(self) -> Lister:
        limits.check("work", self.frame.log_points, limits.MAX_LISTED, "points to list")
        if self._name == "auto" and isinstance(self.frame, UnitFrame) and self.frame.dim > 1:
            return JoinLister(self.frame)
        return self._looping()

    def _looping(self) -> FloatEngine | SphereEngine | ArbEngine:
        if self._name in FLOAT_ENGINES:
            return FloatEngine(self.frame, to_format(self._name))
        # One dimension has nothing to join or prune, and is a single line for the reference.
        if self._name != "arb" and isinstance(self.frame, ReducedFrame) and self.frame.dim > 1:
            return SphereEngine(self.frame)
        return ArbEngine(self.frame, self.bits)
