from fractions import Fraction

import numpy as np
import oracle
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.floats import drift
from verified_frolov.rounding import auditing, miscounts


def compare_with_full_runs(lower, upper, dtype, reached):
    lattice, box = vf.chebyshev_lattice(len(lower)), vf.Box(lower, upper)
    truth = oracle.vector_set(vf.points(lattice, box, engine="arb"))
    found = vf.audit(lattice, box, dtype)
    assert [point.k for point in found.spurious] == sorted(reached - truth)
    assert [point.k for point in found.missed] == sorted(truth - reached)
    for point in (found.spurious + found.missed)[:6]:
        assert point.inside == (point.k in truth) == (point.float_slack < 0 <= point.exact_slack)
        assert point.inside != (point.exact_slack < 0 <= point.float_slack)
        assert abs(point.margin) <= found.shell_width
    return len(reached ^ truth)


@settings(max_examples=25)
@given(oracle.boxes(), st.sampled_from([0, 9, 100_000]))
def test_float32_against_two_full_runs(bounds, shift):
    lower, upper = ([b + shift for b in side] for side in bounds)
    run = vf.points(vf.chebyshev_lattice(len(lower)), vf.Box(lower, upper), engine="float32")
    compare_with_full_runs(lower, upper, "float32", oracle.vector_set(run))


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize(("dim", "width"), [(2, 200), (4, 22), (8, 9)])
def test_eleven_bits_against_float16(dim, width, centred):
    rng, errors = np.random.default_rng(dim), 0
    for _ in range(4):
        upper = [Fraction(int(n), 1001) for n in rng.integers(400 * width, 700 * width, dim)]
        lower = [c - width for c in upper]
        if centred:
            lower, upper = [-upper[0]] * dim, [upper[0]] * dim
        reached = set(oracle.float_run(lower, upper, np.float16))
        errors += compare_with_full_runs(lower, upper, 11, reached)
    assert errors >= 8


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@settings(max_examples=15)
@given(oracle.faces())
def test_faces_on_points_and_beside_them(dtype, case):
    k, below, above = case
    lattice = vf.chebyshev_lattice(len(k))
    lower, upper = oracle.around(lattice.point(k), below, above, lambda x: vf.Box(x, x).lower[0])
    run = vf.points(lattice, vf.Box(lower, upper), engine=dtype)
    compare_with_full_runs(lower, upper, dtype, oracle.vector_set(run))


def test_the_eight_points():
    lattice = vf.chebyshev_lattice(4)
    found = vf.audit(lattice, lattice.cube(2**24), np.float32)
    assert found.count == 16777221
    assert found.float_count == 16777229
    point = next(point for point in found.spurious if point.k == (16, 13, 53, -37))
    assert set(point.orbit) == {point.k for point in found.spurious}
    assert point.margin == pytest.approx(-5.47037e-8, rel=1e-6)
    assert point.ulps == point.margin / np.spacing(np.float32(83), dtype=np.float32).item()
    assert point.side == "lower"
    assert point.axis == 4
    assert point.loop == 4
    assert point.cause == "box"
    assert point.x == tuple(map(float, oracle.point(point.k)))


def test_the_cause_is_the_box_only_if_the_rounded_box_errs():
    lattice = vf.chebyshev_lattice(8)
    box = lattice.cube(2**28)
    found = vf.audit(lattice, box, "float32", shell_only=True)
    rounded = np.float32(float(box.upper[0])).item()
    for point in found.spurious + found.missed:
        in_rounded = max(map(abs, oracle.point(point.k))) <= rounded
        assert point.cause == ("arithmetic" if in_rounded == point.inside else "box")
    assert {point.cause for point in found.spurious + found.missed} == {"box", "arithmetic"}


def test_the_self_check_passes_a_wrong_count():
    lattice = vf.chebyshev_lattice(2)
    found = vf.audit(lattice, vf.Box("-3+1e-9", 7), "float32", self_check=True)
    assert [point.k for point in found.spurious] == [(-3, 0)]
    assert found.self_check.passes
    assert found.self_check.shared == 1
    assert found.self_check.count == found.count + 1


def test_too_thin_a_shell_is_a_loud_error(monkeypatch, frolov):
    monkeypatch.setattr(drift, "_sums", lambda first, second: [arb(0)] * len(first))
    outcome = frolov("audit --dim 4 --scale 2^24 --dtype float32")
    assert outcome.status == 1
    assert outcome.out == ""
    assert "16777229 is not the certified count 16777221" in outcome.err


def test_shell_only_counts_nothing(monkeypatch):
    monkeypatch.delattr(auditing.Job, "count")
    lattice = vf.chebyshev_lattice(8)
    found = vf.audit(lattice, lattice.cube(2**55), "float64", shell_only=True)
    assert found.count is found.float_count is None
    emulated = vf.audit(lattice, lattice.cube(2**55), 53, shell_only=True)
    assert (
        [p.k for p in found.spurious + found.missed]
        == [p.k for p in emulated.spurious + emulated.missed]
        != []
    )


def test_required_bits_is_the_last_failure_plus_one():
    lattice = vf.chebyshev_lattice(4)
    box = lattice.cube(2**12)
    needed = vf.required_bits(lattice, box)
    wrong = [b for b in range(10, 40) if (a := vf.audit(lattice, box, b)).spurious or a.missed]
    assert needed.bits == max(wrong) + 1
    assert needed.checked_to is None
    assert vf.required_bits(lattice, vf.Box("-sqrt(2)", 5)).checked_to == 128


def test_balls_cannot_be_audited():
    with pytest.raises(vf.InputError, match="ball"):
        vf.audit(vf.chebyshev_lattice(2), vf.Box(0, arb(3, 0.1)), "float64")


@pytest.mark.parametrize(("dim", "bits", "width"), [(2, 7, 40), (4, 8, 12), (8, 7, 9)])
def test_a_whole_run_and_the_shell_find_the_same(dim, bits, width, monkeypatch):
    def wrong_points(is_short):
        monkeypatch.setattr(miscounts, "_is_short", lambda _: is_short)
        box = vf.Box("-10/3", f"{width}-10/3")
        found = vf.audit(vf.chebyshev_lattice(dim), box, bits, shell_only=True)
        return [point.k for point in found.spurious], [point.k for point in found.missed]

    assert wrong_points(True) == wrong_points(False) != ([], [])


def test_the_precision_of_an_empty_box(frolov):
    assert frolov("precision --json --dim 16 --lower 0.1 --upper 0.2").json["bits"] == 5


def test_the_shell_is_searched_as_deep_as_the_proof_needs(monkeypatch):
    lattice, box = vf.chebyshev_lattice(4), vf.Box([0] * 4, [1000, 1, 1, 1])
    needed = drift.RoundedBox(box, vf.FloatModel("float32")).drift
    assert any(a > b for a, b in zip(needed.inward, needed.outward, strict=True))
    depths, inside = [0.0] * 4, miscounts.Shell.inside

    def spy(shell, face, depth):
        depths[face.axis] = max(depths[face.axis], float(depth))
        return inside(shell, face, depth)

    monkeypatch.setattr(miscounts.Shell, "inside", spy)
    monkeypatch.setattr(miscounts, "_is_short", lambda _: False)
    vf.audit(lattice, box, "float32", shell_only=True)
    assert depths == [float(width) for width in needed.inward]


def test_the_precision_at_several_scales(frolov, tmp_path):
    lattice = vf.chebyshev_lattice(2)
    bits = [vf.required_bits(lattice, lattice.cube(2**m)).bits for m in (6, 7, 8)]
    rows = [f"{2.0**m},{number}," for m, number in zip((6, 7, 8), bits, strict=True)]
    for scales in "--min-log2 6 --max-log2 8", "--scale 64 --scale 2^7,256":
        outcome = frolov(f"precision --dim 2 {scales} --csv --plot", tmp_path / "bits.svg")
        assert outcome.out.split() == ["scale,bits,checked_to", *rows]
        listed = frolov(f"precision --dim 2 {scales} --json").json["rows"]
        assert [row["bits"] for row in listed] == bits
    assert "significand bits" in (tmp_path / "bits.svg").read_text()
    assert frolov("precision --dim 2 --scale 64 --max-log2 3").status == 2
    assert frolov("precision --dim 2 --lower 0 --upper 3 --csv").status == 2
