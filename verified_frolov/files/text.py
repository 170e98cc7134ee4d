"""A table in text. Each line is a row, or a note that cannot be one, or else is refused."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, compress, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import excerpt
from .dialects import NUMBER, Dialect, is_value, separator_of, vote, words
from .labels import CHANGES_ROWS, Role, could_be_row, is_header, is_known, is_size, role
from .lines import Block, Line
from .tables import Sheet, Source, stacked

_SAMPLE = 200  # lines that show what a row looks like
_FRACTION = re.compile(r"[-+]?[0-9]{1,300}/[1-9][0-9]{0,300}")
# What looks like a comment, but is a number that went wrong: 1.#INF, #N/A, #WERT!, ####.
_ERROR_CELL = re.compile(r"#(I?N[DF]\b|[QS]NAN|N/?[ABDV]\b|[^\s\da-z#!?][^\sa-z]*[!?]|#{2,}[,;\t])")


class Text:
    """Reads the `head` lines of a file and the `blocks` that follow them.

    Most lines agree on a separator, and on which cells hold numbers. Those lines are the rows.
    With `exact`, the numbers stay text, and may be expressions.
    """

    def __init__(
        self, head: list[Line], blocks: Iterator[Block], source: Source, dim: int, *, exact: bool
    ) -> None:
        while len(head) < _SAMPLE and (block := next(blocks, None)):
            head += block.lines()
        self._blocks, self._source, self._dim, self._exact = blocks, source, dim, exact
        self._comments: list[Line] = []
        self._labels: list[str] = []
        self._head = self._without_comments(head)
        sample = [line.text for line in self._head[:_SAMPLE]] or [""]
        self.dialect = Dialect(vote(sample, separator_of))
        pairs = [text.partition(",")[0] for text in sample if re.fullmatch(r"-?\d+,\d+", text)]
        if dim == 1 and not exact and (len(set(pairs)) < len(pairs) or pairs == ["0"]):
            self.dialect = Dialect(None)  # one column of decimal commas: no index repeats itself
        self._is_number = vote(sample, lambda text: tuple(map(is_value, self.dialect.cells(text))))
        rows = [self.dialect.cells(text) for text in sample if self._is_row(text)]
        has_comma = any("," in cell for row in rows for cell in compress(row, self._is_number))
        self.dialect = self.dialect._replace(decimal_comma=has_comma)

    def _without_comments(self, lines: list[Line]) -> list[Line]:
        for line in lines:
            if line.comment and (cell := _ERROR_CELL.match(line.comment)):
                cause = f"{excerpt(cell[0])} marks an error in the program that wrote it"
                raise self._source.fault(cause, line.number)
        self._comments += [Line(line.number, line.comment) for line in lines if line.comment]
        return [line for line in lines if line.text]

    def _is_row(self, text: str) -> bool:
        """Whether a line has the shape of a row. The name of a row may be a number."""
        found = list(map(is_value, self.dialect.cells(text)))
        found[:1] = [value and self._is_number[0] for value in found[:1]]
        pairs = zip_longest(found, self._is_number, fillvalue=False)
        return any(found) and len(found) <= len(self._is_number) and all(a == b for a, b in pairs)

    def _numbers_the_columns(self, text: str) -> bool:
        """Whether a line is pandas' header 0, 1, 2, ... beside an index, which may have a name."""
        cells, count = self.dialect.cells(text), len(self._is_number) - 1
        name = "".join(cells[: len(cells) - count])
        is_name = self._is_number[0] and count > 1 and not is_value(name)
        is_index = is_name or not name or role(name) is Role.INDEX
        return count > 0 and is_index and cells[-count:] == list(map(str, range(count)))

    def _cells(self, line: Line) -> list[str]:
        """The numbers of a row, as plain text. What else the row holds becomes its label."""
        cells = self.dialect.cells(line.text)
        if not self._is_row(line.text):
            cause = f"{excerpt(line.text)} is unlike the rows, which have {sum(self._is_number)}"
            raise self._source.fault(f"{cause} numbers each", line.number)
        if not all(self._is_number):
            label = " ".join(compress(cells, (not n for n in self._is_number)))
            self._labels.append(label.rstrip(" :="))
        numbers = list(compress(cells, self._is_number))
        if self.dialect.decimal_comma and any("." in cell for cell in numbers):
            raise self._source.fault("it has a point, in a file with decimal commas", line.number)
        return [self.dialect.plain(f'"{cell}"') for cell in numbers]

    def _number(self, cell: str, line: Line) -> int | float:
        if _FRACTION.fullmatch(cell):
            return int(cell.partition("/")[0]) / int(cell.partition("/")[2])
        if NUMBER.fullmatch(cell) and np.isfinite(float(cell)):
            return int(cell) if cell.lstrip("+-").isdigit() and len(cell) < 400 else float(cell)
        raise self._source.fault(f"{excerpt(cell)} is not a finite number", line.number)

    def _bulk(self, text: str) -> NDArray[Any] | None:
        is_plain = all(self._is_number) and not self._exact
        return self.dialect.bulk(text, len(self._is_number)) if is_plain else None

    def _values(self, lines: list[Line]) -> NDArray[Any]:
        if (values := self._bulk("\n".join(line.text.rstrip(",;") for line in lines))) is not None:
            return values
        if self._exact:
            return np.array([self._cells(line) for line in lines], object)
        rows = [[self._number(cell, line) for cell in self._cells(line)] for line in lines]
        if any(type(number) is float for row in rows for number in row):
            return np.array(rows, float)
        integers = np.array(rows, object)
        return integers.astype(np.int64) if abs(integers).max() < 2**63 else integers

    def _parts(self, lines: list[Line], footer: list[Line]) -> Iterator[Sheet]:
        """The rows in pieces, from `lines` on. The lines after the last row go to `footer`."""
        block = None
        for following in chain(self._blocks, [None]):
            if block and following and (values := self._bulk(block.text)) is not None:
                yield Sheet(values, np.arange(block.first, block.first + len(values)))
            else:
                lines = self._without_comments(block.lines()) if block else lines
                while following is None and lines and not self._is_row(lines[-1].text):
                    footer.insert(0, lines.pop())
                if lines:
                    yield Sheet(self._values(lines), np.array([line.number for line in lines]))
            block = following

    def _names(self, above: list[Line], first: Line) -> list[str]:
        """The name of each cell of a row, from the last header, commented or not, that has any."""
        width, found = len(self._is_number), list[str]()
        has_index = not self._is_number[0] or self.dialect.cells(first.text)[0].isdigit()
        for line in sorted(above + [line for line in self._comments if line.number < first.number]):
            text = re.sub(r"^[#%!/ ]*(columns: )?", "", line.text, flags=re.I)
            if line in above and self._numbers_the_columns(text):
                return ["index"] + [""] * (width - 1)
            cells = self.dialect.cells(text)
            is_cut_like_rows = line in above and self.dialect.separator and len(cells) > 1
            names = cells if len(cells) > 1 else words(text)
            if has_index and line in above and len(names) == width - 1:
                names = ["", *names]
            if len(names) == width and (is_header(text, names) or (is_cut_like_rows and not found)):
                found = [names[0] or "index", *names[1:]]
        return found

    def _set_aside(self, lines: list[Line], part: str, rows: int) -> None:
        """Skip the lines of a header or footer, but refuse any line that could be a damaged row."""
        width, columns = len(self._is_number), sum(self._is_number)
        option = "`skip_rows`" if part == "header" else "`skip_footer`"
        for number, text, _ in lines:
            if is_size(self.dialect.plain(text), rows, columns) or (
                part == "header" and self._numbers_the_columns(text)
            ):
                continue
            cells = self.dialect.cells(text)
            if width == 1:
                is_ruined = len(cells) == 1 and not re.fullmatch(
                    r"[^\W\d]{2,}\.?|\W{3,}", text, re.A
                )
            else:
                is_cut_like_rows = self.dialect.separator or len(set(cells)) == 1
                is_ruined = (
                    bool(is_cut_like_rows) and len(cells) == width and not re.search(r"\d", text)
                )
            is_row = could_be_row(text, self.dialect, rows, width, min(self._dim, columns))
            if is_row or (is_ruined and part == "footer"):
                remedy = "start it with #" if self._exact else f"set it aside with {option}"
                cause = f"{excerpt(text)} could be a damaged or annotated row; if not, {remedy}"
                raise self._source.fault(cause, number)
        for line in lines:
            self._source.skip(f"line {line.number} of the {part}, {excerpt(line.text)}")

    def table(self) -> Sheet:
        """Read the whole file, and return its rows with their names, labels and notes."""
        head, source = self._head, self._source
        if not head:
            return Sheet(np.empty((0, 0)), np.empty(0, np.int64))
        start = next((i for i, line in enumerate(head) if self._is_row(line.text)), len(head))
        if start < len(head) and self._numbers_the_columns(head[start].text):
            start += 1
        if start == len(head):
            raise source.fault(f"{excerpt(head[-1].text)} is not a row of numbers", head[-1].number)
        above, first, parts, numbers, footer = head[:start], head[start], [], [], list[Line]()
        for part in self._parts(head[start:], footer):
            parts.append(part.values)
            numbers.append(part.lines)
            source.check_size(sum(map(len, numbers)), len(self._is_number))
        if not parts:
            raise source.fault(f"{excerpt(first.text)} is not a row of numbers", first.number)
        notes = sorted(above + footer + self._comments)
        for number, text, _ in notes:
            if CHANGES_ROWS.search(text):
                cause = f"{excerpt(text)} says that the rows are scaled or cut short"
                raise source.fault(f"{cause}; print them in full, and without this line", number)
        if {np.dtype(object), np.dtype(float)} <= {part.dtype for part in parts}:
            raise source.fault("it mixes fractions with integers too long for doubles")
        table = Sheet(stacked(parts), stacked(numbers), labels=self._labels)
        self._set_aside(above, "header", len(table.lines))
        self._set_aside(footer, "footer", len(table.lines))
        if comments := self._comments:
            where = f"on {len(comments)} lines from line" if comments[1:] else "on line"
            source.skip(f"comments or empty cells {where} {comments[0].number}")
        names, positions = self._names(above, first), range(1, len(self._is_number) + 1)
        for position in compress(positions, (not n for n in self._is_number)):
            source.skip(f"column {position}, which holds text")
        steps = np.diff(table.lines)
        is_even = len(steps) > 1 and (steps == steps[0]).all()  # as in a double-spaced file
        is_explained = (bool(names) and all(map(is_known, names))) or "index" in names
        is_named = not self._is_number[0] and len({len(label) for label in self._labels[:2]}) == 1
        integers = all(map(str.isdigit, compress(self.dialect.cells(first.text), self._is_number)))
        return replace(
            table,
            names=list(compress(names, self._is_number)),
            positions=list(compress(positions, self._is_number)),
            notes=notes,
            breaks=[] if is_even else table.lines[1:][steps > 1].tolist(),
            may_group_digits=self.dialect.decimal_comma or self.dialect.separator == ";",
            may_have_heading=integers and not (is_explained or is_named),
        )
