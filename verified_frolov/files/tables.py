"""A table of numbers, as every reader returns it, and what a user may say about its layout."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, LimitError, excerpt, whole_number

WEIGHT = re.compile(r"w|wt|weights?", re.I)
MAX_ROWS = 20_000_000
MAX_ENTRIES = 160_000_000


class Table(NamedTuple):
    values: NDArray[Any]  # (rows, columns): numbers, or for `read_fields` their text
    lines: NDArray[np.int64]  # each row's line in a text file, or its row in an array, from 1
    header: str = ""  # the last line that was passed over
    is_bare: bool = False  # plain text that names no columns, so its first row may be a heading
    weights: NDArray[Any] | None = None  # an array of their own, if the layout asks for it

    def below_first_row(self) -> "Table":
        return self._replace(values=self.values[1:], lines=self.lines[1:])


@dataclass(frozen=True)
class Layout:
    """`compare` describes these. None stands for whatever is detected."""

    skip_rows: int | None = None
    skip_footer: int = 0
    first_column: int | None = None
    transposed: bool | None = None
    array: str | None = None
    has_weights: bool = False  # whether an array of weights is wanted, if there is one

    def __post_init__(self) -> None:
        if self.skip_rows is not None:
            whole_number("the lines to skip", self.skip_rows, 0, 10**9)
        whole_number("the lines of the footer", self.skip_footer, 0, 100)
        if self.first_column is not None:
            whole_number("the first column", self.first_column, 1, 10**9)
        if not isinstance(self.transposed, bool | None):
            raise InputError(f"transposed must be True or False, not {excerpt(self.transposed)}")

    def weights_among(self, names: Iterable[str]) -> str | None:
        return next(filter(WEIGHT.fullmatch, names), None) if self.has_weights else None

    def trimmed(self, table: Table) -> Table:
        """For an array, whose rows are its lines."""
        kept = slice(self.skip_rows, -self.skip_footer or None)
        return table._replace(values=table.values[kept], lines=table.lines[kept])


def note(name: object, remark: str) -> None:
    logging.getLogger(__name__).info(f"{name}: {remark}")


def set_aside(name: object, what: str) -> None:
    note(name, f"set aside {what}")


def check_size(name: object, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_ENTRIES:
        raise LimitError(f"{name} is too large: at most {MAX_ROWS} rows, and {MAX_ENTRIES} numbers")


def from_array(nodes: object, name: object) -> Table:
    try:
        values = np.asarray(nodes)
    except ValueError:
        raise InputError(f"{name} has rows of unequal lengths") from None
    if values.dtype.kind == "O" and all(type(entry) is int for entry in values.flat):
        pass
    elif values.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold real numbers, not {excerpt(values.dtype)}")
    if values.ndim not in (1, 2):
        raise InputError(f"{name} must be a table, not of shape {values.shape}")
    values = values[:, None] if values.ndim == 1 else values
    if values.dtype.kind == "f" and not (finite := np.isfinite(values).all(axis=1)).all():
        raise InputError(f"{name}, row {finite.argmin() + 1}: a value is not finite")
    return Table(values, np.arange(1, len(values) + 1))


def stacked(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """The parts as one array. It empties the list as it goes, so that no row is held twice."""
    end = sum(map(len, parts))
    kind = np.result_type(*{part.dtype for part in parts})
    whole = np.empty((end, *parts[0].shape[1:]), kind)
    while parts:
        part = parts.pop()
        whole[end - len(part) : end] = part
        end -= len(part)
    return whole
