"""Tables of numbers as people save them: .npy, or text in any common dialect.

A line is read in one way or refused with its number. Only a title or header is ever passed over.
"""

import codecs
import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, LimitError, excerpt
from ..exact.functions import FUNCTIONS

MAX_ROWS = 20_000_000
MAX_ENTRIES = 160_000_000
_MAX_LINE, _MAX_HEADER, _CHUNK = 1 << 20, 100, 1 << 15

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_PLAIN = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\x1a": None})
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# How a number or an expression starts, and a name in a header does not.
_NUMERIC = re.compile(
    rf"""["' ]*[-+(.]*([0-9]|(pi|nan|inf|infinity)\b|({"|".join(FUNCTIONS)}|root)\()""", re.I
)
_MISSING = re.compile(r"""["']?(n/?a|null|none|\*+|\?)["']?""", re.I)
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[-+]?[0-9])")
_ERROR_CELL = re.compile(r"[0-9.]#\S*|#(N/A|DIV/0!|(VALUE|REF|NUM|NULL)!|NAME\?|#{2,}(?=[,;\t]))")
_QUOTED = re.compile(r'"([^"]*)"')

Line = tuple[int, str]


class Table(NamedTuple):
    values: NDArray[Any]  # (rows, columns): numbers, or for `read_fields` their text
    lines: NDArray[np.int64]  # each row's line in a text file, or its row in an array, from 1
    header: str  # the last line that was passed over


class _Dialect(NamedTuple):
    separator: str | None  # None for any white space
    decimal_comma: bool

    @staticmethod
    def of(sample: list[str]) -> "_Dialect":
        text = re.sub(r"root\([^;\n]*;", "(", "\n".join(sample))
        if ";" in text:
            return _Dialect(";", "," in text)
        if any("," in inside for inside in _QUOTED.findall(text)):
            return _Dialect("," if "," in _QUOTED.sub("", text) else None, True)
        # "0,5 1,5" has commas only between digits, and a space between two numbers.
        spaced = re.search(r"[0-9)][ \t]+[-+]?[0-9]", text)
        if "," in text and not (spaced and not re.search(r"(?<![0-9]),|,(?![0-9])", text)):
            return _Dialect(",", False)
        return _Dialect(
            "\t" if re.search(r"\t.* [-+*/] | [-+*/] .*\t", text) else None, "," in text
        )

    def plain(self, text: str) -> str:
        """With decimal points, no quotes, and the exponent E."""
        if self.decimal_comma and self.separator == ",":
            text = _QUOTED.sub(lambda field: field[1].replace(",", "."), text)
        elif self.decimal_comma:
            text = text.replace(",", ".")
        text = text.replace('"', "")
        return _FORTRAN.sub("E", text) if "D" in text or "d" in text else text

    def fields(self, line: str) -> list[str]:
        return [field.strip() for field in self.plain(line).split(self.separator)]


def _encoding(start: bytes) -> str:
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if marked is None and b"\0" in start[:4]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return marked or "utf-8"


@contextmanager
def _opened(path: Path) -> Iterator[io.BufferedReader]:
    try:
        with open(path, "rb") as stream:
            if stream.peek(4).startswith((b"PK\3\4", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
                raise InputError(f"{path} is an archive or a workbook: save it as .npy or as text")
            yield stream
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def _content(stream: io.BufferedReader, path: Path) -> Iterator[Line]:
    """The lines that hold anything, without comments or trailing separators."""
    # Stray bytes of a legacy code page can only be in a header: in a number they are an error.
    with io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="replace") as text:
        for number, line in enumerate(iter(lambda: text.readline(_MAX_LINE), ""), 1):
            if len(line) == _MAX_LINE or "\0" in line:
                raise InputError(f"{path}, line {number}: this is neither text nor a .npy file")
            if not line.isascii() or "\x1a" in line:
                line = line.translate(_PLAIN)
            if "#" in line and (cell := _ERROR_CELL.search(line)):
                raise InputError(
                    f"{path}, line {number}: {cell[0]} marks an error in the program that wrote it"
                )
            line = line.partition("#")[0].strip().rstrip(",; \t")
            if line.strip('",; \t') and not line.startswith(("%", "!", "//")):
                yield number, line


def _words(line: str) -> list[str]:
    return re.split(r"\s*[;,\t]\s*|\s+", line)


class _Text:
    """A text file's header, dialect and number of columns, and then its rows in chunks."""

    def __init__(self, stream: io.BufferedReader, path: Path) -> None:
        self._path, lines = path, _content(stream, path)
        sample = list(islice(lines, 2 * _MAX_HEADER))
        numeric = [
            [bool(_NUMERIC.match(word)) or word in "-+*/" for word in _words(text)]
            for _, text in sample
        ]
        first = next((i for i, flags in enumerate(numeric) if all(flags)), len(sample))
        if sample and first == len(sample):
            raise self.error(sample[-1][0], f"{excerpt(sample[-1][1])} is not a row of numbers")
        self.dialect = _Dialect.of([text for _, text in sample[first:]])
        self.columns = len(self.dialect.fields(sample[first][1])) if sample else 0
        # A line above that might be a row with a slip in it is no header.
        for (number, text), flags in zip(sample[:first], numeric, strict=False):
            same_shape = len(self.dialect.fields(text)) == self.columns
            if same_shape and all(map(_MISSING.fullmatch, _words(text))):
                raise self.error(number, f"{excerpt(text)} is a row of missing values")
            if (same_shape and (flags[0] or (self.columns > 1 and any(flags)))) or 2 * sum(
                flags
            ) > len(flags):
                raise self.error(
                    number, f"{excerpt(text)} is neither a header nor a row of numbers"
                )
        self.header = sample[first - 1][1] if first else ""
        if first:
            logging.getLogger(__name__).info(f"{path}: the rows begin at line {sample[first][0]}")
        self._rows = chain(sample[first:], lines)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self._path}, line {line}: {cause}")

    def chunks(self) -> Iterator[list[Line]]:
        rows = 0
        while chunk := list(islice(self._rows, _CHUNK)):
            _check_size(self._path, rows := rows + len(chunk), self.columns)
            yield chunk

    def fields(self, number: int, line: str) -> list[str]:
        if self.dialect.decimal_comma and "." in line:
            raise self.error(number, "it has a point, in a file with decimal commas")
        fields = self.dialect.fields(line)
        if len(fields) != self.columns:
            raise self.error(
                number, f"it has {len(fields)} values, and the first row has {self.columns}"
            )
        return fields

    def numbers(self, chunk: list[Line]) -> NDArray[Any]:
        """Integers if all are written as such, and else doubles."""
        text = "\n".join(line for _, line in chunk)
        mixed = self.dialect.decimal_comma and "." in text
        text = self.dialect.plain(text)
        whole = not any(sign in text for sign in ".eE")
        try:
            # Always as doubles: an older NumPy that is asked for int64 lets it wrap.
            values = np.loadtxt(io.StringIO(text), float, None, self.dialect.separator, ndmin=2)
            largest = 2**53 if whole else np.inf
            fits = values.shape == (len(chunk), self.columns) and (abs(values) < largest).all()
            if fits and not mixed:
                return values.astype(np.int64) if whole else values
        except ValueError:
            pass
        rows = [self.fields(*line) for line in chunk]  # slowly, to name the line
        for (number, _), row in zip(chunk, rows, strict=True):
            for field in row:
                if not (
                    _NUMBER.fullmatch(field)
                    and (len(field) < 4000 if whole else np.isfinite(float(field)))
                ):
                    raise self.error(number, f"{excerpt(field)} is not a finite decimal number")
        if not whole:
            return np.array([[float(field) for field in row] for row in rows])
        integers = np.array([[int(field) for field in row] for row in rows], object)
        return integers.astype(np.int64) if abs(integers).max() < 2**63 else integers


def _check_size(path: Path, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_ENTRIES:
        raise LimitError(f"{path} is too large: at most {MAX_ROWS} rows, and {MAX_ENTRIES} numbers")


def from_array(values: NDArray[Any], name: object) -> Table:
    if values.dtype.kind == "O" and all(type(entry) is int for entry in values.flat):
        pass
    elif values.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold real numbers, not {excerpt(values.dtype)}")
    if values.ndim not in (1, 2):
        raise InputError(f"{name} must be a table, not of shape {values.shape}")
    values = values[:, None] if values.ndim == 1 else values
    if values.dtype.kind == "f" and not (finite := np.isfinite(values).all(axis=1)).all():
        raise InputError(f"{name}, row {finite.argmin() + 1}: a value is not finite")
    return Table(values, np.arange(1, len(values) + 1), "")


def _read_npy(path: Path) -> Table:
    try:
        # Mapped, so that a header which promises too much fails before memory is spent on it.
        values = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, OverflowError, TypeError, SyntaxError, TokenError) as error:
        raise InputError(
            f"{path} is not a .npy file of plain numbers: {excerpt(error, 100)}"
        ) from None
    _check_size(
        path,
        len(values) if values.ndim else 1,
        values.size // max(1, len(values)) if values.ndim else 1,
    )
    if values.size and path.stat().st_size > values.offset + values.nbytes:
        raise InputError(f"{path} holds more than its first array")
    return from_array(np.array(values), path)


def _is_npy(stream: io.BufferedReader) -> bool:
    return stream.peek(6).startswith(b"\x93NUMPY")


def read_numbers(path: Path) -> Table:
    with _opened(path) as stream:
        if _is_npy(stream):
            return _read_npy(path)
        text = _Text(stream, path)
        parts = [(text.numbers(chunk), np.array([n for n, _ in chunk])) for chunk in text.chunks()]
    if not parts:
        return from_array(np.empty((0, 0)), path)
    values, lines = map(np.concatenate, zip(*parts, strict=True))
    if values.dtype == object and any(part.dtype == np.float64 for part, _ in parts):
        raise InputError(f"{path} mixes fractions with integers that are too long for doubles")
    return Table(values, lines, text.header)


def read_fields(path: Path, most: int) -> Table:
    """At most `most` rows. Text stays text, so that it can be read exactly."""
    with _opened(path) as stream:
        if _is_npy(stream):
            return _read_npy(path)
        text = _Text(stream, path)
        chunk = next(text.chunks(), [])[: most + 1]
        rows = [text.fields(*line) for line in chunk]
    # Nodes that are misread fail to fit the lattice. Nothing would expose a misread bound.
    for (number, _), row in zip(chunk, rows, strict=True):
        if bracketed := [field for field in row if re.fullmatch(r"\([0-9.]+\)", field)]:
            raise text.error(
                number, f"{bracketed[0]} may be a negative number; write it with a sign"
            )
    if text.dialect.decimal_comma or text.dialect.separator == ";":
        split = [(n, f) for (n, _), row in zip(chunk, rows, strict=True) for f in row if "." in f]
        if split and all(
            re.fullmatch(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}", field) for _, field in split
        ):
            line, field = split[0]
            raise text.error(
                line, f"is this {field} or {field.replace('.', '')}? Add a 0, or drop the separator"
            )
    values = np.array(rows, object).reshape(len(rows), text.columns)
    return Table(values, np.array([number for number, _ in chunk]), text.header)
