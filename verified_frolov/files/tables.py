"""What every reader returns, what a user may say about a file, and the account given of it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, LimitError, excerpt, whole_number

MAX_ROWS = 20_000_000
MAX_ENTRIES = 160_000_000


class Line(NamedTuple):
    number: int
    text: str  # empty if the line holds nothing but a comment
    comment: str = ""  # with the white space before it


@dataclass
class Source:
    """A file or an array that is being read, and the parts of it that have been set aside."""

    name: str
    set_aside: list[str] = field(default_factory=list)

    def note(self, remark: str) -> None:
        logging.getLogger(__name__).info(f"{self.name}: {remark}")

    def skip(self, part: str) -> None:
        """Record and log that a part of the file was set aside."""
        self.set_aside.append(part)
        self.note(f"set aside {part}")

    def fault(self, cause: str, line: int | None = None) -> InputError:
        """An error that names this file, and the line if a line is given."""
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {cause}")

    def check_size(self, rows: int, columns: int) -> None:
        if rows > MAX_ROWS or rows * columns > MAX_ENTRIES:
            limits = f"at most {MAX_ROWS} rows, and {MAX_ENTRIES} numbers"
            raise LimitError(f"{self.name} is too large: {limits}")


@dataclass(frozen=True)
class Sheet:
    """The columns of numbers in a file, with everything that the file says about them."""

    values: NDArray[Any]  # numbers, or for a box their exact text
    lines: NDArray[np.int64]  # each row's line in a text file, or its row in an array, from 1
    names: Sequence[str] = ()  # of the columns, if there is a header
    labels: Sequence[str] = ()  # of the rows: what their columns of text hold
    positions: Sequence[int] = ()  # of the columns in the file, from 1, if some there hold text
    notes: Sequence[Line] = ()  # the titles, comments and footers
    breaks: Sequence[int] = ()  # the lines of the rows that follow an interruption
    starts_again: bool = False  # whether a title or a list starts again among the rows
    has_sure_names: bool = True  # False if the header could also be a title of that many words
    may_have_heading: bool = False  # whether the first row is spelled as a heading would be
    may_group_digits: bool = False  # whether 1.000 or 1,000 could be a thousand in this file
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # perhaps weights

    def rows(self, start: int | None, stop: int | None = None) -> "Sheet":
        values, lines = self.values[start:stop], self.lines[start:stop]
        return replace(self, values=values, lines=lines, labels=self.labels[start:stop])

    def transposed(self) -> "Sheet":
        values, lines = self.values.T, np.arange(1, self.values.shape[1] + 1)
        return Sheet(values, lines, self.labels, self.names, notes=self.notes, arrays=self.arrays)

    def position(self, column: int) -> int:
        """The position in the file, counted from 1, of a column of `values`."""
        return self.positions[column] if self.positions else column + 1


@dataclass(frozen=True)
class Layout:
    """What the user says about a file, as `compare` describes it. None leaves it to be detected."""

    skip_rows: int | None = None
    skip_footer: int = 0
    first_column: int | None = None
    transposed: bool | None = None
    array: str | None = None
    weight_column: str | None = None  # its position from 1, its name, or the name of an array
    wants_weights: bool = False
    has_weights: bool = False  # whether they are given apart from the file
    volume: float | None = None  # of the cube, if the file holds a rule

    def __post_init__(self) -> None:
        if self.skip_rows is not None:
            whole_number("`skip_rows`", self.skip_rows, 0, 10**9)
        whole_number("`skip_footer`", self.skip_footer, 0, 100)
        if self.first_column is not None:
            whole_number("`first_column`", self.first_column, 1, 10**9)
        if not isinstance(self.transposed, bool | None):
            raise InputError(f"`transposed` must be True or False, not {excerpt(self.transposed)}")


def from_array(nodes: object, source: Source) -> Sheet:
    try:
        values = np.asarray(nodes)
    except ValueError:
        raise source.fault("its rows have unequal lengths") from None
    long_integers = values.dtype.kind == "O" and all(type(entry) is int for entry in values.flat)
    if np.ma.is_masked(nodes) or not (long_integers or values.dtype.kind in "iuf"):
        raise source.fault(f"it must hold real numbers, none masked, not {excerpt(values.dtype)}")
    values = values[0] if values.ndim == 3 and len(values) == 1 else values
    if values.ndim not in (1, 2):
        raise source.fault(f"it must be one table, not of shape {values.shape}")
    values = values[:, None] if values.ndim == 1 else values
    if values.dtype.kind == "f" and not (finite := np.isfinite(values).all(axis=1)).all():
        raise source.fault(f"row {finite.argmin() + 1}: a value is not finite")
    return Sheet(values, np.arange(1, len(values) + 1))


def stacked(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """Concatenate the parts, emptying the list on the way so that no row is held twice."""
    end = sum(map(len, parts))
    whole = np.empty((end, *parts[0].shape[1:]), np.result_type(*{part.dtype for part in parts}))
    while parts:
        part = parts.pop()
        whole[end - len(part) : end] = part
        end -= len(part)
    return whole
