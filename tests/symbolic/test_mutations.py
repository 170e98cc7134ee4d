"""Break one line of the shipped source, and the statements that rest on it must fail."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import verified_frolov as vf
from verified_frolov.choices import STATEMENTS

ARB, KERNEL = "engines/algorithms.py", "engines/floating/kernels.py"
CHEBYSHEV, RULE = "lattices/chebyshev.py", "cubature/draws.py"

# What is broken: the file, the text, its replacement, and the statements that must notice.
MUTATIONS = {
    "rho": (ARB, "(c[i] + c[m + i]) / 2", "(c[i] + c[m + i])", "lemma-3.3 remark-3.4 theorem-3.5"),
    "phi": (ARB, ".max(x[i] - c[m + i])", ".max(x[i] - b[m + i])", "lemma-3.3 lemma-3.8 misprint-integer-half"),
    "psi": (ARB, ".min(x[i]", ".max(x[i]", "lemma-3.3 theorem-3.5 lemma-3.8 theorem-3.9 misprint-matrix-size"),
    "psi's axis": (ARB, "b[m + i]) / diagonal[i]", "b[m + i]) / diagonal[0]", "lemma-3.3"),
    "the kernel's rho": (KERNEL, "gamma[source + j] + gamma", "gamma[source + j] - gamma", "lemma-3.3"),
    "the kernel's psi": (KERNEL, "high < other_high", "high > other_high", "lemma-3.3"),
    "the kernel's butterfly": (KERNEL, "x + y, x - y", "x - y, x + y", "lemma-3.3"),
    "the kernel's table": ("engines/floating/engine.py", "(block - 1) // 2 <<", "block // 2 <<", "theorem-3.9"),
    "the replay's phi": ("rounding/replay.py", "scale(max(", "scale(min(", "lemma-3.3"),
    "the replay's division": ("rounding/replay.py", "(do.div, diagonal)", "(do.div, inverse)", "lemma-3.3"),
    "the replay's fma": ("rounding/replay.py", "map(do.minus, diagonal)", "diagonal", "lemma-3.3"),
    "the kernel's division": (KERNEL, "high / entry", "high * entry", "lemma-3.3"),
    "the kernel's fma": (KERNEL, "fused(-entry, z, x)", "fused(entry, z, -x)", "lemma-3.3"),
    "the join's range": ("engines/range_search/scan.py", "high = min(box", "high = max(box", "join"),
    "the join's box": ("engines/join/plan.py", "up(c1 - b2)", "up(c1 - c2)", "join"),
    "the butterfly": (CHEBYSHEV, "[a - y for", "[y - a for", "lemma-3.1 lemma-3.3 lemma-3.7 admissibility galois"),
    "Algorithm 1": (ARB, "recursive(second_half(bounds, x, diagonal),", "recursive(first_half(bounds),", "theorem-3.5"),
    "a loop's integers": (ARB, "floor(gamma.upper()) + 1", "floor(gamma.upper())", "theorem-3.5 theorem-3.9"),
    "beta for gamma": (ARB, "self._diagonal(level))", "self._diagonal(level))[::-1]", "lemma-3.8 theorem-3.9"),
    "alpha's halves": (ARB, "butterfly(x, z, self", "butterfly(z, x, self", "lemma-3.7 theorem-3.9"),
    "the schedule's points": ("engines/algorithms.py", "range(1, r + 1)", "range(1, r)", "lemma-3.7 theorem-3.9"),
    "the schedule's bounds": ("engines/algorithms.py", "reversed(range(r))", "range(r)", "lemma-3.8"),
    "the first round": ("engines/algorithms.py", "reversed(range(level))", "range(level)", "misprint-index-set"),
    "U": ("symbolic/radicals.py", "(-2) **", "2 **", "lemma-3.1 lemma-3.1-step lemma-3.1-radicals closed-form"),
    "U's diagonal": ("symbolic/radicals.py", "* binomial(j, i)", "* binomial(j + 1, i)", "determinant"),
    "equation (4)": ("symbolic/radicals.py", "-diagonal * matrix", "diagonal * matrix", "misprint-exponent"),
    "the blocks' corner": ("symbolic/radicals.py", "[matrix, -diagonal", "[2 * matrix, -diagonal", "not-orthogonal"),
    "sigma": (CHEBYSHEV, "2 * dim + 1 - s", "2 * dim - s", "sigma roots levels lemma-3.1-step"),
    "the angle": (CHEBYSHEV, "(2 * s - 1) / (2 * dim)", "s / dim", "roots diagonal"),
    "P_d": ("exact/field.py", "2 * c // 2**degree", "2 * c // 2**degree + (degree == 0)", "irreducibility zero-product theorem-1.1"),
    "q_d": ("lattices/polynomial.py", "fmpz_poly([1])) - 1", "fmpz_poly([1]))", "frolov-polynomial"),
    "the units": ("lattices/symmetries.py", "initial=fmpz_poly([1])", "initial=fmpz_poly([2])", "units"),
    "the conjugation": ("exact/field.py", "cosine_polynomial(3)", "cosine_polynomial(5)", "galois"),
    "the cube": (CHEBYSHEV, "* self.dim - 1\n", "* self.dim\n", "scaling determinant empty-faces"),
    "the weight": ("cubature/rules.py", "weight=self.scale.inverse()", "weight=self.scale", "scaling misprint-limit"),
    "the random weight": (RULE, "scale * math.prod", "scale / math.prod", "scaling"),
    "the dilation": ("lattices/drawn.py", "-shift + half_width * u", "-shift + half_width / u", "scaling bijections"),
    "the dilation's range": (RULE, "_GRAIN + 0.5", "_GRAIN + 1.5", "bijections"),
    "the float engine's half": ("engines/floating/engine.py", "[0.5, *", "[0.25, *", "theorem-3.9"),
    "the replay's half": ("rounding/replay.py", "c[m + i]), 2)", "c[m + i]), 3)", "lemma-3.3"),
    "the join's butterfly": ("engines/range_search/rows.py", "placed(a - b", "placed(b - a", "join"),
    "the join's diagonal": ("engines/join/plan.py", "upper / least, upper / most", "upper * least, upper * most", "join"),
    "the weighted sum": ("cubature/sums.py", "value * self._factor", "value / self._factor", "scaling"),
    "the enclosure's weight": ("cubature/frolov_rule.py", "total * self._rule.factor", "total / self._rule.factor", "scaling"),
    "no dilation": (RULE, "draw / _GRAIN + 0.5", "draw * 0.0 + 1", "bijections"),
    "the map to the nodes": ("enumeration/placing.py", "(end - start) / (c - b)", "(end - start) / (c - b) / 2", "bijections"),
    "the shift": (RULE, "[n / _GRAIN for", "[-n / _GRAIN for", "bijections"),
}  # fmt: skip


# Before the broken line is reached, these compile the whole join or all the float kernels.
SLOW = (
    "the join's butterfly",
    "the join's diagonal",
    "the float engine",
    "the replay",
    "the kernel's",
)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.long] * name.startswith(SLOW)) for name in MUTATIONS],
)
def test_a_broken_line_is_refuted(tmp_path, name):
    file, old, new, expected = MUTATIONS[name]
    # Any change makes the kernels compile again, which is quicker without optimisation.
    path = (
        shutil.copytree(
            Path(vf.__file__).parent,
            tmp_path / "verified_frolov",
            ignore=shutil.ignore_patterns("*.nb[ci]"),
        )
        / file
    )
    source = path.read_text()
    assert source.count(old) == 1
    path.write_text(source.replace(old, new))
    only = [word for statement in expected.split() for word in ("--only", statement)]
    # -O shows that no check is an assert.
    command = [sys.executable, "-O", "-m", "verified_frolov", "prove", "--json", "--max-n", "3"]
    run = subprocess.run(
        [*command, *only],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_OPT": "0"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 1, run.stderr
    assert [row["name"] for row in json.loads(run.stdout)["statements"] if row["holds"]] == []


def test_every_statement_can_fail():
    noticing = {name for *_, expected in MUTATIONS.values() for name in expected.split()}
    assert noticing == set(STATEMENTS)
