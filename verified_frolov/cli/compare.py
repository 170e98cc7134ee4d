"""`frolov compare`."""

from __future__ import annotations

import math
import os
import shlex
from typing import Any

import click

import verified_frolov as vf

from ..choices import convention_text
from ..errors import InputError
from ..runtime import limits
from .help import command, option
from .options import QuestionOptions, shared
from .output import Status, counted, print_json, say
from .reports import digits, point_json

_SHOWN = 5
_MEASURED = 20_000  # of each kind; more are no accident of rounding, and each takes a millisecond
_SUMMARY = (
    "matches", "coordinates", "order", "rows", "count", "largest_miss", "suspect_convention",
    "deeper", "excused", "depth",
)  # fmt: skip


def _problems(found: vf.Comparison) -> dict[str, dict[str, Any]]:
    """For each kind of problem, return the arrays that describe its rows, by column name."""
    return {
        "spurious": {"line": found.spurious_lines, "k": found.spurious},
        "missed": {"k": found.missed},
        "duplicates": {"line": found.duplicate_lines, "k": found.duplicates},
        "off_lattice": {"line": found.off_lattice_lines},
    }


def _rows(columns: dict[str, Any], most: int | None = None) -> list[dict[str, Any]]:
    """Turn named columns into one dictionary for each of the first `most` rows."""
    values = zip(*(column[:most].tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in values]


def _as_json(found: vf.Comparison) -> dict[str, object]:
    problems = {kind: _rows(columns) for kind, columns in _problems(found).items()}
    for kind in ("spurious", "missed"):
        for row in problems[kind][:_MEASURED]:
            row |= point_json(found.point(row["k"]))
        if len(problems[kind]) > _MEASURED:
            say(f"only the first {_MEASURED} {kind} points are given a margin, face and orbit")
    return {key: getattr(found, key) for key in _SUMMARY} | problems


def _example(found: vf.Comparison, kind: str, row: dict[str, Any], *, by_orbits: bool) -> str:
    text = "  " + ", ".join(f"{key} {value}" for key, value in row.items())
    if kind not in ("spurious", "missed"):
        return text
    point = found.point(row["k"])
    text += f": margin {digits(point.margin_ball)} at the {point.side} face of axis {point.axis}"
    if by_orbits:
        text += f"; one of {len(point.orbit)} in the orbit of {list(point.orbit[0])}"
    return text


def _as_text(found: vf.Comparison, within: str | None, *, by_orbits: bool) -> str:
    verdict = "matches" if found.matches else "DIFFERS from"
    points = f"{found.count} certified points"
    if found.excused:
        points = f"certified points within {found.depth:.6g} of the boundary"
    elif within is not None:
        points += f" within {within} of the boundary"
    lines = [
        f"read {counted(found.rows, 'row')} as {convention_text(found.coordinates, found.order)}",
        f"{verdict} the {points}",
    ]
    if found.largest_miss:
        miss = f"{found.largest_miss:.2g}"
        lines.append(f"the rows taken for lattice points are within {miss} of them")
    if found.deeper:
        lines.append(f"{counted(found.deeper, 'row')} further inside, and right")
    if found.excused:
        absent = counted(found.excused, "point")
        lines.append(
            f"the file lacks {absent} at a depth between {found.depth:.6g} and {within}; that is "
            "not counted as an error, since the program's own test of the depth is rounded"
        )
    for kind, columns in _problems(found).items():
        if total := len(next(iter(columns.values()))):
            suffix = ", among them" if total > _SHOWN else ""
            lines.append(f"{kind.replace('_', ' the ')}: {total}{suffix}")
            shown = _rows(columns, _SHOWN)
            lines += [_example(found, kind, row, by_orbits=by_orbits) for row in shown]
    return "\n".join(lines)


def _model_json(model: vf.FloatModel, query: QuestionOptions) -> dict[str, Any]:
    """A model's options, and the command that explains its wrong points."""
    flags = ["--divide"] * model.divide + ["--fma"] * model.fma
    flags += ["--constants", model.constants] * (model.constants != "rounded")
    words = ["frolov", "audit", *query.typed(), "--dtype", str(model.dtype), *flags, "--shell-only"]
    choices = {name: getattr(model, name) for name in ("dtype", "divide", "fma", "constants")}
    return choices | {"command": shlex.join(words)}


def _models_text(found: vf.Comparison, models: list[vf.FloatModel], query: QuestionOptions) -> str:
    if not models:
        return "no float model that was tried gives exactly these wrong points"
    if found.matches:
        fitting = "; ".join(map(str, models))
        return f"no point is wrong, as in each of these models, so try a larger scale: {fitting}"
    lines = [f"exactly these wrong points come from {counted(len(models), 'float model')}:"]
    for model in models:
        lines += [f"  {model}", f"    {_model_json(model, query)['command']}"]
    return "\n".join(lines)


@command(
    "Compare another program's nodes with the certified ones.",
    "compare nodes.csv --dim 4 --scale 1000",
)
@click.argument("file")
@shared("query", "coordinates", "order", "layout")
@option(
    "--within EPS",
    "FILE holds only the points within this distance of the boundary, before any mapping.",
)
@option("--identify", "Also name each float model that gives exactly the file's wrong points.")
def compare(
    query: QuestionOptions, file: str, identify: bool, as_json: bool, **options: Any
) -> Status:
    """Compare another program's nodes with the certified set.

    FILE is text, a list in brackets, JSON, .npy or .npz, and may be gzipped; - is standard input.
    The command works out what the rows hold, and asks for an option if that is not clear.
    """
    from ..files.tables import MAX_ROWS

    def check_budget(size: int, _dim: int) -> None:
        if file != "-" and not os.path.exists(file):
            raise InputError(f"cannot read {file}: No such file or directory")
        if options["within"] is None:
            limits.check("size", math.log2(size), MAX_ROWS, "points to compare")

    if file == query.box == "-":
        raise InputError("standard input can hold the box or the nodes, but not both")
    question = query.resolve(options["threads"], check_budget)
    if identify and (question.box.open or not isinstance(question.lattice, vf.ChebyshevLattice)):
        raise InputError("--identify needs a Chebyshev lattice and a closed box, as the audit does")
    found = vf.compare(question.lattice, question.box, file, **options)
    models = found.identify(threads=options["threads"]) if identify else []
    if as_json:
        set_aside = [*(question.set_aside or []), *(f"{file}: {part}" for part in found.set_aside)]
        fitting = {"models": [_model_json(model, query) for model in models]} if identify else {}
        print_json(_as_json(found) | question.json() | {"set_aside": set_aside} | fitting)
    else:
        click.echo(_as_text(found, options["within"], by_orbits=question.is_symmetric))
        if identify:
            click.echo(_models_text(found, models, query))
        click.echo(question)
    if found.suspect_convention:
        say(
            "most rows miss, which rounding does not cause: suspect the convention. Check the "
            "lattice and the scale, or name it with --coordinates, --order or --transposed"
        )
    return Status.DONE if found.matches else Status.WRONG
