"""Seeded boxes in the places where the engines' bounds are tightest."""

from itertools import product

import numpy as np

import verified_frolov as vf

# Its basis vectors lie almost along the axes. So a box has points at which every entry of k is at
# its largest, as the bounds on a dot product assume.
NEARLY_SQUARE = vf.field_lattice("x^2-101*x+1", basis="x, 101-x")


def side_for(lattice, points):
    """The side of a cube that holds about so many points."""
    return (points * float(lattice.determinant)) ** (1 / lattice.dim)


def random_boxes(lattice, number, points, distance=0.0):
    """Rough cubes of about so many points, centred just beyond `distance` on every axis."""
    rng = np.random.default_rng(0)
    for _ in range(number):
        widths = side_for(lattice, points) * rng.uniform(0.7, 1.3, lattice.dim)
        centre = distance * rng.uniform(1, 1.01, lattice.dim)
        lower = centre - widths * rng.uniform(0.45, 0.55, lattice.dim)
        yield vf.Box(lower, lower + widths)


def corner_boxes(lattice, number, points, reach):
    """Pairs of a vector k, with entries up to `reach`, and a cube with a corner on its point.

    A corner is the only part of a cube that touches the sphere around it. Each point takes its turn
    at every corner.
    """
    rng = np.random.default_rng(0)
    for _ in range(number):
        k = rng.integers(-reach, reach + 1, lattice.dim).tolist()
        side, point = side_for(lattice, points) * rng.uniform(1, 1.3), lattice.point(k)
        for is_upper in product([False, True], repeat=lattice.dim):
            lower = [x - side * upper for x, upper in zip(point, is_upper, strict=True)]
            yield k, vf.Box(lower, [b + side for b in lower])
