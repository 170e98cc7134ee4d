"""Sums of an integrand's values that lose neither digits nor range."""

from functools import partial
from typing import Any

import numpy as np
from flint import arb

from ..engines.interface import Floats
from ..errors import LimitError
from ..exact.balls import magnitude, precision, refine
from ..exact.real import PROOF_BITS, Real
from .integrands import Values

_LEAST_EXPONENT = -1000


def exponents(values: Values) -> Any:
    """For each component, an e such that 2^-e brings its values near 1."""
    sizes = (
        np.maximum(abs(values.real), abs(values.imag)) if np.iscomplexobj(values) else abs(values)
    )
    return np.frexp(sizes.max(axis=0, initial=2.0**_LEAST_EXPONENT))[1]


def times_power(values: Any, exponent: Any) -> Any:
    """Multiply by 2^exponent, and raise LimitError on overflow."""
    with np.errstate(over="raise"):
        try:
            if np.iscomplexobj(values):
                return np.ldexp(values.real, exponent) + 1j * np.ldexp(values.imag, exponent)
            return np.ldexp(values, exponent)
        except FloatingPointError:
            raise LimitError("the integral is beyond the range of doubles") from None


def _sharp(factor: Real) -> arb | None:
    ball = factor.evaluate()
    return ball if ball.rel_accuracy_bits() > 100 else None


class Sum:
    """A factor times a sum over rows, as if in twice the precision and with no limit on the range.

    Each component is held in units of a power of two, and each addition's rounding error is kept.
    """

    def __init__(self, zero: Values, factor: Real) -> None:
        self.terms = 0
        self._total, self._error, self._size, self._largest = zero, zero, abs(zero), abs(zero)
        self._exponent = np.full(zero.shape, _LEAST_EXPONENT)
        ball = refine(partial(_sharp, factor), 128, PROOF_BITS)
        if ball is None:
            ball = factor.ball()  # a limit is a ball, and then its middle is used
        with precision(128):
            self._shift = magnitude(ball)
            self._factor = float(ball * arb((1, -self._shift)))

    def _two_sum(self, a: Values, b: Values) -> Values:
        """Return a + b, and add the rounding errors to the running correction (Knuth's TwoSum)."""
        total = a + b
        part = total - a
        self._error = self._error + ((a - (total - part)) + (b - part)).sum(axis=0)
        return total

    def add(self, values: Values, weights: Floats | float = 1.0) -> None:
        exponent = np.maximum(self._exponent, exponents(values))
        change, self._exponent = np.ldexp(1.0, self._exponent - exponent), exponent
        values = ((values * np.ldexp(1.0, -exponent)).T * weights).T
        self.terms += len(values)
        self._total, self._error = self._total * change, self._error * change
        self._size = self._size * change + abs(values).sum(axis=0)
        self._largest = np.maximum(self._largest * change, abs(values).max(axis=0, initial=0))
        while len(values):
            if len(values) % 2:
                self._total = self._two_sum(self._total[None], values[-1:])[0]
            half = len(values) // 2
            values = self._two_sum(values[:half], values[half : 2 * half])

    def _scaled(self, value: Any) -> Any:
        return times_power(value * self._factor, self._exponent + self._shift)

    def value(self) -> Any:
        return self._scaled(self._total + self._error)

    def masses(self, values: Values, weights: Floats) -> Floats:
        """The factor times each of some terms that have been added, without a sign."""
        terms = ((abs(values) * np.ldexp(1.0, -self._exponent)).T * weights).T
        masses: Floats = abs(self._scaled(terms))
        return masses

    def size(self) -> Any:
        """The factor times the sum of the terms' absolute values, without a sign."""
        return abs(self._scaled(self._size))

    def largest(self) -> Any:
        """The absolute value of the factor times the largest term."""
        return abs(self._scaled(self._largest))
