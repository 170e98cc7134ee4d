"""The proved checker against the package, and as a user meets it. `make test-coq` builds it."""

import json
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

import verified_frolov as vf
from verified_frolov.enumeration.paper_table import published_counts

pytestmark = pytest.mark.coq

CHECKER = Path(__file__).parents[2] / "build/frolov-verify"
LOG_POINTS = {1: 20, 2: 26, 4: 26, 8: 22, 16: 18, 32: 10}


def verify(*arguments):
    command = [CHECKER, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)


def counted(*arguments):
    run = verify(*arguments)
    assert run.returncode == 0, run
    return int(run.stdout.split()[0])


def box_arguments(lower, upper):
    return len(lower), "--lower", ",".join(map(str, lower)), "--upper", ",".join(map(str, upper))


@pytest.mark.parametrize("dim", LOG_POINTS)
def test_random_scales(dim):
    rng, lattice = random.Random(dim), vf.chebyshev_lattice(dim)
    for _ in range(8):
        scale = Fraction(round(2 ** rng.uniform(7, LOG_POINTS[dim] + 9)) * 1013 + 1, 1013 * 512)
        assert counted(dim, scale) == vf.count(lattice, lattice.cube(scale)).count, scale


@pytest.mark.parametrize("dim", [1, 2, 4, 8, 16])
def test_random_boxes(dim):
    rng, lattice = random.Random(dim), vf.chebyshev_lattice(dim)
    for shift in [0, 0, 0, 1, 1, 3, 1000, -(10**9)]:
        width = 2 * float(lattice.cube(2 ** rng.uniform(0, LOG_POINTS[dim] - 6) + 1).upper[0])
        lower = [shift + width * rng.uniform(-1, 0.2) for _ in range(dim)]
        upper = [b + width * rng.uniform(0.6, 1.5) for b in lower]
        # No bound is an integer, so no point lies on a face.
        lower, upper = ([Fraction(2 * round(b * 499) + 1, 998) for b in s] for s in (lower, upper))
        truth = vf.count(lattice, vf.Box(lower, upper)).count
        assert counted(*box_arguments(lower, upper)) == truth, (lower, upper)


@pytest.mark.parametrize("dim", [2, 4, 8, 16])
def test_a_cube_off_the_centre(dim):
    truth = vf.count(vf.chebyshev_lattice(dim), vf.Box("-5/3", "15/2")).count
    assert counted(dim, "--lower", "-5/3", "--upper", "7.5") == truth


def test_the_papers_small_cells():
    cells = {cell: count for cell, count in published_counts().items() if cell[1] in (1, 7, 12)}
    assert {(dim, m): counted(dim, 2**m) for dim, m in cells} == cells


@pytest.mark.parametrize(("sign", "truth"), [(1, 228), (-1, 229)])
def test_it_raises_its_precision(sign, truth):
    nudge = Fraction(1, 10**40)
    assert counted(4, "--lower", sign * nudge, "--upper", 10 + nudge) == truth


def test_a_point_on_a_face_may_stay_in_the_bracket():
    run = verify(4, "--lower", 0, "--upper", 10)
    low, high = map(int, re.match(r"\[(\d+), (\d+)\]", run.stdout).groups())
    assert run.returncode == 3
    assert "face" in run.stdout
    assert 227 <= low <= 229 == high


@pytest.mark.parametrize(
    "arguments",
    [
        *("", "4", "3 100", "0 100", "4 0", "4 -5", "4 1/0", "4 many", "4 100 7", "4 0x10"),
        *("2 2^100", "64 2^60", "4 2^99999999999", "4 --lower 0", "4 --lower 0,1 --upper 5"),
    ],
)
def test_bad_input(arguments):
    run = verify(*arguments.split())
    assert run.returncode == 2
    assert run.stdout == ""
    assert run.stderr.strip()
    assert "xception" not in run.stderr


def test_a_forgery_whose_subtotals_add_up_is_caught(frolov, tmp_path, too_long):
    path = tmp_path / "c.json"
    frolov("count --dim 16 --scale 2^24 --certificate", path)
    assert frolov("check", path, "--checker", CHECKER).out.startswith("proved: ")
    content = json.loads(path.read_text())
    content["count"] += 1000
    content["subtotals"][content["subtotals"].index(max(content["subtotals"]))] += 1000
    path.write_text(json.dumps(content))
    assert frolov("check", path).status == 0
    caught = frolov("check", path, "--checker", CHECKER)
    assert caught.status == 1
    assert "refutes the count 16798845: it counts 16797845" in caught.out


def test_each_claim_is_confirmed_or_said_not_to_be(frolov, tmp_path, too_long):
    queries = {
        "--dim 8 --scale 1000/3": "confirmed",
        "--dim 2 --lower -1/2,1/3 --upper 9.5": "confirmed",
        "--dim 4 --lower 0 --upper 10": "bracketed",
        "--dim 4 --scale 99*pi": "not taken",
        "--dim 4 --dual --scale 99": "not taken",
        "--polynomial default:3 --scale 99": "not taken",
        "--dim 2 --scale 2^100": "not taken",
    }
    claims, path = [], tmp_path / "c.json"
    for query in queries:
        frolov(f"count {query} --certificate", path)
        claims.append(json.loads(path.read_text()))
    path.write_text(json.dumps(claims))
    found = vf.check_certificate(path, checker=CHECKER)
    assert [answer["outcome"] for answer in found.checker] == list(queries.values())
    assert found.valid
    assert not found.complete
    report = frolov("check", path, "--checker", CHECKER).out
    assert report.startswith("NOT ALL PROVED")
    assert "the checker confirmed 2 of 7 counts" in report


def test_the_first_line_says_that_only_the_package_counted(frolov, tmp_path):
    path = tmp_path / "c.json"
    frolov("count --dim 4 --lower 0 --upper 5 --certificate", path)
    first = frolov("check", path, "--checker", CHECKER).out.splitlines()[0]
    assert first.endswith("but 1 only by the package, and not by the checker")
