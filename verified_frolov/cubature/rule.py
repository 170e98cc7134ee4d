"""Frolov's cubature rule on [-1/2, 1/2]^d: Section 4 of the paper."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import acb, arb

from ..certify.job import Job, checked_box
from ..certify.judge import Vector
from ..certify.listing import BLOCK_SIZE, Convert, Listing
from ..certify.options import Options
from ..engines.interface import Floats
from ..errors import InputError, excerpt, whole_number
from ..exact.balls import precision
from ..exact.convert import to_real
from ..exact.real import ONE
from ..lattices.base import Lattice, check_lattice, checked_bits, floats, to_scale
from ..lattices.box import UNIT_CUBE, Box
from ..lattices.chebyshev import ChebyshevLattice
from ..rounding.auditing import Audit
from ..runtime.environment import call_user, guarded
from .estimates import REPLICATES, Estimate, checked_replicates, from_replicates, generator
from .integrands import Function, Integrand, Sum, Values, plain

_GRAIN = 2**52  # u and v are drawn as multiples of 1/_GRAIN, which doubles hold exactly


def dilated_side(half_width: Any, u: Any, shift: Any) -> tuple[Any, Any]:
    """One axis of a randomised rule's box. `shift` is that coordinate of T v."""
    return -shift - half_width * u, -shift + half_width * u


def to_unit_side(x: Any, lower: Any, upper: Any) -> Any:
    """The image of x when [lower, upper] is mapped onto [-1/2, 1/2]."""
    return (x - (lower + upper) / 2) / (upper - lower)


class FrolovRule:
    """The rule Q(f) = weight * sum of f(x), over the certified nodes x in [-1/2, 1/2]^d.

    It converges fast for smooth f that vanish on the boundary. For other f, see `integrate`.

    Attributes:
        lattice: The lattice.
        weight: 1/N, and for a randomised rule 1/(N u_1 ... u_d). It is not 1 over the count.
        box: The box whose lattice points become the nodes.
        u, v: The dilation and the shift of a randomised rule; otherwise ones and zeros.

    >>> from verified_frolov import chebyshev_lattice
    >>> rule = FrolovRule(chebyshev_lattice(2), 2**12)
    >>> rule.nodes().shape, rule.weight
    ((4095, 2), 0.000244140625)
    >>> round(rule.integrate(lambda x: np.prod(140 * (0.25 - x**2) ** 3, axis=1)), 9)
    1.0
    """

    def __init__(self, lattice: Lattice, scale: object, *, threads: int | None = None) -> None:
        check_lattice(lattice)
        self.lattice, self._scale, self._threads = lattice, to_scale(scale), threads
        if not self._scale.is_exact:
            raise InputError("a rule needs an exact scale, not a ball")
        self.box = self._cube = checked_box(lattice, lattice.cube(self._scale))
        self.u, self.v = np.ones(lattice.dim), np.zeros(lattice.dim)
        self._weight = self._scale.inverse()

    def __repr__(self) -> str:
        kind = "randomised " if self.v.any() else ""
        return f"<{kind}Frolov rule: {self.lattice!r}, N = {self._scale}>"

    @property
    def weight(self) -> float:
        return float(self._weight)

    @guarded
    def randomized(self, rng: Any = None) -> FrolovRule:
        """The rule with nodes U^-1 s(N) T (k + v), for u from [1/2, 3/2]^d and v from [0, 1]^d.

        Its value is an unbiased estimate of the integral. `rng` is a seed or a NumPy Generator.
        """
        rule = copy.copy(self)
        dilation, shift = generator(rng).integers(_GRAIN, size=(2, self.lattice.dim))
        rule.u, rule.v = dilation / _GRAIN + 0.5, shift / _GRAIN
        factors = [to_real(u) for u in rule.u]
        moved = [x / _GRAIN for x in self.lattice.exact_point(shift.tolist())]  # T v
        sides = map(partial(dilated_side, self._cube.upper[0]), factors, moved)
        rule.box = Box(*zip(*sides, strict=True))
        rule._weight = (self._scale * math.prod(factors, start=ONE)).inverse()
        return rule

    def _listing(self) -> Listing:
        listing = Listing(Job(self.lattice, self.box, Options(threads=self._threads)))
        listing.place(UNIT_CUBE)
        return listing

    def _review(self, listing: Listing, nodes: int) -> None:
        listing.judge.require_decided()
        if nodes > 1.5 / self.weight + 32:
            message = f"N = {excerpt(self._scale)} is too small for dimension {self.lattice.dim}"
            reason = "the rule has far more nodes than that, and errs even on constants"
            warnings.warn(f"{message}: {reason}", RuntimeWarning, stacklevel=4)

    def _blocks(self, listing: Listing, convert: Convert[Values], size: int) -> Iterator[Values]:
        total = 0
        for block in listing.stream(convert, size):
            total += len(block)
            yield block
        self._review(listing, total)

    @guarded
    def iter_nodes(self, block_size: int = BLOCK_SIZE) -> Iterator[Floats]:
        """The nodes in blocks of shape (n, d), in memory that does not grow with the output."""
        size, listing = whole_number("block_size", block_size, 1, 2**24), self._listing()
        return self._blocks(listing, listing.coordinates, size)

    @guarded
    def nodes(self) -> Floats:
        """All the nodes, shape (n, d)."""
        listing = self._listing()
        nodes = listing.whole(
            listing.coordinates, 8 * self.lattice.dim + 8, "; iter_nodes streams them"
        )
        self._review(listing, len(nodes))
        return nodes

    def _probed(self, f: Function) -> Integrand:
        half = np.full(self.lattice.dim, 0.5)
        return Integrand(f, -half, half)

    @guarded
    def integrate(self, f: Function) -> Any:
        """Q(f), where f takes nodes of shape (n, d) to real or complex values of shape (n, ...)."""
        integrand = self._probed(f)
        return plain(weighted_sum(self, integrand, integrand.zero)[0])

    @guarded
    def estimate(self, f: Function, *, replicates: int = REPLICATES, rng: Any = None) -> Estimate:
        """The mean of several randomised rules, with its standard error."""
        rules, integrand = draw(self, replicates, rng), self._probed(f)
        return average(rules, integrand, integrand.zero)

    def _exact_nodes(self, vectors: list[Vector]) -> Iterator[list[arb]]:
        """Nodes at the working precision."""
        sides = zip(self.box.lower, self.box.upper, strict=True)
        balls = [(b.evaluate(), c.evaluate()) for b, c in sides]
        for k in vectors:
            point = self.lattice.point_balls(k)
            yield [to_unit_side(x, b, c) for x, (b, c) in zip(point, balls, strict=True)]

    @guarded
    def enclose(self, f: Callable[[list[arb]], Any], *, bits: int = 128) -> arb | acb:
        """A ball that holds Q(f), not the integral. f takes one node, as a list of balls."""
        bits, total = checked_bits(bits), arb(0)
        listing = self._listing()
        for block in self._blocks(listing, listing.vectors, 1024):
            with precision(bits):
                for node in self._exact_nodes(block.tolist()):
                    value = call_user(f, node)
                    # A float would pass for exact, and hide the integrand's own rounding.
                    if not isinstance(value, arb | acb | int) or not (arb(0) + value).is_finite():
                        place = floats(node).tolist()
                        raise InputError(
                            f"the integrand is {excerpt(value)}, no finite ball, at {place}"
                        )
                    total += value  # type: ignore[assignment]
        with precision(bits):
            return total * self._weight.evaluate()

    @guarded
    def rounding_effect(self, f: Function, audit: Audit) -> Any:
        """What the spurious and missed nodes of an audit of this rule's box add to Q(f).

        f is evaluated at them as they are, though the spurious ones lie just outside the cube.
        """
        is_own = isinstance(audit, Audit) and isinstance(self.lattice, ChebyshevLattice)
        if not (is_own and audit.rounded.box == self.box):
            raise InputError("this needs the audit of the rule's own lattice and box")
        integrand = self._probed(f)
        total = Sum(integrand.zero)
        for sign, points in ((1, audit.spurious), (-1, audit.missed)):
            if points:
                with precision(256):
                    nodes = [floats(node) for node in self._exact_nodes([p.k for p in points])]
                total.add(sign * integrand(np.array(nodes)))
        return plain(self.weight * total.value())


def weighted_sum(
    rule: FrolovRule, values: Callable[[Floats], Values], zero: Values
) -> tuple[Any, int]:
    """Q of a checked integrand, and the number of nodes."""
    total, count = Sum(zero), 0
    for block in rule.iter_nodes(max(256, min(BLOCK_SIZE, 2**20 // max(zero.size, 1)))):
        total.add(values(block))
        count += len(block)
    return rule.weight * total.value(), count


def draw(rule: FrolovRule, replicates: int, rng: Any) -> list[FrolovRule]:
    source = generator(rng)
    return [rule.randomized(source) for _ in range(checked_replicates(replicates))]


def average(rules: list[FrolovRule], values: Callable[[Floats], Values], zero: Values) -> Estimate:
    sums, counts = zip(*(weighted_sum(rule, values, zero) for rule in rules), strict=True)
    return from_replicates(sums, float(rules[0]._scale), sum(counts))
