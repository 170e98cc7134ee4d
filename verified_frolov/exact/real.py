"""Exact real numbers: expressions that can be enclosed to any accuracy and tested for zero."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from flint import arb, ctx, fmpq, fmpz_poly

from ..errors import InputError, LimitError, excerpt
from ..lazy import cached_property
from .balls import Answer, magnitude, power, refine
from .polynomials import polynomial_text, real_roots
from .separation import Height

# The last precisions tried: for a zero that algebra can prove, and for anything else.
PROOF_BITS = 1 << 20
SEARCH_BITS = 1 << 14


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
    "algebraic": lambda node: Height.of_root(node.datum[0], str(node)),
    "scale": lambda node, a: a.times(Height.of_rational(node.datum)),
    "add": lambda _, a, b: a.plus(b),
    "mul": lambda _, a, b: a.times(b),
    "inv": lambda _, a: a.inverse(),
    "pow": lambda node, a: a.power(node.datum),
    "root": lambda node, a: a.root(node.datum, str(node.operands[0])),
}


class Real:
    """An exact real number, or an unknown one in a given ball. Immutable.

    `str` gives an expression with the same value, `float` a double, and `ball` an enclosure.
    """

    def __init__(self, op: str, datum: Any = None, *operands: Real) -> None:
        self.op, self.datum, self.operands = op, datum, operands
        self.is_exact: bool = op != "ball" and all(a.is_exact for a in operands)
        self.depth: int = 1 + max((a.depth for a in operands), default=0)
        self._last = (0, arb())

    def __reduce__(self) -> tuple[object, ...]:
        return Real, (self.op, self.datum, *self.operands)

    @property
    def rational(self) -> fmpq | None:
        """The value, if it is written as a rational number."""
        return self.datum if self.op == "rational" else None

    @property
    def is_algebraic(self) -> bool:
        """Whether it is written so that a tie with it can be proved."""
        return self._height is not None

    def evaluate(self) -> arb:
        """An enclosure at the working precision. Too low a one may give an infinite ball."""
        bits, ball = self._last
        if bits != ctx.prec:
            ball = _BALL[self.op](self.datum, *(a.evaluate() for a in self.operands))
            self._last = (ctx.prec, ball)
        return ball

    def ball(self, bits: int = 128, cap: int = PROOF_BITS) -> arb:
        """An enclosure of radius below 2^-bits, or as tight as the balls in it allow."""
        stalled = self._stall_test()

        def attempt() -> arb | None:
            ball = self.evaluate()
            done = ball.is_finite() and (ball.rad() < arb((1, -bits)) or stalled(ball))
            return ball if done else None

        ball = refine(attempt, bits + 64, max(2 * bits, cap))
        if ball is None:
            raise LimitError(f"{excerpt(self)} loses too many digits to be evaluated")
        return ball

    def sign(self, cap: int = PROOF_BITS) -> Sign:
        """The sign, proved: by a ball that excludes zero, or for zero by a bound on the norm."""
        if self.rational is not None:
            q = self.rational
            return Sign.ZERO if q == 0 else Sign.POSITIVE if q > 0 else Sign.NEGATIVE
        stalled = self._stall_test()
        gap = None if self._height is None else self._height.gap_bits()
        if gap is None or gap > cap:
            cap = min(cap, SEARCH_BITS)

        def attempt() -> Sign | None:
            ball = self.evaluate()
            if not ball.is_finite():
                return None
            if ball > 0 or ball < 0:
                return Sign.POSITIVE if ball > 0 else Sign.NEGATIVE
            if ball.is_zero() or (gap is not None and magnitude(ball) <= -gap):
                return Sign.ZERO
            return Sign.UNKNOWN if stalled(ball) else None

        found = refine(attempt, 128, cap)
        return Sign.UNKNOWN if found is None else found

    def _stall_test(self) -> Callable[[arb], bool]:
        """A test, for successive enclosures, that given balls keep them from shrinking."""
        radii: list[arb] = []

        def stalled(ball: arb) -> bool:
            radii.append(ball.rad())
            return not self.is_exact and len(radii) > 1 and bool(2 * radii[-1] > radii[-2])

        return stalled

    @cached_property
    def _height(self) -> Height | None:
        heights = [a._height for a in self.operands]
        if self.op not in _HEIGHT or None in heights:
            return None
        return _HEIGHT[self.op](self, *heights)

    def __float__(self) -> float:
        ball = self.ball(1140)  # finer than the smallest subnormal
        return float(ball) + 0.0

    # Arithmetic pulls rational factors to the front, so that multiples of one term combine.

    def factored(self) -> tuple[fmpq, Real]:
        """A rational factor and the rest."""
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
        return self is other or (self.is_exact and other.is_exact and str(self) == str(other))

    def __add__(self, other: Real | int) -> Real:
        other = _lift(other)
        (p, a), (q, b) = self.factored(), other.factored()
        if p == 0 or q == 0:
            return other if p == 0 else self
        return a._scaled(p + q) if a._same(b) else Real("add", None, self, other)

    def __mul__(self, other: Real | int) -> Real:
        (p, a), (q, b) = self.factored(), _lift(other).factored()
        if a is ONE or b is ONE:
            return (b if a is ONE else a)._scaled(p * q)
        if b.op == "inv" and a._same(b.operands[0]):
            return Real("rational", p * q)
        return Real("mul", None, a, b)._scaled(p * q)

    def inverse(self) -> Real:
        sign = self.sign(SEARCH_BITS)
        if sign is Sign.ZERO:
            raise InputError("division by zero")
        if sign is Sign.UNKNOWN:
            raise InputError(f"the divisor {excerpt(self)} cannot be told from zero")
        factor, term = self.factored()
        return (ONE if term is ONE else Real("inv", None, term))._scaled(1 / factor)

    def __neg__(self) -> Real:
        return self * -1

    def __sub__(self, other: Real | int) -> Real:
        return self + -_lift(other)

    def __rsub__(self, other: int) -> Real:
        return -self + other

    def __truediv__(self, other: Real | int) -> Real:
        return self * _lift(other).inverse()

    def __rtruediv__(self, other: int) -> Real:
        return self.inverse() * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __str__(self) -> str:
        return self._printed[0]

    def __repr__(self) -> str:
        return f"<Real {self}>"

    @cached_property
    def _printed(self) -> tuple[str, float]:
        """The text, and how tightly it binds: 0 for a sum, 1 for a product, 2 for a power."""

        def operand(index: int, binding: float) -> str:
            text, own = self.operands[index]._printed
            return text if own >= binding else f"({text})"

        datum = self.datum
        match self.op:
            case "rational":
                return str(datum), math.inf if datum.q == 1 and datum >= 0 else 1
            case "ball":
                return datum.str(20), math.inf
            case "pi":
                return "pi", math.inf
            case "cospi":
                return f"cos({PI._scaled(datum)})", math.inf
            case "algebraic":
                return (
                    f"root({polynomial_text(fmpz_poly(list(datum[0])))}; {datum[1] + 1})",
                    math.inf,
                )
            case "scale":
                front = {"1": "", "-1": "-"}.get(str(datum.p), f"{datum.p}*")
                return front + operand(0, 1) + ("" if datum.q == 1 else f"/{datum.q}"), 1
            case "add":
                right = operand(1, 0)
                return operand(0, 0) + ("" if right.startswith("-") else "+") + right, 0
            case "mul":
                return f"{operand(0, 1)}*{operand(1, 1)}", 1
            case "inv":
                return f"1/{operand(0, 2)}", 1
            case "pow":
                return f"{operand(0, 3)}^{datum}", 2
            case "root" if datum == 2:
                return f"sqrt({operand(0, 0)})", math.inf
            case "root":
                return f"{operand(0, 3)}^(1/{datum})", 2
        return f"{self.op}({operand(0, 0)})", math.inf


def rational(numerator: int, denominator: int = 1) -> Real:
    return Real("rational", fmpq(numerator, denominator))


def _lift(value: Real | int) -> Real:
    return value if isinstance(value, Real) else rational(operator.index(value))


ONE = rational(1)
PI = Real("pi")
