"""The exact traces and norms of many field elements at once. Each is given by its vector k."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mat, fmpq_poly, fmpz_poly
from numpy.typing import NDArray

from ..exact import orders
from ..exact.balls import magnitude, precision, to_ball

Exact = NDArray[np.object_]  # of ints and Fractions
Floats = NDArray[np.float64]

_BLOCK = 2**12
_FEW = 64  # elements, which are not worth the set-up of the fast way


def plain_rational(value: Fraction) -> int | Fraction:
    return value.numerator if value.denominator == 1 else value


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _multiples(whole: NDArray[Any], unit: Fraction) -> Exact:
    if unit.denominator == 1:
        return whole.astype(object) if unit == 1 else whole.astype(object) * unit.numerator
    distinct, places = np.unique(whole, return_inverse=True)  # a Fraction is slow to make
    top, bottom = unit.as_integer_ratio()
    values = [
        Fraction(n * top, bottom) if n % bottom else n // bottom * top for n in distinct.tolist()
    ]
    return np.fromiter(values, object, len(values))[places]


def _largest(vectors: NDArray[Any]) -> int:
    return max(int(vectors.max(initial=1)), -int(vectors.min(initial=0)))


def each(
    columns: list[fmpq_poly], vectors: NDArray[Any], function: Callable[[fmpq_poly], Any]
) -> Exact:
    rows = orders.rows_of(columns, len(columns))
    elements = (fmpq_poly((fmpq_mat([k]) * rows).entries()) for k in vectors.tolist())
    return np.fromiter(map(function, elements), object, len(vectors))


def traces(columns: list[fmpq_poly], modulus: fmpz_poly, vectors: NDArray[Any]) -> Exact:
    own = [_fraction(orders.trace(column, modulus)) for column in columns]
    common = math.lcm(*(trace.denominator for trace in own))
    form = [int(trace * common) for trace in own]
    kind = np.int64 if _largest(vectors) * sum(map(abs, form)) < 2**63 else object
    return _multiples(vectors.astype(kind, copy=False) @ np.array(form, kind), Fraction(1, common))


def _norm_unit(columns: list[fmpq_poly], modulus: fmpz_poly) -> Fraction:
    """A number of which every norm is a whole multiple.

    It is the volume of a module M over Z[x] that holds the lattice, since a Z[x] lies in M for each
    element a. If all elements are algebraic integers, then its denominator can be left out.
    """
    dim, field = len(columns), fmpq_poly(modulus)
    module = orders.ideal_basis(columns, orders.power_basis(dim), modulus)
    volume = abs(_fraction(orders.rows_of(module, dim).det()))
    products = ([column.left_shift(j) % field for j in range(dim)] for column in columns)
    is_integral = all(orders.rows_of(rows, dim).charpoly().denom() == 1 for rows in products)
    return Fraction(volume.numerator) if is_integral else volume


def _two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded sum, and exactly what it lacks (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _two_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and exactly what it lacks (Dekker)."""
    a_high, b_high = (x * (2**27 + 1) - (x * (2**27 + 1) - x) for x in (a, b))
    a_low, b_low, product = a - a_high, b - b_high, a * b
    return product, (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low


def _split(row: list[arb], bits: int) -> tuple[list[list[float]], float]:
    """A row of T as the sum of three, and a bound on the entries of the third.

    The first two are integers of at most `bits` bits, each times one power of two.
    """
    exponent, pieces = max(map(magnitude, row)), []
    for _ in range(2):
        exponent -= bits
        grain = arb((1, exponent))
        pieces.append([float((x / grain + 0.5).mid().floor() * grain) for x in row])
        row = [x - piece for x, piece in zip(row, pieces[-1], strict=True)]
    is_sharp = abs(exponent) < 800 and all(x.rad() < grain / 2**60 for x in row)
    return [*pieces, list(map(float, row))], float(grain) if is_sharp else math.inf


def _rounded_products(
    matrices: Floats, errors: Floats, vectors: NDArray[Any]
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The product of each point's coordinates, which is an integer, and whether that is proved.

    Each number is held as a pair of doubles. A product of pairs is off by less than 2^-100 of
    itself, so it is enough that the relative errors, times the product, add up to under 1/4.
    """
    first, second, third = matrices @ vectors.T.astype(float)  # the first two are exact
    heads, tails = _two_sum(first, second)
    heads, tails = _two_sum(heads, tails + third)
    high, low = heads[0], tails[0]
    for head, tail in zip(heads[1:], tails[1:], strict=True):
        product, lack = _two_product(high, head)
        high, low = _two_sum(product, lack + (high * tail + low * head))
    sizes, limit = np.abs(heads), 2.0 ** (800 / len(heads))  # no partial product leaves the range
    shares = (errors[:, None] / sizes + 2.0**-99).sum(axis=0)
    is_proved = (shares * (np.abs(high) + 1) < 1 / 8) & (np.abs(high) < 2.0**63 - 2.0**12)
    is_proved &= ((sizes < limit) & (sizes > 1 / limit)).all(axis=0)
    whole = np.rint(high)
    return whole.astype(np.int64) + np.rint(high - whole + low).astype(np.int64), is_proved


def norms(
    columns: list[fmpq_poly],
    modulus: fmpz_poly,
    generator: Callable[[int], Any],
    vectors: NDArray[Any],
) -> Exact:
    """`generator(bits)` encloses T. A norm that doubles do not settle is found as a resultant."""
    dim, found, slow = len(columns), np.empty(len(vectors), object), np.ones(len(vectors), bool)
    reach = dim * _largest(vectors)  # of the sum of a vector's absolute entries
    if len(vectors) > _FEW and reach < 2**44:
        unit = _norm_unit(columns, modulus)
        with precision(512):
            factor = to_ball(unit).root(dim)
            rows = [[x / factor for x in row] for row in generator(512).tolist()]
            pieces, grains = zip(
                *(_split(row, 52 - reach.bit_length()) for row in rows), strict=True
            )
        # The third piece is rounded, its terms are summed, and the sum is added to the others.
        errors = (dim + 4) * 2.0**-53 * reach * np.array(grains)
        whole = np.empty(len(vectors), np.int64)
        matrices = np.array(pieces).swapaxes(0, 1).copy()
        for block in (slice(start, start + _BLOCK) for start in range(0, len(vectors), _BLOCK)):
            with np.errstate(all="ignore"):  # a row that overflows, or is zero, is not proved
                whole[block], is_proved = _rounded_products(matrices, errors, vectors[block])
            slow[block] = ~is_proved
        found = _multiples(np.where(slow, 0, whole), unit)
    found[slow] = each(
        columns,
        vectors[slow],
        lambda element: plain_rational(_fraction(orders.norm(element, modulus))),
    )
    return found
