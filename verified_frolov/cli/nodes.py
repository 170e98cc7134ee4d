"""`frolov nodes`."""

import json
import sys
from contextlib import closing
from pathlib import Path

import click

from .options import Query, bits_option, engine_option, json_option, query_options, threads_option
from .output import Status, ambiguous_lines, counted, label, on_terminal, print_json, say


@click.command()
@query_options
@click.option("-o", "--output", metavar="FILE", help="A .npy or .csv file. [default: print CSV]")
@click.option("--indices", is_flag=True, help="Write the integer vectors k, not coordinates.")
@engine_option
@bits_option
@threads_option
@json_option
def nodes(
    query: Query,
    output: str | None,
    indices: bool,
    engine: str,
    bits: int | None,
    threads: int | None,
    as_json: bool,
) -> Status:
    """Write the lattice points in a box, one to a row.

    With --scale they are shrunk to Frolov's nodes in [-1/2, 1/2]^D.
    """
    import numpy as np

    from ..certify.job import Job
    from ..certify.listing import Listing
    from ..files import nodes as writers
    from ..lattices.box import UNIT_CUBE

    lattice, box = query.resolve()
    listing = Listing(Job(lattice, box, engine, bits, threads))
    if not indices:
        listing.place(None if query.scale is None else UNIT_CUBE)
    to_file = output not in (None, "-")
    # A bar would be torn apart by rows printed to the same terminal.
    progress = on_terminal() and (to_file or not sys.stdout.isatty())
    convert = listing.vectors if indices else listing.coordinates
    with closing(listing.stream(convert, progress)) as blocks:
        if to_file:
            kind = np.int64 if indices else np.float64
            total = writers.save(
                Path(str(output)), blocks, lattice.dim, kind, listing.job.frame.log_points
            )
        elif as_json:
            sys.stdout.buffer.write(b'{"indices": ' if indices else b'{"nodes": ')
            total = writers.write_json_rows(sys.stdout.buffer, blocks)
        else:
            total = writers.write_csv(sys.stdout.buffer, blocks)

    ambiguous = sorted(listing.judge.ambiguous)
    summary: dict[str, object] = {
        "count": total,
        "certified": listing.certified and not ambiguous,
        "ambiguous": ambiguous,
    }
    if not indices:
        summary["error"] = listing.error.tolist()
    if as_json and to_file:
        print_json(summary)
    elif as_json:
        sys.stdout.buffer.write(f", {json.dumps(summary)[1:]}\n".encode())
    else:
        sys.stdout.flush()
        where = f" to {output}" if to_file else ""
        state = (
            f"; left out, {ambiguous_lines(ambiguous)}"
            if ambiguous
            else f", {label(listing.certified)}"
        )
        say(f"wrote {counted(total, 'point')}{where}{state}")
    return Status.UNDECIDED if ambiguous else Status.DONE
