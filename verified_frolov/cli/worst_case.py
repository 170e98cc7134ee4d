"""`frolov worst-case`."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import click
from click.core import ParameterSource

import verified_frolov as vf

from ..choices import CUBES
from ..errors import InputError, excerpt, whole_number
from ..files.escaping import plot_label
from .help import command, option
from .options import LatticeOptions, picture, powers_of_two, shared
from .output import counted, on_terminal, print_json
from .question import lattice_text
from .tables import Column, Math, TablePrinter, scale_cell, table_options

if TYPE_CHECKING:
    from flint import arb

Smoothness = int | tuple[int, ...]

_FIRST, _LAST = 4, 12
_COLUMNS = [
    Column("the scale", "N", "$N$", 8),
    Column("scale", "", "", 0),
    Column("smoothness", "r", "$r$", 2),
    Column("the error", "worst-case error", "worst-case error", -30),
    *(Column(key, "", "", 0) for key in ("error", "lower", "upper")),
    Column("the share", "relative", "relative", -11),
    Column("rule", "rule", "rule", -1),
    Column("relative_error", "", "", 0),
]


def _scales(scale: str | None, first: int | None, last: int | None) -> list[str | None]:
    if scale is not None:
        if first is not None or last is not None:
            raise InputError("give --scale, or a range with --min-log2 and --max-log2, not both")
        return [scale]
    if last is None:
        last = max(_LAST, first or 0)
    return [*powers_of_two(min(_FIRST, last) if first is None else first, last)]


class _Measured(NamedTuple):
    """A rule whose worst-case error is wanted. `error(r)` encloses it for the smoothness r."""

    name: str
    label: str  # N for a Frolov rule, and for a file the number of nodes
    scale: float
    error: Callable[[Smoothness], arb]
    question: str  # how the rule was read
    dim: int
    set_aside: Sequence[str] = ()


def _frolov_rule(rule: vf.Rule, label: str | None, largest_r: Smoothness) -> _Measured:
    error = cache(partial(rule.worst_case_error, progress=on_terminal()))
    if label is None:
        error(largest_r)  # this refuses too large a budget before its scale is searched for
    question = f"the rules of {lattice_text(rule.lattice)}"
    return _Measured(
        "Frolov", label or str(rule.scale), float(rule.scale), error, question, rule.lattice.dim
    )


def _stored_rules(
    name: str, dim: int | None, threads: int | None, reading: dict[str, Any]
) -> list[_Measured]:
    """The rule in a file, or each of its replicates."""
    from ..exact.convert import to_real

    rules, measured = vf.read_rule(name, dim, **reading), []
    options = {"coordinates": reading["coordinates"], "threads": threads, "progress": on_terminal()}
    low, high = map(Fraction, CUBES[reading["coordinates"]])
    for number, rule in enumerate(rules, 1):
        origin = "equal weights" if rule.weights is None else "its own weights"
        if reading["weight_file"] is not None:
            origin = f"the weights in {reading['weight_file']}"
        if reading["weight"] is not None:
            origin = f"the weight {to_real(reading['weight'])}"
        size, dim = rule.nodes.shape
        question = f"{counted(size, 'node')} in [{low}, {high}]^{dim}, with {origin}"
        error = cache(partial(vf.worst_case_error, rule.nodes, weights=rule.weights, **options))
        title = name if len(rules) == 1 else f"{name}, replicate {number}"
        measured.append(_Measured(title, str(size), size, error, question, dim, rule.set_aside))
    return measured


def _orders(typed: Sequence[str]) -> list[Smoothness]:
    """Each smoothness that was asked for, the cheapest first."""
    lists = set()
    for text in typed or ["2"]:
        if not re.fullmatch(r"\s*[-+]?[0-9]{1,9}\s*(,\s*[-+]?[0-9]{1,9}\s*)*", text):
            raise InputError(f"the smoothness r must be like 2 or 1,2,2, not {excerpt(text)}")
        lists.add(tuple(whole_number("the smoothness r", int(r), 1, 4) for r in text.split(",")))
    in_order = sorted(lists, key=lambda orders: (sum(orders) / len(orders), orders))
    return [orders if len(orders) > 1 else orders[0] for orders in in_order]


@cache
def _empty_rule_error(dim: int, r: Smoothness) -> arb:
    return vf.worst_case_error([[0] * dim], r, weights=0)


def _as_json(rule: _Measured, r: Smoothness) -> dict[str, object]:
    from ..exact.balls import float_above, float_below

    error = rule.error(r)
    bounds = {"error": float(error), "error_interval": [float_below(error), float_above(error)]}
    relative = {"relative_error": float(error / _empty_rule_error(rule.dim, r))}
    return {"rule": rule.name, "scale": rule.scale, "smoothness": r} | bounds | relative


def _cells(rule: _Measured, r: Smoothness) -> dict[str, object]:
    """A row of the table, in all its styles."""

    def number(text: str, middle: str) -> Math:
        return Math(text, re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", middle))

    row: dict[str, Any] = _as_json(rule, r)
    error, share = rule.error(r), f"{row['relative_error']:.6g}"
    row["lower"], row["upper"] = row["error_interval"]
    return row | {
        "smoothness": r if isinstance(r, int) else ",".join(map(str, r)),
        "the scale": scale_cell(rule.label),
        "the error": number(error.str(8), error.str(8, radius=False)),
        "the share": number(share, share),
    }


def _line_names(rules: Sequence[_Measured]) -> list[str]:
    """For each rule, its line in the picture.

    Files are one family if they differ in their sizes, and their names only in numbers.
    """
    families: dict[tuple[str, ...], list[_Measured]] = {}
    for rule in rules:
        families.setdefault(tuple(re.split("[0-9]+", rule.name)), []).append(rule)
    names: dict[str, str] = {}
    for family in families.values():
        if len({rule.scale for rule in family}) == len(family):
            parts = zip(*(re.split("([0-9]+)", rule.name) for rule in family), strict=True)
            shared = "".join(part[0] if len(set(part)) == 1 else "*" for part in parts)
            names |= {rule.name: shared for rule in family}
    return [names.get(rule.name, rule.name) for rule in rules]


@command("Enclose the worst-case error of a cubature rule.", "worst-case --dim 2 --scale 1000 -r 2")
@shared("lattice", "max-nodes", "layout", "plot")
@option(
    "-r --smoothness R",
    "The smoothness r, from 1 to 4: one for all axes, or one for each with commas. Repeat it for "
    "several. [default: 2]",
    multiple=True,
)
@option("--scale N", "Frolov's rule of this scale.")
@option("--min-log2 M", f"From N = 2^M. [default: {_FIRST}]", type=int)
@option("--max-log2 M", f"To N = 2^M. [default: {_LAST}]", type=int)
@option(
    "--nodes FILE",
    "A file of nodes, and perhaps weights. Repeat it for several rules. A picture joins "
    "files whose names differ only in numbers.",
    name="files",
    multiple=True,
)
@option(
    "--coordinates",
    "The cube of the file's nodes: [0, 1]^D, [-1/2, 1/2]^D or [-1, 1]^D. [default: unit]",
    type=click.Choice(CUBES),
)
@click.option("--centred", is_flag=True, hidden=True)  # the older way to say --coordinates centred
@option("--weight W", "The weight of every node. [default: equal weights]")
@option("--weight-column C", "The weights' column, by number or name; or their array.")
@option("--weight-file FILE", "A file that holds the weights alone.")
@option("--normalised", "The weights give a mean, not an integral.")
@option("--point-set I", "Which of a file's point sets to take, or all.")
@table_options
def worst_case(
    query: LatticeOptions,
    smoothness: tuple[str, ...],
    scale: str | None,
    max_nodes: str | None,
    min_log2: int | None,
    max_log2: int | None,
    files: tuple[str, ...],
    plot: str | None,
    threads: int | None,
    style: str,
    **reading: Any,
) -> None:
    """Enclose the worst-case error of Frolov's rules, or of any nodes.

    It is the largest error over the integrands that vanish on the boundary and whose derivative of
    order r in every variable has L2 norm 1. The relative error is its share of the error of the
    rule without nodes. With --nodes, --dim may be any dimension, and Frolov's rules are added only
    if a scale or a range is given.
    """
    orders = _orders(smoothness)
    source, rules = click.get_current_context().get_parameter_source, []
    for name in () if files else reading:
        if source(name) is not ParameterSource.DEFAULT:
            raise InputError(f"--{name.replace('_', '-')} is for --nodes FILE")
    if reading["centred"] and reading["coordinates"] not in (None, "centred"):
        raise InputError(f"--centred contradicts --coordinates {reading['coordinates']}")
    default = "centred" if reading.pop("centred") else "unit"
    reading["coordinates"] = reading["coordinates"] or default
    if max_nodes is not None and (scale, min_log2, max_log2) != (None, None, None):
        raise InputError("give --max-nodes, or else --scale or a range, not both")
    has_rules = not files or (scale, max_nodes, min_log2, max_log2) != (None,) * 4
    if query.dual and not has_rules:
        raise InputError("--dual is for Frolov's rules: give a scale or a range")
    has_lattice = has_rules or query != LatticeOptions(query.dim)
    lattice = query.lattice() if has_lattice else None
    with picture(plot) as ax:
        for name in files:
            rules += _stored_rules(name, lattice.dim if lattice else query.dim, threads, reading)
        if has_rules:
            sizes = [None] if max_nodes is not None else _scales(scale, min_log2, max_log2)
            for size in reversed(sizes):
                own = vf.Rule(lattice=lattice, scale=size, max_nodes=max_nodes, threads=threads)
                rules.insert(0, _frolov_rule(own, size, orders[-1]))
        for r in orders:
            _empty_rule_error(rules[0].dim, r)  # this refuses a list of the wrong length
        # The largest comes first, so that nothing is computed in vain if it is past a limit.
        max(rules, key=lambda rule: rule.scale).error(orders[-1])
        rows, series, table = [], dict[str, dict[float, Any]](), TablePrinter(style, _COLUMNS)
        names = _line_names(rules)
        for r in orders:
            for rule, name in zip(rules, names, strict=True):
                table.row(cells := _cells(rule, r))
                rows.append(_as_json(rule, r))
                line = series.setdefault(plot_label(f"{name}, r = {cells['smoothness']}"), {})
                line[rule.scale] = rule.error(r)
        if ax is not None:
            dims = ", ".join(map(str, sorted({rule.dim for rule in rules})))
            vf.plots.convergence(series, ax=ax)
            ax.set(ylabel="worst-case error", title=f"Proved worst-case errors, d = {dims}")
    table.finish(*dict.fromkeys(f"{rule.name}: {rule.question}" for rule in rules))
    if style == "json":
        set_aside = list(dict.fromkeys(part for rule in rules for part in rule.set_aside))
        print_json({"rows": rows, "set_aside": set_aside})
