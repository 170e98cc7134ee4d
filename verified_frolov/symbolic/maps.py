"""The paper's maps rho, phi, psi and tau on sympy expressions, by running the engines' own code."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import sympy

from ..engines import algorithms
from ..errors import InputError, excerpt
from ..lattices.chebyshev import butterfly


class _Entry:
    """A sympy expression with the arithmetic that the arb engine expects of a ball."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __add__(self, other: _Entry) -> _Entry:
        return _Entry(self.value + other.value)

    def __sub__(self, other: _Entry) -> _Entry:
        return _Entry(self.value - other.value)

    def __mul__(self, other: _Entry) -> _Entry:
        return _Entry(self.value * other.value)

    def __truediv__(self, other: _Entry | int) -> _Entry:
        return _Entry(self.value / (other.value if isinstance(other, _Entry) else other))

    def max(self, other: _Entry) -> _Entry:
        return _Entry(sympy.Max(self.value, other.value))

    def min(self, other: _Entry) -> _Entry:
        return _Entry(sympy.Min(self.value, other.value))


def _entries(name: str, vector: Any, size: int) -> list[Any]:
    if isinstance(vector, Set | Mapping | sympy.Set):
        raise InputError(f"{name} must be a list or a column, whose entries have an order")
    if isinstance(vector, sympy.MatrixSymbol) and vector.shape in ((size, 1), (1, size)):
        vector = vector.as_explicit()
    try:
        # A strict conversion refuses text, which sympy would evaluate.
        given = vector if isinstance(vector, Iterable | sympy.MatrixBase) else [vector]
        values = [sympy.sympify(entry, strict=True) for entry in given]
    except sympy.SympifyError:
        values = []
    if len(values) != size or not all(isinstance(value, sympy.Expr) for value in values):
        raise InputError(f"{name} must be {size} symbols or numbers, not {excerpt(vector)}")
    return list(map(_Entry, values))


def _column(entries: Iterable[Any]) -> Any:
    return sympy.Matrix([entry.value for entry in entries])


def rho(diagonal: Any, b: Any) -> Any:
    bounds = _entries("b", b, 2 * len(diagonal))
    return _column(algorithms.first_half((bounds, bounds))[0])


def phi_and_psi(diagonal: Any, a: Any, b: Any, c: Any) -> list[Any]:
    dim = len(diagonal)
    bounds = _entries("b", b, 2 * dim), _entries("c", c, 2 * dim)
    found = algorithms.second_half(bounds, _entries("a", a, dim), _entries("D", diagonal, dim))
    return list(map(_column, found))


def tau(diagonal: Any, x: Any, z: Any) -> Any:
    vectors = {"x": x, "z": z, "D": diagonal}
    return _column(butterfly(*(_entries(*named, len(diagonal)) for named in vectors.items())))
