"""The options of a float model, against a whole run in fractions that shares no code with them."""

import json
import math
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.exact.parser import parse
from verified_frolov.floats.formats import exact_value
from verified_frolov.rounding import miscounts

VARIANTS = json.loads((Path(__file__).parents[1] / "data" / "float-variants.json").read_text())
FORMATS = {  # significand bits, and the exponent of the least normal number
    "half": (11, -14),
    "bfloat16": (8, -126),
    "single": (24, -126),
    "double": (53, -1022),
    "longdouble": (64, -16382),
    "quad": (113, -16382),
}
TO_INTEGER = {"nearest": round, "zero": math.trunc, "up": math.ceil, "down": math.floor}
OPTIONS = [
    {},
    {"divide": True},
    {"fma": True},
    *({"rounding": way} for way in ("zero", "up", "down")),
    {"divide": True, "fma": True, "rounding": "down"},
]


def rounder(name, rounding):
    bits, least = FORMATS[name]

    def rounded(value):
        exponent = value.numerator.bit_length() - value.denominator.bit_length()
        exponent -= abs(value) < Fraction(2) ** exponent
        step = Fraction(2) ** (max(exponent, least) + 1 - bits)
        return TO_INTEGER[rounding](value / step) * step

    return rounded


def whole_run(lower, upper, name, divide=False, fma=False, rounding="nearest"):
    nearest, r = rounder(name, "nearest"), rounder(name, rounding)

    def scaled(value, entry):
        return r(r(value) / entry) if divide else r(r(value) * nearest(1 / entry))

    def run(b, c):
        m = len(b) // 2
        if m == 0:
            yield from (((k,), [k]) for k in range(math.ceil(b[0]), math.floor(c[0]) + 1))
            return
        entries = diagonals[m]
        for k1, x in run(*([r(r(s[i] + s[m + i]) / 2) for i in range(m)] for s in (b, c))):
            phi = [scaled(max(b[i] - x[i], x[i] - c[m + i]), entries[i]) for i in range(m)]
            psi = [scaled(min(c[i] - x[i], x[i] - b[m + i]), entries[i]) for i in range(m)]
            for k2, z in run(phi, psi):
                y = [e * v if fma else r(e * v) for e, v in zip(entries, z, strict=True)]
                yield k1 + k2, [r(x[i] + sign * y[i]) for sign in (1, -1) for i in range(m)]

    diagonals = {
        m: [nearest(Fraction(str(2 * oracle.mp.cos(t / 2)))) for t in oracle.angles(m)]
        for m in (1, 2, 4)
    }
    return {k for k, _ in run(*([nearest(Fraction(b)) for b in s] for s in (lower, upper)))}


def wrong_sets(found):
    return [point.k for point in found.spurious], [point.k for point in found.missed]


def box_with_corners_near_points(rng, dim, bits):
    """Each face is within a few last places of some point, which any format then has to decide."""
    lattice, width = vf.chebyshev_lattice(dim), {2: 12, 4: 7, 8: 6}[dim]
    inner = vf.points(lattice, vf.Box(1, 1 + width)).k
    coordinates = [[Fraction(str(x)) for x in oracle.point(k)] for k in inner.tolist()]
    return [
        [pick(axis) * (1 + Fraction(int(rng.integers(-5, 6)), 2**bits * 7)) for axis in axes]
        for axes in [list(zip(*coordinates, strict=True))]
        for pick in (min, max)
    ]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("name", FORMATS)
def test_the_sets_are_the_difference_of_two_full_enumerations(name, options, monkeypatch):
    monkeypatch.setattr(miscounts, "_is_short", lambda _: False)  # so the shell's width is tested
    rng, errors = np.random.default_rng(list(str((name, options)).encode())), 0
    for dim in (2, 4) if name == "bfloat16" else (2, 4, 4, 8):
        lattice = vf.chebyshev_lattice(dim)
        lower, upper = box_with_corners_near_points(rng, dim, FORMATS[name][0])
        truth = oracle.vector_set(vf.points(lattice, vf.Box(lower, upper)))
        reached = whole_run(lower, upper, name, **options)
        found = vf.audit(lattice, vf.Box(lower, upper), vf.FloatModel(name, **options))
        assert wrong_sets(found) == (sorted(reached - truth), sorted(truth - reached))
        assert all(p.float_slack * p.exact_slack <= 0 for p in found.spurious + found.missed)
        errors += len(reached ^ truth)
    assert errors


@settings(max_examples=10)
@given(st.lists(st.fractions(-1, 1, max_denominator=50), min_size=8, max_size=8))
def test_the_programs_own_bounds(offsets):
    lattice, box = vf.chebyshev_lattice(4), vf.Box(-3, 5)
    lower, upper = [-3 + t / 9 for t in offsets[:4]], [5 + t / 9 for t in offsets[4:]]
    truth, reached = oracle.vector_set(vf.points(lattice, box)), whole_run(lower, upper, "single")
    found = vf.audit(lattice, box, vf.FloatModel("single", bounds=vf.Box(lower, upper)))
    assert wrong_sets(found) == (sorted(reached - truth), sorted(truth - reached))


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("rounding", TO_INTEGER)
def test_subnormal_results(name, rounding):
    bits, least = FORMATS[name]
    arithmetic = vf.FloatModel(name).format.context(rounding)
    for numerator in (-77, -5, -1, 1, 2, 3, 5, 77, 2**bits - 1):
        tiny = arithmetic.div_2exp(arithmetic.div(numerator, 1), bits - 1 - least)
        for divisor in (2, 3, 7):
            exact = Fraction(numerator, divisor) * Fraction(2) ** (least + 1 - bits)
            assert exact_value(arithmetic.div(tiny, divisor)) == rounder(name, rounding)(exact)


@pytest.mark.parametrize("case", VARIANTS, ids=lambda case: "-".join(map(str, case.values())))
def test_known_variants(frolov, case):
    flags = " --divide" * case["divide"] + " --fma" * case["fma"]
    query = f"--dim {case['dim']} --scale 2^{case['log2_scale']}"
    found = frolov(f"audit --json --dtype float32 {query}{flags}").json
    assert len(found["spurious"]) == case["spurious"]
    assert len(found["missed"]) == case["missed"]
    assert found["float_count"] == case["float_count"]
    assert not found["replayed"]


@pytest.mark.parametrize("width", ["15.3216534", "0x1.ea4afcp+3"])
def test_a_half_width_from_powf(frolov, width):
    query = f"--json --dim 8 --scale 2^24 --half-width {width}"
    assert frolov(f"count {query} --engine float32").json["count"] == 16777547
    found = frolov(f"audit {query} --dtype single --shell-only").json
    assert len(found["spurious"]) == 16
    assert len(found["missed"]) == 4
    assert found["replayed"]
    assert Fraction(found["model"]["upper"][0]) == float.fromhex("0x1.ea4afcp+3")
    cell = "--dim 8 --min-log2 24 --max-log2 24 --dtype single --shell-only"
    assert frolov(f"sweep --json {cell} --half-width {width}").json["rows"][0]["spurious"] == 16


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_hexadecimal_numbers(value):
    assert parse(value.hex()) == parse(value.hex().upper()) == Fraction(value)


def test_precision_under_a_model(frolov):
    lattice = vf.chebyshev_lattice(4)
    box, options = lattice.cube(2**10), {"divide": True, "rounding": "up"}
    audits = {b: vf.audit(lattice, box, vf.FloatModel(b, **options)) for b in range(9, 30)}
    last = max(bits for bits, found in audits.items() if found.spurious or found.missed)
    assert vf.required_bits(lattice, box, model=vf.FloatModel(**options)).bits == last + 1
    assert "no precision is enough" in frolov("precision --dim 4 --scale 2^10 --half-width 7.5").out
    rounded = f"precision --json --dim 4 --scale 2^10 --half-width {float(box.upper[0])}"
    assert frolov(rounded).json["bits"] == vf.required_bits(lattice, box).bits


@pytest.mark.parametrize(("dim", "factor"), [(4, 29), (8, 96)])
def test_the_manuals_padding_loses_no_point(dim, factor):
    lattice = vf.chebyshev_lattice(dim)
    cube = lattice.cube(2**28)
    padded = float(cube.upper[0]) * (1 + 2 * factor / 2**24)
    for bounds, is_safe in ((None, False), (vf.Box(-padded, padded), True)):
        model = vf.FloatModel("float32", rounding="zero", bounds=bounds)
        found = vf.audit(lattice, cube, model, shell_only=True)
        assert (not found.missed) == is_safe
        assert found.shell_width < 2 * (padded - float(cube.upper[0]))


def test_a_run_leaves_the_rounding_mode_as_it_was():
    lattice = vf.chebyshev_lattice(2)
    blocks = vf.iter_points(lattice, lattice.cube(2**18), engine=vf.FloatModel(rounding="up"))
    next(blocks)
    tiny = float("1e-30")
    assert 1 + tiny == 1 == 1 - tiny


def test_a_width_is_not_a_format(frolov):
    outcome = frolov("audit --dim 2 --scale 8 --dtype 32")
    assert "32 significand bits; it is not float32" in outcome.err
    assert "replayed in software" in outcome.out


def test_models_are_values():
    model = vf.FloatModel(np.float16, fma=True)
    assert model == vf.FloatModel("half", fma=True) == pickle.loads(pickle.dumps(model))
    lattice = vf.chebyshev_lattice(2)
    with pytest.raises(vf.InputError, match="an audit replays float16"):
        vf.count(lattice, lattice.cube(8), engine=model)
    for bad in ({"rounding": "odd"}, {"fma": "no"}, {"bounds": 3}, {"dtype": None}):
        with pytest.raises(vf.InputError):
            vf.FloatModel(**bad)
