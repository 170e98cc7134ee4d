"""The manual's commands, the docs' links, the notebooks, and the public names."""

import ast
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import nbclient
import nbformat
import pytest

import verified_frolov as vf

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "verified_frolov"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("proofs/*.md")]
PAGES += sorted(PACKAGE.glob("*/bounds.md"))


def without_times(text):
    return [re.sub(r"[0-9.]+ s\)", "", line.strip()) for line in text.splitlines()]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "    $ " in p.read_text()], ids=lambda p: p.stem
)
def test_pages_show_real_output(frolov, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    for command, shown in re.findall(r"^    \$ (.*)\n((?:    [^$].*\n)*)", text, re.M):
        program, *arguments = shlex.split(command)
        if program == "cc":  # the page's one program
            if not shutil.which("cc"):
                pytest.skip("needs a C compiler")
            Path("mine.c").write_text(re.search(r"```c\n(.*?)```", text, re.S)[1])
        if program == "frolov":
            output = frolov("", *arguments).out
        else:
            output = subprocess.check_output([program, *arguments], text=True)
        printed, expected = without_times(output), without_times(shown)
        if expected[-1:] == ["..."]:
            printed[len(expected) - 1 :] = ["..."]
        assert printed == expected


def test_the_tutorial_quotes_the_real_theorem():
    quoted = re.search(r"```coq\n(.*?)```", (ROOT / "docs/tutorials/lemma.md").read_text(), re.S)
    assert quoted[1] + "Proof." in (ROOT / "proofs/coq/Theorems.v").read_text()


def test_links_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                ]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_run_and_are_stored_with_their_outputs(path):
    notebook = nbformat.read(path, 4)

    def kinds():
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return [sorted(output.data) for output in outputs if "data" in output]

    stored = kinds()
    nbclient.NotebookClient(notebook, timeout=300).execute()
    assert kinds() == stored != []


def test_every_public_name_loads():
    assert [getattr(vf, name).__name__ for name in vf.__all__] == vf.__all__


def files_named_in(text):
    patterns = re.findall(r"`([\w/*]+\.py)`", text)
    assert [pattern for pattern in patterns if not list(PACKAGE.glob(pattern))] == []
    return {path for pattern in patterns for path in PACKAGE.glob(pattern) if path.stem[0] != "_"}


def imports_of(path):
    """The files of the package that one of them imports, through any `__init__.py`."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            home = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for place in home, *(home / alias.name for alias in node.names):
                if place.with_suffix(".py").exists():
                    yield place.with_suffix(".py")
                elif place != PACKAGE and node.module and (place / "__init__.py").exists():
                    yield from imports_of(place / "__init__.py")


def test_the_list_of_trusted_files_agrees_with_the_imports():
    page = (ROOT / "docs/architecture.md").read_text()
    section = page.partition("## What a certified result rests on")[2]
    table, guessing, unused = map(files_named_in, re.split(r"\n- ", section))
    assert table | guessing | unused == set(PACKAGE.rglob("[!_]*.py"))
    assert table & unused == set()
    # A command also prints what is not certified, and it only hands the plots their numbers.
    trusted = {path for path in table - guessing if path.parent.name != "cli"}
    reached = {(path, used) for path in trusted for used in imports_of(path)}
    assert len(reached) > 500
    assert [(path.name, used.name) for path, used in reached if used in unused] == []
