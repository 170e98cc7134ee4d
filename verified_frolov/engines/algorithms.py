"""The paper's Algorithms 1 and 2 in ball arithmetic, and the schedule of Algorithm 2.

This is the readable reference, and the float engine follows the same schedule. As in the paper,
block (L, a) covers the entries (a - 1) 2^L + 1, ..., a 2^L of k.

Both algorithms yield lines in lexicographic order, and must be advanced inside `precision`. `frolov
prove` runs the same code with symbols for the balls.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from flint import arb

from ..errors import LimitError
from ..exact.balls import ceil, floor
from ..lattices.chebyshev import butterfly, diagonal_balls, times_generator

Balls = Sequence[arb]
Bounds = tuple[Balls, Balls]  # the lower and the upper bounds of a box: the paper's b and c


class Update(IntEnum):
    """The three ways in which Algorithm 2 updates its arrays."""

    POINT = 0  # alpha of (L, a), from alpha of (L - 1, 2a - 1) and (L - 1, 2a): tau
    FIRST_HALF = 1  # beta and gamma of (L, a), from those of (L + 1, (a + 1)/2): rho
    SECOND_HALF = 2  # the same from (L + 1, a/2) and alpha of (L, a - 1): phi and psi


class Step(NamedTuple):
    """One update of Algorithm 2, applied to the block (L, a) = (level, block)."""

    update: Update
    level: int
    block: int


@cache
def schedule(level: int) -> tuple[tuple[Step, ...], ...]:
    """Entry i holds the steps to take once k_1, ..., k_i are fixed, for i = 0, ..., d."""
    rounds = [[Step(Update.FIRST_HALF, j, 1) for j in reversed(range(level))]]
    for i in range(1, 2**level + 1):
        r = (i & -i).bit_length() - 1  # 2^r is the largest power of two that divides i
        steps = [Step(Update.POINT, j, i >> j) for j in range(1, r + 1)]
        if r < level:
            steps.append(Step(Update.SECOND_HALF, r, (i >> r) + 1))
            steps += [Step(Update.FIRST_HALF, j, (i >> j) + 1) for j in reversed(range(r))]
        rounds.append(steps)
    return tuple(map(tuple, rounds))


class Line(NamedTuple):
    """The vectors that start with `prefix`.

    Such a vector is in the box exactly when its last entry lies between beta and gamma. The
    second inequality of Lemma 3.3 implies the first, so the earlier ones need no second look.
    """

    prefix: tuple[int, ...]
    beta: arb
    gamma: arb

    def possible(self) -> range:
        """Return the last entries that may put the vector in the box."""
        return possible_integers(self.beta, self.gamma)

    def certain(self, *, strict: bool = False) -> range:
        """Return the last entries that are proved to put the vector in the box.

        With `strict`, they also keep it off the faces.
        """
        if strict:
            return range(floor(self.beta.upper()) + 1, ceil(self.gamma.lower()))
        return range(ceil(self.beta.upper()), floor(self.gamma.lower()) + 1)


def possible_integers(beta: arb, gamma: arb) -> range:
    """Return every integer that may lie between the numbers that the two balls enclose."""
    if not (beta.is_finite() and gamma.is_finite()):
        raise LimitError("this job is past the precision limit: a loop is unbounded; use more bits")
    return range(ceil(beta.lower()), floor(gamma.upper()) + 1)


class Arithmetic(NamedTuple):
    """What the algorithms need to know of their numbers."""

    number: Callable[[int], arb]
    diagonal: Callable[[int], Balls]  # D_n
    integers: Callable[[arb, arb], Iterable[int]]  # that may lie between two bounds


BALLS = Arithmetic(arb, diagonal_balls, possible_integers)


def first_half(bounds: Bounds) -> Bounds:
    """Return the bounds on A k1, the paper's rho(b) and rho(c): the means of paired bounds."""
    b, c = bounds
    m = len(b) // 2
    return [(b[i] + b[m + i]) / 2 for i in range(m)], [(c[i] + c[m + i]) / 2 for i in range(m)]


def second_half(bounds: Bounds, x: Balls, diagonal: Balls) -> Bounds:
    """Return the bounds on A k2 once x = A k1 is known: the paper's phi and psi."""
    b, c = bounds
    m = len(x)
    return (
        [(b[i] - x[i]).max(x[i] - c[m + i]) / diagonal[i] for i in range(m)],
        [(c[i] - x[i]).min(x[i] - b[m + i]) / diagonal[i] for i in range(m)],
    )


def recursive(bounds: Bounds, arithmetic: Arithmetic = BALLS) -> Iterator[Line]:
    """Yield the lines of a box by Algorithm 1, which recurses on the two halves of k."""
    dim = len(bounds[0])
    if dim == 1:
        yield Line((), bounds[0][0], bounds[1][0])
        return
    diagonal = arithmetic.diagonal(dim.bit_length() - 2)
    for outer in recursive(first_half(bounds), arithmetic):
        for last in arithmetic.integers(outer.beta, outer.gamma):
            k1 = (*outer.prefix, last)
            x = times_generator(list(map(arithmetic.number, k1)), arithmetic.diagonal)
            for inner in recursive(second_half(bounds, x, diagonal), arithmetic):
                yield inner._replace(prefix=k1 + inner.prefix)


class Arrays:
    """Algorithm 2's alpha, and its beta and gamma, for each block (L, a)."""

    def __init__(self, bounds: Bounds, diagonal: Callable[[int], Balls]) -> None:
        self._diagonal = diagonal
        self.alpha: dict[tuple[int, int], Balls] = {}
        self.boxes = {(len(bounds[0]).bit_length() - 1, 1): bounds}

    def take(self, step: Step) -> None:
        (update, level, a), alpha, boxes = step, self.alpha, self.boxes
        if update is Update.POINT:
            x, z = alpha[level - 1, 2 * a - 1], alpha[level - 1, 2 * a]
            alpha[level, a] = butterfly(x, z, self._diagonal(level - 1))
        elif update is Update.FIRST_HALF:
            boxes[level, a] = first_half(boxes[level + 1, (a + 1) // 2])
        else:
            parent, x = boxes[level + 1, a // 2], alpha[level, a - 1]
            boxes[level, a] = second_half(parent, x, self._diagonal(level))


def sequential(bounds: Bounds, arithmetic: Arithmetic = BALLS) -> Iterator[Line]:
    """Yield the lines of a box by Algorithm 2, which fixes the entries of k one at a time."""
    dim = len(bounds[0])
    rounds, arrays = schedule(dim.bit_length() - 1), Arrays(bounds, arithmetic.diagonal)

    def extend(prefix: tuple[int, ...]) -> Iterator[Line]:
        for step in rounds[len(prefix)]:
            arrays.take(step)
        i = len(prefix) + 1
        (beta,), (gamma,) = arrays.boxes[0, i]
        if i == dim:
            yield Line(prefix, beta, gamma)
            return
        for entry in arithmetic.integers(beta, gamma):
            arrays.alpha[0, i] = [arithmetic.number(entry)]
            yield from extend((*prefix, entry))

    return extend(())
