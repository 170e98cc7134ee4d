"""Every public name is documented in full, and every command's help stands by itself."""

import inspect
import re
import shlex
from pathlib import Path

import pytest
from surface import documented_members

import verified_frolov as vf
from verified_frolov.cli.main import frolov as group

NAMES = {name: getattr(vf, name) for name in vf.__all__ if name != "plots"}
NAMES |= {f"plots.{name}": getattr(vf.plots, name) for name in vf.plots.__all__}
CLASSES = {
    name: thing
    for name, thing in NAMES.items()
    if inspect.isclass(thing) and not issubclass(thing, Exception)
}
FUNCTIONS = {name: thing for name, thing in NAMES.items() if inspect.isfunction(thing)}
FUNCTIONS |= {
    f"{name}.{member}": getattr(kind, member)
    for name, kind in CLASSES.items()
    for member in documented_members(kind)
    if inspect.isfunction(vars(kind).get(member))
}
CONSTRUCTORS = {name: CLASSES[name] for name in ("Box", "FloatModel", "FrolovRule", "Rule")}


def described(text):
    """The names that begin an entry of a section, as in `lower, upper: The limits.`"""
    return {
        name for names in re.findall(r"^    ([\w, ]+):", text, re.M) for name in names.split(", ")
    }


@pytest.mark.parametrize("name", FUNCTIONS | CONSTRUCTORS)
def test_each_parameter_is_described_and_has_a_real_type(name):
    thing = (FUNCTIONS | CONSTRUCTORS)[name]
    parameters = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    assert {p.name for p in parameters} - described(inspect.getdoc(thing)) == set()
    untyped = inspect.Parameter.empty, object, "object", "Any"
    assert [p.name for p in parameters if p.annotation in untyped] == []


@pytest.mark.parametrize("name", FUNCTIONS | CLASSES)
def test_each_docstring_has_its_sections(name):
    text = inspect.getdoc((FUNCTIONS | CLASSES)[name])
    wanted = ["See Also:", "Examples:", *(["Returns:"] if name in FUNCTIONS else [])]
    assert [section for section in wanted if section not in text] == []


@pytest.mark.parametrize("name", CLASSES)
def test_each_attribute_is_described(name):
    kind = CLASSES[name]
    listed = set().union(*(described(inspect.getdoc(base) or "") for base in kind.__mro__))
    members = set(documented_members(kind)) - listed
    assert [member for member in members if not inspect.getdoc(getattr(kind, member))] == []


def test_the_reference_lists_each_name_once():
    page = (Path(__file__).parents[1] / "docs/reference.md").read_text()
    assert sorted(re.findall(r"^\| `([\w.]+)` \|", page, re.M)) == sorted(NAMES)


def test_no_summary_of_a_command_is_cut_off(frolov):
    listed = frolov("--help").out.partition("Commands:\n")[2].splitlines()
    assert len(listed) == len(group.commands)
    assert [line for line in listed if line.endswith("...")] == []


def test_the_examples_in_the_help_run(frolov, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in sorted(group.commands, key=lambda name: name not in ("count", "nodes")):
        examples = re.findall(
            r"^ +frolov (.*)", frolov(f"{name} --help").out.partition("Example")[2], re.M
        )
        assert examples, name
        for example in examples:
            outcome = frolov("", *shlex.split(example))
            assert outcome.status == 0, (example, outcome.err)


@pytest.mark.parametrize("name", ["audit", "precision"])
def test_the_help_offers_no_lattice_that_is_refused(frolov, name):
    assert "--polynomial" not in frolov(f"{name} --help").out
    dtype = "--dtype single" if name == "audit" else ""
    assert "Chebyshev" in frolov(f"{name} --polynomial default:3 --scale 9 {dtype}").err
