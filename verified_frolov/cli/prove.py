"""`frolov prove`."""

from dataclasses import asdict

import click

from .options import json_option
from .output import Status, print_json


@click.command()
@click.option(
    "--max-n", type=int, default=6, metavar="M", help="Finite checks go to d = 2^M. [default: 6]"
)
@click.option(
    "--only", multiple=True, metavar="NAME", help="Check this statement alone. Repeatable."
)
@json_option
def prove(max_n: int, only: tuple[str, ...], as_json: bool) -> Status:
    """Check the paper's statements in exact arithmetic."""
    from ..symbolic.statements import outcomes

    done = []
    for outcome in outcomes(max_n, only or None):
        done.append(outcome)
        if not as_json:
            verdict = f"holds {outcome.scope}" if outcome.holds else "FAILS"
            click.echo(f"{outcome.name}: {verdict}\n    {outcome.detail}")
    held = sum(outcome.holds for outcome in done)
    if as_json:
        print_json({"statements": [asdict(outcome) for outcome in done]})
    else:
        click.echo(f"{held} of {len(done)} statements hold")
    return Status.DONE if held == len(done) else Status.WRONG
