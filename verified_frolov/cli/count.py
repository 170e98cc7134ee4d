"""`frolov count`."""

from dataclasses import asdict

import click

from .options import Query, bits_option, engine_option, json_option, query_options, threads_option
from .output import Status, ambiguous_lines, counted, label, on_terminal, print_json


@click.command()
@query_options
@engine_option
@bits_option
@threads_option
@json_option
def count(
    query: Query, engine: str, bits: int | None, threads: int | None, as_json: bool
) -> Status:
    """Count the lattice points in a closed box, with proof."""
    from ..certify import counting

    lattice, box = query.resolve()
    result = counting.count(
        lattice, box, engine=engine, bits=bits, threads=threads, progress=on_terminal()
    )
    method = f"({result.engine} engine, {result.seconds:.3f} s)"
    if as_json:
        print_json(asdict(result))
    elif result.count is None:
        click.echo(f"between {result.count_min} and {result.count_max} points, undecided {method}")
        click.echo(ambiguous_lines(result.ambiguous))
    else:
        click.echo(f"{counted(result.count, 'point')}, {label(result.certified)} {method}")
    return Status.UNDECIDED if result.count is None else Status.DONE
