import os
import subprocess
import sys

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from verified_frolov.engines.join.plan import Part, Plan
from verified_frolov.engines.join.tables import Table
from verified_frolov.engines.workers import Workers
from verified_frolov.exact.balls import precision
from verified_frolov.lattices.chebyshev import diagonal_balls, point_balls

WIDTHS = {1: 5000, 2: 300, 4: 30, 8: 13, 16: 10}


def worst_share_of_the_bound(dim, scaled, seed):
    rng = np.random.default_rng(seed)
    lower = WIDTHS[dim] * rng.uniform(-2, 1, dim)
    plan = Plan(lower, lower + WIDTHS[dim] * rng.uniform(0.7, 1.3, dim), Part.ALL, scaled)
    with Workers(1) as workers:
        table = Table(plan, workers)
        points = table.points(workers)
    assert np.all(np.abs(points) <= plan.size)
    rows, worst = rng.permutation(len(points))[:100], 0.0
    with precision(200):
        scale = diagonal_balls(dim.bit_length() - 1) if scaled else [arb(1)] * dim
        for k, stored in zip(table.vectors_at(rows).tolist(), points[rows], strict=True):
            for exact, factor, x, bound in zip(
                point_balls(k), scale, stored, plan.error, strict=True
            ):
                error = abs(exact * factor - x)
                assert error <= bound
                worst = max(worst, float(error) / bound if bound else 0)
    return worst


@given(st.sampled_from(list(WIDTHS)), st.booleans(), st.integers(0, 2**32))
def test_the_error_bound_holds_against_arb(dim, scaled, seed):
    assert worst_share_of_the_bound(dim, scaled, seed) <= 1


@pytest.mark.parametrize("dim", [2, 4])
def test_the_error_bound_is_not_idle(dim):
    assert max(worst_share_of_the_bound(dim, False, seed) for seed in range(5)) > 0.1


def test_a_processor_without_vector_extensions_agrees(tmp_path):
    script = (
        "import verified_frolov as vf; lattice = vf.chebyshev_lattice(16);"
        "print(vf.count(lattice, lattice.cube(2**20)).count)"
    )
    plain = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    output = subprocess.check_output([sys.executable, "-c", script], env=os.environ | plain)
    assert int(output) == 1054837
