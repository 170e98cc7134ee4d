"""Tiers 2 and 3: deciding single points by balls, and by algebra where they lie on a face."""

import math
from collections.abc import Sequence

from ..engines import limits
from ..engines.base import Rows
from ..exact.balls import Verdict, at_most, precision
from ..exact.real import Real, Sign
from ..lattices.base import Lattice
from ..lattices.frame import Frame

Vector = tuple[int, ...]


def decide(
    lattice: Lattice,
    k: Vector,
    lower: Sequence[Real],
    upper: Sequence[Real],
    bits: int | None = None,
) -> tuple[Verdict, str]:
    """Whether T k is in the box, and the tier that said so. With `bits`, only balls are used."""
    size = max(abs(entry) for entry in k).bit_length()
    with precision(bits or 128 + size // 64 * 64):
        faces = [
            (verdict, axis, bound, side)
            for axis, ball in enumerate(lattice.point_balls(k))
            for verdict, bound, side in (
                (at_most(lower[axis].evaluate(), ball), lower[axis], -1),
                (at_most(ball, upper[axis].evaluate()), upper[axis], 1),
            )
            if verdict is not Verdict.YES
        ]
    if any(verdict is Verdict.NO for verdict, *_ in faces):
        return Verdict.NO, "balls"
    if not faces or bits is not None:
        return Verdict.UNKNOWN if faces else Verdict.YES, "balls"

    point = lattice.exact_point(k)
    margins = {((bound - point[axis]) * side).sign() for _, axis, bound, side in faces}
    if Sign.NEGATIVE in margins:
        return Verdict.NO, "balls"
    if Sign.UNKNOWN in margins:
        return Verdict.UNKNOWN, "balls"
    return Verdict.YES, "algebra" if Sign.ZERO in margins else "balls"


class Judge:
    """Decides an engine's doubtful points against the box as the user gave it, and keeps score."""

    def __init__(self, frame: Frame, bits: int | None) -> None:
        self._frame, self._bits, self._seen = frame, bits, 0
        self.inside = {"balls": 0, "algebra": 0}
        self.outside = 0
        self.ambiguous: list[Vector] = []

    def admit(self, doubtful: Rows, weights: Sequence[int]) -> list[bool]:
        """For each row k', whether its point is surely inside."""
        if not weights:
            return []
        self._seen += len(weights)
        limits.check_doubtful(math.log2(self._seen))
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
            admitted.append(verdict is Verdict.YES)
        return admitted
