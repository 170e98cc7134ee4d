"""The audit and the cure, against a compiled program that gets its constants from cosf and powf."""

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
    command = [
        "cc",
        "-O2",
        "-ffp-contract=off",
        f"-I{folder}",
        *flags,
        source,
        "-o",
        program,
        "-lm",
    ]
    subprocess.run(command, check=True)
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
