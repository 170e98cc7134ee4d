import json
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
import z3
from flint import fmpz_mat, fmpz_poly

import verified_frolov as vf
from verified_frolov.engines.floating.engine import step_table
from verified_frolov.engines.schedule import Update, schedule
from verified_frolov.exact.field import cosine_polynomial
from verified_frolov.lattices.chebyshev import exact_roots, sigma
from verified_frolov.lattices.polynomial import frolov_polynomial
from verified_frolov.lattices.units import unit_matrix
from verified_frolov.symbolic import basis, checks, gram, solver, symmetries
from verified_frolov.symbolic import inequalities as ineq
from verified_frolov.symbolic.statements import statements

CHECKS = {statement.name: statement.check for statement in statements(3)}
PROOFS = Path(__file__).parents[2] / "proofs"


def at(place, change, function):
    """`function`, with its result changed for one argument."""
    return lambda key: change(function(key)) if key == place else function(key)


def bumped(matrix):
    copy = fmpz_mat(matrix)
    copy[1, 2] += 1
    return copy


def without(update):
    def change(rounds):
        return [*rounds[:2], [step for step in rounds[2] if step.update is not update], *rounds[3:]]

    return at(2, change, schedule)


def wrong_factor(index):
    def change(c):
        return c._replace(
            factors=tuple(bumped(f) if i == index else f for i, f in enumerate(c.factors))
        )

    return at(2, change, basis.change_of_basis)


def wrong_offset(table):
    table[0][3, 3] += 1
    return table


def wrong_entry(matrices):
    return matrices._replace(S=matrices.S + sympy.Matrix(4, 4, lambda i, j: int((i, j) == (0, 2))))


SWAPPED = at(2, lambda s: (s[0], s[1], s[3], s[2]), sigma)
REPEATED = at(2, lambda s: (*s[:3], s[0]), sigma)
CORRUPTIONS = [
    ("sigma", {"sigma": SWAPPED}, "n = 2"),
    ("sigma", {"mirror": lambda d, s: 2 * d - s}, "inductive step: fails at"),
    ("roots", {"sigma": REPEATED}, "n = 2, k = 4"),
    ("roots", {"turn": lambda d, s: s / d}, "cos"),
    ("levels", {"sigma": SWAPPED}, "sign relation at n = 1, k = 1"),
    ("levels", {"mirror": lambda d, s: d + s}, "sign relation: the sides differ"),
    ("diagonal", {"diagonal": lambda n: exact_roots(n + 1)}, "n = 0, entry 2"),
    ("diagonal", {"turn": lambda d, s: s / d}, "angle"),
    ("lemma-3.1", {"change": at(3, lambda c: c._replace(matrix=bumped(c.matrix)), basis.change_of_basis)}, "n = 3, row 1, column 3"),
    ("lemma-3.1", {"change": at(2, lambda c: c._replace(inverse=bumped(c.inverse)), basis.change_of_basis)}, "inverse of S at n = 2"),
    ("lemma-3.1", {"change": wrong_factor(0)}, "V W = V' at n = 2"),
    ("lemma-3.1", {"change": wrong_factor(1)}, r"diag\(U, U\) at n = 2"),
    ("lemma-3.1", {"change": wrong_factor(2)}, r"diag\(S, S\) at n = 2"),
    ("lemma-3.1", {"sigma": SWAPPED}, "n = 2, row 3"),
    ("lemma-3.1-step", {"shift": 2}, "recurrence of U"),
    ("lemma-3.1-step", {"sign": 1}, "block product"),
    ("lemma-3.1-radicals", {"build": at(vf.chebyshev_lattice(4), wrong_entry, vf.sympy_matrices)}, "n = 2, row 1, column 3"),
    ("irreducibility", {"family": at(4, lambda p: p + 2, cosine_polynomial)}, "d = 4"),
    ("irreducibility", {"family": at(6, lambda p: p + 2, cosine_polynomial)}, "P_2 at d = 6"),
    ("admissibility", {"sigma": REPEATED}, "n = 2, column"),
    ("zero-product", {"family": at(6, lambda p: p + 2, cosine_polynomial)}, "d = 6"),
    ("theorem-1.1", {"family": at(5, lambda p: p + 1, cosine_polynomial)}, "j = 5"),
    ("determinant", {"gram": at(2, lambda g: 2 * g, gram.generator_gram)}, "n = 2"),
    ("not-orthogonal", {"gram": at(2, lambda g: g**0, gram.generator_gram)}, "n = 2"),
    ("lemma-3.3", {"second": lambda x, z: ineq.between(ineq.psi(x), z, ineq.phi(x))}, "equivalence: fails at"),
    ("remark-3.4", {"first": lambda x: 2 * x >= ineq.axis().b1 + ineq.axis().b2}, "phi <= psi: fails at"),
    ("theorem-3.5", {"ceil": z3.ToInt}, "n = 0: fails at"),
    ("theorem-3.5", {"second": lambda x, z: z3.And(ineq.phi(x) < z, z <= ineq.psi(x))}, "step: fails at"),
    ("lemma-3.7", {"rounds": without(Update.POINT)}, r"alpha of \(1, 1\) is read .* after k_2"),
    ("lemma-3.7", {"rounds": at(1, lambda r: [*r[:2], []], schedule)}, "set A at n = 1, after k_2"),
    ("lemma-3.8", {"rounds": without(Update.SECOND_HALF)}, r"beta of \(1, 2\) is read"),
    ("lemma-3.8", {"rounds": at(1, lambda r: [r[0], r[1] * 2, r[2]], schedule)}, "written twice"),
    ("theorem-3.9", {"rounds": without(Update.FIRST_HALF)}, r"beta of \(0, 3\) is read"),
    ("theorem-3.9", {"table": at(2, wrong_offset, step_table)}, "compiled steps at n = 2, after k_2"),
    ("scaling", {"factor": lambda det, n, d: (det * n) ** (1 / d)}, "det"),
    ("bijections", {"image": lambda x, s, u, shift: s * (x - shift) / u}, "randomised rule"),
    ("frolov-polynomial", {"family": at(4, lambda p: p + 1, frolov_polynomial)}, "irreducible at d = 4"),
    ("frolov-polynomial", {"family": at(2, lambda p: p + 9, frolov_polynomial)}, "0 real roots at d = 2"),
    ("join", {"second": ineq.first_half}, "tables' boxes: fails at"),
    ("galois", {"conjugation": at(2, bumped, symmetries._conjugation)}, "n = 2, row 1, column 3"),
    ("units", {"unit": at(2, lambda _: fmpz_poly([0, 1]), symmetries._generator)}, "u_2 at n = 2"),
    ("units", {"action": lambda e: unit_matrix(-e)}, "A M at n = 1, row 1"),
    ("empty-faces", {"exponent": lambda n, d: (n + 1) * d}, "twice a square"),
    ("misprint-exponent", {"first_power": 0}, "det S_2"),
    ("misprint-index-set", {"tops": range(3)}, "r = 2 is enough"),
    ("misprint-matrix-size", {"level": 1}, "does fit"),
    ("misprint-limit", {"ratio": lambda nodes, det: nodes * det}, "quotient: fails at"),
    ("misprint-integer-half", {"width": "3"}, "k2"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "change", "place"), CORRUPTIONS, ids=[c[0] for c in CORRUPTIONS])
def test_a_corrupted_input_is_refuted_and_located(name, change, place):
    with pytest.raises(checks.RefutedError, match=place):
        CHECKS[name](**change)


def test_every_statement_has_a_corruption_and_a_page():
    assert {name for name, _, _ in CORRUPTIONS} == set(CHECKS)
    index, misprints = ((PROOFS / name).read_text() for name in ("README.md", "misprints.md"))
    for name in CHECKS:
        assert f"`{name}`" in misprints or (
            f"({name}.md)" in index and (PROOFS / f"{name}.md").exists()
        )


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
    assert [name for name in CHECKS if not found[name]["holds"]] == []
    assert found["lemma-3.1"]["scope"] == f"for n <= {max_n}"
    assert "det S = 1, 1, -1, 1, 1, 1" in found["lemma-3.1"]["detail"]


def test_a_failure_gives_status_1_even_when_optimised():
    script = (
        "from verified_frolov.symbolic import basis; from verified_frolov.cli.main import main;"
        "basis.change_of_basis(2).matrix[0, 1] += 1; main()"
    )
    arguments = ["prove", "--json", "--max-n", "2", "--only", "lemma-3.1", "--only", "sigma"]
    run = subprocess.run(
        [sys.executable, "-O", "-c", script, *arguments], capture_output=True, check=False
    )
    rows = json.loads(run.stdout)["statements"]
    assert (run.returncode, [row["holds"] for row in rows]) == (1, [False, True])
    assert rows[0]["detail"] == "V S = A at n = 2, row 1, column 2"


@pytest.mark.parametrize("arguments", ["--max-n 0", "--max-n 99", "--only fermat"])
def test_bad_input(frolov, arguments):
    assert frolov(f"prove {arguments}").status == 2


def test_sympy_matrices_match_the_arrays_and_export():
    lattice = vf.chebyshev_lattice(8)
    matrices = vf.sympy_matrices(lattice)
    assert sympy.matrix2numpy(matrices.A, float) == pytest.approx(lattice.generator)
    assert sympy.matrix2numpy(matrices.V, float) == pytest.approx(lattice.vandermonde)
    assert r"\sqrt{2}" in sympy.latex(matrices.D) in matrices._repr_latex_()
