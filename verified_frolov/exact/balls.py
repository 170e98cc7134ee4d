"""Helpers for arb balls: scoped precision, comparison, rounding, and bounds on roundoff."""

import math
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import Enum
from fractions import Fraction
from typing import NoReturn, TypeVar

from flint import arb, ctx, fmpq

from ..errors import SetupError
from ..runtime.environment import check_thread
from . import pickling

T = TypeVar("T")

_SUBNORMAL_EXPONENT = -1074  # the smallest positive double is 2^-1074

pickling.register()

# FLINT's precision is one global for all threads.
_precision_lock = threading.RLock()
_outer_precisions: list[int] = []  # to be restored by the lock's holder


def _release_in_child() -> None:
    """After a fork, undo the blocks of a thread that the child does not have."""
    global _precision_lock
    if _precision_lock.acquire(blocking=False):
        _precision_lock.release()
        return
    _precision_lock = threading.RLock()
    if _outer_precisions:
        ctx.prec = _outer_precisions[0]
        _outer_precisions.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_release_in_child)


class Answer(Enum):
    """An answer that may be "unknown", and so refuses to act as a bool."""

    def __bool__(self) -> NoReturn:
        raise TypeError(f"compare a {type(self).__name__} with 'is': it may be unknown")


class Verdict(Answer):
    """The result of comparing two balls, which is unknown if the balls overlap."""

    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at `bits` of precision. Never yield from a generator inside this block."""
    check_thread()
    with _precision_lock:
        _outer_precisions.append(ctx.prec)
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = _outer_precisions[-1]
            _outer_precisions.pop()


def refine(attempt: Callable[[], T | None], start: int, cap: int) -> T | None:
    """Double the precision until `attempt` gives an answer; None if `cap` bits give none."""
    bits = min(start, cap)
    while True:
        with precision(bits):
            answer = attempt()
        if answer is not None or bits == cap:
            return answer
        bits = min(2 * bits, cap)


def accurate(compute: Callable[[], Iterable[arb]], bits: int) -> tuple[arb, ...]:
    """Balls that are checked to hold nearly `bits` bits, and so are fit to be cached.

    A user's thread can lower FLINT's precision under us. That leaves balls right, but wide.
    """

    def attempt() -> tuple[arb, ...] | None:
        balls = tuple(compute())
        return balls if all(ball.rel_accuracy_bits() >= bits - 8 for ball in balls) else None

    balls = refine(attempt, bits, 16 * bits)
    if balls is None:
        raise SetupError("another thread keeps changing flint.ctx.prec, which all threads share")
    return balls


def at_most(a: arb, b: arb) -> Verdict:
    """Whether a <= b for every choice of values in the two balls, for none, or neither."""
    if a <= b:
        return Verdict.YES
    return Verdict.NO if a > b else Verdict.UNKNOWN


def below(a: arb, b: arb) -> Verdict:
    """The same for a < b."""
    if a < b:
        return Verdict.YES
    return Verdict.NO if a >= b else Verdict.UNKNOWN


def power(base: arb, exponent: int) -> arb:
    """base^exponent for exponent >= 0. Arb's own power is nan on a ball around zero."""
    result = arb(1)
    for bit in f"{exponent:b}":
        result = result * result * base if bit == "1" else result * result
    return result


def magnitude(ball: arb) -> int:
    """An integer e with |x| < 2^e throughout a finite ball."""
    mantissa, exponent = ball.abs_upper().man_exp()
    return int(mantissa.bit_length() + exponent)


def to_ball(value: Fraction) -> arb:
    """A ball around a fraction, at the working precision."""
    return arb(fmpq(*value.as_integer_ratio()))


def fraction(point: arb) -> Fraction:
    """The exact value of a ball of radius zero, as a Fraction."""
    mantissa, exponent = map(int, point.man_exp())
    return mantissa * Fraction(2) ** exponent


def ends(ball: arb) -> tuple[Fraction, Fraction]:
    """The exact lower and upper ends of a finite ball."""
    middle, radius = fraction(ball.mid()), fraction(ball.rad())
    return middle - radius, middle + radius


def signed_float(ball: arb) -> float:
    """The nearest double, except that a ball which excludes zero never gives zero."""
    check_thread()
    if value := float(ball):
        return value
    if ball > 0:
        return math.ulp(0)
    return -math.ulp(0) if ball < 0 else 0.0


def floor(point: arb) -> int:
    """The floor of a ball of radius zero."""
    mantissa, exponent = map(int, point.man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def ceil(point: arb) -> int:
    """The ceiling of a ball of radius zero."""
    return -floor(point.neg(exact=True))


def float_above(ball: arb) -> float:
    """A double that no value in the ball exceeds (inf if there is none)."""
    if not ball.is_finite():
        return math.inf
    value = float(ball)
    if not ball.rad() < math.ulp(value) < math.inf:  # else it is a step or two away
        with precision(128):
            value = max(float(ball.upper()), -sys.float_info.max)
    while value < math.inf and not arb(value) >= ball:
        value = math.nextafter(value, math.inf)
    return value


def float_below(ball: arb) -> float:
    """A double that exceeds no value in the ball (-inf if there is none)."""
    return 0.0 - float_above(ball.neg(exact=True))


def accumulated_roundoff(operations: int) -> arb:
    """A bound on the relative error of n successive operations in doubles.

    This is the usual gamma_n = n u / (1 - n u), with n = `operations` and u = 2^-53.
    """
    return arb(operations) / (2**53 - operations)


def dot_product_error(
    exact: list[arb], rounded: list[float], reach: list[int], roundoff: arb
) -> arb:
    """A bound on the error of a dot product of a row with an integer vector, in doubles.

    `exact` encloses the true row, and `rounded` is the row that is used. Entry i of the vector is
    at most `reach[i]` in size, and `roundoff` bounds the relative error of the arithmetic.
    """
    terms = zip(exact, rounded, reach, strict=True)
    underflow = arb((len(reach), _SUBNORMAL_EXPONENT))
    return sum(((abs(a - b) + roundoff * abs(b)) * size for a, b, size in terms), underflow)
