"""`frolov nodes`."""

import io
import json
import math
import sys
from typing import Any

import verified_frolov as vf

from ..errors import InputError
from ..runtime import limits
from .help import command, option
from .models import Arithmetic, arithmetic_options
from .options import QuestionOptions, picture, shared
from .output import (
    Status,
    ambiguous_lines,
    counted,
    finite,
    interval,
    label,
    on_terminal,
    print_json,
    say,
)
from .question import number_text


class _RowsOfAnObject(io.RawIOBase):
    """Standard output, on which a JSON object opens when its rows begin, and not on a refusal."""

    def __init__(self, key: str) -> None:
        self._opening = f'{{"{key}": '.encode()

    def write(self, content: Any) -> int:
        opening, self._opening = self._opening, b""
        return sys.stdout.buffer.write(opening + content)


@command(
    "Write the lattice points in a box, one to a row.",
    "nodes --dim 4 --scale 1000 -o nodes.csv",
    "nodes --dim 2 --lower 0 --upper 5 --indices",
    "nodes --field a^2-10 --ideal 2,a --max-trace 12 --elements",
)
@shared("query", "trace", "max-trace", "coordinates", "order", "digits", "plot", "engine", "bits")
@option("-o --output FILE", "A .npy or .csv file. [default: print CSV]")
@option("--indices", "Short for --coordinates indices.")
@option(
    "--elements",
    "Write each field element with its trace and its norm, as in [x+3, 6, 4], for PARI or Sage. "
    "A file's name must end in .gp or .txt.",
)
@arithmetic_options
def nodes(
    query: QuestionOptions,
    trace: str | None,
    max_trace: str | None,
    output: str | None,
    indices: bool,
    coordinates: str | None,
    order: str | None,
    plot: str | None,
    engine: str,
    arithmetic: Arithmetic,
    as_json: bool,
    **options: Any,
) -> Status:
    """Write the lattice points in a box, one to a row.

    With --scale the default is Frolov's nodes in [-1/2, 1/2]^D. With --plot and no -o, the points
    are only drawn.
    """
    from ..files.writing import Target

    arithmetic.check_region(query)
    if indices and coordinates not in (None, "indices"):
        raise InputError(f"--indices contradicts --coordinates {coordinates}")
    coordinates, to_file = "indices" if indices else coordinates, output not in (None, "-")
    elements, is_slice = options["elements"], (trace, max_trace) != (None, None)
    if plot is not None and (is_slice or elements):
        raise InputError("--plot draws the points of a box, and takes no trace and no --elements")
    if elements and (coordinates or order):
        raise InputError("--elements are exact, and take no --indices, --coordinates or --order")
    key = "elements" if elements else "indices" if coordinates == "indices" else "nodes"
    file: Any = output if to_file else _RowsOfAnObject(key) if as_json else sys.stdout.buffer
    suffixes = (".gp", ".txt") if elements else (".csv", ".npy")
    target, chosen = Target(file, *suffixes), arithmetic.engine(engine)

    def check_budget(size: int, dim: int) -> None:
        limits.check(
            "size", math.log2(size), limits.MAX_DRAWN if plot else limits.MAX_LISTED, "points"
        )
        digits = 0 if key == "indices" else options["digits"]
        target.check_room(math.log2(size * dim * max(1, target.number_bytes(digits))))

    with picture(plot) as ax:
        if is_slice:
            question = query.resolve_traces(trace, max_trace)
        else:
            question = query.resolve(options["threads"], check_budget)
        default = "lattice" if question.scale is None or elements else "centred"
        if ax is not None:
            vf.plots.nodes(question.lattice, question.box, ax=ax)
        if plot is not None and output is None and not as_json:
            if coordinates or order or engine != "auto" or options["digits"] or options["bits"]:
                say("the picture shows the certified points T k; the options for rows need -o FILE")
            written = None
        else:
            written = vf.write_points(
                question.lattice,
                question.traces or question.box,
                file,
                coordinates=coordinates or default,
                order=order or "paper",
                as_json=as_json and not to_file,
                engine=chosen,
                # A bar would be torn apart by rows printed to the same terminal.
                progress=on_terminal() and (to_file or not sys.stdout.isatty()),
                **options,
            )
    if written is None:
        say(f"drew the points in {plot}\n{question}")
        return Status.DONE
    ambiguous, weight = written["ambiguous"], question.weight
    summary = written | question.json() | ({"weight": float(weight)} if weight else {})
    summary["margins"] = list(map(interval, written["margins"]))
    summary |= {"variable": question.lattice.variable} if elements else {}
    if as_json and to_file:
        print_json(summary)
    elif as_json:
        # The rows opened the JSON object, so the summary follows without its own opening brace.
        sys.stdout.buffer.write(f", {json.dumps(finite(summary))[1:]}\n".encode())
    else:
        sys.stdout.flush()
        where = f" to {output}" if to_file else ""
        state = f", {label(written['certified'])}"
        if ambiguous:
            state = f"; left out, {ambiguous_lines(ambiguous, written['margins'])}"
        say(f"wrote {counted(written['count'], 'point')}{where}{state}\n{question}")
        if weight:
            formula = "1/(N u_1 ... u_d)" if question.draw else "1/N"
            say(
                f"on a cube of volume 1, each node has the weight {formula} = {number_text(weight)}"
            )
    return Status.UNDECIDED if ambiguous else Status.DONE
