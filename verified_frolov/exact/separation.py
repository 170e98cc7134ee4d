"""How close to zero an algebraic expression can come without being zero.

Write the value as U/V with U and V algebraic integers of a field of degree at most D, all
conjugates of U at most 2^top and of V at most 2^bottom in size. If U is not zero its norm is a
nonzero integer, so |U| >= 2^(-top (D - 1)) and |U/V| >= 2^-(top (D - 1) + bottom).
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from weakref import WeakValueDictionary

from flint import fmpq


class Structure:
    """Stands for one operation, with one datum, on operands of given structures."""


_KNOWN: WeakValueDictionary[Hashable, Structure] = WeakValueDictionary()


def structure_of(op: str, datum: Hashable, operands: tuple[Structure, ...]) -> Structure:
    """One object for equal arguments, and never for unequal ones.

    Two threads may race to make two. That loses a simplification, and nothing else.
    """
    return _KNOWN.setdefault((op, datum, operands), Structure())


def tie_bits(gap_bits: int) -> int:
    """A tie must show this many bits of zeros: far more than the bound, in case that is wrong."""
    return 4 * gap_bits + 1024


@dataclass(frozen=True)
class Height:
    """The bounds above, and what generates the field: cos(pi/conductor), then the radicals.

    A radical is the structure of a generator itself, and a bound on its degree over those below.
    """

    top: int
    bottom: int
    conductor: int = 1
    radicals: frozenset[tuple[Structure, int]] = frozenset()

    @staticmethod
    def of_rational(value: fmpq) -> Height:
        return Height(value.p.bit_length(), (value.q - 1).bit_length())

    @staticmethod
    def of_cosine(turn: fmpq) -> Height:
        """cos(pi * turn) is half a sum of two roots of unity."""
        return Height(1, 1, int(turn.q))

    @staticmethod
    def of_root(coefficients: tuple[int, ...], generator: Structure) -> Height:
        """A root of a monic polynomial is at most 1 more than its largest coefficient in size."""
        top = max(map(abs, coefficients)).bit_length()
        return Height(top, 0, radicals=frozenset({(generator, len(coefficients) - 1)}))

    def plus(self, other: Height) -> Height:
        return self._joined(other, max(self.top + other.bottom, other.top + self.bottom) + 1)

    def times(self, other: Height) -> Height:
        return self._joined(other, self.top + other.top)

    def inverse(self) -> Height:
        return replace(self, top=self.bottom, bottom=self.top)

    def power(self, exponent: int) -> Height:
        return replace(self, top=self.top * exponent, bottom=self.bottom * exponent)

    def root(self, index: int, generator: Structure) -> Height:
        """The root r of U/V has (rV)^index = U V^(index - 1), so rV is an algebraic integer."""
        top = -(-(self.top + (index - 1) * self.bottom) // index)
        return replace(self, top=top, radicals=self.radicals | {(generator, index)})

    def gap_bits(self) -> int:
        """The value is zero, or at least 2^-gap_bits in size."""
        # cos(pi/q) has degree at most q, and each radical multiplies it by at most its index.
        degree = self.conductor * math.prod(index for _, index in self.radicals)
        return self.top * (degree - 1) + self.bottom

    def _joined(self, other: Height, top: int) -> Height:
        conductor = math.lcm(self.conductor, other.conductor)
        return Height(top, self.bottom + other.bottom, conductor, self.radicals | other.radicals)
