"""A text file as numbered lines, whatever its encoding."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError

_BLOCK, _MAX_LINE = 1 << 18, 1 << 29  # characters; a list or a transposed table may be one line

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_PLAIN = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\x1a": None})
_COMMENT = re.compile(r"%(?![0-9]+ = )|!|//")  # PARI prints a result as "%1 = ..."
_ERROR_CELL = re.compile(r"[0-9.]#\S*|#(N/A|DIV/0!|(VALUE|REF|NUM|NULL)!|NAME\?|#{2,}(?=[,;\t]))")

Line = tuple[int, str]


def fault(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: {cause}")


class Block(NamedTuple):
    """Whole lines."""

    first: int  # the number of the first
    text: str

    def lines(self, path: Path, trailing: str = ",; \t") -> list[Line]:
        """Those that hold anything, without comments or `trailing` separators."""
        found = []
        for number, line in enumerate(self.text.split("\n"), self.first):
            if not line.isascii() or "\x1a" in line:
                line = line.translate(_PLAIN)
            if "#" in line and (cell := _ERROR_CELL.search(line)):
                raise fault(path, number, f"{cell[0]} marks an error in the program that wrote it")
            line = line.partition("#")[0].strip().rstrip(trailing)
            if line.strip('",; \t') and not _COMMENT.match(line):
                found.append((number, line))
        return found


def _encoding(start: bytes) -> str:
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if marked is None and b"\0" in start[:4]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return marked or "utf-8"


def blocks(stream: io.BufferedReader, path: Path) -> Iterator[Block]:
    """The file in pieces. The last is long, or the only one, so that it holds any footer whole."""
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
                raise fault(path, line, "this is neither text nor a .npy file")
            yield Block(number, text)
            number += text.count("\n")
