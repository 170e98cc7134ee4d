import tracemalloc

import numpy as np
import oracle
import pytest

import verified_frolov as vf

BOXES = [
    (1, "-7/3", "1e3"),
    (2, ["0.5", 0], ["0.500000000001", "1e15"]),
    (4, 0, 10),
    (4, "-sqrt(2)", "7.1"),
    (4, [10**18, -7 * 10**18, 0, 5], [10**18 + 12, -7 * 10**18 + 15, 11, 19]),
    (8, "-2*cos(pi/16)", "5"),
    (16, "-2.3", "2*cos(pi/32)"),
]


@pytest.mark.parametrize("engine", ["auto", "arb", "sphere", "cosets"])
@pytest.mark.parametrize(("dim", "lower", "upper"), BOXES)
def test_coordinates_are_accurate_and_stay_in_the_box(dim, lower, upper, engine):
    box = vf.Box(lower, upper)
    found = vf.points(vf.chebyshev_lattice(dim), box, engine=engine)
    assert found.x.shape == found.k.shape == (len(found), dim)
    assert len(found) > 20
    errors = np.abs(found.x - np.array([oracle.point(k) for k in found.k]))
    assert np.all(errors <= found.error)
    low, high = (
        np.array([oracle.mp.mpf(b.ball(300)) for b in side]) for side in (box.lower, box.upper)
    )
    assert np.all((low <= found.x) & (found.x <= high))
    assert np.all(found.error <= 1e-12 * np.maximum(np.abs(low), np.abs(high)))


def test_a_side_without_a_double_gives_the_nearest():
    found = vf.points(vf.chebyshev_lattice(2), vf.Box(["sqrt(2)", -2], ["sqrt(2)", 2]))
    assert found.x[:, 0].tolist() == [2**0.5]
    assert abs(found.x[0, 0] - oracle.mp.sqrt(2)) <= found.error[0]


@pytest.mark.parametrize(
    "bounds", [("1e400", "1e400+5"), (["-14e307", 500], ["6e307", "500+2e-308"])]
)
def test_coordinates_that_could_overflow_are_refused(bounds):
    with pytest.raises(vf.LimitError, match="float64"):
        vf.points(vf.chebyshev_lattice(2), vf.Box(*bounds))


@pytest.mark.parametrize(("dim", "scale"), [(2, 2**20), (4, 2**20), (16, 2**19), (32, 2**13)])
def test_order_and_values_do_not_depend_on_threads_or_blocks(dim, scale):
    lattice = vf.chebyshev_lattice(dim)
    box = lattice.cube(scale)
    whole = vf.points(lattice, box, threads=1)
    blocks = list(vf.iter_points(lattice, box, threads=5, block_size=10_000))
    assert {len(block) for block in blocks[:-1]} == {10_000}
    assert np.array_equal(whole.k, np.concatenate([block.k for block in blocks]))
    assert np.array_equal(whole.x, np.concatenate([block.x for block in blocks]))


def test_an_empty_box_is_no_error():
    lattice, box = vf.chebyshev_lattice(4), vf.Box("0.1", "0.2")
    assert vf.points(lattice, box).x.shape == (0, 4)
    assert list(vf.iter_points(lattice, box)) == []


def test_streaming_holds_little_of_the_output():
    lattice = vf.chebyshev_lattice(4)
    vf.points(lattice, lattice.cube(1))
    tracemalloc.start()
    try:
        total = sum(map(len, vf.iter_points(lattice, lattice.cube(2**24), threads=2)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < total * 64 / 10


@pytest.mark.parametrize("function", [vf.count, vf.points, vf.iter_points])
@pytest.mark.parametrize(
    "change",
    [{"threads": 0}, {"bits": 1}, {"bits": 2.5}, {"engine": "x"}, {"box": 5}, {"lattice": 4}],
)
def test_bad_arguments_are_refused_at_the_call(function, change):
    with pytest.raises(vf.InputError):
        function(**{"lattice": vf.chebyshev_lattice(4), "box": vf.Box(0, 1), **change})


def test_too_many_points_for_an_array():
    lattice = vf.chebyshev_lattice(4)
    with pytest.raises(vf.LimitError, match="iter_points"):
        vf.points(lattice, lattice.cube(2**36))
