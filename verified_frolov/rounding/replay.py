"""The paper's algorithm in any float model: along one vector k, or over a whole small box.

MPFR does the arithmetic, with the format's precision, range and subnormal numbers.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ..engines import algorithms
from ..engines.algorithms import Bounds
from ..floats.drift import RoundedBox
from ..floats.formats import exact_value
from ..floats.model import FloatModel
from ..floats.tables import Table, by_level, reciprocals
from ..lattices.chebyshev import diagonal_balls, point_balls

Scalars = Sequence[Any]
ScalarBounds = tuple[Scalars, Scalars]


class Stop(NamedTuple):
    """The loop whose range leaves out a vector, from 0, and whether it does so at its upper end."""

    loop: int
    upper: bool


def first_stop(k: Sequence[int], loops: Sequence[tuple[Any, Any]]) -> Stop | None:
    """The first of the loops' ranges that surely leaves out its entry of k, if any does."""
    for loop, (entry, (beta, gamma)) in enumerate(zip(k, loops, strict=True)):
        if entry < beta or entry > gamma:
            return Stop(loop, upper=entry > gamma)
    return None


class Replay(NamedTuple):
    """What the float run computes if its loops take the values of k."""

    k: Sequence[int]
    loops: list[tuple[Any, Any]]  # beta and gamma of each loop
    point: Scalars  # alpha

    @property
    def is_reached(self) -> bool:
        return first_stop(self.k, self.loops) is None


class Formulas(NamedTuple):
    """The three steps of the paper's algorithm, with each operation rounded separately."""

    model: FloatModel
    do: Any  # has add, sub, mul, div, fma and minus, as a context of gmpy2 does

    def first_half(self, bounds: ScalarBounds) -> ScalarBounds:
        """Return the bounds on A k1, the paper's rho(b) and rho(c): the means of paired bounds."""
        (b, c), do = bounds, self.do
        m = len(b) // 2
        return (
            [do.div(do.add(b[i], b[m + i]), 2) for i in range(m)],
            [do.div(do.add(c[i], c[m + i]), 2) for i in range(m)],
        )

    def second_half(
        self, bounds: ScalarBounds, x: Scalars, diagonal: Scalars, inverse: Scalars
    ) -> ScalarBounds:
        """Return the bounds on A k2 once x = A k1 is known: the paper's phi and psi."""
        (b, c), do, m = bounds, self.do, len(x)
        scale, by = (do.div, diagonal) if self.model.divide else (do.mul, inverse)
        return (
            [scale(max(do.sub(b[i], x[i]), do.sub(x[i], c[m + i])), by[i]) for i in range(m)],
            [scale(min(do.sub(c[i], x[i]), do.sub(x[i], b[m + i])), by[i]) for i in range(m)],
        )

    def butterfly(self, x: Scalars, z: Scalars, diagonal: Scalars) -> Scalars:
        """Return the point (x + D z; x - D z) from x = A k1 and z = A k2: the paper's tau."""
        do = self.do
        if self.model.fma:
            return [*map(do.fma, diagonal, z, x), *map(do.fma, map(do.minus, diagonal), z, x)]
        y = list(map(do.mul, diagonal, z))
        return [*map(do.add, x, y), *map(do.sub, x, y)]


class Emulator:
    """A float run in software. A `table` replaces the program's own entries of D_n."""

    def __init__(self, box: RoundedBox, table: Table | None = None) -> None:
        table = box.table if table is None else table
        self._format = box.format
        self._formulas = Formulas(box.model, box.format.context(box.model.rounding))
        self._bounds = self._scalars(box.lower), self._scalars(box.upper)
        pairs = zip(by_level(table), by_level(reciprocals(box.format, table)), strict=True)
        self._tables = {len(pair[0]): list(map(self._scalars, pair)) for pair in pairs}

    def _scalars(self, values: Sequence[Fraction | int]) -> Scalars:
        """Convert values to MPFR numbers. This is exact, since they belong to the format."""
        return list(map(self._format.scalar, values))

    def replay(self, k: Sequence[int]) -> Replay:
        """Follow the float run along the vector k alone, in about d log d operations."""
        formulas, loops = self._formulas, []

        def descend(entries: Scalars, bounds: ScalarBounds) -> Scalars:
            if len(entries) == 1:
                loops.append((bounds[0][0], bounds[1][0]))
                return entries
            m = len(entries) // 2
            diagonal, inverse = self._tables[m]
            x = descend(entries[:m], formulas.first_half(bounds))
            z = descend(entries[m:], formulas.second_half(bounds, x, diagonal, inverse))
            return formulas.butterfly(x, z, diagonal)

        return Replay(k, loops, descend(self._scalars(k), self._bounds))

    def run_whole(self, most_loops: float) -> set[tuple[int, ...]] | None:
        """Every vector that the float run reaches; None if that takes more steps than allowed."""
        formulas, steps = self._formulas, 0

        def points(bounds: ScalarBounds) -> Iterator[tuple[tuple[int, ...], Scalars]]:
            nonlocal steps
            if len(bounds[0]) > 1:
                diagonal, inverse = self._tables[len(bounds[0]) // 2]
                for k1, x in points(formulas.first_half(bounds)):
                    for k2, z in points(formulas.second_half(bounds, x, diagonal, inverse)):
                        yield k1 + k2, formulas.butterfly(x, z, diagonal)
                return
            beta, gamma = exact_value(bounds[0][0]), exact_value(bounds[1][0])
            for entry in range(math.floor(beta), math.floor(gamma) + 1):  # an empty loop is a step
                steps += 1
                if steps > most_loops:
                    return
                if beta <= entry:
                    yield (entry,), self._scalars([entry])

        found = {k for k, _ in points(self._bounds)}
        return found if steps <= most_loops else None


def exact_loops(k: Sequence[int], bounds: Bounds) -> Iterator[tuple[arb, arb]]:
    """Enclosures of the loops' true bounds along k. Use inside `precision`."""
    if len(k) == 1:
        yield bounds[0][0], bounds[1][0]
        return
    m = len(k) // 2
    yield from exact_loops(k[:m], algorithms.first_half(bounds))
    x, diagonal = point_balls(k[:m]), diagonal_balls(m.bit_length() - 1)
    yield from exact_loops(k[m:], algorithms.second_half(bounds, x, diagonal))
