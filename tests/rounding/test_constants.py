"""Programs that compute their constants, or that have a table of their own."""

import csv
import json
import math
import pickle
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.floats import constants, drift, tables
from verified_frolov.floats.formats import to_format
from verified_frolov.rounding.replay import Emulator

REFERENCE = json.loads((Path(__file__).parents[1] / "data/computed-constants.json").read_text())
SINGLE = to_format("float32")
TRUE = [2 * math.cos(math.pi * a / b) for a, b in tables.angles(7)]


def spoiled(number_format, places):
    rounded = tables.rounded_table(number_format, len(places))
    return [e + n * number_format.ulp(e) for e, n in zip(rounded, places, strict=True)]


def vectors(points):
    return {point.k for point in points}


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["dim"])
def test_the_reference_lists(frolov, case):
    line = "sweep --every --json --dim {dim} --dtype {dtype} --max-scale {max_scale}".format(**case)
    rows = frolov(f"{line} --constants computed").json["rows"]
    assert [[row["scale"], row["spurious"], row["missed"]] for row in rows] == case["wrong"]


@pytest.mark.parametrize(
    ("dim", "scale", "printed"),
    [(4, 125475340, 125475345), (4, 149811155, 149811189), (16, 20293860, 20309605)],
)
def test_the_counts_that_the_authors_program_printed(dim, scale, printed):
    lattice, model = vf.chebyshev_lattice(dim), vf.FloatModel(constants="computed")
    found = vf.audit(lattice, lattice.cube(scale), model, shell_only=True)
    true = vf.count(lattice, lattice.cube(scale)).count
    assert true + len(found.spurious) - len(found.missed) == printed


@st.composite
def spoiled_models(draw):
    dim = draw(st.sampled_from([2, 4, 8]))
    most = draw(st.sampled_from([1, 30, 3000]))
    places = draw(st.lists(st.integers(-most, most), min_size=dim - 1, max_size=dim - 1))
    model = vf.FloatModel(
        "float32",
        table=spoiled(SINGLE, places),
        constants=draw(st.sampled_from(["rounded", "computed"])),
        divide=draw(st.booleans()),
        fma=draw(st.booleans()),
        rounding=draw(st.sampled_from(["nearest", "zero", "up", "down"])),
    )
    return vf.chebyshev_lattice(dim), model, most


@settings(max_examples=60)
@given(spoiled_models(), st.integers(1, 60_000), st.sampled_from([0, 0, Fraction(1, 3), 40]))
def test_the_audit_of_a_spoiled_table_agrees_with_the_whole_run(case, scale, shift):
    lattice, model, _ = case
    box = lattice.cube(scale)
    if shift:
        box = vf.Box(box.lower[0] + shift, box.upper[0] + shift)
    run, true = (
        set(map(tuple, vf.points(lattice, box, engine=e).k.tolist())) for e in (model, "auto")
    )
    found = vf.audit(lattice, box, model, shell_only=True)
    assert vectors(found.spurious) == run - true
    assert vectors(found.missed) == true - run


@settings(max_examples=25)
@given(spoiled_models(), st.integers(1, 20_000))
def test_the_sweep_of_a_spoiled_table_agrees_with_whole_runs(case, first):
    lattice, model, most = case
    scales, expected = range(first, first + 6), []
    for scale in scales:
        both = (
            vf.points(lattice, lattice.cube(scale), engine=e).k.tolist() for e in (model, "auto")
        )
        run, true = (set(map(tuple, rows)) for rows in both)
        if run != true:
            expected.append((scale, len(run - true), len(true - run)))
    assert vf.wrong_scales(lattice, first, scales[-1], model) == expected
    for told in {"table": model.table}, {"table_ulps": most + 1}:
        at_risk = vf.scales_at_risk(lattice, first, scales[-1], "float32", ulps=3, **told)
        assert {scale for scale, *_ in expected} <= set(at_risk)


def test_a_spoiled_table_errs_beyond_the_scales_that_are_at_risk_by_default():
    lattice, model = vf.chebyshev_lattice(4), vf.FloatModel(24, table=spoiled(SINGLE, [0, 300, 0]))
    wrong = {row.scale for row in vf.wrong_scales(lattice, 1, 2000, model)}
    assert not wrong <= set(vf.scales_at_risk(lattice, 1, 2000, 24))
    assert not wrong <= set(vf.scales_at_risk(lattice, 1, 2000, 24, table_ulps=10))
    assert wrong <= set(vf.scales_at_risk(lattice, 1, 2000, 24, table_ulps=300.5))


@pytest.mark.parametrize("bits", [9, 14, 24, 53, 90])
@pytest.mark.parametrize("dim", [1, 2, 4, 32])
def test_the_bounds_on_computed_constants(bits, dim):
    number_format, lattice = to_format(bits), vf.chebyshev_lattice(dim)
    allowance = constants.computing_errors(number_format, dim)
    errors = tables.relative_errors(number_format, tables.computed_table(number_format, dim - 1))
    assert all(abs(error) < bound for error, bound in zip(errors, allowance.table, strict=True))
    shares = []
    for scale in range(2**bits + 1, 2**bits + 300):
        true = lattice.cube(scale).upper[0]
        error = abs(float(constants.computed_half_width(number_format, dim, scale) / true - 1))
        shares.append(error / (float(allowance.bounds) * (1 + 2**-bits) + 2**-bits))
    assert max(shares) <= 1


def test_the_precision_for_computed_constants():
    lattice, model = vf.chebyshev_lattice(8), vf.FloatModel(constants="computed")
    found = vf.required_bits(lattice, cube := lattice.cube(5811), model=model)
    audits = [vf.audit(lattice, cube, replace(model, dtype=n)) for n in range(found.bits - 1, 45)]
    assert [bool(a.spurious or a.missed) for a in audits] == [True] + [False] * (len(audits) - 1)


def test_only_a_cube_has_its_half_width_computed():
    lattice, model = vf.chebyshev_lattice(8), vf.FloatModel("float32", constants="computed")
    cube = lattice.cube(1009)  # at most scales, the computed half-width is the rounded one
    cases = [(cube, model), (vf.Box(cube.lower, cube.upper), model), (cube, "float32")]
    computed, plain, rounded = (vf.audit(lattice, *case, shell_only=True) for case in cases)
    assert plain.bounds == rounded.bounds != computed.bounds
    assert ["pow" in found.assumes for found in (computed, plain, rounded)] == [True, False, False]
    assert ["cos" in found.assumes for found in (computed, plain, rounded)] == [True, True, False]
    given = vf.audit(lattice, cube, replace(model, bounds=rounded.bounds), shell_only=True)
    assert given.bounds == rounded.bounds


def test_the_table_is_blamed_when_the_rounded_one_would_be_right(frolov):
    line = "audit --dim 4 --scale 125475340 --dtype double --constants computed --shell-only"
    assert "the cause is the error in the table" in frolov(line).out
    lattice = vf.chebyshev_lattice(8)
    model = vf.FloatModel("float32", table=spoiled(SINGLE, [0, 1, -1, 2, 0, 9, 0]))
    found, best = (vf.audit(lattice, lattice.cube(2**27), m, shell_only=True) for m in (model, 24))
    wrong, wrong_anyway = found.spurious + found.missed, vectors(best.spurious + best.missed)
    assert {point.cause for point in wrong} == {"box", "table", "arithmetic"}
    for point in wrong:
        assert point.cause == "box" or (point.cause == "table") == (point.k not in wrong_anyway)
    assert pickle.loads(pickle.dumps(found)).table == found.table


def test_each_entry_s_error_is_reported(frolov, tmp_path):
    np.save(path := tmp_path / "table.npy", np.array(spoiled(SINGLE, [0, 3, -6]), np.float32))
    line = "audit --dim 4 --scale 99 --dtype single --table"
    exact = (np.load(path) - np.array(TRUE[:3])) / np.spacing(np.load(path))
    assert frolov(line, path, "--json").json["model"]["table_ulps"] == pytest.approx(
        exact, abs=1e-6
    )
    assert f"D_1: {exact[1]:+.2f} {exact[2]:+.2f}\n" in frolov(line, path).out


def test_the_bound_needs_the_table_s_errors(monkeypatch):
    lattice, model = vf.chebyshev_lattice(2), vf.FloatModel(24, table=spoiled(SINGLE, [2000]))
    box = drift.RoundedBox(cube := lattice.cube(10**4), model)
    wrong = Emulator(box).run_whole(1e5) ^ set(map(tuple, vf.points(lattice, cube).k.tolist()))
    found = vf.audit(lattice, cube, model)
    assert vectors(found.spurious + found.missed) == wrong
    monkeypatch.setattr(drift, "table_errors", lambda *_: [constants.roundoff(model)])
    found = vf.audit(lattice, cube, model)
    assert vectors(found.spurious + found.missed) < wrong


HELD = [float(np.float32(entry)) for entry in TRUE]


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(entry.hex() for entry in HELD),
        " ".join(f"{entry:.9g}" for entry in HELD),
        ",".join(str(np.float32(entry)) for entry in HELD) + ",\r\n",
        "\ufeff# D_0, D_1, D_2\n{}\n{}\t{}\n\n{};{};{};{}  # the last".format(*HELD),
        "/* 7 entries,\n in 3 levels */ {" + ", ".join(f"{e.hex()}f" for e in HELD) + "}; // 1",
        "[" + ", &\n".join(f"{entry:.9E}".replace("E", "D") for entry in HELD) + "] ! 2",
        json.dumps({"table": TRUE, "reciprocals": [1]}),
        json.dumps([entry.hex() for entry in HELD]),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_table_as_programs_print_it(tmp_path, text, encoding):
    (tmp_path / "table").write_bytes(text.encode(encoding))
    assert vf.FloatModel("single", table=tmp_path / "table").table == tuple(map(Fraction, HELD))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TRUE[:3] + sorted(TRUE[3:], reverse=True), "wrong order.*entry 3 of D_2"),
        (TRUE[::-1], "wrong order"),
        ([1 / entry for entry in TRUE], "reciprocals"),
        ([entry / 2 for entry in TRUE], "factor 2"),
        ([*TRUE[:6], -TRUE[6]], "entry 4 of D_2"),
        ([*TRUE[:6], "1e400"], "entry 4 of D_2"),
        ([0, *TRUE], "has 8 numbers"),
        (TRUE[:3], "dimension 8 needs 7"),
        ([f"{entry:f}" for entry in HELD], "too few digits"),
        ([f"{entry:.7f}" for entry in HELD], "too few digits"),
        ([round(entry, 7) for entry in HELD[:3]], "too few digits"),
        ([json.dumps({"table": [round(entry, 5) for entry in HELD]})], "too few digits"),
        ([f"{entry:g}" for entry in HELD], "too few digits"),
        ([str(entry).replace(".", ",") for entry in HELD], "has 14 numbers"),
        (["D", *TRUE], "line 1: 'D' is no decimal"),
        ([*TRUE[:6], "nan"], "line 7"),
        ([], "no numbers"),
        (['{"entries": []}'], 'the key "table"'),
    ],
)
def test_bad_tables(tmp_path, text, cause):
    (tmp_path / "table").write_text("\n".join(map(str, text)))
    lattice = vf.chebyshev_lattice(8)
    with pytest.raises(vf.InputError, match=cause):
        vf.audit(lattice, lattice.cube(9), vf.FloatModel("single", table=tmp_path / "table"))


@pytest.mark.parametrize("dtype", [8, "half", "bfloat16", "single", "double", "quad"])
def test_a_computed_table_is_never_taken_for_a_wrong_one(dtype):
    table = tables.computed_table(to_format(dtype), 63)
    assert vf.FloatModel(dtype, table=table).table == table


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("precision --dim 2 --scale 9 --table t", "varies the format"),
        ("count --dim 2 --scale 9 --constants computed", "--engine float32"),
        ("audit --dim 32 --scale 2^33 --dtype single --constants computed", "overflows"),
        ("sweep --every --dim 2 --max-scale 9 --dtype single --table-ulps 2", "needs --at-risk"),
        ("sweep --at-risk --max-scale 9 --dtype 24 --table-ulps 2 --constants computed", "unknown"),
        ("sweep --at-risk --max-scale 9 --dtype 24 --table-ulps -1", "from 0"),
        ("sweep --at-risk --max-scale 9 --dtype 12 --table-ulps 9999", "too far off"),
    ],
)
def test_refusals(frolov, line, cause):
    outcome = frolov(line)
    assert outcome.status == 2
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("options", "assumed"),
    [
        ("--at-risk", "D_n is correctly rounded; the half-width is within 2 last places"),
        ("--at-risk --table-ulps 5.9", "within 5.9 last places"),
        ("--at-risk --constants computed", "correctly rounded cos"),
        ("--every --divide", "division"),
    ],
)
def test_a_sweep_says_what_it_assumed(frolov, options, assumed):
    line = f"sweep --dim 2 --dtype single --max-scale 9 {options}"
    assert assumed in frolov(f"{line} --json").json["assumes"]
    assert f"assuming that {frolov(f'{line} --json').json['assumes']}\n" in frolov(line).out


@pytest.mark.parametrize("dim", [2, 4, 8, 16])
def test_the_manual_s_list_of_wrong_scales(dim):
    with open(Path(__file__).parents[2] / "docs/wrong-scales.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["dim"] == str(dim)]
    lattice, model = vf.chebyshev_lattice(dim), vf.FloatModel(constants="computed")
    for row in rows[0], rows[1]:
        scale = int(row["scale"])
        listed = [(scale, int(row["spurious"]), int(row["missed"]))]
        assert vf.wrong_scales(lattice, scale - 3, scale + 3, model) == listed
        assert vf.safe_constants(lattice, "float64", scale).holds_for == row["cured_for"]


def test_a_wide_format_keeps_every_digit_of_a_table(tmp_path):
    digits = "1.41421356237309504880"
    (tmp_path / "table.json").write_text(f'{{"table": [{digits}]}}')
    read = vf.FloatModel("longdouble", table=tmp_path / "table.json").table
    assert read == tables.rounded_table(to_format("longdouble"), 1)
    (tmp_path / "table.txt").write_text(f"{digits}f")
    with pytest.raises(vf.InputError, match="literal in single precision"):
        vf.FloatModel("double", table=tmp_path / "table.txt")


@pytest.mark.parametrize("dtype", ["half", "single", 40, 52, "double", "longdouble"])
@pytest.mark.parametrize("source", ["rounded", "computed"])
def test_written_json_reads_back(tmp_path, dtype, source):
    for dim in 2, 4, 8, 16, 32, 64:
        found = vf.safe_constants(vf.chebyshev_lattice(dim), vf.FloatModel(dtype, constants=source))
        (tmp_path / "table.json").write_text(found.source("json"))
        assert vf.FloatModel(dtype, table=tmp_path / "table.json").table == found.table
