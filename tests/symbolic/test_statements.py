import itertools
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


@pytest.mark.parametrize("dim", [1, 2])
def test_the_maps_on_symbols_give_the_points_of_a_box(dim):
    """Theorem 3.5, with the symbols replaced only after the maps have been applied."""
    below, above = (vf.sympy_matrices(vf.chebyshev_lattice(size)) for size in (dim, 2 * dim))
    k, b, c = (sympy.Matrix(sympy.symbols(f"{name}:{2 * dim}")) for name in "kbc")
    x, z = below.A * k[:dim, :], below.A * k[dim:, :]
    assert (below.tau(x, z) - above.A * k).expand().is_zero_matrix
    slacks = [*(x - below.rho(b)), *(below.rho(c) - x), *(z - below.phi(x, b, c))]
    slack = sympy.lambdify([*k, *b, *c], [*slacks, *(below.psi(x, b, c) - z)], "math")
    box = [-1.3, -2.1, -0.7, -1.9][: 2 * dim], [2.2, 1.6, 2.9, 2.4][: 2 * dim]
    vectors = itertools.product(range(-3, 4), repeat=2 * dim)
    found = [list(k) for k in vectors if min(slack(*k, *box[0], *box[1])) >= 0]
    assert found == sorted(vf.points(vf.chebyshev_lattice(2 * dim), vf.Box(*box)).k.tolist())


@pytest.mark.parametrize("bounds", [["1+1", 2], "ab", [1], [1, [2]], None])
def test_the_maps_take_no_text_and_no_other_length(bounds):
    with pytest.raises(vf.InputError, match="2 symbols or numbers"):
        vf.sympy_matrices(vf.chebyshev_lattice(1)).rho(bounds)


def test_the_maps_take_a_matrix_symbol_but_no_set():
    maps, b = vf.sympy_matrices(vf.chebyshev_lattice(1)), sympy.MatrixSymbol("b", 2, 1)
    assert maps.rho(b)[0] == (b[0, 0] + b[1, 0]) / 2
    with pytest.raises(vf.InputError, match="order"):
        maps.rho(set(sympy.symbols("x y")))


def test_another_lattice_is_told_what_to_use():
    lattice = vf.field_lattice("x^2-5")
    with pytest.raises(vf.InputError, match="basis_elements"):
        vf.sympy_matrices(lattice)
    assert sympy.sympify(lattice.point([0, 1])[1]).equals((1 + sympy.sqrt(5)) / 2)
