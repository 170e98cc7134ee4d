"""Interpreting the words in a file: names of columns, headers, and lines that may be bad rows."""

import re
from collections.abc import Sequence
from enum import Enum
from itertools import groupby

from .dialects import MISSING, NUMBER, Dialect, is_value, words

_BOUND = r"(.?(bound|limit)s?|grenze)?"

# A note such as Octave's "Common scale factor is 0.1" says that the rows are not the whole story.
CHANGES_ROWS = re.compile(
    r"\b(factor|(multiplied|scaled|divided) by|units of)( is| of|:| =)? *[\d.]|^\S+ \*$"
    r"|\b(omitted \d+|\d+ more) rows",
    re.I,
)
_TITLE = re.compile(r"[A-Z][a-z]+ [a-z]{3}|.*\b(and|of|with|for|the|in|first|last|equal)\b")
_WHOLE_VALUE = re.compile(rf"{NUMBER.pattern}(/[0-9]+)?|{MISSING}|-")
_DECIMAL = re.compile(r"[^a-z\s\[\]()]*\.[0-9][^\s\[\]()]*")  # even a damaged one, such as O.25
_SUBSCRIPT = re.compile(r"\[,[0-9]+\]|(?<=\w)[(\[][0-9]+[)\]]|\[[^\]]*\]\^\w")
_NAME = r"[^\W\d][\w()]* *[=:] *"
# Numbers that the line itself explains: a time, or a setting such as "N = 64" but not "x = 64".
_TIME = r"(?<![\w.])[0-9.]+ ?(m?s|secs?|\w*seconds|min|minutes)\b|[tT]ime *[=:] *[0-9.]+"
_SETTING = rf"\b(?![xyzwk][0-9]*\b){_NAME}[1-9][0-9]*(?![\w./])"


class Role(Enum):
    """What a column holds. Each value is a pattern for names, and the first match wins."""

    WEIGHT = r"w\W?[ijk]?\W?|w_[ijk]|wg?ts?|.*weights?([\W_].*)?"
    INDEX = r"[in#]|id|idx|index|row|n[or]\.?|name|label|axis|unnamed: 0"
    REPLICATE = r"replicates?"
    LOWER = r"l|lb|from|left|start|von|(\w[ _]?)?(lo|low|lower|min|minimum|untere?)" + _BOUND
    UPPER = r"u|ub|to|right|end|stop|bis|(\w[ _]?)?(up|upper|hi|high|max|maximum|obere?)" + _BOUND
    EXTENT = r"(.*[\W_])?(half)?(cent(re|er)|mid\w*|radi(us|i)|width|size|length|extent)s?"
    AXIS = r"[xyz][\W_]?[0-9]*\W?|nodes?|points?|abscissae?"
    UNNAMED = r"|(v|var|col|column)?[\W_]?[0-9]+"  # what programs call a column that has no name


def role(name: str) -> Role | None:
    return next((role for role in Role if re.fullmatch(role.value, name, re.I)), None)


def is_known(name: str) -> bool:
    """Whether a word is surely the name of a column: one with a role, or a single letter."""
    return role(name) not in (None, Role.UNNAMED) or len(name) == 1


def is_header(text: str, names: Sequence[str]) -> bool:
    """Whether words that stand over the columns name them, and are not a title of that length."""
    names = [name for name in names if name]
    known = list(map(is_known, names))
    is_statement = any(name.endswith(("=", ":")) or is_value(name) for name in names)
    return any(known) and not is_statement and (all(known) or not _TITLE.match(text))


def in_order(names: Sequence[str]) -> bool:
    """False if axes are named out of order, as in y, x or in x2, x1."""
    letters = [name.lower() for name in names if name.lower() in ("x", "y", "z")]
    is_series = len({re.sub("[0-9]+", "0", name) for name in names}) == 1
    numbers = [[int(n) for n in re.findall("[0-9]{1,9}", name)] for name in names if is_series]
    return letters == sorted(letters) and numbers == sorted(numbers)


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

    The sheet has `rows` rows of `width` cells each, and a row of data needs `dim` numbers.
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
