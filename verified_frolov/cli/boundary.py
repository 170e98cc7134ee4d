"""`frolov boundary`."""

import math

import click

from .options import Query, json_option, query_options, threads_option
from .output import print_json
from .reports import digits, point_json


@click.command()
@query_options
@click.option("--closest", type=int, metavar="M", help="How many. [default: 10, or all --within]")
@click.option("--within", metavar="EPS", help="Only points this near the boundary.")
@threads_option
@json_option
def boundary(
    query: Query, closest: int | None, within: str | None, threads: int | None, as_json: bool
) -> None:
    """List the points nearest the boundary, inside or outside.

    With --scale, also give the scales over which the set of nodes stays the same.
    """
    from ..exact.balls import magnitude
    from ..rounding.boundary import closest_points, scale_interval

    lattice, box = query.resolve()
    points = closest_points(lattice, box, closest, within=within, threads=threads)
    ends = [] if query.scale is None else scale_interval(lattice, query.scale, threads=threads)
    # Ten digits after the point, where neighbouring ends differ.
    texts = [digits(end, min(90, 11 + int(math.log10(2) * max(0, magnitude(end))))) for end in ends]
    if as_json:
        print_json(
            {"points": [point_json(point) for point in points], "scale_interval": texts or None}
        )
        return
    click.echo(f"{'margin':>13}  {'place':<7}  {'face':<8}  k")
    for point in points:
        place = "on face" if point.on_face else "inside" if point.inside else "outside"
        face = f"{point.side} {point.axis}"
        click.echo(f"{digits(point.margin_ball):>13}  {place:<7}  {face:<8}  {list(point.k)}")
    if texts:
        click.echo(f"the nodes keep the same vectors k for {texts[0]} <= N < {texts[1]}")
