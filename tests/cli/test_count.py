import json
from pathlib import Path

import pytest

from verified_frolov.enumeration import paper_table

CASES = json.loads((Path(__file__).parents[1] / "data" / "counts.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"][:40])
def test_known_counts(frolov, case):
    outcome = frolov(f"count --json {case['args']}")
    assert outcome.status == 0
    result = outcome.json
    assert result["count"] == result["count_min"] == result["count_max"] == case["count"]
    assert result["certified"]
    assert result["ambiguous"] == []


@pytest.mark.parametrize(
    "case",
    [
        c
        for c in CASES
        if c["kind"] in ("box", "tie", "thin", "far") and "--dim 32" not in c["args"]
    ],
    ids=lambda case: case["args"][:40],
)
def test_known_counts_by_arb(frolov, case):
    assert frolov(f"count --json --engine arb {case['args']}").json["count"] == case["count"]


def test_the_main_job(frolov):
    assert frolov("count --dim 16 --scale 2^30").out.startswith("1073829043 points, certified")


def test_negative_bounds_need_no_equals_sign(frolov):
    assert frolov("count --json --dim 8 --lower -2 --upper 2").json["count"] == 19


def test_undecided(frolov):
    command = "count --dim 4 --scale 2^12 --engine arb --bits 12"
    outcome = frolov(f"{command} --json")
    result = outcome.json
    assert outcome.status == 3
    assert result["count"] is None
    assert not result["certified"]
    assert result["count_min"] < 4099 <= result["count_max"]
    assert len(result["ambiguous"]) == result["count_max"] - result["count_min"]
    assert f"k = {result['ambiguous'][0]}" in frolov(command).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("count --dim 3 --scale 8", "1, 2, 4, 8"),
        ("count --dim 3 --scale 8", "--polynomial 'x^3+x^2-2*x-1'"),
        ("count --dim 2 --polynomial x^2-2 --scale 8", "one lattice"),
        ("count --polynomial x^2+1 --scale 8", "not totally real"),
        ("count --polynomial default:7 --scale 2^70", "work limit"),
        ("count --polynomial x^2-2 --scale 8 --engine float64", "needs a Chebyshev"),
        ("audit --dim 2 --dual --scale 8 --dtype float64", "needs a Chebyshev"),
        ("count --dim 32 --scale 2^20 --engine sphere", "work limit"),
        ("count --dim four --scale 8", "--dim"),
        ("count --scale 8", "--dim"),
        ("count --dim 4", "--scale"),
        ("count --dim 4 --lower 0", "--upper"),
        ("count --dim 4 --scale 8 --lower 0 --upper 1", "one region"),
        ("count --dim 4 --scale 0", "positive"),
        ("count --dim 4 --scale -5", "positive"),
        ("count --dim 4 --scale nan", "finite"),
        ("count --dim 4 --scale inf", "finite"),
        ("count --dim 4 --scale 10^10^10", "too large"),
        ("count --dim 4 --scale open('x')", "unknown name"),
        ("count --dim 4 --lower 1+1e-40 --upper 1", "above the upper"),
        ("count --dim 4 --lower 0,0,0 --upper 1", "1 or 4 bounds"),
        ("count --dim 2 --lower 0, --upper 1", "lower bound"),
        ("count --dim 4 --scale 8 --threads 0", "threads"),
        ("count --dim 4 --scale 8 --bits 1", "bits"),
        ("count --dim 4 --scale 8 --engine fast", "--engine"),
        ("count --dim 1024 --scale 2^30", "dimension limit"),
        ("count --dim 1048576 --scale 2^30", "at most 1024"),
        ("count --dim 32 --scale 2^60", "limit"),
        ("count --dim 64 --scale 2^30", "limit"),
        ("count --dim 4 --scale 1e1000", "limit"),
        ("count --dim 16 --scale 2^40 --engine arb", "work limit"),
        ("count --dim 4 --scale 2^28 --engine arb --bits 4", "precision limit"),
        ("count --dim 8 --scale 2 --engine arb --bits 2", "precision limit"),
        ("count --dim 16 --scale 2 --engine arb --bits 4", "precision limit"),
        ("nodes --dim 1 --scale 2^70", "work limit"),
        ("table --dim 3", "1, 2, 4, 8"),
        ("table --max-log2 0", "from 1"),
        ("table --max-log2 90", "limit"),
        ("tally", "No such command"),
    ],
)
def test_bad_input_names_its_cause(frolov, arguments, cause):
    outcome = frolov(arguments)
    assert outcome.status == 2
    assert outcome.out == ""
    assert cause in outcome.err
    assert len(outcome.err.splitlines()) <= 2


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        ("--dim 2 --dim 4 --dim 8 --dim 16", 120),
        ("--dim 32 --max-log2 22", 22),
        pytest.param("", 150, marks=pytest.mark.long),
    ],
)
def test_the_papers_table(frolov, arguments, rows):
    outcome = frolov(f"table --json {arguments}")
    assert outcome.status == 0
    assert len(outcome.json["rows"]) == rows
    assert all(row["certified"] and row["count"] == row["paper"] for row in outcome.json["rows"])


def test_the_table_compares_rather_than_copies(frolov, monkeypatch):
    monkeypatch.setattr(paper_table, "published_counts", lambda: {(4, 1): 5, (4, 2): 7})
    outcome = frolov("table --dim 4 --max-log2 3 --json")
    assert outcome.status == 1
    assert [(r["count"], r["paper"]) for r in outcome.json["rows"]] == [(5, 5), (5, 7), (11, None)]
    assert frolov("table --dim 4 --max-log2 3").out.count("DIFFERS") == 1
