"""True values to set against the package's doubles, and the share of a bound that an error takes.

A test in this folder runs the shipped code on inputs that come near a bound. Each true error,
divided by its bound, is a *share*. The shares of computations that go through LAPACK differ a
little between machines, so their tests ask for less than the share that they find.

Irrational numbers are kept to `BITS` binary places, far beyond any error that is measured here.
"""

from fractions import Fraction

import numpy as np
from flint import arb, ctx

from verified_frolov.engines.interface import Placement
from verified_frolov.engines.workers import Workers

BITS = 300
UNIT_ROUNDOFF = 2.0**-53
NUDGE = Fraction(1, 10**40)  # decides a tie, and is far below every rounding error

to_fractions = np.frompyfunc(Fraction, 1, 1)
_to_integers = np.frompyfunc(int, 1, 1)


def assert_holds_and_is_near(shares, least):
    """No error exceeds its bound, and the worst error takes at least this share of its bound.

    So the test would fail if the bound were multiplied by `least`.
    """
    shares = np.array(list(shares), float)
    assert shares.max() <= 1, "the bound does not hold"
    assert shares.max() > least, "no input comes near the bound"


def value(ball: arb) -> Fraction:
    """The middle of a ball, which must be far narrower than a double's last place."""
    assert ball.rad() < 2.0**-90 * max(1, abs(float(ball)))
    mantissa, exponent = map(int, ball.mid().man_exp())
    return mantissa * Fraction(2) ** exponent


def values(balls):
    return np.array([value(ball) for ball in balls], object)


def matrix(balls):
    return np.array([values(row) for row in balls.tolist()])


def generator(lattice):
    return matrix(lattice.generator_arb(2 * BITS))


def true_point(lattice, k):
    with ctx.workprec(BITS):
        return values(lattice.point_balls([int(entry) for entry in k]))


def errors(doubles, vectors, basis, shift=0):
    """|double - (basis k + shift)| for each row k of `vectors`, and each axis.

    The work is in integers, which are many times faster than Fractions.
    """
    exact = vectors.astype(object) @ _to_integers(basis * 2**BITS).T
    exact += _to_integers(shift * 2**BITS)
    return np.abs(_to_integers(doubles * 2.0**BITS) - exact).astype(float) / 2.0**BITS


def listed(engine, placement=None):
    """The vectors and the doubles of an engine's candidates. By default they are not placed."""
    dim = engine.frame.dim
    if placement is None:
        placement = Placement(*(np.full(dim, x) for x in (1.0, 0.0, -np.inf, np.inf)))
    with Workers(1) as workers:
        rows = np.concatenate([block.rows for block in engine.candidates(workers)])
        vectors, doubles = np.empty((len(rows), dim), np.int64), np.empty((len(rows), dim))
        engine.vector_writer(workers)(rows, vectors)
        engine.coordinate_writer(placement, workers)(rows, doubles)
    return vectors, doubles


def engine_share(engine, basis):
    """The largest share of a lister's `error()` that one of its doubles takes."""
    vectors, doubles = listed(engine)
    return (errors(doubles, vectors, basis) / engine.error()).max(initial=0)
