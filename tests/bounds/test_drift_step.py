"""Each term of the drift, in one step of its recursion.

In a whole run the terms never peak together, so the others could hide the loss of one. Here
the two halves of a block are given a drift, and then stray by exactly that much. Their values x
and z are not integers, as in any block above the smallest.
"""

from fractions import Fraction
from itertools import cycle, product
from typing import NamedTuple

import gmpy2
import numpy as np
import pytest
from bounds.truth import BITS, NUDGE, assert_holds_and_is_near, to_fractions, value, values
from flint import arb

import verified_frolov as vf
from verified_frolov.floats import drift
from verified_frolov.floats.formats import exact_value
from verified_frolov.rounding.replay import Formulas

D = value(vf.chebyshev_lattice(1).diagonal_arb(BITS)[0])
FLAW = Fraction(1, 64)  # far above the roundings, in a box of size 1


class Half(NamedTuple):
    """The drift of one half of the block."""

    outward: Fraction = Fraction(0)
    inward: Fraction = Fraction(0)
    point: Fraction = Fraction(0)


class Step:
    """A block of dimension 2 in a float model.

    Rounding moves each bound by almost half a last place: outward if the box `grows`, else inward.
    """

    def __init__(self, rng, model, first, second, *, grows):
        self.first, self.second, self.format = first, second, model.format
        # Just above 1 a rounding is at its worst, and just above D the quotient by D is.
        size = rng.choice([1, float(D)])
        sides = rng.uniform(1.01, 1.05, (2, 2)) * [[-size], [size]]
        floats = np.array([[self.format.round(Fraction(b)) for b in side] for side in sides])
        moved = (self.format.ulp(Fraction(size)) / 2 - NUDGE) * np.array([[1], [-1]])
        self.lower, self.upper = floats + moved if grows else floats - moved
        planned = self._planned(model)
        self.drift = drift.Drift(*map(values, planned.drift))
        self._bounds = [[as_float(b) for b in side] for side in floats]
        self._formulas = Formulas(model, self.format.context(model.rounding))
        self._tables = [[as_float(entry)] for (entry,) in (planned.table, planned.reciprocals)]

    def _planned(self, model):
        shipped, halves = drift._drift, cycle([self.first, self.second])

        def with_given_halves(size, *rest, **options):
            if len(size) > 1:
                return shipped(size, *rest, **options)
            return drift.Drift(*([arb(float(term))] for term in next(halves)))

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(drift, "_drift", with_given_halves)
            return drift.RoundedBox(vf.Box(self.lower, self.upper), model)

    def x_range(self):
        return [exact_value(end) for (end,) in self._formulas.first_half(self._bounds)]

    def z_range(self, x):
        ends = self._formulas.second_half(self._bounds, [as_float(x)], *self._tables)
        return [exact_value(end) for (end,) in ends]

    def computed_point(self, x, z):
        point = self._formulas.butterfly([as_float(x)], [as_float(z)], self._tables[0])
        return np.array([exact_value(coordinate) for coordinate in point])

    def depths(self, x, z):
        """How far inside the exact box the exact point is, on each axis."""
        return np.minimum(point(x, z) - self.lower, self.upper - point(x, z))


def as_float(number):
    assert Fraction(float(number)) == number
    return gmpy2.mpfr(float(number))


def point(x, z):
    return np.array([x + D * z, x - D * z])


def steps(rounding, first, second, *, grows, number):
    """Each precision rounds D in its own way. These round it and its reciprocal badly."""
    rng = np.random.default_rng(0)
    for bits, _ in product([12, 18, 19, 23], range(number)):
        yield Step(rng, vf.FloatModel(bits, rounding=rounding), first, second, grows=grows)


def computed_xs(step):
    """Values of x near zero, where the second half is as large as the bound assumes."""
    doubles = np.random.default_rng(0).uniform(-0.01, 0.01, 6)
    return [step.format.round(x) for x in to_fractions(doubles)]


def outward_shares(step):
    """The halves reach as far outside their ranges as they may."""
    first, second = step.first, step.second
    for x, sign in product(computed_xs(step), [-1, 1]):
        low, high = step.z_range(x)
        for z in low - second.outward, high + second.outward:
            yield max(-step.depths(x + sign * first.point, z) / step.drift.outward)


def inward_shares(step):
    """The halves miss all that they may: first the second half, and then the first."""
    first, second = step.first, step.second
    for x, sign in product(computed_xs(step), [-1, 1]):
        low, high = step.z_range(x)
        for z in low + second.inward, high - second.inward:
            yield min(step.depths(x + sign * first.point, z) / step.drift.inward)
    low, high = step.x_range()
    for x, (b1, b2) in (low + first.inward, step.lower), (high - first.inward, step.upper):
        yield min(step.depths(x, (b1 - b2) / 2 / D) / step.drift.inward)


def point_shares(step):
    """The halves' computed values are as far from their true values as they may be."""
    first, second = step.first, step.second
    for x, sign in product(computed_xs(step), [-1, 1]):
        for z in step.z_range(x):
            true = point(x + sign * first.point, z + sign * second.point)
            yield max(abs(step.computed_point(x, z) - true) / step.drift.point)


@pytest.mark.parametrize(
    ("shares_of", "rounding", "least"),
    [
        (outward_shares, "nearest", 0.67),
        (outward_shares, "up", 0.53),
        (inward_shares, "nearest", 0.63),
        (inward_shares, "zero", 0.55),
        (point_shares, "nearest", 0.73),
        (point_shares, "up", 0.71),
    ],
)
def test_the_step_s_own_roundings(shares_of, rounding, least):
    tried = steps(rounding, Half(), Half(), grows=shares_of is not inward_shares, number=15)
    assert_holds_and_is_near((share for step in tried for share in shares_of(step)), least)


@pytest.mark.parametrize(
    ("shares_of", "first", "second"),
    [
        (outward_shares, Half(point=FLAW), Half()),
        (outward_shares, Half(), Half(outward=FLAW)),
        (inward_shares, Half(point=FLAW), Half()),
        (inward_shares, Half(inward=FLAW), Half()),
        (inward_shares, Half(), Half(inward=FLAW)),
        (point_shares, Half(point=FLAW), Half()),
        (point_shares, Half(), Half(point=FLAW)),
    ],
)
def test_what_the_step_inherits_from_its_halves(shares_of, first, second):
    tried = steps("nearest", first, second, grows=shares_of is not inward_shares, number=3)
    assert_holds_and_is_near((share for step in tried for share in shares_of(step)), 0.99)


@pytest.mark.parametrize(
    ("shares_of", "places"),
    [(outward_shares, -500), (inward_shares, 500), (point_shares, 500), (point_shares, -500)],
)
def test_a_table_that_is_far_off(shares_of, places):
    model = vf.FloatModel(23, table=[D + Fraction(places, 2**22)])
    rng = np.random.default_rng(0)
    tried = (Step(rng, model, Half(), Half(), grows=places < 0) for _ in range(5))
    assert_holds_and_is_near((share for step in tried for share in shares_of(step)), 0.95)
