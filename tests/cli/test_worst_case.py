import json

import numpy as np
import pytest

import verified_frolov as vf

NODES, WEIGHTS = [[0.25, 0.5], [0.75, 0.125], [0.5, 0.875]], [0.25, 0.5, 0.125]


def test_a_table_over_n(frolov):
    rows = frolov("worst-case --dim 2 -r 2 -r 1 --min-log2 7 --max-log2 8 --json").json["rows"]
    assert [(row["smoothness"], row["scale"]) for row in rows] == [
        (r, n) for r in (1, 2) for n in (128, 256)
    ]
    low, high = rows[-1]["error_interval"]
    assert low <= rows[-1]["error"] <= high == pytest.approx(2.67089944082e-07, abs=1e-16)
    assert "2^8  2  [2.6708994e-7 +/- " in frolov("worst-case --dim 2 --scale 2^8").out


@pytest.mark.parametrize(
    ("header", "line", "options", "weights"),
    [
        ("", "{x},{y}", "", None),
        ("", "{x} {y}", "--weight 1/4", 0.25),
        ("x,y,weight", "{x},{y},{w}", "", WEIGHTS),
        (",w,x,y", "{i},{w},{x},{y}", "", WEIGHTS),
        ("", "{x};{y};0.25", "", 0.25),
        (",0,1", "{i},{x},{y}", "", None),
        ("0,1", "{x},{y}", "--skip-rows 1", None),
    ],
)
def test_nodes_from_a_file(frolov, tmp_path, header, line, options, weights):
    rows = [line.format(i=i, x=x, y=y, w=WEIGHTS[i]) for i, (x, y) in enumerate(NODES)]
    (tmp_path / "rule.csv").write_text("\n".join([header, *rows]).lstrip())
    (row,) = frolov(f"worst-case --dim 2 --json {options} --nodes", tmp_path / "rule.csv").json[
        "rows"
    ]
    assert row["scale"] == 3
    assert row["error"] == float(vf.worst_case_error(NODES, 2, weights=weights))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("0,1\n0.5,0.5\n", "--dim 2", "--skip-rows"),
        ("0.1,0.2,0.3\n0.4,0.5,0.6\n", "--dim 2", "--weight-column"),
        ("0.1,0.2,0.3\n0.4,0.5,0.6\n", "--dim 5", "3 columns"),
        ("x,w\n0.1,0.2\n0.4,0.5\n", "--dim 1 --weight 1", "own weights"),
        ("-0.25\n0.25\n", "--dim 1", "centred"),
        ("0.5\n", "", "with --dim"),
        ("x,y,weight\n0.1,0.2,0.3\n0.4,0.5,0.6\n", "--dim 3", "not weights"),
        ("x,y,weight\n0.1,0.2,\n0.4,0.5,\n", "--dim 2", "no column holds them"),
        ("0.5\n", "--dim 1 --max-log2 30", "limit"),
        ("0.5\n", "--dim 1 --scale 4 --max-log2 3", "not both"),
    ],
)
def test_refusals(frolov, tmp_path, text, options, cause):
    (tmp_path / "rule.csv").write_text(text)
    outcome = frolov(f"worst-case {options} --nodes", tmp_path / "rule.csv")
    assert outcome.status == 2
    assert outcome.out == ""
    assert cause in outcome.err


def test_weights_in_an_array_of_their_own(frolov, tmp_path):
    np.savez(tmp_path / "rule.npz", nodes=NODES, weights=WEIGHTS)
    (tmp_path / "rule.json").write_text(json.dumps({"w": WEIGHTS, "nodes": NODES}))
    for path in tmp_path.iterdir():
        (row,) = frolov("worst-case --dim 2 --json --nodes", path).json["rows"]
        assert row["error"] == float(vf.worst_case_error(NODES, 2, weights=WEIGHTS))


def test_a_smoothness_for_each_axis_and_the_relative_error(frolov):
    line = "worst-case --dim 2 --scale 64 -r 1,2 -r 2"
    mixed, plain = frolov(f"{line} --json").json["rows"]
    rule = vf.FrolovRule(vf.chebyshev_lattice(2), 64)
    assert (mixed["smoothness"], plain["smoothness"]) == ([1, 2], 2)
    assert mixed["error"] == pytest.approx(float(rule.worst_case_error([1, 2])))
    assert plain["relative_error"] == pytest.approx(plain["error"] * 720)
    assert '"1,2"' in frolov(f"{line} --csv").out
    assert "one number or 2" in frolov(f"{line} -r 1,2,2").err


def test_the_files_of_one_family_share_a_line(frolov, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sizes = {"sobol-d2-4.csv": 4, "sobol-d2-16.csv": 16, "seed1.csv": 8, "seed2.csv": 8}
    for name, size in sizes.items():
        np.savetxt(name, np.random.default_rng(size).random((size, 2)), delimiter=",")
    drawn = {}
    monkeypatch.setattr(vf.plots, "convergence", lambda series, ax: drawn.update(series))
    frolov("worst-case --dim 2 --plot errors.svg " + " ".join(f"--nodes {name}" for name in sizes))
    assert {name: list(line) for name, line in drawn.items()} == {
        "sobol-d2-*.csv, r = 2": [4, 16],
        "seed1.csv, r = 2": [8],
        "seed2.csv, r = 2": [8],
    }
