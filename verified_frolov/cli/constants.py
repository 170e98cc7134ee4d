"""`frolov constants`."""

import click

import verified_frolov as vf

from ..choices import LANGUAGES
from ..errors import InputError
from ..runtime.atomic import check_destination, to_path, write_whole
from .help import command, option
from .models import Arithmetic, arithmetic_options, dtype_option
from .output import Status, say
from .question import lattice_text

_SUFFIXES = {suffix: name for name, suffixes in LANGUAGES.items() for suffix in suffixes}


@command(
    "Write constants that make a floating-point program right.",
    "constants --dim 4 --dtype double --scale 125475340 -o constants.h",
    hidden=("half-width", "float-lower", "float-upper"),
)
@option("--dim D", "The dimension: 2, 4, ..., 64.", type=int, required=True)
@option("--scale N", "Also find a half-width for the cube of this scale.")
@dtype_option
@arithmetic_options
@option(
    "--language",
    "What to write. [default: by the file's suffix, and otherwise c]",
    type=click.Choice(LANGUAGES),
)
@option("-o --output FILE", "The file to write. [default: print it]")
def constants(
    dim: int,
    scale: str | None,
    dtype: str | int,
    arithmetic: Arithmetic,
    language: str | None,
    output: str | None,
    threads: int | None,
    as_json: bool,
) -> Status:
    """Write the correctly rounded table of D_n and its reciprocals, as source code.

    With --scale, add a half-width at which the floating-point run is proved to find exactly the
    points of the cube. If the format has no such number, add two half-widths whose runs bracket
    the true set, and exit with status 1. With --table or --constants computed, the program keeps
    that table.
    """
    path = None if output in (None, "-") else to_path(output)
    implied = path and _SUFFIXES.get(path.suffix.lower())
    named = {name for name in (language, implied, as_json and "json") if name}
    if len(named) > 1:
        raise InputError(f"the options and the file's name ask for {' and '.join(sorted(named))}")
    if path is not None:
        check_destination(path)
    lattice = vf.chebyshev_lattice(dim)
    found = vf.safe_constants(lattice, arithmetic.model(dtype), scale, threads=threads)
    code = found.source(str(named.pop()) if named else "c")
    if path is not None:
        write_whole(path, code.encode())
    if path is None or as_json:
        click.echo(code, nl=False)
    if not as_json:
        outcome = "wrote the table" if scale is None else found.verdict
        if found.bracket is not None:
            outcome += "; wrote two that bracket it"
            outcome += "\nto find how many bits this scale needs, run frolov precision"
        say(f"{outcome}\nfor {found.model}, on {lattice_text(lattice)}")
    return Status.DONE if found.bracket is None else Status.WRONG
