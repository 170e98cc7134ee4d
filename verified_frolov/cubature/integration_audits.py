"""What a float program's rounding does to the value of Frolov's rule."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..choices import CUBES
from ..engines.interface import Floats, Rows
from ..enumeration.job import Job, Options, checked_box
from ..enumeration.listing import Listing
from ..errors import InputError
from ..exact.balls import precision
from ..exact.box import Box
from ..exact.convert import Number
from ..exact.pickling import Versioned
from ..floats.model import FloatModel, FormatName, to_model
from ..lattices.base import Lattice, floats, to_scale
from ..rounding.auditing import audit
from ..rounding.comparison.comparing import compared_rows
from ..runtime.environment import guarded
from .integrands import CubeIntegrand, Function, block_size_for, plain
from .rules import Rule
from .sums import Sum


@dataclass(frozen=True, kw_only=True, eq=False)
class IntegrationAudit(Versioned):
    """How rounding changes the value of Frolov's rule, as `integration_audit` returns it.

    The sums are taken in doubles, without further error, from the integrand's values in doubles.
    They are not certified. Each is a number, or an array if the integrand has several components.

    Attributes:
        value: The rule's value on its true nodes.
        miscounted: The change from the nodes that the program adds or leaves out, each taken at its
            true place. This is what `FrolovRule.rounding_effect` gives.
        moved: The change from the rounded coordinates of all the program's nodes.
        change: The sum of the two, by which the program's value exceeds `value`.
        spurious, missed: How many nodes the program adds, repeats included, and leaves out.

    See Also:
        integration_audit: Returns this class.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> lattice = chebyshev_lattice(4)
        >>> found = integration_audit(lambda x: np.ones(len(x)), lattice, 4323, "float32")
        >>> found.spurious, round(found.miscounted * 4323), found.moved
        (4, 4, 0.0)
    """

    value: Any
    miscounted: Any
    moved: Any
    spurious: int
    missed: int

    @property
    def change(self) -> Any:
        return self.miscounted + self.moved


class _Run(NamedTuple):
    """A program's nodes, and the vectors that it has too many and too few."""

    blocks: Iterator[tuple[Rows, Floats]]  # vectors k, and their nodes in [-1/2, 1/2]^d
    spurious: Sequence[Any] | NDArray[Any]
    missed: Sequence[Any] | NDArray[Any]
    axes: NDArray[Any]  # for each of the program's columns, the lattice's axis


class _TrueNodes:
    """The nodes of vectors k, with an error of little more than one rounding.

    The doubles of a listing share the errors of one table, which would look like a part of the
    change that we measure. Here the generator is split in two. The first part has so few bits
    that its product with a vector is exact, and the second is tiny.
    """

    def __init__(self, lattice: Lattice, cube: Box, axes: NDArray[Any]) -> None:
        with precision(256):
            side = 2 * cube.upper[0].evaluate()
            entries = [entry / side for entry in lattice.generator_arb(256).entries()]
            whole = floats(entries)
            rest = floats(entry - rounded for entry, rounded in zip(entries, whole, strict=True))
        self._whole, self._rest = (part.reshape(lattice.dim, -1)[axes].T for part in (whole, rest))

    def __call__(self, vectors: Rows) -> Floats:
        k = np.asarray(vectors, float)
        largest = (np.abs(k).max(axis=0, initial=0) @ np.abs(self._whole)).max()
        grain = 2.0 ** (np.frexp(largest)[1] - 51)
        coarse = np.rint(self._whole / grain) * grain
        nodes: Floats = k @ coarse + k @ (self._whole - coarse + self._rest)
        return nodes


def _modelled(lattice: Lattice, cube: Box, model: FloatModel, size: int, options: Options) -> _Run:
    found = audit(lattice, cube, model, shell_only=True, threads=options.threads)
    kind = model.format.dtype
    points = Listing(Job(lattice, cube, options)).iter_points(size)
    lower, upper = (np.array(side, kind) for side in (found.rounded.lower, found.rounded.upper))
    blocks = ((block.k, (block.x.astype(kind) / (upper - lower)).astype(float)) for block in points)
    spurious, missed = ([point.k for point in part] for part in (found.spurious, found.missed))
    return _Run(blocks, spurious, missed, np.arange(lattice.dim))


def _written(lattice: Lattice, cube: Box, nodes: object, size: int, **reading: Any) -> _Run:
    found, vectors, values, axes = compared_rows(lattice, cube, nodes, **reading)
    if not len(values):
        raise InputError("there are no nodes")
    if found.coordinates == "indices":
        raise InputError("these rows are vectors k, which do not show where the nodes were put")
    if len(found.off_lattice_lines):
        raise InputError(f"row {found.off_lattice_lines[0]} is no node of this rule; use `compare`")
    side = float(cube.upper[0])
    low, high = CUBES.get(found.coordinates, (-side, side))
    centred = (values.astype(float) - (low + high) / 2) / (high - low)
    blocks = ((vectors[i : i + size], centred[i : i + size]) for i in range(0, len(centred), size))
    return _Run(blocks, [*found.spurious, *found.duplicates], found.missed, axes)


@guarded
def integration_audit(
    f: Function,
    lattice: Lattice,
    scale: Number,
    model: FloatModel | FormatName | None = None,
    *,
    nodes: ArrayLike | os.PathLike[str] | None = None,
    coordinates: str | None = None,
    order: str | None = None,
    zero_outside: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> IntegrationAudit:
    """Split the change that rounding makes to Frolov's rule into miscounted and moved nodes.

    A float program gains or loses a few nodes near the boundary, where a smooth integrand is tiny.
    It also moves every other node a little, which usually matters far more. The weight is taken to
    be exactly 1/N, and the sum to be exact.

    Args:
        f: Takes nodes of shape (n, d) in [-1/2, 1/2]^d to real or complex values of shape (n, ...).
        lattice: The lattice, which must be a Chebyshev lattice if you give a model.
        scale: The scale N.
        model: A `FloatModel` in float32 or float64, or just its format. The program is taken to get
            each node by dividing its point by twice its half-width, rounding to nearest.
        nodes: In place of a model, the nodes that your program wrote, as an array or a file that
            `compare` reads. Print them in full, since missing digits move the nodes too. The
            integrand gets the columns in your order.
        coordinates, order: The convention of those nodes, as for `compare`.
        zero_outside: Whether to take f as zero at a node outside the cube, and not call it there.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        An `IntegrationAudit`, with the rule's value and the two parts of the change.

    Raises:
        InputError: There is not exactly one of a model and nodes, the nodes are not those of this
            rule, or f is not finite at a node.
        LimitError: The nodes are too many to list or to compare.

    See Also:
        audit: Names the miscounted nodes.
        compare: Checks a program's nodes, and can identify its model.

    Examples:
        >>> from verified_frolov import FloatModel, chebyshev_lattice
        >>> def bump(x):
        ...     return np.prod(140 * (0.25 - x**2) ** 3, axis=1)
        >>> model = FloatModel("float32", divide=True, constants="computed")
        >>> found = integration_audit(bump, chebyshev_lattice(4), 2**18, model)
        >>> print(f"{found.value - 1:.1e} {found.miscounted:.1e} {found.moved:.1e}")
        -1.6e-14 0.0e+00 8.8e-08
    """
    if (model is None) == (nodes is None):
        raise InputError("give a float model, or else the `nodes` that a program wrote")
    if nodes is None and (coordinates, order) != (None, None):
        raise InputError("`coordinates` and `order` describe `nodes`, and not a model")
    rule = Rule(lattice=lattice, scale=to_scale(scale), threads=threads)
    cube = checked_box(lattice, rule.box)
    integrand = CubeIntegrand(f, lattice.dim, zero_outside=zero_outside)
    size = block_size_for(integrand.zero)
    if model is None:
        reading = {"coordinates": coordinates, "order": order, "threads": threads}
        run = _written(lattice, cube, nodes, size, **reading)
    else:
        options = Options(engine=to_model(model), threads=threads, progress=progress)
        run = _modelled(lattice, cube, to_model(model), size, options)

    true_nodes = _TrueNodes(lattice, cube, run.axes)
    value, miscounted, moved = (Sum(integrand.zero, rule.factor) for _ in range(3))
    for sign, vectors in ((1, run.spurious), (-1, run.missed)):
        if len(vectors):
            values = sign * integrand(true_nodes(np.array(vectors)))
            miscounted.add(values)
            value.add(-values)
    for k, written in run.blocks:
        values = integrand(true_nodes(k))
        value.add(values)
        moved.add(integrand(written) - values)
    return IntegrationAudit(
        value=plain(value.value()),
        miscounted=plain(miscounted.value()),
        moved=plain(moved.value()),
        spurious=len(run.spurious),
        missed=len(run.missed),
    )
