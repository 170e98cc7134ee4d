import pickle

import numpy as np
import oracle
import pytest
from flint import arb, fmpz_poly

import verified_frolov as vf
from verified_frolov.exact.balls import precision
from verified_frolov.exact.field import cosine_polynomial, ring_of_integers

DIMS = [1, 2, 4, 8, 16, 32]


@pytest.mark.parametrize("dim", DIMS)
def test_arrays_are_the_rounded_closed_forms(dim):
    lattice, mp = vf.chebyshev_lattice(dim), oracle.mp
    angles = oracle.angles(dim)
    roots = [mp.chop(2 * mp.cos(t)) for t in angles]
    assert lattice.sigma.tolist() == [int(mp.nint(t * dim / mp.pi + 0.5)) for t in angles]
    assert lattice.roots.tolist() == [float(xi) for xi in roots]
    assert lattice.diagonal.tolist() == [float(2 * mp.cos(t / 2)) for t in angles]
    assert np.array_equal(lattice.generator, np.array(oracle.generator(dim), float))
    assert lattice.vandermonde.tolist() == [[float(xi**j) for j in range(dim)] for xi in roots]


@pytest.mark.parametrize("dim", DIMS)
def test_balls_agree_with_the_determinant_and_the_polynomial(dim):
    lattice = vf.chebyshev_lattice(dim)
    with precision(400):
        for matrix in (lattice.generator_arb(400), lattice.vandermonde_arb(400)):
            assert abs(abs(matrix.det()) / lattice.determinant.ball(400) - 1) < 1e-60
        assert all(abs(cosine_polynomial(dim)(xi)) < 1e-90 for xi in lattice.roots_arb(400))


def test_low_precision_balls_contain_the_truth():
    lattice = vf.chebyshev_lattice(8)
    pairs = zip(lattice.generator_arb(4).entries(), lattice.generator_arb().entries(), strict=True)
    assert all(coarse.contains(fine) for coarse, fine in pairs)


def test_the_ring_multiplies_coordinates():
    lattice, k = vf.chebyshev_lattice(8), np.array([3, -1, 4, 1, -5, 9, 2, -6])
    matrix = np.array(ring_of_integers(8).multiplication(fmpz_poly([2, 0, 0, 1])).tolist(), int)
    expected = (2 + lattice.roots**3) * (lattice.generator @ k)
    assert np.allclose(lattice.generator @ matrix @ k, expected)


def test_only_units_are_inverted():
    with pytest.raises(ArithmeticError):
        ring_of_integers(4).unit_power(fmpz_poly([0, 1]), -1)


@pytest.mark.parametrize("dim", [0, -2, 3, 12, 4.0, "4", True, None])
def test_other_dimensions_are_refused(dim):
    with pytest.raises(vf.InputError, match="1, 2, 4, 8"):
        vf.chebyshev_lattice(dim)


@pytest.mark.parametrize("scale", [0, -1, "sqrt(2)^2-2", arb(0, 1)])
def test_a_scale_must_be_positive(scale):
    with pytest.raises(vf.InputError, match="scale must be positive"):
        vf.chebyshev_lattice(4).cube(scale)


def test_lattices_and_boxes_pickle():
    lattice = vf.chebyshev_lattice(4)
    assert vf.count(*pickle.loads(pickle.dumps((lattice, lattice.cube(1000))))).count == 1001
