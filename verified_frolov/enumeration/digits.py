"""Points, and numbers that are computed from them, to any number of correct digits.

A formula runs on balls. A ball around zero never has a correct digit, so the same formula also runs
on exact numbers, which can prove a value to be zero.
"""

import math
from collections.abc import Callable, Generator, Sequence
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..errors import LimitError, whole_number
from ..exact.balls import magnitude, refine
from ..exact.box import Box, in_dimension
from ..exact.real import PROOF_BITS, Real, Sign
from .judge import Vector
from .listing import Listing

MAX_DIGITS = 10_000
_GUARD_BITS = 64
_BLOCK = 256
# A number such as (1 - pi) + (pi - 1) cannot be proved to be zero. This text says only that it is
# below 10^-300, and every program reads it as zero.
_NEARLY_ZERO, _NEARLY_ZERO_BITS = "0e-300", 1000

Lift = Callable[[Real], Any]  # turns an exact number into the kind that a formula runs on
Formula = Callable[[Sequence[Any], Lift], list[Any]]  # from a point T k to the numbers of its row
Faces = Sequence[Sequence[Real]]  # for each of the first numbers of a row, those it must stay off


def checked_digits(digits: int) -> int:
    return whole_number("`digits`", digits, 1, MAX_DIGITS)


def _text(ball: arb, digits: int, faces: Sequence[Real]) -> str | None:
    """The digits of a ball, or None if it is too wide for them.

    There are more than were asked for if those would put the number on a face, or beyond it.
    """
    if not ball.is_finite():
        return None
    ends = [face.evaluate() for face in faces]
    if any(0 in ball - end for end in ends):
        return None
    rounded = arb(ball.str(digits, radius=False)) if ends else ball
    if not all((rounded - end) * (ball - end) > 0 for end in ends):
        apart = magnitude(ball) - min(magnitude((ball - end).abs_lower()) for end in ends)
        digits = max(digits, math.ceil((apart + 3) * math.log10(2)) + 1)
    is_sharp = ball.rel_accuracy_bits() >= digits * math.log2(10) + 8
    return ball.str(digits, radius=False) if is_sharp else None


def _row(listing: Listing, k: Vector, formula: Formula, faces: Faces, digits: int) -> list[str]:
    """Each number of the row, wrong by at most one unit of its last digit."""
    lattice, bits = listing.job.lattice, math.ceil(digits * math.log2(10)) + _GUARD_BITS
    known: dict[int, str] = {}
    avoided = dict(enumerate(faces))

    def attempt() -> list[str] | None:
        balls = formula(lattice.point_balls(k), Real.evaluate)
        texts = [known.get(i) or _text(x, digits, avoided.get(i, ())) for i, x in enumerate(balls)]
        return None if None in texts else list(map(str, texts))

    if row := refine(attempt, bits, 4 * bits):
        return row
    for i, number in enumerate(formula(lattice.exact_point(k), lambda number: number)):
        if (sign := number.sign()) is Sign.ZERO:
            known[i] = "0"
        elif (
            sign is Sign.UNKNOWN
            and magnitude(number.ball(_NEARLY_ZERO_BITS + 8)) < -_NEARLY_ZERO_BITS
        ):
            known[i] = _NEARLY_ZERO
        apart = Sign.POSITIVE, Sign.NEGATIVE
        avoided[i] = [face for face in avoided.get(i, ()) if (number - face).sign() in apart]
    if row := refine(attempt, bits, PROOF_BITS // 8):
        return row
    raise LimitError(f"a number in the row of k = {list(k)} loses too many digits")


def text_rows(
    listing: Listing, formula: Formula, faces: Faces, digits: int, size: int
) -> Generator[NDArray[Any], None, None]:
    """The rows of a formula, as blocks of text with at most `size` rows."""
    return (
        np.array([_row(listing, tuple(k), formula, faces, digits) for k in block.tolist()], object)
        for block in listing.vectors(min(size, _BLOCK))
    )


def shares(box: Box, point: Sequence[Any], lift: Lift) -> list[tuple[Any, Any]]:
    """On each axis, the shares of the box's side that lie below and above the point."""
    sides = zip(point, map(lift, box.lower), map(lift, box.upper), strict=True)
    return [((x - b) / (c - b), (c - x) / (c - b)) for x, b, c in sides]


def point_rows(
    listing: Listing, target: Box | None, digits: int
) -> Generator[NDArray[Any], None, None]:
    """The points of a listing, or their images in a `target` box, as blocks of text."""
    box = listing.job.box
    goal = box if target is None else in_dimension(target, len(box.lower))
    faces = list(zip(goal.lower, goal.upper, strict=True))

    def formula(point: Sequence[Any], lift: Lift) -> list[Any]:
        if target is None:
            return list(point)
        sides = zip(shares(box, point, lift), faces, strict=True)
        return [lift(start) * above + lift(end) * below for (below, above), (start, end) in sides]

    return text_rows(listing, formula, faces, digits, _BLOCK)
