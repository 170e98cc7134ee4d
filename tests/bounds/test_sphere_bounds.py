"""The sphere engine's allowances, against the doubles that its compiled loops hold."""

from contextlib import suppress

import numpy as np
import pytest
from bounds.boxes import NEARLY_SQUARE, corner_boxes, random_boxes
from bounds.truth import (
    assert_holds_and_is_near,
    engine_share,
    errors,
    matrix,
    to_fractions,
    value,
    values,
)

import verified_frolov as vf
from verified_frolov.engines.sphere import SphereEngine
from verified_frolov.engines.sphere_walk.bound import plan_lines, plan_sphere
from verified_frolov.engines.sphere_walk.kernels import new_walk, walk_lines
from verified_frolov.frames.reduced_frame import ReducedFrame

PLANE, CUBIC = vf.chebyshev_lattice(2), vf.polynomial_lattice("default:3")
LATTICES = {2: NEARLY_SQUARE, 3: CUBIC, 6: vf.polynomial_lattice("default:6")}


def frames(dim):
    return [ReducedFrame(LATTICES[dim], box) for box in random_boxes(LATTICES[dim], 10, 1000)]


def walks(frame, sphere):
    """The state of the outer loops at each line that may hold a point of the box."""
    ends, walk, depth = plan_lines(frame), new_walk(sphere, frame.dim), 0
    line = np.empty((1, frame.dim + 3), np.int64)  # room for one line, so the kernel stops at each
    while True:
        depth, _, used = walk_lines(sphere, ends, walk, depth, 2**30, True, line)
        if not used:
            return
        yield type(walk)(*(array.copy() for array in walk))


def true_loops(frame, sphere):
    """The matrix and the offsets that give Q p from k', for the Q that the loops use."""
    (centre, half_width), directions = frame.cube, to_fractions(sphere.directions)
    directions /= value(half_width)
    return directions @ matrix(frame.basis), -directions @ values(centre)


def loop_errors(frame, sphere):
    """The errors of the y_j of the outer loops, if the last entry of k' is at its largest."""
    states = list(walks(frame, sphere))
    vectors = np.array([walk.k for walk in states])
    computed = np.array([walk.offsets[:-1] for walk in states]) + np.diag(sphere.triangle) * vectors
    vectors[:, -1] = sphere.reach[-1]
    return errors(computed, vectors, *true_loops(frame, sphere))[:, :-1]


@pytest.mark.parametrize(("dim", "least"), [(2, 0.05), (3, 0.05), (6, 0.035)])
def test_the_error_of_the_loops(dim, least):
    planned = [(frame, plan_sphere(frame)) for frame in frames(dim)]
    shares = (loop_errors(frame, sphere).max() / sphere.error for frame, sphere in planned)
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(("dim", "least"), [(2, 0.3), (3, 0.2), (6, 0.09)])
def test_the_faces_of_the_last_loop_are_a_band_from_the_true_faces(dim, least):
    shares = []
    for frame in frames(dim):
        basis, states = matrix(frame.basis), list(walks(frame, plan_sphere(frame)))
        vectors, sums = np.array([w.k[:-1] for w in states]), np.array([w.sums[-2] for w in states])
        worst = errors(sums, vectors, basis[:, :-1] / basis[:, -1:]).max(axis=0)
        low, high = np.sort([values(side) / basis[:, -1] for side in frame.bounds], axis=0)
        outer_low, outer_high, inner_low, inner_high = to_fractions(plan_lines(frame).faces)
        room = np.array([low - outer_low, outer_high - high, inner_low - low, high - inner_high])
        assert (room > 0).all()
        shares.append(worst / room)
    assert_holds_and_is_near(shares, least)


@pytest.mark.parametrize(("dim", "least"), [(2, 0.5), (3, 0.2), (6, 0.07)])
def test_the_error_of_listed_coordinates(dim, least):
    shares = (engine_share(SphereEngine(frame), matrix(frame.basis)) for frame in frames(dim))
    assert_holds_and_is_near(shares, least)


def corner_walks(lattice, number):
    """For cubes with a corner on a point: the plan, and the loops' state on that point's line."""
    for k, box in corner_boxes(lattice, number, 30, reach=5):
        frame = ReducedFrame(lattice, box)
        sphere, corner = plan_sphere(frame), in_frame(frame, k)
        found = [walk for walk in walks(frame, sphere) if walk.k[:-1].tolist() == corner[:-1]]
        assert found, "the loops lose the corner"
        yield sphere, found[0]


def in_frame(frame, k):
    """The vector k' that the frame maps back to k."""
    origin, *steps = frame.restore(np.eye(frame.dim + 1, frame.dim, -1, int)).astype(float)
    return np.rint(np.linalg.solve((steps - origin).T, k - origin)).astype(int).tolist()


def test_the_limit_on_the_sum_of_squares():
    """In the plane the last loop runs along one diagonal, so the first loop spans the other."""
    shares = (
        (walk.squares[1] - 2) / (sphere.limit - 2) for sphere, walk in corner_walks(PLANE, 15)
    )
    assert_holds_and_is_near(shares, 0.01)


@pytest.mark.parametrize(("dim", "least"), [(2, 0.006), (3, 0.002)])
def test_the_slack_of_the_pruning(dim, least):
    """At the corner that the first direction points to, the exact test is an equality."""
    shares = (
        (walk.squares - np.abs(walk.projections).sum(axis=1)) / sphere.slack
        for sphere, walk in corner_walks(LATTICES[dim], 8)
    )
    assert_holds_and_is_near(shares, least)


def test_the_widening_keeps_a_vector_that_is_on_the_sphere():
    """The sphere is shrunk to each vector in turn. Else the limit's allowance does this job too."""
    frame = frames(2)[0]
    sphere = plan_sphere(frame)
    triangle, offsets = true_loops(frame, sphere)
    for entry in [int(walk.k[0]) for walk in walks(frame, sphere)]:
        square = (triangle[0, 0] * entry + offsets[0]) ** 2
        shrunk = sphere._replace(limit=float(square))
        assert entry in [walk.k[0] for walk in walks(frame, shrunk)]


def test_a_lattice_too_skew_for_doubles_is_refused():
    """The allowances are derived for errors below 2^-10. The box is far from every point."""
    accepted = []
    for distance in (2**bits for bits in range(70, 85)):
        lattice = vf.field_lattice("x^2-2", basis=f"1, {2 * distance}*x")
        box = vf.Box([distance, -distance], [distance + 2, -distance + 2])
        with suppress(vf.LimitError):
            accepted.append(plan_sphere(ReducedFrame(lattice, box)).error)
    assert_holds_and_is_near((error / 2**-10 for error in accepted), 0.5)


def test_entries_too_large_for_doubles_are_refused():
    with pytest.raises(vf.LimitError, match="too large"):
        plan_sphere(ReducedFrame(PLANE, vf.Box([0, 0], 2**54)))
