"""Checks of the permutation sigma and the roots xi, first on symbols and then in the field K."""

from typing import Any

import sympy
import z3

from ..exact.real import Sign
from ..lattices.chebyshev import angle, chebyshev_lattice, exact_diagonal, mirrored, sigma
from .checks import require, require_identity
from .numberfield import Field
from .solver import context, integers, reals, require_valid, uses_z3


@uses_z3
def check_sigma(max_n: int) -> str:
    dim, k, other = integers("d k l")
    old = z3.Function("sigma", z3.IntSort(context()), z3.IntSort(context()))
    sources = [z3.If(i <= dim, i, i - dim) for i in (k, other)]
    new = [z3.If(i <= dim, old(i), mirrored(dim, old(i - dim))) for i in (k, other)]
    hypotheses = [dim >= 1, k >= 1, k < other, other <= 2 * dim]
    hypotheses += [z3.And(old(i) >= 1, old(i) <= dim) for i in sources]
    hypotheses.append(z3.Implies(sources[0] != sources[1], old(sources[0]) != old(sources[1])))
    in_range = [z3.And(value >= 1, value <= 2 * dim) for value in new]
    require_valid(hypotheses, z3.And(new[0] != new[1], *in_range), "the inductive step")
    require(list(sigma(0)) == [1], "sigma at n = 0")
    for n in range(max_n):
        expected = [*sigma(n), *(mirrored(2**n, s) for s in sigma(n))]
        require(list(sigma(n + 1)) == expected, f"the recursion of sigma at n = {n + 1}")
    return "sigma(n, .) is a permutation of 1, ..., d, by induction"


@uses_z3
def check_roots(max_n: int) -> str:
    dim, s = sympy.symbols("d s", integer=True, positive=True)
    require(sympy.cos(sympy.expand(dim * sympy.pi * angle(dim, s))) == 0, "cos(d t) at a root")
    size, a, b = reals("d s r")
    increasing = z3.And(angle(size, a) > 0, angle(size, a) < angle(size, b), angle(size, b) < 1)
    require_valid([a >= 1, a < b, b <= size], increasing, "distinct angles in (0, pi)")
    for n in range(max_n + 1):
        field, polynomial = Field(n), chebyshev_lattice(2**n).modulus()
        for i, xi in enumerate(field.roots[n]):
            require(field.evaluate(polynomial, xi).is_zero(), f"P_d(xi) at n = {n}, k = {i + 1}")
            require(xi not in field.roots[n][:i], f"a repeated root at n = {n}, k = {i + 1}")
    return "the xi are the d distinct roots of P_d"


def check_levels(max_n: int) -> str:
    dim, s = sympy.symbols("d s", positive=True)

    def xi(size: Any, value: Any) -> Any:
        return 2 * sympy.cos(sympy.expand(sympy.pi * angle(size, value)))

    require_identity(xi(2 * dim, mirrored(dim, s)), -xi(2 * dim, s), "the sign relation")
    require_identity(xi(2 * dim, s) ** 2 - 2, xi(dim, s), "the squaring relation")
    for n in range(max_n):
        field = Field(n + 1)
        lower, upper = field.roots[n:]
        for i, root in enumerate(lower):
            place = f"at n = {n}, k = {i + 1}"
            require(upper[i + len(lower)] == -upper[i], f"the sign relation {place}")
            require(field.reduced(upper[i] ** 2 - 2) == root, f"the squaring relation {place}")
    return "xi_{n+1,d+k} = -xi_{n+1,k} and xi_{n+1,k}^2 - 2 = xi_{n,k}"


@uses_z3
def check_diagonal(max_n: int) -> str:
    dim, s = reals("d s")
    acute = z3.And(angle(2 * dim, s) > 0, 2 * angle(2 * dim, s) < 1)
    require_valid([s >= 1, s <= dim], acute, "the angle of an entry of D")
    for n in range(max_n + 1):
        for i, entry in enumerate(exact_diagonal(n)):
            require(entry.sign() is Sign.POSITIVE, f"D at n = {n}, entry {i + 1}")
    return "the entries of D_n are positive, being cosines of acute angles"
