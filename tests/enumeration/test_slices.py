"""The totally positive elements of given traces."""

import json
import math
import pickle
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.engines.small import search, slices

KNOWN = json.loads((Path(__file__).parents[1] / "data/traces.json").read_text())
RING = vf.field_lattice("x^2-5")
LATTICES = [
    vf.chebyshev_lattice(1),
    vf.chebyshev_lattice(4),
    vf.polynomial_lattice("default:3").dual(),
    vf.field_lattice("x^3-x^2-10*x+8"),
    vf.field_lattice("x^2-10", ideal="2/3, x/3"),
    vf.field_lattice("x^2-2", basis="1000+x, 1/7"),
    vf.field_lattice("smallest:5"),
    vf.field_lattice("x^2-10000000000037"),
]


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case["args"])
def test_the_counts_of_pari(frolov, case):
    counted = frolov(f"count {case['args']} --json").json
    assert (counted["count"], counted["certified"]) == (case["count"], True)
    assert frolov(f"nodes {case['args']} --indices").out.count("\n") == case["count"]


@settings(max_examples=40)
@given(st.sampled_from(LATTICES), st.integers(1, 12), st.sampled_from([1, 1, 2, 3]), st.booleans())
def test_against_a_filtered_box(lattice, top, bottom, is_bound):
    """The closed box has 0 and the rational elements on its faces."""
    trace = Fraction(top, bottom)
    box = vf.points(lattice, vf.Box(0, trace))
    traces = lattice.trace(box.k)
    is_in = (traces > 0) & (traces <= trace) if is_bound else traces == trace
    region = {"max_trace" if is_bound else "trace": trace}
    found = vf.totally_positive(lattice, **region)
    assert sorted(found.k.tolist()) == sorted(box.k[is_in].tolist())
    assert vf.count(lattice, vf.Slice(**region)).count == len(found)
    assert list(lattice.trace(found.k)) == sorted(traces[is_in])
    for k, x in zip(found.k.tolist(), found.x, strict=True):
        assert (abs(x - lattice.rounded_point(k)) <= found.error).all()


def test_a_unit_beside_a_face_goes_to_the_judge():
    """The 42nd and the 43rd power of the golden ratio have the conjugates 2e-9 and -1e-9."""
    lucas = [2, 1]
    while len(lucas) < 45:
        lucas.append(lucas[-1] + lucas[-2])
    for power, tier in (42, "balls"), (43, "rejected"):
        trace = lucas[power]
        found = vf.count(RING, vf.Slice(trace=trace))
        # The elements are (t + b sqrt 5)/2, with 5 b^2 < t^2 and b of the parity of t.
        most = math.isqrt(trace**2 // 5)
        assert found.count == most + ((most - trace) % 2 == 0)
        assert (found.tiers | {"rejected": found.rejected})[tier] == 2


def test_slices_that_the_search_declines_keep_their_places():
    lattice = vf.field_lattice("x^2-10000000000037")
    assert lattice.element(vf.totally_positive(lattice, max_trace=10).k).tolist() == list("12345")
    assert vf.count(lattice, vf.Slice(trace=1)).count == 0
    ideal = vf.field_lattice("x^3-x^2-2*x+1", ideal="1000003*(x+1000)")
    assert vf.count(ideal, vf.Slice(max_trace=10**9)).count == 0


def test_a_search_that_is_often_taken_up_again(monkeypatch):
    lattice, region = vf.field_lattice("smallest:4").dual(), vf.Slice(max_trace=4)
    whole = vf.points(lattice, region).k
    monkeypatch.setattr(search, "_ROWS", 7)
    monkeypatch.setattr(slices, "_SLICES", 3)
    blocks = [block.k for block in vf.iter_points(lattice, region, block_size=50)]
    assert (np.concatenate(blocks) == whole).all()
    assert pickle.loads(pickle.dumps(region)) == region


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("count --dim 2 --trace 4 --certificate c.json", "--certificate"),
        ("count --dim 2 --trace 4 --checkpoint c.json", "--checkpoint"),
        ("count --dim 2 --trace 4 --scheduler tcp://127.0.0.1:1", "--scheduler"),
        ("count --dim 2 --trace 4 --engine arb", "--engine"),
        ("nodes --dim 2 --trace 4 --bits 20", "--bits"),
        ("count --dim 2 --trace 4 --scale 9", "region by itself"),
        ("count --dim 2 --trace 4 --open", "region by itself"),
        ("count --dim 2 --trace 4 --max-trace 4", "not both"),
        ("count --dim 2 --trace pi", "rational"),
        ("count --dim 2 --trace 0", "positive"),
        ("count --dim 32 --trace 32", "dimension limit"),
        ("count --field smallest:8 --dual --trace 1e6", "the trace 2^"),
        ("count --dim 2 --trace 1e400", "the trace 2^"),
        ("nodes --dim 2 --trace 4 --coordinates unit", "fill no box"),
        ("nodes --dim 2 --trace 4 --plot slice.png", "--plot"),
        ("nodes --dim 2 --trace 4 --elements --indices", "exact"),
        ("nodes --dim 2 --trace 4 --elements --digits 9", "exact"),
        ("nodes --dim 2 --trace 4 --elements -o elements.csv", ".gp or .txt"),
    ],
)
def test_refusals(frolov, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    done = frolov(line)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_a_list_that_is_too_long_is_refused_before_the_work():
    with pytest.raises(vf.LimitError, match=r"memory limit.*the trace 2"):
        vf.totally_positive(RING, trace=10**12)


def test_elements_keep_their_variable(frolov):
    line = "nodes --field t1^2-5 --dual --trace 1 --elements"
    assert frolov(line).out == "[-1/10*t1+1/2, 1, 1/5]\n[1/10*t1+1/2, 1, 1/5]\n"
    found = frolov(f"{line} --json").json
    assert (found["elements"][1], found["variable"]) == (["1/10*t1+1/2", "1", "1/5"], "t1")
    assert "[0, 0, 0]" in frolov("nodes --dim 2 --scale 9 --elements").out


@pytest.mark.skipif(not shutil.which("gp"), reason="needs PARI/GP")
def test_pari_reads_the_elements(frolov, tmp_path):
    frolov("nodes --field y^3-y^2-10*y+8 --dual --max-trace 3 --elements -o", tmp_path / "e.gp")
    script = """v = readvec("e.gp"); f = y^3-y^2-10*y+8;
        print(#v, " ", #[e | e <- v, [trace(Mod(e[1], f)), norm(Mod(e[1], f))] == e[2..3]])"""
    printed = subprocess.check_output(["gp", "-qf"], input=script, text=True, cwd=tmp_path)
    assert printed.split() == [str((tmp_path / "e.gp").read_text().count("\n"))] * 2
