"""Exact reals as text that parses back to the same value, and as sympy expressions."""

from __future__ import annotations

import sys
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq, fmpz_poly

from .polynomials import polynomial_text

if TYPE_CHECKING:
    from .real import Real


class Binding(IntEnum):
    """How tightly an expression's outermost operation binds, which decides where brackets go."""

    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


class Printed(NamedTuple):
    text: str
    binding: Binding

    def within(self, binding: Binding) -> str:
        """The text, in brackets if the expression binds less tightly than `binding`."""
        return self.text if self.binding >= binding else f"({self.text})"


def _multiple(factor: fmpq, term: str) -> str:
    if factor == 0:
        return "0"
    front = {"1": "", "-1": "-"}.get(str(factor.p), f"{factor.p}*")
    return front + term + ("" if factor.q == 1 else f"/{factor.q}")


def printed(op: str, datum: Any, operands: list[Printed]) -> Printed:
    """The text of one node of an expression, given the texts of its operands.

    Certificates hold this text, so the text must not change between releases.
    """
    match op, operands:
        case "rational", []:
            is_natural = datum.q == 1 and datum >= 0
            return Printed(str(datum), Binding.ATOM if is_natural else Binding.PRODUCT)
        case "ball", []:
            return Printed(datum.str(20), Binding.ATOM)
        case "pi", []:
            return Printed("pi", Binding.ATOM)
        case "cospi", []:
            return Printed(f"cos({_multiple(datum, 'pi')})", Binding.ATOM)
        case "algebraic", []:
            coefficients, index = datum
            polynomial = polynomial_text(fmpz_poly(list(coefficients)))
            return Printed(f"root({polynomial}; {index + 1})", Binding.ATOM)
        case "scale", [a]:
            return Printed(_multiple(datum, a.within(Binding.PRODUCT)), Binding.PRODUCT)
        case "add", [a, b]:
            return Printed(a.text + ("" if b.text.startswith("-") else "+") + b.text, Binding.SUM)
        case "mul", [a, b]:
            text = f"{a.within(Binding.PRODUCT)}*{b.within(Binding.PRODUCT)}"
            return Printed(text, Binding.PRODUCT)
        case "inv", [a]:
            return Printed(f"1/{a.within(Binding.POWER)}", Binding.PRODUCT)
        case "pow", [a]:
            return Printed(f"{a.within(Binding.ATOM)}^{datum}", Binding.POWER)
        case "root", [a] if datum == 2:
            return Printed(f"sqrt({a.text})", Binding.ATOM)
        case "root", [a]:
            return Printed(f"{a.within(Binding.ATOM)}^(1/{datum})", Binding.POWER)
    return Printed(f"{op}({operands[0].text})", Binding.ATOM)


def to_sympy(number: Real) -> Any:
    """The same number, exactly. sympy has no balls, and would take one's middle for exact."""
    sympy = sys.modules["sympy"]  # only sympy itself asks for this
    datum, operands = number.datum, [to_sympy(operand) for operand in number.operands]
    if isinstance(datum, fmpq):
        datum = sympy.Rational(int(datum.p), int(datum.q))
    match number.op, operands:
        case "rational", []:
            return datum
        case "ball", []:
            raise sympy.SympifyError(f"the ball {number}, which is no exact number")
        case "pi", []:
            return sympy.pi
        case "cospi", []:
            return sympy.cos(datum * sympy.pi)
        case "algebraic", []:
            coefficients, index = datum
            return sympy.CRootOf(sympy.Poly(coefficients[::-1], sympy.Symbol("x")), index)
        case "scale", [a]:
            return datum * a
        case "add", [a, b]:
            return a + b
        case "mul", [a, b]:
            return a * b
        case "inv", [a]:
            return 1 / a
        case "pow", [a]:
            return a**datum
        case "root", [a]:
            return a ** sympy.Rational(1, datum)
    return getattr(sympy, number.op)(*operands)  # exp, log or cos
