"""The join's error bounds: each step on the worst doubles that it allows, and then whole tables."""

from fractions import Fraction

import numpy as np
import pytest
from bounds.truth import (
    BITS,
    assert_holds_and_is_near,
    errors,
    generator,
    to_fractions,
    true_point,
    values,
)

import verified_frolov as vf
from verified_frolov.engines.join import bound
from verified_frolov.engines.join.plan import Part, Plan
from verified_frolov.engines.join.tables import Join, Table
from verified_frolov.engines.join.tiles import traces
from verified_frolov.engines.range_search.rows import combine
from verified_frolov.engines.splits import POWERS
from verified_frolov.engines.workers import Workers
from verified_frolov.lattices.chebyshev import diagonal_floats


def true_diagonal(dim):
    return values(vf.chebyshev_lattice(dim).diagonal_arb(BITS))


def rows_of(table):
    with Workers(1) as workers:
        return table.all_vectors(workers), table.points(workers)


def table_of(plan):
    with Workers(1) as workers:
        return rows_of(Table(plan, workers))


def stored(x, y, scale):
    """What the kernel stores for each row of x with the same row of y."""
    pairs = np.arange(len(x), dtype=np.int32).repeat(2).reshape(-1, 2)
    placement = np.array([scale, 0 * scale, -np.inf * scale, np.inf * scale])
    points = np.empty((len(x), len(scale)))
    combine(x, y, pairs, placement, points)
    return points


def test_product_error():
    plan = Plan(np.array([-3000.0]), np.array([10.0]), Part.ALL, scaled=True)
    vectors, doubles = table_of(plan)
    found = errors(doubles, vectors, true_diagonal(1)[:, None])
    assert_holds_and_is_near(found / plan.error, 0.51)
    assert_holds_and_is_near(np.abs(doubles) / plan.size, 0.999)


def test_the_band_is_at_least_the_exact_sum_of_the_two_errors():
    x_error, y_error = np.random.default_rng(0).uniform(0, 1e-13, (2, 100))
    exact = np.tile(to_fractions(x_error) + to_fractions(y_error), 2)
    band = to_fractions(bound.band(x_error, y_error))
    assert (exact <= band).all()
    assert (exact > band * (1 - 1e-15)).all()


@pytest.mark.parametrize(
    ("is_scaled", "width", "least"),
    [(False, 0, 0.99), (True, 0, 0.67), (False, 1e-9, 0.999), (True, 1e-9, 0.999)],
)
def test_stored_error(is_scaled, width, least):
    """The sums are just above 1, where rounding is worst, and are `width` from the true points."""
    rng, dim, outer = np.random.default_rng(0), 16, 1.01
    x = rng.uniform(0.001, 0.004, (300, dim // 2))
    y = rng.uniform(1.004, 1.006, x.shape)
    scale = diagonal_floats(4) if is_scaled else None
    error, _ = bound.stored_error(np.full(dim, outer), x.max(axis=0), np.full(dim, width), scale)

    doubles = stored(x, y, scale if is_scaled else np.ones(dim))
    x, y = to_fractions(x), to_fractions(y)
    points = (np.hstack([x + y, x - y]) + Fraction(width)) * (
        true_diagonal(dim) if is_scaled else 1
    )
    assert_holds_and_is_near(np.abs(to_fractions(doubles) - points) / error, least)


@pytest.mark.parametrize("is_scaled", [False, True])
def test_the_stored_size_covers_a_sum_that_the_scan_lets_past_the_box(is_scaled):
    """The scan keeps a y that equals the rounded outer - x, and that errs most for a large x."""
    rng, dim = np.random.default_rng(0), 128
    outer, x = rng.uniform(1, 2, dim), rng.uniform(-1.01, -1, (1, dim // 2)) * 2**20
    scale = diagonal_floats(7) if is_scaled else None
    _, size = bound.stored_error(outer, np.abs(x[0]), np.zeros(dim), scale)

    factors, half = scale if is_scaled else np.ones(dim), slice(dim // 2)
    doubles = stored(x, outer[half] - x, factors)[0]
    shares = (doubles - outer * factors)[half] / (size - outer * factors)[half]
    assert_holds_and_is_near(shares, 0.99)


@pytest.mark.parametrize(
    ("dim", "side", "least"), [(2, 30, 0.45), (4, 12, 0.42), (8, 8, 0.34), (16, 7, 0.34)]
)
@pytest.mark.parametrize("is_scaled", [False, True])
def test_the_error_of_a_whole_table(dim, side, least, is_scaled):
    """The boxes are far away, so that each point is about as large as the bound assumes."""
    rng, basis, shares = np.random.default_rng(0), generator(vf.chebyshev_lattice(dim)), []
    basis = basis * true_diagonal(dim)[:, None] if is_scaled else basis
    for _ in range(20):
        lower = rng.choice([-1, 1], dim) * rng.uniform(0, 1500, dim)
        plan = Plan(lower, lower + side, Part.ALL, is_scaled)
        vectors, doubles = table_of(plan)
        shares.append((errors(doubles, vectors, basis) / plan.error).max(initial=0))
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(("dim", "side", "least"), [(2, 30, 0.48), (4, 12, 0.49), (8, 8, 0.39)])
def test_the_band_of_a_whole_join(dim, side, least):
    rng, shares = np.random.default_rng(0), []
    half = generator(vf.chebyshev_lattice(dim // 2))
    for _ in range(20):
        lower = rng.uniform(-1500, 1500, dim)
        plan = Plan(lower, lower + side, Part.ALL)
        with Workers(1) as workers:
            join = Join.of(plan, workers)
        (k1, x), (k2, y) = rows_of(join.left), rows_of(join.right)
        x_error = errors(x, k1, half).max(axis=0)
        y_error = errors(y, k2, half * true_diagonal(dim // 2)[:, None]).max(axis=0)
        # The two errors have the same sign in either x + y or x - y.
        shares.append(np.tile(x_error + y_error, 2) / plan.band)
    assert_holds_and_is_near(shares, least)


def trace_errors(plan, power):
    """How far `traces` is from the true trace, for each row of the table."""
    lattice, (vectors, doubles) = vf.chebyshev_lattice(plan.dim), table_of(plan)
    true = (round(sum(true_point(lattice, k) ** power)) for k in vectors)
    return [abs(a - b) for a, b in zip(traces(doubles, power).tolist(), true, strict=True)]


@pytest.mark.parametrize("power", POWERS)
def test_trace_error(power):
    """The traces pass 2^53, so rounding them to integers hides none of their error."""
    corner = np.array([1.0, -1.0]) * 2 ** (58 / power)
    plan = Plan(corner, corner + 20, Part.ALL)
    allowed = bound.trace_error(plan.size, plan.error, power)
    assert_holds_and_is_near((error / allowed for error in trace_errors(plan, power)), 0.27)


def test_trace_error_covers_the_rounding_of_exact_entries():
    rows = np.random.default_rng(0).uniform(1, 1.01, (500, 2)) * 2**7
    allowed = bound.trace_error(rows.max(axis=0), np.zeros(2), 8)
    found = np.abs(traces(rows, 8) - (to_fractions(rows) ** 8).sum(axis=1))
    assert_holds_and_is_near(found / allowed, 0.58)


def test_traces_that_are_called_exact_are_exact():
    corners = (np.array([size, -size]) for size in np.geomspace(2**22, 2**26, 17))
    plans = [Plan(corner, corner + 15, Part.ALL) for corner in corners]
    wrong = [plan for plan in plans if any(trace_errors(plan, 2))]
    assert wrong
    assert not any(plan.has_exact_traces(2) for plan in wrong)
    assert plans[0].has_exact_traces(2)
