"""Reading the nodes of another program's rule, and its weights."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..errors import InputError
from .dialects import words
from .layout import ROW_NUMBERS, WEIGHTS, numbers_its_columns, role
from .reading import read_numbers
from .tables import Layout, Table, note, set_aside


def _without_heading(table: Table, path: Path) -> Table:
    if not numbers_its_columns(table):
        return table
    if table.values.shape[1] <= 2:
        raise InputError(
            f"{path}, line {table.lines[0]}: is this a node, or the numbers of the columns? "
            "Say how many lines lie above the first node with --skip-rows"
        )
    set_aside(path, f"line {table.lines[0]}: the numbers of the columns")
    return table.below_first_row()


def _separate_weights(table: Table, path: Path) -> Any:
    """For a table with no column to spare."""
    names = [name.strip('"').lower() for name in words(table.header)]
    if {"weight", "weights"} & set(names) and len(names) <= table.values.shape[1] + 1:
        raise InputError(f"{path} names weights in its header, but has no column left for them")
    if table.weights is None:
        return None
    return table.weights.item() if table.weights.size == 1 else table.weights.ravel()


def read_rule(path: Path, dim: int, layout: Layout) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """The nodes, and the weights if a column holds them."""
    table = read_numbers(path, replace(layout, has_weights=True))
    if not table.values.size:
        raise InputError(f"{path} holds no nodes")
    if layout.skip_rows is None:
        table = _without_heading(table, path)
    columns = list(range(table.values.shape[1]))
    if len(columns) > dim and role(table, 0) == ROW_NUMBERS:
        set_aside(path, f"column 1: {ROW_NUMBERS}")
        del columns[0]
    if len(columns) == dim:
        return table.values[:, columns], _separate_weights(table, path)
    if len(columns) != dim + 1:
        raise InputError(
            f"{path} has {table.values.shape[1]} columns, but a row needs {dim}, "
            "or one more for its weight"
        )
    ends = [end for end in (columns[0], columns[-1]) if role(table, end) == WEIGHTS]
    if len(ends) != 1:
        raise InputError(
            f"{path} has a column more than the dimension, {dim}. If the first or the last holds "
            'the weights, name it "weight" in a header that is not skipped'
        )
    note(path, f"column {ends[0] + 1} is read as the weights")
    columns.remove(ends[0])
    return table.values[:, columns], table.values[:, ends[0]]
