"""The paper's algorithm in scalars of any format: along one vector k, or over a whole small box."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flint import arb

from ..engines.arb import algorithms
from ..engines.arb.algorithms import Bounds
from ..engines.floating.formats import diagonals
from ..engines.floating.model import FloatModel
from ..lattices.chebyshev import butterfly, diagonal_balls, point_balls

Scalars = Sequence[Any]
ScalarBounds = tuple[Scalars, Scalars]


class Replay(NamedTuple):
    """What the float run computes if its loops take the values of k."""

    k: Sequence[int]
    loops: list[tuple[Any, Any]]  # beta and gamma of each loop
    point: Scalars  # alpha

    def stop(self) -> tuple[int, bool] | None:
        """The first loop whose range leaves out k, and whether by its upper end."""
        for loop, (entry, (beta, gamma)) in enumerate(zip(self.k, self.loops, strict=True)):
            if not exact_value(beta) <= entry <= exact_value(gamma):
                return loop, entry > exact_value(gamma)
        return None


def exact_value(scalar: Any) -> Any:
    """A scalar as something that compares exactly with an integer, which NumPy's would round."""
    return scalar.item() if hasattr(scalar, "item") else scalar


def _box(model: FloatModel) -> ScalarBounds:
    number = model.format.number
    return [number(b) for b in model.lower], [number(c) for c in model.upper]


def first_half(bounds: ScalarBounds, two: Any) -> ScalarBounds:
    """rho, rounded as the float run does."""
    b, c = bounds
    m = len(b) // 2
    return [(b[i] + b[m + i]) / two for i in range(m)], [(c[i] + c[m + i]) / two for i in range(m)]


def second_half(bounds: ScalarBounds, x: Scalars, inverse: Scalars) -> ScalarBounds:
    """phi and psi, likewise."""
    b, c = bounds
    m = len(x)
    return (
        [inverse[i] * max(b[i] - x[i], -c[m + i] + x[i]) for i in range(m)],
        [inverse[i] * min(c[i] - x[i], -b[m + i] + x[i]) for i in range(m)],
    )


def replay(model: FloatModel, k: Sequence[int]) -> Replay:
    """It takes d log d operations."""
    number_format, loops = model.format, []
    two = number_format.number(2)

    def descend(entries: Sequence[int], bounds: ScalarBounds) -> Scalars:
        if len(entries) == 1:
            loops.append((bounds[0][0], bounds[1][0]))
            return [number_format.number(entries[0])]
        m = len(entries) // 2
        diagonal, inverse = diagonals(number_format, m.bit_length() - 1)
        x = descend(entries[:m], first_half(bounds, two))
        z = descend(entries[m:], second_half(bounds, x, inverse))
        return butterfly(x, z, diagonal)

    return Replay(k, loops, descend(k, _box(model)))


def run_whole(model: FloatModel, most_loops: float) -> set[tuple[int, ...]] | None:
    """Every vector that the float run reaches; None if that takes more steps than allowed."""
    number_format, steps = model.format, 0
    two = number_format.number(2)

    def points(bounds: ScalarBounds) -> Iterator[tuple[tuple[int, ...], Scalars]]:
        nonlocal steps
        if len(bounds[0]) > 1:
            diagonal, inverse = diagonals(number_format, len(bounds[0]).bit_length() - 2)
            for k1, x in points(first_half(bounds, two)):
                for k2, z in points(second_half(bounds, x, inverse)):
                    yield k1 + k2, butterfly(x, z, diagonal)
            return
        beta, gamma = exact_value(bounds[0][0]), exact_value(bounds[1][0])
        for entry in range(int(beta), int(gamma) + 1):  # int() truncates, so test the ends
            steps += 1
            if steps > most_loops:
                return
            if beta <= entry <= gamma:
                yield (entry,), [number_format.number(entry)]

    found = {k for k, _ in points(_box(model))}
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
