"""Z3's real terms in the place of balls and floats, so that the shipped code can run on symbols."""

from __future__ import annotations

import operator
import threading
from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any, TypeVar

import z3

from .solver import context

T = TypeVar("T")

_path = threading.local()


class Term:
    """A real number with arb's arithmetic. Terms are `==` if they are the same formula."""

    def __init__(self, formula: Any) -> None:
        self.formula = formula

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and bool(self.formula.eq(other.formula))

    def __add__(self, other: Term | int) -> Term:
        return Term(self.formula + _formula(other))

    def __sub__(self, other: Term | int) -> Term:
        return Term(self.formula - _formula(other))

    def __mul__(self, other: Term | int) -> Term:
        return Term(self.formula * _formula(other))

    def __truediv__(self, other: Term | int) -> Term:
        return Term(self.formula / _formula(other))

    def __neg__(self) -> Term:
        return Term(-self.formula)

    def max(self, other: Term) -> Term:
        return Term(z3.If(self.formula >= other.formula, self.formula, other.formula))

    def min(self, other: Term) -> Term:
        return Term(z3.If(self.formula <= other.formula, self.formula, other.formula))

    def __lt__(self, other: Term) -> bool:
        return _branch(self.formula < other.formula)

    def __le__(self, other: Term) -> bool:
        return _branch(self.formula <= other.formula)


# The methods of a gmpy2 context, without the rounding.
OPERATIONS = SimpleNamespace(
    add=operator.add,
    sub=operator.sub,
    mul=operator.mul,
    div=operator.truediv,
    minus=operator.neg,
    fma=lambda a, b, c: a * b + c,
)


def _formula(value: Term | int) -> Any:
    return value.formula if isinstance(value, Term) else value


def number(value: int | str) -> Any:
    return Term(z3.RealVal(value, context()))


def symbols(name: str, size: int) -> list[Any]:
    """The symbols name_1, ..., name_size. The same name always gives the same symbols."""
    return [Term(z3.Real(f"{name}_{i + 1}", context())) for i in range(size)]


def diagonal(level: int) -> list[Any]:
    """Symbols that stand for the diagonal entries of D_n."""
    return symbols(f"D{level}", 2**level)


def positive(terms: Sequence[Term]) -> list[Any]:
    return [term.formula > 0 for term in terms]


def between(lower: Sequence[Any], values: Sequence[Any], upper: Sequence[Any]) -> Any:
    sides = zip(lower, values, upper, strict=True)
    return z3.And([z3.And(b.formula <= x.formula, x.formula <= c.formula) for b, x, c in sides])


def _branch(condition: Any) -> bool:
    """Answer a comparison as `on_every_path` directs, and record the condition that results."""
    position = len(_path.conditions)
    if position == len(_path.choices):
        _path.choices.append(True)
    choice: bool = _path.choices[position]
    _path.conditions.append(condition if choice else z3.Not(condition))
    return choice


def on_every_path(run: Callable[[], T]) -> Iterator[tuple[list[Any], T]]:
    """For code that compares terms: each way through it, with the conditions that lead that way."""
    choices: list[bool] = []
    while True:
        _path.choices, _path.conditions = choices, []
        result = run()
        yield _path.conditions, result
        while choices and not choices[-1]:
            choices.pop()
        if not choices:
            return
        choices[-1] = False
