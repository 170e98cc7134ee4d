"""Nodes as other programs write them: each file matches, or is refused with its cause."""

import gzip
import io
import json
import logging
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import verified_frolov as vf
from verified_frolov.files import reading

LATTICE = vf.chebyshev_lattice(4)
CUBE = LATTICE.cube(64)
X, K = vf.FrolovRule(LATTICE, 64).nodes(), vf.points(LATTICE, CUBE).k


def rows(values=X, separator=",", layout="{}", end="\n", cell=repr):
    texts = (separator.join(map(cell, row)) for row in values.tolist())
    return "".join(layout.format(text, i=i, j=i + 1) + end for i, text in enumerate(texts))


def saved(save, *arrays, **named):
    save(stream := io.BytesIO(), *arrays, **named)
    return stream.getvalue()


def printed(show):
    with np.printoptions(threshold=10**6, precision=12, linewidth=50):
        return show(X)


def pari(value):
    return f"{value:.15E}".replace("E-0", " E-") if 0 < abs(value) < 0.1 else repr(value)


def mathematica(value):
    return f"{value:.15e}".replace("e", "`16.*^")


TIMER = "Time taken for execution is : 1.5 milliseconds\nTimer for the run ended.\n" + "-" * 40
FILES = {  # the content, and a word of what is said about it
    "nodes in [-1, 1]": (rows(2 * X), ""),
    "pandas": (",0,1,2,3\n" + rows(layout="{i},{}"), "numbers of the rows"),
    "pandas, shuffled": ("id,0,1,2,3\n" + rows(layout="{i}7,{}"), "numbers of the rows"),
    "pandas, no index": ("0,1,2,3\n" + rows(), "numbers of the columns"),
    "pandas, vectors": ("0,1,2,3\n" + rows(K), "numbers of the columns"),
    "pandas, weights": ("0,1,2,3,4\n" + rows(layout="{},0.015625"), "weights"),
    "R": ('"","V1","V2","V3","V4"\n' + rows(layout='"{j}",{}'), "numbers of the rows"),
    "R's table": ('"V1" "V2" "V3" "V4"\n' + rows(K, " ", '"{j}" {}'), "numbers of the rows"),
    "R, names": ('"","a","b","c","d"\n' + rows(layout='"node {j}",{}'), "holds text"),
    "pandas, tabs": ("\t0\t1\t2\t3\n" + rows(X, "\t", "{i}\t{}"), "numbers of the rows"),
    "pandas, to_string": ("   0  1  2  3\n" + rows(X, "  ", "{i}  {}"), "numbers of the rows"),
    "x, y, z, w": ("x,y,z,w\n" + rows(), "header"),
    "remarks": (rows(layout="{},checked"), "holds text"),
    "numbered with colons": (rows(X, " ", "{j}: {}"), "holds text"),
    "a date": ("Generated Dec 21, 2026 12:30:01 by FrolovGen v1.2\n" + rows(X, " "), "header"),
    "weights last": (rows(X, " ", "{} 1.5625e-2"), "weights"),
    "weights first": (rows(X, "\t", "0.015625\t{}"), "weights"),
    "index and weights": (rows(layout="{j},{},0.015625"), "weights"),
    "size": ("71 4\n" + rows(X, " "), "header"),
    "count alone": ("71\n" + rows(K), "header"),
    "total": (rows() + "total: 71 nodes\n", "footer"),
    "a setting as a footer": (rows() + "node72,0.5000\n", "footer, 'node72,0.5000'"),
    "numbered nodes": ("node,x1,x2,x3,x4\n" + rows(layout="{j}0,{}"), "numbers of the rows"),
    "a function's values": ("x1,x2,x3,x4,f\n" + rows(layout="{},{i}.5"), "column 5"),
    "a header over one line": ("x,y,z,w\n" + str(X.tolist()), "header"),
    "count last": (rows() + "\n71 nodes\n", "footer"),
    "a line of settings": (rows(K, " ") + "dim=4, log2(N)=6, nodes=71\n", "footer"),
    "a timer": ("--- m=6, N=64 ---\n" + rows(X, " ") + "Number of points: 71\n" + TIMER, "footer"),
    "PARI": (rows(cell=pari), ""),
    "PARI, spaces": (rows(X, " ", cell=pari), ""),
    "PARI's matrix": ("[" + rows(X, ", ", end="; ", cell=pari)[:-2] + "]\n", ""),
    "PARI's prompt": ("%1 = [" + rows(X, ", ", end="; ")[:-2] + "]\n", ""),
    "R's print": ("  [,1] [,2] [,3] [,4]\n" + rows(X, " ", "[{j},] {}"), "holds text"),
    "a list as a title": ("box = [-0.5, 0.5]\n" + rows(), "header"),
    "a call as a title": ("Frolov(4, 64)\n" + rows(), "header"),
    "count and time": (rows() + "71 nodes in 0.02 s\n", "footer"),
    "brackets in a footer": (rows(X, ", ", "[{}]") + "total: 71 nodes (0.2 s)\n", "footer"),
    "rows of lists": (rows(X, ", ", "[{}]"), ""),
    "tuples": (rows(K, ", ", "({})") + "71 points", "footer"),
    "Python": (f"nodes = {X.tolist()}", ""),
    "Python, scalars": (str([list(row) for row in X]), ""),
    "JSON, indented": (json.dumps(X.tolist(), indent=1), ""),
    "NumPy's str": (printed(str), ""),
    "NumPy's repr": (printed(repr), ""),
    "Julia's matrix": ("[" + rows(X, " ", end="; ")[:-2] + "]", ""),
    "Julia, on lines": ("A = [" + rows(X, " ")[:-1] + "]", ""),
    "Julia's vectors": ("71-element Vector{Vector{Float64}}:\n" + rows(X, ", ", " [{}]"), "header"),
    "Julia's display": ("71\u00d74 Matrix{Float64}:\n" + rows(X, "  "), "header"),
    "Julia, typed": ("Vector{Int32}" + str(K.tolist()), ""),
    "Mathematica": ("{" + rows(X, ",\n ", "{{{}}}", ", ", mathematica)[:-2] + "}", ""),
    "JSON": (json.dumps({"nodes": X.tolist(), "count": 71, "ambiguous": [[1] * 4]}), "count"),
    "transposed": (rows(X.T), "each column"),
    "transposed, Python": (str(K.T.tolist()), "each column"),
    "transposed .npy": (saved(np.save, X.T), "each column"),
    ".npz": (saved(np.savez_compressed, x=X, weights=np.ones(71)), "weights"),
    ".csv.gz": (gzip.compress(rows().encode()), ""),
    ".npy.gz": (gzip.compress(saved(np.save, K)), ""),
}


def compared(tmp_path, content, box=CUBE, lattice=LATTICE, **options):
    (tmp_path / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
    return vf.compare(lattice, box, tmp_path / "f", **options)


@pytest.fixture(params=[300, 1 << 18], ids=["many blocks", "one block"])
def blocks(request, monkeypatch):
    monkeypatch.setattr(reading, "_BLOCK", request.param)


@pytest.mark.parametrize("name", FILES)
def test_ordinary_files(tmp_path, caplog, name):
    content, said = FILES[name]
    with caplog.at_level(logging.INFO):
        found = compared(tmp_path, content)
    assert found.matches
    assert found.rows == 71
    assert said in caplog.text


@pytest.mark.parametrize("separator", [",", " ", "\t", "; ", "   "])
def test_lines_are_counted_through_many_blocks(tmp_path, blocks, separator):
    body = rows(vf.points(LATTICE, cube := LATTICE.cube(1000)).x, separator).splitlines()
    body[500:500] = ["", "# a comment"]
    body[800] = body[799]
    found = compared(tmp_path, "\r\n".join(["x y z t", *body, "done"]), cube)
    assert found.duplicate_lines.tolist() == [802]
    assert len(found.missed) == 1
    for damaged in ("1,2,3", "1,2,3,4,5", "1,true,2,3", "1,2,3,1e999", "done"):
        body[700] = damaged.replace(",", separator)
        with pytest.raises(vf.InputError, match="line 701"):
            compared(tmp_path, "\n".join(body), cube)


@pytest.mark.parametrize(
    "last",
    [
        "0.4089,0.40",
        "0.4089,0.4089,0.4089,",
        "0.4089",
        "3",
        "-",
        "O.4089,0.4089,0.4089,0.4089",
        "abc,0.4089,0.4089,0.4089",
        "abc,def,0.4089,0.4089",
        "abc,def,ghi,0.4089",
        "node 72: 0.4089,0.4089,0.4089,0.4089",
        "0.4089,0.4089,0.4089,0.4089 total: 71",
        "nan,nan,nan,nan",
        "NA,NA,NA,NA",
        "None,None,None,None",
        "inf inf",
        "qNaN,sNaN,qNaN,qNaN",
        "x: 9.5, y: 1.5, z: 2.5, w: 3.5",
        "missing,missing,missing,missing",
        "Overflow,Overflow,Overflow,Overflow",
        "x=0.7,y=0.1,z=0.2,w=0.3",
        "O.7,error,0.2",
        "*****,*****,*****,*****",
        "total: 71\n0.4089,0.4089,0.4089,0.4089",
    ],
)
def test_a_damaged_row_is_no_footer(tmp_path, last):
    with pytest.raises(vf.InputError, match="line 72"):
        compared(tmp_path, rows() + last + "\n")


@pytest.mark.parametrize(
    ("content", "cause", "settled"),
    [
        (rows() + "4 64 0.001\n", "`skip_footer`", {"skip_footer": 1}),
        ("72 4\n" + rows(), "`skip_rows`", {"skip_rows": 1}),
        (rows(layout="{},-1,2.5"), "`first_column`", {"first_column": 1}),
        (saved(np.savez, x=X, k=K), "`array`", {"array": "k"}),
        (json.dumps({"x": X.tolist(), "k": K.tolist()}), "`array`", {"array": "x"}),
    ],
    ids=lambda value: "" if len(value) > 20 else None,
)
def test_a_flag_settles_what_is_ambiguous(tmp_path, content, cause, settled):
    with pytest.raises(vf.InputError, match=cause):
        compared(tmp_path, content)
    assert compared(tmp_path, content, **settled).matches


@pytest.mark.parametrize(
    "first", ["[nan, nan, nan, nan]", "[O.7, 0.3, 0.1, 0.2]", "0.7,oops,0.1,0.2"]
)
def test_a_damaged_row_is_no_title_of_a_list(tmp_path, first):
    with pytest.raises(vf.InputError, match="line 1"):
        compared(tmp_path, first + "\n" + rows(X, ", ", "[{}]"))


def test_a_named_row_that_is_cut_short_is_no_footer(tmp_path):
    with pytest.raises(vf.InputError, match="line 72"):
        compared(tmp_path, rows(layout="node{j},{}") + "last,0.5\n")


def test_only_text_without_a_header_has_a_heading_of_numbers(tmp_path):
    k = np.vstack([[0, 1, 2, 3], K])
    texts = "a,b,c,d\n" + rows(k), str(k.tolist()), json.dumps({"indices": k.tolist()})
    for content in (saved(np.save, k), *texts):
        assert compared(tmp_path, content).spurious.tolist() == [[0, 1, 2, 3]]
    assert not vf.compare(LATTICE, CUBE, k).matches


def test_a_first_row_that_could_be_a_node(tmp_path):
    plane = vf.chebyshev_lattice(2)
    k = vf.points(plane, box := vf.Box(-2, 2)).k
    others = k[(k != [0, 1]).any(axis=1)]
    assert compared(tmp_path, "0,1\n" + rows(k), box, plane).matches
    assert compared(tmp_path, "0,1\n" + rows(others), box, plane).matches
    assert compared(tmp_path, f"{len(k)},2\n" + rows(k), box, plane).matches
    assert len(compared(tmp_path, "0,1\n" + rows(k), box, plane, skip_rows=0).duplicates) == 1
    k = vf.points(plane, box := vf.Box(-2, "sqrt(2)-1e-9")).k
    with pytest.raises(vf.InputError, match=r"ambiguous.*`skip_rows`"):
        compared(tmp_path, "0,1\n" + rows(k), box, plane)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (str(X.tolist())[:-30], "never closed"),
        (str(X.tolist())[:-1], "never closed"),
        (rows(X, ", ", "[{}]") + "[0.1, 0.2\n", "could be a damaged"),
        (str(np.tile(X, (9, 1))), "printed in full"),
        (gzip.compress(rows().encode())[:-20], "damaged"),
        (saved(np.savez, x=X)[:-30], "damaged"),
        (saved(np.savez, x=np.array([[None]])), "real numbers"),
        ('{"nodes": [[1, 2], [true, 3]]}', "rows of numbers"),
        ('{"nodes": [[1, 2], [3]]}', "rows of numbers"),
        ('{"nodes": [[1, 2]', "not valid JSON"),
    ],
    ids=lambda value: "" if len(value) > 20 else None,
)
def test_what_is_cut_short_or_damaged(tmp_path, content, cause):
    with pytest.raises(vf.InputError, match=cause):
        compared(tmp_path, content)


def test_our_own_json_through_a_pipe():
    command = f"{sys.executable} -m verified_frolov"
    pipeline = f"{command} nodes --json --dim 4 --scale 64 | {command} compare - --dim 4 --scale 64"
    assert "matches the 71" in subprocess.check_output(pipeline, shell=True, text=True)


@pytest.mark.parametrize("first", ["9 0 0 0 ! first point of the loop\n", "Enter the scale N: "])
def test_an_annotated_first_row_is_no_header(tmp_path, first):
    with pytest.raises(vf.InputError, match="line 1"):
        compared(tmp_path, first + rows(K, " "))


def test_a_point_one_step_outside_is_no_header(tmp_path):
    plane, box = vf.chebyshev_lattice(2), vf.Box("-1.41", 6)
    content = "0,1\n" + rows(vf.points(plane, box).k)
    with pytest.raises(vf.InputError, match=r"line 1: .*ambiguous"):
        compared(tmp_path, content, box, plane)
    assert compared(tmp_path, content, box, plane, skip_rows=0).spurious.tolist() == [[0, 1]]
    with pytest.raises(vf.InputError, match=r"line 1: .*ambiguous"):
        compared(tmp_path, "0\n1\n2\n3\n4\n5\n", vf.Box(1, 5), vf.chebyshev_lattice(1))


def test_a_gzip_stream_whose_first_byte_arrives_alone(tmp_path):
    content = gzip.compress(rows().encode())
    os.mkfifo(tmp_path / "pipe")

    def write():
        with open(tmp_path / "pipe", "wb", buffering=0) as pipe:
            pipe.write(content[:1])
            threading.Event().wait(0.3)
            pipe.write(content[1:])

    (writer := threading.Thread(target=write)).start()
    assert vf.compare(LATTICE, CUBE, tmp_path / "pipe").matches
    writer.join()
