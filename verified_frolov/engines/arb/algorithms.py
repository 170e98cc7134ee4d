"""Algorithms 1 and 2 in ball arithmetic: the readable reference.

Both yield lines in lexicographic order, and must be advanced inside `precision`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import arb

from ...errors import LimitError
from ...exact.balls import ceil, floor
from ...lattices.chebyshev import butterfly, diagonal_balls, point_balls
from ..schedule import Step, Update, schedule

Balls = Sequence[arb]
Bounds = tuple[Balls, Balls]


class Line(NamedTuple):
    """The vectors that start with `prefix`.

    Such a vector is in the box exactly when its last entry lies between beta and gamma. The
    second inequality of Lemma 3.3 implies the first, so the earlier ones need no second look.
    """

    prefix: tuple[int, ...]
    beta: arb
    gamma: arb

    def possible(self) -> range:
        return possible_integers(self.beta, self.gamma)

    def certain(self) -> range:
        return range(ceil(self.beta.upper()), floor(self.gamma.lower()) + 1)


def possible_integers(beta: arb, gamma: arb) -> range:
    if not (beta.is_finite() and gamma.is_finite()):
        raise LimitError("this job is past the precision limit: a loop is unbounded; use more bits")
    return range(ceil(beta.lower()), floor(gamma.upper()) + 1)


def first_half(bounds: Bounds) -> Bounds:
    """rho(b) and rho(c), which bound A k1."""
    b, c = bounds
    m = len(b) // 2
    return [(b[i] + b[m + i]) / 2 for i in range(m)], [(c[i] + c[m + i]) / 2 for i in range(m)]


def second_half(bounds: Bounds, x: Balls) -> Bounds:
    """phi and psi, which bound A k2 once x = A k1 is known."""
    b, c = bounds
    m = len(x)
    diagonal = diagonal_balls(m.bit_length() - 1)
    return (
        [(b[i] - x[i]).max(x[i] - c[m + i]) / diagonal[i] for i in range(m)],
        [(c[i] - x[i]).min(x[i] - b[m + i]) / diagonal[i] for i in range(m)],
    )


def recursive(bounds: Bounds) -> Iterator[Line]:
    """Algorithm 1."""
    if len(bounds[0]) == 1:
        yield Line((), bounds[0][0], bounds[1][0])
        return
    for outer in recursive(first_half(bounds)):
        for last in outer.possible():
            k1 = (*outer.prefix, last)
            for inner in recursive(second_half(bounds, point_balls(k1))):
                yield inner._replace(prefix=k1 + inner.prefix)


def sequential(bounds: Bounds) -> Iterator[Line]:
    """Algorithm 2."""
    dim = len(bounds[0])
    rounds = schedule(dim.bit_length() - 1)
    alpha: dict[tuple[int, int], Balls] = {}
    boxes = {(dim.bit_length() - 1, 1): bounds}

    def take(step: Step) -> None:
        update, level, a = step
        if update is Update.POINT:
            halves = alpha[level - 1, 2 * a - 1], alpha[level - 1, 2 * a]
            alpha[level, a] = butterfly(*halves, diagonal_balls(level - 1))
        elif update is Update.FIRST_HALF:
            boxes[level, a] = first_half(boxes[level + 1, (a + 1) // 2])
        else:
            boxes[level, a] = second_half(boxes[level + 1, a // 2], alpha[level, a - 1])

    def extend(prefix: tuple[int, ...]) -> Iterator[Line]:
        for step in rounds[len(prefix)]:
            take(step)
        i = len(prefix) + 1
        (beta,), (gamma,) = boxes[0, i]
        if i == dim:
            yield Line(prefix, beta, gamma)
            return
        for entry in possible_integers(beta, gamma):
            alpha[0, i] = [arb(entry)]
            yield from extend((*prefix, entry))

    return extend(())
