"""`frolov check`."""

import json
from dataclasses import asdict

import click

from ..choices import CERTIFIED_ENGINES
from .options import json_option, memory_option, threads_option
from .output import Status, counted, on_terminal, print_json

_SHOWN = 20


@click.command()
@click.argument("file")
@click.option("--full", is_flag=True, help="Count every shard again, not a sample.")
@click.option(
    "--engine",
    type=click.Choice(CERTIFIED_ENGINES),
    default="auto",
    help="For --full. sphere takes splits into slabs only.",
)
@click.option("--seed", type=int, metavar="S", help="Makes the sample reproducible.")
@threads_option
@memory_option
@json_option
def check(
    file: str,
    full: bool,
    engine: str,
    seed: int | None,
    threads: int | None,
    max_memory: str | None,
    as_json: bool,
) -> Status:
    """Check a certificate."""
    from ..certify.checking import check_certificate

    found = check_certificate(
        file,
        full=full,
        engine=engine,
        threads=threads,
        max_memory=max_memory,
        seed=seed,
        progress=on_terminal(),
    )
    if as_json:
        print_json(asdict(found))
    elif not found.valid:
        click.echo(
            "\n".join(
                [f"NOT VALID: {counted(len(found.problems), 'problem')}", *found.problems[:_SHOWN]]
            )
        )
    else:
        method = (
            "the default engine"
            if full and engine == "auto"
            else f"the {engine if full else 'arb'} engine"
        )
        click.echo(f"valid: {counted(len(found.claims), 'certificate')}")
        for claim in found.claims if len(found.claims) <= _SHOWN else []:
            click.echo(f"  {counted(claim['count'], 'point')} for {json.dumps(claim['query'])}")
        click.echo("  the query matches its checksum, and the subtotals add up to the count")
        click.echo(f"  {counted(found.decided, 'escalated point')} decided again")
        click.echo(
            f"  {found.recounted} of {counted(found.shards, 'shard')}, with "
            f"{counted(found.recounted_points, 'point')}, counted again by {method}"
        )
        if found.complete:
            click.echo("Every point was counted again, so the count is proved.")
        else:
            click.echo(
                "This does not prove the count: the other subtotals were trusted. --full proves it."
            )
    return Status.DONE if found.valid else Status.WRONG
