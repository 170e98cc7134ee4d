"""A user's own draw of the randomised rule, and the chance that a draw goes wrong."""

import io
import json
import math
import pickle
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.floats import constants, draws, drift

REFERENCE = json.loads((Path(__file__).parents[1] / "data/draws.json").read_text())
DRAW = "--dim 2 --scale 50 --dilation 1.25,0.6 --shift 1/3,0.7"
PLANE = vf.chebyshev_lattice(2)


def nodes_by_definition():
    """U^-1 s(N) A (k + v), for the draw above."""
    k = np.mgrid[-20:21, -20:21].reshape(2, -1).T
    x = (k + np.array([1 / 3, 0.7])) @ PLANE.generator.T / [1.25, 0.6] / math.sqrt(50 * 8**0.5)
    return np.array(sorted(x[abs(x).max(axis=1) <= 0.5].tolist()))


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["count"])
def test_the_reference_draws(frolov, case):
    found = frolov(f"audit {case['args']} --dtype float32 --constants computed --json").json
    assert found["count"] == case["count"]
    assert (len(found["spurious"]), len(found["missed"])) == (case["spurious"], case["missed"])


def test_every_way_in_gives_the_nodes_of_the_definition(frolov, tmp_path):
    expected = nodes_by_definition()
    rule = vf.FrolovRule(PLANE, 50).randomized(u=["1.25", "0.6"], v=[Fraction(1, 3), "0.7"])
    listed = np.loadtxt(io.StringIO(frolov(f"nodes {DRAW}").out), delimiter=",")
    written = frolov(f"rule {DRAW} --lower -1/2 --upper 1/2 --smoothing 0").out
    table = np.loadtxt(io.StringIO(written), delimiter=",", skiprows=1)
    for nodes in rule.nodes(), pickle.loads(pickle.dumps(rule)).nodes(), listed, table[:, :2]:
        assert np.array(sorted(nodes.tolist())) == pytest.approx(expected, abs=1e-14)
    assert rule.weight == table[0, 2] == frolov(f"nodes {DRAW} --json").json["weight"] == 2 / 75
    assert frolov(f"count {DRAW} --json").json["count"] == len(expected)
    np.save(tmp_path / "nodes.npy", expected)
    assert frolov(f"compare {DRAW}", tmp_path / "nodes.npy").status == 0
    assert "the draw of scale N = 50 with the dilation 1.25,0.6" in frolov(f"boundary {DRAW}").out
    assert frolov(f"boundary {DRAW} --json").json["scale_interval"] is None


def test_a_seed_gives_the_draw_that_the_rule_makes(frolov):
    written = frolov("rule --dim 4 --scale 99 --seed 7 --lower -1/2 --upper 1/2 --smoothing 0").out
    table = np.loadtxt(io.StringIO(written), delimiter=",", skiprows=1)
    listed = frolov("nodes --dim 4 --scale 99 --seed 7 --json").json["nodes"]
    assert table[:, :4] == pytest.approx(np.array(listed), abs=1e-15)


def test_a_shift_is_exact():
    assert PLANE.point([Fraction(1, 3), "0.5"])[0] == vf.Box(0, "1/3 + sqrt(2)/2").upper[0]
    rule = vf.Rule(lattice=PLANE, scale="sqrt(2)").randomized(v=[0, "sqrt(2)/2"])
    assert rule.box == vf.Box([-2, 0], [0, 2])
    assert rule.size == vf.count(PLANE, vf.Box([-2, 0], [0, 2])).count
    with pytest.raises(vf.InputError, match="rational"):
        PLANE.point(["pi", 0])


@pytest.mark.parametrize("rule", [vf.FrolovRule(PLANE, 9), vf.Rule(lattice=PLANE, scale=9)])
@pytest.mark.parametrize("name", ["u", "v"])
def test_a_draw_cannot_be_assigned(rule, name):
    with pytest.raises(AttributeError, match=r"randomized\(u="):
        setattr(rule, name, np.ones(2))
    with pytest.raises(ValueError, match="read-only"):
        getattr(rule.randomized(0), name)[0] = 1


def test_orbits_are_mentioned_only_for_a_symmetric_box(frolov, tmp_path):
    draw = frolov(f"audit {REFERENCE[3]['args']} --dtype float32 --constants computed --shell-only")
    assert "spurious: k = " in draw.out
    assert "orbit" not in draw.out
    (tmp_path / "k.txt").write_text("0 0\n1 0\n")
    for box, is_symmetric in ("-2 --upper 2", True), ("-2 --upper 3", False):
        report = frolov(f"compare --coordinates indices --dim 2 --lower {box}", tmp_path / "k.txt")
        assert ("orbit" in report.out) == is_symmetric


@st.composite
def drawn_cases(draw):
    dim = draw(st.sampled_from([1, 2, 4, 8]))
    u, v = (draw(st.lists(st.floats(a, a + 1), min_size=dim, max_size=dim)) for a in (0.5, 0))
    rule = vf.Rule(lattice=vf.chebyshev_lattice(dim), scale=draw(st.integers(1, 300)))
    model = vf.FloatModel(draw(st.integers(12, 40)), fma=draw(st.booleans()), constants="computed")
    return rule.randomized(u=u, v=[x if x > 1e-9 else 0 for x in v]), model


@settings(max_examples=100)
@given(drawn_cases())
def test_a_computed_box_is_within_its_bound(case):
    rule, model = case
    run, dim = drift.RoundedBox(rule.box, model), rule.lattice.dim
    h = rule.lattice.cube(rule.scale).upper[0].ball()
    allowance = constants.computing_errors(model.format, dim)
    sizes, errors = draws.draw_bounds(model.format, h.max(1) * 1.5, arb(1), *allowance)
    for computed, true in (run.lower, rule.box.lower), (run.upper, rule.box.upper):
        for axis in range(dim):
            assert abs(float(computed[axis] - true[axis])) <= float(errors[axis])
            assert abs(float(true[axis])) <= float(sizes[axis]) * (1 + 1e-12)
    assert run.shell_width <= drift.widest_shell(rule.box, model, allowance)


def test_the_precision_for_a_computed_draw(frolov):
    bits = frolov(f"precision {DRAW} --constants computed --json").json["bits"]
    box = vf.FrolovRule(PLANE, 50).randomized(u=["1.25", "0.6"], v=["1/3", "0.7"]).box
    audits = [
        vf.audit(PLANE, box, vf.FloatModel(n, constants="computed")) for n in range(bits - 1, 30)
    ]
    assert [bool(a.spurious or a.missed) for a in audits] == [True] + [False] * (30 - bits)


@pytest.mark.parametrize("constants", ["rounded", "computed"])
@pytest.mark.parametrize(("dim", "scale"), [(1, 2**20), (2, 2**18)])
def test_the_sampled_share_of_wrong_draws_is_under_the_bound(dim, scale, constants):
    lattice, model = vf.chebyshev_lattice(dim), vf.FloatModel("single", constants=constants)
    found = vf.audit_draws(lattice, scale, model, draws=200, rng=0)
    assert 0 < found.wrong / found.draws < found.bound < 1
    u, v = found.wrong_draws[0]
    box = vf.FrolovRule(lattice, scale).randomized(u=u, v=v).box
    run = vf.points(lattice, box, engine=model)
    assert sorted(run.k.tolist()) != sorted(vf.points(lattice, box).k.tolist())


def test_the_bound_is_the_mean_volume_of_a_shell_that_holds_every_draw_s():
    lattice, model = vf.chebyshev_lattice(4), vf.FloatModel("double", constants="computed")
    rule, shares = vf.Rule(lattice=lattice, scale=2**30), []
    h, bound = float(rule.box.upper[0]), vf.audit_draws(lattice, 2**30, model).bound
    for v in 0, 0.3, 0.999:
        widths = drift.RoundedBox(rule.randomized(u=1.4999, v=v).box, model).drift
        shares.append(2**30 * float(sum(widths.outward) + sum(widths.inward)) / h / bound)
    assert 0.5 < max(shares) < 1
    assert vf.audit_draws(lattice, 2**30, replace(model, dtype="single")).bound == 1


def test_the_report_of_random_draws(frolov):
    line = "audit --dim 2 --scale 2^22 --dtype single --random --draws 20 --seed 1"
    found = frolov(f"{line} --json").json
    assert f"{found['wrong']} of 20 draws with the seed 1" in frolov(line).out
    first = found["wrong_draws"][0]
    draw = f"--dilation {','.join(first['dilation'])} --shift {','.join(first['shift'])}"
    again = frolov(f"audit --dim 2 --scale 2^22 --dtype single --json {draw}").json
    assert again["spurious"] or again["missed"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("count --dim 2 --lower 0 --upper 1 --shift 1/2", "need --scale"),
        ("count --dim 2 --scale 9 --shift 1/2 --seed 1", "not both"),
        ("count --dim 2 --scale 9 --dilation 1,0", "positive"),
        ("count --dim 2 --scale 9 --dilation 1,1,1", "one number or 2"),
        ("count --dim 2 --scale 9 --shift x", "the shift v"),
        ("rule --lower 0,0 --upper 1 --max-nodes 99 --shift 1/2", "--scale"),
        ("rule --lower 0,0 --upper 1 --replicates 2 --shift 1/2", "not both"),
        ("audit --dim 2 --scale 9 --dtype single --draws 3", "needs --random"),
        ("audit --dim 2 --scale 9 --dtype single --random --seed 3", "--draws"),
        ("audit --dim 2 --scale 9 --dtype single --random --shift 0", "its own"),
        ("audit --dim 2 --scale 9 --dtype single --random --half-width 2", "no bounds"),
        ("audit --dim 2 --scale 9 --dtype single --random --self-check", "one box"),
        ("audit --dim 2 --scale 9 --dtype single --shift 0.1 --half-width 2", "--float-lower"),
        ("audit --field x^2-5 --scale 9 --dtype single --random", "Chebyshev"),
    ],
)
def test_refusals(frolov, line, cause):
    outcome = frolov(line)
    assert outcome.status == 2
    assert cause in outcome.err


def test_the_draw_of_a_seed_can_be_given_again(frolov):
    line = "nodes --dim 4 --scale 99 --json"
    drawn = frolov(f"{line} --seed 1").json
    u, v = (",".join(drawn[key]) for key in ("dilation", "shift"))
    assert frolov(f"{line} --dilation {u} --shift {v}").json["nodes"] == drawn["nodes"]


def test_a_wrong_draw_of_a_sample_can_be_audited(frolov):
    line = "audit --dim 2 --scale 2^22 --dtype float32 --constants computed"
    report = frolov(f"{line} --random --draws 8 --seed 1").out
    assert "the box from u and v" in report
    found = frolov(f"{line} --json {report.split('first, give ')[1].splitlines()[0]}").json
    assert found["spurious"] or found["missed"]


def test_models_that_cannot_be_tried_are_named():
    lattice, far = (
        vf.chebyshev_lattice(2),
        vf.Box([2 * 10**7, -2 * 10**7 - 9], [2 * 10**7 + 9, -2 * 10**7]),
    )
    with pytest.warns(match="float32 with .* constants were not tried"):
        vf.compare(lattice, far, vf.points(lattice, far).k, coordinates="indices").identify()
