"""`frolov audit`."""

from __future__ import annotations

import secrets
import textwrap
from dataclasses import asdict, replace
from decimal import ROUND_CEILING, Context
from typing import Any

import click

import verified_frolov as vf

from ..errors import InputError
from .help import OPEN_BOXES, OTHER_LATTICES, command, option
from .models import Arithmetic, arithmetic_options, dtype_option
from .options import QuestionOptions, picture, shared
from .output import counted, on_terminal, print_json
from .question import Question, lattice_text, number_text
from .reports import miscount_json, miscount_lines, replay_note


def audit_json(found: vf.Audit) -> dict[str, object]:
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


def audit_text(found: vf.Audit, question: Question) -> str:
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
    for kind, points in (("spurious", found.spurious), ("missed", found.missed)):
        lines += miscount_lines(kind, points, found.model, by_orbits=question.is_symmetric)
    if check := found.self_check:
        outcome, wrong = "passes" if check.passes else "fails", len(found.spurious + found.missed)
        lines.append(
            f"the paper's self-check counts {check.count} and {outcome}; "
            f"it errs too on {check.shared} of the {wrong} wrong points"
        )
    return "\n".join(lines)


def _audit_draws(
    query: QuestionOptions, model: vf.FloatModel, draws: int | None, as_json: bool, **options: Any
) -> None:
    """Report the chance that a draw of the paper's randomised rule has a wrong set."""
    if query.scale is None or query.dilation is not None or query.shift is not None:
        raise InputError("--random needs --scale N, and makes its own dilations and shifts")
    question = replace(query, seed=None).resolve(options["threads"])
    if question.box.open:
        raise InputError("Algorithm 2 in floating point cannot take an open or a half-open box")
    seed = secrets.randbits(32) if draws and query.seed is None else query.seed
    lattice, scale = question.lattice, query.scale
    found = vf.audit_draws(lattice, scale, model, draws=draws or 0, rng=seed, **options)
    if as_json:
        exact = [[list(map(float.hex, part)) for part in draw] for draw in found.wrong_draws]
        sample: dict[str, object] = {"draws": found.draws, "wrong": found.wrong, "seed": seed}
        sample["wrong_draws"] = [{"dilation": u, "shift": v} for u, v in exact]
        print_json({"bound": found.bound, **sample, "assumes": found.assumes})
        return
    bound = Context(2, ROUND_CEILING).create_decimal(found.bound)
    click.echo(f"{model}: the chance that a draw has a wrong set is proved to be at most {bound:g}")
    if draws:
        click.echo(f"{found.wrong} of {counted(draws, 'draw')} with the seed {seed} had one")
    for u, v in found.wrong_draws[:1]:
        dilation, shift = (",".join(map(float.hex, part)) for part in (u, v))
        click.echo(f"to audit the first, give --dilation {dilation} --shift {shift}")
    click.echo(f"assuming that {found.assumes}")
    size = number_text(question.scale) if question.scale else scale
    click.echo(f"for {lattice_text(lattice)} and the randomised rule of scale N = {size}")


@command(
    "Name the points that floating point adds and leaves out.",
    "audit --dim 4 --scale 2^24 --dtype float32",
    "audit --dim 4 --scale 2^16 --dtype float32 --random --draws 10 --seed 1",
    hidden=OTHER_LATTICES + OPEN_BOXES,
)
@shared("query", "shell-only", "plot")
@dtype_option
@arithmetic_options
@option("--self-check", "Also run the paper's check at twice the scale.")
@option("--random", "Bound the chance that a draw of the paper's randomised rule has a wrong set.")
@option(
    "--draws R",
    "With --random, also audit R of the paper's draws, which --seed then seeds.",
    type=int,
)
def audit(
    query: QuestionOptions,
    dtype: str | int,
    arithmetic: Arithmetic,
    plot: str | None,
    random: bool,
    draws: int | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Name the points that Suzuki and Yoshiki's algorithm gets wrong in floating point.

    A spurious point is one that the algorithm lists although it lies outside the box. A missed
    point is one inside the box that it does not list. In a centred cube the report groups them
    into orbits, which are the sets of points that the cube's symmetries map onto each other.
    """
    model = arithmetic.model(dtype)
    if random:
        if plot is not None or options["self_check"]:
            raise InputError("--plot and --self-check are for one box, and not for --random")
        _audit_draws(
            query, model, draws, as_json, threads=options["threads"], progress=on_terminal()
        )
        return
    if draws is not None:
        raise InputError("--draws needs --random")
    arithmetic.check_region(query)
    with picture(plot) as ax:
        question = query.resolve(options["threads"])
        found = vf.audit(question.lattice, question.box, model, progress=on_terminal(), **options)
        if ax is not None:
            vf.plots.face(found, ax=ax)
    if as_json:
        print_json(audit_json(found) | question.json())
    else:
        click.echo(f"{audit_text(found, question)}\n{question}")
