"""A table in text: its header, its rows, and its footer.

A line is read in one way or refused with its number. What may be a damaged row is never set aside.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, excerpt
from .dialects import MISSING, NUMBER, Dialect, numeric, words
from .lines import Block, Line, fault
from .tables import Table, check_size, set_aside, stacked

MAX_HEADER = 100  # lines, and as many of a footer
_LABEL = re.compile(r"""("[^"]*"|[^\W\d]\w*|\[[0-9]+,\])(\s*[,;]\s*|\s+)(?=["+.0-9-])""")
_SUMMARY = re.compile(r"[^\W\d]{3}|[^\W\d]\w* *[=:]")  # a word, or a name for a value
_RULE = re.compile(r"([-=_~])\1{2,}(\s|$)")


def _named(lines: list[Line]) -> str:
    where = f"line {lines[0][0]}" if len(lines) == 1 else f"lines {lines[0][0]} to {lines[-1][0]}"
    return f"{where}, {excerpt(lines[0][1])}"


def _is_word(part: str) -> bool:
    is_value = MISSING.fullmatch(part) or numeric(part)[0]
    return bool(_SUMMARY.match(part.strip('"'))) and not is_value


def _is_summary(line: str, rows: int, columns: int, labelled: bool) -> bool:
    """Whether a closing line is surely no row, not even a damaged one."""
    parts, flags = words(line), numeric(line)
    if _RULE.match(line):
        return not any(flags[1:-1])
    if any(a and b for a, b in pairwise(flags)):
        return False
    if flags[0]:  # only the right count may come first, as in "71" and "71 nodes"
        return parts[0] == str(rows) and all(part.isalpha() for part in parts[1:2])
    if len(parts) == columns > 1 and (len(set(parts)) == 1 or all("=" in part for part in parts)):
        return False  # a program's word for a missing value; or a row as x=1, y=2
    if re.match(r"[\w()]+ *[=:]", line):
        return True
    if (
        any(flags)
        and (len(parts) == columns or (labelled and len(parts) == 2))
        and not re.search("[=:]", line)
    ):
        return _is_word(parts[0]) and parts[-1] == str(rows)  # "total 71", and no named row
    return not re.search("[0-9]", parts[0]) and any(map(_is_word, parts))


def _numbers_columns(line: str) -> bool:
    """pandas' header over an index: its name, which may be empty, and then 0, 1, 2, ..."""
    if re.fullmatch(r"(\[,[0-9]+\] *)+", line):  # as R prints it
        return True
    name, *numbers = (word.strip('"') for word in words(line))
    is_name = not name or (len(numbers) > 1 and not numeric(name)[0])
    return is_name and len(numbers) > 0 and numbers == list(map(str, range(len(numbers))))


def _is_size(line: str, below: list[str]) -> bool:
    """A line such as "71" or "71 4", above rows of another length."""
    if not re.fullmatch("[0-9]{1,9}([,; \t]+[0-9]{1,9})?", line):
        return False
    sizes, dialect = list(map(int, words(line))), Dialect.of(below)
    widths = {len(dialect.fields(row)) for row in below[:2]}
    if len(widths) > 1 or len(sizes) in widths:
        return False
    # The rows may have their numbers and weights too.
    return len(sizes) == 1 or any(0 <= max(widths) - size <= 2 for size in sizes)


class Text:
    """Finds the header, the dialect and the number of columns from the first lines.

    `of_nodes` allows what only a file of nodes has: a line with its size, names of rows, a footer.
    """

    def __init__(self, blocks: Iterator[Block], path: Path, of_nodes: bool) -> None:
        self._path, self._of_nodes, self._labelled = path, of_nodes, False
        self._head: list[Line] = []
        while len(self._head) < 2 * MAX_HEADER and (block := next(blocks, None)):
            self._head += block.lines(path)
        self._blocks, sample = blocks, self._head[: 2 * MAX_HEADER]
        first = self._first_row(sample)
        rows = [text for _, text in self._unlabelled(sample[first:]) if all(numeric(text))]
        self._size: Line | None = None
        if of_nodes and len(rows) > 1 and _is_size(rows[0], rows[1:]):
            self._size, rows = sample[first], rows[1:]
        self.dialect = Dialect.of(rows)
        self.columns = len(self.dialect.fields(rows[0])) if rows else 0
        for line in sample[:first]:
            self._check_header(*line)
        self.header = sample[first - 1][1] if first else ""
        if first:
            set_aside(path, f"the header: {_named(sample[:first])}")
        del self._head[: first + (self._size is not None)]

    def _first_row(self, sample: list[Line]) -> int:
        def search() -> int | None:
            for i, (_, text) in enumerate(self._unlabelled(sample)):
                is_header = self._of_nodes and _numbers_columns(sample[i][1])
                if all(numeric(text)) and not is_header:
                    return i
            return None

        first = search()
        if first is None and self._of_nodes and len(sample) > 1:
            self._labelled = True
            first = search()
            if first is not None:
                set_aside(self._path, "the names of the rows")
        if first is None and sample:
            number, text = sample[-1]
            raise fault(self._path, number, f"{excerpt(text)} is not a row of numbers")
        return first or 0

    def _unlabelled(self, lines: list[Line]) -> list[Line]:
        if not self._labelled:
            return lines
        return [(n, text[m.end() :] if (m := _LABEL.match(text)) else text) for n, text in lines]

    def _check_header(self, number: int, text: str) -> None:
        """A line above the rows that might be a row with a slip in it is no header."""
        flags = numeric(text)
        if self._of_nodes and _numbers_columns(text):
            return
        same_shape = len(self.dialect.fields(text)) == self.columns
        if same_shape and all(map(MISSING.fullmatch, words(text))):
            raise fault(self._path, number, f"{excerpt(text)} is a row of missing values")
        flags = [flag and bool(word) for flag, word in zip(flags, words(text), strict=True)]
        if (same_shape and (flags[0] or (self.columns > 1 and any(flags)))) or (
            2 * sum(flags) > len(flags)
        ):
            advice = "; --skip-rows sets it aside" * self._of_nodes
            cause = f"{excerpt(text)} is neither a header nor a row of numbers{advice}"
            raise fault(self._path, number, cause)

    def fields(self, number: int, line: str) -> list[str]:
        if self.dialect.decimal_comma and "." in line:
            raise fault(self._path, number, "it has a point, in a file with decimal commas")
        fields = self.dialect.fields(line)
        if len(fields) != self.columns:
            cause = f"it has {len(fields)} values, and the first row has {self.columns}"
            raise fault(self._path, number, cause)
        return fields

    def first_lines(self) -> list[Line]:
        return self._head

    def _numbers(self, chunk: list[Line]) -> NDArray[Any]:
        values = self.dialect.bulk("\n".join(line for _, line in chunk), self.columns)
        if values is not None:
            return values
        rows = [self.fields(*line) for line in chunk]  # slowly, to name the line
        whole = not any(sign in field for row in rows for field in row for sign in ".eE")
        for (number, _), row in zip(chunk, rows, strict=True):
            for field in row:
                is_number = NUMBER.fullmatch(field)
                if not (is_number and (len(field) < 4000 if whole else np.isfinite(float(field)))):
                    cause = f"{excerpt(field)} is not a finite decimal number"
                    raise fault(self._path, number, cause)
        if not whole:
            return np.array([[float(field) for field in row] for row in rows])
        integers = np.array([[int(field) for field in row] for row in rows], object)
        return integers.astype(np.int64) if abs(integers).max() < 2**63 else integers

    def _without_footer(self, lines: list[Line], rows_before: int) -> list[Line]:
        end = len(lines)
        while end and len(lines) - end < MAX_HEADER and not self._is_row(lines[end - 1]):
            end -= 1
        for number, text in lines[end:]:
            if not _is_summary(text, rows_before + end, self.columns, self._labelled):
                cause = f"{excerpt(text)} is neither a row of {self.columns} numbers nor a summary"
                raise fault(self._path, number, f"{cause}; --skip-footer sets it aside")
        if lines[end:]:
            set_aside(self._path, f"the footer: {_named(lines[end:])}")
        return lines[:end]

    def _is_row(self, line: Line) -> bool:
        """Whether it has the shape of one. Its values are checked later."""
        ((_, text),) = self._unlabelled([line])
        return all(numeric(text)) and len(self.dialect.fields(text)) == self.columns

    def _parts(self) -> Iterator[tuple[NDArray[Any], Iterable[int]]]:
        """The values of each piece of the file, and their lines."""
        lines, block, rows = self._head, None, 0
        for following in chain(self._blocks, [None]):
            values = None
            if block is not None and following is not None:
                values = self.dialect.bulk(block.text, self.columns)
            if block is not None and values is not None and not self._labelled:
                rows += len(values)
                yield values, np.arange(block.first, block.first + len(values))
            else:
                lines = lines if block is None else block.lines(self._path)
                lines = self._without_footer(lines, rows) if following is None else lines
                rows += len(lines)
                if lines:
                    yield self._numbers(self._unlabelled(lines)), [number for number, _ in lines]
            check_size(self._path, rows, self.columns)
            block = following

    def table(self) -> Table:
        parts, numbers = [], []
        for values, lines in self._parts():
            parts.append(values)
            numbers.append(np.asarray(lines, np.int64))
        if {np.dtype(object), np.dtype(float)} <= {part.dtype for part in parts}:
            raise InputError(f"{self._path} mixes fractions with integers too long for doubles")
        if not parts:
            return Table(np.empty((0, 0)), np.empty(0, np.int64))
        names_columns = bool(self.header) and len(self.dialect.fields(self.header)) == self.columns
        is_bare = not (names_columns or self._size or self._labelled)
        table = Table(stacked(parts), stacked(numbers), self.header, is_bare)
        if self._size is not None:
            (number, text), rows = self._size, len(table.values)
            if str(rows) not in words(text):
                cause = f"{excerpt(text)} is neither a row of {self.columns} numbers nor the size"
                advice = "--skip-rows sets it aside"
                raise fault(self._path, number, f"{cause} of the {rows} rows below; {advice}")
            set_aside(self._path, f"the size: {_named([self._size])}")
        return table
