"""Points near a boundary, as text and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .output import counted

if TYPE_CHECKING:
    from flint import arb

    from ..floats.model import FloatModel
    from ..rounding.margins import BoundaryPoint
    from ..rounding.miscounts import Miscount

_ORBITS_SHOWN = 3
_LINES_PER_ORBIT = 3


def digits(ball: arb, places: int = 6) -> str:
    return ball.str(places, radius=False)


def replay_note(model: FloatModel) -> str:
    if model.format.dtype:
        return "replayed near the boundary, and not run as a whole"
    return f"replayed in software with {model.format.bits} significand bits, and not run"


def point_json(point: BoundaryPoint) -> dict[str, object]:
    from ..exact.balls import float_above, float_below

    ball = point.margin_ball
    return {
        "k": point.k,
        "x": point.x,
        "margin": point.margin,
        "margin_interval": [float_below(ball), float_above(ball)],
        "inside": point.inside,
        "on_face": point.on_face,
        "axis": point.axis,
        "side": point.side,
        "orbit": point.orbit[0],
        "orbit_size": len(point.orbit),
    }


def miscount_json(point: Miscount) -> dict[str, object]:
    return point_json(point) | {
        "ulps": point.ulps,
        "loop": point.loop,
        "loop_bound": point.loop_bound,
        "float_slack": point.float_slack,
        "exact_slack": point.exact_slack,
        "cause": point.cause,
    }


def _placed(slack: float) -> str:
    if slack == 0:
        return "exactly on"
    return f"{abs(slack):.3g} {'inside' if slack > 0 else 'outside'}"


def miscount_lines(kind: str, points: Sequence[Miscount]) -> list[str]:
    """Describe the first few orbits of wrong points, each by one of its points."""
    lines: list[str] = []
    left = {point.k: point for point in points}
    while left and len(lines) < _LINES_PER_ORBIT * _ORBITS_SHOWN:
        orbit = next(iter(left.values())).orbit
        wrong = [left.pop(k) for k in orbit if k in left]
        point = wrong[0]
        ulps = "" if point.ulps is None else f" ({point.ulps:.3g} ulp)"
        by_box = sum(member.cause == "box" for member in wrong)
        if by_box == 0:
            blame = "the arithmetic"
        elif by_box == len(wrong):
            blame = "rounding the box"
        else:
            blame = f"rounding the box for {by_box}, the arithmetic for the rest"
        lines += [
            f"{kind}: {len(wrong)} of the {len(orbit)} in the orbit of k = {list(point.k)}",
            f"  margin {digits(point.margin_ball)}{ulps} at the {point.side} face of axis "
            f"{point.axis}; cause: {blame}",
            f"  loop {point.loop}: its entry of k is {_placed(point.float_slack)} the "
            f"{point.loop_bound} bound in floats, but {_placed(point.exact_slack)} it in truth",
        ]
    if left:
        lines.append(f"{kind}: {counted(len(left), 'more point')}, which --json lists")
    return lines
