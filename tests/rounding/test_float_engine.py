from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.choices import ROUNDINGS
from verified_frolov.engines.floating.engine import new_machine
from verified_frolov.engines.floating.kernels import replay as compiled_replay
from verified_frolov.exact.parser import parse
from verified_frolov.floats.drift import RoundedBox
from verified_frolov.floats.formats import to_format
from verified_frolov.rounding.replay import Emulator

DTYPES = [np.float32, np.float64]


@pytest.mark.parametrize("dtype", DTYPES)
@given(oracle.boxes(), st.sampled_from([0, 1000, 30_000]))
def test_the_kernel_is_algorithm_1_in_numpy_scalars(dtype, bounds, shift):
    lower, upper = ([b + shift for b in side] for side in bounds)
    expected = oracle.float_run(lower, upper, dtype)
    lattice, box = vf.chebyshev_lattice(len(lower)), vf.Box(lower, upper)
    found = vf.points(lattice, box, engine=dtype.__name__)
    assert not found.certified
    assert list(map(tuple, found.k.tolist())) == list(expected)
    assert found.x.tolist() == [list(map(float, x)) for x in expected.values()]
    assert all(
        np.all(abs(x - oracle.point(k)) <= found.error)
        for k, x in zip(found.k, found.x, strict=True)
    )
    assert vf.count(lattice, box, engine=dtype.__name__).count == len(expected)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize(
    ("dim", "options"),
    [
        *((dim, {}) for dim in (2, 4, 8, 16, 32)),
        *((8, {"rounding": way}) for way in ("zero", "up", "down")),
        *((8, {"rounding": way, "divide": True, "fma": True}) for way in ROUNDINGS),
    ],
)
def test_every_loop_bound_is_bit_for_bit_that_of_mpfr(dim, options, dtype):
    lattice, rng = vf.chebyshev_lattice(dim), np.random.default_rng(dim)
    half_width = float(lattice.cube(1000).upper[0])
    box = vf.Box(*(half_width * (side + rng.uniform(-0.1, 0.1, dim)) for side in (-1, 1)))
    model = vf.FloatModel(dtype, **options)
    rounded = RoundedBox(box, model)
    emulator, machine = Emulator(rounded), new_machine(rounded)
    found = vf.points(lattice, box, engine=model)
    for row in rng.integers(len(found), size=20):
        compiled_replay(machine, found.k[row : row + 1], np.empty(1, bool))
        run = emulator.replay(found.k[row].tolist())
        assert machine.beta.dtype == dtype
        assert (
            list(zip(machine.beta[:dim].tolist(), machine.gamma[:dim].tolist(), strict=True))
            == run.loops
        )
        assert found.x[row].tolist() == run.point


@pytest.mark.parametrize(("dim", "scale"), [(1, 300_000), (2, 2**20), (8, 2**18)])
def test_long_runs_resume_where_they_stopped(dim, scale):
    lattice = vf.chebyshev_lattice(dim)
    rows = vf.points(lattice, lattice.cube(scale), engine="float64").k
    truth = vf.points(lattice, lattice.cube(scale)).k
    assert np.array_equal(rows, truth[np.lexsort(truth.T[::-1])])


@pytest.mark.parametrize(
    ("text", "rounded"),
    [
        ("1+2^-24", 1),
        ("1+3*2^-24", 1 + Fraction(1, 2**22)),
        ("1+2^-24+2^-200", 1 + Fraction(1, 2**23)),  # rounding by way of a double gives 1
        ("-sqrt(2)^2*(1+2^-24)", -2),
        ("sqrt(2)^2*(1+2^-24)+1e-300", 2 + Fraction(1, 2**22)),
        ("1-2^-26", 1),
        ("sqrt(2)^2-2", 0),
        ("3*2^-150", Fraction(1, 2**148)),
        ("1e-60", 0),
    ],
)
def test_bounds_are_rounded_once(text, rounded):
    assert to_format("float32").nearest(parse(text)) == rounded


def test_a_float_count_claims_nothing():
    lattice = vf.chebyshev_lattice(4)
    result = vf.count(lattice, lattice.cube(2**24), engine="float32")
    assert result.count == 16777229
    assert not result.certified
    assert result.count_min is result.count_max is None
