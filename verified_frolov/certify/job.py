"""A checked request: the box in its frame, and the engine to run on it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from ..engines import limits
from ..engines.arb.engine import ArbEngine
from ..engines.cosets.costs import Choice, beats_sphere, choose, is_small
from ..engines.cosets.engine import CosetCounter, CosetLister
from ..engines.floating.engine import FloatEngine
from ..engines.interface import Counter, Lister
from ..engines.join.engine import JoinCounter, JoinLister
from ..engines.planar.engine import PlanarEngine
from ..engines.sphere.engine import SphereEngine
from ..engines.workers import Workers, thread_count
from ..errors import LimitError
from ..frames.frame import Frame
from ..frames.reduced_frame import ReducedFrame
from ..frames.unit_frame import UnitFrame
from ..lattices.base import Lattice, check_lattice
from ..lattices.box import Box, in_dimension
from ..lattices.chebyshev import ChebyshevLattice, require_chebyshev
from .options import Options

T = TypeVar("T")

MAX_DIM = 64  # the join's weights are bytes, and an orbit has up to 2d points


def checked_box(lattice: Lattice, box: Box) -> Box:
    """The box with a bound for each axis of a lattice that can be enumerated."""
    check_lattice(lattice)
    if lattice.dim > MAX_DIM:
        raise LimitError(
            f"this job is past the dimension limit: points can be enumerated up to "
            f"dimension {MAX_DIM}, not {lattice.dim}"
        )
    return in_dimension(box, lattice.dim)


class Job:
    """With a `centre`, a Chebyshev lattice's frame has that vector as its origin."""

    def __init__(
        self, lattice: Lattice, box: Box, options: Options, centre: Sequence[int] | None = None
    ) -> None:
        box = checked_box(lattice, box)
        self.options, self._name = options, options.engine
        self.bits = None if options.bits is None else int(options.bits)
        self.threads = thread_count(options.threads)
        self.memory = limits.table_memory(options.memory)
        self.frame: Frame
        if options.float_model is not None:
            require_chebyshev(lattice, f"the {self._name} engine")
            self.frame = UnitFrame(lattice, box, [0] * lattice.dim)  # the box as given
        elif isinstance(lattice.primal, ChebyshevLattice) and self._name not in (
            "sphere",
            "cosets",
        ):
            self.frame = UnitFrame(lattice, box, centre)
        else:
            self.frame = ReducedFrame(lattice, box)

    def workers(self) -> Workers:
        return Workers(self.threads, self.options.progress, self.memory)

    def counter(self, *, symmetric: bool = False) -> Counter:
        """An engine, ready to load. Raises LimitError if its estimates are past a limit."""
        frame = self.frame
        if self._name == "auto" and frame.dim == 2 and self.bits is None and frame.box.is_exact:
            return PlanarEngine(frame)
        if self._name == "auto" and isinstance(frame, UnitFrame) and frame.dim > 1:
            return JoinCounter(frame, symmetric, self.memory)
        return (
            self._cosets(partial(CosetCounter, symmetric=symmetric), symmetric, False)
            or self._looping()
        )

    def lister(self) -> Lister:
        limits.check("work", self.frame.log_points, limits.MAX_LISTED, "points to list")
        frame = self.frame
        if self._name == "auto" and isinstance(frame, UnitFrame) and frame.dim > 1:
            return JoinLister(frame)
        return self._cosets(CosetLister, False, True) or self._looping()

    def _cosets(
        self, engine: Callable[[ReducedFrame, Choice], T], symmetric: bool, listing: bool
    ) -> T | None:
        """The join of cosets, if it is asked for; or for auto, if it is faster and in reach."""
        frame = self.frame
        if not isinstance(frame, ReducedFrame) or frame.dim == 1:
            return None

        def choice() -> Choice:
            return choose(
                frame, self.memory, halved=symmetric and frame.is_centred, listing=listing
            )

        if self._name == "cosets":
            return engine(frame, choice())
        if self._name == "auto" and not is_small(frame, listing):
            with suppress(LimitError):
                if beats_sphere(frame, chosen := choice(), listing):
                    chosen.check()  # the engine may put this off, but here we can still turn back
                    return engine(frame, chosen)
        return None

    def _looping(self) -> FloatEngine | SphereEngine | ArbEngine:
        if (model := self.options.float_model) is not None:
            return FloatEngine(self.frame, model)
        # One dimension has nothing to join or prune, and is a single line for the reference.
        if self._name != "arb" and isinstance(self.frame, ReducedFrame) and self.frame.dim > 1:
            return SphereEngine(self.frame)
        return ArbEngine(self.frame, self.bits)
