"""`frolov sweep`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import verified_frolov as vf

from ..errors import InputError
from ..runtime import limits
from .help import command, option
from .models import Arithmetic, arithmetic_options, dtype_option
from .options import picture, shared
from .output import counted, on_terminal, print_json, say
from .reports import replay_note
from .tables import Column, TablePrinter, table_options

_DIM, _SCALE = Column("dim", "d", "$d$", 2), Column("scale", "N", "$N$", 12)
_ERRORS = [Column("spurious", "spurious", "spurious", 8), Column("missed", "missed", "missed", 6)]
_POWERS = [
    _DIM,
    Column("log2_scale", "log2 N", r"$\log_2 N$", 6),
    Column("count", "certified", "certified", 16),
    Column("float_count", "float", "float", 16),
    *_ERRORS,
    Column("a remark", " ", "", -1),
]
_ROW_BYTES = 700  # of a row that is kept, with its copy and its text for --json
_SEARCH_END = 2**40  # of a search for the first wrong scale, if no end is given


def _remark(row: dict[str, Any], *, first: bool) -> str:
    if not (row["spurious"] or row["missed"]):
        return "no failure up to here" if first else ""
    return "right count, wrong set" if row["spurious"] == row["missed"] else "wrong count"


def _risk_assumes(model: vf.FloatModel, ulps: int, table_ulps: str | None) -> str:
    table = model.assumes.partition(";")[0]
    if table_ulps is not None:
        table = f"each entry of D_n is within {table_ulps} last places of its true value"
    computed = "from a correctly rounded pow, or " * (model.constants == "computed")
    return f"{table}; the half-width is {computed}within {counted(ulps, 'last place')}"


@dataclass(frozen=True)
class _Sweep:
    """The options that all kinds of sweep share."""

    dims: Sequence[int]
    dtype: str | int
    arithmetic: Arithmetic
    first: bool
    plot: str | None
    threads: int | None
    style: str

    @property
    def _options(self) -> dict[str, Any]:
        return {"first_only": self.first, "threads": self.threads, "progress": on_terminal()}

    def powers_of_two(self, least: int, most: int | None, *, shell_only: bool) -> None:
        arithmetic, options = self.arithmetic, self._options
        options["shell_only"] = shell_only
        if arithmetic.float_lower is not None or arithmetic.float_upper is not None:
            raise InputError("a sweep is over cubes: give --half-width, with a value for each N")
        if arithmetic.half_width is not None:
            if len(self.dims) != 1:
                raise InputError("--half-width needs a single --dim")
            options["half_widths"] = arithmetic.half_width.split(",")
        model = replace(arithmetic, half_width=None).model(self.dtype)
        most = max(least, 200 if self.first else 20) if most is None else most
        lattices = map(vf.chebyshev_lattice, self.dims)  # refusals come before any row
        pending = {
            each.dim: vf.audit_powers(each, least, most, model, **options) for each in lattices
        }
        rows, replayed = list[dict[str, Any]](), shell_only or not model.format.dtype
        if replayed:
            say(replay_note(model))
        table = TablePrinter(self.style, _POWERS)
        with picture(self.plot) as ax:
            for dim, audits in pending.items():
                for m, found in audits:
                    counts = {"count": found.count, "float_count": found.float_count}
                    errors = {"spurious": len(found.spurious), "missed": len(found.missed)}
                    rows.append({"dim": dim, "log2_scale": m, **counts, **errors})
                    table.row(rows[-1] | {"a remark": _remark(rows[-1], first=self.first)})
            if ax is not None:
                from ..plots import series

                wrong = {(r["dim"], r["log2_scale"]): r["spurious"] + r["missed"] for r in rows}
                if self.first:
                    series.first_failures(wrong, least, f"Where {model} first goes wrong", ax)
                else:
                    series.error_map(wrong, title=f"Wrong points in {model}", ax=ax)
        table.finish(
            f"assuming that {found.assumes}",
            f"for {model}, on the Chebyshev lattices, at powers of two N only",
        )
        if self.style == "json":
            print_json({"rows": rows, "replayed": replayed, "assumes": found.assumes})

    def every_scale(
        self, least: str, most: str | None, ulps: int | None, table_ulps: str | None
    ) -> None:
        """List the wrong scales, or with `ulps` the scales at risk."""
        from ..exact.convert import to_real

        if most is None and not self.first:
            raise InputError("give the last scale, with --max-scale M")
        loops = replace(self.arithmetic, constants=None, table=None)
        if ulps is not None and loops != Arithmetic():
            raise InputError(
                "--at-risk is for every float model at once, so of their options it takes only "
                "--constants and --table"
            )
        model, last = self.arithmetic.model(self.dtype), _SEARCH_END if most is None else most

        def rows_of(dim: int) -> Iterator[dict[str, Any]]:
            lattice, options = vf.chebyshev_lattice(dim), self._options
            options["lazy"] = True
            if ulps is None:
                wrong = vf.wrong_scales(lattice, least, last, model, **options)
                return ({"dim": dim} | row._asdict() for row in wrong)
            options.update(constants=model.constants, table=model.table, table_ulps=table_ulps)
            risky = vf.scales_at_risk(lattice, least, last, self.dtype, ulps=ulps, **options)
            return ({"dim": dim, "scale": scale} for scale in risky)

        pending = chain(*map(rows_of, self.dims))  # refusals come before any row
        start, end = int(to_real(least)), int(to_real(last))
        table = TablePrinter(self.style, [_DIM, _SCALE, *(_ERRORS if ulps is None else [])])
        noun = "wrong scale" if ulps is None else "scale"
        assumes = model.assumes if ulps is None else _risk_assumes(model, ulps, table_ulps)

        def printed() -> Iterator[dict[str, Any]]:
            for row in pending:
                table.row(row)
                yield row

        with picture(self.plot) as ax:
            rows, kept = printed(), []
            if ax is not None or self.style == "json":
                kept = limits.collected(
                    rows, _ROW_BYTES, "; without --json and --plot none is kept"
                )
            number = len(kept) + sum(1 for _ in rows)
            if ax is not None:
                from ..plots.series import running_totals

                scales = {d: [row["scale"] for row in kept if row["dim"] == d] for d in self.dims}
                label = "wrong scales" if ulps is None else "scales at risk"
                running_totals(scales, end, f"{label} up to $N$", str(model), ax)
        total = counted(number, noun) + ("" if ulps is None else " at risk")
        claim = "every scale before each is" if self.first else "every other scale is"
        dims = ", ".join(map(str, self.dims))
        table.finish(
            f"{total}; {claim} proved right",
            f"assuming that {assumes}",
            f"for {model}, on the Chebyshev lattices of dimension {dims}, "
            f"from N = {start} to {end}",
        )
        if self.style == "json":
            print_json({"rows": kept, "replayed": True, "assumes": assumes})


@command(
    "Find the scales at which floating point gives a wrong set.",
    "sweep --every --dim 16 --max-scale 1300 --dtype float32",
    "sweep --dim 4 --max-log2 24 --dtype float32",
)
@shared("dims", "shell-only", "plot")
@dtype_option
@arithmetic_options
@option("--min-log2 M", "From N = 2^M. [default: 1]", type=int)
@option("--max-log2 M", "To N = 2^M. [default: 20; with --first, 200]", type=int)
@option("--every", "List every integer N at which the set is wrong.")
@option("--min-scale A", "With --every, the first N. [default: 1]")
@option("--max-scale M", "With --every, the last N.")
@option(
    "--at-risk [ULPS]",
    "Like --every, but list each N at which a program of this precision could err in any "
    "rounding mode, if its half-width is off by at most ULPS last places. It assumes a correctly "
    "rounded table of D_n, which cos does not give, unless you add --constants computed, --table "
    "or --table-ulps. [default: 2]",
    name="ulps",
    type=int,
    is_flag=False,
    flag_value=2,
)
@option(
    "--table-ulps K", "With --at-risk: each entry of D_n is within K last places of its true value."
)
@option("--first", "Stop at the first N that is wrong, or at risk.")
@table_options
def sweep(
    min_log2: int | None,
    max_log2: int | None,
    every: bool,
    min_scale: str | None,
    max_scale: str | None,
    ulps: int | None,
    table_ulps: str | None,
    shell_only: bool,
    **shared: Any,
) -> None:
    """Find the scales at which floating point gives a wrong set.

    By default it audits the powers of two N = 2^M, which say nothing about other scales. With
    --every it audits every integer N of a range.

    --first and --every imply --shell-only. On powers of two, --first stops early where a limit is
    reached, and --half-width takes a value for each N, with commas, and needs a single --dim.
    """
    plan = _Sweep(**shared)
    if table_ulps is not None and ulps is None:
        raise InputError("--table-ulps needs --at-risk")
    if every or ulps is not None:
        if min_log2 is not None or max_log2 is not None:
            raise InputError("for every scale, give the range with --min-scale and --max-scale")
        plan.every_scale("1" if min_scale is None else min_scale, max_scale, ulps, table_ulps)
    elif min_scale is not None or max_scale is not None:
        raise InputError("--min-scale and --max-scale need --every or --at-risk")
    else:
        least = 1 if min_log2 is None else min_log2
        plan.powers_of_two(least, max_log2, shell_only=shell_only or plan.first)
