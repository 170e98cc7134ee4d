"""`frolov boundary`."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import count
from typing import TYPE_CHECKING, Any

import click

import verified_frolov as vf

from .help import command, option
from .options import QuestionOptions, shared
from .output import print_json
from .reports import digits, point_json

if TYPE_CHECKING:
    from flint import arb

_MOST_DIGITS = 2000  # at which the search for digits that tell the two ends apart gives up
_SPARE_DIGITS = 10


def _inward(first: arb, last: arb) -> list[str]:
    """Round an interval's ends inward to decimals, with a few digits more than tell them apart."""
    from ..exact.balls import ends

    bounds = (ends(first)[1], ROUND_CEILING), (ends(last)[0], ROUND_FLOOR)

    def rounded(places: int) -> list[Decimal]:
        return [Context(places, way).divide(*end.as_integer_ratio()) for end, way in bounds]

    places = next(n for n in count(1) if n > _MOST_DIGITS or rounded(n)[0] < rounded(n)[1])
    return [f"{end:g}" for end in rounded(places + _SPARE_DIGITS)]


@command(
    "List the points nearest the boundary of a box.", "boundary --dim 4 --scale 2^24 --closest 8"
)
@shared("query")
@option("--closest M", "How many points to list. [default: 10, or with --within all]", type=int)
@option("--within EPS", "List only the points within this distance of the boundary.")
def boundary(query: QuestionOptions, closest: int | None, as_json: bool, **options: Any) -> None:
    """List the points nearest the boundary, inside or outside.

    A point's margin is its distance from the nearest face, and is negative outside the box. With
    --scale, the command also gives the range of scales that have the same set of points.
    """
    threads, within = options["threads"], options["within"]
    question = query.resolve(threads)
    lattice, box = question.lattice, question.box
    points = vf.closest_points(lattice, box, closest, within=within, threads=threads)
    texts = None
    if question.scale is not None and not (box.open or question.draw):
        texts = _inward(*vf.scale_interval(lattice, question.scale, threads=threads))
    if as_json:
        listed = [point_json(point) for point in points]
        print_json({"points": listed, "scale_interval": texts} | question.json())
        return
    click.echo(f"{'margin':>13}  {'place':<7}  {'face':<8}  k")
    for point in points:
        place = "on face" if point.on_face else "inside" if point.inside else "outside"
        face = f"{point.side} {point.axis}"
        click.echo(f"{digits(point.margin_ball):>13}  {place:<7}  {face:<8}  {list(point.k)}")
    if texts:
        click.echo(f"the nodes keep the same vectors k for {texts[0]} <= N < {texts[1]}")
    depth = "" if within is None else f", within {within} of its boundary"
    click.echo(f"{question}{depth}")
