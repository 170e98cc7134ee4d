"""Ways to split a box's points into shards. docs/formats.md defines them.

A split is plain data with a mathematical meaning, so a shard is the same set of points for every
engine, thread count and release.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

from ..exact.box import Box, leaves_out, opening_of
from ..exact.convert import to_real
from ..exact.real import Sign
from ..frames.frame import Frame

MAX_SHARDS = 60_000
POWERS = (2, 4, 6, 8)

# A spot is a shard that is made so small that a check of the certificate can count it again.
SPOTS = 3
SPOT_LOOPS = 2**14  # of the arb engine
_LOG_SPOT_POINTS = 8  # in a spot that is a slab
_MOST_SLABS, _SLAB_SECONDS = 256, 1


class TraceSplit(NamedTuple):
    """Shard j holds the points with cuts[j - 1] <= trace < cuts[j].

    The trace is the sum of the x_i^power, where x = A (k1 - c1), and k1 and c1 are the first halves
    of the point's vector and of `centre`.
    """

    centre: tuple[int, ...]
    power: int
    cuts: tuple[int, ...]

    @property
    def size(self) -> int:
        return len(self.cuts) + 1

    def to_json(self) -> dict[str, Any]:
        centre, cuts = list(self.centre), list(self.cuts)
        return {"kind": "trace", "centre": centre, "power": self.power, "cuts": cuts}


class SlabSplit(NamedTuple):
    """Shards that are slabs along the first axis. Each cut is a fraction of that side's width."""

    cuts: tuple[Fraction, ...]

    @property
    def size(self) -> int:
        return len(self.cuts) + 1

    def to_json(self) -> dict[str, Any]:
        return {"kind": "slabs", "cuts": [str(cut) for cut in self.cuts]}

    def slab(self, box: Box, shard: int) -> Box:
        """The box of a shard. A point on a cut belongs to the slab above it."""
        b, c = box.lower[0], box.upper[0]
        is_first, is_last = shard == 0, shard == len(self.cuts)
        low = b if is_first else b + (c - b) * to_real(self.cuts[shard - 1])
        high = c if is_last else b + (c - b) * to_real(self.cuts[shard])
        openings = [
            opening_of(
                lower=leaves_out(box, axis, upper=False) and (axis > 0 or is_first),
                upper=leaves_out(box, axis, upper=True) or (axis == 0 and not is_last),
            )
            for axis in range(len(box.lower))
        ]
        return Box([low, *box.lower[1:]], [high, *box.upper[1:]], open=openings)


Split = TraceSplit | SlabSplit


def slabs(frame: Frame, shards: int | None, seconds: float) -> SlabSplit:
    """Cut the box into equal slabs and a few spots, for a count that takes about `seconds`.

    Any cuts give the same count.
    """
    shards = shards or min(_MOST_SLABS, max(1, math.ceil(seconds / _SLAB_SECONDS)))
    box = frame.box
    if (box.upper[0] - box.lower[0]).sign() is not Sign.POSITIVE:
        return SlabSplit(())
    cuts = {Fraction(j, shards) for j in range(1, shards)}
    halvings = max(0, round(frame.log_points) - _LOG_SPOT_POINTS)
    thin = Fraction(1, 2 ** min(1000, halvings))
    if 2 * SPOTS * thin * shards < 1:
        cuts |= {thin, Fraction(1, 2), Fraction(1, 2) + thin, 1 - thin}
    if not (box.lower[0].is_algebraic and box.upper[0].is_algebraic):
        # The middle of [1 - pi, 1 + pi] is a lattice point, and could not be proved to be one.
        cuts = {cut * (1 - Fraction(1, 2**61 - 1)) for cut in cuts}
    return SlabSplit(tuple(sorted(cuts)))
