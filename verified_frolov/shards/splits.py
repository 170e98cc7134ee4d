"""Ways to split a box's points into shards. docs/formats.md defines them.

A split is plain data with a mathematical meaning, so a shard is the same set of points for every
engine, thread count and release.
"""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from ..engines.interface import Traces
from ..exact.convert import to_real
from ..lattices.base import Lattice
from ..lattices.box import Box
from ..lattices.chebyshev import ChebyshevLattice
from .json_files import Fields

MAX_SHARDS = 60_000
POWERS = (2, 4, 6, 8)


class TraceSplit(NamedTuple):
    """By the trace of a power of A (k1 - centre1), where 1 marks the first half of a vector."""

    centre: tuple[int, ...]
    traces: Traces

    @property
    def size(self) -> int:
        return len(self.traces.cuts) + 1

    def to_json(self) -> dict[str, Any]:
        power, cuts = self.traces
        return {"kind": "trace", "centre": list(self.centre), "power": power, "cuts": list(cuts)}


class SlabSplit(NamedTuple):
    """By the first coordinate, cut at fractions of the way from its lower to its upper bound."""

    cuts: tuple[Fraction, ...]

    @property
    def size(self) -> int:
        return len(self.cuts) + 1

    def to_json(self) -> dict[str, Any]:
        return {"kind": "slabs", "cuts": [str(cut) for cut in self.cuts]}

    def boxes(self, box: Box, shard: int) -> tuple[Box, Box | None]:
        """The closed slab, and its upper face if that belongs to the next shard."""
        b, c = box.lower[0], box.upper[0]
        is_last = shard == len(self.cuts)
        low = b if shard == 0 else b + (c - b) * to_real(self.cuts[shard - 1])
        high = c if is_last else b + (c - b) * to_real(self.cuts[shard])
        upper = [high, *box.upper[1:]]
        slab = Box([low, *box.lower[1:]], upper)
        return slab, None if is_last else Box([high, *box.lower[1:]], upper)


Split = TraceSplit | SlabSplit


def from_json(fields: Fields, lattice: Lattice) -> Split:
    kind = fields.one("kind", str)
    if kind not in ("trace", "slabs") or len(fields.one("cuts", list)) >= MAX_SHARDS:
        raise fields.error(f"must be of kind trace or slabs, with at most {MAX_SHARDS} shards")
    if kind == "slabs":
        texts = fields.many("cuts", str)
        if all(re.fullmatch(r"[0-9]{1,400}/[1-9][0-9]{0,399}", text) for text in texts):
            cuts = tuple(map(Fraction, texts))
            if all(a < b for a, b in pairwise([Fraction(0), *cuts, Fraction(1)])):
                return SlabSplit(cuts)
        raise fields.error("needs cuts that are increasing fractions between 0 and 1")
    if not isinstance(lattice, ChebyshevLattice) or lattice.dim < 4:
        raise fields.error("can be by trace only for a Chebyshev lattice of dimension 4 or more")
    traces = Traces(fields.one("power", int), tuple(fields.many("cuts", int)))
    if traces.power not in POWERS or any(a >= b for a, b in pairwise([-1, *traces.cuts, 2**62])):
        raise fields.error("needs the power 2, 4, 6 or 8, and increasing cuts from 0 to 2^62")
    return TraceSplit(tuple(fields.many("centre", int, lattice.dim)), traces)
