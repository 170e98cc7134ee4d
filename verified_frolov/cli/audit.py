"""`frolov audit` and `frolov precision`."""

from __future__ import annotations

import textwrap
from dataclasses import asdict
from decimal import ROUND_CEILING, Context
from typing import Any

import click

import verified_frolov as vf

from ..errors import InputError
from .help import OPEN_BOXES, OTHER_LATTICES, command, option
from .models import Arithmetic, arithmetic_options, dtype_option
from .options import QuestionOptions, picture, shared
from .output import on_terminal, print_json
from .reports import miscount_json, miscount_lines, replay_note


def _as_json(found: vf.Audit) -> dict[str, object]:
    model = found.model
    return {
        "dtype": found.dtype,
        "model": {
            "significand_bits": model.format.bits,
            "divide": model.divide,
            "fma": model.fma,
            "rounding": model.rounding,
            "constants": model.constants,
            "table": list(map(str, found.table)),
            "table_ulps": found.table_ulps,
            "lower": [str(bound) for bound in found.bounds.lower],
            "upper": [str(bound) for bound in found.bounds.upper],
        },
        "assumes": found.assumes,
        "replayed": found.float_count is None,
        "count": found.count,
        "float_count": found.float_count,
        "shell_width": found.shell_width,
        "spurious": [miscount_json(point) for point in found.spurious],
        "missed": [miscount_json(point) for point in found.missed],
        "self_check": found.self_check and asdict(found.self_check),
    }


def _table_lines(found: vf.Audit) -> list[str]:
    """How far off a computed table is at worst, or how far off each entry of a given one is."""
    errors = found.table_ulps
    if not errors or (found.model.table is None and found.model.constants == "rounded"):
        return []
    lines = [f"the entries of D_n are up to {max(map(abs, errors)):.2f} last places off"]
    for n in range(len(errors).bit_length() if found.model.table is not None else 0):
        level = " ".join(f"{error:+.2f}" for error in errors[2**n - 1 : 2 ** (n + 1) - 1])
        lines += textwrap.wrap(level, 100, initial_indent=f"  D_{n}: ", subsequent_indent=" " * 7)
    return lines


def _as_text(found: vf.Audit) -> str:
    lines, width = [], Context(2, ROUND_CEILING).create_decimal(found.shell_width)
    if found.count is not None:
        lines.append(f"certified count {found.count}")
    if found.float_count is not None:
        lines.append(f"{found.dtype:<9} count {found.float_count}")
    elif found.count is not None:
        lines.append(f"replayed  count {found.count + len(found.spurious) - len(found.missed)}")
    lines.append(
        f"{found.model}: {len(found.spurious)} spurious, {len(found.missed)} missed\n"
        f"every point further than {width:g} from the boundary is proved to be handled correctly"
    )
    lines += [f"assuming that {found.assumes}", *_table_lines(found)]
    if found.float_count is None:
        lines.append(replay_note(found.model))
    lines += miscount_lines("spurious", found.spurious) + miscount_lines("missed", found.missed)
    if check := found.self_check:
        outcome, wrong = "passes" if check.passes else "fails", len(found.spurious + found.missed)
        lines.append(
            f"the paper's self-check counts {check.count} and {outcome}; "
            f"it errs too on {check.shared} of the {wrong} wrong points"
        )
    return "\n".join(lines)


@command(
    "Name the points that floating point adds and leaves out.",
    "audit --dim 4 --scale 2^24 --dtype float32",
    hidden=OTHER_LATTICES + OPEN_BOXES,
)
@shared("query", "shell-only", "plot")
@dtype_option
@arithmetic_options
@option("--self-check", "Also run the paper's check at twice the scale.")
def audit(
    query: QuestionOptions,
    dtype: str | int,
    arithmetic: Arithmetic,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Name the points that Suzuki and Yoshiki's algorithm gets wrong in floating point.

    A spurious point is one that the algorithm lists although it lies outside the box. A missed
    point is one inside the box that it does not list. The report groups them into orbits, which are
    the sets of points that the symmetries of a cube map onto each other.
    """
    model = arithmetic.model(dtype)
    with picture(plot) as ax:
        question = query.resolve(options["threads"])
        found = vf.audit(question.lattice, question.box, model, progress=on_terminal(), **options)
        if ax is not None:
            vf.plots.face(found, ax=ax)
    if as_json:
        print_json(_as_json(found) | question.json())
    else:
        click.echo(f"{_as_text(found)}\n{question}")


@command(
    "Find how many bits a floating-point program needs.",
    "precision --dim 2 --scale 2^26",
    hidden=(*OTHER_LATTICES, *OPEN_BOXES, "table"),
)
@shared("query")
@arithmetic_options
def precision(
    query: QuestionOptions, arithmetic: Arithmetic, threads: int | None, as_json: bool
) -> None:
    """Find how many significand bits Suzuki and Yoshiki's algorithm needs for one box.

    Single precision has 24 bits, and double precision has 53. The report also shows what goes wrong
    with one bit too few.
    """
    if arithmetic.table is not None:
        raise InputError("--table belongs to one format, but this command varies the format")
    model, question = arithmetic.model(), query.resolve(threads)
    found = vf.required_bits(question.lattice, question.box, model=model, threads=threads)
    if as_json:
        failure = found.failure and _as_json(found.failure)
        result = {"bits": found.bits, "checked_to": found.checked_to, "failure": failure}
        print_json(result | question.json())
        return
    if found.checked_to is None and found.bits is None:
        click.echo("no precision is enough: the given bounds hold other points than the box does")
    elif found.checked_to is None:
        click.echo(f"{found.bits} bits, and any more, give exactly the right set")
    else:
        outcome = (
            f"{found.bits} to {found.checked_to} bits give"
            if found.bits
            else f"not even {found.checked_to} bits give"
        )
        click.echo(
            f"a point lies on a face, so no precision is proved enough; {outcome} the right set"
        )
    click.echo(_as_text(found.failure) if found.failure else "fewer cannot be run on this box")
    click.echo(question)
