"""Tiers 2 and 3: deciding single points by balls, and by algebra where they lie on a face."""

import math
from collections.abc import Sequence
from functools import reduce

from flint import arb

from ..engines import limits
from ..engines.interface import Rows
from ..errors import UndecidedError, excerpt
from ..exact.balls import Verdict, at_most, precision, refine
from ..exact.real import PROOF_BITS, Real, Sign
from ..frames.frame import Frame
from ..lattices.base import Lattice
from ..lattices.box import Box

Vector = tuple[int, ...]

_FIRST_BITS = 128
_MARGIN_BITS = 320


def decide(
    lattice: Lattice,
    k: Vector,
    lower: Sequence[Real],
    upper: Sequence[Real],
    bits: int | None = None,
) -> tuple[Verdict, str]:
    """Whether T k is in the box, and the tier that said so. With `bits`, only balls are used."""
    size = max(abs(entry) for entry in k).bit_length()
    near_faces = []  # each with its axis, its bound, and the sign of the way out
    with precision(bits or _FIRST_BITS + size // 64 * 64):
        for axis, x in enumerate(lattice.point_balls(k)):
            above_lower = at_most(lower[axis].evaluate(), x)
            below_upper = at_most(x, upper[axis].evaluate())
            if above_lower is Verdict.NO or below_upper is Verdict.NO:
                return Verdict.NO, "balls"
            if above_lower is Verdict.UNKNOWN:
                near_faces.append((axis, lower[axis], -1))
            if below_upper is Verdict.UNKNOWN:
                near_faces.append((axis, upper[axis], 1))
    if not near_faces:
        return Verdict.YES, "balls"
    if bits is not None:
        return Verdict.UNKNOWN, "balls"

    point = lattice.exact_point(k)
    margins = {((bound - point[axis]) * side).sign() for axis, bound, side in near_faces}
    if Sign.NEGATIVE in margins:
        return Verdict.NO, "balls"
    if Sign.UNKNOWN in margins:
        return Verdict.UNKNOWN, "balls"
    return Verdict.YES, "algebra" if Sign.ZERO in margins else "balls"


def margin(lattice: Lattice, k: Vector, box: Box) -> tuple[arb, int]:
    """The point's least distance inside any face, and that face as 2 * axis + (1 if upper)."""
    bounds = [b for pair in zip(box.lower, box.upper, strict=True) for b in pair]
    ties: dict[int, bool] = {}

    def is_tie(face: int) -> bool:
        if face not in ties:
            coordinate = lattice.exact_point(k)[face // 2]
            sign = (coordinate - bounds[face]).sign()
            if sign is Sign.UNKNOWN:
                raise UndecidedError(
                    f"the point k = {excerpt(list(k), 200)} cannot be told from a face"
                )
            ties[face] = sign is Sign.ZERO
        return ties[face]

    def attempt() -> tuple[arb, int] | None:
        point = lattice.point_balls(k)
        slacks = [(point[f // 2] - b.evaluate()) * (-1) ** f for f, b in enumerate(bounds)]
        slacks = [arb(0) if 0 in s and is_tie(f) else s for f, s in enumerate(slacks)]
        least = reduce(arb.min, slacks)
        if not least.is_finite() or least.rel_accuracy_bits() < _MARGIN_BITS:
            return None
        return least, min(range(len(slacks)), key=lambda face: slacks[face].mid())

    found = refine(attempt, 512, 2 * PROOF_BITS)
    if found is None:
        raise UndecidedError(
            f"the margin of the point k = {excerpt(list(k), 200)} is too small to find"
        )
    return found


class Judge:
    """Decides an engine's doubtful points against the box as the user gave it, and keeps score."""

    def __init__(self, frame: Frame, bits: int | None) -> None:
        self._frame, self._bits = frame, bits
        self.seen: list[Vector] = []
        self.inside = {"balls": 0, "algebra": 0}
        self.outside = 0
        self.ambiguous: list[Vector] = []

    def require_decided(self) -> None:
        """For a caller that has no way to report ambiguous points."""
        if self.ambiguous:
            raise UndecidedError(
                f"the point k = {list(self.ambiguous[0])} cannot be told from a face"
            )

    def admit(self, doubtful: Rows, weights: Sequence[int]) -> list[bool]:
        """For each row k', whether its point is surely inside."""
        if not weights:
            return []
        limits.check_doubtful(math.log2(len(self.seen) + len(weights)))
        box, admitted = self._frame.box, []
        for k, weight in zip(
            map(tuple, self._frame.restore(doubtful).tolist()), weights, strict=True
        ):
            verdict, tier = decide(self._frame.lattice, k, box.lower, box.upper, self._bits)
            if verdict is Verdict.YES:
                self.inside[tier] += weight
            elif verdict is Verdict.NO:
                self.outside += weight
            else:
                self.ambiguous.append(k)
            self.seen.append(k)
            admitted.append(verdict is Verdict.YES)
        return admitted
