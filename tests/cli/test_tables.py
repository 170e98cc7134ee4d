"""Tables as CSV and LaTeX, and figures for a journal."""

import csv
import io
import shutil
import subprocess
import unicodedata

import matplotlib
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


def compile_latex(folder, tables):
    text = rf"\documentclass{{article}}\begin{{document}}{tables}\end{{document}}"
    (folder / "tables.tex").write_text(text)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "tables.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs TeX")
def test_the_latex_compiles(frolov, tmp_path, awkward):
    tables = "\n\n".join(frolov(f"{line.format(awkward)} --latex").out for line in LINES)
    assert tables.count(r"\end{tabular}") == len(LINES)
    compile_latex(tmp_path, tables)


def test_a_pdf_has_no_type_3_font(frolov, tmp_path):
    frolov("table --dim 2 --max-log2 3 --plot", tmp_path / "counts.pdf")
    content = (tmp_path / "counts.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content


NAMES = [
    "a<b|c>d.csv",
    '"q"--``x.csv',
    "[x]*.csv",
    "é\N{GREEK SMALL LETTER ALPHA}.csv",
    "a\nb\\c.csv",
]


def with_files(frolov, folder, monkeypatch, names, *options):
    monkeypatch.chdir(folder)
    for name in names:
        (folder / name).write_text("0.25,0.25\n0.75,0.8\n")
    files = [f"--nodes={name}" for name in names]
    return frolov("worst-case --dim 2", *files, *options)


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX"
)
def test_the_latex_shows_what_was_typed(frolov, tmp_path, monkeypatch):
    scales = ["1_000", "10^2.5", "2^(1/2)*9"]
    tables = [frolov("worst-case --dim 2 --latex --scale", scale).out for scale in scales]
    tables.append(with_files(frolov, tmp_path, monkeypatch, NAMES, "--latex").out)
    compile_latex(tmp_path, "\n\n".join(tables))
    shown = subprocess.check_output(["pdftotext", tmp_path / "tables.pdf", "-"], text=True)
    shown = unicodedata.normalize("NFC", shown)
    # TeX's usual fonts draw an underscore as a rule, and have their own circumflex.
    shown = shown.replace("1 000", "1_000").replace("\N{MODIFIER LETTER CIRCUMFLEX ACCENT}", "^")
    for text in (*scales, "a<b|c>d.csv", '"q"--', "[x]*.csv", r"é\u03b1.csv", r"a\nb\c.csv"):
        assert text in shown


def test_a_csv_cell_keeps_its_text_and_is_no_formula(frolov, tmp_path, monkeypatch):
    formulas = ["=1+1.csv", "+1.csv", "-1.csv", "@a.csv"]
    printed = with_files(frolov, tmp_path, monkeypatch, NAMES + formulas, "--csv").out
    cells = [row["rule"] for row in csv.DictReader(io.StringIO(printed))]
    assert cells == NAMES + ["'" + name for name in formulas]


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_a_plot_shows_each_name_as_it_is(frolov, tmp_path, monkeypatch):
    names = ["_old.csv", "a$_$b.csv"]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert with_files(frolov, tmp_path, monkeypatch, names, "--plot", "a.svg").status == 0
    for name in names:
        assert f"{name}, r = 2</text>" in (tmp_path / "a.svg").read_text()
