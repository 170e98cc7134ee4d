"""The audit and the cure, against a compiled program that gets its constants from cosf and powf."""

import math
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import verified_frolov as vf

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
DEPTH = 0.002


def run_program(folder, flags, *arguments):
    source, program = Path(__file__).with_name("enumerate.c"), folder / "enumerate"
    options = ["-O2", "-ffp-contract=off", f"-I{folder}", *flags]
    subprocess.run(["cc", *options, source, "-o", program, "-lm"], check=True)
    return subprocess.check_output([program, *map(str, arguments)], text=True).splitlines()


def wrong_points(dim, scale, rows):
    """By comparing with the certified points, which needs no float model."""
    lattice, vectors = vf.chebyshev_lattice(dim), np.array([row.split() for row in rows], int)
    found = vf.compare(lattice, lattice.cube(scale), vectors, within=DEPTH / 2)
    return sorted(found.spurious.tolist()), sorted(found.missed.tolist())


@pytest.mark.parametrize("divide", [False, True])
@pytest.mark.parametrize(("dim", "scale"), [(2, 2**26), (4, 2**26), (8, 2**24), (16, 2**22)])
def test_the_audit_names_exactly_the_wrong_points(frolov, tmp_path, dim, scale, divide):
    table, h, *rows, count = run_program(tmp_path, ["-DDIVIDE"] * divide, dim, scale, DEPTH)
    (tmp_path / "table.txt").write_text(table)
    line = f"audit --dim {dim} --scale {scale} --dtype single --half-width {h} --json"
    found = frolov(line + " --divide" * divide, "--table", tmp_path / "table.txt").json
    spurious, missed = wrong_points(dim, scale, rows)
    assert spurious or missed
    assert [point["k"] for point in found["spurious"]] == spurious
    assert [point["k"] for point in found["missed"]] == missed
    assert found["float_count"] == int(count)


@pytest.mark.parametrize(("dim", "scale"), [(2, 29405), (8, 5811), (16, 1365)])
def test_the_written_constants_cure_the_program(frolov, tmp_path, dim, scale):
    _, _, *rows, _ = run_program(tmp_path, [], dim, scale, 99)
    assert wrong_points(dim, scale, rows) != ([], [])
    line = f"constants --dim {dim} --scale {scale} --dtype single -o"
    assert frolov(line, tmp_path / "safe.h").status == 0
    _, _, *rows, count = run_program(tmp_path, ["-DSAFE"], dim, scale, 99)
    lattice = vf.chebyshev_lattice(dim)
    assert wrong_points(dim, scale, rows) == ([], [])
    assert int(count) == vf.count(lattice, lattice.cube(scale)).count


def test_the_audit_of_a_draw(frolov, tmp_path):
    u, v = ["1.33", "0.76", "0.6", "0.79"], ["0.41", "0.81", "0.45", "0.09"]
    _, _, *rows, count = run_program(tmp_path, [], 4, 2**26, DEPTH, *u, *v)
    (tmp_path / "rows.txt").write_text("\n".join(rows))
    draw = f"--dim 4 --scale 2^26 --dilation {','.join(u)} --shift {','.join(v)} --json"
    real = frolov(f"compare {draw} --within {DEPTH / 2}", tmp_path / "rows.txt").json
    found = frolov(f"audit {draw} --dtype single --constants computed").json
    assert found["spurious"] or found["missed"]
    assert found["float_count"] == int(count)
    for kind in "spurious", "missed":
        assert [point["k"] for point in found[kind]] == sorted(point["k"] for point in real[kind])


def can_fuse():
    macros = subprocess.run(
        ["cc", "-march=native", "-dM", "-E", "-"], input=b"", capture_output=True
    )
    return b"__FP_FAST_FMAF" in macros.stdout


FUSING = ["-march=native", "-ffp-contract=fast"]


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ([], {}),
        (["-DDIVIDE"], {"divide": True}),
        (FUSING, {"fma": True}),
        (["-DDIVIDE", *FUSING], {"divide": True, "fma": True}),
        (["-DSAFE"], {"constants": "rounded"}),
    ],
)
def test_each_build_is_identified(frolov, tmp_path, flags, model):
    if model.get("fma") and not can_fuse():
        pytest.skip("needs a processor with fused multiply-add")
    lattice = vf.chebyshev_lattice(8)
    h = vf.audit(lattice, lattice.cube(2**25), "single", shell_only=True).bounds.upper[0]
    rounded = vf.safe_constants(lattice, "single").source("c")
    (tmp_path / "safe.h").write_text(f"{rounded}#define frolov_half_width {float(h).hex()}\n")
    _, _, *rows, _ = run_program(tmp_path, flags, 8, 2**25, DEPTH)
    (tmp_path / "rows.txt").write_text("\n".join(rows))
    line = f"compare --dim 8 --scale 2^25 --within {DEPTH / 2} --identify --json"
    found = frolov(line, tmp_path / "rows.txt").json
    (named,) = found["models"]
    explained = frolov("", *shlex.split(named.pop("command"))[1:], "--json").json
    default = {"dtype": "float32", "divide": False, "fma": False, "constants": "computed"}
    assert named == default | model
    for kind in "spurious", "missed":
        assert [p["k"] for p in explained[kind]] == sorted(p["k"] for p in found[kind])


def test_a_build_in_double_precision_is_identified(frolov, tmp_path):
    _, _, *rows, _ = run_program(tmp_path, ["-DREAL=double"], 4, 125475340, DEPTH)
    (tmp_path / "rows.txt").write_text("\n".join(rows))
    line = f"compare --dim 4 --scale 125475340 --within {DEPTH / 2} --identify"
    report = frolov(line, tmp_path / "rows.txt").out
    assert "--dtype float64 --constants computed --shell-only\n" in report
    assert "float32" not in report


@pytest.mark.parametrize("scale", [4323, 50_000])
def test_the_two_parts_add_up_to_the_real_change(tmp_path, scale):
    def f(x):
        return np.prod(140 * (0.25 - x**2) ** 3, axis=1) + 1e-4 * np.cos(x[:, 0] + 2 * x[:, 3])

    _, _, *rows, _ = run_program(tmp_path, ["-DNODES", "-DDIVIDE"], 4, scale, 999)
    (tmp_path / "nodes.txt").write_text("\n".join(rows))
    lattice = vf.chebyshev_lattice(4)
    true, written = vf.FrolovRule(lattice, scale).nodes(), np.loadtxt(rows)
    real = (math.fsum(f(written)) - math.fsum(f(true))) / scale
    model = vf.FloatModel("single", divide=True, constants="computed")
    modelled = vf.integration_audit(f, lattice, scale, model)
    read = vf.integration_audit(f, lattice, scale, nodes=tmp_path / "nodes.txt")
    assert (modelled.miscounted != 0) == (scale == 4323)
    for found in modelled, read:
        assert found.miscounted + found.moved == pytest.approx(real, rel=1e-6)
        assert found.miscounted == pytest.approx(modelled.miscounted, rel=1e-9)
