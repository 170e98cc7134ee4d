"""`frolov rule`."""

from __future__ import annotations

import secrets
import sys
from typing import Any

import click

import verified_frolov as vf

from ..errors import InputError, whole_number
from .help import command, option
from .options import LatticeOptions, draw_text, drawn, shared
from .output import counted, on_terminal, print_json, say
from .question import lattice_json, lattice_text, number_text, primal


def _region(
    query: LatticeOptions, lower: str | None, upper: str | None, distribution: str | None
) -> dict[str, Any]:
    """The arguments of `Rule` that say what is integrated over, and with which lattice."""
    has_lattice = query != LatticeOptions()
    if distribution is None and lower is not None and upper is not None:
        limits = {"lower": lower.split(","), "upper": upper.split(",")}
        return {**limits, "lattice": query.lattice() if has_lattice else None}
    if distribution is None or (lower, upper) != (None, None):
        raise InputError("give --lower and --upper, or else --distribution")
    if not has_lattice:
        raise InputError("--distribution needs --dim D, or a lattice")
    if query == LatticeOptions(query.dim):
        return {"distribution": [distribution] * whole_number("--dim", query.dim, 1, 64)}
    return {"distribution": distribution, "lattice": query.lattice()}


def _question(rule: vf.Rule, written: dict[str, Any], distribution: str | None, draw: str) -> str:
    sides = [
        "[{}, {}]".format(*(number_text(end) if isinstance(end, vf.Real) else end for end in side))
        for side in zip(rule.lower, rule.upper, strict=True)
    ]
    box = f"{sides[0]}^{len(sides)}" if len(set(sides)) == 1 else " x ".join(sides)
    region = counted(len(sides), "standard normal variable") if distribution else f"the box {box}"
    scale = number_text(written["scale"])
    return (
        f"for {region}, from {lattice_text(rule.lattice)} at the scale "
        f"N = {scale}, with smoothing of order {written['smoothing']}{draw}"
    )


@command(
    "Write nodes and weights for an integral or an expectation.",
    "rule --lower 0,0,0,0 --upper 1 --max-nodes 10000 -o rule.csv",
    "rule --distribution normal --dim 3 --max-nodes 10000 -o rule.csv",
)
@option(
    "--lower B",
    "The lower limits: one, or one for each axis with commas. A limit may be -inf or inf.",
)
@option("--upper C", "The upper limits, in the same form.")
@option(
    "--distribution",
    "In place of limits, a rule for the expected value over independent standard normal variables. "
    "--dim may then be any dimension, and gets the best lattice for it.",
    type=click.Choice(["normal"]),
)
@option("--max-nodes n", "The most nodes that the file may hold, in all replicates together.")
@option("--scale N", "In place of that, about how many each rule has. [default: 2^14]")
@shared("lattice", "draw", "digits")
@option(
    "--smoothing K",
    "The order of the change of variables, from 0 (none) to 12. [default: by the scale]",
    type=int,
)
@option("--replicates R", "Draw R independent rules, and number them in a first column.", type=int)
@option("-o --output FILE", "A .csv or .npz file. [default: print CSV]")
def rule(
    query: LatticeOptions,
    lower: str | None,
    upper: str | None,
    distribution: str | None,
    smoothing: int | None,
    dilation: str | None,
    shift: str | None,
    seed: int | None,
    replicates: int | None,
    digits: int | None,
    output: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Write nodes and weights for an integral over a box, or for an expected value.

    The sum of each weight times the integrand at its node approximates the integral. A .csv file
    has a header and a row for each node, with the weight last. A .npz file has the arrays nodes and
    weights. Unless you name a lattice, the limits give the dimension, and the lattice is the best
    that the package has for it.
    """
    to_file = output not in (None, "-")
    if as_json and not to_file:
        raise InputError("--json reports on a file: name one with -o")
    is_given = dilation is not None or shift is not None
    if is_given and (seed is not None or replicates is not None):
        raise InputError("give --dilation and --shift, or else --seed or --replicates, not both")
    if replicates is not None and seed is None:
        seed = secrets.randbits(32)
    region = _region(query, lower, upper, distribution)
    made = vf.Rule(smoothing=True if smoothing is None else smoothing, **region, **options)
    made = drawn(made, dilation, shift, None) if is_given else made
    file = str(output) if to_file else sys.stdout.buffer
    written = made.write(
        file, digits=digits, rng=seed, replicates=replicates, progress=on_terminal()
    )
    if as_json:
        lattice = {"polynomial": primal(made.lattice).polynomial, **lattice_json(made.lattice)}
        random = {"replicates": replicates, "seed": seed}
        print_json(written | {"scale": float(written["scale"])} | random | lattice)
        return
    sys.stdout.flush()
    what = counted(written["count"], "node")
    what += "" if replicates is None else f" in {counted(replicates, 'replicate')}"
    draw = f", drawn with {draw_text(dilation, shift, seed)}" * (is_given or seed is not None)
    say(f"wrote {what}{f' to {output}' * to_file}\n{_question(made, written, distribution, draw)}")
