"""Constants that make a float run right."""

import json
import pickle
import re
import runpy
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verified_frolov as vf
from verified_frolov.choices import ROUNDINGS
from verified_frolov.exact.convert import to_real
from verified_frolov.files.constants import hexadecimal


def errors(lattice, scale, model, h):
    """The numbers of spurious and of missed points, from a whole run."""
    engines = replace(model, bounds=vf.Box(-h, h)), "auto"
    lists = (vf.points(lattice, lattice.cube(scale), engine=e).k.tolist() for e in engines)
    run, true = (set(map(tuple, rows)) for rows in lists)
    return len(run - true), len(true - run)


@pytest.mark.parametrize(("dim", "scale"), [(1, 4), (2, "1/9"), (2, 9840), (4, 4323), (16, 102)])
def test_a_half_width_for_every_model(dim, scale):
    lattice = vf.chebyshev_lattice(dim)
    found = vf.safe_constants(lattice, "float32", scale)
    assert found.holds_for == "every model"
    for divide, fma, rounding in product([False, True], [False, True], ROUNDINGS):
        model = vf.FloatModel("float32", divide=divide, fma=fma, rounding=rounding)
        assert errors(lattice, scale, model, found.half_width) == (0, 0)


@settings(max_examples=30)
@given(
    st.sampled_from([2, 4, 8]), st.integers(100, 3000), st.sampled_from(ROUNDINGS), st.booleans()
)
def test_against_every_half_width_near_the_true_one(dim, scale, rounding, computed):
    lattice = vf.chebyshev_lattice(dim)
    model = vf.FloatModel(14, rounding=rounding, constants="computed" if computed else "rounded")
    found = vf.safe_constants(lattice, model, scale)

    def audited(h):
        own = replace(model, bounds=vf.Box(-h, h))
        run = vf.audit(lattice, lattice.cube(scale), own, shell_only=True)
        return bool(run.spurious), bool(run.missed)

    if found.half_width is not None:
        assert audited(found.half_width) == (False, False)
        return
    inner, outer = found.bracket
    assert audited(inner) == (False, True)
    assert audited(outer) == (True, False)
    h = inner + model.format.ulp(inner)
    while h < outer:
        assert audited(h) == (True, True)
        h += model.format.ulp(h)


def test_a_half_width_for_one_model_only():
    lattice, model = vf.chebyshev_lattice(8), vf.FloatModel("float32")
    found = vf.safe_constants(lattice, model, 300_000)
    assert found.holds_for == "this model"
    assert errors(lattice, 300_000, model, found.half_width) == (0, 0)


def test_the_papers_example_has_no_cure(frolov):
    outcome = frolov("constants --dim 4 --scale 2^24 --dtype single --json")
    assert outcome.status == 1
    assert outcome.json["half_width"] is None
    lattice, counts = vf.chebyshev_lattice(4), []
    for h in outcome.json["bracket"]:
        model = vf.FloatModel("single", bounds=vf.Box(-h, h))
        counts.append(vf.count(lattice, lattice.cube(2**24), engine=model).count)
    assert counts[0] < 16777221 < counts[1]


@pytest.mark.parametrize("dtype", ["half", "single", 30, "double", "longdouble", "quad"])
def test_each_language_holds_the_exact_numbers(frolov, tmp_path, dtype):
    found = vf.safe_constants(vf.chebyshev_lattice(4), dtype, 20)
    numbers, bits = [*found.table, *found.reciprocals, found.half_width], found.model.format.bits
    for suffix in "h", "f90", "py", "json":
        frolov(f"constants --dim 4 --scale 20 --dtype {dtype} -o", tmp_path / f"c.{suffix}")
    literals = re.findall(r"0x[0-9a-f.]+p[-+][0-9]+", (tmp_path / "c.h").read_text())
    assert list(map(to_real, literals)) == numbers
    kind = vf.FloatModel(min(size for size in (24, 53, 64, 113) if size >= bits)).format
    literals = re.findall(r"([0-9.]+e[-+][0-9]+)_frolov_kind", (tmp_path / "c.f90").read_text())
    assert [kind.round(Fraction(text)) for text in literals] == numbers
    names = runpy.run_path(str(tmp_path / "c.py"))
    assert [*names["TABLE"], *names["RECIPROCALS"], names["HALF_WIDTH"]] == numbers
    content = json.loads((tmp_path / "c.json").read_text())
    assert list(map(to_real, [*content["table"], *content["reciprocals"]])) == numbers[:-1]
    assert vf.FloatModel(dtype, table=tmp_path / "c.json").table == found.table
    assert pickle.loads(pickle.dumps(found)) == found


def test_the_table_is_correctly_rounded():
    found, true = vf.safe_constants(vf.chebyshev_lattice(8), "single"), []
    for dim in 1, 2, 4:
        true += vf.chebyshev_lattice(dim).diagonal.tolist()
    assert list(found.table) == np.float32(true).tolist()
    assert list(found.reciprocals) == (1 / np.float32(true)).tolist()
    assert found.half_width is found.holds_for is None


@given(st.floats(0, 1e300))
def test_hexadecimal(number):
    assert float.fromhex(hexadecimal(Fraction(number))) == number


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--dim 4 --dtype single --half-width 3", "no bounds"),
        ("--dim 3 --dtype single", "powers of two"),
        ("--dim 4 --dtype 200", "no type"),
        ("--dim 4 --dtype single --language c -o c.py", "c and python"),
        ("--dim 4 --dtype single --language c --json", "c and json"),
        ("--dim 2 --dtype half --scale 2^40", "cannot hold"),
    ],
)
def test_refusals(frolov, options, cause):
    outcome = frolov(f"constants {options}")
    assert outcome.status == 2
    assert cause in outcome.err
