"""Numbers of other libraries as exact reals. No conversion rounds."""

import operator
import sys
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from numbers import Rational
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_poly, fmpz

from ..errors import InputError, LimitError, concerning, excerpt
from ..runtime.environment import check_thread
from . import functions
from .functions import FUNCTIONS, MAX_BITS, MAX_DEPTH, within_limits
from .parser import parse
from .polynomials import check_totally_real
from .real import ONE, PI, Real, rational

# What the public functions take for a number. Those of sympy and mpmath are accepted too.
Number = (
    int | float | str | Fraction | Decimal | Real | arb | fmpz | fmpq | np.integer | np.floating
)


def to_real(value: object) -> Real:
    """The number that `value` holds: the text "0.1" is 1/10, the float 0.1 a dyadic number."""
    if type(value) is float and sys.float_info.min <= abs(value) <= sys.float_info.max:
        return rational(*value.as_integer_ratio())  # a short cut, for thousands of small boxes
    if not isinstance(value, Real):
        return within_limits(_convert(value))
    if value.depth > 3 * MAX_DEPTH // 2:  # leaves room for boxes that are built from the user's
        raise LimitError(functions.TOO_DEEP)
    return value


def to_integer(name: str, value: object, *, least: int) -> int:
    """The argument `name` as an integer. It may be written in any exact way, as 1e6 or "2^20"."""
    with concerning(name):
        exact = to_real(value).rational
    if exact is None or exact.q != 1 or exact < least:
        raise InputError(f"{name} must be an integer of at least {least}, not {excerpt(value)}")
    return int(exact.p)


def _convert(value: Any) -> Real:
    libraries = {str(kind.__module__).partition(".")[0] for kind in type(value).__mro__}
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return to_real(value[()])
    if isinstance(value, str | Decimal):
        return parse(str(value))
    if "sympy" in libraries:
        return _from_sympy(value, 0)
    if "mpmath" in libraries:
        return _from_mpmath(value)
    if isinstance(value, Rational) and not isinstance(value, bool):
        return rational(int(value.numerator), int(value.denominator))
    if isinstance(value, fmpz | fmpq):
        return Real("rational", fmpq(value))
    if isinstance(value, float | np.floating):
        check_thread()  # a subnormal float may read as zero
        if not np.isfinite(value):
            raise _not_finite(value)
        return rational(*value.as_integer_ratio())
    if isinstance(value, arb):
        return _from_ball(value)
    raise InputError(f"expected a real number, not the {type(value).__name__} {excerpt(value)}")


def _not_finite(value: object) -> InputError:
    return InputError(f"{excerpt(value)} is not a finite number")


def _dyadic(mantissa: Any, exponent: Any) -> Real:
    if abs(exponent) > 2 * MAX_BITS:
        raise LimitError(functions.TOO_LARGE)
    return Real("rational", int(mantissa) * fmpq(2) ** int(exponent))


def _from_ball(ball: arb) -> Real:
    if not ball.is_finite():
        raise _not_finite(ball)
    return _dyadic(*ball.man_exp()) if ball.is_exact() else Real("ball", ball)


def _from_mpf(parts: tuple[Any, ...], value: object) -> Real:
    negative, mantissa, exponent, _ = parts
    if not mantissa and exponent:  # how mpmath marks nan and the infinities
        raise _not_finite(value)
    return _dyadic(-mantissa if negative else mantissa, exponent)


def _from_mpmath(value: Any) -> Real:
    if callable(value):
        # A constant such as mpmath.pi has no value until a precision is chosen.
        if getattr(value, "name", None) == "pi":
            return PI
        raise InputError(f"write the mpmath constant {excerpt(value)} as text, or round it")
    if hasattr(value, "_mpi_"):
        low, high = (_from_mpf(end, value) for end in value._mpi_)
        return (low + high) / 2 + (high - low) / 2 * Real("ball", arb(0, 1))
    if hasattr(value, "_mpf_"):
        return _from_mpf(value._mpf_, value)
    raise InputError(f"{excerpt(value)} is not a real number")


def _from_sympy(value: Any, depth: int) -> Real:
    if depth > MAX_DEPTH:
        raise LimitError(functions.TOO_DEEP)
    name = type(value).__name__
    if getattr(value, "is_Rational", False):
        return within_limits(rational(int(value.p), int(value.q)))
    if name == "Float":
        return within_limits(_from_mpf(value._mpf_, value))
    if name in ("NaN", "Infinity", "NegativeInfinity", "ComplexInfinity"):
        raise _not_finite(value)
    if name in ("Pi", "Exp1", "GoldenRatio"):
        return {
            "Pi": PI,
            "Exp1": functions.exp(ONE),
            "GoldenRatio": (functions.sqrt(rational(5)) + 1) / 2,
        }[name]
    if name == "ComplexRootOf":
        polynomial = fmpq_poly([int(c) for c in reversed(value.poly.all_coeffs())])
        return Real("algebraic", (check_totally_real(polynomial), int(value.index)))
    operations = {"Add": operator.add, "Mul": operator.mul, "Pow": functions.power}
    # A user's own Function may bear a known name, so the class must be sympy's.
    if name not in (*operations, *FUNCTIONS) or type(value) is not getattr(
        sys.modules["sympy"], name
    ):
        raise InputError(f"the sympy {name} {excerpt(value)} is not a real number that we can read")
    operands = [_from_sympy(operand, depth + 1) for operand in value.args]
    if name in operations:
        return reduce(lambda a, b: within_limits(operations[name](a, b)), operands)
    values = [within_limits(FUNCTIONS[name](operand)) for operand in operands]
    return reduce(operator.truediv, values)  # only log has a second argument: its base
