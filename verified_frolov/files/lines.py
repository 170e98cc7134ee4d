"""A text file as numbered lines, whatever its encoding."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError

_BLOCK, _MAX_LINE = 1 << 18, 1 << 29  # characters; a list or a transposed table may be one line

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_PLAIN = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\x1a": None})
# A comment, or a line of empty cells. PARI's "%1 = ..." is a result, and no comment.
_HOLDS_NOTHING = re.compile(r"""%(?![0-9]+ = )|!|//|[",;\s]*$""")


class Line(NamedTuple):
    number: int
    text: str  # empty if the line holds nothing but a comment
    comment: str = ""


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
            if line := line.strip(" "):
                text = "" if _HOLDS_NOTHING.match(line.lstrip()) else line.partition("#")[0]
                found.append(Line(number, text.strip(), line[len(text) :]))
        return found


def _encoding(start: bytes) -> str:
    marked = next((name for name, marks in _MARKS.items() if start.startswith(marks)), None)
    if marked is None and b"\0" in start[:4]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return marked or "utf-8"


def blocks(stream: io.BufferedReader, name: str) -> Iterator[Block]:
    """Yield the file in blocks. The last block is long enough to hold any footer whole."""
    # Stray bytes of a legacy code page can only be in a header: in a number they are an error.
    with io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="replace") as file:
        number, ahead = 1, file.read(_BLOCK)
        while text := ahead:
            if "\0" not in text:
                text += file.readline(_MAX_LINE)
            ahead = file.read(_BLOCK)
            if len(ahead) < _BLOCK:
                text, ahead = text + ahead, ""
            if "\0" in text or len(text) > _MAX_LINE:
                line = number + text.count("\n", 0, text.find("\0"))
                raise InputError(f"{name}, line {line}: this is neither text nor a .npy file")
            yield Block(number, text)
            number += text.count("\n")
