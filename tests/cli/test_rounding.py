import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest

AUDITS = json.loads((Path(__file__).parents[1] / "data" / "audits.json").read_text())


@pytest.mark.parametrize("case", AUDITS, ids=lambda c: f"{c['dim']}-{c['log2_scale']}")
def test_known_audits(frolov, case):
    run = case["dtype"] == "float32"
    query = f"--dim {case['dim']} --scale 2^{case['log2_scale']} --dtype {case['dtype']}"
    outcome = frolov(f"audit --json {query}" + " --shell-only" * (not run))
    result = outcome.json
    assert outcome.status == 0
    assert len(result["spurious"]) == case["spurious"]
    assert len(result["missed"]) == case["missed"]
    assert all(
        p["margin_interval"][0] <= p["margin"] <= p["margin_interval"][1] < 0
        for p in result["spurious"]
    )
    if run:
        assert result["float_count"] - result["count"] == case["spurious"] - case["missed"]


def test_a_long_report_fits_a_screen(frolov):
    lines = frolov("audit --dim 16 --scale 2^30 --dtype float32 --shell-only").out.splitlines()
    assert "664 spurious, 280 missed" in lines[0]
    assert len(lines) <= 24
    assert "was not run" in lines[3]


def test_sweep_in_every_form(frolov):
    command = "sweep --dim 4 --dim 8 --dtype float32 --min-log2 23 --max-log2 24"
    rows = frolov(f"{command} --json").json["rows"]
    assert [(row["spurious"], row["missed"]) for row in rows[:2] + rows[3:]] == [
        (0, 0),
        (8, 0),
        (4, 4),
    ]
    printed = list(csv.DictReader(frolov(f"{command} --csv").out.splitlines()))
    assert printed == [{key: str(value) for key, value in row.items()} for row in rows]
    *_, last_row, assumption, _ = frolov(command).out.splitlines()
    assert last_row.endswith("right count, wrong set")
    assert assumption.startswith("assuming that D_n is correctly rounded")


def test_first_failure(frolov):
    (row,) = frolov("sweep --dim 4 --dtype float64 --first --json").json["rows"]
    assert row["log2_scale"] == 51
    assert row["spurious"] == 4
    assert "no failure" in frolov("sweep --dim 1 --dtype float32 --first").out


def test_boundary(frolov):
    result = frolov("boundary --dim 4 --scale 2^24 --closest 9 --json").json
    assert [p["inside"] for p in result["points"]] == [False] * 8 + [True]
    assert [round(float(end), 3) for end in result["scale_interval"]] == [
        16777212.254,
        16777216.044,
    ]
    assert frolov("boundary --dim 4 --lower 0 --upper 10 --within 0").out.count("on face") == 2


def test_precision(frolov):
    result = frolov("precision --dim 4 --scale 2^24 --json").json
    assert result["bits"] == 33
    assert result["failure"]["dtype"] == "32-bit floating point"


def test_float_results_are_labelled(frolov):
    assert "uncertified" in frolov("count --dim 4 --scale 99 --engine float64").out
    assert "uncertified" in frolov("nodes --dim 4 --scale 99 --engine float32").err
    assert frolov("nodes --dim 4 --scale 99 --engine float32 --json").json["certified"] is False


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("audit --dim 4 --scale 8", "--dtype"),
        ("audit --dim 4 --scale 8 --dtype float8", "float32, float64 or a number"),
        ("audit --dim 4 --scale 8 --dtype float128", "longdouble or quad"),
        ("audit --dim 32 --lower 0 --upper 4e4" + ",0" * 31 + " --dtype half", "cannot hold"),
        ("audit --dim 4 --scale 8 --dtype half --half-width -1", "negative"),
        ("audit --dim 4 --scale 8 --dtype half --half-width 1,2", "1 or 4 bounds"),
        ("audit --dim 4 --scale 8 --dtype half --float-lower 0", "--float-upper"),
        ("audit --dim 4 --scale 2^40 --dtype double --half-width 1", "given bounds"),
        ("count --dim 4 --scale 8 --divide", "--engine float32"),
        ("nodes --dim 4 --scale 8 --rounding up", "--engine float32"),
        ("sweep --dtype single --dim 4 --half-width 3", "each scale needs"),
        ("sweep --dtype single --half-width 3", "single --dim"),
        ("audit --dim 4 --scale 8 --dtype 1", "from 4 to"),
        ("audit --dim 2 --scale 2^60 --dtype float32 --shell-only", "cannot hold the loop indices"),
        ("audit --dim 2 --lower 0 --upper 1e50 --dtype float32", "cannot hold the box"),
        ("audit --dim 8 --scale 2^55 --dtype float64", "shell-only"),
        ("audit --dim 4 --scale 2^70 --dtype float32 --shell-only", "work limit"),
        ("audit --dim 4 --scale 8 --dtype 20 --self-check", "real run"),
        ("count --dim 4 --lower 1e18 --upper 1e18+9 --engine float64", "loop indices"),
        ("count --dim 2 --lower 0 --upper 1e-9,1e15 --engine float64", "work limit"),
        ("count --dim 4 --scale 8 --engine float32 --bits 20", "bits"),
        ("sweep --dtype float32 --min-log2 9 --max-log2 3", "from 9"),
        ("sweep --dtype float32 --csv --json", "one of"),
        ("sweep --dtype float32 --dim 5 --first", "1, 2, 4, 8"),
        ("boundary --dim 4 --scale 8 --closest 0", "from 1"),
        ("boundary --dim 4 --scale 8 --within -1", "negative"),
        ("boundary --dim 4 --scale 2^40 --within 1", "output limit"),
    ],
)
def test_bad_input_names_its_cause(frolov, arguments, cause):
    outcome = frolov(arguments)
    assert outcome.status == 2
    assert outcome.out == ""
    assert cause in outcome.err


def test_printed_bounds_are_rounded_to_the_safe_side(frolov):
    report = frolov("audit --dim 1 --lower 2^19+1/32 --upper 2^19+3 --dtype float32").out
    assert "further than 0.032 " in report
    first, last = frolov("boundary --dim 2 --scale 4 --json").json["scale_interval"]
    assert [frolov(f"count --dim 2 --json --scale {n}").json["count"] for n in (first, last)] == [
        5,
        5,
    ]
    first, last = frolov("boundary --dim 2 --scale 2^400 --json").json["scale_interval"]
    assert Fraction(first) < 2**400 < Fraction(last) < Fraction(first) + 100


def test_values_beyond_the_range_of_doubles(frolov):
    (point,) = frolov("boundary --dim 2 --lower 1e400 --upper 1e400+1 --closest 1 --json").json[
        "points"
    ]
    assert point["x"] == [None, None]
    found = frolov("audit --dim 2 --lower 1e-310 --upper 1000 --dtype 12 --json").json
    assert None in [point["ulps"] for point in found["spurious"] + found["missed"]]
    (point,) = frolov("audit --dim 2 --lower 1e-400 --upper 1.5 --dtype float64 --json").json[
        "spurious"
    ]
    assert point["margin"] == point["exact_slack"] == -5e-324


def test_a_half_width_of_another_scale_is_not_blamed_on_rounding(frolov):
    report = frolov("audit --dim 4 --scale 900 --dtype single --half-width 7.5").out
    assert "the cause is the difference between the given bounds and the true ones" in report
    assert "the rounding of the box's bounds" not in report
