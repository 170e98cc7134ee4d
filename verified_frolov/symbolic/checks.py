"""How a check fails. None uses `assert`, which `python -O` would remove."""

from collections.abc import Sequence
from typing import Any

import sympy


class RefutedError(Exception):
    """A check failed. The message names the place."""


def require(condition: bool, place: str) -> None:
    if not condition:
        raise RefutedError(place)


def require_equal(left: Sequence[Any], right: Sequence[Any], place: str) -> None:
    """Two rows agree entry by entry. Columns are counted from 1."""
    require(len(left) == len(right), f"{place}: {len(left)} entries against {len(right)}")
    for column, (a, b) in enumerate(zip(left, right, strict=True), 1):
        require(a == b, f"{place}, column {column}")


def require_identity(left: Any, right: Any, place: str) -> None:
    """Two sympy expressions agree once written as polynomials in exponentials and expanded."""
    difference = sympy.expand((left - right).rewrite(sympy.cos, sympy.exp))
    require(difference == 0, f"{place}: the sides differ by {difference}")
