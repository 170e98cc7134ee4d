"""The ways in which a line of text spells a row of numbers."""

import re
import struct
from io import StringIO
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from ..exact.functions import FUNCTIONS

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
MISSING = re.compile(r"""["']?(<?n/?a>?|null|none|missing|indeterminate|\*+|\?)["']?""", re.I)
# How a number or an expression starts, and a name in a header does not.
_NUMERIC = re.compile(
    rf"""["' ]*[-+(.]*([0-9]|(pi|nan|inf|infinity)\b|({"|".join(FUNCTIONS)}|root)\()""", re.I
)
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[-+]?[0-9])")
_PARI = re.compile(r"(?<=[0-9.]) (?=[eE][-+]?[0-9])")
_QUOTED = re.compile(r'"([^"]*)"')
_IN_NUMBERS = b"0123456789+-.eE"
_SHOWN = 1 << 12  # so much of a line shows what kind it is


def _closed_up(text: str) -> str:
    """PARI writes 3.4 E-5."""
    return _PARI.sub("", text) if " E" in text or " e" in text else text


def words(line: str) -> list[str]:
    if len(line) > _SHOWN:
        return words(line[:_SHOWN])[:-1] or [line]
    return re.split(r"\s*[;,\t]\s*|\s+", _closed_up(line))


def numeric(line: str) -> list[bool]:
    """For each word, whether it is meant for a number. An empty one counts as such."""
    return [bool(_NUMERIC.match(word)) or word in "-+*/" for word in words(line)]


class Dialect(NamedTuple):
    separator: str | None  # None for any white space
    decimal_comma: bool

    @staticmethod
    def of(sample: list[str]) -> "Dialect":
        text = re.sub(r"root\([^;\n]*;", "(", _closed_up("\n".join(sample)))
        if ";" in text:
            return Dialect(";", "," in text)
        if any("," in inside for inside in _QUOTED.findall(text)):
            return Dialect("," if "," in _QUOTED.sub("", text) else None, True)
        # "0,5 1,5" has commas only between digits, and a space between two numbers.
        spaced = re.search(r"[0-9)][ \t]+[-+]?[0-9]", text)
        if "," in text and not (spaced and not re.search(r"(?<![0-9]),|,(?![0-9])", text)):
            return Dialect(",", False)
        return Dialect("\t" if re.search(r"\t.* [-+*/] | [-+*/] .*\t", text) else None, "," in text)

    def plain(self, text: str) -> str:
        """With decimal points, no quotes, and the exponent E."""
        if self.decimal_comma and self.separator == ",":
            text = _QUOTED.sub(lambda field: field[1].replace(",", "."), text)
        elif self.decimal_comma:
            text = text.replace(",", ".")
        text = _closed_up(text.replace('"', ""))
        return _FORTRAN.sub("E", text) if "D" in text or "d" in text else text

    def fields(self, line: str) -> list[str]:
        return [field.strip() for field in self.plain(line).split(self.separator)]

    def bulk(self, text: str, columns: int) -> NDArray[Any] | None:
        """Lines of plain numbers, at a library's speed; None if any of them needs a closer look.

        The result has integers if all are written as such, and else doubles.
        """
        if self.decimal_comma and "." in text:
            return None
        raw = text.encode()
        values = None if self.decimal_comma else self._by_json(raw, columns)
        if values is None:
            raw = self.plain(text).replace(", ", ",").encode()
            values = self._by_json(raw, columns)
        if values is None:
            values = self._by_numpy(raw, columns)
        if values is None:
            return None
        whole = not any(sign in raw for sign in b".eE")
        if not np.abs(values).max() < (2**53 if whole else np.inf):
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
        if separator != b",":
            raw = raw.replace(separator, b",")
        try:
            numbers = orjson.loads(b"[%s]" % raw.replace(b"\n", b","))
        except orjson.JSONDecodeError:
            return None
        return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers)).reshape(rows, columns)

    def _by_numpy(self, raw: bytes, columns: int) -> NDArray[Any] | None:
        if not raw.strip() or raw.translate(None, _IN_NUMBERS + b",; \t\n"):
            return None
        try:
            # Always as doubles: an older NumPy that is asked for int64 lets it wrap.
            values = np.loadtxt(StringIO(raw.decode()), float, None, self.separator, ndmin=2)
        except ValueError:
            return None
        return values if values.shape == (raw.rstrip(b"\n").count(b"\n") + 1, columns) else None
