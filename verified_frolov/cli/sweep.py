"""`frolov sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from ..errors import InputError
from .options import (
    dims_option,
    dtype_option,
    json_option,
    picture,
    plot_option,
    shell_only_option,
    threads_option,
)
from .output import on_terminal, print_json

if TYPE_CHECKING:
    from ..rounding.searches import Cell

_LAYOUT = "{:>2} {:>6} {:>16} {:>16} {:>8} {:>6}  {}"


def _remark(cell: Cell, first: bool) -> str:
    if not (cell.spurious or cell.missed):
        return "no failure up to here" if first else ""
    return "right count, wrong set" if cell.spurious == cell.missed else "wrong count"


@click.command()
@dims_option
@dtype_option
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

    --first implies --shell-only, and stops early where a limit is reached.
    """
    from ..counts.paper_table import dimensions
    from ..engines.floating.formats import to_format
    from ..rounding.searches import Cell, Sweep

    if as_csv and as_json:
        raise InputError("give one of --csv and --json")
    if max_log2 is None:
        max_log2 = max(min_log2, 200 if first else 20)
    plan = Sweep(dtype, min_log2, max_log2, shell_only or first, threads, on_terminal())
    cells = (plan.first_failures if first else plan.cells)(dimensions(dims))
    found = []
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
                click.echo(_LAYOUT.format(*values, _remark(cell, first)).rstrip())
        if ax is not None:
            from .. import plots

            wrong = {(cell.dim, cell.log2_scale): cell.spurious + cell.missed for cell in found}
            plots.error_map(wrong, title=f"Points gained or lost in {to_format(dtype)}", ax=ax)
    if as_json:
        print_json({"rows": [cell._asdict() for cell in found]})
