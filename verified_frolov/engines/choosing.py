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
from ..runtime.locks import cached_property
from . import costs
from .arb import ArbEngine, tallies_over
from .cosets import CosetCounter, CosetLister, beats_sphere
from .direct import DirectEngine
from .floating import FloatEngine
from .interface import Counter, FirstHalf, Lister, ShellLister, Tally, Use
from .join import JoinCounter, JoinLister, JoinShells
from .nested_loops import LineEngine
from .planar import PlanarEngine
from .sphere import SphereEngine


class Planner:
    """Plans the engines for one box.

    `engine` is the name of a certified engine or a float model, `bits` limits the precision of
    balls, and `memory` is the bytes that tables may take. With a `centre`, the frame of a Chebyshev
    lattice has that vector as its origin. `use` says what the caller will do with the engine.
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
        use: Use = Use.ORDINARY,
    ) -> None:
        if isinstance(engine, FloatModel):
            require_chebyshev(lattice, f"the {engine} engine")
        self._lattice, self._box, self._centre, self._use = lattice, box, centre, use
        self._engine, self._bits, self._memory = engine, bits, memory
        is_free = engine == "auto" and bits is None and centre is None
        self._takes_short_cuts = is_free and use is not Use.IN_SHARDS

    @cached_property
    def frame(self) -> Frame:
        """The frame of every engine but the direct one."""
        lattice, box = self._lattice, self._box
        if isinstance(self._engine, FloatModel):
            return UnitFrame(lattice, box, [0] * lattice.dim)  # the box as given
        if isinstance(lattice.primal, ChebyshevLattice) and self._engine in ("auto", "arb"):
            return UnitFrame(lattice, box, self._centre)
        return ReducedFrame(lattice, box)

    def _direct(self, rows: int) -> DirectEngine | None:
        if not self._takes_short_cuts:
            return None
        return DirectEngine.attempt(self._lattice, self._box, rows)

    def counter(self, *, symmetric: bool) -> Counter:
        """Plan the engine that counts. With `symmetric`, one point may stand for its images."""
        # In the plane, a larger box has an engine that compiles nothing either.
        is_one_off = self._use is Use.ONE_OFF and self._takes_short_cuts and self._lattice.dim > 2
        if direct := self._direct(costs.ONE_OFF_ROWS if is_one_off else costs.DIRECT_ROWS):
            return direct
        frame, is_auto = self.frame, self._engine == "auto"
        if is_one_off and costs.log_arb_steps(frame) < costs.LOG_ONE_OFF_LOOPS:
            return ArbEngine(frame, None)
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
        """Plan the engine that lists. The order of the points does not depend on the `use`."""
        if direct := self._direct(costs.DIRECT_ROWS):
            return direct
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
