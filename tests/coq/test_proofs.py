"""The Coq definitions compute what the package does, and `make proofs` can fail."""

import ast
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from verified_frolov.engines.algorithms import Update, schedule
from verified_frolov.lattices.chebyshev import sigma
from verified_frolov.symbolic import radicals

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "scripts/build_proofs.sh"


def computed(folder, expressions):
    """Coq's values of lists, numbers and steps, as Python's."""
    lines = ["From Coq Require Import ZArith List.", "From Frolov Require Import Definitions."]
    lines += ["Import ListNotations.", "Open Scope nat_scope.", "Set Printing Depth 100000."]
    lines += [f"Compute {expression}." for expression in expressions]
    (folder / "Values.v").write_text("\n".join(lines))
    command = ["coqc", "-Q", ROOT / "build/coq", "Frolov", "Values.v"]
    output = subprocess.check_output(command, cwd=folder, text=True)
    values = re.findall(r"(?s)= (\[.*?\])\s+: list", output.replace("%Z", "").replace(";", ","))
    steps = r"(Tau|Rho|PhiPsi)\s+(\d+)\s+(\d+)"
    return [ast.literal_eval(re.sub(steps, r"('\1', \2, \3)", value)) for value in values]


@pytest.mark.coq
def test_sigma(tmp_path):
    found = computed(tmp_path, [f"map (sigma {n}) (seq 0 (2 ^ {n}))" for n in range(8)])
    assert found == [list(sigma(n)) for n in range(8)]


@pytest.mark.coq
@pytest.mark.parametrize(
    ("name", "matrix"),
    [("S_ {n}", radicals.s_matrix), ("U", radicals.u_matrix), ("W ({n} - 1)", radicals.w_matrix)],
)
def test_the_matrices_of_lemma_3_1(tmp_path, name, matrix):
    table = f"let all := seq 0 (2 ^ {{n}}) in map (fun i => map ({name} i) all) all"
    found = computed(tmp_path, [table.format(n=n) for n in range(5)])
    assert found == [matrix(n).tolist() for n in range(5)]


@pytest.mark.coq
def test_the_schedule(tmp_path):
    names = {Update.POINT: "Tau", Update.FIRST_HALF: "Rho", Update.SECOND_HALF: "PhiPsi"}
    found = computed(tmp_path, [f"map (schedule {n}) (seq 0 (2 ^ {n} + 1))" for n in range(7)])
    for n, rounds in zip(range(7), found, strict=True):
        assert rounds == [[(names[u], level, a) for u, level, a in steps] for steps in schedule(n)]


@pytest.mark.coq
@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Theorem t : True. Proof. exact I. Qed.", None),
        ("Theorem t : False. Proof. Admitted.", "left open"),
        ("Axiom a : False.\nTheorem t : False. Proof. exact a. Qed.", "assumed"),
        ("Variable a : False.\nTheorem t : False. Proof. exact a. Qed.", "local-declaration"),
        (
            "Require Eqdep.\n  Fact t' : True."
            "\nProof. exact (let _ := Eqdep.Eq_rect_eq.eq_rect_eq in I). Qed.",
            "eq_rect_eq",
        ),
        ("Require Eqdep.\nExample t := Eqdep.Eq_rect_eq.eq_rect_eq.", "eq_rect_eq"),
        ("Theorem t : False. Proof. exact I. Qed.", "Error"),
    ],
)
def test_the_build_refuses_a_hole(tmp_path, text, complaint):
    (source := tmp_path / "source").mkdir()
    shutil.copy(ROOT / "proofs/coq/axioms.txt", source)
    (source / "Theorems.v").write_text(text + "\n")
    run = subprocess.run(
        [SCRIPT, source, tmp_path / "build"], capture_output=True, text=True, check=False
    )
    assert (run.returncode == 0) == (complaint is None), run.stderr
    assert (complaint or "") in run.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs bash")
def test_a_missing_coq_is_explained(tmp_path):
    command = [shutil.which("bash"), SCRIPT, ROOT / "proofs/coq", tmp_path]
    run = subprocess.run(
        command, env={"PATH": str(tmp_path)}, capture_output=True, text=True, check=False
    )
    assert run.returncode == 1
    assert "apt-get install coq" in run.stderr
