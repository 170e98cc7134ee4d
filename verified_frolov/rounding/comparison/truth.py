"""The certified points that a table is compared with."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...engines.workers import thread_count
from ...enumeration.job import Job, Options
from ...enumeration.listing import Listing
from ...errors import InputError, excerpt
from ...exact.box import Box, require_closed
from ...exact.convert import to_real
from ...exact.real import Real, Sign
from ...files.tables import MAX_ROWS, stacked
from ...frames.estimates import log_widths
from ...lattices.base import Lattice
from ...runtime import limits
from ...runtime.locks import cached_property
from ..shell import Shell, log_shell_points
from .decoding import ARITHMETIC
from .matching import Vectors, among, distinct, narrowed


class Truth:
    """The certified points of a box, or those within a depth of its boundary."""

    def __init__(self, lattice: Lattice, box: Box, within: object, threads: int | None) -> None:
        self.lattice, self.box, self._threads = lattice, box, thread_count(threads)
        self.depth = None if within is None else to_real(within)
        if self.depth is None:
            self._job = Job(lattice, box, Options(threads=threads))
            log_points = self._job.frame.log_points
        elif self.depth.is_exact and self.depth.sign() is Sign.POSITIVE:
            require_closed(box, "`within`")
            thickness = np.full(lattice.dim, float(self.depth.ball(8192).log_base(2)))
            widths = log_widths(box, lattice.log_unit)
            log_points = log_shell_points(lattice, widths, np.minimum(thickness, widths))
        else:
            raise InputError(f"`within` must be exact and positive, not {excerpt(within)}")
        advice = "; `within` checks the nodes near the boundary alone" * (within is None)
        limits.check("size", log_points, MAX_ROWS, "points to compare", advice)

    def _collected(self, blocks: Iterable[Vectors]) -> Vectors:
        parts, rows = [np.empty((0, self.lattice.dim), np.int8)], 0
        for block in blocks:
            parts.append(narrowed(block))
            rows += len(block)
            limits.check("size", math.log2(1 + rows), 2 * MAX_ROWS, "points to compare")
        return stacked(parts)

    def _near_faces(self, depth: Real) -> Vectors:
        shell = Shell(self.lattice, self.box, self._threads)
        blocks = (block for face in shell.faces for block in shell.inside(face, depth))
        return distinct(self._collected(blocks))

    @cached_property
    def vectors(self) -> Vectors:
        if self.depth is not None:
            return self._near_faces(self.depth)
        return self._collected(Listing(self._job).vectors())

    @property
    def rounding(self) -> float:
        """The largest error in a coordinate that is put down to a program's arithmetic."""
        return ARITHMETIC * max(abs(float(bound)) for bound in self.box.lower + self.box.upper)

    def sure_depth(self, blur: float | None) -> Real | None:
        """Return the depth to which a program must have every point, or None without `within`.

        A program picks its rows in floating point, so the depth is reduced by its error, `blur`.
        """
        if self.depth is None:
            return None
        blur = self.rounding if blur is None else blur
        return self.depth - to_real(blur) if 2 * blur < float(self.depth) else self.depth / 2

    def excused(self, missed: Vectors, sure_depth: Real | None) -> NDArray[np.bool_]:
        """For each missed vector, say whether it lies deeper than `sure_depth`."""
        if sure_depth is None or not len(missed):
            return np.zeros(len(missed), np.bool_)
        return ~among(missed, self._near_faces(sure_depth))
