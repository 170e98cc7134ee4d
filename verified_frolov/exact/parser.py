"""Expressions as exact reals or polynomials. The text is parsed, never evaluated as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | "(" sum ")" | name

In a number a name is pi, a function with its argument, or root(polynomial; index). In a polynomial
it is the variable, and the sign "*" may be left out. If it is e, numbers have no exponent. An
element of a field may also have any nonzero divisor, and PARI's Mod(element, polynomial).
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from flint import fmpq, fmpq_poly, fmpz

from ..errors import InputError, LimitError, concerning, excerpt
from .functions import FUNCTIONS, MAX_BITS, MAX_DEPTH, TOO_DEEP, TOO_LARGE, power, within_limits
from .polynomials import check_size, check_totally_real
from .real import PI, Real

MAX_LENGTH = 4096

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_DECIMAL = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})"
_NUMBER = re.compile(rf"{_DECIMAL}(?:[eE][-+]?[0-9]+)?")
_HEXADECIMAL = re.compile(r"0[xX]([0-9a-fA-F]+)\.?([0-9a-fA-F]*)[pP]([-+]?[0-9]+)")  # C's %a
_OTHER = r"[A-Za-z_]\w*|\*\*|\S|$"
_TOKEN = re.compile(rf"\s*({_HEXADECIMAL.pattern}|{_NUMBER.pattern}|{_OTHER})")
_TOKEN_WITHOUT_EXPONENT = re.compile(rf"\s*({_DECIMAL}|{_OTHER})")
_END = ""
_RESERVED = {*FUNCTIONS, "pi", "Pi", "root", "nan", "inf", "Mod"}
_ELEMENT_BITS = 4096  # of a coefficient; a basis has far larger ones than its polynomial
_NO_POLYNOMIAL = "a polynomial has whole powers only, and no divisor but a nonzero number"

Value = TypeVar("Value", Real, fmpq_poly)


def parse(text: str) -> Real:
    """The exact value of an expression.

    >>> parse("0.1 + 2^-2"), parse("2*cos(pi/8)")
    (<Real 7/20>, <Real 2*cos(pi/8)>)
    """
    return _read(_Numbers, text)


def parse_polynomial(text: str) -> fmpq_poly:
    return _read(_Polynomials, text)


def parse_element(text: str, field: fmpq_poly, variable: str) -> fmpq_poly:
    """An element of the field Q[variable]/(field), as PARI and Sage print it.

    >>> parse_element("Mod(a + 1, a^2 - 5) / a", fmpq_poly([-5, 0, 1]), "a")
    1/5*x + 1
    """
    return _read(partial(_Elements, field=field, variable=variable), text)


def first_name(text: str) -> str | None:
    """The first name in an expression. In a polynomial, that is the variable."""
    names = (token for token, *_ in _TOKEN.findall(text) if token.isidentifier())
    return next((name for name in names if name != "Mod"), None)


def _read(grammar: "Callable[[str], _Grammar[Value]]", text: str) -> Value:
    if len(text) > MAX_LENGTH:
        raise LimitError(f"an expression may have at most {MAX_LENGTH} characters")
    with concerning(f"cannot read {excerpt(text)}"):
        return grammar(text.replace("\N{MINUS SIGN}", "-")).until(_END)


def _decimal(token: str) -> fmpq:
    mantissa, _, exponent = token.replace("_", "").lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = int(exponent or 0) - len(fraction)
    if abs(shift) > MAX_BITS + MAX_LENGTH:
        raise LimitError(TOO_LARGE)
    return fmpz(whole + fraction) * fmpq(10) ** shift


def _hexadecimal(whole: str, fraction: str, exponent: str) -> fmpq:
    shift = int(exponent) - 4 * len(fraction)
    if abs(shift) > MAX_BITS + 4 * MAX_LENGTH:
        raise LimitError(TOO_LARGE)
    return int(whole + fraction, 16) * fmpq(2) ** shift


class _Grammar(Generic[Value]):
    """Reads from the front of a text. A subclass says what numbers, names and powers mean."""

    def __init__(self, text: str, depth: int = 0, pattern: re.Pattern[str] = _TOKEN) -> None:
        self._depth, self._pattern = depth, pattern
        self._resume(text)

    def _resume(self, text: str) -> None:
        """Split off the next token."""
        found = next(self._pattern.finditer(text))
        self._next: str = found[1]
        self._rest: str = text[found.end() :]

    def _pop(self) -> str:
        token = self._next
        self._resume(self._rest)
        return token

    def _number(self, value: fmpq) -> Value:
        raise NotImplementedError

    def _name(self, name: str) -> Value:
        raise NotImplementedError

    def _power(self, base: Value, exponent: Value) -> Value:
        raise NotImplementedError

    def _checked(self, value: Value) -> Value:
        raise NotImplementedError

    def _times(self) -> str | None:
        return self._take("*", "/")

    def until(self, closing: str) -> Value:
        value = self._product()
        while operator := self._take("+", "-"):
            term = self._product()
            value = self._checked(value + term if operator == "+" else value - term)
        self._expect(closing)
        return value

    def _take(self, *choices: str) -> str | None:
        return self._pop() if self._next in choices else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise self._unexpected(repr(token) if token else "an operator")

    def _unexpected(self, wanted: str) -> InputError:
        found = self._next
        return InputError(f"expected {wanted}, found {excerpt(found) if found else 'the end'}")

    def _product(self) -> Value:
        value = self._signed()
        while operator := self._times():
            factor = self._signed()
            if operator == "/":
                factor = self._power(factor, self._number(fmpq(-1)))
            value = self._checked(value * factor)
        return value

    def _signed(self) -> Value:
        # Every recursion of the grammar passes through here.
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise LimitError(TOO_DEEP)
        if sign := self._take("+", "-"):
            value = self._signed() if sign == "+" else -self._signed()
        else:
            value = self._checked(self._atom())
            if self._take("^", "**"):
                value = self._checked(self._power(value, self._signed()))
        self._depth -= 1
        return value

    def _atom(self) -> Value:
        if _NUMBER.fullmatch(self._next):
            return self._number(_decimal(self._pop()))
        if found := _HEXADECIMAL.fullmatch(self._next):
            self._pop()
            return self._number(_hexadecimal(*found.groups()))
        if self._next.isidentifier():
            return self._name(self._pop())
        if self._take("("):
            return self.until(")")
        raise self._unexpected("a number")


class _Numbers(_Grammar[Real]):
    def _number(self, value: fmpq) -> Real:
        return Real("rational", value)

    def _power(self, base: Real, exponent: Real) -> Real:
        return power(base, exponent)

    def _checked(self, value: Real) -> Real:
        return within_limits(value)

    def _name(self, name: str) -> Real:
        if name == "pi":
            return PI
        if name.lower() in ("nan", "inf", "infinity"):
            raise InputError(f"{name} is not a finite number")
        if name not in (*FUNCTIONS, "root"):
            raise InputError(
                f"unknown name {excerpt(name)} (known: pi, {', '.join(FUNCTIONS)}, root)"
            )
        self._expect("(")
        if name in FUNCTIONS:
            return FUNCTIONS[name](self.until(")"))
        polynomial, semicolon, rest = (self._next + self._rest).partition(";")
        reader = _Polynomials(polynomial + semicolon, self._depth)
        coefficients = check_totally_real(reader.until(";"))
        self._resume(rest)
        index = self.until(")").rational
        if index is None or index.q != 1 or not 1 <= index < len(coefficients):
            raise InputError(f"the index of a root must be from 1 to {len(coefficients) - 1}")
        return Real("algebraic", (coefficients, int(index.p) - 1))


class _Polynomials(_Grammar[fmpq_poly]):
    def __init__(self, text: str, depth: int = 0, variable: str | None = None) -> None:
        # "3e+1" is thirty in a polynomial of x, but not in one of e.
        names = (
            [variable] if variable and variable in text else [t for t, *_ in _TOKEN.findall(text)]
        )
        is_of_e = any(re.match("[eE][0-9]*$", name) for name in names)
        super().__init__(text, depth, _TOKEN_WITHOUT_EXPONENT if is_of_e else _TOKEN)
        self._variable = variable

    def _number(self, value: fmpq) -> fmpq_poly:
        return fmpq_poly([value])

    def _checked(self, value: fmpq_poly) -> fmpq_poly:
        return check_size(value)

    def _times(self) -> str | None:
        if self._next == "(" or self._next.isidentifier():
            return "*"
        return super()._times()

    def until(self, closing: str) -> fmpq_poly:
        value = super().until(closing)
        # Far more likely than a field of degree 1, "x2-5" is a slip for x^2-5.
        if closing in (_END, ";") and len(self._variable or "") > 1 and value.degree() < 2:
            raise InputError(
                f"the polynomial is linear in {excerpt(self._variable)}; is ^ missing?"
            )
        return value

    def _name(self, name: str) -> fmpq_poly:
        if name in _RESERVED or self._variable not in (None, name):
            raise InputError(f"a polynomial has one variable, and no other name: {excerpt(name)}")
        self._variable = name
        return fmpq_poly([0, 1])

    def _inverse(self, value: fmpq_poly) -> fmpq_poly:
        if value.degree() != 0:
            raise InputError(_NO_POLYNOMIAL)
        return fmpq_poly([1 / value[0]])

    def _power(self, base: fmpq_poly, exponent: fmpq_poly) -> fmpq_poly:
        times = exponent[0]
        if exponent.degree() > 0 or times.q != 1:
            raise InputError(_NO_POLYNOMIAL)
        base, result = self._inverse(base) if times < 0 else base, fmpq_poly([1])
        for bit in f"{abs(int(times.p)):b}":
            result = self._checked(result * result * (base if bit == "1" else 1))
        return result


class _Elements(_Polynomials):
    def __init__(self, text: str, field: fmpq_poly, variable: str) -> None:
        super().__init__(text, variable=variable)
        self._field = field

    def _checked(self, value: fmpq_poly) -> fmpq_poly:
        return check_size(value % self._field, _ELEMENT_BITS)

    def until(self, closing: str) -> fmpq_poly:
        return _Grammar.until(self, closing)

    def _name(self, name: str) -> fmpq_poly:
        is_call = len(name) > 1 and self._next == "("
        if name != "Mod" and (name in _RESERVED or is_call):
            raise InputError(f"{excerpt(name)} is not known here; write it in the field's root")
        if name == self._variable:
            return fmpq_poly([0, 1])
        if name != "Mod":
            raise InputError(
                f"it has {excerpt(name)}, but the field's variable is {self._variable}"
            )
        self._expect("(")
        value = self.until(",")
        if not self.until(")").is_zero():
            raise InputError("the modulus is not the field's polynomial")
        return value

    def _inverse(self, value: fmpq_poly) -> fmpq_poly:
        if value.is_zero():
            raise InputError("it divides by zero")
        # The greatest common divisor is 1, since the field's polynomial is irreducible.
        _, inverse, _ = value.xgcd(self._field)
        return self._checked(inverse)
