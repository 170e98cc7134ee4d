"""The words in a file: names, headers and prose. docs/formats.md states the numbered rules."""

import re
from collections.abc import Sequence
from enum import Enum

from .dialects import MISSING, NUMBER, Dialect, is_value, words

# A unit or a subscript, as in "lower [mm]" and "w(i)". A percentage or a logarithm is no mere unit.
_UNIT = re.compile(r"(?<=\w) ?[(\[](?!%|log|ln)[^()\[\],;]*[)\]]")
# What shows that a line has a word for each column only by chance.
_SENTENCE = re.compile(r"\b(and|of|with|for|the|in|first|last|equal|box|no weights)\b| to ")
_CAPITALISED = re.compile(r"(?!Mean|Cent)[A-Z][a-z]+ [a-z]{3}")
# A number, or a cell that was meant for one, such as O.25 or Sqrt[2]/2.
_NUMBER = rf"(?>(?:{NUMBER.pattern}|-?\d+)(?:/\d+)?(?![\w.])|[A-Z]?\d*+\.\d\w*|Sqrt\[[^\s,;]+)"
# Numbers that belong to the prose: a time, a year, a total, a caption, or anything in brackets.
_IN_PROSE = re.compile(
    r"(?<![\w.])([\d.]+ ?(m?s|secs?|\w*seconds|min|minutes)|(\d\d\.\d\d\.)?20\d\d)(?![\w.])"
    r"|(?i:(time|total \w+) *[=:]|version|figure|table|section) *[\d.]+|^[A-Z][a-z]{2,} \d+$"
    r"|[(\[{][^()\[\]{}]*[)\]}]"
)
_PROMPT = r"\w \w+ ?:|[>?]|^[a-z]+ (?=-|\d*\.)"  # "Enter N:", ">" or "about"
_LARGER_INTEGER = re.compile(r"(?<![\w./])(?<![eE][-+])([2-9]|[1-9]\d+)(?![\w./])")


class Role(Enum):
    """What a column holds. Each value lists its names, which may be in the plural (rule 2)."""

    AXIS = r"[xyz]\d*"
    NODE = "node|point|abscissae?"  # the one axis of a line, or else the numbers of the rows
    WEIGHT = "w[ijk]?|wg?t|weight"
    INDEX = "#|i|n|id|idx|index|row|no|nr|name|label|axis|unnamed0"
    REPLICATE = "replicate"
    LOWER = "l|lb|inf|from|left|start|begin|first|von|.?(lo|low|lower|min|minimum|untere?)"
    UPPER = "u|ub|sup|to|right|end|stop|last|bis|.?(up|upper|hi|high|max|maximum|obere?)"
    NO_BOUND = (
        "[xyz]?(centre|center|mid|middle|midpoint|corner|origin|mean|mu|loc|"
        "radius|radii|half|halfwidth|width|side|size|length|extent|sd|std|sigma)"
    )
    UNNAMED = r"|(v|var|col|column)?\d+"  # what programs call a column that has no name


def _bare(name: str) -> str:
    """A name without its case, spaces, punctuation and unit, or the "bound" of "lower bound"."""
    letters = re.sub(r"[^\w#%]|_", "", _UNIT.sub("", name.lower()))
    return re.sub("(?<=.)((bound|limit)s?|grenze)$", "", letters)


def role(name: str) -> Role | None:
    word = _bare(name)
    return next((role for role in Role if re.fullmatch(f"({role.value})((?<=.)s)?", word)), None)


def is_about_weights(name: str) -> bool:
    """True of "w" and "quad_weights", but also of "log_weight", which holds no weights."""
    return role(name) is Role.WEIGHT or bool(re.search("weights?(?![a-z])", name.lower()))


def is_listed(name: str) -> bool:
    return role(name) not in (None, Role.UNNAMED) or is_about_weights(name)


def are_all_names(names: Sequence[str]) -> bool:
    """Whether every word is surely the name of a column: a listed name, or a single letter."""
    return all(is_listed(name) or len(name) == 1 for name in names)


def may_be_header(names: Sequence[str]) -> bool:
    """Whether a line with a cell for each column may be a header, judged by its words (rule 3)."""
    text, lengths = " ".join(names).strip(), [len(name.split()) for name in names]
    if "=" in text or any(name.endswith(":") or is_value(name) for name in names if name):
        return False
    if max(lengths) > 1:  # as in "box centre, box width"
        return max(lengths) <= 3 and any(map(is_listed, text.split()))
    is_title = _SENTENCE.search(text) or (_CAPITALISED.match(text) and not are_all_names(names))
    return not is_title and (are_all_names(names) or any(map(is_listed, names)))


def in_order(names: Sequence[str]) -> bool:
    """False if axes are named out of order, as in y, x or in x2, x1."""
    letters = [name for name in map(_bare, names) if name in ("x", "y", "z")]
    is_series = len({re.sub("[0-9]+", "0", name) for name in names}) == 1
    numbers = [[int(n) for n in re.findall("[0-9]{1,9}", name)] for name in names if is_series]
    return letters == sorted(letters) and numbers == sorted(numbers)


def could_be_row(text: str, dialect: Dialect, sample: list[str], rows: int, needed: int) -> bool:
    """Whether a line above or below the rows could be a damaged or annotated row (rule 6).

    The table has `rows` rows, and `sample` holds the first. A whole row has `needed` numbers.
    """
    text, shape = dialect.plain(text).rstrip(",; "), list(map(is_value, dialect.cells(sample[0])))
    parts = words(text.strip("[](){}"))
    sizes = [[str(rows), str(sum(shape) - spare)] for spare in range(3)]  # an index and weights
    if parts == [str(rows)] or sorted(parts) in map(sorted, sizes):
        return False
    if all(re.fullmatch(f"{_NUMBER}|{MISSING}|-", part) for part in parts):
        return not re.fullmatch(r"\*+", text)

    text, written = _IN_PROSE.sub("_", text[:4000]), dialect.plain("\n".join(sample))
    if "." in written and not _LARGER_INTEGER.search(written):
        text = _LARGER_INTEGER.sub("_", text)  # it is not written like the rows
    # The number of rows, and a setting such as "N = 64", are no evidence by themselves.
    rest = re.sub(rf"(?!^\d+[,;\t])(?<![\w.-]){rows}(?![\w./])|(?<=[=:]) *[1-9]\d*$", "_", text)

    # It has a row's length and all its cells but one are numbers, or it is a row cut short.
    found = [bool(re.fullmatch(_NUMBER, cell)) for cell in dialect.cells(rest)]
    has_enough = dialect.separator or sum(found) >= sum(shape) - 1
    is_damaged = (len(found) == len(shape) and has_enough) or found == shape[: len(found)]
    is_garbled = re.fullmatch(r"\W*\d*\.\d[\W\deE]*", text)  # as 0.25.0.75, with no separator
    if is_garbled or (any(found) and is_damaged and not re.search("[=:]", text)):
        return True

    # A whole row stands in it. A row of one number must start the line, or follow a prompt.
    text = re.sub(r"\b[xyzwk]\d* *[=:] *", "", rest if needed == 1 else text)
    if needed == 1:
        return bool(re.search(rf"^{_NUMBER}\s|(^|{_PROMPT}) *{_NUMBER}$", text))
    between = f" *{dialect.separator} *" if dialect.separator else r"\s+"
    row = rf"(?<![\w./])(?<!\d:)({_NUMBER}{between}){{{needed - 1}}}{_NUMBER}(?![\w:/])"
    return needed > 1 and bool(re.search(row, text))
