"""Section 4, on the cubes and the rules that the package builds."""

import math

import numpy as np
from flint import arb, fmpq

from ..cubature.exact_nodes import to_unit_side
from ..cubature.frolov_rule import FrolovRule
from ..enumeration.counting import count
from ..enumeration.points import points
from ..exact.balls import precision
from ..exact.box import Box
from ..exact.convert import to_real
from ..exact.functions import power
from ..exact.real import ONE, Real, rational
from ..lattices.base import Lattice
from ..lattices.chebyshev import chebyshev_lattice, exact_diagonal, times_generator
from ..lattices.drawn import dilated_side
from .checks import require
from .gram import generator_gram
from .solver import require_valid, uses_z3
from .terms import between, number, positive, symbols

SCALES = (fmpq(1), fmpq(3), fmpq(7, 5), fmpq(64), fmpq(1000))
RULE_LEVELS = 3
FACE_LEVELS = 3
_SCALE = 300  # the scale N of the trial rules
_SEEDS = 2
_TOLERANCE = 1e-12  # for what a rule computes in doubles


def _squared_volume(cube: Box) -> fmpq | None:
    """The exact square of a cube's volume.

    The result is None unless the width is written as a multiple of a root of a rational number.
    """
    factor, root = (cube.upper[0] - cube.lower[0]).factored()
    exponent = 2 * len(cube.lower)
    if root is ONE:
        return factor**exponent
    if root.op != "root" or exponent % root.datum or root.operands[0].rational is None:
        return None
    volume: fmpq = factor**exponent * root.operands[0].rational ** (exponent // root.datum)
    return volume


def _random_rules(level: int) -> list[FrolovRule]:
    rule = FrolovRule(chebyshev_lattice(2**level), _SCALE)
    return [rule.randomized(seed) for seed in range(_SEEDS)]


def _require_weight(rule: FrolovRule, place: str) -> None:
    """Require the weight to be |det(U^-1 s A)|, where U^-1 s maps the box onto a unit cube."""
    expected = 1 / (_SCALE * math.prod(map(to_real, rule.u), start=ONE))
    require(rule.weight == float(expected), f"the weight {place}")
    with precision(256):
        sides = zip(rule.box.lower, rule.box.upper, strict=True)
        volume = math.prod(((c - b).evaluate() for b, c in sides), start=arb(1))
        determinant = abs(rule.lattice.generator_arb(256).det()) / volume
        is_tight = determinant.rel_accuracy_bits() > 128
        require(is_tight and determinant.overlaps(expected.evaluate()), f"the determinant {place}")
    total = expected * len(points(rule.lattice, rule.box, engine="arb"))
    on_ones = rule.integrate(lambda x: np.ones(len(x)))
    require(abs(on_ones - float(total)) < _TOLERANCE, f"the rule's sum {place}")
    require(rule.enclose(lambda _: 1).overlaps(total.ball(256)), f"the rule's enclosure {place}")


def check_scaling(max_n: int) -> str:
    for n in range(max_n + 1):
        lattice, squared_determinant = chebyshev_lattice(2**n), generator_gram(n).det()
        for scale in SCALES:
            cube = lattice.cube(scale)
            is_right = _squared_volume(cube) == scale * scale * squared_determinant
            is_centred = all(bound == -cube.upper[0] for bound in cube.lower)
            require(is_right and is_centred, f"the cube of scale {scale} at n = {n}")
    for n in range(min(max_n, RULE_LEVELS) + 1):
        _require_weight(FrolovRule(chebyshev_lattice(2**n), _SCALE), f"at n = {n}")
        for rule in _random_rules(n):
            _require_weight(rule, f"of a randomised rule at n = {n}")
    return (
        "the cube's side is 1/s(N), exactly, by the Gram matrix of A_n; "
        f"for n <= {min(max_n, RULE_LEVELS)}, a rule's weight is its scaled determinant"
    )


def _require_box(rule: FrolovRule, level: int) -> None:
    half_width = rule.lattice.cube(_SCALE).upper[0]
    v = [to_real(entry) for entry in rule.v]
    shift = times_generator(v, exact_diagonal)
    for i, u in enumerate(map(to_real, rule.u)):
        place = f"at n = {level}, axis {i + 1}"
        require(1 <= 2 * u <= 3 and 0 <= v[i] <= 1, f"the ranges of u and v {place}")
        for bound, sign in ((rule.box.lower[i], -1), (rule.box.upper[i], 1)):
            miss = bound - (sign * u * half_width - shift[i])
            require(0 in miss.ball(256), f"the randomised box {place}")


def _require_nodes(rule: FrolovRule, level: int) -> None:
    k = points(rule.lattice, rule.box, engine="arb").k
    s = 1 / (2 * float(rule.lattice.cube(_SCALE).upper[0]))
    expected, found = s * (k + rule.v) @ rule.lattice.generator.T / rule.u, rule.nodes()
    require(len(found) == len(expected), f"the number of nodes at n = {level}")
    misses = found[found[:, 0].argsort()] - expected[expected[:, 0].argsort()]
    require(bool(np.abs(misses).max() < _TOLERANCE), f"the nodes at n = {level}")


@uses_z3
def check_bijections(max_n: int) -> str:
    s, u, shift, x = (symbols(name, 1)[0] for name in ("s", "u", "Av", "x"))
    b, c = dilated_side(number(1) / (s * 2), u, shift)
    node, half = to_unit_side(x, b, c), number("1/2")
    hypotheses = positive([s, u])
    # An affine map with a positive slope is one to one.
    require_valid(hypotheses, node.formula == (s * (x + shift) / u).formula, "the map")
    in_box, in_cube = between([b], [x], [c]), between([-half], [node], [half])
    require_valid(hypotheses, in_box == in_cube, "the box maps onto the cube")
    levels = min(max_n, RULE_LEVELS)
    for n in range(levels + 1):
        drawn = _random_rules(n)
        varied = {entry for rule in drawn for entry in (*rule.u, *rule.v)}
        require(len(varied) == 2 * _SEEDS * 2**n, f"u and v repeat an entry at n = {n}")
        for rule in drawn:
            _require_box(rule, n)
            _require_nodes(rule, n)
    return (
        "on one axis, for all real values, x -> s (x + A v)/u takes the rule's box one to one onto "
        f"the cube; seeded rules for n <= {levels} have that box, to 256 bits, and those nodes"
    )


def _points_on_faces(lattice: Lattice, scale: Real | fmpq) -> int:
    """Count the points on the cube's upper faces. The lower faces are their negatives."""
    cube, total = lattice.cube(scale), 0
    for axis in range(lattice.dim):
        lower = [*cube.lower[:axis], cube.upper[axis], *cube.lower[axis + 1 :]]
        found = count(lattice, Box(lower, cube.upper), engine="arb").count
        require(found is not None, f"a face is undecided at d = {lattice.dim}, N = {scale}")
        total += found or 0
    return total


def check_empty_faces(max_n: int) -> str:
    for n in range(1, min(max_n, FACE_LEVELS) + 1):
        lattice = chebyshev_lattice(2**n)
        for scale in SCALES:
            require(_points_on_faces(lattice, scale) == 0, f"a face at n = {n}, N = {scale}")
        # The cube [-2, 2]^d has an irrational scale, and the point (2, ..., 2) on d faces.
        irrational = power(rational(4), rational(lattice.dim)) / lattice.determinant
        require(_points_on_faces(lattice, irrational) == lattice.dim, f"the control at n = {n}")
    return "a certified count finds no point on any upper face; at an irrational scale it finds one"
