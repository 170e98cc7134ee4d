"""The sweep over every scale, against an audit of each."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.enumeration.scales import entering
from verified_frolov.floats.formats import to_format
from verified_frolov.rounding import every_scale

REFERENCE = json.loads((Path(__file__).parents[1] / "data/every-scale.json").read_text())


def audited(lattice, scales, model):
    audits = ((n, vf.audit(lattice, lattice.cube(n), model, shell_only=True)) for n in scales)
    return [(n, len(a.spurious), len(a.missed)) for n, a in audits if a.spurious or a.missed]


@pytest.mark.parametrize("case", [c for c in REFERENCE if "wrong" in c], ids=lambda c: c["dim"])
def test_the_reference_lists(frolov, case):
    line = "sweep --every --json --dim {dim} --dtype {dtype} --max-scale {max_scale}".format(**case)
    keys = "scale", "spurious", "missed"
    expected = [{"dim": case["dim"], **dict(zip(keys, row, strict=True))} for row in case["wrong"]]
    assert frolov(line).json["rows"] == expected


@st.composite
def cases(draw):
    """A model, and a few scales at which it often errs."""
    dtype, first = draw(st.sampled_from([("float32", 3 * 10**6), (16, 10**4), ("half", 200)]))
    rounding = draw(st.sampled_from(["nearest", "zero", "up", "down"]))
    model = vf.FloatModel(
        dtype, divide=draw(st.booleans()), fma=draw(st.booleans()), rounding=rounding
    )
    lattice = vf.chebyshev_lattice(draw(st.sampled_from([1, 2, 4, 8])))
    first = draw(st.integers(1, first))
    return lattice, range(first, first + 8), model


@settings(max_examples=40)
@given(cases(), st.booleans())
def test_it_agrees_with_an_audit_of_every_scale(case, by_slabs):
    lattice, scales, model = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(every_scale, "_FIRST_WINDOW", 3)
        if by_slabs:
            patch.setattr(entering, "_JOIN_REACH", 0)
        found = vf.wrong_scales(lattice, scales[0], scales[-1], model)
    assert found == audited(lattice, scales, model)
    at_risk = vf.scales_at_risk(lattice, scales[0], scales[-1], model.dtype, ulps=0)
    assert {row.scale for row in found} <= set(at_risk)


def test_it_misses_scales_without_its_band(monkeypatch):
    monkeypatch.setattr(every_scale, "risk_band", lambda *_: every_scale._Band(1e-30, 1e-30))
    assert vf.wrong_scales(vf.chebyshev_lattice(16), 1, 200, "float32") == []


def test_the_first_wrong_scale_needs_no_end(frolov):
    rows = frolov("sweep --every --first --json --dim 4 --dim 16 --dtype float32").json["rows"]
    assert [row["scale"] for row in rows] == [4323, 102]


def test_a_narrow_range_at_a_large_scale():
    lattice, scales = vf.chebyshev_lattice(4), range(2**51 - 2, 2**51 + 3)
    found = vf.wrong_scales(lattice, scales[0], scales[-1], "float64")
    assert (2**51, 4, 0) in found
    assert found == audited(lattice, scales, "float64")


def test_the_scales_at_risk_hold_those_where_the_authors_program_errs(frolov):
    line = "sweep --at-risk --json --dim 4 --dtype float64 --min-scale 1.2e8 --max-scale 1.5e8"
    scales = [row["scale"] for row in frolov(line).json["rows"]]
    assert {125475340, 149811155} <= set(scales)
    assert len(scales) < 100


def test_a_half_width_that_is_off_errs_only_at_a_scale_at_risk():
    lattice, number_format, wrong = vf.chebyshev_lattice(2), to_format(14), set()
    for scale in range(1, 120):
        half_width = number_format.nearest(lattice.cube(scale).upper[0])
        half_width += 40 * number_format.ulp(half_width)
        model = vf.FloatModel(14, bounds=vf.Box(-half_width, half_width))
        wrong |= {row[0] for row in audited(lattice, [scale], model)}
    assert wrong <= set(vf.scales_at_risk(lattice, 1, 119, 14, ulps=41))
    assert not wrong <= set(vf.scales_at_risk(lattice, 1, 119, 14, ulps=0))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--every", "--max-scale"),
        ("--max-scale 9", "--every"),
        ("--every --max-log2 9", "--max-scale"),
        ("--every --max-scale 9 --half-width 2", "no bounds"),
        ("--at-risk --max-scale 9 --fma", "every float model"),
        ("--every --max-scale 2^30", "limit"),
    ],
)
def test_refusals(frolov, options, cause):
    outcome = frolov(f"sweep --dim 4 --dtype float32 {options}")
    assert outcome.status == 2
    assert outcome.out == ""
    assert cause in outcome.err
