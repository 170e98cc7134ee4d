"""What happens beyond the outermost nodes, where no replicate looks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engines.interface import Floats

# From one edge of a layer to the next, the depth grows by a factor in this range. It is the
# greatest that keeps the layers within the given depth, beyond which a power law means little.
_LEAST_GROWTH, _MOST_GROWTH, _DEEPEST = 1.25, 8, 1 / 8
_SLOWEST_DECAY = 0.98  # of the mass from one layer to the next
_BEYOND = 1.5  # so many times further out than any nonzero value, a nan is taken for an overflow


class Layers:
    """The mass of an integrand in two layers near each face, from which the rest is extrapolated.

    At a singular face, or in a heavy tail, most of the mass can lie nearer to the face than any
    node. The replicates then agree with each other, and all miss it. If the mass near the face
    follows a power of the distance, the masses of layers that shrink by a constant factor form a
    geometric series, and the sum of its remaining terms is the mass that is missed.
    """

    def __init__(self, zero: NDArray[Any], held_back: Floats, nodes: float) -> None:
        unit = np.maximum(held_back, 1 / max(nodes, 1))  # the depth within which nothing is seen
        with np.errstate(divide="ignore"):
            growth = np.cbrt(_DEEPEST / held_back).clip(_LEAST_GROWTH, _MOST_GROWTH)
        self._edges = np.array([unit * growth**power for power in (1, 2, 3)])
        self._masses = np.zeros((2, len(held_back), *zero.shape))

    def near(self, nodes: Floats) -> NDArray[np.bool_]:
        """Which of these nodes in [-1/2, 1/2]^d may lie in a layer."""
        return np.asarray((abs(nodes) > 0.5 - self._edges.max()).any(axis=1))

    def add(self, nodes: Floats, masses: Floats) -> None:
        """Add the absolute values of the nodes' terms."""
        depths = np.hstack([0.5 + nodes, 0.5 - nodes])
        layer = (depths >= self._edges[:, None]).sum(axis=0) - 1
        for number in (0, 1):
            self._masses[number] += np.tensordot((layer == number).astype(float), masses, (0, 0))

    def unseen(self) -> Any:
        """For each component, the estimated mass beyond the outermost nodes of all faces."""
        nearer, further = self._masses
        is_slow = nearer >= _SLOWEST_DECAY * further
        decay = np.where(is_slow, _SLOWEST_DECAY, nearer / np.where(is_slow, 1, further))
        # The nodes still see the next layer, which reaches to one unit from the face.
        return (nearer * decay**2 / (1 - decay)).sum(axis=0)


class FarValues:
    """Tells a nan that means zero from one that is an error, in a region with infinite limits.

    Nodes go out to 2^100, where x^12 exp(-x) is computed as infinity times zero. A nan is accepted
    only if it lies far beyond every node with a nonzero value, and the integrand is seen to be zero
    somewhere beyond those too. A *reach* is how far out a node lies towards each infinite limit.
    """

    def __init__(self) -> None:
        self._nonzero: Any = 0.0  # the greatest reach of a nonzero value
        self._finite: Any = 0.0  # and of a value that is not nan
        self._nans: list[tuple[Floats, Floats]] = []  # points, and their reaches

    def add(self, points: Floats, reach: Floats, values: NDArray[Any]) -> None:
        rows = values.reshape(len(values), -1)
        is_nan = np.isnan(rows).any(axis=1)
        is_nonzero = ((rows != 0) & ~np.isnan(rows)).any(axis=1)
        self._nonzero = np.maximum(self._nonzero, reach[is_nonzero].max(axis=0, initial=0))
        self._finite = np.maximum(self._finite, reach[~is_nan].max(axis=0, initial=0))
        if is_nan.any():
            self._nans.append((points[is_nan], reach[is_nan]))

    def unexplained(self) -> Floats | None:
        """A point whose nan cannot be accepted, among those added since the last call."""
        nans, self._nans = self._nans, []
        for points, reach in nans:
            is_beyond = (reach > _BEYOND * self._nonzero) & (self._finite > self._nonzero)
            for point in points[~is_beyond.any(axis=1)]:
                return np.asarray(point)
        return None
