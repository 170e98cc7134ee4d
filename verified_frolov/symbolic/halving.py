"""Lemma 3.3, Remark 3.4 and the join, decided by Z3 on what the shipped functions compute.

These act axis by axis, and the entry of D is a symbol. So one axis stands for every n.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import z3

from ..engines import algorithms
from ..engines.floating.engine import step_table
from ..engines.join import plan
from ..floats.model import FloatModel
from ..lattices import chebyshev
from ..rounding import replay
from . import checks, terms
from .checks import require
from .solver import require_valid, uses_z3
from .terms import between, number, on_every_path, positive, symbols

Terms = Sequence[Any]
Bounds = tuple[Terms, Terms]

_BRANCHING_LEVELS = 2  # code that branches is run on every path, and so in few dimensions


class Halving(NamedTuple):
    """What one implementation of Lemma 3.3 computes from a box, x = A x1 and z = A x2."""

    first: Bounds  # rho(b), rho(c)
    second: Bounds  # phi, psi
    point: Terms  # tau(x, z)


class Symbols:
    """The inputs of the step from level n to level n + 1."""

    def __init__(self, level: int) -> None:
        self.level, self.half = level, 2**level
        self.box = symbols("b", 2 * self.half), symbols("c", 2 * self.half)
        self.x, self.z = symbols("x", self.half), symbols("z", self.half)
        self.diagonal = terms.diagonal(level)
        self.inverse = [number(1) / entry for entry in self.diagonal]

    def inside(self, i: int, sign: int = 1) -> Any:
        """Whether the coordinates i and d + i are in the box, by the definition of A_(n+1)."""
        (b, c), x, y = self.box, self.x[i], self.diagonal[i] * self.z[i] * sign
        return between(b[i :: self.half], [x + y, x - y], c[i :: self.half])


def _within(bounds: Bounds, values: Terms, i: int) -> Any:
    return between([bounds[0][i]], [values[i]], [bounds[1][i]])


def _by_balls(s: Symbols) -> Halving:
    return Halving(
        algorithms.first_half(s.box),
        algorithms.second_half(s.box, s.x, s.diagonal),
        chebyshev.butterfly(s.x, s.z, s.diagonal),
    )


def _by_replay(s: Symbols, model: FloatModel) -> Halving:
    formulas = replay.Formulas(model, terms.OPERATIONS)
    return Halving(
        formulas.first_half(s.box),
        formulas.second_half(s.box, s.x, s.diagonal, s.inverse),
        formulas.butterfly(s.x, s.z, s.diagonal),
    )


def _by_float_kernel(s: Symbols, model: FloatModel) -> Halving:
    """Run the float kernel's Python source on symbols, for the steps of the top two levels."""
    from ..engines.floating import kernels

    dim, halves, top = 2 * s.half, s.level * 2 * s.half, (s.level + 1) * 2 * s.half
    unset: list[Any] = [None] * halves
    arrays: list[Any] = [
        [*unset, *s.x, *s.z, *[None] * dim],
        *([*unset, *[None] * dim, *side] for side in s.box),
        [number("1/2"), *[None] * (s.half - 1), *s.diagonal],
        [*[None] * s.half, *s.inverse],
        model.divide,
        model.fma,
        None,
    ]
    machine = kernels.Machine(*step_table(s.level + 1), *arrays)
    for row in machine.steps.tolist():
        if row[1] == s.half:
            kernels.take_step.py_func(machine, *row)  # type: ignore[attr-defined]
    alpha, beta, gamma = arrays[:3]
    first, second = slice(halves, halves + s.half), slice(halves + s.half, top)
    return Halving((beta[first], gamma[first]), (beta[second], gamma[second]), alpha[top:])


def _require_lemma(s: Symbols, found: Halving, conditions: list[Any], name: str, axes: int) -> None:
    for i in range(axes):
        first, second = _within(found.first, s.x, i), _within(found.second, s.z, i)
        (b, c), x, y = s.box, s.x[i], s.diagonal[i] * s.z[i]
        # For a given x, the first inequality must be no weaker than rho's either.
        is_mean = between([b[i] + b[s.half + i]], [x * 2], [c[i] + c[s.half + i]])
        claims = {
            "the equivalence": s.inside(i) == z3.And(first, second),
            "the second inequality alone": s.inside(i) == second,
            "rho": first == is_mean,
            "tau": between([x + y, x - y], found.point[i :: s.half], [x + y, x - y]),
        }
        hypotheses = [*positive(s.diagonal[i : i + 1]), *conditions]
        for claim, formula in claims.items():
            require_valid(hypotheses, formula, f"{claim} in {name}, at n = {s.level}, axis {i + 1}")


def _require_same_on_each_axis(s: Symbols, found: Halving) -> None:
    """Require every axis to have the formulas of axis 1, with the symbols renamed."""

    def inputs(i: int) -> list[Any]:
        b, c = s.box
        return [
            t.formula for t in (*b[i :: s.half], *c[i :: s.half], s.x[i], s.z[i], s.diagonal[i])
        ]

    def outputs(i: int) -> list[Any]:
        sides = (side[i] for side in (*found.first, *found.second))
        return [t.formula for t in (*sides, *found.point[i :: s.half])]

    for i in range(1, s.half):
        renaming = list(zip(inputs(0), inputs(i), strict=True))
        for model, formula in zip(outputs(0), outputs(i), strict=True):
            same = z3.substitute(model, *renaming).eq(formula)
            require(
                same, f"the formulas of axis {i + 1} differ from those of axis 1, at n = {s.level}"
            )


def require_halving(max_n: int) -> None:
    """Lemma 3.3 for the arb engine's functions, on every axis up to dimension 2^max_n."""
    for level in range(max_n):
        s = Symbols(level)
        found = _by_balls(s)
        _require_same_on_each_axis(s, found)
        _require_lemma(s, found, [], "the arb engine", axes=1)


@uses_z3
def check_halving(max_n: int) -> str:
    require_halving(max_n)
    copies: dict[str, Callable[[Symbols, FloatModel], Halving]] = {
        "the float kernel": _by_float_kernel,
        "the replay": _by_replay,
    }
    # The two options change different formulas, so two models reach every line.
    models = FloatModel(), FloatModel(divide=True, fma=True)
    for (name, copy), model in product(copies.items(), models):
        for level in range(_BRANCHING_LEVELS):
            s = Symbols(level)
            for conditions, found in on_every_path(partial(copy, s, model)):
                _require_lemma(s, found, conditions, name, axes=s.half)
    return (
        "on one axis, for all real values and D > 0, the box is the two smaller ones; "
        f"the enumerator in ball arithmetic uses these formulas for n <= {max_n}, and so do the "
        "floating-point enumerator and the audit, with and without division and fma, "
        f"for n <= {_BRANCHING_LEVELS}"
    )


@uses_z3
def check_nonempty(max_n: int) -> str:
    """Check Remark 3.4: whenever x1 meets its bounds, a real x2 exists."""
    for level in range(max_n):
        s = Symbols(level)
        _require_same_on_each_axis(s, _by_balls(s))
    s = Symbols(0)
    found = _by_balls(s)
    ordered = [b.formula <= c.formula for b, c in zip(*s.box, strict=True)]
    (phi,), (psi,) = found.second
    hypotheses = [*positive(s.diagonal), *ordered, _within(found.first, s.x, 0)]
    require_valid(hypotheses, phi.formula <= psi.formula, "phi <= psi")
    return "on one axis, if b <= c and x1 meets its bounds, then phi <= psi: a real x2 exists"


@uses_z3
def check_join(max_n: int) -> str:
    from ..engines.range_search import scan

    for level in range(_BRANCHING_LEVELS):
        s = Symbols(level)
        box, y = np.array(s.box, object), [d * z for d, z in zip(s.diagonal, s.z, strict=True)]
        tables: Any = plan.table_bounds(box[0], box[1], down=lambda t: t, up=lambda t: t)
        x_bounds, y_bounds = tables
        for i in range(s.half):
            place, inside = f"at n = {level}, axis {i + 1}", s.inside(i)
            in_tables = z3.And(_within(x_bounds, s.x, i), _within(y_bounds, y, i))
            require_valid([inside], in_tables, f"the tables' boxes {place}")
            query = partial(scan.query_range.py_func, box, 0, s.x[i], i, s.half)  # type: ignore[attr-defined]
            for conditions, (low, high) in on_every_path(query):
                in_range = between([low], [y[i]], [high])
                require_valid(conditions, inside == in_range, f"the range query {place}")
            cube = [side[i].formula == side[s.half + i].formula for side in s.box]
            require_valid(cube, inside == s.inside(i, -1), f"y and -y in a cube {place}")
    checks.require_engine("join", max_n)
    return (
        "on one axis, for all real values, x and y lie in the plan's boxes, and the point is "
        "inside exactly when y is in the kernel's range; "
        f"this code was run for n <= {_BRANCHING_LEVELS}, "
        f"and the whole join on a box for each n <= {min(max_n, checks.LEVELS)}"
    )
