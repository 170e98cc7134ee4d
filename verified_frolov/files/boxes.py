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
_MIXED = re.compile(r"(-?)([0-9]+) ([0-9]+/[0-9]+)")
_THOUSAND = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_NOT_BOUNDS = re.compile(
    r"upper.*lower|\b(cent(re|er)|mid\w*|corner|start)\b.*(radi|width|size|length)\w*", re.I
)


def _bound(cell: object, *, has_header: bool) -> Real:
    if not isinstance(cell, str):
        return to_real(cell)
    for pattern, cause in _MISLEADING.items():
        if re.fullmatch(pattern, cell):
            raise InputError(f"{excerpt(cell)} {cause}")
    if (mixed := _MIXED.fullmatch(cell)) and not has_header:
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
    """The roles of two names. The paper calls the bounds b and c."""
    return [Role.LOWER, Role.UPPER] if list(names) == ["b", "c"] else [role(n) for n in names]


def _box(sheet: Sheet, *, is_told: bool) -> Box:
    """The box of a sheet with a row for each axis, if its names allow that reading."""
    sides, (first, second) = _sides(sheet.names), sheet.values.T.tolist()
    if {Role.LOWER, Role.UPPER} <= set(_sides(sheet.labels)) or not in_order(sheet.labels):
        raise InputError(f"{excerpt(', '.join(sheet.labels))} are not the axes in their order")
    if sides == [Role.UPPER, Role.LOWER]:
        return Box(second, first)
    stems = {re.sub(r"\d+", "0", name) for name in sheet.names}
    is_series = len(stems) < 2 and sides[:1] not in ([Role.LOWER], [Role.UPPER])  # as in V1, V2
    is_known = (
        sides == [Role.LOWER, Role.UPPER]
        or list(sheet.names) == ["a", "b"]
        or (is_series and in_order(sheet.names))
    )
    could_be_widths = all(value >= 0 for value in second)
    if Role.EXTENT in sides or (could_be_widths and not (is_known or is_told)):
        remedy = "if they are, name them lower and upper, or say `box_layout`"
        raise InputError(
            f"{excerpt(', '.join(sheet.names))} is ambiguous, and may not name bounds; {remedy}"
        )
    return Box(first, second)


def read_box(source: Source, dim: int, layout: str | None = None) -> Box:
    """The box in a file. `layout`, a key of LAYOUTS, says how to read it if it has two axes."""
    sheet = read_table(source.name, source, Layout(), min(dim, 2), exact=True)
    shapes = {"axes": (dim, 2), "bounds": (2, dim)}
    if sheet.values.size and (sheet.names[:1] and role(sheet.names[0]) is Role.INDEX):
        source.skip(f"column {sheet.position(0)}, the numbers of the rows")
        labels = sheet.labels or list(sheet.values[:, 0])
        sheet = replace(sheet, values=sheet.values[:, 1:], names=sheet.names[1:], labels=labels)
    sheet = _exact(sheet, source) if len(sheet.lines) <= dim + 2 else sheet
    fitting = [way for way in shapes if sheet.values.shape == shapes[way] and layout in (None, way)]
    if not fitting:
        wanted = " or ".join(text for way, text in LAYOUTS.items() if layout in (None, way))
        found = "{} rows of {} numbers".format(*sheet.values.shape)
        raise source.fault(f"it has {found}, but a box of dimension {dim} needs {wanted}")
    ways = {way: sheet if way == "axes" else sheet.transposed() for way in fitting}
    named = [way for way in ways if set(_sides(ways[way].names)) == {Role.LOWER, Role.UPPER}]
    notes = " ".join(line.text for line in sheet.notes)
    if not named and (said := _NOT_BOUNDS.search(notes)):
        raise source.fault(f"{excerpt(said[0])} says that it holds no plain lower and upper bounds")
    named = named or [way for way in ways if list(ways[way].labels) == ["x", "y"]]
    boxes, problems = {}, []
    for way in named or ways:
        try:
            boxes[way] = _box(ways[way], is_told=layout is not None)
        except InputError as error:
            problems.append(f"with {LAYOUTS[way]}, {error}")
    if not boxes or (problems and "above the upper" not in problems[0]):
        raise source.fault("; ".join(problems))
    if len(set(boxes.values())) > 1:
        cause = f"it is ambiguous: it could have {' or '.join(LAYOUTS.values())}"
        raise source.fault(f"{cause}; say `box_layout` axes or `box_layout` bounds")
    way, box = next(iter(boxes.items()))
    if problems:
        source.note(f"it is a box only with {LAYOUTS[way]}")
    return box
