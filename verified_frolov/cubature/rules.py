"""The rule object: Frolov's nodes, carried onto any box by a change of variables."""

from __future__ import annotations

import logging
import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, BinaryIO, NamedTuple, NoReturn

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from ..engines.interface import Floats
from ..engines.workers import Workers, thread_count
from ..enumeration.digits import checked_digits
from ..enumeration.job import Job, Options, checked_box
from ..enumeration.listing import BLOCK_SIZE, Listing
from ..enumeration.scales.function import largest_scale
from ..errors import InputError, LimitError, excerpt, whole_number
from ..exact.balls import ceil
from ..exact.box import UNIT_CUBE, Bounds, Box
from ..exact.convert import Number, to_integer
from ..exact.pickling import Versioned
from ..exact.real import Real
from ..files import writing
from ..lattices.base import Lattice, check_lattice, to_scale
from ..runtime import limits
from ..runtime.environment import guarded, guarded_steps, warn
from ..runtime.locks import cached_property
from . import defaults, draws
from .digits import rule_rows
from .distributions import Distributions, QuantileRegion
from .draws import Draw
from .estimates import Seed, generator
from .exact_nodes import exact_worst_case
from .integrands import Function, Integrand, block_size_for, plain
from .regions import MAX_ORDER, Limit, Region
from .sums import Sum
from .worst_case import any_nodes, costs
from .worst_case.space import Smoothness, checked_orders

MAX_REPLICATES = 10**6

_STREAM = "; Rule.iter_blocks and Rule.write stream the nodes"


class _Request(NamedTuple):
    """Everything that defines a rule. Exactly one of `scale` and `max_nodes` is given."""

    lattice: Lattice
    region: Region | None  # None for the paper's own rule
    scale: Real | None
    max_nodes: int | None
    smoothing: int | None  # None leaves it to the scale
    threads: int | None
    draw: Draw | None = None


class Placed(NamedTuple):
    """A block of nodes, before and after the change of variables."""

    nodes: Floats  # in [-1/2, 1/2]^d
    points: Floats  # in the region
    jacobians: Floats  # a point's weight is this times the rule's `factor`


def _frozen(values: ArrayLike) -> Floats:
    """An array that refuses assignments, which would change no rule."""
    array = np.array(values, float)
    array.flags.writeable = False
    return array


class Rule(Versioned):
    """A cubature rule on certified nodes: the integral of f is about `weights @ f(nodes)`.

    With limits, the rule includes a change of variables, so f need not vanish on the boundary.
    Without them it is the paper's own rule, with equal weights on [-1/2, 1/2]^d. A rule is
    immutable, and does no work until its nodes are asked for.

    Args:
        lower: The lower limits: one number for all axes, or one for each. A limit may be infinite.
        upper: The upper limits, in the same form. Reversed limits change the sign of the weights.
        distribution: In place of limits, the distributions of independent random variables, as for
            `expectation`. The rule then gives the expected value of f.
        scale: The paper's N, which is about the number of nodes. The default is 2^14.
        max_nodes: In place of `scale`, a budget that the rule never exceeds.
        lattice: The lattice of the nodes. With limits, the default is one of small discriminant.
        smoothing: The order of the change of variables, from 0 (none) to 12. True picks the order
            from the scale, and False is 0.
        threads: How many threads list the nodes. The default is all cores.

    Raises:
        InputError: A limit or an option is bad, or there are neither limits nor a lattice.

    See Also:
        integrate: Applies several random rules to a function, and gives a standard error.
        FrolovRule: The paper's own rule, with proved enclosures of integrals.

    References:
        K. Suzuki and T. Yoshiki, Enumeration of the Chebyshev-Frolov lattice points in
        axis-parallel boxes, Hiroshima Math. J. 49 (2019), 139-159, Section 4.

    Examples:
        >>> rule = Rule([0, 0, 0, 0], 1, max_nodes=10_000)
        >>> rule.size, rule.nodes.shape
        (9997, (9997, 4))
        >>> bool(abs(rule.weights @ np.exp(rule.nodes.sum(axis=1)) - (np.e - 1) ** 4) < 1e-8)
        True
    """

    _request: _Request

    @guarded
    def __init__(
        self,
        lower: Bounds | None = None,
        upper: Bounds | None = None,
        *,
        distribution: Distributions = None,
        scale: Number | None = None,
        max_nodes: Number | None = None,
        lattice: Lattice | None = None,
        smoothing: bool | int = True,
        threads: int | None = None,
    ) -> None:
        if lattice is not None:
            check_lattice(lattice)
        order = None if smoothing is True else 0 if smoothing is False else smoothing
        if order is not None or smoothing is None:
            order = whole_number("`smoothing`", order, 0, MAX_ORDER)
        has_limits = lower is not None or upper is not None
        dim = None if lattice is None else lattice.dim
        if has_limits and distribution is not None:
            raise InputError("give limits or a `distribution`, not both")
        if has_limits or distribution is not None:
            region = Region(lower, upper, dim) if has_limits else QuantileRegion(distribution, dim)
            lattice = lattice or defaults.lattice_of_dimension(region.dim)
        elif lattice is None or order:
            raise InputError("a rule needs limits, or else a lattice and no `smoothing`")
        else:
            region, order = None, 0
        checked_box(lattice, UNIT_CUBE)  # this checks the dimension
        thread_count(threads)  # a bad number is refused now, and not at the first use
        size, budget = None, None
        if max_nodes is None:
            size = to_scale(defaults.DEFAULT_SCALE if scale is None else scale)
            if not size.is_exact:
                raise InputError("a rule needs an exact scale, not a ball")
        elif scale is None:
            budget = to_integer("`max_nodes`", max_nodes, least=1)
        else:
            raise InputError("give `scale` or `max_nodes`, not both")
        vars(self)["_request"] = _Request(lattice, region, size, budget, order, threads)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        call = "randomized(u=..., v=...)" if name in ("u", "v") else "Rule(...)"
        raise AttributeError(f"a rule's {name} cannot be set: call {call} for a new rule")

    def __repr__(self) -> str:
        request = self._request
        kind = "randomised " if any(self.v) or any(self.u != 1) else ""
        size = f"N = {request.scale}" if request.scale else f"at most {request.max_nodes} nodes"
        return f"<{kind}Frolov rule: {self.lattice!r}, {size}>"

    def changed(self, **fields: Any) -> Rule:
        """A copy with other fields in its request, which are not checked.

        :meta private:
        """
        rule = object.__new__(Rule)
        vars(rule)["_request"] = self._request._replace(**fields)
        return rule

    def _state(self) -> dict[str, Any]:
        lattice, region, scale, max_nodes, smoothing, threads, draw = self._request
        lower, upper = (None, None) if region is None else (self.lower, self.upper)
        arguments: dict[str, Any] = {"lower": lower, "upper": upper}
        if isinstance(region, QuantileRegion):
            arguments = {"distribution": region.distributions}
        arguments |= {"scale": scale, "max_nodes": max_nodes}
        options = {"smoothing": True if smoothing is None else smoothing, "threads": threads}
        return {**arguments, **options, "lattice": lattice, "draw": draw and draw._asdict()}

    def _restore(self, state: dict[str, Any], version: int) -> None:
        draw = state.pop("draw")
        vars(self)["_request"] = Rule(**state)._request._replace(draw=draw and Draw(**draw))

    # What the rule is

    @property
    def lattice(self) -> Lattice:
        """The lattice from which the nodes come."""
        return self._request.lattice

    @cached_property
    def region(self) -> Region:
        """The region of the integral.

        :meta private:
        """
        return self._request.region or Region("-1/2", "1/2", self.lattice.dim)

    @property
    def lower(self) -> tuple[Limit, ...]:
        """The lower limit of each axis: an exact `Real`, or an infinite float."""
        return tuple(start for start, _ in self.region.limits)

    @property
    def upper(self) -> tuple[Limit, ...]:
        """The upper limit of each axis, in the same form."""
        return tuple(end for _, end in self.region.limits)

    @cached_property
    def scale(self) -> Real:
        """The exact scale N. For a budget of nodes, finding it takes a few counts."""
        lattice, _, scale, budget, _, threads, _ = self._request
        return scale or to_scale(largest_scale(lattice, budget or 1, threads=threads))

    @property
    def smoothing(self) -> int:
        """The order of the change of variables."""
        order = self._request.smoothing
        return (
            defaults.default_order(self.lattice.dim, float(self.scale)) if order is None else order
        )

    @cached_property
    def draw(self) -> Draw:
        """The box and the weight, for a deterministic rule too.

        :meta private:
        """
        # A node on a face may lie at infinity. In one dimension every even scale has two.
        return self._request.draw or Draw(
            self.lattice.cube(self.scale, open=self.region.is_infinite),
            weight=self.scale.inverse(),
            u=(1.0,) * self.lattice.dim,
            v=(0.0,) * self.lattice.dim,
        )

    @property
    def box(self) -> Box:
        """The box whose lattice points become the nodes."""
        return self.draw.box

    @property
    def u(self) -> Floats:
        """The dilation of a randomised rule, and otherwise ones."""
        return _frozen(self.draw.u if self._request.draw else np.ones(self.lattice.dim))

    @property
    def v(self) -> Floats:
        """The shift of a randomised rule, and otherwise zeros."""
        return _frozen(self.draw.v if self._request.draw else np.zeros(self.lattice.dim))

    @property
    def weight(self) -> Real:
        """The exact weight 1/(N u_1 ... u_d) of each node, before any change of variables."""
        return self.draw.weight

    @property
    def factor(self) -> Real:
        """A node's weight is this factor times its Jacobian.

        :meta private:
        """
        return self.draw.weight * self.region.factor

    def job(self) -> Job:
        """The job that lists the lattice points.

        :meta private:
        """
        return Job(self.lattice, self.box, Options(threads=self._request.threads))

    @cached_property
    @guarded
    def size(self) -> int:
        """The certified number of nodes, which are counted without being listed."""
        return 0 if self.region.is_empty else self.job().count()

    # Limits

    def _within(
        self, check: Callable[[int], object], copies: int = 1
    ) -> AbstractContextManager[None]:
        """Refuse a rule whose expected nodes fail `check`, before any is counted or listed.

        A refusal, here or in the block that is returned, names a size that passes.
        """
        request = self._request
        expected = request.max_nodes or copies * max(1, ceil(self.scale.ball(8).mid()))

        def plan(size: int) -> None:
            check(size)
            each = self.lattice.cube(max(1, size // copies))
            Listing(Job(self.lattice, each, Options(threads=request.threads)))

        def advising() -> AbstractContextManager[None]:
            name, factor = ("`max_nodes`", 1) if request.max_nodes else ("the scale", copies)
            sizes = limits.powers_below(expected // factor)
            return limits.naming_a_size(sizes, lambda m: plan(factor * 2**m), name + " 2^{}")

        if not self.region.is_empty:
            with advising():
                plan(expected)
        return advising()

    def check_listing(self) -> None:
        """Refuse a rule whose nodes are too many to list.

        :meta private:
        """
        self._within(lambda _: None)

    def check_memory(self) -> None:
        """Refuse a rule whose nodes and weights would not fit the memory.

        :meta private:
        """
        self._within(lambda size: limits.check_memory(math.log2(size * self._node_bytes), _STREAM))

    @property
    def _node_bytes(self) -> int:
        # A change of variables works on blocks, which are then joined into a second copy.
        return (8 if self._request.region is None else 16) * (self.lattice.dim + 1)

    # Nodes and weights

    def warn_if_crowded(self, nodes: int) -> None:
        """Warn if so many nodes are far more than the scale says.

        :meta private:
        """
        if (nodes - 32) * float(self.draw.weight) > 1.5:
            message = f"N = {excerpt(self.scale)} is too small for dimension {self.lattice.dim}"
            reason = "the rule has far more nodes than that, and errs even on constants"
            warn(f"{message}: {reason}")

    def placed(self, size: int) -> Iterator[Placed]:
        """The nodes in blocks of `size`, with their Jacobians.

        :meta private:
        """
        region = self._request.region
        cube = () if self.region.is_empty else Listing(self.job()).coordinates(UNIT_CUBE, size)

        def blocks() -> Iterator[Placed]:
            total, order = 0, self.smoothing
            for nodes in cube:
                total += len(nodes)
                if region is None:
                    yield Placed(nodes, nodes, np.ones(len(nodes)))
                else:
                    yield Placed(nodes, *region.place(nodes, order))
            self.warn_if_crowded(total)

        return blocks()

    def _checked_digits(self, digits: int | None) -> int | None:
        if digits is not None and isinstance(self.region, QuantileRegion):
            raise InputError("a distribution's quantiles are doubles, so `digits` cannot be given")
        return None if digits is None else checked_digits(digits)

    def _weighted(self, block: Placed) -> tuple[Floats, Floats]:
        factor = float(self.factor)
        if abs(factor) >= sys.float_info.min:
            with np.errstate(over="ignore", invalid="ignore"):
                weights = factor * block.jacobians
            if np.isfinite(weights).all():
                return block.points, weights
        raise LimitError("the weights for this box are beyond the range of doubles")

    @guarded
    def iter_blocks(
        self, block_size: int = BLOCK_SIZE, *, digits: int | None = None
    ) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        """Stream the nodes and their weights, in memory that does not grow with their number.

        Args:
            block_size: The most nodes in a block, from 1 to 2^24.
            digits: In place of doubles, give each number as text with so many correct digits. A
                node gets more if that is needed to keep it off a face.

        Returns:
            An iterator over pairs of arrays: nodes of shape (n, d), and weights of shape (n,).

        Raises:
            InputError: `block_size` or `digits` is out of range.
            LimitError: The nodes are too many to list, or the weights do not fit into doubles.

        See Also:
            write: Sends the same blocks to a file.

        Examples:
            >>> nodes, weights = next(Rule(0, "pi", scale=1).iter_blocks(digits=20))
            >>> nodes.tolist(), weights.tolist()
            ([['1.5707963267948966192']], ['3.1415926535897932385'])
        """
        size = whole_number("block_size", block_size, 1, 2**24)
        digits = self._checked_digits(digits)
        self.check_listing()
        if digits is None or self.region.is_empty:
            return guarded_steps(self._weighted(block) for block in self.placed(size))
        rows = rule_rows(
            Listing(self.job()), self.region, self.smoothing, self.factor, digits, size
        )
        return guarded_steps((block[:, :-1], block[:, -1]) for block in rows)

    @cached_property
    @guarded
    def _arrays(self) -> tuple[Floats, Floats]:
        self.check_memory()
        blocks, size = [(np.empty((0, self.lattice.dim)), np.empty(0))], 0
        for block in self.iter_blocks():
            blocks.append(block)
            size += len(block[0])
            limits.check_memory(math.log2(1 + size * self._node_bytes), _STREAM)
        nodes, weights = map(np.concatenate, zip(*blocks, strict=True))
        nodes.flags.writeable = weights.flags.writeable = False
        return nodes, weights

    @property
    def nodes(self) -> Floats:
        """All the nodes, as a read-only array of shape (n, d). `iter_blocks` needs less memory."""
        return self._arrays[0]

    @property
    def weights(self) -> Floats:
        """The weight of each node, as a read-only array of shape (n,)."""
        return self._arrays[1]

    # Random rules

    @guarded
    def randomized(
        self,
        rng: Seed = None,
        *,
        randomization: str | None = None,
        u: Bounds | None = None,
        v: Bounds | None = None,
    ) -> Rule:
        """Draw a random rule, whose value is an unbiased estimate of the integral.

        Before the change of variables its nodes are U^-1 s(N) T (k + v), for a random dilation u
        and a shift v from [0, 1]^d. It leaves a part of a budget unused, because fitting its scale
        to its draw would bias it.

        Args:
            rng: A seed or a NumPy Generator.
            randomization: "paper" draws u from [1/2, 3/2]^d. "fixed-volume" draws a u whose product
                is 1, so that each rule has about N nodes, which is far more accurate. That is the
                default, unless d is 1.
            u, v: In place of a random draw, your own dilation and shift. Each is one exact number
                for all axes, or one for each. If you give only one of them, u is 1 or v is 0.

        Returns:
            A new `Rule`.

        Raises:
            InputError: An argument is invalid, the budget is too small, or `u` or `v` comes with
                `rng`, `randomization` or a budget.
            LimitError: By a rare chance the draw is over the budget.

        See Also:
            replicates: Several independent draws.

        Examples:
            >>> Rule([0, 0], 1, scale=64).randomized(0)
            <randomised Frolov rule: polynomial_lattice('x^2+x-1'), N = 64>
        """
        if u is None and v is None:
            return self.replicates(1, rng, randomization=randomization)[0]
        if rng is not None or randomization is not None:
            raise InputError("give your own dilation and shift, or else have them drawn, not both")
        if self._request.max_nodes is not None:
            raise InputError("a given dilation or shift needs a `scale`, and not `max_nodes`")
        return self.changed(draw=draws.given(self.lattice, self.scale, u, v))

    @guarded
    def replicates(
        self, number: int, rng: Seed = None, *, randomization: str | None = None
    ) -> Sequence[Rule]:
        """Draw independent random rules. They share the budget, if this rule has one.

        The mean of their values estimates the integral, and their spread shows its error.

        Args:
            number: How many rules, from 1 to a million.
            rng: A seed or a NumPy Generator.
            randomization: "paper" or "fixed-volume", as for `randomized`.

        Returns:
            A sequence of rules. Each is built when it is asked for, so they take little memory.

        Raises:
            InputError: An argument is invalid, or the budget is too small.
            LimitError: By a rare chance the draws are over the budget.

        See Also:
            verified_frolov.integrate: Takes that mean, and gives its standard error.

        Examples:
            >>> rules = Rule([0, 0], 1, max_nodes=800).replicates(8, rng=1)
            >>> len(rules), sum(rule.size for rule in rules) <= 800
            (8, True)
        """
        number, dim = whole_number("`replicates`", number, 1, MAX_REPLICATES), self.lattice.dim
        method, source = draws.checked_randomization(randomization, dim), generator(rng)

        def at(scale: Number, number: int, source: np.random.Generator) -> _Replicates:
            fixed = self.changed(scale=to_scale(scale), max_nodes=None)
            return _Replicates(fixed, draws.random_integers(source, number, dim), method)

        if (budget := self._request.max_nodes) is None:
            return at(self.scale, number, source)
        share = to_integer("`max_nodes`", budget, least=number) // number

        def trial_sizes(trials: int) -> list[int]:
            return [rule.job().count() for rule in at(share, trials, np.random.default_rng(0))]

        self._within(lambda _: None, number)
        rules = at(defaults.scale_with_room(share, dim, method, trial_sizes), number, source)
        if (total := sum(rule.size for rule in rules)) > budget:
            raise LimitError(
                f"by a rare chance this draw has {total} nodes, and `max_nodes` is {budget}; "
                "draw again, or give a smaller `scale`"
            )
        return rules

    # Using the rule

    def summed(self, integrand: Integrand) -> Sum:
        """The rule's sum for an integrand that has been tried out.

        :meta private:
        """
        total = Sum(integrand.zero, self.factor)
        for block in self.placed(block_size_for(integrand.zero)):
            total.add(integrand(block.points), block.jacobians)
        integrand.check_tails()
        return total

    @guarded
    def integrate(self, f: Function) -> Any:
        """Apply the rule to an integrand, in doubles and without storing the nodes.

        Args:
            f: Takes nodes of shape (n, d) to real or complex values of shape (n, ...).

        Returns:
            The weighted sum: a number, or an array if f has several components.

        Raises:
            InputError: f gives a wrong shape, or a value that is not finite.

        See Also:
            verified_frolov.integrate: A value with a standard error.

        Examples:
            >>> round(Rule([0, 0], [1, 2]).integrate(lambda x: x[:, 0] * x[:, 1]), 12)
            1.0
        """
        self.check_listing()
        return plain(self.summed(Integrand(f, self.lattice.dim, self._request.region)).value())

    @guarded
    def worst_case_error(
        self, r: Smoothness, *, relative: bool = False, progress: bool = False
    ) -> arb:
        """Enclose the rule's largest error over the integrands of smoothness r and norm 1.

        Such an integrand vanishes on each face, as do its first r - 1 derivatives across the face.
        The norm is the L2 norm of the derivative of order r in every variable. The paper's own rule
        is measured at its exact nodes, and a rule for [0, 1]^d at its `nodes` and `weights`.

        Args:
            r: The smoothness, from 1 to 4: one number for all axes, or one for each.
            relative: Whether to divide by the error of the rule that has no nodes.
            progress: Whether to show a bar on standard error.

        Returns:
            A ball that holds the worst-case error. For any such integrand f, the rule's error is at
                most the worst-case error times the norm of f.

        Raises:
            InputError: `r` is out of range, or the rule has other limits than 0 and 1.
            LimitError: The rule has too many nodes.

        See Also:
            verified_frolov.worst_case_error: The same error for any nodes and weights.

        Examples:
            >>> from verified_frolov import chebyshev_lattice
            >>> rule = Rule(lattice=chebyshev_lattice(2), scale=2**8)
            >>> rule.worst_case_error(2).str(8, radius=False)
            '2.6708994e-7'
        """
        dim, threads = self.lattice.dim, self._request.threads
        orders = checked_orders(r, dim)
        if self._request.region and (self.lower, self.upper) != ((0,) * dim, (1,) * dim):
            raise InputError(
                "a worst-case error needs a rule with the limits 0 and 1, or with none"
            )
        options: dict[str, Any] = {"relative": relative, "progress": progress}
        with self._within(lambda size: costs.check_nodes(size, orders)):
            if self._request.region is None:
                return exact_worst_case(self.job(), self.draw.weight, orders, **options)
            return any_nodes.worst_case_error(
                self.nodes, orders, weights=self.weights, threads=threads, **options
            )

    @guarded
    def write(
        self,
        file: str | os.PathLike[str] | BinaryIO,
        *,
        digits: int | None = None,
        rng: Seed = None,
        replicates: int | None = None,
        progress: bool = False,
    ) -> dict[str, Any]:
        """Write the nodes and the weights for use in another program, whole or not at all.

        A .csv file has a header, and a row for each node with the weight last. A .npz file has the
        arrays `nodes` and `weights`.

        Args:
            file: A name that ends in .csv or .npz, or a binary stream, which gets CSV.
            digits: Write so many correct digits, and not doubles. This needs CSV.
            rng: A seed or a NumPy Generator, to write a random draw of this rule in its place.
            replicates: Write so many random draws, which a first column or the array `replicate`
                numbers from 1.
            progress: Whether to show a bar on standard error.

        Returns:
            A dictionary with the `count` of the rows, and the `scale` and the `smoothing` of the
                rules that were written.

        Raises:
            InputError: The file cannot be written, or an argument is invalid.
            LimitError: The nodes are too many to list, or to fit the disk.

        See Also:
            verified_frolov.read_rule: Reads such a file.

        Examples:
            >>> import io
            >>> Rule(0, 1, scale=3, smoothing=0).write(stream := io.BytesIO(), digits=3)["count"]
            3
            >>> sorted(stream.getvalue().decode().split())
            ['0.167,0.333', '0.500,0.333', '0.833,0.333', 'x1,weight']
        """
        dim, target = self.lattice.dim, writing.Target(file, ".csv", ".npz")
        if self._checked_digits(digits) and target.suffix != ".csv":
            raise InputError("`digits` needs a .csv file, since .npz holds doubles")
        number = 1 if replicates is None else replicates
        number = whole_number("`replicates`", number, 1, MAX_REPLICATES)
        # An archive's weights wait in a second file, and a replicate's number is short.
        row_bytes = (dim + 1 + (target.suffix == ".npz")) * target.number_bytes(digits)
        row_bytes += (
            0 if replicates is None else 16 if target.suffix == ".npz" else 1 + len(str(number))
        )

        with self._within(lambda size: target.check_room(math.log2(size * row_bytes)), number):
            is_random = rng is not None or replicates is not None
            rules = self.replicates(number, rng) if is_random else [self]
            total = sum(rule.size for rule in rules)
        target.check_room(math.log2(1 + total * row_bytes))
        if warning := defaults.poor_choice(dim, float(rules[0].scale)):
            logging.getLogger(__name__).warning(warning)

        def blocks(bar: Workers) -> Iterator[tuple[int, NDArray[Any]]]:
            for replicate, rule in enumerate(rules, 1):
                for block in rule.iter_blocks(digits=digits):
                    yield replicate, np.column_stack(block)
                    bar.advance(len(block[0]) / total)

        with Workers(1, progress=progress) as bar, target.opened() as stream:
            write = writing.write_rule_npz if target.suffix == ".npz" else writing.write_rule_csv
            write(stream, blocks(bar), (total, dim), numbered=replicates is not None)
        return {"count": total, "scale": rules[0].scale, "smoothing": rules[0].smoothing}


class _Replicates(Sequence[Rule]):
    """Random draws of a rule. Only their integers are kept, since a rule's exact box is large."""

    def __init__(self, rule: Rule, integers: NDArray[np.int64], randomization: str) -> None:
        self._rule, self._integers, self._randomization = rule, integers, randomization

    def __len__(self) -> int:
        return len(self._integers)

    def __getitem__(self, place: Any) -> Any:
        rule, integers = self._rule, self._integers[place]
        if isinstance(place, slice):
            return _Replicates(rule, integers, self._randomization)
        return rule.changed(
            draw=draws.drawn(rule.lattice, rule.scale, integers, self._randomization)
        )


@guarded
def cubature_rule(
    lower: Bounds,
    upper: Bounds,
    *,
    scale: Number | None = None,
    max_nodes: Number | None = None,
    lattice: Lattice | None = None,
    smoothing: bool | int = True,
    rng: Seed = None,
    threads: int | None = None,
) -> tuple[Floats, Floats]:
    """The nodes and the weights of a rule for the integral over a box.

    As with NumPy's `leggauss`, `weights @ f(nodes)` approximates the integral. This is the rule
    that `integrate` applies, with its change of variables, so f need not vanish on the boundary.

    Args:
        lower: The lower limits: one number for all axes, or one for each. A limit may be infinite.
        upper: The upper limits, in the same form. Reversed limits change the sign of the weights.
        scale: The scale N, which is about the number of nodes. The default is 2^14.
        max_nodes: In place of `scale`, a budget that the rule never exceeds. A random rule leaves
            some of it unused, because fitting its scale to its draw would bias it.
        lattice: The lattice. The default is that of `integrate`.
        smoothing: The order of the change of variables, from 0 (none) to 12. True picks the order
            from the scale, and False is 0.
        rng: A seed or a NumPy Generator, for a random rule whose value is an unbiased estimate.
            Without it the rule is deterministic.
        threads: How many threads list the nodes. The default is all cores.

    Returns:
        The nodes, of shape (n, d), and the weights, of shape (n,).

    Raises:
        InputError: A limit or an option is bad, or even the scale 1 is over the budget.
        LimitError: The rule does not fit the memory, or its weights do not fit into doubles. Or, by
            a rare chance, a random rule is over the budget in spite of the room that was left.

    See Also:
        integrate: Applies several random rules to a function, and gives a standard error.
        Rule: The same rule as an object, which can also stream its nodes or write them.

    Examples:
        >>> nodes, weights = cubature_rule([0, 0, 0, 0], 1, max_nodes=10_000)
        >>> len(nodes) <= 10_000
        True
        >>> bool(abs(weights @ np.exp(nodes.sum(axis=1)) - (np.e - 1) ** 4) < 1e-8)
        True
    """
    options: dict[str, Any] = {"lattice": lattice, "smoothing": smoothing, "threads": threads}
    rule = Rule(lower, upper, scale=scale, max_nodes=max_nodes, **options)
    rule.check_memory()
    rule = rule if rng is None else rule.randomized(rng)
    if warning := defaults.poor_choice(rule.lattice.dim, float(rule.scale)):
        warn(warning)
    nodes, weights = rule.nodes, rule.weights
    nodes.flags.writeable = weights.flags.writeable = True  # the rule is not kept
    return nodes, weights
