"""`frolov prove`."""

import textwrap
from dataclasses import asdict

import click

from ..choices import STATEMENTS
from .options import json_option
from .output import Status, print_json

# \b keeps click from breaking the names at their hyphens.
_NAMES = "\b\nThe statements:\n" + textwrap.fill(", ".join(STATEMENTS), 76, break_on_hyphens=False)


@click.command(epilog=_NAMES)
@click.option(
    "--max-n", type=int, default=6, metavar="M", help="Finite checks go to d = 2^M. [default: 6]"
)
@click.option(
    "--only", multiple=True, metavar="NAME", help="Check this statement alone. Repeatable."
)
@json_option
def prove(max_n: int, only: tuple[str, ...], as_json: bool) -> Status:
    """Check the paper's statements on the package's own code, in exact arithmetic.

    Each outcome names the Coq theorem that covers all n. `make proofs` checks those.
    """
    from ..symbolic.statements import outcomes

    done = []
    for outcome in outcomes(max_n, only or None):
        done.append(outcome)
        if not as_json:
            click.echo(f"{outcome.name}: {outcome._verdict}\n    {outcome.detail}")
            if outcome.coq_theorem:
                click.echo(
                    f"    for all n, see the Coq theorem {outcome.coq_theorem} (not run here)"
                )
    held = sum(outcome.holds for outcome in done)
    if as_json:
        print_json({"statements": [asdict(outcome) for outcome in done]})
    else:
        click.echo(f"{held} of {len(done)} statements hold")
    return Status.DONE if held == len(done) else Status.WRONG
