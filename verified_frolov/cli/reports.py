"""Points near a boundary, as text and as JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .output import counted, interval

if TYPE_CHECKING:
    from flint import arb

    import verified_frolov as vf

_ORBITS_SHOWN = 2
_LINES_PER_ORBIT = 4
_CAUSES = {
    "box": "the rounding of the box's bounds",
    "table": "the error in the table of D_n",
    "arithmetic": "the arithmetic in the loops",
}


def digits(ball: arb, places: int = 6) -> str:
    return ball.str(places, radius=False)


def replay_note(model: vf.FloatModel) -> str:
    if model.format.dtype:
        return "only the points near the boundary were examined; the whole algorithm was not run"
    return f"replayed in software with {model.format.bits} significand bits, and not run"


def point_json(point: vf.BoundaryPoint) -> dict[str, object]:
    return {
        "k": point.k,
        "x": point.x,
        "margin": point.margin,
        "margin_interval": interval(point.margin_ball),
        "inside": point.inside,
        "on_face": point.on_face,
        "axis": point.axis,
        "side": point.side,
        "orbit": point.orbit[0],
        "orbit_size": len(point.orbit),
    }


def miscount_json(point: vf.Miscount) -> dict[str, object]:
    return point_json(point) | {
        "ulps": point.ulps,
        "loop": point.loop,
        "loop_bound": point.loop_bound,
        "float_slack": point.float_slack,
        "exact_slack": point.exact_slack,
        "cause": point.cause,
    }


def _loop_line(point: vf.Miscount) -> str:
    """Say which loop went wrong, with the limit of that loop in truth and in floats."""
    entry, name = point.k[point.loop - 1], f"k{point.loop}"
    outward = 1 if point.loop_bound == "upper" else -1

    def limit(slack: float) -> str:
        return str(entry) if slack == 0 else f"{entry} {'+-'[slack * outward < 0]} {abs(slack):.3g}"

    return (
        f"  {name} = {entry}: its {point.loop_bound} limit is {limit(point.exact_slack)}, "
        f"but was computed as {limit(point.float_slack)}"
    )


def miscount_lines(
    kind: str, points: Sequence[vf.Miscount], model: vf.FloatModel, *, by_orbits: bool
) -> list[str]:
    """Describe the first few wrong points, or the first few orbits, each by one of its points."""
    lines: list[str] = []
    left, names = {point.k: point for point in points}, _CAUSES
    if model.bounds is not None:  # they may be those of another box, and not merely rounded
        names = names | {"box": "the difference between the given bounds and the true ones"}
    while left and len(lines) < _LINES_PER_ORBIT * _ORBITS_SHOWN:
        first = next(iter(left.values()))
        orbit = first.orbit if by_orbits else (first.k,)
        wrong = [left.pop(k) for k in orbit if k in left]
        point = wrong[0]
        ulps = "" if point.ulps is None else f" ({abs(point.ulps):.3g} of a last place)"
        place = (
            "exactly on"
            if point.on_face
            else f"{abs(point.margin):.6g}{ulps} " + ("inside" if point.inside else "outside")
        )
        causes = Counter(names[member.cause] for member in wrong)
        blames = (f"{cause} for {number}" for cause, number in causes.most_common())
        blame = ", and ".join(causes if len(causes) == 1 else blames)
        share = f"{len(wrong)} of the {len(orbit)} points in the orbit of " * by_orbits
        lines += [
            f"{kind}: {share}k = {list(point.k)}",
            f"  this point lies {place} the {point.side} face of axis {point.axis}",
            _loop_line(point),
            f"  the cause is {blame}",
        ]
    if left:
        lines.append(f"{kind}: {counted(len(left), 'more point')}, which --json lists")
    return lines
