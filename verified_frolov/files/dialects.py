"""The ways in which a line of text spells a row of numbers."""

import csv
import re
import struct
from collections import defaultdict
from collections.abc import Callable
from io import BytesIO
from typing import Any, NamedTuple, TypeVar

import numpy as np
import orjson
from numpy.typing import NDArray

from ..exact.functions import FUNCTIONS

NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
MISSING = (
    r"(?i:[-+]?([qs]?nan|inf|infinity|<?n/?a>?|null|none|missing"
    r"|overflow|error|indeterminate|\*+|\?))"
)
# A number, a damaged one, or an expression. "3:" is the label of a row.
_VALUE = re.compile(
    rf"""[' ]*[-+(.]*([0-9](?![0-9]*:$)|pi\b|({"|".join(FUNCTIONS)}|root)\()"""
    rf"|({MISSING}|[-+*/]?)(\(\w*\))?$"
)
# A number as a spreadsheet may show it: 2 1/2, or 1 250.
_DISPLAYED = re.compile(r"-?[0-9]+( [0-9]+/[0-9]+|( [0-9]{3})*(\.[0-9]+)?)")
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[-+]?[0-9])")
_PARI = re.compile(r"(?<=[0-9.]) (?=[eE][-+]?[0-9])")
_QUOTED = re.compile(r'"([^"]*)"')
_IN_NUMBERS = b"0123456789+-.eE"
_SHOWN = 1 << 12  # so much of a line shows what kind it is

Choice = TypeVar("Choice")


def _closed_up(text: str) -> str:
    """Remove the space that PARI writes before an exponent, as in 3.4 E-5."""
    return _PARI.sub("", text) if " E" in text or " e" in text else text


def words(line: str) -> list[str]:
    """The start of a line, split at every kind of separator."""
    return [word.strip('"') for word in re.split(r"\s*[;,]\s*|\s+", _closed_up(line[:_SHOWN]))]


def is_value(cell: str) -> bool:
    """Whether a cell is meant to hold a number, even a damaged or missing number."""
    return bool(_VALUE.match(cell))


def vote(lines: list[str], choice: Callable[[str], Choice]) -> Choice:
    """What most lines choose. The more of a line is numbers, the more its choice counts."""
    scores: dict[Choice, float] = defaultdict(float)
    for line in reversed(lines):  # a heading comes first, and loses a tie
        values = [bool(word) and is_value(word) for word in words(line.rstrip(",; "))]
        scores[choice(line)] += sum(values) ** 2 / len(values)
    return max(scores, key=scores.__getitem__)


def separator_of(line: str) -> str | None:
    """What stands between the cells of a line. None is any white space."""
    line = re.sub(r'"[^"]*"|root\([^;]*;|\[[0-9]+,\]', "0", _closed_up(line[:_SHOWN]))
    if ";" in line:
        return ";"
    # "0,5 1,5" has commas only between digits, and a space between two numbers.
    spaced = re.search(r"[0-9)][ \t]+[-+]?[0-9]|\t", line)
    has_decimals = spaced and not re.search(r"(?<![0-9]),|,(?![0-9])", line)
    cells = line.split(",")
    is_displayed = len(cells) <= len(line.split()) and all(map(_DISPLAYED.fullmatch, cells))
    if "," in line and (is_displayed or not has_decimals):
        return ","
    is_padded = re.search(r"\t\s*\t|[0-9.] +[-+]?[0-9.]+(?![0-9]*/)", line)
    return "\t" if "\t" in line and not is_padded else None


class Dialect(NamedTuple):
    """How a file separates its cells (None means white space), and writes its decimal mark."""

    separator: str | None
    decimal_comma: bool = False

    def cells(self, line: str) -> list[str]:
        """The cells of a line, without their quotes or any empty ones at its end."""
        line = _closed_up(line).rstrip(",; \t")
        if self.separator is None:
            return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        cells = line.split(self.separator)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def plain(self, text: str) -> str:
        """Rewrite text to have decimal points, no quotes, and E for Fortran's exponent D."""
        if self.decimal_comma and self.separator == "," and '"' in text:
            text = _QUOTED.sub(lambda field: field[1].replace(",", "."), text)
        elif self.decimal_comma and self.separator != ",":
            text = text.replace(",", ".")
        text = _closed_up(text.replace('"', ""))
        is_fortran = ("D" in text or "d" in text) and "0x" not in text.lower()
        return _FORTRAN.sub("E", text) if is_fortran else text

    def bulk(self, text: str, columns: int) -> NDArray[Any] | None:
        """Lines of plain numbers, at a library's speed; None if any of them needs a closer look.

        The result has integers if all are written as such, and else doubles.
        """
        if self.decimal_comma and "." in text:
            return None
        raw = text.encode()
        if self.decimal_comma or (values := self._by_json(raw, columns)) is None:
            raw = self.plain(text).replace(", ", ",").encode()
            values = self._by_json(raw, columns)
        values = self._by_numpy(raw, columns) if values is None else values
        whole = not any(sign in raw for sign in b".eE")
        if values is None or not np.abs(values).max() < (2**53 if whole else np.inf):
            return None
        return values.astype(np.int64) if whole else values

    def _by_json(self, raw: bytes, columns: int) -> NDArray[Any] | None:
        """Most tables are a JSON list but for their separators, and orjson reads that fastest."""
        separator = (self.separator or ("\t" if b"\t" in raw else " ")).encode()
        raw = raw.removesuffix(b"\n")
        skeleton = raw.translate(None, _IN_NUMBERS) + b"\n"
        rows = len(skeleton) // columns
        if not raw or skeleton != (separator * (columns - 1) + b"\n") * rows:
            return None
        flat = raw if separator == b"," else raw.replace(separator, b",")
        try:
            numbers = orjson.loads(b"[%s]" % flat.replace(b"\n", b","))
        except orjson.JSONDecodeError:
            return None
        return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers)).reshape(rows, columns)

    def _by_numpy(self, raw: bytes, columns: int) -> NDArray[Any] | None:
        if not raw.strip() or raw.translate(None, _IN_NUMBERS + b",; \t\n"):
            return None
        try:
            # Always as doubles: an older NumPy that is asked for int64 lets it wrap.
            values = np.loadtxt(BytesIO(raw), comments=None, delimiter=self.separator, ndmin=2)
        except ValueError:
            return None
        return values if values.shape == (raw.rstrip(b"\n").count(b"\n") + 1, columns) else None
