"""Rings of integers, ideals and other modules."""

import cmath
import itertools
import json
import math
import pickle
from fractions import Fraction
from pathlib import Path

import flint
import numpy as np
import pytest
import sympy
from flint import fmpq_mat, fmpz

import verified_frolov as vf
from verified_frolov.exact import orders

DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize(
    "case", json.loads((DATA / "fields.json").read_text()), ids=lambda c: c["args"]
)
def test_the_counts_of_pari(frolov, case):
    assert frolov(f"count --json {case['args']}").json["count"] == case["count"]


@pytest.mark.parametrize(
    ("polynomial", "discriminant"),
    [
        ("x^2-5", 5),
        ("x^2-2^41*3^20", 8),
        ("x^3-x^2-14*x-8", 1849),
        ("x^4-6*x^2+4", 1600),
        ("x^5-110*x^3-605*x^2-990*x-451", 5719140625),
        ("x^2-3*(2^89-1)^2", 12),
        ("smallest:1", 1),
        ("smallest:5", 14641),
        ("smallest:6", 300125),
        ("smallest:15", 140998454960622300613),
        ("smallest:16", 2562271012454400000000),
    ],
)
def test_field_discriminants(polynomial, discriminant):
    assert vf.field_lattice(polynomial).discriminant == discriminant


def test_the_smallest_fields_beat_the_defaults():
    for degree in range(2, 16):
        smallest = vf.field_lattice(f"smallest:{degree}").discriminant
        default = vf.polynomial_lattice(f"default:{degree}").discriminant
        assert (smallest < default) == (degree in (6, 10, 12, 14, 15))
        assert smallest <= default
    assert vf.polynomial_lattice("smallest:6").discriminant == 300125
    with pytest.raises(vf.InputError, match="`field`"):
        vf.polynomial_lattice("smallest:15")


def test_every_way_to_write_elements():
    a, ring = sympy.Symbol("a"), vf.field_lattice("x^2-5")
    for polynomial, basis in [
        ("x^2-5", "1, (1+x)/2"),
        ("y^2-5", "%3 = [1, 1/2*y + 1/2]"),
        ("e^2-5", "(1, (2e+2)/4)"),
        (a**2 - 5, [1, (1 + a) / 2]),
        ([1, 0, -5], [Fraction(1), "(t^3+5)/10"]),
    ]:
        assert vf.field_lattice(polynomial, basis=basis) == ring
    assert vf.field_lattice("x^2-5", ideal="(1+x)/2") == ring == pickle.loads(pickle.dumps(ring))
    assert eval(repr(ring), vars(vf) | {"field_lattice": vf.field_lattice}) == ring  # noqa: S307


@pytest.mark.parametrize(
    ("polynomial", "options", "cause"),
    [
        ("x^2+1", {}, "not totally real"),
        ("x^2-5", {"basis": "x, 2*x"}, "dependent"),
        ("x^2-5", {"basis": "1"}, "needs 2"),
        ("x^2-5", {"ideal": "0, x^2-5"}, "zero"),
        ("x^2-5", {"ideal": "2, y"}, "variable is x"),
        ("x^2-5", {"ideal": "2", "basis": "1, x"}, "not both"),
        ("frolov:20", {}, "`basis`"),
    ],
)
def test_refusals(polynomial, options, cause):
    with pytest.raises(vf.InputError, match=cause):
        vf.field_lattice(polynomial, **options)


def test_a_basis_needs_no_factoring():
    lattice = vf.field_lattice("frolov:20", basis=[f"x^{j}" for j in range(20)])
    assert lattice.discriminant == vf.polynomial_lattice("frolov:20").discriminant


LATTICES = [
    vf.field_lattice("x^3-x^2-14*x-8", ideal="2/3, x"),
    vf.field_lattice("x^4-6*x^2+4").dual(),
    vf.polynomial_lattice("default:3").dual(),
    vf.chebyshev_lattice(4),
    vf.chebyshev_lattice(4).dual(),
]


@pytest.mark.parametrize("lattice", LATTICES, ids=range(len(LATTICES)))
def test_norms_traces_and_elements_are_those_of_the_points(lattice):
    found = vf.points(lattice, lattice.cube(30))
    assert lattice.norm(found.k).astype(float) == pytest.approx(found.x.prod(axis=1))
    assert lattice.trace(found.k).astype(float) == pytest.approx(found.x.sum(axis=1), abs=1e-9)
    assert isinstance(lattice.norm(found.k[0]), int | Fraction)
    for text, x in zip(lattice.element(found.k[:5], "a"), found.x, strict=False):
        values = [float(sympy.sympify(text).subs("a", root)) for root in lattice.primal.roots]
        assert values == pytest.approx(x, abs=1e-9)
    assert lattice.dual().generator == pytest.approx(np.linalg.inv(lattice.generator).T)
    assert lattice.dual().dual() == lattice
    with pytest.raises(vf.InputError, match="integers"):
        lattice.norm([0.5] * lattice.dim)


@pytest.mark.parametrize("factor", ["2^300", "1/2^300"])
def test_the_size_of_an_ideal_does_not_matter(factor):
    ring, ideal = (vf.field_lattice("x^3-x^2-14*x-8", ideal=g) for g in ("1", factor))
    for upper in ([9, 20, 31], [0, 1000, 1000]):
        scaled = vf.Box(0, [f"{c}*{factor}" for c in upper])
        assert vf.count(ideal, scaled).count == vf.count(ring, vf.Box(0, upper)).count
    assert np.array_equal(vf.counting_function(ideal, 1, 99), vf.counting_function(ring, 1, 99))
    assert (
        vf.closest_points(ideal, ideal.cube(99))[0].k == vf.closest_points(ring, ring.cube(99))[0].k
    )


def test_siegels_formula_in_a_field_with_no_power_basis():
    """2 splits completely in the cubic field of conductor 43, so no Z[x] is its ring of integers.

    Siegel: zeta_K(-1) is -1/63 times the sum of sigma_1(v D) over the totally positive v of trace 1
    in the inverse of the different D.
    """
    field = "x^3-x^2-14*x-8"
    inverse = vf.field_lattice(field).dual()
    k = vf.points(inverse, vf.Box(0, 1, open=True)).k
    to_vectors, total = orders.rows_of(inverse.columns(), 3).inv(), 0
    for v in inverse.element(k[inverse.trace(k) == 1]):
        # The ideals between (v) and the inverse of D are J/D, for the divisors J of v D.
        principal = orders.rows_of(vf.field_lattice(field, ideal=v).columns(), 3) * to_vectors
        steps = fmpq_mat(principal).numer_denom()[0].hnf()
        residues = itertools.product(*(range(int(fmpz(steps[i, i]))) for i in range(3)))
        ideals = {vf.field_lattice(field, ideal=[v, inverse.element(r)]) for r in residues}
        total += sum(math.isqrt(int(J.discriminant / inverse.discriminant)) for J in ideals)

    # The same from the cubic character modulo 43, whose L(-1) is minus half a Bernoulli number.
    character = {pow(3, e, 43): cmath.exp(2j * cmath.pi * e / 3) for e in range(42)}
    bernoulli = sum(value * a * a / 43 for a, value in character.items())
    assert -total / 63 == pytest.approx(-(abs(bernoulli / 2) ** 2) / 12)


def test_the_output_names_the_basis(frolov):
    assert "the basis [1, 1/2*x+1/2]" in frolov("count --field x^2-5 --scale 9").out
    assert frolov("nodes --json --indices --field x^2-5 --dual --scale 9").json["basis"]
    assert "--field" in frolov("count --polynomial x^2-5 --scale 9").err
    assert "--field" not in frolov("count --polynomial x^2-2 --scale 9").err
    assert frolov("count --dim 2 --ideal 2 --scale 9").status == 2


def test_a_module_works_wherever_a_polynomial_does(frolov, tmp_path):
    """This module is the lattice of x^3+x^2-2*x-1 in another basis."""
    module = "--field x^3+x^2-2*x-1 --basis x^2+1,x^2,x+7"
    polynomial = "--polynomial x^3+x^2-2*x-1"
    frolov(f"nodes {polynomial} --scale 200 -o", tmp_path / "nodes.csv")
    assert frolov(f"compare {module} --scale 200", tmp_path / "nodes.csv").status == 0
    for line, key in [
        ("count --scale 5e4 --shards 3", "count"),
        ("boundary --scale 99", "scale_interval"),
        ("scales --max-scale 999", "greatest"),
        (f"rule --lower 0 --upper 1 --max-nodes 99 -o {tmp_path}/rule.csv", "scale"),
    ]:
        assert (
            frolov(f"{line} --json {module}").json[key]
            == frolov(f"{line} --json {polynomial}").json[key]
        )
    errors = [
        frolov(f"worst-case --json --scale 99 {each}").json["rows"][0]["error"]
        for each in (module, polynomial)
    ]
    assert errors[0] == pytest.approx(errors[1])


@pytest.mark.parametrize("text", ["[0,1]~", "[2, [0,1]~]", "[2,0;0,1]", "Mat([2,0])"])
@pytest.mark.parametrize("name", ["ideal", "basis"])
def test_coordinates_in_the_basis_of_pari_are_not_taken_for_elements(name, text):
    with pytest.raises(vf.InputError, match="nfbasistoalg"):
        vf.field_lattice("x^2-10", **{name: text})


def test_elements_have_one_variable_and_are_not_bytes():
    with pytest.raises(vf.InputError, match="has 'b'"):
        vf.field_lattice([1, 0, -10], ideal="a, 2*b")
    with pytest.raises(vf.InputError, match="bytes"):
        vf.field_lattice("x^2-10", ideal=b"2")
    expected = vf.field_lattice("x^2-10", ideal="2, x")
    assert vf.field_lattice([1, 0, -10], ideal="2, a") == expected


def test_numpy_values_serve_as_plain_ones():
    assert vf.field_lattice("x^2-10", ideal=np.array(2)) == vf.field_lattice("x^2-10", ideal=2)
    assert vf.Box(0, [1, 1], open=np.array([True, False])).open == (True, False)
    assert vf.Box(0, 1, open=np.True_).open is True


@pytest.mark.parametrize(
    "name", ["\N{GREEK SMALL LETTER ALPHA}", "\N{CYRILLIC SMALL LETTER ZHE}", "_"]
)
def test_any_letter_may_be_the_variable(name):
    ideal = vf.field_lattice(f"{name}^2-10", ideal=f"2, {name}")
    assert ideal == vf.field_lattice("x^2-10", ideal="2, x")
    with pytest.raises(vf.InputError, match=f"the field's variable is {name}"):
        vf.field_lattice(f"{name}^2-10", ideal="x")


@pytest.mark.parametrize(
    ("ideal", "is_noted"), [("[4, 1]", True), ([4, 1], True), ("4, x+1", False), ("4", False)]
)
def test_a_list_of_numbers_is_said_to_be_no_coordinates(caplog, ideal, is_noted):
    lattice = vf.field_lattice("x^2-10", ideal=ideal)
    assert ("not as the coordinates" in caplog.text) == is_noted
    assert not is_noted or lattice == vf.field_lattice("x^2-10")


def prime_after(start):
    return next(n for n in itertools.count(start) if flint.fmpz(n).is_probable_prime())


def test_a_large_prime_is_proved_or_refused_for_its_true_reason():
    prime = prime_after(2**750)
    assert list(orders._prime_factors(flint.fmpz(prime))) == [prime]
    with pytest.raises(vf.LimitError, match="probably prime"):
        list(orders._prime_factors(flint.fmpz(prime_after(2**1200))))


def test_factoring_where_the_sieve_cannot_write(monkeypatch, tmp_path):
    small, first, second = 1000003, prime_after(2**80), prime_after(2**81)
    assert vf.field_lattice(f"x^2-{first * second}").dim == 2
    monkeypatch.setattr(orders, "_SIEVE_FOLDER", str(tmp_path / "missing"))
    assert sorted(orders._prime_factors(flint.fmpz(small * first))) == [small, first]
    with pytest.raises(vf.LimitError, match=r"only if it can write to .*missing"):
        list(orders._prime_factors(flint.fmpz(first * second)))
