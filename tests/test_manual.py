"""The README's commands, the docs' links, the notebooks, and the public names."""

import re
import shlex
from pathlib import Path

import nbclient
import nbformat
import pytest

import verified_frolov as vf

ROOT = Path(__file__).parents[1]
SESSIONS = re.findall(
    r"^    \$ frolov (.*)\n((?:    [^$].*\n)*)", (ROOT / "README.md").read_text(), re.M
)


def without_times(text):
    return [re.sub(r"[0-9.]+ s\)", "", line.strip()) for line in text.splitlines()]


@pytest.mark.parametrize(("command", "shown"), SESSIONS, ids=[command for command, _ in SESSIONS])
def test_the_readme_shows_real_output(frolov, command, shown):
    outcome = frolov("", *shlex.split(command))
    assert (outcome.status, without_times(outcome.out)) == (0, without_times(shown))


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("proofs/*.md")]:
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


def test_the_trusted_core_is_listed_in_full_with_its_length():
    page = (ROOT / "docs/architecture.md").read_text()
    section = page.partition("## What a certified result rests on")[2].partition("\n## ")[0]
    package = ROOT / "verified_frolov"

    def files(text):
        patterns = re.findall(r"`([\w/*]+\.py)`", text)
        assert [pattern for pattern in patterns if not list(package.glob(pattern))] == []
        found = {path for pattern in patterns for path in package.glob(pattern)}
        return {path for path in found if path.name != "__init__.py"}

    trusted, _, rest = section.partition("Nothing else")
    guesses, total = files(rest), 0
    for names, stated in re.findall(r"^\|.*\|(.*`.*)\| ([0-9,]+) \|$", trusted, re.M):
        lines = sum(len(path.read_text().splitlines()) for path in files(names) - guesses)
        assert int(stated.replace(",", "")) == pytest.approx(lines, rel=0.05), names
        total += lines
    (stated,) = re.findall(r"\| \*\*([0-9,]+)\*\* \|", trusted)
    assert int(stated.replace(",", "")) == pytest.approx(total, rel=0.05)
    assert {path for path in package.rglob("*.py") if path.stem[0] != "_"} == files(section)
