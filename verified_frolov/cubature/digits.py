"""Nodes and weights to any number of correct digits.

The formulas here run on balls. A ball around zero never has a correct digit, so the same formulas
also run on exact numbers, which can prove a value to be zero.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from flint import arb

from ..enumeration.job import Job
from ..enumeration.judge import OnUndecided, Vector, refuse_undecided
from ..errors import InputError, LimitError, whole_number
from ..exact.balls import refine
from ..exact.box import Box, in_dimension
from ..exact.real import PROOF_BITS, Real, Sign
from ..lattices.base import Lattice
from .box_rules import BoxRule
from .regions import Limit

MAX_DIGITS = 10_000
_GUARD_BITS = 64
_BLOCK = 256

Lift = Callable[[Real], Any]  # turns an exact number into the kind that a formula runs on
Formula = Callable[[Sequence[Any], Lift], list[Any]]  # from a point T k to the numbers of its row


def checked_digits(digits: int) -> int:
    return whole_number("`digits`", digits, 1, MAX_DIGITS)


def _power(base: Any, exponent: int) -> Any:
    return math.prod([base] * exponent)


def _row(lattice: Lattice, k: Vector, formula: Formula, digits: int) -> list[str]:
    """Each number of the row, wrong by at most one unit of its last digit."""
    bits, zeros = math.ceil(digits * math.log2(10)) + 8, set[int]()

    def attempt() -> list[str] | None:
        balls = [
            arb(0) if i in zeros else ball
            for i, ball in enumerate(formula(lattice.point_balls(k), Real.evaluate))
        ]
        if all(ball.is_finite() and ball.rel_accuracy_bits() >= bits for ball in balls):
            return [ball.str(digits, radius=False) for ball in balls]
        return None

    if row := refine(attempt, bits + _GUARD_BITS, 4 * (bits + _GUARD_BITS)):
        return row
    exact = formula(lattice.exact_point(k), lambda number: number)
    zeros.update(i for i, number in enumerate(exact) if number.sign() is Sign.ZERO)
    if row := refine(attempt, bits + _GUARD_BITS, PROOF_BITS // 8):
        return row
    raise LimitError(f"a number in the row of k = {list(k)} cannot be told from zero")


def _rows(
    job: Job, formula: Formula, digits: int, on_undecided: OnUndecided
) -> Iterator[list[list[str]]]:
    blocks = job.vectors(_BLOCK, on_undecided=on_undecided)
    return (
        [_row(job.lattice, tuple(k), formula, digits) for k in block.tolist()] for block in blocks
    )


def _shares(box: Box, point: Sequence[Any], lift: Lift) -> list[tuple[Any, Any]]:
    """On each axis, the shares of the box's side that lie below and above the point."""
    sides = zip(point, map(lift, box.lower), map(lift, box.upper), strict=True)
    return [((x - b) / (c - b), (c - x) / (c - b)) for x, b, c in sides]


def point_rows(
    job: Job, target: Box | None, digits: int, on_undecided: OnUndecided
) -> Iterator[list[list[str]]]:
    """The points of a job, or their images in a `target` box, as blocks of rows of text."""

    def formula(point: Sequence[Any], lift: Lift) -> list[Any]:
        if target is None:
            return list(point)
        goal = in_dimension(target, len(point))
        sides = zip(_shares(job.box, point, lift), goal.lower, goal.upper, strict=True)
        return [lift(start) * above + lift(end) * below for (below, above), start, end in sides]

    return _rows(job, formula, checked_digits(digits), on_undecided)


def _smoothed(t: Any, s: Any, order: int) -> Any:
    """The image of t under the change of variables of `regions.smoothed`, where s = 1 - t."""
    degree = 2 * order + 1
    terms = (
        math.comb(degree, j) * _power(t, j) * _power(s, degree - j)
        for j in range(order + 1, degree + 1)
    )
    return sum(terms)


def _on_side(t: Any, s: Any, lower: Limit, upper: Limit, lift: Lift) -> tuple[Any, Any]:
    """The map of `Region.place` from t = 1 - s onto a side, and its slope over the width."""
    if isinstance(lower, Real) and isinstance(upper, Real):
        return lift(lower) * s + lift(upper) * t, 1
    if not isinstance(t, arb) and 0 in (t, s):
        raise InputError("a node lies on a face of this infinite box; take another scale")
    if isinstance(lower, Real):
        return lift(lower) + t / s, 1 / (s * s)
    if isinstance(upper, Real):
        return lift(upper) - s / t, 1 / (t * t)
    return (t / s - s / t) / 2, (1 / (s * s) + 1 / (t * t)) / 2


def rule_rows(rule: BoxRule, digits: int) -> Iterator[list[list[str]]]:
    """Each node of a rule followed by its weight, as blocks of rows of text."""
    order, job, factor = rule.order, rule.rule._job(), rule.factor
    bump = (2 * order + 1) * math.comb(2 * order, order)

    def formula(point: Sequence[Any], lift: Lift) -> list[Any]:
        node, weight = [], lift(factor)
        for (t, s), side in zip(_shares(job.box, point, lift), rule.region.sides, strict=True):
            x, slope = _on_side(_smoothed(t, s, order), _smoothed(s, t, order), *side, lift)
            node.append(x)
            weight = weight * slope * bump * _power(t * s, order)
        return [*node, weight]

    digits = checked_digits(digits)
    return iter(()) if rule.region.is_empty else _rows(job, formula, digits, refuse_undecided)
