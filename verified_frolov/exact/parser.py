"""Arithmetic expressions as exact reals. The text is parsed, never evaluated as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | "pi" | "(" sum ")" | function "(" sum ")"
"""

import re

from flint import fmpq, fmpz

from ..errors import InputError, LimitError, excerpt
from .functions import FUNCTIONS, MAX_BITS, MAX_DEPTH, TOO_DEEP, TOO_LARGE, power, within_limits
from .real import PI, Real

MAX_LENGTH = 4096

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = re.compile(rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|[A-Za-z_]\w*|\*\*|\S")
_END = ""


def parse(text: str) -> Real:
    """The exact value of an expression.

    >>> parse("0.1 + 2^-2"), parse("2*cos(pi/8)")
    (<Real 7/20>, <Real 2*cos(pi/8)>)
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(f"an expression may have at most {MAX_LENGTH} characters")
    try:
        return _Parser(text.replace("\N{MINUS SIGN}", "-")).whole()
    except InputError as error:
        raise type(error)(f"cannot read {excerpt(text)}: {error}") from None


def _decimal(token: str) -> Real:
    mantissa, _, exponent = token.replace("_", "").lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = int(exponent or 0) - len(fraction)
    if abs(shift) > MAX_BITS + MAX_LENGTH:
        raise LimitError(TOO_LARGE)
    return Real("rational", fmpz(whole + fraction) * fmpq(10) ** shift)


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [_END, *reversed(_TOKEN.findall(text))]
        self._depth = 0

    def whole(self) -> Real:
        value = self._sum()
        self._expect(_END)
        return value

    def _take(self, *choices: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in choices else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise self._unexpected(repr(token) if token else "an operator")

    def _unexpected(self, wanted: str) -> InputError:
        found = self._tokens[-1]
        return InputError(f"expected {wanted}, found {excerpt(found) if found else 'the end'}")

    def _sum(self) -> Real:
        value = self._product()
        while operator := self._take("+", "-"):
            term = self._product()
            value = within_limits(value + term if operator == "+" else value - term)
        return value

    def _product(self) -> Real:
        value = self._signed()
        while operator := self._take("*", "/"):
            factor = self._signed()
            value = within_limits(value * factor if operator == "*" else value / factor)
        return value

    def _signed(self) -> Real:
        # Every recursion of the grammar passes through here.
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise LimitError(TOO_DEEP)
        if sign := self._take("+", "-"):
            value = self._signed() if sign == "+" else -self._signed()
        else:
            value = within_limits(self._atom())
            if self._take("^", "**"):
                value = within_limits(power(value, self._signed()))
        self._depth -= 1
        return value

    def _atom(self) -> Real:
        token = self._tokens[-1]
        if _NUMBER.fullmatch(token):
            return _decimal(self._tokens.pop())
        if self._take("pi"):
            return PI
        if token in FUNCTIONS:
            return FUNCTIONS[self._tokens.pop()](self._bracketed())
        if token == "(":
            return self._bracketed()
        if token.lower() in ("nan", "inf", "infinity"):
            raise InputError(f"{token} is not a finite number")
        if token.isidentifier():
            raise InputError(f"unknown name {excerpt(token)} (known: pi, {', '.join(FUNCTIONS)})")
        raise self._unexpected("a number")

    def _bracketed(self) -> Real:
        self._expect("(")
        value = self._sum()
        self._expect(")")
        return value
