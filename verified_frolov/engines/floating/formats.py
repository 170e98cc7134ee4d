"""Binary floating-point formats, and rounding exact numbers to them once."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
from flint import arb

from ...choices import FLOAT_ENGINES
from ...errors import InputError, LimitError, UndecidedError, excerpt, whole_number
from ...exact.balls import fraction, refine
from ...exact.real import PROOF_BITS, Real, Sign, rational
from ...lattices.chebyshev import exact_diagonal
from ...lazy import cached_property

MIN_BITS, MAX_BITS = 4, 1024


@dataclass(frozen=True)
class Format:
    """`bits` significand bits, rounding to nearest with ties to even.

    With a `dtype` it is the processor's. Without, mpmath emulates it, with no exponent limit.
    """

    bits: int
    dtype: type | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Format, (self.bits, self.dtype)  # without the cached functions

    def __str__(self) -> str:
        return self.dtype.__name__ if self.dtype else f"{self.bits}-bit floating point"

    @cached_property
    def smallest(self) -> Fraction:
        """The spacing of the subnormal numbers."""
        return Fraction(float(np.finfo(self.dtype).smallest_subnormal) if self.dtype else 0)

    def ulp(self, value: Fraction) -> Fraction:
        """The spacing of the format just above |value|, for a value that is not zero."""
        exponent = value.numerator.bit_length() - value.denominator.bit_length()
        exponent -= abs(value) < Fraction(2) ** exponent
        return max(Fraction(2) ** (exponent + 1 - self.bits), self.smallest)

    def _round(self, value: Fraction) -> Fraction:
        return round(value / self.ulp(value)) * self.ulp(value) if value else value

    def nearest(self, x: Real) -> Fraction:
        """The number of the format that is nearest to x."""
        if x.sign() is Sign.ZERO:
            return Fraction(0)

        def attempt() -> tuple[Fraction, Fraction] | None:
            ball = x.evaluate()
            if not ball.is_finite() or ball.rel_accuracy_bits() < self.bits + 16:
                return None
            return self._round(fraction(ball.lower())), self._round(fraction(ball.upper()))

        ends = refine(attempt, self.bits + 64, PROOF_BITS)
        if ends is not None:
            low, high = ends
            middle = (low + high) / 2
            side = Sign.ZERO if low == high else (x - rational(*middle.as_integer_ratio())).sign()
            choices = {Sign.NEGATIVE: low, Sign.ZERO: self._round(middle), Sign.POSITIVE: high}
            if side in choices:
                return choices[side]
        raise UndecidedError(f"cannot tell which way {excerpt(x)} rounds in {self}")

    @cached_property
    def number(self) -> Callable[[Fraction | int], Any]:
        """Turns a value of the format into a scalar whose arithmetic rounds to the format."""
        if (dtype := self.dtype) is not None:
            return lambda value: dtype(float(value))
        import mpmath

        context = mpmath.mp.clone()
        context.prec = self.bits
        return lambda value: context.mpf(value.numerator) / value.denominator

    def check_range(self, value: Fraction) -> None:
        if self.dtype and abs(value) > Fraction(float(np.finfo(self.dtype).max)):
            raise LimitError(f"{self} cannot hold the box: a bound overflows")

    def check_index(self, reach: arb) -> None:
        if not reach <= 2**self.bits:
            raise LimitError(
                f"{self} cannot hold the loop indices: with rounding they may reach "
                f"{reach.str(3, radius=False)}, past 2^{self.bits}, where its exact integers end"
            )


def to_format(dtype: object) -> Format:
    """The format for "float32", "float64", their NumPy types, or a number of significand bits."""
    if isinstance(dtype, Integral):
        return Format(whole_number("the significand's bits", dtype, MIN_BITS, MAX_BITS))
    for name in FLOAT_ENGINES:
        kind = np.dtype(name)
        if isinstance(dtype, str | type | np.dtype) and dtype in (name, kind.type):
            return Format(np.finfo(kind).nmant + 1, kind.type)
    raise InputError(
        f"the format must be float32, float64 or a number of bits, not {excerpt(dtype)}"
    )


@cache
def diagonals(number_format: Format, level: int) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    """D_n rounded once, and the reciprocals of those entries computed in the format."""
    number = number_format.number
    entries = tuple(number(number_format.nearest(entry)) for entry in exact_diagonal(level))
    return entries, tuple(number(1) / entry for entry in entries)
