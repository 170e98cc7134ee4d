"""`frolov rule`."""

from __future__ import annotations

import math
import secrets
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, whole_number
from ..runtime.atomic import replacing, to_path
from .help import command
from .options import LatticeOptions, digits_option, json_option, lattice_options, threads_option
from .output import counted, on_terminal, print_json, say
from .question import lattice_json, lattice_text, number_text

if TYPE_CHECKING:
    from ..cubature.box_rules import BoxRule, RuleFamily

_BYTES_PER_NUMBER = 20  # of a double in text


def _blocks(rules: list[BoxRule], digits: int | None, total: int) -> Iterator[tuple[int, Any]]:
    """The number of a replicate, and some of its rows. A row is a node and then its weight."""
    import numpy as np

    from ..cubature.digits import rule_rows
    from ..engines.workers import Workers

    with Workers(1, progress=on_terminal()) as bar:
        for number, rule in enumerate(rules, 1):
            blocks = (
                map(np.column_stack, rule.weighted()) if digits is None else rule_rows(rule, digits)
            )
            for block in blocks:
                yield number, block
                bar.advance(len(block) / total)


def _question(family: RuleFamily, rule: BoxRule, seed: int | None) -> str:
    from ..exact.real import Real

    sides = [
        "[{}, {}]".format(*(number_text(end) if isinstance(end, Real) else end for end in side))
        for side in family.region.limits
    ]
    box = f"{sides[0]}^{len(sides)}" if len(set(sides)) == 1 else " x ".join(sides)
    drawn = "" if seed is None else f", drawn with the seed {seed}"
    return (
        f"for the box {box}, from {lattice_text(family.lattice)} at the scale "
        f"N = {number_text(rule.rule._scale)}, with smoothing of order {rule.order}{drawn}"
    )


@command(
    "Write nodes and weights for integrating over a box.",
    "rule --lower 0,0,0,0 --upper 1 --max-nodes 10000 -o rule.csv",
)
@click.option(
    "--lower",
    required=True,
    metavar="B",
    help="The lower limits: one, or one for each axis with commas. A limit may be -inf or inf.",
)
@click.option("--upper", required=True, metavar="C", help="The upper limits, in the same form.")
@click.option(
    "--max-nodes",
    metavar="n",
    help="The most nodes that the file may hold, in all replicates together.",
)
@click.option(
    "--scale", metavar="N", help="In place of that, about how many each rule has. [default: 2^14]"
)
@lattice_options
@click.option(
    "--smoothing",
    type=int,
    metavar="K",
    help="The order of the change of variables, from 0 (none) to 12. [default: by the scale]",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    metavar="S",
    help="Draw a random rule, whose value is an unbiased estimate.",
)
@click.option(
    "--replicates",
    type=int,
    metavar="R",
    help="Draw R independent rules, and number them in a first column.",
)
@digits_option
@click.option("-o", "--output", metavar="FILE", help="A .csv or .npz file. [default: print CSV]")
@threads_option
@json_option
def rule(
    query: LatticeOptions,
    lower: str,
    upper: str,
    max_nodes: str | None,
    scale: str | None,
    smoothing: int | None,
    seed: int | None,
    replicates: int | None,
    digits: int | None,
    output: str | None,
    threads: int | None,
    as_json: bool,
) -> None:
    """Write nodes and weights for integrating over a box.

    The sum of each weight times the integrand at its node approximates the integral. A .csv file
    has a header and a row for each node, with the weight last. A .npz file has the arrays nodes and
    weights. Unless you name a lattice, the limits give the dimension, and the lattice is the best
    that the package has for it.
    """
    from ..cubature.box_rules import RuleFamily, poor_choice
    from ..cubature.digits import checked_digits
    from ..files import writing

    path = None if output in (None, "-") else to_path(output)
    suffix = ".csv" if path is None else path.suffix.lower()
    if suffix not in (".csv", ".npz"):
        raise InputError(f"cannot write {path}: the name must end in .csv or .npz")
    if digits is not None and checked_digits(digits) and suffix != ".csv":
        raise InputError("--digits needs a .csv file, since .npz holds doubles")
    if as_json and path is None:
        raise InputError("--json reports on a file: name one with -o")
    if replicates is not None:
        whole_number("--replicates", replicates, 1, 10**6)
        seed = secrets.randbits(32) if seed is None else seed
    family = RuleFamily(
        lower.split(","),
        upper.split(","),
        lattice=None if query == LatticeOptions() else query.lattice(),
        smoothing=True if smoothing is None else smoothing,
        threads=threads,
    )
    rules, dim = family.chosen(scale, max_nodes, seed, replicates or 1), family.region.dim
    total, numbered = sum(each.size() for each in rules), replicates is not None
    if warning := poor_choice(dim, float(rules[0].rule._scale)):
        say(warning)
    blocks = _blocks(rules, digits, total)
    if path is None:
        writing.write_rule_csv(sys.stdout.buffer, blocks, dim, numbered=numbered)
        sys.stdout.flush()
    else:
        with replacing(path) as stream:
            size = 8 if suffix == ".npz" else _BYTES_PER_NUMBER if digits is None else digits + 2
            writing.check_disk(stream, math.log2(1 + total * (dim + 1) * size))
            if suffix == ".npz":
                writing.write_rule_npz(stream, blocks, (total, dim), numbered=numbered)
            else:
                writing.write_rule_csv(stream, blocks, dim, numbered=numbered)
    if as_json:
        first = rules[0]
        summary = {"count": total, "scale": float(first.rule._scale), "smoothing": first.order}
        lattice = {"polynomial": family.lattice.primal.polynomial, **lattice_json(family.lattice)}
        print_json({**summary, "replicates": replicates, "seed": seed, **lattice})
        return
    what = counted(total, "node") + (f" in {counted(len(rules), 'replicate')}" if numbered else "")
    say(f"wrote {what}{'' if path is None else f' to {path}'}\n{_question(family, rules[0], seed)}")
