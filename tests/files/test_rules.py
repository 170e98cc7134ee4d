"""`worst-case` reads a rule as its file means it, or stops and names the remedy."""

import json
import zipfile

import numpy as np
import pytest

import verified_frolov as vf

FOUR = [[0.125, 0.625], [0.375, 0.125], [0.625, 0.875], [0.875, 0.375]]
OTHER = [[0.1, 0.1], [0.3, 0.6], [0.6, 0.3], [0.9, 0.9]]
THREE, WEIGHTS = np.array([[0.2, 0.3], [0.5, 0.5], [0.8, 0.7]]), np.array([0.25, 0.5, 0.25])
GAUSS = [[x, y] for x in (-0.57735, 0.57735) for y in (-0.57735, 0.57735)]
EQUAL, WEIGHTED, MAPPED = 0.000680522, 0.00192519, 0.000635585
UNWEIGHTED = float(vf.worst_case_error(THREE, 2))


def rows(layout="{x} {y}", nodes=FOUR):
    lines = (layout.format(i=i, x=x, y=y, w=WEIGHTS[i % 3]) for i, (x, y) in enumerate(nodes))
    return "".join(line + "\n" for line in lines)


@pytest.fixture
def run(frolov, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(content, options=""):
        if isinstance(content, dict):
            with open("rule", "wb") as file:
                np.savez(file, **content)
        else:
            (tmp_path / "rule").write_text(content)
        dim = "" if "--dim" in options else "--dim 2"
        return frolov(f"worst-case {dim} {options} --json --nodes rule")

    return call


def error_of(outcome):
    assert outcome.status == 0, outcome.err
    return pytest.approx(outcome.json["rows"][0]["error"], rel=1e-5)


READ = {
    "savetxt's header": ("# x y weight\n" + rows("{x} {y} {w}", THREE), WEIGHTED),
    "weights first, named": ("wt;x;y\n" + rows("{w};{x};{y}", THREE), WEIGHTED),
    "pandas, tabs": ("\tx\ty\tw\n" + rows("{i}\t{x}\t{y}\t{w}", THREE), WEIGHTED),
    "pandas, to_string": ("   x  y  weight\n" + rows("{i}  {x}  {y}  {w}", THREE), WEIGHTED),
    "named rows, on its side": ("x,0.2,0.5,0.8\ny,0.3,0.5,0.7\nw,0.25,0.5,0.25\n", WEIGHTED),
    "size": ("4 2\n" + rows(), EQUAL),
    "one node": ("x,y,weight\n0.5,0.5,1\n", 0.00393604),
    "on its side": ("0.125 0.375 0.625 0.875\n0.625 0.125 0.875 0.375\n", EQUAL),
    "fractions": ("1/4 3/4\n3/4 1/4\n", 0.000781721),
    "a title about weights": ("Equal weights\n" + rows(), EQUAL),
    "remarks": (rows('{x},{y},"checked, twice"'), EQUAL),
    "double-spaced": (rows("{x} {y}\n"), EQUAL),
    "nodes in groups": ("x y w\n0.2 0.3 0.25\n\n0.5 0.5 0.5\n0.8 0.7 0.25\n", WEIGHTED),
    "a comment of three words": ("# weight = 0.25\n" + rows("{x} {y} 0.25"), EQUAL),
    "a comment of two words": ("# equal weights\n" + rows(), EQUAL),
    "a cube in the title": ("Nodes in [0,1]^2\n" + rows(), EQUAL),
    "a list of columns": ("# columns: w(i) x y\n" + rows("{w} {x} {y}", THREE), WEIGHTED),
    "rows with colons": ("X: 0.2 0.5 0.8\nY: 0.3 0.5 0.7\nW: 0.25 0.5 0.25\n", WEIGHTED),
    "JSON with names": (json.dumps({"nodes": FOUR, "labels": list("abcd")}), EQUAL),
    "nested JSON": (json.dumps({"x": THREE.tolist(), "q": {"weights": [*WEIGHTS]}}), WEIGHTED),
    "one replicate": ("x,y,replicate\n" + rows("{x},{y},1"), EQUAL),
    "a mean": ("name,x,y\n" + rows("p{i},{x},{y}") + "mean,0.5,0.5\n", EQUAL),
    "a named node (0, 1)": ("A,0,1\nB,0.5,0.5\nC,0.25,0.25\n", 0.00101732),
    "wts": ({"nodes": THREE, "wts": WEIGHTS, "names": ["a", "b", "c"]}, WEIGHTED),
    "an empty row": (rows("{x},{y}").replace("\n", "\n,\n", 1), EQUAL),
    "a comment between rows": (rows().replace("\n", "\n# the second is new\n", 1), EQUAL),
    "numbered nodes": ("node,x,y\n" + rows("{i},{x},{y}"), EQUAL),
    "equal weights of any name": ("# columns: x y tol\n" + rows("{x} {y} 0.25"), EQUAL),
    "the equal weight, stated": ("# weight = 1/4\n" + rows(), EQUAL),
    "quad_weights": ("x,y,quad_weights\n" + rows("{x},{y},{w}", THREE), WEIGHTED),
    "a spare column": ("x,y,weights,weight_sum\n" + rows("{x},{y},{w},{i}.5", THREE), WEIGHTED),
    "long names": ("x in m, y in m, weight\n" + rows("{x}, {y}, {w}", THREE), WEIGHTED),
    "on its side, quad_weights": ("x,.2,.5,.8\ny,.3,.5,.7\nquad_weights,.25,.5,.25\n", WEIGHTED),
    "a row of units": ("x,y,weight\nm,m,-\n" + rows("{x},{y},{w}", THREE), WEIGHTED),
    "units": ("x (m) y (m) weight [m^2]\n" + rows("{x} {y} {w}", THREE), WEIGHTED),
    "a node named centre": ("P1 0.2 0.3\nP2 0.8 0.7\ncentre 0.5 0.5\n", UNWEIGHTED),
    "an array of quad_weights": ({"x": THREE, "quad_weights": WEIGHTS}, WEIGHTED),
    "a total weight": ({"nodes": FOUR, "total_weight": 1.0}, EQUAL),
    "JSON with a flag": (json.dumps({"nodes": FOUR, "equal_weights": True}), EQUAL),
    "one replication": ({"x": [FOUR]}, EQUAL),
}


@pytest.mark.parametrize("name", READ)
def test_ordinary_rules(run, name):
    content, error = READ[name]
    assert error_of(run(content)) == error


# The content, the refusal, and the options that settle it, with the error then.
SETTLED = {
    "two sets": (rows() + "#\n" + rows(nodes=OTHER), "line 5", "--point-set 1", EQUAL),
    "two blocks": (rows(nodes=OTHER) + "\n" + rows(), "line 5", "--point-set 2", EQUAL),
    "two lists": (str([OTHER, FOUR]), "2 point sets", "--point-set 2", EQUAL),
    "two counts": ("i,x,y\n" + 2 * rows("{i},{x},{y}"), "line 6", "--point-set 2", EQUAL),
    "two names": (rows("a {x} {y}") + rows("b {x} {y}"), "line 5", "--point-set 1", EQUAL),
    "halves": (rows().replace("\n0.625", "\n\n0.625"), "line 3", "--point-set all", EQUAL),
    "two titles": (f"# N=3\n{rows(nodes=THREE)}# N=4\n{rows()}", "line 5", "--point-set 2", EQUAL),
    "unequal lists": (str([THREE.tolist(), FOUR]), "2 point sets", "--point-set 2", EQUAL),
    "two rules": (
        "x y w\n" + rows("{x} {y} 0.25") + "\n" + rows("{x} {y} {w}", THREE),
        "line 6", "--point-set 2", WEIGHTED,
    ),
    "logarithms": (
        "x,y,log_weight\n" + rows("{x},{y},-1.386"), "log_weight", "--first-column 1", EQUAL,
    ),
    "run": ("x,y,run\n" + rows("{x},{y},1"), "run", "--first-column 1", EQUAL),
    "seed": ("seed x y\n" + rows("1 {x} {y}"), "seed", "--first-column 2", EQUAL),
    "a constant": (rows("42,{x},{y}"), "3 columns", "--first-column 2", EQUAL),
    "weights first": (rows("{w} {x} {y}", THREE), "3 columns", "--weight-column 1", WEIGHTED),
    "a title of three words": (
        "nodes and weights\n" + rows("{w} {x} {y}", THREE), "3 col", "--weight-column 1", WEIGHTED,
    ),
    "another name": (
        "x,y,mass\n" + rows("{x},{y},{w}", THREE), "mass", "--weight-column mass", WEIGHTED,
    ),
    "pandas under a title": (
        "Lattice\tpoints\n0\t1\n" + rows("{x}\t{y}"), "line 2", "--skip-rows 2", EQUAL,
    ),
    "a weight in a footer": (rows() + "weight = 0.2\n", "line 5", "--weight 0.2", 0.000791048),
    "a weight in a comment": ("# w = 0.2\n" + rows(), "line 1", "--weight 0.2", 0.000791048),
    "unnamed arrays": (
        {"arr_0": THREE, "arr_1": WEIGHTS}, "arr_1", "--weight-column arr_1", WEIGHTED,
    ),
    "Gauss": (rows(nodes=GAUSS), "line 1", "--coordinates symmetric", MAPPED),
    "three on their side": ("0.2 0.5 0.8\n0.3 0.5 0.7\n", "3 columns", "--transposed", UNWEIGHTED),
}  # fmt: skip


@pytest.mark.parametrize("name", SETTLED)
def test_an_option_settles_each_doubt(run, name):
    content, cause, options, error = SETTLED[name]
    refused = run(content)
    assert refused.status == 2
    assert cause in refused.err
    assert options.split()[0] in refused.err.splitlines()[-1]
    assert error_of(run(content, options)) == error


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        *(
            (f"x;y\n0,125;0,625\n{cell};0,125\n0,625;0,875\n", "", "line 3")
            for cell in ["#WERT!", "#NV", "#ZAHL!", "#VALEUR!", "#ERROR!", "#SPILL!", "#¡VALOR!"]
        ),
        (rows() + "#NV 0.5\n", "", "line 5"),
        (rows().replace("\n", " ! first point\n", 1), "", "line 1"),
        ("Enter the number of points: " + rows(), "", "line 1"),
        ("# nodes\n0.2\n0.5\n0.8\n# weights\n0.25\n0.5\n0.25\n", "--dim 1", "line 5"),
        ("x =\n\n Common scale factor is 1.0e-01\n\n" + rows(), "", "line 3"),
        ("x =\n 1.0e-01 *\n" + rows(), "", "line 2"),
        ("# x y weight\n" + rows("{x} {y} {w}"), "--dim 3", "weight"),
        ("x,y,w\n" + rows("{x},{y},{w}"), "--dim 3", "not weights"),
        ("x,y,weight\n" + rows("{x},{y},"), "", "no column holds them"),
        (rows("p{i},{x},{y}") + "mean,0.4,0.5\n", "", "line 5"),
        ("0\n0.5\n0.25\n", "--dim 1", "--skip-rows"),
        (rows("{x} {y} 0.25", GAUSS), "--coordinates symmetric", "--normalised"),
        (rows(), "--weight-column 7", "'7'"),
        (rows(), "--point-set 2", "from 1 to 1"),
        ({"x": FOUR, "indices": [0, 1, 0, 1]}, "", "could be the weights"),
        (rows("{x} {y} w={w}"), "", "could be weights"),
        ("# wt: 0.2\n" + rows(), "", "line 1"),
        ("# columns: x y tol\n" + rows("{x} {y} 0.2"), "", "tol"),
        ("x,y,weight [%]\n" + rows("{x},{y},25"), "", "sum is near the volume"),
        ("x,y,quad_weights\n" + rows("{x},{y},{w}", THREE), "--dim 3", "not weights"),
        ({"x": FOUR, "log_weight": [-1.386] * 4}, "", "log_weight"),
        ("# N = 5, weight = 1/5\n" + rows(), "", "line 1"),
        ("x w\nEnter N: 0.25 0.5\n0.5 0.25\n0.75 0.25\n", "--dim 1", "line 2"),
        ("0\n" + rows(), "", "line 1"),
        (rows("{x},{y}") + "0.25.0.75\n", "", "line 5"),
        (rows() + "...\n", "", "cut short"),
        ("Node weight\n" + rows(), "", "not weights"),
        ("[0.25, 0.75]\n", "--dim 1", "--transposed"),
        ("x1,0.1,0.4\nx2,0.2,0.7\n", "", "--transposed"),
        (rows("P{i},{x},{y}") + "Summe,0.5,0.9\n", "", "line 5"),
        ("0.1\n0.4\nSqrt[2]/2\n", "--dim 1", "line 3"),
        (rows() + "# 47 more rows\n", "", "cut short"),
        (rows(), "--array x", "cannot apply"),
        ({"x": [FOUR, OTHER]}, "", "one table"),
        ({"x": FOUR, "w": WEIGHTS}, "", "4 nodes"),
        ('{"nodes": [[0.5, 0.5]], "nodes": [[0.1, 0.5]]}', "", "twice"),
    ],
)
def test_refusals(run, content, options, cause):
    outcome = run(content, options)
    assert outcome.status == 2
    assert cause in outcome.err.splitlines()[-1]


def test_weights_on_the_symmetric_cube(run):
    symmetric = "--coordinates symmetric"
    assert error_of(run(rows("{x} {y} 1", GAUSS), symmetric)) == MAPPED
    assert error_of(run(rows(nodes=GAUSS), f"{symmetric} --weight 1")) == MAPPED
    assert error_of(run(rows("{x} {y} 0.25", GAUSS), f"{symmetric} --normalised")) == MAPPED


def test_weights_from_a_file_of_their_own(run, tmp_path):
    (tmp_path / "w").write_text("# weights\n0.25\n0.5\n0.25\n")
    assert error_of(run(rows(nodes=THREE), "--weight-file w")) == WEIGHTED
    assert "4 weights" in run(rows(), "--weight-file w").err
    (tmp_path / "w").write_text("Total weight: 1.0\n,weight\n0,0.25\n1,0.5\n2,0.25\n")
    assert error_of(run(rows(nodes=THREE), "--weight-file w")) == WEIGHTED
    (tmp_path / "w").write_text("log_weight\n-1.386\n-0.693\n-1.386\n")
    assert "'log_weight' does not add up" in run(rows(nodes=THREE), "--weight-file w").err


def test_a_spare_column_is_harmless_once_the_weights_are_given(run):
    outcome = run("x,y,f\n" + rows("{x},{y},{i}.5"), "--weight 1/4")
    assert error_of(outcome) == EQUAL
    assert "column 3" in outcome.json["set_aside"][-1]


def test_the_lines_of_a_grid_are_one_point_set(run):
    grid = [[x, y] for x in (0.25, 0.75) for y in (0.125, 0.5)]
    outcome = run(rows(nodes=grid[:2]) + "\n" + rows(nodes=grid[2:]))
    assert error_of(outcome) == float(vf.worst_case_error(grid, 2))
    assert "line 3" in outcome.json["set_aside"][0]


def test_a_break_chooses_a_point_set_when_asked(run):
    assert error_of(run(rows(nodes=THREE) + "\n" + rows(), "--point-set 2")) == EQUAL


@pytest.mark.parametrize("digits", [400, 5000])
@pytest.mark.parametrize(
    "layout",
    [
        "0.5 0.5\n0.25 {}\n",
        "1 0\n0 {}\n",
        "x y w\n0.5 0.5 1/{}\n",
        "P1 1 0\nP2 0 {}\nmean 1 1\n",
        "[[0.5, 0.5], [0.25, {}]]",
        '{{"nodes": [[0.5, 0.5], [0.25, {}]]}}',
        '{{"nodes": [[1, 0], [0, {}]]}}',
        '{{"nodes": [[0.5, 0.5], [0, 0]], "weights": [0.5, {}]}}',
    ],
)
def test_a_very_long_integer_is_refused(run, layout, digits):
    outcome = run(layout.format("9" * digits), "--coordinates symmetric")
    assert outcome.status == 2
    assert "error: rule" in outcome.err


def test_one_dimension(run, frolov):
    assert error_of(run({"x": THREE[:, 0], "w": WEIGHTS[:, None]}, "--dim 1")) == 0.0130437
    assert error_of(run("x;w\n0,2;0,25\n0,5;0,5\n0,8;0,25\n", "--dim 1")) == 0.0130437
    assert error_of(run("x\n0,25\n0,75\n", "--dim 1 -r 1")) == 0.14433757
    assert error_of(run(",0,1\nx,0.25,0.75\n", "--dim 1 -r 1")) == 0.14433757
    own = frolov("nodes --dim 1 --scale 8 --coordinates unit").out
    assert error_of(run(own, "--dim 1")) == 0.00418111


def test_the_json_lists_what_was_set_aside(run):
    found = run("Sobol' points\n,x,y\n" + rows("{i},{x},{y}") + "# end\ntotal: 4\n").json
    parts = ["line 1 of the header", "line 2 of the header", "line 8", "line 7", "column 1"]
    assert [part in entry for part, entry in zip(parts, found["set_aside"], strict=True)] == [
        True
    ] * 5
    assert "seed" in json.dumps(run({"x": FOUR, "seed": 1}).json["set_aside"])


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA, zipfile.ZIP_BZIP2])
def test_no_damage_to_an_archive_gives_a_traceback_or_other_nodes(frolov, tmp_path, method):
    np.save(tmp_path / "x.npy", FOUR)
    with zipfile.ZipFile(path := tmp_path / "a.npz", "w", method) as archive:
        archive.write(tmp_path / "x.npy", "x.npy")
    whole, causes = path.read_bytes(), ""
    for place in range(len(whole)):
        for bit in (1, 128):
            path.write_bytes(whole[:place] + bytes([whole[place] ^ bit]) + whole[place + 1 :])
            outcome = frolov("worst-case --dim 2 --json --nodes", path)
            assert outcome.status == 2 or error_of(outcome) == EQUAL
            causes += outcome.err
    assert "is encrypted" in causes
