"""Powers and elementary functions of exact reals, with their domains and sizes checked."""

from flint import fmpq

from ..errors import InputError, LimitError, excerpt
from .balls import magnitude, precision
from .real import ONE, PI, SEARCH_BITS, Real, Sign, rational

MAX_BITS = 4096
MAX_DEPTH = 100
_MAX_EXPONENT = 1 << 16

TOO_DEEP = f"an expression may be nested at most {MAX_DEPTH} deep"
TOO_LARGE = f"a number, its numerator and its denominator may have at most {MAX_BITS} bits"


def within_limits(x: Real) -> Real:
    """Return x unchanged, or raise LimitError if x is too large or too deep to be an input."""
    if x.depth > MAX_DEPTH:
        raise LimitError(TOO_DEEP)
    factor, term = x.factored()
    bits = factor.height_bits()
    if term is not ONE:
        ball = x.ball(0, SEARCH_BITS)
        with precision(64):
            bits = max(bits, magnitude(ball) if 0 in ball else abs(magnitude(ball)))
    if bits > MAX_BITS:
        raise LimitError(TOO_LARGE)
    return x


def _is_zero(x: Real, function: str) -> bool:
    """Whether x is zero rather than positive. Any other x is outside the domain of `function`."""
    sign = x.sign(SEARCH_BITS)
    if sign is Sign.NEGATIVE:
        raise InputError(f"{function} of a negative number is not real")
    if sign is Sign.UNKNOWN:
        raise InputError(f"{function} needs the sign of {excerpt(x)}, which cannot be decided")
    return sign is Sign.ZERO


def root(x: Real, index: int) -> Real:
    """The non-negative root of x >= 0."""
    if _is_zero(x, "a root"):
        return rational(0)
    if x.rational is not None:
        guess = fmpq(x.rational.p.root(index), x.rational.q.root(index))
        if guess**index == x.rational:
            return Real("rational", guess)
    return Real("root", index, x)


def sqrt(x: Real) -> Real:
    return root(x, 2)


def power(base: Real, exponent: Real) -> Real:
    if exponent.rational is None or exponent.rational.q != 1:
        sign = base.sign(SEARCH_BITS)
        if sign is Sign.NEGATIVE:  # some programs mean a real root by it, and most a complex one
            raise InputError(
                "a negative number may be raised only to a power that is written as an integer; "
                "for an odd root, move the sign outside, as in -(27^(1/3))"
            )
        if sign is Sign.ZERO and exponent.sign(SEARCH_BITS) is Sign.POSITIVE:
            return rational(0)
        if sign is Sign.ZERO:
            raise InputError("zero may be raised only to a positive power")
    if exponent.rational is None:
        return exp(exponent * log(base))
    times, index = int(exponent.rational.p), int(exponent.rational.q)
    if max(abs(times), index) > _MAX_EXPONENT:
        if abs(exponent.rational) > _MAX_EXPONENT:
            raise LimitError(f"the exponent {excerpt(exponent)} is too large: {TOO_LARGE}")
        return exp(exponent * log(base))
    if index > 1:
        base = root(base, index)
    if times < 0:
        base, times = base.inverse(), -times
    if times <= 1:
        return base if times else ONE
    if base.rational is None:
        # Checked roughly first: a tight enclosure of a huge power would take long.
        ball = base.ball(64, SEARCH_BITS)
        with precision(64):
            if ball.abs_upper().log_base(2) * times > MAX_BITS:
                raise LimitError(TOO_LARGE)
        return Real("pow", times, base)
    if (base.rational.height_bits() - 1) * times > MAX_BITS:
        raise LimitError(TOO_LARGE)
    return Real("rational", base.rational**times)


def exp(x: Real) -> Real:
    if not abs(x.ball(0, SEARCH_BITS)) < MAX_BITS:
        raise LimitError(TOO_LARGE)
    return ONE if x.rational == 0 else Real("exp", None, x)


def log(x: Real) -> Real:
    if _is_zero(x, "the logarithm"):
        raise InputError("the logarithm of zero is not finite")
    return rational(0) if x.rational == 1 else Real("log", None, x)


def cos(x: Real) -> Real:
    turn, term = x.factored()
    if turn == 0:
        return ONE
    return Real("cospi", turn) if term.op == "pi" else Real("cos", None, x)


def sin(x: Real) -> Real:
    return cos(PI / 2 - x)


def tan(x: Real) -> Real:
    return sin(x) / cos(x)


FUNCTIONS = {"sqrt": sqrt, "cos": cos, "sin": sin, "tan": tan, "exp": exp, "log": log}
