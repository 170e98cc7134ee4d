"""`frolov scales`."""

import click

import verified_frolov as vf

from .help import command, option
from .options import LatticeOptions, picture, shared
from .output import on_terminal, print_json, say
from .question import lattice_text


@command("Certify the count at every integer scale of a range.", "scales --dim 4 --max-scale 1e6")
@shared("lattice", "plot")
@option("--min-scale A", "The first scale. [default: 1]", default="1")
@option("--max-scale M", "The last scale.", required=True)
@option("-o --output FILE", "Write every count to a .npy or .csv file.")
def scales(
    query: LatticeOptions,
    min_scale: str,
    max_scale: str,
    output: str | None,
    plot: str | None,
    threads: int | None,
    as_json: bool,
) -> None:
    """Certify the count at every integer scale of a range.

    It reports the least and the greatest excess, which is the count minus N, each with the first
    scale N that attains it.
    """
    from ..exact.convert import to_real

    lattice = query.lattice()
    with picture(plot) as ax:
        found = vf.counting_extremes(
            lattice, min_scale, max_scale, file=output, threads=threads, progress=on_terminal()
        )
        first, last = int(to_real(min_scale)), int(to_real(max_scale))
        if output is not None:
            say(f"wrote {last - first + 1} counts to {output}")
        if ax is not None:
            from ..plots.series import envelope

            edges, least, greatest = zip(*found.stretches, strict=True)
            envelope([*edges, last + 1], least, greatest, lattice.dim, ax)
    extremes = {"least": found.least, "greatest": found.greatest}
    if as_json:
        print_json({name: {"scale": n, "excess": excess} for name, (n, excess) in extremes.items()})
        return
    for name, (scale, excess) in extremes.items():
        click.echo(f"the {name} count - N is {excess}, first at N = {scale}")
    click.echo(f"certified, for {lattice_text(lattice)} and every scale N from {first} to {last}")
