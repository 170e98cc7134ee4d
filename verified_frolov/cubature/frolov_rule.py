"""Frolov's cubature rule on [-1/2, 1/2]^d: Section 4 of the paper."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from flint import acb, arb

from ..engines.interface import Floats
from ..enumeration.job import checked_box
from ..enumeration.listing import BLOCK_SIZE, Listing
from ..errors import InputError, excerpt, whole_number
from ..exact.balls import precision
from ..exact.box import UNIT_CUBE, Bounds, Box
from ..exact.convert import Number, to_real
from ..exact.pickling import Versioned
from ..exact.real import Sign
from ..lattices.base import Lattice, check_lattice, checked_bits, floats, to_scale
from ..lattices.chebyshev import ChebyshevLattice
from ..rounding.auditing import Audit
from ..runtime.environment import guarded
from .draws import Draw
from .estimates import REPLICATES, Estimate, Seed, checked_replicates, from_replicates
from .exact_nodes import EXACT_BLOCK, node_balls, value_at
from .integrands import CubeIntegrand, Function, Integrand, plain
from .rules import Rule
from .sums import Sum
from .worst_case.probes import check_integrand
from .worst_case.space import Smoothness, checked_orders


class FrolovRule(Versioned):
    """Frolov's rule Q(f) = weight * sum of f(x), over the certified nodes x in [-1/2, 1/2]^d.

    The rule converges fast for smooth integrands that vanish on the boundary of the cube. It is
    `Rule(lattice=lattice, scale=scale)`, with further methods for the paper's own setting.

    Args:
        lattice: The lattice, such as `chebyshev_lattice(4)`.
        scale: The paper's N, which is about the number of nodes. It must be exact and positive.
        threads: How many threads list the nodes. The default is all cores.

    Raises:
        InputError: `lattice` is not a lattice, or `scale` or `threads` is invalid.

    See Also:
        Rule: For other boxes, and integrands that do not vanish on faces.

    References:
        K. Suzuki and T. Yoshiki, Enumeration of the Chebyshev-Frolov lattice points in
        axis-parallel boxes, Hiroshima Math. J. 49 (2019), 139-159, Section 4.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> rule = FrolovRule(chebyshev_lattice(2), 2**12)
        >>> rule.nodes().shape, rule.weight
        ((4095, 2), 0.000244140625)
        >>> round(rule.integrate(lambda x: np.prod(140 * (0.25 - x**2) ** 3, axis=1)), 9)
        1.0
    """

    def __init__(self, lattice: Lattice, scale: Number, *, threads: int | None = None) -> None:
        check_lattice(lattice)
        self._rule = Rule(lattice=lattice, scale=to_scale(scale), threads=threads)

    def __repr__(self) -> str:
        return repr(self._rule)

    def __setattr__(self, name: str, value: object) -> None:
        if name in ("u", "v"):
            raise AttributeError(f"a rule's {name} cannot be set: call randomized(u=..., v=...)")
        super().__setattr__(name, value)

    def _state(self) -> dict[str, Any]:
        return {"rule": self._rule}

    def _restore(self, state: dict[str, Any], version: int) -> None:
        if version > 0:
            self._rule = state["rule"]
            return
        u, v = (tuple(state[name].tolist()) for name in "uv")
        rule = Rule(lattice=state["lattice"], scale=state["_scale"], threads=state["_threads"])
        self._rule = rule.changed(draw=Draw(state["box"], state["_exact_weight"], u, v))

    @property
    def lattice(self) -> Lattice:
        """The lattice from which the nodes come."""
        return self._rule.lattice

    @property
    def box(self) -> Box:
        """The box whose lattice points become the nodes."""
        return self._rule.box

    @box.setter
    def box(self, box: Box) -> None:
        draw = self._rule.draw._replace(box=checked_box(self.lattice, box))
        self._rule = self._rule.changed(draw=draw)

    @property
    def u(self) -> Floats:
        """The dilation of a randomised rule, and otherwise ones."""
        return self._rule.u

    @property
    def v(self) -> Floats:
        """The shift of a randomised rule, and otherwise zeros."""
        return self._rule.v

    @property
    def weight(self) -> float:
        """The weight of every node: 1/N, or 1/(N u_1 ... u_d) for a randomised rule.

        The weight is in general not the reciprocal of the number of nodes.
        """
        return float(self._rule.factor)

    def randomized(
        self,
        rng: Seed = None,
        *,
        randomization: str = "paper",
        u: Bounds | None = None,
        v: Bounds | None = None,
    ) -> FrolovRule:
        """Draw a randomised rule, whose value is an unbiased estimate of the integral.

        The nodes are U^-1 s(N) T (k + v), for a random dilation u and a shift v from [0, 1]^d.

        Args:
            rng: A seed or a NumPy Generator.
            randomization: "paper" draws u from [1/2, 3/2]^d. "fixed-volume" draws a u whose product
                is 1, so that each rule has about N nodes, which is far more accurate.
            u, v: In place of a random draw, your own dilation and shift. Each is one exact number
                for all axes, or one for each. If you give only one of them, u is 1 or v is 0.

        Returns:
            A new `FrolovRule`. The present rule is unchanged.

        Raises:
            InputError: An argument is invalid, or `u` or `v` comes with `rng`.

        See Also:
            `estimate`: The mean of several randomised rules.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> FrolovRule(chebyshev_lattice(2), 64).randomized(0)
            <randomised Frolov rule: chebyshev_lattice(2), N = 64>
            >>> own = FrolovRule(chebyshev_lattice(2), 64).randomized(u=["1/2", 1], v="0.3")
            >>> own.weight, len(own.nodes())
            (0.03125, 33)
        """
        is_given = randomization == "paper" and not (u is None and v is None)
        drawn, method = copy.copy(self), None if is_given else randomization
        drawn._rule = self._rule.randomized(rng, randomization=method, u=u, v=v)
        return drawn

    @guarded
    def iter_nodes(self, block_size: int = BLOCK_SIZE) -> Iterator[Floats]:
        """Stream the nodes in blocks, in memory that does not grow with the number of nodes.

        Args:
            block_size: The most nodes in a block, from 1 to 2^24.

        Returns:
            An iterator over arrays of shape (n, d), whose rows are nodes in [-1/2, 1/2]^d.

        Raises:
            InputError: `block_size` is out of range.

        See Also:
            `nodes`: All the nodes in one array.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> rule = FrolovRule(chebyshev_lattice(2), 1000)
            >>> [len(block) for block in rule.iter_nodes(400)][:2]
            [400, 400]
        """
        size = whole_number("block_size", block_size, 1, 2**24)
        self._rule.check_listing()
        return (block.nodes for block in self._rule.placed(size))

    @guarded
    def nodes(self) -> Floats:
        """List all the nodes of the rule.

        Returns:
            An array of shape (n, d), whose rows are the nodes in [-1/2, 1/2]^d, in doubles.

        Raises:
            LimitError: The nodes would not fit in memory. `iter_nodes` streams them instead.

        See Also:
            iter_nodes: The same nodes in blocks.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> rule = FrolovRule(chebyshev_lattice(2), 1000)
            >>> nodes = rule.nodes()
            >>> nodes.shape[1], bool(abs(nodes).max() <= 0.5)
            (2, True)
        """
        self._rule.check_memory()
        nodes = Listing(self._rule.job()).all_coordinates(UNIT_CUBE, "; iter_nodes streams them")
        self._rule.warn_if_crowded(len(nodes))
        return nodes

    def integrate(self, f: Function) -> Any:
        """Apply the rule to an integrand, in doubles.

        Args:
            f: Takes nodes of shape (n, d) to real or complex values of shape (n, ...).

        Returns:
            The value Q(f): a number, or an array if f has several components.

        Raises:
            InputError: f gives a wrong shape, or a value that is not finite.

        See Also:
            `estimate`: A value with a standard error.
            `enclose_integral`: A proved enclosure of the integral.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> rule = FrolovRule(chebyshev_lattice(2), 1000)
            >>> round(rule.integrate(lambda x: np.prod(30 * (0.25 - x**2) ** 2, axis=1)), 5)
            1.0
        """
        return self._rule.integrate(f)

    @guarded
    def estimate(
        self,
        f: Function,
        *,
        replicates: int = REPLICATES,
        rng: Seed = None,
        randomization: str = "paper",
    ) -> Estimate:
        """Estimate an integral and its standard error, by the mean of several randomised rules.

        Args:
            f: Takes nodes of shape (n, d) to real or complex values of shape (n, ...).
            replicates: How many independent rules are averaged, at least 2.
            rng: A seed or a NumPy Generator.
            randomization: "paper" or "fixed-volume", as in `randomized`.

        Returns:
            An `Estimate`, which is not certified.

        Raises:
            InputError: An argument is invalid, or f gives a wrong shape or a non-finite value.

        See Also:
            randomized: One random rule.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> rule = FrolovRule(chebyshev_lattice(2), 2**10)
            >>> round(rule.estimate(lambda x: np.prod(1.5 - 6 * x**2, axis=1), rng=0).integral, 2)
            1.0
        """
        number = checked_replicates(replicates)
        rules = self._rule.replicates(number, rng, randomization=randomization)
        integrand, values, nodes = Integrand(f, self.lattice.dim), [], 0
        self._rule.check_listing()
        for rule in rules:
            total = rule.summed(integrand)
            values.append(total.value())
            nodes += total.terms
        return from_replicates(values, float(self._rule.scale), nodes)

    @guarded
    def enclose(self, f: Callable[[list[arb]], Any], *, bits: int = 128) -> arb | acb:
        """Enclose the rule's value Q(f), evaluated at the exact nodes in ball arithmetic.

        Args:
            f: Takes one node, as a list of d `arb` balls, to an `arb`, an `acb` or an integer.
            bits: The working precision.

        Returns:
            A ball that holds Q(f). The ball need not hold the integral of f.

        Raises:
            InputError: f is not a finite ball at some node, or `bits` is out of range.

        See Also:
            `enclose_integral`: A ball that also covers the error of the rule.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> FrolovRule(chebyshev_lattice(1), 5).enclose(lambda x: 1).contains(1)
            True
        """
        bits, total, nodes = checked_bits(bits), arb(0), 0
        for block in Listing(self._rule.job()).vectors(EXACT_BLOCK):
            nodes += len(block)
            with precision(bits):
                for node in node_balls(self.lattice, self.box, block.tolist()):
                    total += value_at(f, node)
        self._rule.warn_if_crowded(nodes)
        with precision(bits):
            return total * self._rule.factor.evaluate()

    def worst_case_error(
        self, r: Smoothness, *, relative: bool = False, progress: bool = False
    ) -> arb:
        """Enclose the rule's largest error over the integrands of smoothness r and norm 1.

        Such an integrand vanishes on each face, as do its first r - 1 derivatives across the face.
        The norm is the L2 norm of the derivative of order r in every variable.

        Args:
            r: The smoothness, from 1 to 4: one number for all axes, or one for each.
            relative: Whether to divide by the error of the rule that has no nodes.
            progress: Whether to show a bar on standard error.

        Returns:
            A ball that holds the worst-case error. For any such integrand f, the error of Q(f) is
                at most the worst-case error times the norm of f.

        Raises:
            InputError: `r` is out of range.
            LimitError: The rule has too many nodes.

        See Also:
            `verified_frolov.worst_case_error`: The same error for any nodes and weights.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> FrolovRule(chebyshev_lattice(2), 2**8).worst_case_error(2).str(8, radius=False)
            '2.6708994e-7'
        """
        return self._rule.worst_case_error(r, relative=relative, progress=progress)

    @guarded
    def enclose_integral(
        self, f: Callable[[list[arb]], Any], r: Smoothness, norm: Number, *, bits: int = 128
    ) -> arb | acb:
        """A ball that holds the integral of f over [-1/2, 1/2]^d.

        The ball is the rule's value, widened by `norm` times the worst-case error. It is proved
        only if f is in the space of `worst_case_error`, with a norm of at most `norm`. To catch
        mistakes, f is first evaluated at a few points on the faces, beside them and inside the
        cube. Passing those probes does not prove that f is in the space.

        Args:
            f: Takes one point, as a list of d `arb` balls, to an `arb` or an `acb`. On a face it
                may give nan, or raise ArithmeticError or ValueError; that probe is then skipped.
            r: The smoothness, from 1 to 4, for all axes or for each. On each face f must vanish,
                and so must its first r - 1 derivatives across that face.
            norm: An upper bound on the L2 norm of f's derivative of order r in every variable.
            bits: The precision at which f is evaluated at the nodes.

        Returns:
            An `arb`, or an `acb` if f is complex.

        Raises:
            InputError: A probe proves that f is not in the space, or that its norm is larger than
                `norm`; or f is not a finite ball at a node.
            LimitError: The rule has too many nodes for its worst-case error to be found.

        See Also:
            worst_case_error: Defines the norm and the space of integrands.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> rule = FrolovRule(chebyshev_lattice(1), 100)
            >>> ball = rule.enclose_integral(lambda x: 0.25 - x[0] * x[0], 1, "sqrt(1/3)")
            >>> ball.contains(arb(1) / 6)
            True
        """
        bound = to_real(norm)
        if bound.sign() is Sign.NEGATIVE:
            raise InputError(f"a norm cannot be negative, as {excerpt(norm)} is")
        check_integrand(f, checked_orders(r, self.lattice.dim), bound)
        size, error = bound.ball(checked_bits(bits)), self.worst_case_error(r)
        value = self.enclose(f, bits=bits)
        with precision(bits):
            band = arb(0, (error * size).abs_upper())
            return value + (acb(band, band) if isinstance(value, acb) else band)

    @guarded
    def rounding_effect(self, f: Function, audit: Audit, *, zero_outside: bool = False) -> Any:
        """The amount by which a float run's spurious and missed nodes change Q(f).

        This leaves out the rounding of all the other nodes, which usually matters far more.
        `integration_audit` gives both parts.

        Args:
            f: Takes nodes of shape (n, d) to real or complex values of shape (n, ...).
            audit: The result of `audit` for this rule's lattice and box.
            zero_outside: Whether to take f as zero at the spurious nodes, which lie just outside
                the cube. By default f is evaluated there.

        Returns:
            The weight times the sum of f over the spurious nodes, minus the same for the missed.

        Raises:
            InputError: The audit is of another box, or the lattice is not a Chebyshev lattice.

        See Also:
            verified_frolov.audit: Finds the spurious and the missed nodes.
            verified_frolov.integration_audit: The whole change that rounding makes.

        Examples:
            >>> from verified_frolov import audit, chebyshev_lattice
            >>> rule = FrolovRule(chebyshev_lattice(4), 2**24)
            >>> found = audit(rule.lattice, rule.box, "float32", shell_only=True)
            >>> rule.rounding_effect(lambda x: np.ones(len(x)), found) / rule.weight
            8.0
        """
        is_own = isinstance(audit, Audit) and isinstance(self.lattice, ChebyshevLattice)
        if not (is_own and audit.rounded.box == self.box):
            raise InputError("this needs the audit of the rule's own lattice and box")
        integrand = CubeIntegrand(f, self.lattice.dim, zero_outside=zero_outside)
        total = Sum(integrand.zero, self._rule.factor)
        for sign, points in ((1, audit.spurious), (-1, audit.missed)):
            if points and not (zero_outside and sign == 1):
                with precision(256):
                    balls = node_balls(self.lattice, self.box, [p.k for p in points])
                    nodes = [floats(node) for node in balls]
                total.add(sign * integrand(np.array(nodes)))
        return plain(total.value())
