"""Brute force in mpmath, and random boxes. It shares no code with the package."""

from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
from hypothesis import strategies as st

mp = mpmath.mp.clone()
mp.dps = 120
TIE = mp.mpf(10) ** -90  # the tests' faces are on a point, or at least 1e-40 from it
NUDGE = Fraction(1, 10**40)


@cache
def angles(dim):
    """The angles t of the roots 2cos(t), in the paper's order."""
    if dim == 1:
        return (mp.pi / 2,)
    halves = tuple(t / 2 for t in angles(dim // 2))
    return halves + tuple(mp.pi - t for t in halves)


@cache
def generator(dim):
    """A_n in closed form: a factor 2cos(2^s t) for each set bit of the column's number."""
    bits = [2**s for s in range(dim.bit_length() - 1)]
    return [
        [mp.fprod(2 * mp.cos(dim // (2 * b) * t) for b in bits if j & b) for j in range(dim)]
        for t in angles(dim)
    ]


def point(k):
    return [mp.fdot(row, map(int, k)) for row in generator(len(k))]


def value(number):
    number = Fraction(number)
    return mp.mpf(number.numerator) / number.denominator


def brute_force(lower, upper):
    """The set of k in a small box with mpmath bounds, by trying a whole block of candidates.

    The block is taken in the orthogonal basis 1, 2cos(jt), where it is small.
    """
    dim = len(lower)
    basis = np.array(
        [[2 * np.cos(j * float(t)) if j else 1 for j in range(dim)] for t in angles(dim)]
    )
    inverse = np.linalg.inv(basis)
    low, high = np.array(lower, float) - 1e-6, np.array(upper, float) + 1e-6
    centre, radius = inverse @ (low + high) / 2, np.abs(inverse) @ (high - low) / 2
    ranges = [
        np.arange(np.ceil(c - r), np.floor(c + r) + 1) for c, r in zip(centre, radius, strict=True)
    ]
    block = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, dim) @ basis.T
    near = block[np.all((low <= block) & (block <= high), axis=1)]
    vectors = np.rint(near @ np.linalg.inv(np.array(generator(dim), float)).T).astype(int)
    return {
        k
        for k in map(tuple, vectors.tolist())
        if all(b - TIE <= x <= c + TIE for b, x, c in zip(lower, point(k), upper, strict=True))
    }


def vector_set(points):
    vectors = set(map(tuple, points.k.tolist()))
    assert len(vectors) == len(points), "a point is listed twice"
    return vectors


WIDTHS = {1: 40, 2: 24, 4: 12, 8: 7, 16: 7}


def fractions(least, most):
    return st.fractions(least, most, max_denominator=12)


@st.composite
def boxes(draw, dims=(1, 2, 4, 8)):
    """Rational bounds, often integers so that they tie, and sometimes of zero width."""
    dim = draw(st.sampled_from(dims))
    most = WIDTHS[dim]
    width = st.one_of(fractions(Fraction(most * 2, 3), most), st.integers(0, most))
    lower = draw(st.lists(fractions(-most, 3), min_size=dim, max_size=dim))
    return lower, [b + draw(width) for b in lower]


@st.composite
def faces(draw, dims=(2, 4, 8)):
    """A vector k, and for each face its distance from that point: some 0, some +-1e-40."""
    dim = draw(st.sampled_from(dims))
    k = draw(st.lists(st.integers(-3, 3), min_size=dim, max_size=dim))
    far = fractions(Fraction(WIDTHS[dim], 4), Fraction(WIDTHS[dim], 2))
    below, above = (draw(st.lists(far, min_size=dim, max_size=dim)) for _ in range(2))
    for axis in draw(st.sets(st.integers(0, dim - 1), min_size=1, max_size=2)):
        side = draw(st.sampled_from([below, above]))
        side[axis] = draw(st.sampled_from([0, NUDGE, -NUDGE]))
    return k, below, above


def around(coordinates, below, above, number):
    """The bounds at those distances from a point, in the arithmetic that `number` converts to."""
    return (
        [x - number(d) for x, d in zip(coordinates, below, strict=True)],
        [x + number(d) for x, d in zip(coordinates, above, strict=True)],
    )


def float_run(lower, upper, dtype):
    """Algorithm 1 in NumPy scalars of one type: a dict from k to the computed point."""

    def rounded(number):
        with mp.workprec(np.finfo(dtype).nmant + 1):
            return dtype(float(+number))

    def run(b, c):
        m = len(b) // 2
        if m == 0:
            return {
                (k,): np.array([k], dtype)
                for k in range(int(np.ceil(b[0])), int(np.floor(c[0])) + 1)
            }
        found, inverse = {}, 1 / diagonals[m]
        for k1, x in run((b[:m] + b[m:]) / 2, (c[:m] + c[m:]) / 2).items():
            phi, psi = np.maximum(b[:m] - x, x - c[m:]), np.minimum(c[:m] - x, x - b[m:])
            for k2, z in run(inverse * phi, inverse * psi).items():
                found[k1 + k2] = np.concatenate([x + diagonals[m] * z, x - diagonals[m] * z])
        return found

    diagonals = {m: np.array([rounded(2 * mp.cos(t / 2)) for t in angles(m)]) for m in (1, 2, 4, 8)}
    found = run(*(np.array([rounded(value(b)) for b in side]) for side in (lower, upper)))
    assert all(x.dtype == dtype for x in found.values())
    return found
