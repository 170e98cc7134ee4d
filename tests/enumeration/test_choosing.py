"""Every engine that a result can name can be asked for by that name."""

import pytest

import verified_frolov as vf
from verified_frolov.choices import CERTIFIED_ENGINES
from verified_frolov.engines.choosing import ENGINES

PLANE, CUBIC = vf.chebyshev_lattice(2), vf.polynomial_lattice("default:3")


def test_the_choices_are_those_of_the_table():
    assert set(CERTIFIED_ENGINES) == {"auto", *ENGINES}


@pytest.mark.parametrize("engine", ENGINES)
def test_each_engine_by_its_name(engine):
    found = vf.count(PLANE, PLANE.cube(1024), engine=engine)
    assert found.engine == engine
    assert found.count == 1027


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: vf.points(PLANE, vf.Box(0, 5), engine="planar"), "counts of exact boxes"),
        (lambda: vf.count(CUBIC, vf.Box(0, 5), engine="planar"), "in dimension 2"),
        (lambda: vf.count(CUBIC, vf.Box(0, 5), engine="join"), "Chebyshev lattices"),
        (lambda: vf.count(CUBIC, vf.Box(0, 5), engine="direct", shards=2), "no certificate"),
        (lambda: vf.count(CUBIC, vf.Box(0, 10**4), engine="direct"), "too large"),
    ],
)
def test_an_engine_says_what_it_is_for(call, cause):
    with pytest.raises(vf.InputError, match=cause):
        call()


def test_python_can_avoid_numba_as_the_command_does(frolov):
    lattice = vf.chebyshev_lattice(4)
    engines = [
        vf.count(lattice, lattice.cube(30000), one_off=flag).engine for flag in (False, True)
    ]
    assert engines == ["join", "direct"]
    assert frolov("count --json --dim 4 --scale 30000").json["engine"] == "direct"
