"""Binary floating-point formats, and rounding exact numbers to them once."""

import sys
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
from flint import arb

from ..errors import InputError, LimitError, UndecidedError, excerpt, whole_number
from ..exact.balls import fraction, refine
from ..exact.real import PROOF_BITS, Real, Sign, rational
from ..runtime.environment import check_version
from ..runtime.locks import LOADING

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

    def context(self, rounding: str) -> Any:
        """The MPFR context that rounds as this format does, with its range of exponents."""
        return _context(self, rounding)

    def scalar(self, value: Fraction | int) -> Any:
        """The MPFR number of this format that is nearest to a value."""
        do = self.context("nearest")
        return sys.modules["gmpy2"].mpfr(value, 0, do)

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


def exact_value(scalar: Any) -> Fraction:
    """The value of an MPFR number or of a float."""
    return Fraction(*map(int, scalar.as_integer_ratio()))


@cache
def _context(number_format: Format, rounding: str) -> Any:
    with LOADING:
        import gmpy2  # a count does not need it

    check_version("gmpy2", gmpy2.version())  # in 2.2 a context's div ignores the context
    mode = {"nearest": "ToNearest", "zero": "ToZero", "up": "Up", "down": "Down"}[rounding]
    made = gmpy2.context(precision=number_format.bits, round=getattr(gmpy2, f"Round{mode}"))
    if number_format.max_exponent is not None:
        # MPFR's significands lie in [1/2, 1), and its least exponent is that of the subnormals.
        made.emax = number_format.max_exponent + 1
        made.emin = 3 - number_format.max_exponent - number_format.bits
        made.subnormalize = True
    return made
