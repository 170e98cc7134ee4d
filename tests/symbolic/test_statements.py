import re
from pathlib import Path

import pytest
import sympy

import verified_frolov as vf
from verified_frolov.choices import STATEMENTS
from verified_frolov.symbolic import checks, radicals, solver
from verified_frolov.symbolic.statements import statements

PROOFS = Path(__file__).parents[2] / "proofs"


def test_the_index_has_every_statement_beside_its_coq_theorem():
    rows = (PROOFS / "README.md").read_text().splitlines()
    theorems = re.findall(r"^Theorem (\w+)", (PROOFS / "coq/Theorems.v").read_text(), re.M)
    for name, statement in statements(1).items():
        assert statement.theorem in (None, *theorems)
        wanted = [f"`{word}`" for word in (name, statement.theorem) if word]
        assert any(all(word in row for word in wanted) for row in rows), name
    assert [name for name in theorems if not any(f"`{name}`" in row for row in rows)] == []


def test_a_vacuous_implication_is_no_proof():
    @solver.uses_z3
    def vacuous():
        x, y = solver.reals("x y")
        solver.require_valid([x > 0, x < 0], y > 0, "nothing")

    with pytest.raises(checks.RefutedError, match="satisfiable"):
        vacuous()


@pytest.mark.parametrize("max_n", [6, pytest.param(8, marks=pytest.mark.long)])
def test_everything_holds(frolov, max_n):
    outcome = frolov(f"prove --json --max-n {max_n}")
    found = {row["name"]: row for row in outcome.json["statements"]}
    assert outcome.status == 0
    assert [name for name in STATEMENTS if not found[name]["holds"]] == []
    assert found["lemma-3.1"]["scope"] == f"for n <= {max_n}"
    assert "det S = 1, 1, -1, 1, 1, 1" in found["lemma-3.1"]["detail"]


def test_a_failure_is_located(frolov, monkeypatch):
    right = radicals.s_matrix

    def wrong(level):
        matrix = right(level) * 1
        matrix[0, level // 2] += level == 2
        return matrix

    right(2)  # cached before its recursion can meet the wrong one
    monkeypatch.setattr(radicals, "s_matrix", wrong)
    outcome = frolov("prove --max-n 2 --only lemma-3.1 --only sigma")
    assert outcome.status == 1
    assert outcome.out.splitlines()[:2] == ["lemma-3.1: FAILS", "    V S = A at n = 2, column 2"]
    assert "sigma_is_a_permutation (not run here)" in outcome.out


def test_the_help_lists_the_names(frolov):
    assert set(STATEMENTS) <= set(re.findall(r"[\w.-]+", frolov("prove --help").out))


@pytest.mark.parametrize("arguments", ["--max-n 0", "--max-n 99", "--only fermat"])
def test_bad_input(frolov, arguments):
    assert frolov(f"prove {arguments}").status == 2


def test_sympy_matrices_match_the_arrays_and_export():
    lattice = vf.chebyshev_lattice(8)
    matrices = vf.sympy_matrices(lattice)
    assert sympy.matrix2numpy(matrices.A, float) == pytest.approx(lattice.generator)
    assert sympy.matrix2numpy(matrices.V, float) == pytest.approx(lattice.vandermonde)
    assert r"\sqrt{2}" in sympy.latex(matrices.D) in matrices._repr_latex_()


@pytest.mark.parametrize("dim", [1, 2, 4])
def test_sympy_matrices_follow_the_proof(dim):
    low, high = (vf.sympy_matrices(vf.chebyshev_lattice(d)) for d in (dim, 2 * dim))
    blocks = sympy.Matrix([[low.V, low.D * low.V], [low.V, -low.D * low.V]])
    assert (high.V_prime * sympy.diag(low.U, low.U) - blocks).expand().is_zero_matrix
    assert high.W * sympy.diag(low.U * low.S, low.U * low.S) == high.S


def test_a_statement_that_is_named_twice_counts_once(frolov):
    assert frolov("prove --only sigma --only sigma").out.endswith("1 of 1 statements hold\n")
    assert len(vf.prove(1, only=["sigma", "sigma"])) == 1
