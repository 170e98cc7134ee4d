"""`frolov precision`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import click

import verified_frolov as vf

from ..errors import InputError
from .audit import audit_json, audit_text
from .help import OPEN_BOXES, OTHER_LATTICES, command, option
from .models import Arithmetic, arithmetic_options
from .options import QuestionOptions, picture, powers_of_two, shared
from .output import print_json
from .question import Question, lattice_text
from .tables import Column, TablePrinter, scale_cell, table_options

_COLUMNS = [
    Column("the scale", "N", "$N$", 12),
    Column("scale", "", "", 0),
    Column("bits", "bits", "bits", 5),
    Column("checked_to", "checked to", "checked to", 10),
]


def _verdict(found: vf.RequiredBits) -> str:
    if found.checked_to is None and found.bits is None:
        return "no precision is enough: the given bounds hold other points than the box does"
    if found.checked_to is None:
        return f"{found.bits} bits, and any more, give exactly the right set"
    bits = f"{found.bits} to {found.checked_to}" if found.bits else f"not even {found.checked_to}"
    return (
        f"a point lies on a face, so no precision is proved enough; {bits} bits give the right set"
    )


def _report(question: Question, found: vf.RequiredBits, style: str) -> None:
    if style == "json":
        failure = found.failure and audit_json(found.failure)
        result = {"bits": found.bits, "checked_to": found.checked_to, "failure": failure}
        print_json(result | question.json())
        return
    failure_text = "fewer cannot be run on this box"
    if found.failure:
        failure_text = audit_text(found.failure, question)
    click.echo(f"{_verdict(found)}\n{failure_text}\n{question}")


def _scales(typed: Sequence[str], first: int | None, last: int | None) -> list[str]:
    scales = list(dict.fromkeys(scale for text in typed for scale in text.split(",")))
    if "" in scales:
        raise InputError("a scale is empty")
    if (first, last) == (None, None):
        return scales
    if scales or last is None:
        raise InputError("give each --scale, or else a range that ends at --max-log2")
    return powers_of_two(min(1, last) if first is None else first, last)


@command(
    "Find how many bits a floating-point program needs.",
    "precision --dim 2 --scale 2^26",
    "precision --dim 4 --min-log2 10 --max-log2 14 --csv",
    hidden=(*OTHER_LATTICES, *OPEN_BOXES, "table"),
    repeatable=("scale",),
)
@shared("query", "plot")
@option("--min-log2 M", "With --max-log2, start at N = 2^M. [default: 1]", type=int)
@option("--max-log2 M", "In place of --scale: the powers of two up to N = 2^M.", type=int)
@arithmetic_options
@table_options
def precision(
    query: QuestionOptions,
    arithmetic: Arithmetic,
    min_log2: int | None,
    max_log2: int | None,
    plot: str | None,
    threads: int | None,
    style: str,
) -> None:
    """Find how many significand bits Suzuki and Yoshiki's algorithm needs for one box.

    Single precision has 24 bits, and double precision has 53. The report also shows what goes wrong
    with one bit too few. Repeat --scale, or give a range, for a table with a row for each scale.
    """
    if arithmetic.table is not None:
        raise InputError("--table belongs to one format, but this command varies the format")
    arithmetic.check_region(query)
    model, scales = arithmetic.model(), _scales(query.scale or (), min_log2, max_log2)
    is_table = len(scales) > 1 or max_log2 is not None or style in ("csv", "latex")
    if not scales and (is_table or plot):
        raise InputError("a table or a picture needs --scale or --max-log2")
    if len(scales) > 1 and model.bounds is not None:
        raise InputError("the program's own bounds belong to one scale")
    labels = scales or [""]
    questions = [replace(query, scale=label or None).resolve(threads) for label in labels]
    table, rows = TablePrinter(style if is_table else "json", _COLUMNS), []
    with picture(plot) as ax:
        for label, question in zip(labels, questions, strict=True):
            found = vf.required_bits(question.lattice, question.box, model=model, threads=threads)
            size = float(question.scale or 0)
            rows.append({"scale": size, "bits": found.bits, "checked_to": found.checked_to})
            table.row(rows[-1] | {"the scale": scale_cell(label)})
        if ax is not None:
            from ..plots.series import bits_needed

            bits_needed({row["scale"]: row["bits"] for row in rows}, question.lattice.dim, ax)
    assumes = model.assumes.replace("pow;", "pow, and the box from u and v;", query.is_draw)
    if not is_table:
        _report(question, found, style)
    elif style == "json":
        print_json({"rows": rows, "assumes": assumes} | question.json())
    else:
        region = f"the draws with {question.draw}" if question.draw else "the cubes"
        subject = f"for {lattice_text(question.lattice)} and {region} of scale N"
        table.finish(f"assuming that {assumes}", subject)
