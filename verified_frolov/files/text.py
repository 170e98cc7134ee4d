"""A table in text. Each line is a row, or a note that cannot be one, or else is refused."""

import re
from collections.abc import Iterator
from itertools import chain, compress, zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import excerpt
from .dialects import NUMBER, Dialect, is_value, separator_of, vote
from .labels import Role, are_all_names, could_be_row, is_listed, may_be_header, role
from .tables import Line, Sheet, Source, stacked

_SAMPLE = 200  # lines that show what a row looks like
_QUOTED = 20  # comments that are quoted one by one
_PLAIN = str.maketrans("\u2212\u00a0\u202f\uff0d\uff0e", "-  -.", "\ufeff\x1a")
# A comment, or a line of empty cells. PARI's "%1 = ..." is a result, and no comment.
_HOLDS_NOTHING = re.compile(r"""%(?![0-9]+ = )|!|//|[",;\s]*$""")
# Rule 1: MATLAB's and Octave's common factor, and the marks of a print that leaves rows out.
_SCALED_OR_SHORTENED = re.compile(
    rf"{NUMBER.pattern} +\*|Common scale factor is \S+|\.\.\.|[\u2026\u22ee]|\d+ rows omitted"
    r"|#\W*(\w |with )?[\d,]+ more rows?([,.] .*)?|\[ reached .* omitted \d+ rows? \]"
)
# What looks like a comment, but is a number that went wrong: 1.#INF, #N/A, #WERT!, ####.
_ERROR_CELL = re.compile(
    r"#(?!TODO|FIXME|NOTE|WARN)(I?N[DF]\b|[QS]NAN|N/?[ABDV]\b|[^\s\da-z#!?][^\sa-z]*[!?]|##+[,;\t])"
)


class Block(NamedTuple):
    """Whole lines of a file, which start at line `first`."""

    first: int
    text: str

    def lines(self) -> list[Line]:
        """The lines that are not blank."""
        found = []
        for number, line in enumerate(self.text.split("\n"), self.first):
            if not line.isascii() or "\x1a" in line:
                line = line.translate(_PLAIN)
            if line := line.strip():
                text = "" if _HOLDS_NOTHING.match(line) else line.partition("#")[0].rstrip()
                found.append(Line(number, text, line[len(text) :]))
        return found


class Text:
    """Reads the `head` lines of a file and the `blocks` that follow them.

    Most lines agree on a separator, and on which cells hold numbers. Those lines are the rows.
    With `exact`, numbers stay text, and may be expressions. `dim` is 0 for a file of weights.
    """

    def __init__(
        self, head: list[Line], blocks: Iterator[Block], source: Source, dim: int, *, exact: bool
    ) -> None:
        while len(head) < _SAMPLE and (block := next(blocks, None)):
            head += block.lines()
        self._blocks, self._source, self._dim, self._exact = blocks, source, dim, exact
        self._comments, self._labels = list[Line](), list[str]()
        self._head = self._without_comments(head)
        sample = [line.text for line in self._head[:_SAMPLE]] or [""]
        self.dialect = Dialect(vote(sample, separator_of))
        pairs = [text.partition(",")[0] for text in sample if re.fullmatch(r"-?\d+,\d+", text)]
        if dim <= 1 and not exact and (len(set(pairs)) < len(pairs) or pairs == ["0"]):
            self.dialect = Dialect(None)  # one column of decimal commas: no index repeats itself
        self._is_number = vote(sample, lambda text: tuple(map(is_value, self.dialect.cells(text))))
        self._sample = [text for text in sample if self._is_row(text)]
        rows = [self.dialect.cells(text) for text in self._sample]
        has_comma = any("," in cell for row in rows for cell in compress(row, self._is_number))
        self.dialect = self.dialect._replace(decimal_comma=has_comma)
        self._has_index = bool(rows) and (not self._is_number[0] or rows[-1][0].isdigit())

    def _without_comments(self, lines: list[Line]) -> list[Line]:
        self._comments += [line for line in lines if line.comment]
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
        counts = cells[-count:] == list(map(str, range(count)))
        return counts and is_index and (count > 1 or (count == 1 and self._has_index))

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
        if fraction := re.fullmatch(r"([-+]?[0-9]{1,300})/([1-9][0-9]{0,300})", cell):
            return int(fraction[1]) / int(fraction[2])
        if re.fullmatch(r"[-+]?[0-9]{1,4000}", cell):  # Python converts at most 4300 digits
            return int(cell)
        if NUMBER.fullmatch(cell) and np.isfinite(float(cell)):
            return float(cell)
        raise self._source.fault(f"{excerpt(cell)} is no finite number, or too long", line.number)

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

    def _rows(self, lines: list[Line]) -> tuple[NDArray[Any], NDArray[np.int64], list[Line]]:
        """The rows from `lines` on, the numbers of their lines, and the footer."""
        block, parts, numbers, footer = None, [], list[Any](), list[Line]()
        for following in chain(self._blocks, [None]):
            if block and following and (values := self._bulk(block.text)) is not None:
                parts.append(values)
                numbers.append(np.arange(block.first, block.first + len(values)))
            else:
                lines = self._without_comments(block.lines()) if block else lines
                while following is None and lines and not self._is_row(lines[-1].text):
                    footer.append(lines.pop())
                if lines:
                    parts.append(self._values(lines))
                    numbers.append(np.array([line.number for line in lines]))
            self._source.check_size(sum(map(len, numbers)), len(self._is_number))
            block = following
        if not (parts and self._sample):
            last = self._head[-1]
            raise self._source.fault(f"{excerpt(last.text)} is not a row of numbers", last.number)
        if {np.dtype(object), np.dtype(float)} <= {part.dtype for part in parts}:
            raise self._source.fault("it mixes fractions with integers too long for doubles")
        return stacked(parts), stacked(numbers), footer[::-1]

    def _names_in(self, line: Line) -> tuple[bool, list[str]]:
        """Whether a line is surely a header, and its names if it may be one (rule 3)."""
        width, own = len(self._is_number), self.dialect.separator
        if line.text and self._numbers_the_columns(line.text):
            return True, ["index"] + [""] * (width - 1)
        text = line.text or re.sub(r"(?i)^[#%!/ ]*(columns: )?", "", line.comment)
        text = re.sub(r" (?=[(\[])", "", text)  # a unit belongs to the name before it
        # The comma of a sentence, of a list of settings or of an interval divides no names.
        is_prose = not line.text or re.search(r", \S+ | \S+, |=|[(\[][^)\]]*,", text)
        marks = [mark for mark in (own, ",", ";", "\t") if mark and mark in text]
        for separator in [own] if own in marks and own != "\t" else [*marks, None]:
            names = Dialect(separator).cells(text)
            is_divided = separator is not None and separator == own and not is_prose
            if line.text and self._has_index and len(names) == width - 1 > 1:
                names = ["", *names]  # R and pandas give their index no name
            if len(names) == width and (is_divided or may_be_header(names)):
                return is_divided or are_all_names(names), [names[0] or "index", *names[1:]]
        return False, []

    def _check_fixed_forms(self, line: Line) -> None:
        """Refuse a title, footer or comment that is data and not prose (rule 1)."""
        text, cells = line.text, self.dialect.cells(line.comment)
        is_row = len(cells) == len(self._is_number) and all(is_value(c) or "#" in c for c in cells)
        if _ERROR_CELL.match(line.comment.lstrip("\t")) and (is_row or text):
            cause = f"{excerpt(line.comment)} marks an error in the program that wrote it"
            raise self._source.fault(cause, line.number)
        if _SCALED_OR_SHORTENED.fullmatch(text or line.comment):
            cause = f"{excerpt(text or line.comment)} says that the rows are scaled or cut short"
            raise self._source.fault(f"{cause}; print them in full", line.number)

    def _set_aside(self, lines: list[Line], part: str, rows: int) -> None:
        """Quote the lines of a header or footer, but refuse any line that could be a row."""
        needed = min(max(self._dim, 2), columns := sum(self._is_number))
        if self._dim == 0 or (self._exact and rows * columns == 2 * self._dim):
            needed = 0  # the size of the table shows that no whole row hides in the prose
        for number, text, _ in lines:
            is_heading = part == "header" and self._numbers_the_columns(text)
            if could_be_row(text, self.dialect, self._sample, rows, needed) and not is_heading:
                option = "`skip_rows`" if part == "header" else "`skip_footer`"
                remedy = "start it with #" if self._exact else f"set it aside with {option}"
                cause = f"{excerpt(text)} could be a damaged or annotated row; if not, {remedy}"
                raise self._source.fault(cause, number)
            self._source.skip(f"line {number} of the {part}, {excerpt(text, 100)}")

    def table(self) -> Sheet:
        """Read the whole file, and return its rows with their names, labels and notes."""
        head, source, is_number = self._head, self._source, self._is_number
        if not head:
            return Sheet(np.empty((0, 0)), np.empty(0, np.int64))
        start = next((i for i, line in enumerate(head) if self._is_row(line.text)), len(head))
        if start < len(head) and self._numbers_the_columns(head[start].text):
            start += 1
        above, (values, lines, footer) = head[:start], self._rows(head[start:])
        comments, first = self._comments, (head[start:] or head)[0]
        for line in above + comments + footer:
            self._check_fixed_forms(line)
        self._set_aside(above, "header", len(lines))
        self._set_aside(footer, "footer", len(lines))
        for line in comments[:_QUOTED]:
            source.skip(f"the comment on line {line.number}, {excerpt(line.comment.strip(), 100)}")
        if len(comments) > _QUOTED:
            source.skip(f"the other comments, from line {comments[_QUOTED].number} on")
        for position in (i for i, holds_number in enumerate(is_number, 1) if not holds_number):
            source.skip(f"column {position}, which holds text")

        # The last header counts, but a row of units does not replace the listed names above it.
        lines_above = sorted(above + [line for line in comments if line.number < first.number])
        headers = [(False, []), *map(self._names_in, lines_above[::-1][:_SAMPLE])]
        is_sure, names = max(headers, key=lambda h: (h[0], any(map(is_listed, h[1])), len(h[1])))
        is_explained = (bool(names) and are_all_names(names)) or "index" in names
        is_named = not is_number[0] and len({len(label) for label in self._labels[:2]}) == 1
        integers = all(map(str.isdigit, compress(self.dialect.cells(first.text), is_number)))
        notes = sorted(above + footer + [Line(n, comment.strip()) for n, _, comment in comments])
        # A title starts again if only its numbers change, as from "# set 1" to "# set 2".
        forms = [(n, re.sub(r"\d+", "0", text)) for n, text, _ in notes if re.search(r"\w", text)]
        titles = {form for n, form in forms if n < lines[0]}
        steps = np.diff(lines)  # all are 2 in a double-spaced file
        return Sheet(
            values,
            lines,
            names=list(compress(names, is_number)),
            has_sure_names=is_sure,
            labels=self._labels,
            positions=list(compress(range(1, len(is_number) + 1), is_number)),
            notes=notes,
            breaks=lines[1:][steps > steps.min(initial=lines[-1])].tolist(),
            starts_again=any(form in titles for n, form in forms if lines[0] < n < lines[-1]),
            may_group_digits=self.dialect.decimal_comma or self.dialect.separator == ";",
            may_have_heading=integers and not (is_explained or is_named),
        )
