"""Finding the d coordinates of each node in a sheet that holds more, or lies on its side.

A column has the role that its name gives it. Only where the name says nothing do its values count.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .labels import Role, role
from .tables import Layout, Sheet, Source

_SUMMARY = re.compile(r"(mean|average|avg|sum|total|median|std|min|max|count|weights?)", re.I)
_SPARE = {
    Role.INDEX: "the numbers of the rows",
    Role.REPLICATE: "the numbers of the replicates",
    Role.WEIGHT: "the weights",
    None: "as told",
}

# Whether a constant column with a name that has this role may be taken for the weights.
WeightTest = Callable[[Role | None, NDArray[Any]], bool]


class Arranged(NamedTuple):
    nodes: Sheet  # with a row for each node and a column for each axis
    spare: dict[Role | None, NDArray[Any]]  # the column of weights, and that of the rows' numbers
    heading: str | None  # what the first row is, unless it is a node. The caller must tell.


def ambiguous_heading(sheet: Sheet, heading: str, source: Source) -> InputError:
    cause = f"this is ambiguous: it could be {heading}, or a node; say which with `skip_rows`"
    return source.fault(f"{cause}, the number of lines above the first node", sheet.lines[0])


def _heading(sheet: Sheet, dim: int) -> str | None:
    """Describe the heading that the first row could be, or return None if the row is data."""
    rows, columns = sheet.values.shape
    first = sheet.values[0].tolist() if sheet.may_have_heading and rows > 1 else None
    if first == list(range(columns)):
        return "the numbers of the columns"
    sizes = [rows - 1], sorted([rows - 1, columns]), sorted([rows - 1, dim])
    return "the size of the table" if first and sorted(first) in sizes else None


def _without_summary(sheet: Sheet, source: Source) -> Sheet:
    """Drop a last row that is labelled as the mean or sum of the others, and has those values."""
    suspects = {i for i, label in enumerate(sheet.labels) if _SUMMARY.fullmatch(label)}
    *others, last = [re.sub(r"\d+", "0", label) for label in sheet.labels] or [""]
    if len(others) > 1 and len(set(others)) == 1 and "0" in others[0] and "0" not in last:
        suspects.add(len(others))  # as in P1, P2, Summe
    for row in sorted(suspects, reverse=True):
        label, above = sheet.labels[row], sheet.values[:row].astype(float)
        total = above.sum(axis=0) / (1 if label.lower().startswith(("sum", "total")) else row or 1)
        if row + 1 < len(sheet.lines) or not np.allclose(sheet.values[row].tolist(), total, 1e-4):
            cause = f"a row named {label!r} may be no node; rename it, or use `skip_footer`"
            raise source.fault(cause, sheet.lines[row])
        source.skip(f"line {sheet.lines[row]}, the {label} of the rows")
        sheet = sheet.rows(0, row)
    return sheet


def _named_roles(sheet: Sheet, dim: int, layout: Layout) -> dict[int, Role | None]:
    """The columns that are said to be no coordinates, by their names or by the user."""
    names, columns = [name.lower() for name in sheet.names], sheet.values.shape[1]
    roles: dict[int, Role | None] = {}
    for i, name in enumerate(names):
        is_index = (
            role(name) in (Role.INDEX, Role.REPLICATE) and (sheet.values[:, i] % 1 == 0).all()
        )
        if is_index or (role(name) is Role.WEIGHT and layout.weight_column is None):
            roles[i] = role(name)
    if columns - len(roles) < dim:  # then i, j and x, y, z, w are names of axes
        axes = ("i", "n", "w") if {"v", "z"} & set(names) else ("i", "n")
        roles = {i: found for i, found in roles.items() if names[i] not in axes}
    for i in range(columns if layout.weight_column else 0):
        if layout.weight_column in (str(sheet.position(i)), *sheet.names[i : i + 1]):
            roles[i] = Role.WEIGHT
    return roles


def _role_by_values(sheet: Sheet, column: int, may_weigh: WeightTest) -> Role | None:
    values, named = sheet.values[:, column], role(sheet.names[column] if sheet.names else "")
    if named is not Role.AXIS and column == 0 and values[0] in (0, 1) and all(np.diff(values) == 1):
        return Role.INDEX
    is_constant = named is not Role.AXIS and values[0] > 0 and (values == values[0]).all()
    return Role.WEIGHT if is_constant and may_weigh(named, values) else None


def _readings(
    sheet: Sheet, dim: int, layout: Layout, may_weigh: WeightTest
) -> list[dict[int, Role | None]]:
    """Every way to choose d columns as coordinates, given as the roles of the other columns."""
    named, every = _named_roles(sheet, dim, layout), range(sheet.values.shape[1])
    if layout.first_column is not None:
        start = layout.first_column - 1
        spare = {i: named.get(i) for i in every if not start <= i < start + dim}
        return [spare] if start + dim <= len(every) else []
    free, found = [i for i in every if i not in named], []
    for start in range(len(free) - dim + 1 if len(free) <= dim + 2 else 0):
        rest = free[:start] + free[start + dim :]
        roles = named | {i: _role_by_values(sheet, i, may_weigh) for i in rest}
        if None not in roles.values() and list(roles.values()).count(Role.WEIGHT) < 2:
            found.append(roles)
    return found


def arranged(
    sheet: Sheet, source: Source, layout: Layout, dim: int, may_weigh: WeightTest | None = None
) -> Arranged:
    """Find the nodes in a sheet. A caller that wants weights passes the test `may_weigh`."""
    if not sheet.values.size:
        return Arranged(Sheet(np.empty((0, dim), np.int64), np.empty(0, np.int64)), {}, None)
    heading = _heading(sheet, dim) if layout.skip_rows is None else None
    body, columns = sheet.rows(int(heading is not None)), sheet.values.shape[1]
    on_side, roles_of_rows = layout.transposed, set(map(role, body.labels[: dim + 2]))
    if on_side is None and roles_of_rows and roles_of_rows <= {Role.AXIS, Role.WEIGHT}:
        if columns == len(body.lines) == dim > 1 and body.labels[0][-1].isdigit():
            raise source.fault("its rows could be nodes or axes; say which with `transposed`")
        on_side = True if len(body.lines) - (Role.WEIGHT in roles_of_rows) == dim else None
    test, readings = may_weigh or (lambda *_: True), []
    if not on_side:
        sheet = _without_summary(sheet, source)
        readings = _readings(sheet.rows(int(heading is not None)), dim, layout, test)
    # A column more than d could be the weights, and a header is not overruled.
    could_be_rows = (may_weigh and columns == dim + 1) or any(map(role, filter(None, sheet.names)))
    if on_side or (on_side is None and not (readings or could_be_rows or layout.first_column)):
        readings = _readings(body.transposed(), dim, layout, test)
        if readings:
            source.note("each column is read as a node")
            if heading is not None:
                source.skip(f"line {sheet.lines[0]}, {heading}")
            sheet, heading = body.transposed(), None
    if len(readings) != 1:
        named = f" named {', '.join(sheet.names)}" if any(sheet.names) else ""
        options = "`first_column`, `weight_column`" if may_weigh else "`first_column`"
        options += " or `transposed`"
        raise source.fault(
            f"it has {columns} columns{named}, and a node needs {dim} that are not weights or "
            f"numbers of rows; if the dimension is right, say which they are with {options}"
        )
    (roles,) = readings
    for i, found in roles.items():
        if may_weigh and found in (Role.WEIGHT, Role.REPLICATE):
            source.note(f"column {sheet.position(i)} is read as {_SPARE[found]}")
        else:
            source.skip(f"column {sheet.position(i)}, {_SPARE[found]}")
    spare = {found: sheet.values[:, i] for i, found in roles.items()}
    kept = [i for i in range(sheet.values.shape[1]) if i not in roles]
    values = sheet.values[:, kept] if roles else sheet.values
    names = [sheet.names[i] for i in kept if sheet.names]
    return Arranged(replace(sheet, values=values, names=names), spare, heading)
