"""The manual's commands, the docs' links, the notebooks, and the public names."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

import verified_frolov as vf

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("proofs/*.md")]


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
        if program == "python":  # the page's one program, into a file
            source = re.search(r"```python\n(.*?)```", text, re.S)[1]
            Path(arguments[-1]).write_bytes(subprocess.check_output([sys.executable, "-c", source]))
            continue
        printed, expected = without_times(frolov("", *arguments).out), without_times(shown)
        if expected[-1] == "...":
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


def test_the_architecture_says_of_each_file_whether_it_is_trusted():
    page = (ROOT / "docs/architecture.md").read_text()
    section = page.partition("## What a certified result rests on")[2].partition("\n## ")[0]
    package = ROOT / "verified_frolov"
    patterns = re.findall(r"`([\w/*]+\.py)`", section)
    assert [pattern for pattern in patterns if not list(package.glob(pattern))] == []
    listed = {path for pattern in patterns for path in package.glob(pattern)}
    assert {path for path in package.rglob("*.py") if path.stem[0] != "_"} - listed == set()
