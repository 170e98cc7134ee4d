"""What the name of a column, a row or an array says about the numbers under it."""

import re
from collections.abc import Sequence
from enum import Enum


class Role(Enum):
    """Each role is given by the names that have it. A name has the first role that it matches."""

    WEIGHT = r"w(_?[ijk])?|wg?ts?|(.*[\W_])?weights?([\W_].*)?"
    INDEX = r"[in#]|id|idx|index|row|n[or]\.?|name|label|axis|unnamed: 0"
    LOWER = r"l|lb|from|left|start|von|(\w[ _]?)?(lo|low|lower|min|minimum|untere)(.?bounds?)?"
    UPPER = r"u|ub|to|right|end|bis|(\w[ _]?)?(up|upper|hi|high|max|maximum|obere)(.?bounds?)?"
    EXTENT = r"(.*[\W_])?(half)?(cent(re|er)|mid\w*|radi(us|i)|width|size|length|extent)s?"
    AXIS = r"[xyz][\W_]?[0-9]*\W?"
    UNNAMED = r"|(v|var|col|column)?[\W_]?[0-9]+"  # what programs call a column that has no name


# A note such as Octave's "Common scale factor is 0.1" changes the meaning of every row.
FACTOR = re.compile(r"\b(factor|multipl\w+ by|scaled by|divided by|units of)\D*\d", re.I)
_TITLE = re.compile(r"[A-Z][a-z]+ [a-z]{3}|.* (and|of|with|for|the|in) ")


def role(name: str) -> Role | None:
    return next((role for role in Role if re.fullmatch(role.value, name, re.I)), None)


def is_header(text: str, names: Sequence[str]) -> bool:
    """Whether words that stand over the columns name them, and are not a title of that length."""
    is_known = any(role(name) not in (None, Role.UNNAMED) or len(name) == 1 for name in names)
    return is_known and not _TITLE.match(text)


def in_order(names: Sequence[str]) -> bool:
    """False if axes are named out of order, as in y, x or in x2, x1."""
    letters = [name.lower() for name in names if name.lower() in ("x", "y", "z")]
    is_series = len({re.sub("[0-9]+", "0", name) for name in names}) == 1
    numbers = [[int(n) for n in re.findall("[0-9]{1,9}", name)] for name in names if is_series]
    return letters == sorted(letters) and numbers == sorted(numbers)
