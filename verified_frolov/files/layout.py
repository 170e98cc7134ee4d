"""Finding the d coordinates of each node in a sheet that holds more, or lies on its side.

A column has the role that its name gives it. Only where the name says nothing do its values count.
"""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .labels import Role, is_about_weights, role
from .tables import Layout, Sheet, Source

_SUMMARY = re.compile(r"mean|average|avg|sum(me)?|total|median|std|min|max|count|weights?", re.I)
_SPARE = {Role.INDEX: "numbers of the rows", Role.REPLICATE: "replicates", Role.WEIGHT: "weights"}

Roles = dict[int, Role | None]  # of the columns that hold no coordinate


class Arranged(NamedTuple):
    nodes: Sheet  # with a row for each node and a column for each axis
    spare: dict[Role | None, NDArray[Any]]  # the column of weights, and that of the rows' numbers
    heading: str | None  # what the first row is, unless it is a node. The caller must tell.


def adds_up(weights: NDArray[Any], volume: float | None, tolerance: float = 0.5) -> bool:
    """Whether weights add up to about the volume, or to about 1 as those of a mean do."""
    total, aims = sum(weights.tolist()), (volume or 1, 1)
    return not volume or any(a * (1 - tolerance) <= total < a * (1 + tolerance) for a in aims)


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
    listed = [i for i, label in enumerate(sheet.labels) if _SUMMARY.fullmatch(label)]
    has_digits = [bool(re.search(r"\d", label)) for label in sheet.labels[-3:]]
    is_odd = has_digits == [True, True, False] and not role(sheet.labels[-1])  # as P1, P2, Mittel
    for row in reversed(listed or [len(sheet.lines) - 1] * is_odd):
        label, values = sheet.labels[row], sheet.values
        divisor = 1 if label.lower().startswith(("sum", "total")) else row or 1
        is_last = row + 1 == len(values) and values.dtype != object
        if is_last and np.allclose(values[row], values[:row].sum(axis=0) / divisor, 1e-4):
            source.skip(f"line {sheet.lines[row]}, the {label} of the rows")
            sheet = sheet.rows(0, row)
        elif listed:
            cause = f"a row named {label!r} may be no node; rename it, or use `skip_footer`"
            raise source.fault(cause, sheet.lines[row])
    return sheet


def _named_roles(sheet: Sheet, dim: int, layout: Layout) -> Roles:
    """The columns that are said to be no coordinates, by their names or by the user (rule 2)."""
    names, columns, is_sure = [n.lower() for n in sheet.names], sheet.values.T, sheet.has_sure_names
    roles: Roles = {}
    for i, found in enumerate(map(role, names)):
        if found in (Role.INDEX, Role.NODE, Role.REPLICATE) and (columns[i] % 1 == 0).all():
            roles[i] = Role.INDEX if found is Role.NODE else found
    weights = [i for i, name in enumerate(names) if is_about_weights(name)]
    # The plural in a line such as "# uniform weights" may be prose, so its column must add up.
    whole = [i for i in weights if role(names[i]) and (is_sure or names[i] != "weights")]
    if not layout.weight_column and (whole or is_sure or len(columns) > dim):
        fitting = whole or [i for i in weights if adds_up(columns[i], layout.volume)]
        roles |= dict.fromkeys(fitting, Role.WEIGHT)
    if len(columns) - len(roles) < dim:  # then i, j and x, y, z, w are names of axes
        axes = ["i", "n", "row"] + (["w"] if {"v", "z"} & set(names) else [])
        roles = {i: roles[i] for i in roles if names[i] not in axes and role(names[i]) != Role.NODE}
    for i in range(len(columns) if layout.weight_column else 0):
        if layout.weight_column in (str(sheet.position(i)), *sheet.names[i : i + 1]):
            roles[i] = Role.WEIGHT
    return roles


def _role_by_values(sheet: Sheet, column: int, volume: float | None) -> Role | None:
    """The role of a spare column that numbers the rows, or that holds one weight for all."""
    values, roles = sheet.values[:, column], list(map(role, sheet.names))
    has_names = roles and (sheet.has_sure_names or Role.AXIS in roles)
    named = roles[column] if has_names else Role.UNNAMED
    if column == 0 and values[0] in (0, 1) and all(np.diff(values) == 1):
        return Role.INDEX if named is not Role.AXIS or values[-1] > 1 else None
    if values[0] <= 0 or (values != values[0]).any() or (volume and named is Role.AXIS):
        return None
    if volume and named is Role.UNNAMED and len(values) > 2:
        return Role.WEIGHT if 1 / 4 < sum(values.tolist()) < 2 * volume else None
    # Whatever else this column may be, equal weights would have the same value.
    return Role.WEIGHT if adds_up(values, volume, 1e-3) else None


def _readings(sheet: Sheet, dim: int, layout: Layout) -> list[Roles]:
    """Every way to choose d columns as coordinates, given as the roles of the other columns."""
    named, every = _named_roles(sheet, dim, layout), range(sheet.values.shape[1])
    if layout.first_column is not None:
        start = layout.first_column - 1
        spare = {i: named.get(i) for i in every if not start <= i < start + dim}
        return [spare] if start + dim <= len(every) else []
    free, found = [i for i in every if i not in named], []
    for start in range(len(free) - dim + 1 if len(free) <= dim + 2 else 0):
        rest = free[:start] + free[start + dim :]
        roles = named | {i: _role_by_values(sheet, i, layout.volume) for i in rest}
        if None not in roles.values() and list(roles.values()).count(Role.WEIGHT) < 2:
            found.append(roles)
    # Rule 5: other spare columns are harmless if the axes are named and the weights are settled.
    axes = [i for i in free if sheet.names and role(sheet.names[i]) is Role.AXIS]
    weights = list(named.values()).count(Role.WEIGHT) + layout.has_weights
    if len(found) != 1 and len(axes) == dim and (weights == 1 or not layout.volume):
        return [{i: named.get(i) for i in every if i not in axes}]
    return found


def arranged(sheet: Sheet, source: Source, layout: Layout, dim: int) -> Arranged:
    """Find the nodes in a sheet, and their weights if the layout gives the volume of a cube."""
    if not sheet.values.size:
        return Arranged(Sheet(np.empty((0, dim), np.int64), np.empty(0, np.int64)), {}, None)
    heading = _heading(sheet, dim) if layout.skip_rows is None else None
    body, columns = sheet.rows(int(heading is not None)), sheet.values.shape[1]
    on_side, labels = layout.transposed, list(body.labels[: dim + 2])
    axes = [label for label in labels if not is_about_weights(label)]
    if on_side is None and axes and set(map(role, axes)) <= {Role.AXIS, Role.NODE}:
        if columns == len(body.lines) == dim > 1 and body.labels[0][-1].isdigit():
            raise source.fault("its rows could be nodes or axes; say which with `transposed`")
        on_side = True if len(body.lines) - (axes != labels) == dim else None
    sheet = sheet if on_side else _without_summary(sheet, source)
    readings = [] if on_side else _readings(sheet.rows(int(heading is not None)), dim, layout)
    # A column more than d could be the weights, and a header is not overruled.
    has_header = sheet.has_sure_names and any(map(role, filter(None, sheet.names)))
    could_be_rows = readings or has_header or (layout.volume and columns == dim + 1)
    if on_side or (on_side is None and not (could_be_rows or layout.first_column)):
        readings = _readings(body.transposed(), dim, layout)
        if readings:
            source.note("each column is read as a node")
            if heading is not None:
                source.skip(f"line {sheet.lines[0]}, {heading}")
            sheet, heading = body.transposed(), None
    if len(readings) != 1:
        named = f" named {', '.join(sheet.names)}" if any(sheet.names) else ""
        if layout.volume and any(is_about_weights(n) and not role(n) for n in sheet.names):
            named += ' (a name that only contains "weight" counts if its sum is near the volume)'
        options = "`first_column`, `weight_column`" if layout.volume else "`first_column`"
        raise source.fault(
            f"it has {columns} columns{named}, and a node needs {dim} that are not weights or "
            f"numbers of rows; if the dimension is right, say which with {options} or `transposed`"
        )
    (roles,) = readings
    for i, found in roles.items():
        held = f"the {_SPARE[found]}" if found else "which holds no coordinate"
        if layout.volume and found in (Role.WEIGHT, Role.REPLICATE):
            source.note(f"column {sheet.position(i)} is read as {held}")
        else:
            source.skip(f"column {sheet.position(i)}, {held}")
    spare = {found: sheet.values[:, i] for i, found in roles.items()}
    kept = [i for i in range(sheet.values.shape[1]) if i not in roles]
    values = sheet.values[:, kept] if roles else sheet.values
    names = [sheet.names[i] for i in kept if sheet.names]
    return Arranged(replace(sheet, values=values, names=names), spare, heading)
