"""The commands that reproduce the paper: `frolov table` and `frolov prove`."""

import textwrap
from dataclasses import asdict
from typing import Any

import click

import verified_frolov as vf

from ..choices import STATEMENTS, statement_names
from .help import command, option
from .options import picture, shared
from .output import Status, make_way_for, on_terminal, print_json
from .tables import Column, TablePrinter, table_options

# \b keeps click from breaking the names at their hyphens.
_NAMES = "\b\nThe statements:\n" + textwrap.fill(", ".join(STATEMENTS), 76, break_on_hyphens=False)

_COLUMNS = [
    Column("dim", "d", "$d$", 2),
    Column("log2_scale", "log2 N", r"$\log_2 N$", 6),
    Column("count", "certified", "certified", 16),
    Column("paper", "paper", "paper", 11),
    Column("seconds", "seconds", "seconds", 8),
    Column("a remark", " ", "", -1),
]


@command(
    "Certify the node counts in Suzuki and Yoshiki's tables.", "table --dim 4 --max-log2 20 --latex"
)
@shared("dims", "plot")
@option("--max-log2 M", "Take the scales N = 2, 4, ..., 2^M. [default: 30]", type=int, default=30)
@option("--certificates FILE", "Write the certificates of all the counts into one file.")
@table_options
def table(plot: str | None, style: str, **options: Any) -> Status:
    """Certify the node counts in Suzuki and Yoshiki's tables, and compare them with theirs."""
    pending = vf.paper_table(progress=on_terminal(), **options)
    make_way_for(options["certificates"])
    rows, wrong, printer = [], 0, TablePrinter(style, _COLUMNS)
    with picture(plot) as ax:
        for row in pending:
            rows.append(row)
            differs = row["certified"] and row["paper"] not in (None, row["count"])
            wrong += differs
            printer.row(row | {"seconds": f"{row['seconds']:.3f}", "a remark": "DIFFERS" * differs})
        if ax is not None:
            cells = {(row["dim"], row["log2_scale"]): row["count"] for row in rows if row["count"]}
            vf.plots.counts(cells, ax=ax)
    certified = sum(row["certified"] for row in rows)
    agreeing = sum(row["count"] == row["paper"] for row in rows if row["certified"])
    printer.finish(
        f"{certified} of {len(rows)} certified; {agreeing} agree with the paper, {wrong} differ",
        "for the Chebyshev lattices and the cubes of scale N",
    )
    if style == "json":
        print_json({"rows": rows, "differences": wrong})
    if wrong:
        return Status.WRONG
    return Status.DONE if certified == len(rows) else Status.UNDECIDED


@command(
    "Check the paper's lemmas and theorems in exact arithmetic.",
    "prove --only lemma-3.1 --max-n 4",
    note=_NAMES,
    threads=False,
)
@option("--max-n M", "Check the dimensions up to 2^M. [default: 6]", type=int, default=6)
@option("--only NAME", "Check this statement alone. Repeatable.", multiple=True)
def prove(max_n: int, only: tuple[str, ...], as_json: bool) -> Status:
    """Check the paper's statements on the package's own code, in exact arithmetic.

    Each outcome names the Coq theorem that covers all n. `make proofs` checks those.
    """
    done = []
    for name in statement_names(only or None):  # one at a time, to print each when it is known
        (outcome,) = vf.prove(max_n, only=name)
        done.append(outcome)
        if not as_json:
            click.echo(f"{outcome.name}: {outcome.verdict}\n    {outcome.detail}")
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
