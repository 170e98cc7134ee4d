"""Algorithm 2 along one vector k, in scalars of any format. It takes d log d operations."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flint import arb

from ..engines.enumerators import Bounds, first_half, second_half
from ..engines.floating.formats import diagonals
from ..engines.floating.model import FloatModel
from ..lattices.chebyshev import butterfly, point_balls

Scalars = Sequence[Any]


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


def replay(model: FloatModel, k: Sequence[int]) -> Replay:
    number_format, loops = model.format, []

    def descend(entries: Sequence[int], b: Scalars, c: Scalars) -> Scalars:
        if len(entries) == 1:
            loops.append((b[0], c[0]))
            return [number_format.number(entries[0])]
        m = len(entries) // 2
        diagonal, inverse = diagonals(number_format, m.bit_length() - 1)
        rho_b, rho_c = ([(side[i] + side[m + i]) / two for i in range(m)] for side in (b, c))
        x = descend(entries[:m], rho_b, rho_c)
        phi = [inverse[i] * max(b[i] - x[i], -c[m + i] + x[i]) for i in range(m)]
        psi = [inverse[i] * min(c[i] - x[i], -b[m + i] + x[i]) for i in range(m)]
        return butterfly(x, descend(entries[m:], phi, psi), diagonal)

    two = number_format.number(2)
    lower, upper = ([number_format.number(b) for b in side] for side in (model.lower, model.upper))
    return Replay(k, loops, descend(k, lower, upper))


def exact_loops(k: Sequence[int], bounds: Bounds) -> Iterator[tuple[arb, arb]]:
    """Enclosures of the loops' true bounds along k. Use inside `precision`."""
    if len(k) == 1:
        yield bounds[0][0], bounds[1][0]
        return
    m = len(k) // 2
    yield from exact_loops(k[:m], first_half(bounds))
    yield from exact_loops(k[m:], second_half(bounds, point_balls(k[:m])))
