"""A box from a file: a row for each axis, or a row of lower and a row of upper bounds."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..choices import LAYOUTS
from ..errors import InputError, excerpt
from ..exact.box import Box
from ..exact.convert import to_real
from ..exact.real import Real
from .labels import Role, in_order, role
from .reading import read_table
from .tables import Layout, Sheet, Source

# Text that is a valid expression, but that a program or a spreadsheet means otherwise.
_MISLEADING = {
    r"\([0-9.]+\)": "may be a negative number; write it with a sign",
    r"[-+]?[0-9]*\.[0-9]*[-+][0-9]{3}": "may be Fortran's exponent; write the E",
    r"\d+([-/]\d+){2}|\d+-\d+|0\d/\d+|\d+/0\d": "may be a date; write the number",
}
_THOUSAND = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_BOUNDS = {Role.LOWER, Role.UPPER}


def _bound(cell: object, *, has_header: bool) -> Real:
    if not isinstance(cell, str):
        return to_real(cell)
    for pattern, cause in _MISLEADING.items():
        if re.fullmatch(pattern, cell):
            raise InputError(f"{excerpt(cell)} {cause}")
    if (mixed := re.fullmatch(r"(-?)([0-9]+) ([0-9]+/[0-9]+)", cell)) and not has_header:
        raise InputError(f"{excerpt(cell)} may be two numbers; write one fraction, or add a header")
    return to_real(mixed.expand(r"\1(\2+\3)") if mixed else cell)


def _exact(sheet: Sheet, source: Source) -> Sheet:
    """Convert each cell of a sheet to an exact number, refusing cells that could be misread."""
    pointed = [(row, cell) for (row, _), cell in np.ndenumerate(sheet.values) if "." in str(cell)]
    if sheet.may_group_digits and pointed and all(_THOUSAND.fullmatch(c) for _, c in pointed):
        row, cell = pointed[0]
        cause = f"is this {cell} or {cell.replace('.', '')}? Add a 0, or drop the separator"
        raise source.fault(cause, int(sheet.lines[row]))
    values = np.empty(sheet.values.shape, object)
    for (row, column), cell in np.ndenumerate(sheet.values):
        try:
            values[row, column] = _bound(cell, has_header=bool(sheet.names))
        except InputError as error:
            raise type(error)(str(source.fault(str(error), int(sheet.lines[row])))) from None
    return replace(sheet, values=values)


def _sides(names: Sequence[str]) -> list[Role | None]:
    """The roles of names. Words that all share do not count, as in min_value and max_value."""
    if list(names) == ["b", "c"]:  # as in the paper
        return [Role.LOWER, Role.UPPER]
    parts = [set(re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+|\d+", name)) for name in names]
    own = ["".join(sorted(part - set.intersection(*parts))) for part in parts]
    return [role(name) or role(rest or name) for name, rest in zip(names, own, strict=True)]


def _box(sheet: Sheet, *, is_told: bool) -> Box:
    """The box of a sheet with a row for each axis, if its names allow that reading (rule 4)."""
    sides, (first, second) = _sides(sheet.names), sheet.values.T.tolist()
    if set(_sides(sheet.labels)) >= _BOUNDS or not in_order(sheet.labels):
        raise InputError(f"{excerpt(', '.join(sheet.labels))} are not the axes in their order")
    if set(sides) == _BOUNDS:
        return Box(first, second) if sides[0] is Role.LOWER else Box(second, first)
    # Names may also stand in lines of their own, as in "# centres and radii", or over each row.
    lines = [re.findall(r"\b(?!and\b)\w+", line.text) for line in sheet.notes]
    said = [word for line in lines if set(map(role, line)) == {Role.NO_BOUND} for word in line]
    header = excerpt(", ".join(said if len(said) > 1 else sheet.names))
    if Role.NO_BOUND in sides or len(said) > 1:
        raise InputError(f"{header} says that it holds no plain lower and upper bounds")
    stems = {re.sub(r"\d+", "0", name) for name in sheet.names}
    is_series = len(stems) < 2 and not _BOUNDS & set(sides) and in_order(sheet.names)  # V1, V2
    if not (is_told or is_series or [*sheet.names] == ["a", "b"]) and all(c >= 0 for c in second):
        remedy = "if they are, name them lower and upper, or say `box_layout`"
        raise InputError(f"{header} is ambiguous, and may not name bounds; {remedy}")
    return Box(first, second)


def read_box(source: Source, dim: int, layout: str | None = None) -> Box:
    """The box in a file. `layout`, a key of LAYOUTS, says how to read it if it has two axes."""
    sheet = read_table(source.name, source, Layout(), dim, exact=True)
    # A possible title counts only if it names bounds, and not as "first lower, then upper" does.
    sides, last = _sides(sheet.names[-2:]), list(map(role, "".join(sheet.names[-1:]).split()))
    names_bounds = set(sides) == _BOUNDS or (Role.LOWER in sides + last and Role.UPPER not in last)
    may_be_title = Role.NODE in last or not sheet.has_sure_names
    if may_be_title and not (names_bounds or Role.NO_BOUND in sides + last[-1:]):
        sheet = replace(sheet, names=())
    if sheet.names and role(sheet.names[0]) is Role.INDEX:
        source.skip(f"column {sheet.position(0)}, the numbers of the rows")
        labels = sheet.labels or list(sheet.values[:, 0])
        sheet = replace(sheet, values=sheet.values[:, 1:], names=sheet.names[1:], labels=labels)
    sheet = _exact(sheet, source) if len(sheet.lines) <= dim + 2 else sheet
    both = {"axes": sheet, "bounds": sheet.transposed()}
    ways = {w: both[w] for w in both if both[w].values.shape == (dim, 2) and layout in (None, w)}
    if not ways:
        wanted = " or ".join(text for way, text in LAYOUTS.items() if layout in (None, way))
        found = "{} rows of {} numbers".format(*sheet.values.shape)
        raise source.fault(f"it has {found}, but a box of dimension {dim} needs {wanted}")
    named = [way for way in ways if set(_sides(ways[way].names)) == _BOUNDS]
    boxes, problems = {}, []
    for way in named or [way for way in ways if list(ways[way].labels) == ["x", "y"]] or ways:
        try:
            boxes[way] = _box(ways[way], is_told=layout is not None)
        except InputError as error:
            problems.append(f"with {LAYOUTS[way]}, {error}")
    if not boxes or (problems and "above the upper" not in problems[0]):
        raise source.fault("; ".join(problems))
    if len(set(boxes.values())) > 1:
        cause = f"it is ambiguous: it could have {' or '.join(LAYOUTS.values())}"
        raise source.fault(f"{cause}; say `box_layout` axes or `box_layout` bounds")
    if problems:
        source.note(f"it is a box only with {LAYOUTS[next(iter(boxes))]}")
    return next(iter(boxes.values()))
