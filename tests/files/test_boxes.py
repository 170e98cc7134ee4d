"""A box is read as its file means it. Nothing later would expose a misread bound."""

import pytest

import verified_frolov as vf
from verified_frolov.files.boxes import read_box
from verified_frolov.files.tables import Source

AXES = ["-1,3", "-2,4", "0,5", "1,6"]


def lines(layout="{}", names="xyzw"):
    return "".join(
        layout.format(axis, name=name) + "\n" for axis, name in zip(AXES, names, strict=True)
    )


@pytest.mark.parametrize(
    ("content", "dim", "count"),
    [
        ("ub,lb\n5,0\n9,4\n", 2, 10),
        ("max,5,9\nmin,0,4\n", 2, 10),
        ("x,y\n0,4\n5,9\n", 2, 10),
        ("# lower\n0 4\n# upper\n5 9\n", "2 --box-layout bounds", 10),
        ("lower: 0 4\nupper: 5 9\n", 2, 10),
        ("lower limit,upper limit\n0,5\n4,9\n", 2, 10),
        ("# name: B\n# rows: 4\n# columns: 2\n" + lines().replace(",", " "), 4, 14),
        ("B =\n\n" + lines().replace(",", " "), 4, 14),
        ("x,0,5\ny,4,9\n", 2, 10),
        ("# lower upper\n0 5\n4 9\n", 2, 10),
        ("lower,upper\n0,2 1/2\n0,3 1/2\n0,4 1/2\n0,5 1/2\n", 4, 5),
        ("axis,lower,upper\n" + lines("{name},{}"), 4, 14),
        (",lower,upper\n" + lines("{name},{}", "0123"), 4, 14),
        (",0,1\n" + lines("{name},{}", "0123"), 4, 14),
        ("  lower upper\n" + lines("{name},{}", "0123").replace(",", "  "), 4, 14),
        ("\tx_min\tx_max\n" + lines("{name},{}", "0123").replace(",", "\t"), 4, 14),
        ("lower,-1,-2,0,1\nupper,3,4,5,6\n", 4, 14),
        (",x,y,z,w\nupper,3,4,5,6\nlower,-1,-2,0,1\n", 4, 14),
        ("# in units of 0.001\n" + lines(), 4, 14),
        ("# upper and lower bounds\n" + lines(), 4, 14),
        ("# one row per axis: lower, upper\n" + lines(), 4, 14),
        ("lower [mm],upper [mm]\n" + lines(), 4, 14),
        ("# midpoint rule, size 4\n" + lines(), 4, 14),
        ("begin,end\n" + lines(), 4, 14),
        ("min_value,max_value\n0,5\n4,9\n", 2, 10),
        ("Mitte;Spanne\n" + lines().replace(",", ";"), "4 --box-layout axes", 14),
        ("Domain size\n" + lines().replace(",", " "), 4, 14),
        ("My box, version A\n" + lines(), 4, 14),
        ("# corner\n-1 -2 0 1\n# opposite corner\n3 4 5 6\n", 4, 14),
        (lines("[{}]"), 4, 14),
        ("bounds = [(-1, 3), (-2, 4), (0, 5), (1, 6)]", 4, 14),
        ("lower,upper\n[[0, 5], [4, 9]]", 2, 10),
        ("lower [m],upper [m]\nsqrt(0),5\nsqrt(16),9\n", 2, 10),
        ("Search box\n" + lines().replace(",", " "), 4, 14),
    ],
)
def test_labels_are_obeyed(frolov, tmp_path, content, dim, count):
    (tmp_path / "box").write_text(content)
    outcome = frolov(f"count --json --dim {dim} --box", tmp_path / "box")
    assert outcome.status == 0, outcome.err
    assert outcome.json["count"] == count


@pytest.mark.parametrize(
    ("content", "dim", "cause"),
    [
        ("0.1000-100 0.5000E+01\n" * 4, 4, "line 1: .*Fortran"),
        ("0 0.1000+101\n" * 4, 4, "line 1: .*Fortran"),
        ("lower,upper\n-5,1 250\n-3,2 000\n", 2, "line 2: .*1 250"),
        ("-5,1 250\n-3,2 000\n", 2, "line 1: .*1 250"),
        ("0,2 1/2\n0,3 1/2\n", 2, "line 1: .*two numbers"),
        ("01/03/26,5\n", 1, "line 1: .*date"),
        ("-5,2026-03-01\n", 1, "line 1: .*date"),
        ("centre,radius\n" + "1,3\n" * 4, 4, "no plain lower"),
        ("# mid halfwidth\n" + "1 3\n" * 4, 4, "no plain lower"),
        ("start,width\n" + "1,3\n" * 4, 4, "no plain lower"),
        ("Mitte;Spanne\n" + "1;3\n" * 4, 4, "may not name bounds"),
        ("origin,1,1,1,1\nsize,3,3,3,3\n", 4, "no plain lower"),
        ("c,r\n1,3\n2,4\n", 2, "may not name bounds"),
        ("upper bounds, then lower\n5 9\n0 4\n", 2, "may not name bounds"),
        ("   1.0e-03 *\n" + lines(), 4, "line 1: .*scaled"),
        ("mean sd\n" + "1 5\n" * 4, 4, "'mean, sd' says .*no plain lower"),
        ("# x_centre, x_radius\n" + "1 5\n" * 4, 4, "no plain lower"),
        ("Mean [mm] Stdev [mm]\n" + "1 5\n" * 4, 4, "no plain lower"),
        ("# centres and radii\n" + "1 5\n" * 4, 4, "no plain lower"),
        ("box centre, box width\n" + "1, 5\n" * 4, 4, "no plain lower"),
        ("Mitte [mm];Spanne [%]\n" + "1;5\n" * 4, 4, "may not name bounds"),
        ("# start step\n" + "1 5\n" * 4, 4, "may not name bounds"),
        (lines("[{})"), 4, "line 1"),
        (lines("({})"), 4, "line 1"),
        ("[[0, 5], [-1, 2]] * 2\n", 2, "followed by"),
        (f"0 {'9' * 5000}x\n", 1, "line 1"),
        ("# corner\n1 2 1 2\n# side lengths\n5 5 5 5\n", 4, "no plain lower"),
        ("Start length\n10 15\n", 1, "no plain lower"),
        (lines("{name},{}", "yxzw"), 4, "in their order"),
        (",lower,upper\n" + lines("{name},{}", "0213"), 4, "in their order"),
        (",lower,upper\n0,1,3\n1,2,4\n", 3, "dimension 3 needs"),
        ("0,1\n" * 200_000, 4, "too long"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(tmp_path, content, dim, cause):
    (tmp_path / "box").write_text(content)
    with pytest.raises(vf.InputError, match=cause):
        read_box(Source(str(tmp_path / "box")), dim)


def test_the_layout_does_not_overrule_a_label(frolov, tmp_path):
    (tmp_path / "box").write_text("lower,upper\n0,5\n4,9\n")
    assert frolov("count --dim 2 --box-layout bounds --box", tmp_path / "box").status == 2


def test_a_hexadecimal_digit_is_no_fortran_exponent(tmp_path):
    (tmp_path / "box").write_text("0 0x1.d0p+3\n")
    assert read_box(Source(str(tmp_path / "box")), 1) == vf.Box(0, 14.5)


@pytest.mark.parametrize(
    "command", ["count", "nodes", "boundary", "precision", "audit --dtype single"]
)
def test_the_json_lists_what_was_set_aside(frolov, tmp_path, command):
    (tmp_path / "box").write_text("lower,upper\n" + lines())
    (part,) = frolov(f"{command} --json --dim 4 --box", tmp_path / "box").json["set_aside"]
    assert "line 1" in part
