"""Tables as CSV and LaTeX, and figures for a journal."""

import csv
import shutil
import subprocess

import pytest

LINES = [
    "table --dim 2 --max-log2 3",
    "sweep --dim 4 --dtype float32 --min-log2 23 --max-log2 24 --shell-only",
    "sweep --every --dim 16 --dtype float32 --max-scale 200",
    "worst-case --dim 2 --min-log2 4 --max-log2 5 --nodes {}",
]


@pytest.fixture
def awkward(tmp_path):
    (path := tmp_path / "50%_a&b,#^~{x}.csv").write_text("0.25,0.5\n")
    return path


@pytest.mark.parametrize("line", LINES)
def test_csv_has_the_rows_of_the_json(frolov, awkward, line):
    line = line.format(awkward)
    rows = list(csv.DictReader(frolov(f"{line} --csv").out.splitlines()))
    expected = frolov(f"{line} --json").json["rows"]
    assert len(rows) == len(expected) > 0
    for row, known in zip(rows, expected, strict=True):
        keys = row.keys() - {"seconds", "lower", "upper"}
        assert {key: row[key] for key in keys} == {
            k: "" if known[k] is None else str(known[k]) for k in keys
        }
    assert frolov(f"{line} --csv --latex").status == 2


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs TeX")
def test_the_latex_compiles(frolov, tmp_path, awkward):
    tables = "\n\n".join(frolov(f"{line.format(awkward)} --latex").out for line in LINES)
    assert tables.count(r"\end{tabular}") == len(LINES)
    text = rf"\documentclass{{article}}\begin{{document}}{tables}\end{{document}}"
    (tmp_path / "tables.tex").write_text(text)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "tables.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_a_pdf_has_no_type_3_font(frolov, tmp_path):
    frolov("table --dim 2 --max-log2 3 --plot", tmp_path / "counts.pdf")
    content = (tmp_path / "counts.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content
