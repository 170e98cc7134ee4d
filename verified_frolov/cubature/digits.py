"""A rule's nodes and weights to any number of correct digits."""

from collections.abc import Iterator, Sequence
from typing import Any

from numpy.typing import NDArray

from ..enumeration.digits import Lift, shares, text_rows
from ..enumeration.listing import Listing
from ..exact.real import Real
from .regions import Limit, Region, smoothed, unbounded


def _placed(t: Any, s: Any, side: tuple[Limit, Limit], order: int, lift: Lift) -> tuple[Any, Any]:
    """One axis of `Region.place`, for the point t = 1 - s of (0, 1)."""
    is_low = float(t) < 0.5  # either end would do, but the nearer loses no digits
    near, slope = smoothed(t, s, order) if is_low else smoothed(s, t, order)
    t, s = (near, 1 - near) if is_low else (1 - near, near)
    lower, upper = side
    if isinstance(lower, Real) and isinstance(upper, Real):
        return lift(lower) * s + lift(upper) * t, slope
    offset, stretch = unbounded(t, s, side)
    return sum((lift(end) for end in side if isinstance(end, Real)), offset), slope * stretch


def rule_rows(
    listing: Listing, region: Region, order: int, factor: Real, digits: int, size: int
) -> Iterator[NDArray[Any]]:
    """Each node followed by its weight, as blocks of text with at most `size` rows."""

    def formula(point: Sequence[Any], lift: Lift) -> list[Any]:
        node, weight = [], lift(factor)
        for (t, s), side in zip(shares(listing.job.box, point, lift), region.sides, strict=True):
            x, slope = _placed(t, s, side, order, lift)
            node.append(x)
            weight = weight * slope
        return [*node, weight]

    faces = [[end for end in side if isinstance(end, Real)] for side in region.sides]
    return text_rows(listing, formula, faces, digits, size)
