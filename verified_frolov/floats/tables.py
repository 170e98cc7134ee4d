"""Tables of D_n in a float format: correctly rounded, computed by `cos`, or a program's own.

A table lists D_0, then D_1, and so on, so dimension d needs its first d - 1 entries.
"""

import os
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ..errors import InputError, LimitError, excerpt
from ..exact.balls import precision, to_ball
from ..exact.convert import Number, to_real
from ..exact.real import Real
from ..files.constants import check_digits, read_entries
from ..lattices.chebyshev import MAX_DIM, exact_diagonal, sigma
from .formats import Format, exact_value

Table = tuple[Fraction, ...]
GivenTable = Sequence[Number] | NDArray[Any] | str | os.PathLike[str]

_COMPUTING_ERROR = 32  # in units of 2^-bits: more than computing an entry with `cos` can add
_WRONG_SHARE = 1 / 64  # an entry that is off by more than this share is some other number


def _places(size: int) -> list[tuple[int, int]]:
    """The level n and the position j, from 0, of each entry of a table."""
    return [(level, j) for level in range(size.bit_length()) for j in range(2**level)]


def true_entries(size: int) -> list[Real]:
    return [entry for level in range(size.bit_length()) for entry in exact_diagonal(level)]


def by_level(table: Sequence[Any]) -> list[Sequence[Any]]:
    """A table cut into D_0, D_1, and so on."""
    return [table[2**n - 1 : 2 ** (n + 1) - 1] for n in range(len(table).bit_length())]


@lru_cache(maxsize=256)
def rounded_table(number_format: Format, size: int) -> Table:
    return tuple(map(number_format.nearest, true_entries(size)))


def angles(size: int) -> list[tuple[int, int]]:
    """For each entry 2 cos(pi a / b) of a table, the integers a and b."""
    return [(2 * sigma(level)[j] - 1, 4 << level) for level, j in _places(size)]


@lru_cache(maxsize=256)
def computed_table(number_format: Format, size: int) -> Table:
    """Each entry as 2 * cos((pi * a) / b), with pi and every result rounded to nearest."""
    do, table = number_format.context("nearest"), []
    for a, b in angles(size):
        angle = do.div(do.mul(do.const_pi(), number_format.scalar(a)), b)
        table.append(2 * exact_value(do.cos(angle)))
    if any(entry <= 0 for entry in table):
        raise LimitError(f"{number_format} is too coarse to compute D_n: a cosine is not positive")
    return tuple(table)


@lru_cache(maxsize=256)
def reciprocals(number_format: Format, table: Table) -> Table:
    return tuple(number_format.round(1 / entry) for entry in table)


@lru_cache(maxsize=256)
def relative_errors(number_format: Format, table: Table) -> tuple[arb, ...]:
    """For each entry, an enclosure of its signed error as a share of its true value."""
    with precision(number_format.bits + 128):
        pairs = zip(table, true_entries(len(table)), strict=True)
        return tuple(to_ball(entry) / true.evaluate() - 1 for entry, true in pairs)


def last_places(number_format: Format, size: int) -> list[arb]:
    """For each entry, an enclosure of the last place of its rounded value, as a share of it."""
    pairs = zip(rounded_table(number_format, size), true_entries(size), strict=True)
    with precision(64):
        return [to_ball(number_format.ulp(entry)) / true.evaluate() for entry, true in pairs]


def ulps_off(number_format: Format, table: Table) -> tuple[float, ...]:
    """By how many last places each entry exceeds its true value."""
    errors, places = relative_errors(number_format, table), last_places(number_format, len(table))
    with precision(64):
        return tuple(float(error / place) for error, place in zip(errors, places, strict=True))


def _check_entries(number_format: Format, table: Table) -> None:
    """Refuse entries that are in another order, or that are not those of D_n at all."""
    true = np.array([float(entry) for entry in true_entries(len(table))])
    noise = _COMPUTING_ERROR * 2.0 ** -min(number_format.bits, 50)
    names = [f"entry {j + 1} of D_{level}" for level, j in _places(len(table))]
    for place, entry in enumerate(float(to_real(entry)) for entry in table):
        misses, own = abs(true - entry), true[place]
        found = f"in the table, {names[place]} is {entry:.9g}, but should be about {own:.9g}"
        if misses[place] > noise + 64 * misses.min():
            raise InputError(
                f"the table is in the wrong order: {found}, and {names[misses.argmin()]} has that "
                "value; list D_0, D_1, and so on, each in the paper's order"
            )
        if entry <= 0 or misses[place] > noise + _WRONG_SHARE * own:
            kinds = {"reciprocals": 1 / own, "cosines without their factor 2": own / 2}
            like = [kind for kind, value in kinds.items() if abs(entry / value - 1) < _WRONG_SHARE]
            raise InputError(found + (f"; does it hold {' or '.join(like)}?" if like else ""))


def checked_table(number_format: Format, given: GivenTable) -> Table:
    """A program's table as numbers of its format, from a file or from a list."""
    is_file = isinstance(given, str | os.PathLike)
    entries: Any = read_entries(given, number_format.bits) if is_file else given
    if not isinstance(entries, Sequence | np.ndarray) or getattr(entries, "ndim", 1) != 1:
        raise InputError(f"the table must be a file or a flat list, not {excerpt(given)}")
    if len(entries) & (len(entries) + 1) or len(entries) >= MAX_DIM:
        raise InputError(
            f"the table has {len(entries)} numbers, but D_0, D_1, and so on have 1, 3, 7, 15, ... "
            f"in all, and at most {MAX_DIM - 1}; leave out reciprocals, indices and unused entries"
        )
    table = tuple(number_format.nearest(to_real(entry)) for entry in entries)
    if table:
        _check_entries(number_format, table)
    check_digits(list(entries), table, number_format.ulp)
    return table
