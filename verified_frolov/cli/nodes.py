"""`frolov nodes`."""

import json
import sys
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..runtime.atomic import replacing
from .help import command
from .models import Arithmetic, arithmetic_options
from .options import (
    QuestionOptions,
    bits_option,
    coordinates_option,
    digits_option,
    engine_option,
    json_option,
    order_option,
    picture,
    plot_option,
    query_options,
    threads_option,
)
from .output import Status, ambiguous_lines, counted, label, on_terminal, print_json, say
from .question import number_text


@command(
    "Write the lattice points in a box, one to a row.",
    "nodes --dim 4 --scale 1000 -o nodes.csv",
    "nodes --dim 2 --lower 0 --upper 5 --indices",
)
@query_options
@click.option("-o", "--output", metavar="FILE", help="A .npy or .csv file. [default: print CSV]")
@click.option("--indices", is_flag=True, help="Short for --coordinates indices.")
@coordinates_option
@order_option
@digits_option
@plot_option
@engine_option
@arithmetic_options
@bits_option
@threads_option
@json_option
def nodes(
    query: QuestionOptions,
    output: str | None,
    indices: bool,
    coordinates: str | None,
    order: str | None,
    digits: int | None,
    plot: str | None,
    engine: str,
    arithmetic: Arithmetic,
    bits: int | None,
    threads: int | None,
    as_json: bool,
) -> Status:
    """Write the lattice points in a box, one to a row.

    With --scale the default is Frolov's nodes in [-1/2, 1/2]^D. With --plot and no -o, the points
    are only drawn.
    """
    import numpy as np

    from ..enumeration.job import Job, Options, checked_box
    from ..enumeration.placing import conventions
    from ..files import writing

    question = query.resolve(threads)
    lattice, box = question.lattice, question.box
    if indices and coordinates not in (None, "indices"):
        raise InputError(f"--indices contradicts --coordinates {coordinates}")
    indices = indices or coordinates == "indices"
    default = "lattice" if question.scale is None else "centred"
    coordinates = "indices" if indices else coordinates or default
    (convention,) = conventions(checked_box(lattice, box), coordinates, order or "paper")
    to_file = output not in (None, "-")
    # A bar would be torn apart by rows printed to the same terminal.
    progress = on_terminal() and (to_file or not sys.stdout.isatty())
    options = Options(
        engine=arithmetic.engine(engine), bits=bits, threads=threads, progress=progress
    )
    job, axes = Job(lattice, box, options), convention.axes(lattice)
    ambiguous: list[tuple[int, ...]] = []
    stream: Any
    if digits is not None:
        from ..cubature.digits import point_rows

        is_csv = str(output).lower().endswith(".csv") if to_file else not as_json
        if indices or not is_csv or not job.lister.certified:
            raise InputError("--digits is for coordinates in CSV, from a certified engine")
        stream = point_rows(job, convention.target, digits, ambiguous.append)
    elif indices:
        stream = job.vectors(on_undecided=ambiguous.append)
    else:
        stream = job.coordinates(convention.target, on_undecided=ambiguous.append)
    with picture(plot) as ax:
        if ax is not None:
            from .. import plots

            plots.nodes(lattice, box, ax=ax)
    if plot is not None and output is None and not as_json:
        say(f"drew the points in {plot}\n{question}")
        return Status.DONE
    with closing(stream):
        blocks = (block[:, axes] for block in stream) if order == "natural" else stream
        if digits is not None:
            rows = ([[row[axis] for axis in axes] for row in block] for block in stream)
            with (
                replacing(Path(str(output))) if to_file else nullcontext(sys.stdout.buffer) as file
            ):
                total = writing.write_text_rows(file, rows)
        elif to_file:
            kind = np.int64 if indices else np.float64
            total = writing.save(
                Path(str(output)), blocks, (lattice.dim,), kind, job.frame.log_points
            )
        elif as_json:
            sys.stdout.buffer.write(b'{"indices": ' if indices else b'{"nodes": ')
            total = writing.write_json_rows(sys.stdout.buffer, blocks)
        else:
            total = writing.write_csv(sys.stdout.buffer, blocks)

    ambiguous.sort()
    summary: dict[str, object] = {
        "count": total,
        "certified": job.lister.certified and not ambiguous,
        "ambiguous": ambiguous,
        **question.json(),
    }
    if question.scale is not None:
        summary["weight"] = float(question.scale.inverse())
    if not indices and digits is None:
        summary["error"] = job.coordinate_error(convention.target)[axes].tolist()
    if as_json and to_file:
        print_json(summary)
    elif as_json:
        # The rows opened the JSON object, so the summary follows without its own opening brace.
        sys.stdout.buffer.write(f", {json.dumps(summary)[1:]}\n".encode())
    else:
        sys.stdout.flush()
        where = f" to {output}" if to_file else ""
        state = (
            f"; left out, {ambiguous_lines(ambiguous)}"
            if ambiguous
            else f", {label(job.lister.certified)}"
        )
        say(f"wrote {counted(total, 'point')}{where}{state}\n{question}")
        if question.scale is not None:
            weight = number_text(question.scale.inverse())
            say(f"on a cube of volume 1, each node has the weight 1/N = {weight}")
    return Status.UNDECIDED if ambiguous else Status.DONE
