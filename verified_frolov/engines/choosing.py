"""Picking the frame and the engine for a job. The choice depends on the job alone.

Planning an engine compiles nothing. It raises LimitError if the job is past a limit.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..errors import LimitError
from ..exact.box import Box
from ..floats.model import FloatModel
from ..frames.frame import Frame
from ..frames.reduced_frame import ReducedFrame
from ..frames.unit_frame import UnitFrame
from ..lattices.base import Lattice
from ..lattices.chebyshev import ChebyshevLattice, require_chebyshev
from ..runtime import limits
from .arb import ArbEngine, tallies_over
from .cosets import CosetCounter, CosetLister, beats_sphere
from .floating import FloatEngine
from .interface import Counter, FirstHalf, Lister, ShellLister, Tally
from .join import JoinCounter, JoinLister, JoinShells
from .nested_loops import LineEngine
from .planar import PlanarEngine
from .sphere import SphereEngine


class Planner:
    """Plans the engines for one box.

    `engine` is the name of a certified engine or a float model, `bits` limits the precision of
    balls, and `memory` is the bytes that tables may take. With a `centre`, the frame of a Chebyshev
    lattice has that vector as its origin.
    """

    def __init__(
        self,
        lattice: Lattice,
        box: Box,
        *,
        engine: str | FloatModel,
        bits: int | None,
        memory: int,
        centre: Sequence[int] | None = None,
    ) -> None:
        self._engine, self._bits, self._memory = engine, bits, memory
        self.frame: Frame
        if isinstance(engine, FloatModel):
            require_chebyshev(lattice, f"the {engine} engine")
            self.frame = UnitFrame(lattice, box, [0] * lattice.dim)  # the box as given
        elif isinstance(lattice.primal, ChebyshevLattice) and engine in ("auto", "arb"):
            self.frame = UnitFrame(lattice, box, centre)
        else:
            self.frame = ReducedFrame(lattice, box)

    def counter(self, *, symmetric: bool) -> Counter:
        """Plan the engine that counts. With `symmetric`, one point may stand for its images."""
        frame, is_auto = self.frame, self._engine == "auto"
        if is_auto and frame.dim == 2 and self._bits is None and frame.box.is_exact:
            return PlanarEngine(frame)
        if is_auto and isinstance(frame, UnitFrame) and frame.dim > 1:
            return JoinCounter(frame, self._memory, symmetric=symmetric)
        if isinstance(frame, ReducedFrame) and frame.dim > 1:
            if self._engine == "cosets":
                return CosetCounter(frame, self._memory, symmetric=symmetric)
            if is_auto and beats_sphere(frame, self._memory, symmetric=symmetric, listing=False):
                with suppress(LimitError):
                    return CosetCounter(frame, self._memory, symmetric=symmetric)
        return self._nested_loops()

    def lister(self) -> Lister:
        """Plan the engine that lists."""
        frame, is_auto = self.frame, self._engine == "auto"
        limits.check("work", frame.log_points, limits.MAX_LISTED, "points to list")
        if is_auto and isinstance(frame, UnitFrame) and frame.dim > 1:
            return JoinLister(frame)
        if isinstance(frame, ReducedFrame) and frame.dim > 1:
            if self._engine == "cosets":
                return CosetLister(frame, self._memory)
            if is_auto and beats_sphere(frame, self._memory, symmetric=False, listing=True):
                with suppress(LimitError):
                    return CosetLister(frame, self._memory)
        return self._nested_loops()

    def shell_lister(self) -> ShellLister:
        """For a centred cube of a Chebyshev lattice, planned with the origin as its `centre`."""
        if not isinstance(self.frame, UnitFrame):
            raise TypeError("only the join lists shells")
        return JoinShells(self.frame, self._memory)

    def reference_tallies(self, first_halves: Sequence[FirstHalf]) -> Iterator[Tally]:
        """Count over a few first halves with the arb engine, even in a box past its limit."""
        return tallies_over(self.frame, first_halves)

    def _nested_loops(self) -> LineEngine:
        if isinstance(self._engine, FloatModel):
            return FloatEngine(self.frame, self._engine)
        # One dimension has nothing to join or prune, and is a single line for the reference.
        if self._engine != "arb" and isinstance(self.frame, ReducedFrame) and self.frame.dim > 1:
            return SphereEngine(self.frame)
        return ArbEngine(self.frame, self._bits)
