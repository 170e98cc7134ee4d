"""`frolov worst-case`."""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ..choices import CUBES
from ..errors import InputError, whole_number
from ..files.escaping import plot_label
from .help import command
from .options import (
    LatticeOptions,
    lattice_options,
    layout_options,
    max_nodes_option,
    picture,
    plot_option,
    threads_option,
)
from .output import on_terminal, print_json
from .question import lattice_text
from .rule_files import RuleFiles, RuleToMeasure
from .tables import Column, Math, TablePrinter, table_options

if TYPE_CHECKING:
    from flint import arb
    from matplotlib.axes import Axes

    from ..lattices.base import Lattice


_FIRST, _LAST = 4, 12
_COLUMNS = [
    Column("the scale", "N", "$N$", 8),
    Column("scale", "", "", 0),
    Column("smoothness", "r", "$r$", 2),
    Column("the error", "worst-case error", "worst-case error", -30),
    *(Column(key, "", "", 0) for key in ("error", "lower", "upper")),
    Column("rule", "rule", "rule", -1),
]


def _scales(scale: str | None, first: int | None, last: int | None) -> list[str]:
    if scale is not None:
        if first is not None or last is not None:
            raise InputError("give --scale, or a range with --min-log2 and --max-log2, not both")
        return [scale]
    if last is None:
        last = max(_LAST, first or 0)
    last = whole_number("--max-log2", last, 0, 100)
    first = whole_number("--min-log2", min(_FIRST, last) if first is None else first, 0, last)
    return [f"2^{m}" for m in range(first, last + 1)]


def _frolov_rule(lattice: Lattice, scale: str, r: int, threads: int | None) -> RuleToMeasure:
    from ..cubature.rule import FrolovRule
    from ..cubature.worst_case import costs
    from ..lattices.base import to_scale

    rule, size = FrolovRule(lattice, scale, threads=threads), to_scale(scale)
    costs.check_rule(size.inverse(), rule.lattice.dim, r)  # before any smaller rule is run
    error = partial(rule.worst_case_error, progress=on_terminal())
    return RuleToMeasure(
        "Frolov",
        scale,
        float(size),
        error,
        f"the rules of {lattice_text(rule.lattice)}",
        lattice.dim,
    )


def _label(rule: RuleToMeasure) -> Math | str:
    """An integer or its power is set as mathematics, and any other scale as it was typed."""
    if power := re.fullmatch(r"([0-9]+)(?:\^([0-9]+))?", rule.label):
        return Math(rule.label, f"{power[1]}^{{{power[2]}}}" if power[2] else power[1])
    return rule.label


def _as_json(rule: RuleToMeasure, r: int, error: arb) -> dict[str, object]:
    from ..exact.balls import float_above, float_below

    bounds = {"error": float(error), "error_interval": [float_below(error), float_above(error)]}
    return {"rule": rule.name, "scale": rule.scale, "smoothness": r} | bounds


def _draw(rows: list[tuple[RuleToMeasure, int, arb]], dims: list[int], ax: Axes) -> None:
    from .. import plots

    series: dict[str, dict[float, arb]] = {}
    for rule, r, error in rows:
        series.setdefault(plot_label(f"{rule.name}, r = {r}"), {})[rule.scale] = error
    plots.convergence(series, ax=ax)
    ax.set(
        ylabel="worst-case error",
        title=f"Proved worst-case errors, d = {', '.join(map(str, dims))}",
    )


@command("Enclose the worst-case error of a cubature rule.", "worst-case --dim 2 --scale 1000 -r 2")
@lattice_options
@click.option(
    "-r",
    "--smoothness",
    type=int,
    multiple=True,
    help="The smoothness r, from 1 to 4. Repeat it for several. [default: 2]",
)
@click.option("--scale", metavar="N", help="Frolov's rule of this scale.")
@max_nodes_option
@click.option("--min-log2", type=int, metavar="M", help=f"From N = 2^M. [default: {_FIRST}]")
@click.option("--max-log2", type=int, metavar="M", help=f"To N = 2^M. [default: {_LAST}]")
@click.option(
    "--nodes",
    "files",
    multiple=True,
    metavar="FILE",
    help="A file of nodes, and perhaps weights. Repeat it for several rules.",
)
@click.option(
    "--coordinates",
    type=click.Choice(CUBES),
    help="The cube of the file's nodes: [0, 1]^D, [-1/2, 1/2]^D or [-1, 1]^D. [default: unit]",
)
@click.option("--centred", is_flag=True, help="Short for --coordinates centred.")
@click.option("--weight", metavar="W", help="The weight of every node. [default: equal weights]")
@click.option(
    "--weight-column", metavar="C", help="The weights' column, by number or name; or their array."
)
@click.option("--weight-file", metavar="FILE", help="A file that holds the weights alone.")
@click.option("--normalised", is_flag=True, help="The weights give a mean, not an integral.")
@click.option("--point-set", metavar="I", help="Which of a file's point sets to take, or all.")
@layout_options
@plot_option
@threads_option
@table_options
def worst_case(
    query: LatticeOptions,
    smoothness: tuple[int, ...],
    scale: str | None,
    max_nodes: str | None,
    min_log2: int | None,
    max_log2: int | None,
    files: tuple[str, ...],
    plot: str | None,
    threads: int | None,
    style: str,
    **file_options: Any,
) -> None:
    """Enclose the worst-case error of Frolov's rules, or of any nodes.

    It is the largest error over the integrands that vanish on the boundary and whose derivative of
    order r in every variable has L2 norm 1. With --nodes, --dim may be any dimension, and Frolov's
    rules are added only if a scale or a range is given.
    """
    from ..cubature.worst_case.enclosure import checked_smoothness
    from ..enumeration.scales.function import largest_scale
    from ..exact.balls import float_above, float_below

    orders = sorted({checked_smoothness(r) for r in smoothness or [2]})
    reading, rules = RuleFiles(**file_options), []
    if not files and reading.given():
        raise InputError(f"{reading.given()[0]} is for --nodes FILE")
    if max_nodes is not None:
        if scale is not None:
            raise InputError("give --scale or --max-nodes, not both")
        scale = str(largest_scale(query.lattice(), max_nodes, threads=threads))
    if not files or (scale, min_log2, max_log2) != (None, None, None):
        scales = _scales(scale, min_log2, max_log2)
        lattice = query.lattice()
        rules += [_frolov_rule(lattice, size, orders[-1], threads) for size in scales]
    elif query.dual:
        raise InputError("--dual is for Frolov's rules: give a scale or a range")
    has_lattice = query != LatticeOptions(query.dim, dual=query.dual)
    dim = query.lattice().dim if has_lattice else query.dim
    rules += [rule for name in files for rule in reading.rules(name, dim, orders[-1], threads)]
    rows: list[tuple[RuleToMeasure, int, arb]] = []
    table = TablePrinter(style, _COLUMNS)
    with picture(plot) as ax:
        for r in orders:
            for rule in rules:
                error = rule.error(r)
                middle = error.str(8, radius=False)
                shown = Math(error.str(8), re.sub(r"e(-?\d+)", r" \\times 10^{\1}", middle))
                row = _as_json(rule, r, error) | {"the scale": _label(rule), "the error": shown}
                table.row(row | {"lower": float_below(error), "upper": float_above(error)})
                rows.append((rule, r, error))
        if ax is not None:
            _draw(rows, sorted({rule.dim for rule in rules}), ax)
    table.finish(*dict.fromkeys(f"{rule.name}: {rule.question}" for rule in rules))
    if style == "json":
        set_aside = list(dict.fromkeys(part for rule in rules for part in rule.set_aside))
        print_json({"rows": [_as_json(*row) for row in rows], "set_aside": set_aside})
