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
