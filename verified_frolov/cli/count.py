"""`frolov count`."""

from dataclasses import asdict
from typing import Any

import click

from .cluster import executor_at
from .models import Arithmetic, arithmetic_options
from .options import (
    Query,
    bits_option,
    engine_option,
    json_option,
    memory_option,
    query_options,
    threads_option,
)
from .output import (
    Status,
    ambiguous_lines,
    counted,
    label,
    make_way_for,
    on_terminal,
    print_json,
    say,
)


@click.command()
@query_options
@engine_option
@arithmetic_options
@bits_option
@threads_option
@memory_option
@click.option("--certificate", metavar="FILE", help="Write a certificate that others can check.")
@click.option("--checkpoint", metavar="FILE", help="Record finished shards, and resume from them.")
@click.option("--scheduler", metavar="ADDRESS", help="Count on the workers of a Dask scheduler.")
@click.option("--shards", type=int, metavar="S", help="Split into about S shards.")
@json_option
def count(
    query: Query, arithmetic: Arithmetic, scheduler: str | None, as_json: bool, **options: Any
) -> Status:
    """Count the lattice points in a closed box, with proof."""
    from ..counts import counting

    question = query.resolve()
    lattice, box = question.lattice, question.box
    options["engine"] = arithmetic.engine(options["engine"])
    make_way_for(options["certificate"])
    with executor_at(scheduler) as executor:
        result = counting.count(lattice, box, executor=executor, progress=on_terminal(), **options)
    if result.count is None and options["certificate"]:
        say("no certificate was written, since the count is undecided")
    method = f"({result.engine} engine, {result.seconds:.3f} s)"
    polynomial = None if query.polynomial is None else lattice.primal.polynomial
    if as_json:
        print_json(asdict(result) | {"polynomial": polynomial} | question.json())
    elif result.count is None:
        click.echo(f"between {result.count_min} and {result.count_max} points, undecided {method}")
        click.echo(ambiguous_lines(result.ambiguous))
    else:
        click.echo(f"{counted(result.count, 'point')}, {label(result.certified)} {method}")
    if not as_json:
        click.echo(question)
    return Status.UNDECIDED if result.count is None else Status.DONE
