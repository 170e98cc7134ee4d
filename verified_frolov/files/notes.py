"""Whether a line above or below the rows of a table could be one of them."""

import re
from itertools import groupby

from .dialects import MISSING, NUMBER, Dialect, is_value, words

_WHOLE_VALUE = re.compile(rf"{NUMBER.pattern}(/[0-9]+)?|{MISSING}|-")
_DECIMAL = re.compile(r"[^a-z\s\[\]()]*\.[0-9][^\s\[\]()]*")  # even a damaged one, such as O.25
_SUBSCRIPT = re.compile(r"\[,[0-9]+\]|(?<=\w)[(\[][0-9]+[)\]]")
_NAME = r"[^\W\d][\w()]* *[=:] *"
# Numbers that the line itself explains: a time, or a setting such as "N = 64" but not "x = 64".
_TIME = r"(?<![\w.])[0-9.]+ ?(m?s|secs?|\w*seconds|min|minutes)\b"
_SETTING = rf"\b(?![xyzwk][0-9]*\b){_NAME}[1-9][0-9]*(?![\w./])"


def _longest_run(text: str) -> int:
    """The most numbers that stand side by side."""
    tokens = re.findall(r"[^\s,;=()\[\]{}]+|=", re.sub(r"(?<![0-9]):", " = ", text))
    runs = groupby(token != "-" and bool(_WHOLE_VALUE.fullmatch(token)) for token in tokens)
    return max((len(list(run)) for is_number, run in runs if is_number), default=0)


def is_size(text: str, rows: int, columns: int) -> bool:
    """Whether a line is the table's right size, such as "71" or "71 4"."""
    sizes = sorted(words(text.rstrip(",; ")))
    widths = range(max(1, columns - 2), columns + 1)  # two columns may be an index and weights
    return sizes == [str(rows)] or any(sizes == sorted([str(rows), str(w)]) for w in widths)


def could_be_row(text: str, dialect: Dialect, rows: int, width: int, dim: int) -> bool:
    """Whether the line could be a row that is annotated, damaged or cut short.

    The table has so many `rows`, of `width` cells each, and a row of data needs `dim` numbers.
    """
    text = _SUBSCRIPT.sub("_", dialect.plain(text))
    count = rf"(?!^\d+[,;\t])(?<![\w.,;\t-]){rows}(?![\w./])"
    rest = re.sub(f"{_TIME}|{_SETTING}|{count}", "_", text)
    if _longest_run(text) >= max(dim, 2) or _longest_run(re.sub(_NAME, " ", rest)) >= dim:
        return True
    cells = dialect.cells(re.sub(rf"{_NAME}{NUMBER.pattern}", "_", rest)) or [""]
    length = len(dialect.cells(text))
    return bool(
        _WHOLE_VALUE.fullmatch(words(rest)[0])
        or (length == width > 1 and any(is_value(cell) for cell in cells if cell))
        or (length <= width and any(map(_DECIMAL.fullmatch, cells)))
    )
