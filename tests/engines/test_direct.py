"""The engine for small boxes, against brute force and the arb engine."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import vector_set

import verified_frolov as vf
from verified_frolov.engines import direct

LATTICES = [
    *map(vf.chebyshev_lattice, (2, 4, 8)),
    vf.chebyshev_lattice(4).dual(),
    *(vf.polynomial_lattice(f"default:{dim}") for dim in (3, 5, 6)),
    vf.polynomial_lattice("frolov:4"),
    vf.field_lattice("x^3-x^2-10*x+8", ideal="3, x/7"),
]


def box_at_a_point(lattice, rng, *, distance=50, skew=1, is_open=False):
    """A box of about ten points, one face of which is on a point or within 1e-40 of it."""
    widths = np.exp(skew * rng.uniform(-1, 1, lattice.dim))
    widths *= (10 * float(lattice.determinant) / widths.prod()) ** (1 / lattice.dim)
    point = lattice.point(rng.integers(-distance, distance, lattice.dim).tolist())
    lower = [float(x) - rng.uniform(0.1, 0.9) * w for x, w in zip(point, widths, strict=True)]
    upper = [b + w for b, w in zip(lower, widths, strict=True)]
    axis, side = rng.integers(lattice.dim), [lower, upper][rng.integers(2)]
    side[axis] = point[axis] + int(rng.integers(-1, 2)) * oracle.NUDGE
    return vf.Box(lower, upper, open=is_open)


@given(oracle.boxes(dims=(2, 4, 8)))
def test_random_boxes_against_brute_force(bounds):
    expected = oracle.brute_force(*([oracle.value(b) for b in side] for side in bounds))
    lattice, box = vf.chebyshev_lattice(len(bounds[0])), vf.Box(*bounds)
    assert vector_set(vf.points(lattice, box)) == expected
    assert vf.count(lattice, box).count == len(expected)


@pytest.mark.parametrize("lattice", LATTICES, ids=repr)
def test_faces_on_a_point_and_just_beside_it(lattice):
    rng, engines = np.random.default_rng(0), []
    for distance, skew, is_open in [
        (3, 1, False),
        (50, 1, True),
        (999, 3, False),
        (9, 5, "upper"),
    ] * 3:
        box = box_at_a_point(lattice, rng, distance=distance, skew=skew, is_open=is_open)
        expected, counted = (
            vector_set(vf.points(lattice, box, engine="arb")),
            vf.count(lattice, box),
        )
        assert vector_set(vf.points(lattice, box)) == expected
        assert counted.count == len(expected)
        engines.append(counted.engine)
    assert engines.count("direct") >= len(engines) / 2


@given(st.sampled_from(LATTICES), st.integers(0, 2**32))
def test_coordinates_are_within_their_error_and_in_the_box(lattice, seed):
    corner = np.random.default_rng(seed).uniform(-1000, 1000, lattice.dim)
    side = Fraction((10 * float(lattice.determinant)) ** (1 / lattice.dim)) + Fraction(1, 3)
    box = vf.Box(corner, [Fraction(b) + side for b in corner])
    found = vf.points(lattice, box)
    for k, x in zip(found.k.tolist(), found.x.tolist(), strict=True):
        for exact, double, error, b, c in zip(
            lattice.point(k), x, found.error, box.lower, box.upper, strict=True
        ):
            assert abs(exact - double) <= error
            assert b <= double <= c


def test_without_the_band_the_engine_is_wrong(monkeypatch):
    lattice, rng = vf.chebyshev_lattice(8), np.random.default_rng(1)
    boxes = [box_at_a_point(lattice, rng, distance=1) for _ in range(150)]
    right = [vf.count(lattice, box).count for box in boxes]
    monkeypatch.setattr(direct, "band", lambda basis, entries, origin, error: 0 * origin)
    assert [vf.count(lattice, box).count for box in boxes] != right


@pytest.mark.parametrize(
    "box",
    [
        vf.Box(10**30, 10**30 + 5),
        vf.Box(0, [0, 9, 9, 9]),
        vf.Box(0, 100),
        vf.Box(0, ["1e-30", 9, 9, "1e30"]),
    ],
    ids=["far", "flat", "large", "thin"],
)
def test_a_box_that_is_not_tame_goes_to_another_engine(box):
    assert vf.count(vf.chebyshev_lattice(4), box).engine == "join"


@pytest.mark.parametrize(
    "line",
    [
        "count --dim 4 --scale 3000",
        "count --dim 8 --scale 1000",
        "count --dim 16 --scale 2",
        "count --field x^3-x^2-10*x+8 --lower 0 --upper 50 --open",
        "nodes --dim 2 --scale 100",
        "count --dim 4 --max-nodes 2000",
        "rule --lower 0,1 --upper 2,3 --max-nodes 500",
    ],
)
def test_small_commands_load_no_numba(line):
    script = (
        "import sys; from verified_frolov.cli.main import run;"
        "sys.exit(run(sys.argv[1:]) or 'numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True)
    assert done.returncode == 0, done.stderr


def test_a_lattice_whose_determinant_underflows_is_left_to_other_engines():
    lattice = vf.field_lattice("x^2-2", basis="1, x/10^400")
    assert direct.DirectEngine.attempt(lattice, vf.Box([0, 0], 1), 2**12) is None
