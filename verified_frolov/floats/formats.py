"""Binary floating-point formats, and rounding exact numbers to them once."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from numbers import Integral

import numpy as np
from flint import arb

from ..errors import InputError, LimitError, UndecidedError, excerpt, whole_number
from ..exact.balls import fraction, refine
from ..exact.real import PROOF_BITS, Real, Sign, rational
from ..lattices.chebyshev import exact_diagonal

MIN_BITS, MAX_BITS = 4, 1024


@dataclass(frozen=True)
class Format:
    """A binary floating-point format.

    Attributes:
        bits: The number of significand bits, including the leading bit.
        name: The name of a standard format, or None.
        max_exponent: The exponent of the largest finite number, or None for no limit.
        dtype: The NumPy type, if the compiled kernels can run this format.
    """

    bits: int
    name: str | None = None
    max_exponent: int | None = None
    dtype: type | None = None  # if the kernels can run it

    def __str__(self) -> str:
        return self.name or f"{self.bits}-bit floating point"

    @property
    def smallest(self) -> Fraction:
        """The spacing of the subnormal numbers."""
        if self.max_exponent is None:
            return Fraction(0)
        return Fraction(1, 2 ** (self.max_exponent + self.bits - 2))

    def ulp(self, value: Fraction) -> Fraction:
        """The spacing of the format just above |value|, for a value that is not zero."""
        exponent = value.numerator.bit_length() - value.denominator.bit_length()
        if abs(value) < Fraction(2) ** exponent:
            exponent -= 1
        return max(Fraction(2) ** (exponent + 1 - self.bits), self.smallest)

    def round(self, value: Fraction) -> Fraction:
        """Round a fraction to the nearest number of the format, with ties to even."""
        return round(value / self.ulp(value)) * self.ulp(value) if value else value

    def nearest(self, x: Real) -> Fraction:
        """The number of the format that is nearest to x."""
        if x.sign() is Sign.ZERO:
            return Fraction(0)

        def attempt() -> tuple[Fraction, Fraction] | None:
            ball = x.evaluate()
            if not ball.is_finite() or ball.rel_accuracy_bits() < self.bits + 16:
                return None
            return self.round(fraction(ball.lower())), self.round(fraction(ball.upper()))

        ends = refine(attempt, self.bits + 64, PROOF_BITS)
        if ends is not None:
            low, high = ends
            middle = (low + high) / 2
            side = Sign.ZERO if low == high else (x - rational(*middle.as_integer_ratio())).sign()
            choices = {Sign.NEGATIVE: low, Sign.ZERO: self.round(middle), Sign.POSITIVE: high}
            if side in choices:
                return choices[side]
        raise UndecidedError(f"cannot tell which way {excerpt(x)} rounds in {self}")

    def check_range(self, value: Fraction) -> None:
        if self.max_exponent is None:
            return
        if abs(value) > 2**self.max_exponent * (2 - Fraction(2, 2**self.bits)):
            raise LimitError(f"{self} cannot hold the box: a bound, or a sum of two, overflows")

    def check_index(self, reach: arb) -> None:
        """Refuse loop indices of size `reach` if the format cannot hold them all exactly."""
        if not reach <= 2**self.bits:
            raise LimitError(
                f"{self} cannot hold the loop indices: with rounding they may reach "
                f"{reach.str(3, radius=False)}, past 2^{self.bits}, where its exact integers end"
            )


_NAMED = (
    Format(bits=11, name="float16", max_exponent=15),
    Format(bits=8, name="bfloat16", max_exponent=127),
    Format(bits=24, name="float32", max_exponent=127, dtype=np.float32),
    Format(bits=53, name="float64", max_exponent=1023, dtype=np.float64),
    Format(bits=64, name="longdouble", max_exponent=16383),
    Format(bits=113, name="quad", max_exponent=16383),
)
_SYNONYMS = {"half": "float16", "single": "float32", "double": "float64"}


def to_format(dtype: object) -> Format:
    """The format for a name, a NumPy type, or a number of significand bits."""
    if isinstance(dtype, Integral):
        return Format(whole_number("the significand's bits", dtype, MIN_BITS, MAX_BITS))
    for known in _NAMED:
        if isinstance(dtype, str) and _SYNONYMS.get(dtype, dtype) == known.name:
            return known
        if _significand_bits(dtype) == known.bits:
            return known
    if isinstance(dtype, str) and dtype == "float128":
        raise InputError("float128 is x87's format in NumPy, but not in C: say longdouble or quad")
    raise InputError(
        "the format must be half, bfloat16, single, double, longdouble, quad, float16, "
        f"float32, float64 or a number of significand bits, not {excerpt(dtype)}"
    )


def _significand_bits(dtype: object) -> int | None:
    kind = dtype.type if isinstance(dtype, np.dtype) else dtype
    if isinstance(kind, type) and issubclass(kind, np.floating) and kind is not np.floating:
        return int(np.finfo(kind).nmant) + 1
    return None


@cache
def diagonals(number_format: Format, level: int) -> tuple[list[Fraction], list[Fraction]]:
    """D_n rounded once, and the reciprocals of those entries rounded once."""
    entries = [number_format.nearest(entry) for entry in exact_diagonal(level)]
    return entries, [number_format.round(1 / entry) for entry in entries]
