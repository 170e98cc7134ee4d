"""Exact real numbers: expressions that can be enclosed to any accuracy and tested for zero."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import wraps
from numbers import Rational
from operator import index
from typing import Any, TypeVar, overload

import numpy as np
from flint import arb, ctx, fmpq, fmpz

from ..errors import InputError, LimitError, UndecidedError, excerpt
from ..runtime.environment import check_thread
from ..runtime.locks import cached_property
from .balls import Answer, fraction, magnitude, power, refine
from .polynomials import real_roots
from .printing import Printed, printed, to_sympy
from .separation import Height, Structure, structure_of, tie_bits

T = TypeVar("T")

# The largest gap for which a zero is proved, and the last precision tried on anything else.
PROOF_BITS = 1 << 20
SEARCH_BITS = 1 << 14
_FLOAT_BITS = 1140  # finer than the smallest subnormal double, 2^-1074
_HASHED_BITS = 1 << 13  # a larger denominator takes too long to find, and is not looked for


class Sign(Answer):
    NEGATIVE = "negative"
    ZERO = "zero"
    POSITIVE = "positive"
    UNKNOWN = "unknown"


# Each operation takes its datum, then its operands' balls.
_BALL: dict[str, Callable[..., arb]] = {
    "rational": lambda q: arb(q),
    "ball": lambda ball: ball,
    "pi": lambda _: arb.pi(),
    "cospi": lambda turn: arb.cos_pi_fmpq(turn),
    "algebraic": lambda root: real_roots(root[0], ctx.prec)[root[1]],
    "scale": lambda q, a: a * q,
    "add": lambda _, a, b: a + b,
    "mul": lambda _, a, b: a * b,
    "inv": lambda _, a: 1 / a,
    "pow": lambda n, a: power(a, n),
    "root": lambda n, a: a.root(n),
    "exp": lambda _, a: a.exp(),
    "log": lambda _, a: a.log(),
    "cos": lambda _, a: a.cos(),
}

# The algebraic operations take the node, then its operands' heights.
_HEIGHT: dict[str, Callable[..., Height]] = {
    "rational": lambda node: Height.of_rational(node.datum),
    "cospi": lambda node: Height.of_cosine(node.datum),
    "algebraic": lambda node: Height.of_root(node.datum[0], node._structure),
    "scale": lambda node, a: a.times(Height.of_rational(node.datum)),
    "add": lambda _, a, b: a.plus(b),
    "mul": lambda _, a, b: a.times(b),
    "inv": lambda _, a: a.inverse(),
    "pow": lambda node, a: a.power(node.datum),
    "root": lambda node, a: a.root(node.datum, node._structure),
}


def _on_numbers(method: Callable[[Real, Real], Real]) -> Callable[[Real, object], Real]:
    """Lets an operator take any number that compares by value, and leave the rest to Python."""

    @wraps(method)
    def operator(self: Real, other: object) -> Real:
        number = _comparable(other)
        if number is not None:
            return method(self, number)
        if isinstance(other, float | np.floating | Decimal):
            raise InputError(f"{excerpt(other)} is not a finite number")
        return NotImplemented  # type: ignore[no-any-return]

    return operator


class Real:
    """An exact real number, or an unknown number inside a given ball. Immutable.

    The bounds of a `Box` and the coordinates from `Lattice.point` have this type. You need not
    call the constructor: wherever the package takes a number, it takes text such as "sqrt(2)" too.

    `str` gives an expression with the same value, `float` a double, and `ball` an enclosure. Two
    numbers are `==` if they are proved equal.

    `+ - * / **` and `abs` are exact. The other operand may be an integer, a Fraction, a Decimal or
    a float, which stands for the dyadic number that it holds: 0.1 is not 1/10. Comparisons, `int`,
    `round`, `bool` and `math.floor`, `ceil` and `trunc` are proved, or else raise UndecidedError.

    `sympy.sympify` converts a number exactly, and refuses a ball. `==` is true only if equality is
    proved, so it is false for `1+pi` and `pi+1`, and for two balls.

    See Also:
        Box: Lists the kinds of numbers that the package accepts.

    Examples:
        >>> from verified_frolov import Box
        >>> (x,) = Box(0, "sqrt(2)").upper
        >>> int(x**2), round(1000 * x), round(x, 2), abs(-0.5 * x)
        (2, 1414, <Real 141/100>, <Real sqrt(2)/2>)
    """

    def __init__(self, op: str, datum: Any = None, *operands: Real) -> None:
        """Make one node of an expression: the operation `op`, its constant, and its operands."""
        self.op, self.datum, self.operands = op, datum, operands
        self.is_exact: bool = op != "ball" and all(a.is_exact for a in operands)
        self.depth: int = 1 + max((a.depth for a in operands), default=0)
        self._last = (0, arb())  # the precision and the result of the latest evaluation

    def __reduce__(self) -> tuple[object, ...]:
        return Real, (self.op, self.datum, *self.operands)

    @property
    def rational(self) -> fmpq | None:
        """The value as a FLINT fraction if the number is written as a rational, else None.

        :meta private:
        """
        return self.datum if self.op == "rational" else None

    @property
    def is_algebraic(self) -> bool:
        """Whether the expression has only algebraic operations, so that ties can be proved.

        :meta private:
        """
        return self._height is not None

    def evaluate(self) -> arb:
        """An enclosure at FLINT's working precision, perhaps infinite if the precision is low.

        :meta private:
        """
        bits, ball = self._last
        if bits != ctx.prec:
            ball = _BALL[self.op](self.datum, *(a.evaluate() for a in self.operands))
            self._last = (ctx.prec, ball)
        return ball

    def ball(self, bits: int = 128, cap: int = PROOF_BITS) -> arb:
        """Enclose the number in a ball of a chosen accuracy.

        Args:
            bits: The radius will be below 2^-bits, unless balls in the expression prevent that.
            cap: The highest working precision to try, in bits. At least 2 * bits is allowed.

        Returns:
            An `arb` that contains the number.

        Raises:
            LimitError: Even the highest precision gives too wide a ball.

        See Also:
            Lattice.generator_arb: Enclosures of a whole generator matrix.

        Examples:
            >>> rational(1, 3).ball(64).str(5, radius=False)
            '0.33333'
        """
        stalled = self._stall_test()

        def attempt() -> arb | None:
            ball = self.evaluate()
            done = ball.is_finite() and (ball.rad() < arb((1, -bits)) or stalled(ball))
            return ball if done else None

        ball = refine(attempt, max(bits, 0) + 64, max(2 * bits, cap))
        if ball is None:
            raise LimitError(f"{excerpt(self)} loses too many digits to be evaluated")
        return ball

    def sign(self, cap: int = PROOF_BITS) -> Sign:
        """Prove the sign of the number.

        A ball that excludes zero proves a sign. An algebraic number is proved to be zero by a ball
        that is smaller than the separation bound of `separation.py`.

        Args:
            cap: Limits the effort. A zero is proved only if its separation bound is at least
                2^-cap.

        Returns:
            A `Sign`, which is `Sign.UNKNOWN` if no proof was found. Compare signs with `is`.

        >>> (PI - 3).sign() is Sign.POSITIVE
        True

        :meta private:
        """
        if self.rational is not None:
            q = self.rational
            return Sign.ZERO if q == 0 else Sign.POSITIVE if q > 0 else Sign.NEGATIVE
        stalled = self._stall_test()
        gap = None if self._height is None else self._height.gap_bits()
        if gap is None or gap > cap:
            gap, cap = None, min(cap, SEARCH_BITS)
        else:
            cap = 2 * tie_bits(cap)  # room for the digits that evaluating loses

        def attempt() -> Sign | None:
            ball = self.evaluate()
            if not ball.is_finite():
                return None
            if ball > 0 or ball < 0:
                return Sign.POSITIVE if ball > 0 else Sign.NEGATIVE
            if ball.is_zero() or (gap is not None and magnitude(ball) <= -tie_bits(gap)):
                return Sign.ZERO
            return Sign.UNKNOWN if stalled(ball) else None

        found = refine(attempt, 128, cap)
        return Sign.UNKNOWN if found is None else found

    def _stall_test(self) -> Callable[[arb], bool]:
        """A test of whether successive enclosures have stopped shrinking, as input balls cause."""
        radii: list[arb] = []

        def stalled(ball: arb) -> bool:
            radii.append(ball.rad())
            return not self.is_exact and len(radii) > 1 and bool(2 * radii[-1] > radii[-2])

        return stalled

    @cached_property
    def _structure(self) -> Structure:
        """The token that identical expressions share.

        Use the token for exact numbers only, since equal balls may hide different numbers.
        """
        datum = self.datum
        if isinstance(datum, fmpq):
            datum = datum.p, datum.q  # far quicker to hash
        return structure_of(self.op, datum, tuple(a._structure for a in self.operands))

    @cached_property
    def _height(self) -> Height | None:
        """The data for the separation bound, or None if the expression is not algebraic."""
        heights = [a._height for a in self.operands]
        if self.op not in _HEIGHT or None in heights:
            return None
        return _HEIGHT[self.op](self, *heights)

    def __float__(self) -> float:
        return float(self.ball(_FLOAT_BITS)) + 0.0  # adding zero turns -0.0 into 0.0

    # Arithmetic pulls rational factors to the front, so that multiples of one term combine.

    def factored(self) -> tuple[fmpq, Real]:
        """Split the number into a rational factor and a remaining term.

        :meta private:
        """
        if self.op == "rational":
            return self.datum, ONE
        return (self.datum, self.operands[0]) if self.op == "scale" else (fmpq(1), self)

    def _scaled(self, factor: fmpq) -> Real:
        own, term = self.factored()
        factor *= own
        if term is ONE or factor == 0:
            return Real("rational", factor)
        return term if factor == 1 else Real("scale", factor, term)

    def _same(self, other: Real) -> bool:
        if self is other:
            return True
        comparable = self.is_exact and other.is_exact and self.op == other.op
        return comparable and self._structure is other._structure

    @_on_numbers
    def __add__(self, other: Real) -> Real:
        (p, a), (q, b) = self.factored(), other.factored()
        if p == 0 or q == 0:
            return other if p == 0 else self
        return a._scaled(p + q) if a._same(b) else Real("add", None, self, other)

    @_on_numbers
    def __mul__(self, other: Real) -> Real:
        (p, a), (q, b) = self.factored(), other.factored()
        if a is ONE or b is ONE:
            return (b if a is ONE else a)._scaled(p * q)
        if b.op == "inv" and a._same(b.operands[0]):
            return Real("rational", p * q)
        return Real("mul", None, a, b)._scaled(p * q)

    def inverse(self) -> Real:
        """The exact reciprocal of the number.

        Raises:
            InputError: The number is zero, or cannot be told from zero.

        >>> rational(2, 3).inverse()
        <Real 3/2>

        :meta private:
        """
        sign = self.sign(SEARCH_BITS)
        if sign is Sign.ZERO:
            raise InputError("division by zero")
        if sign is Sign.UNKNOWN:
            raise InputError(f"the divisor {excerpt(self)} cannot be told from zero")
        factor, term = self.factored()
        return (ONE if term is ONE else Real("inv", None, term))._scaled(1 / factor)

    def __neg__(self) -> Real:
        return self * -1

    def __pos__(self) -> Real:
        return self

    def __abs__(self) -> Real:
        return -self if self < 0 else self

    @_on_numbers
    def __sub__(self, other: Real) -> Real:
        return self + -other

    @_on_numbers
    def __rsub__(self, other: Real) -> Real:
        return -self + other

    @_on_numbers
    def __truediv__(self, other: Real) -> Real:
        return self * other.inverse()

    @_on_numbers
    def __rtruediv__(self, other: Real) -> Real:
        return self.inverse() * other

    @_on_numbers
    def __pow__(self, exponent: Real) -> Real:
        from . import functions  # it is built on this module

        return functions.within_limits(functions.power(self, exponent))

    @_on_numbers
    def __rpow__(self, base: Real) -> Real:
        return base**self

    __radd__ = __add__
    __rmul__ = __mul__

    # A ball only suggests an integer. Comparisons prove it, or raise UndecidedError.

    def __floor__(self) -> int:
        if self.rational is not None:
            return int(self.rational.floor())
        nearest = round(fraction(self.ball(8).mid()))
        floor = nearest if self >= nearest else nearest - 1
        if not floor <= self < floor + 1:
            raise UndecidedError(f"the integer part of {excerpt(self)} cannot be decided")
        return floor

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __trunc__(self) -> int:
        if self >= 1:
            return math.floor(self)
        return math.ceil(self) if self <= -1 else 0

    __int__ = __trunc__

    @overload
    def __round__(self, digits: None = None) -> int: ...

    @overload
    def __round__(self, digits: int) -> Real: ...

    def __round__(self, digits: int | None = None) -> int | Real:
        """As for a Fraction: a tie goes to the even side, and with `digits` the result is exact."""
        if digits is not None:
            unit = rational(10) ** -index(digits)
            return unit * round(self / unit)
        raised = self + rational(1, 2)
        nearest = math.floor(raised)
        return nearest if nearest % 2 == 0 or raised > nearest else nearest - 1

    def __bool__(self) -> bool:
        return self._ordered(0, Sign.NEGATIVE, Sign.POSITIVE)

    def __eq__(self, other: object) -> bool:
        number = _comparable(other)
        if number is None:
            return NotImplemented if self.is_exact else False
        return (self - number).sign() is Sign.ZERO

    def _ordered(self, other: object, *signs: Sign) -> bool:
        """Whether self - other has one of these signs."""
        if isinstance(other, float) and math.isinf(other):
            return (Sign.NEGATIVE if other > 0 else Sign.POSITIVE) in signs
        number = _comparable(other)
        if number is None:
            return NotImplemented  # type: ignore[no-any-return]
        sign = (self - number).sign()
        if sign is Sign.UNKNOWN:
            raise UndecidedError(f"{excerpt(self)} cannot be told from {excerpt(number)}")
        return sign in signs

    def __lt__(self, other: object) -> bool:
        return self._ordered(other, Sign.NEGATIVE)

    def __le__(self, other: object) -> bool:
        return self._ordered(other, Sign.NEGATIVE, Sign.ZERO)

    def __gt__(self, other: object) -> bool:
        return self._ordered(other, Sign.POSITIVE)

    def __ge__(self, other: object) -> bool:
        return self._ordered(other, Sign.POSITIVE, Sign.ZERO)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """The hash of the equal Fraction if there is one, else a hash of the leading bits."""
        if self.rational is not None and self.rational.q <= 2**_HASHED_BITS:
            return hash(Fraction(int(self.rational.p), int(self.rational.q)))
        # If U/V is rational, its denominator divides V, and so is at most 2^bottom.
        bits = 0 if self._height is None else min(self._height.bottom, _HASHED_BITS)
        ball = self.ball(2 * bits + 80 if self.is_algebraic else SEARCH_BITS)
        middle = fraction(ball.mid())
        candidate = middle.limit_denominator(2 ** (_HASHED_BITS if ball.is_exact() else bits))
        if self == candidate:
            return hash(candidate)
        nearest = round(middle * 2**64)
        return hash(nearest - ((self * 2**64 - nearest).sign() is Sign.NEGATIVE))

    def __str__(self) -> str:
        return self._printed.text

    def __repr__(self) -> str:
        return f"<Real {self}>"

    @cached_property
    def _printed(self) -> Printed:
        return printed(self.op, self.datum, [a._printed for a in self.operands])

    def _sympy_(self) -> Any:
        return to_sympy(self)


def rational(numerator: int, denominator: int = 1) -> Real:
    return Real("rational", fmpq(numerator, denominator))


def _comparable(value: object) -> Real | None:
    """The value as a Real if it is a finite number, else None. Text does not count as a number."""
    if isinstance(value, Real):
        return value
    if isinstance(value, fmpz | fmpq):
        return Real("rational", fmpq(value))
    if isinstance(value, Rational):
        return rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating | Decimal):
        check_thread()  # a subnormal float may read as zero
        with suppress(ValueError, OverflowError):  # nan and the infinities
            return rational(*value.as_integer_ratio())
    return None


def map_once(function: Callable[..., T], *columns: Iterable[Real]) -> list[T]:
    """`map`, with one call for rows that repeat the same objects, as a cube's sides do.

    A set of the rows would serve too, but hashing by value is slow.
    """
    known: dict[tuple[int, ...], T] = {}
    results = []
    for row in list(zip(*columns, strict=True)):  # the list keeps each id in use
        key = tuple(map(id, row))
        if key not in known:
            known[key] = function(*row)
        results.append(known[key])
    return results


ONE = rational(1)
PI = Real("pi")
