"""`frolov compare`."""

from typing import Any

import click

from .options import (
    Query,
    coordinates_option,
    json_option,
    order_option,
    query_options,
    threads_option,
)
from .output import Status, counted, print_json

_SHOWN = 5


@click.command()
@click.argument("file")
@query_options
@coordinates_option
@order_option
@threads_option
@json_option
def compare(query: Query, file: str, as_json: bool, **options: Any) -> Status:
    """Compare another program's nodes with the certified set.

    FILE is .npy or text, with a point to a row. Its convention is detected unless it is named.
    """
    from ..files import comparison
    from ..files.conventions import Convention

    found = comparison.compare(*query.resolve(), file, **options)
    shown = slice(None if as_json else _SHOWN)

    def rows(**columns: Any) -> list[dict[str, object]]:
        values = zip(*(column[shown].tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in values]

    problems = {
        "spurious": rows(line=found.spurious_lines, k=found.spurious),
        "missed": rows(k=found.missed),
        "duplicates": rows(line=found.duplicate_lines, k=found.duplicates),
        "off_lattice": rows(line=found.off_lattice_lines),
    }
    if as_json:
        summary = {
            key: getattr(found, key)
            for key in ("matches", "coordinates", "order", "rows", "count", "largest_miss")
        }
        print_json(summary | problems)
    else:
        click.echo(
            f"read {counted(found.rows, 'row')} as {Convention(found.coordinates, found.order)}"
        )
        click.echo(
            f"{'matches' if found.matches else 'DIFFERS from'} the {found.count} certified points"
        )
        if found.largest_miss:
            click.echo(
                f"the rows taken for lattice points are within {found.largest_miss:.2g} of them"
            )
        totals = map(len, (found.spurious, found.missed, found.duplicates, found.off_lattice_lines))
        for (kind, examples), total in zip(problems.items(), totals, strict=True):
            if total:
                click.echo(
                    f"{kind.replace('_', ' the ')}: {total}{', among them' * (total > _SHOWN)}"
                )
            for example in examples:
                click.echo("  " + ", ".join(f"{key} {value}" for key, value in example.items()))
    return Status.DONE if found.matches else Status.WRONG
