"""How far a lattice point is from the boundary of a box, with proof."""

from typing import Any

from flint import arb

from ..enumeration.judge import Margin, Vector, is_inside, margin
from ..exact.balls import signed_float
from ..exact.box import Box
from ..exact.pickling import Versioned
from ..lattices.base import Lattice
from ..lattices.symmetries import orbit
from ..runtime.locks import cached_property


class BoundaryPoint(Versioned):
    """A lattice point and its position relative to a box, as `closest_points` returns it.

    Every attribute but `k` is computed when first read, which raises UndecidedError if the point
    cannot be told from a face.

    Attributes:
        k: The integer vector.
        x: The coordinates T k, as doubles.
        margin: The least distance inside any face: positive inside the box, negative outside.
        margin_ball: A proved enclosure of the margin, which is exactly zero for a point on a face.
        inside, on_face: Whether the point is in the box, and whether it is on a face. Both are
            proved. A point on a face is inside, unless the box leaves that face out.
        axis, side: The face that the margin is measured from: 1 to d, and "lower" or "upper".
        orbit: k and -k, and in a Chebyshev lattice their Galois conjugates.

    See Also:
        closest_points: Finds the points nearest the boundary.

    Examples:
        >>> from verified_frolov import chebyshev_lattice, closest_points
        >>> lattice = chebyshev_lattice(4)
        >>> (point,) = closest_points(lattice, lattice.cube(2**24), 1)
        >>> point.inside, point.side, point.axis
        (False, 'upper', 4)
    """

    def __init__(self, lattice: Lattice, k: Vector, box: Box) -> None:
        self._lattice, self.k, self._box = lattice, k, box

    def _state(self) -> dict[str, Any]:
        return {"lattice": self._lattice, "k": self.k, "box": self._box}

    def _restore(self, state: dict[str, Any], version: int) -> None:
        if version == 0:
            state |= {"lattice": state["_lattice"], "box": state["_box"]}
        BoundaryPoint.__init__(self, state["lattice"], state["k"], state["box"])

    def __repr__(self) -> str:
        return (
            f"<k = {self.k}, margin {self.margin:.6g} at the {self.side} face of axis {self.axis}>"
        )

    @cached_property
    def _margin(self) -> Margin:
        return margin(self._lattice, self.k, self._box)

    @property
    def margin_ball(self) -> arb:
        return self._margin.ball

    @property
    def margin(self) -> float:
        return signed_float(self.margin_ball)

    @property
    def inside(self) -> bool:
        return is_inside(self._lattice, self.k, self._box) if self.on_face else self.margin_ball > 0

    @property
    def on_face(self) -> bool:
        return self.margin_ball.is_zero()

    @property
    def axis(self) -> int:
        return self._margin.face.axis + 1

    @property
    def side(self) -> str:
        return "upper" if self._margin.face.upper else "lower"

    @cached_property
    def x(self) -> tuple[float, ...]:
        return tuple(self._lattice.rounded_point(self.k))

    @cached_property
    def orbit(self) -> tuple[Vector, ...]:
        return orbit(self._lattice, self.k)
