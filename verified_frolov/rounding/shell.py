"""The points near a box's boundary, listed with certainty from a thin slab at each face."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..engines.interface import Rows
from ..enumeration.job import Job, Options
from ..enumeration.judge import Face
from ..enumeration.listing import Listing
from ..errors import InputError
from ..exact.box import Box, is_centred, is_cube
from ..exact.real import Real, Sign, rational
from ..frames.estimates import Logs
from ..lattices.base import Lattice
from ..lattices.chebyshev import ChebyshevLattice
from ..lattices.symmetries import images


def log_shell_points(lattice: Lattice, widths: Logs, thickness: Logs) -> float:
    """About how many points lie in slabs of that thickness on all faces of a box (all in log2)."""
    grown = np.logaddexp2(widths, thickness)
    return float(
        grown.sum() - lattice.log_determinant + np.logaddexp2.reduce(thickness - grown) + 1
    )


def is_symmetric(lattice: Lattice, box: Box) -> bool:
    """Whether the lattice's symmetries map one face of the box onto all the others."""
    return isinstance(lattice, ChebyshevLattice) and is_cube(box) and is_centred(box)


class Shell:
    """The thin slabs on the faces of a box.

    If the lattice's symmetries map one slab onto all the others, only that slab is enumerated.
    """

    def __init__(self, lattice: Lattice, box: Box, threads: int | None) -> None:
        if not box.is_exact:
            raise InputError("the boundary of a box needs exact bounds, not balls")
        self._lattice, self._box, self._options = lattice, box, Options(threads=threads)
        self.symmetric = is_symmetric(lattice, box)
        every = [Face(axis, upper) for axis in range(lattice.dim) for upper in (True, False)]
        self.faces = every[:1] if self.symmetric else every

    def slab(
        self, face: Face, inward: Real, outward: Real, grown: Sequence[Real]
    ) -> Iterator[Rows]:
        """The vectors from `inward` inside a face to `outward` outside it, in blocks.

        The other axes run over the box, widened by `grown`. If the shell is `symmetric`, that must
        be the same for all axes, and the blocks cover every face. A point near an edge may repeat.
        """
        for block in Listing(self._job(face, inward, outward, grown)).vectors():
            yield from images(block) if self.symmetric else [block]

    def slab_size(self, face: Face, inward: Real, outward: Real, grown: Sequence[Real]) -> int:
        """How many vectors `slab` gives. Counting them is far quicker than listing them."""
        copies = 2 * self._lattice.dim if self.symmetric else 1
        return copies * self._job(face, inward, outward, grown).count()

    def _job(self, face: Face, inward: Real, outward: Real, grown: Sequence[Real]) -> Job:
        lower = [b - g for b, g in zip(self._box.lower, grown, strict=True)]
        upper = [c + g for c, g in zip(self._box.upper, grown, strict=True)]
        if face.upper:
            bound = self._box.upper[face.axis]
            lower[face.axis], upper[face.axis] = bound - inward, bound + outward
        else:
            bound = self._box.lower[face.axis]
            lower[face.axis], upper[face.axis] = bound - outward, bound + inward
        return Job(self._lattice, Box(lower, upper), self._options)

    def inside(self, face: Face, depth: Real) -> Iterator[Rows]:
        """The vectors of the box's own points that are at most `depth` from a face."""
        width, zero = self._box.upper[face.axis] - self._box.lower[face.axis], rational(0)
        depth = depth if (width - depth).sign() is Sign.POSITIVE else width
        return self.slab(face, depth, zero, [zero] * self._lattice.dim)
