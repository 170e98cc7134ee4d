"""Finding the d coordinates of each node in a table that holds more, or lies on its side."""

import re

import numpy as np

from ..errors import InputError
from .dialects import words
from .tables import WEIGHT, Layout, Table, note, set_aside

ROW_NUMBERS, WEIGHTS = "the numbers of the rows", "the weights"
_INDEX = re.compile(r"|i|id|idx|index|row|n|no", re.I)


def numbers_its_columns(table: Table) -> bool:
    rows, columns = table.values.shape
    return table.is_bare and rows > 1 and np.array_equal(table.values[0], np.arange(columns))


def heading_kind(table: Table) -> str | None:
    """What the first row is if it is no node, for one that looks so. Only the lattice can tell."""
    if numbers_its_columns(table):
        return "the numbers of the columns"
    rows, columns = table.values.shape
    if (
        table.is_bare
        and rows > 1
        and sorted(table.values[0]) in ([rows - 1], sorted([rows - 1, columns]))
    ):
        return "the size of the table"
    return None


def role(table: Table, column: int) -> str | None:
    """What a column is, if it is clearly no coordinate."""
    values, names = table.values[:, column], words(table.header) if table.header else []
    if len(names) == table.values.shape[1] - 1:  # R leaves out the name of its row names
        names = ["", *names]
    name = names[column].strip("\"'") if len(names) == table.values.shape[1] else None
    if column == 0 and values[0] in (0, 1) and (np.diff(values) == 1).all():
        return ROW_NUMBERS
    if column == 0 and name is not None and _INDEX.fullmatch(name) and (values % 1 == 0).all():
        return ROW_NUMBERS
    is_constant = values[0] > 0 and (values == values[0]).all()
    if is_constant or (name is not None and WEIGHT.fullmatch(name)):
        return WEIGHTS
    return None


def _starts(table: Table, dim: int) -> list[int]:
    """Where d coordinates could start, and leave only the numbers of the rows and weights."""
    columns = table.values.shape[1]
    if not 0 <= columns - dim <= 2:
        return []
    return [
        start
        for start in range(columns - dim + 1)
        if all(role(table, i) for i in (*range(start), *range(start + dim, columns)))
    ]


def _transposed(table: Table) -> Table:
    return Table(table.values.T, np.arange(1, table.values.shape[1] + 1))


def _columns(table: Table, start: int, dim: int, name: object) -> Table:
    for i in (*range(start), *range(start + dim, table.values.shape[1])):
        set_aside(name, f"column {i + 1}: {role(table, i) or 'as told'}")
    return table._replace(values=table.values[:, start : start + dim])


def nodes_of(table: Table, dim: int, layout: Layout, name: object) -> Table:
    """The table with a row for each node and a column for each axis."""
    if not table.values.size:
        return Table(np.empty((0, dim), np.int64), np.empty(0, np.int64))
    if table.values.shape[1] != dim and layout.skip_rows is None and numbers_its_columns(table):
        set_aside(name, f"line {table.lines[0]}: the numbers of the columns")
        table = table.below_first_row()
    columns, ways = table.values.shape[1], []
    if layout.transposed is not True:
        ways.append(table)
    if layout.transposed is not False:
        ways.append(_transposed(table))
    if layout.first_column is not None:
        chosen, start = ways[0], layout.first_column - 1
        if start + dim > chosen.values.shape[1]:
            raise InputError(f"{name} has no {dim} columns from column {start + 1} on")
        return _columns(chosen, start, dim, name)
    for way in ways:
        starts = _starts(way, dim)
        if len(starts) > 1:
            raise InputError(
                f"{name} is ambiguous: its coordinates could start in column {starts[0] + 1} or "
                f"{starts[1] + 1}; say which with --first-column"
            )
        if starts:
            if way is not table:
                note(name, "each column is read as a node")
            return _columns(way, starts[0], dim, name)
    raise InputError(
        f"{name} has {columns} columns, but a point of this lattice has {dim}"
        + "; if the dimension is right, say where they start with --first-column" * (columns > dim)
    )
