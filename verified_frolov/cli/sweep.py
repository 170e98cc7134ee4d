"""`frolov sweep`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from ..errors import InputError
from .models import Arithmetic, arithmetic_options, centred_box, dtype_option
from .options import (
    dims_option,
    json_option,
    picture,
    plot_option,
    shell_only_option,
    threads_option,
)
from .output import on_terminal, print_json, say
from .reports import replay_note

if TYPE_CHECKING:
    from ..rounding.searches import Cell

_LAYOUT = "{:>2} {:>6} {:>16} {:>16} {:>8} {:>6}  {}"


def _remark(cell: Cell, *, first: bool) -> str:
    if not (cell.spurious or cell.missed):
        return "no failure up to here" if first else ""
    return "right count, wrong set" if cell.spurious == cell.missed else "wrong count"


@click.command()
@dims_option
@dtype_option
@arithmetic_options
@click.option("--min-log2", type=int, default=1, metavar="M", help="From N = 2^M. [default: 1]")
@click.option(
    "--max-log2", type=int, metavar="M", help="To N = 2^M. [default: 20; with --first, 200]"
)
@click.option("--first", is_flag=True, help="Only the first N at which the set is wrong.")
@shell_only_option
@plot_option
@threads_option
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@json_option
def sweep(
    dims: tuple[int, ...],
    dtype: str | int,
    arithmetic: Arithmetic,
    min_log2: int,
    max_log2: int | None,
    first: bool,
    shell_only: bool,
    plot: str | None,
    threads: int | None,
    as_csv: bool,
    as_json: bool,
) -> None:
    """Audit the cubes of scale N = 2^M, for a range of M.

    --first implies --shell-only, and stops early where a limit is reached. --half-width takes
    a value for each N, with commas, and needs a single --dim.
    """
    from ..enumeration.job import Options
    from ..enumeration.paper_table import dimensions
    from ..rounding.searches import Cell, Sweep

    if as_csv and as_json:
        raise InputError("give one of --csv and --json")
    if max_log2 is None:
        max_log2 = max(min_log2, 200 if first else 20)
    if arithmetic.float_lower is not None or arithmetic.float_upper is not None:
        raise InputError("a sweep is over cubes: give --half-width, with a value for each N")
    bounds = []
    if arithmetic.half_width is not None:
        if len(dims) != 1:
            raise InputError("--half-width needs a single --dim")
        bounds = [centred_box(text) for text in arithmetic.half_width.split(",")]
    model, shell_only = replace(arithmetic, half_width=None).model(dtype), shell_only or first
    options = Options(threads=threads, progress=on_terminal())
    plan = Sweep(model, min_log2, max_log2, options, shell_only=shell_only, bounds=bounds)
    cells = (plan.first_failures if first else plan.cells)(dimensions(dims))
    found, replayed = [], shell_only or not model.format.dtype
    if replayed:
        say(replay_note(model))
    with picture(plot) as ax:
        if as_csv:
            click.echo(",".join(Cell._fields))
        elif not as_json:
            click.echo(
                _LAYOUT.format(
                    "d", "log2 N", "certified", "float", "spurious", "missed", ""
                ).rstrip()
            )
        for cell in cells:
            found.append(cell)
            if as_csv:
                click.echo(",".join("" if value is None else str(value) for value in cell))
            elif not as_json:
                values = ("-" if value is None else value for value in cell)
                click.echo(_LAYOUT.format(*values, _remark(cell, first=first)).rstrip())
        if ax is not None:
            from ..plots import series

            wrong = {(cell.dim, cell.log2_scale): cell.spurious + cell.missed for cell in found}
            if first:
                series.first_failures(wrong, min_log2, f"Where {model} first goes wrong", ax)
            else:
                series.error_map(wrong, title=f"Wrong points in {model}", ax=ax)
    if as_json:
        print_json({"rows": [cell._asdict() for cell in found], "replayed": replayed})
    elif not as_csv:
        click.echo(f"for {model}, on the Chebyshev lattices and the cubes of scale N")
