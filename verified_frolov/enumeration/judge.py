"""Deciding the points that an engine is not sure of.

A point is admitted by one of three tiers. The first is the engine's own filter, in doubles. This
module has the other two: ball arithmetic, and algebra for a point that lies exactly on a face.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import NamedTuple, NoReturn

from flint import arb

from ..engines.interface import Rows, Tally
from ..errors import UndecidedError, excerpt
from ..exact.balls import Verdict, at_most, below, precision, refine
from ..exact.box import Box, leaves_out
from ..exact.real import PROOF_BITS, Sign
from ..frames.frame import BaseFrame
from ..lattices.base import Lattice
from ..runtime import limits

Vector = tuple[int, ...]
OnUndecided = Callable[[Vector], None]  # is told of each point that cannot be decided

TIERS = ("filter", "balls", "algebra")

_FIRST_BITS = 128  # the precision of the first look at a point with small entries
_MARGIN_BITS = 320  # the relative accuracy to which a margin is enclosed


class Face(NamedTuple):
    axis: int  # from 0
    upper: bool


class Margin(NamedTuple):
    """A point's least distance inside any face of a box, and that face."""

    ball: arb
    face: Face


def refuse_undecided(k: Vector) -> NoReturn:
    raise UndecidedError(f"the point k = {excerpt(list(k), 200)} cannot be told from a face")


def _first_bits(k: Vector, bits: int | None) -> int:
    return bits or _FIRST_BITS + max(abs(entry) for entry in k).bit_length() // 64 * 64


def decide(lattice: Lattice, k: Vector, box: Box, bits: int | None = None) -> tuple[Verdict, str]:
    """Decide whether T k is in the box, and name the tier that decided.

    With `bits`, only balls of that precision are used, and no algebra.
    """
    lower, upper = box.lower, box.upper
    near_faces = []
    with precision(_first_bits(k, bits)):
        for axis, x in enumerate(lattice.point_balls(k)):
            for face, low, high in (
                (Face(axis, upper=False), lower[axis].evaluate(), x),
                (Face(axis, upper=True), x, upper[axis].evaluate()),
            ):
                is_open = leaves_out(box, axis, upper=face.upper)
                verdict = below(low, high) if is_open else at_most(low, high)
                if verdict is Verdict.NO:
                    return Verdict.NO, "balls"
                if verdict is Verdict.UNKNOWN:
                    near_faces.append(face)
    if not near_faces:
        return Verdict.YES, "balls"
    if bits is not None:
        return Verdict.UNKNOWN, "balls"

    point, signs = lattice.exact_point(k), set()
    for axis, is_upper in near_faces:
        sign = (upper[axis] - point[axis] if is_upper else point[axis] - lower[axis]).sign()
        if sign is Sign.ZERO and leaves_out(box, axis, upper=is_upper):
            return Verdict.NO, "algebra"
        if sign is Sign.NEGATIVE:
            return Verdict.NO, "balls"
        signs.add(sign)
    if Sign.UNKNOWN in signs:
        return Verdict.UNKNOWN, "balls"
    return Verdict.YES, "algebra" if Sign.ZERO in signs else "balls"


def is_inside(lattice: Lattice, k: Vector, box: Box) -> bool:
    """Whether T k is in the box. Raises UndecidedError if that cannot be told."""
    verdict, _ = decide(lattice, k, box)
    if verdict is Verdict.UNKNOWN:
        refuse_undecided(k)
    return verdict is Verdict.YES


def rough_margins(
    lattice: Lattice, vectors: Sequence[Vector], box: Box, bits: int | None
) -> tuple[arb, ...]:
    """Enclose the margins of undecided points at the precision that failed to decide them."""

    def least_slack(k: Vector) -> arb:
        with precision(_first_bits(k, bits)):
            sides = zip(box.lower, lattice.point_balls(k), box.upper, strict=True)
            return reduce(arb.min, ((x - b.evaluate()).min(c.evaluate() - x) for b, x, c in sides))

    return tuple(map(least_slack, vectors))


def margin(lattice: Lattice, k: Vector, box: Box) -> Margin:
    """Enclose the margin of T k in a ball that is exactly zero on a face, or excludes zero."""
    faces = [Face(axis, upper) for axis in range(lattice.dim) for upper in (False, True)]
    bounds = {face: (box.upper if face.upper else box.lower)[face.axis] for face in faces}

    @cache
    def is_tie(face: Face) -> bool:
        sign = (lattice.exact_point(k)[face.axis] - bounds[face]).sign()
        if sign is Sign.UNKNOWN:
            refuse_undecided(k)
        return sign is Sign.ZERO

    def attempt() -> Margin | None:
        point, slacks = lattice.point_balls(k), {}
        for face in faces:
            slack = (point[face.axis] - bounds[face].evaluate()) * (-1 if face.upper else 1)
            slacks[face] = arb(0) if 0 in slack and is_tie(face) else slack
        least = reduce(arb.min, slacks.values())
        if not least.is_finite() or least.rel_accuracy_bits() < _MARGIN_BITS:
            return None
        return Margin(least, min(faces, key=lambda face: slacks[face].mid()))

    found = refine(attempt, 512, 2 * PROOF_BITS)
    if found is None:
        raise UndecidedError(
            f"the margin of the point k = {excerpt(list(k), 200)} is too small to find"
        )
    return found


@dataclass(frozen=True)
class Subtotal:
    """What an engine and the judge found in a box, or in one shard of it."""

    tiers: tuple[int, ...] = (0, 0, 0)  # the points admitted by each of TIERS
    rejected: int = 0  # doubtful points that turned out to be outside
    escalated: tuple[Vector, ...] = ()  # the doubtful points; under symmetry, one of each kind
    ambiguous: tuple[Vector, ...] = ()  # the doubtful points that stayed undecided

    @property
    def admitted(self) -> int:
        """The points that are proved to be inside."""
        return sum(self.tiers)

    @property
    def count(self) -> int:
        """The number of points. Raises UndecidedError if some point is undecided."""
        if self.ambiguous:
            refuse_undecided(self.ambiguous[0])
        return self.admitted

    def __add__(self, other: Subtotal) -> Subtotal:
        return Subtotal(
            tiers=tuple(a + b for a, b in zip(self.tiers, other.tiers, strict=True)),
            rejected=self.rejected + other.rejected,
            escalated=self.escalated + other.escalated,
            ambiguous=self.ambiguous + other.ambiguous,
        )


class Judge:
    """Decides an engine's doubtful points against the box as the user gave it, and keeps score."""

    def __init__(self, frame: BaseFrame, bits: int | None) -> None:
        self._frame, self._bits = frame, bits
        self._admitted, self._rejected = dict.fromkeys(TIERS, 0), 0
        self._escalated: list[Vector] = []
        self._ambiguous: list[Vector] = []

    def admit(
        self, doubtful: Rows, weights: Sequence[int], on_undecided: OnUndecided
    ) -> list[bool]:
        """Decide each doubtful vector k', score it, and say whether it is proved to be inside."""
        if not weights:
            return []
        limits.check_doubtful(math.log2(len(self._escalated) + len(weights)))
        frame, admitted = self._frame, []
        for k, weight in zip(map(tuple, frame.restore(doubtful).tolist()), weights, strict=True):
            verdict, tier = decide(frame.lattice, k, frame.box, self._bits)
            if verdict is Verdict.YES:
                self._admitted[tier] += weight
            elif verdict is Verdict.NO:
                self._rejected += weight
            else:
                on_undecided(k)
            self._escalated.append(k)
            admitted.append(verdict is Verdict.YES)
        return admitted

    def add_tallies(self, tallies: Iterable[Tally]) -> Judge:
        """Add parts of a count to the score."""
        for tally in tallies:
            self._admitted["filter"] += tally.inside
            self.admit(tally.doubtful, tally.weights, self._ambiguous.append)
        return self

    def subtotal(self) -> Subtotal:
        return Subtotal(
            tiers=tuple(self._admitted.values()),
            rejected=self._rejected,
            escalated=tuple(sorted(self._escalated)),
            ambiguous=tuple(sorted(self._ambiguous)),
        )
