"""Lists in brackets, as Python, NumPy, Julia, PARI and Mathematica print them."""

import re
from collections.abc import Iterator

from ..errors import excerpt
from .dialects import NUMBER, is_value, words
from .tables import Line, Source

# What may come before the first bracket: "x = ", "Out[1]= ", "np.array(", "Vector{Float64}".
_PREFIX = re.compile(
    r"(%?\w+(\[[0-9]+\])? *(=|:=?|<-) *)?([a-zA-Z][\w.]*(\{[\w{}, ]*\})?(?=[\[(]))?"
)
_SCALAR = re.compile(r"(?:np|numpy)\.(?:float|int)[0-9]+\(([^()]*)\)")
_TYPE = re.compile(r"(,\s*(dtype=[\w.]+|shape=\([0-9, ]*\)))+\s*(?=\))|\b(np\.)?array(?=\()")
_PIECES = re.compile(r"[\[({]([^\[\](){}]*)[\])}]|([\[({])|([\])}])|[^\s,;~]")
_R_LABEL = re.compile(r"\[(,[0-9]+|[0-9]+,)\] ")
_AFTER_PROMPT = re.compile(r"(?<=[:>] )[\[({]([^\[\](){}]*)[\])}],?$")  # perhaps the first row


def _plain(text: str) -> str:
    """Remove each language's own notation, such as NumPy's dtype, but keep the number of lines."""
    text = _TYPE.sub(lambda found: "\n" * found[0].count("\n"), _SCALAR.sub(r"\1", text))
    text = re.sub(r"(?<=[0-9.])`+[0-9.]*", "", text)  # Mathematica's precision
    return re.sub(r"(?<=[0-9.])f(?=-?[0-9])|\*\^", "e", text)  # as in 1f-3 and 1*^-3


def _list_start(line: str) -> int | None:
    """The position in the line at which a list of numbers opens, or None."""
    start = next(_PREFIX.finditer(line)).end()
    if not line.startswith(("[", "(", "{"), start) or _R_LABEL.match(line):
        return None
    entries = re.findall(r"[^\s,;\[\](){}~]+", _plain(line[start : start + 400]))[:2]
    is_list = not entries or (NUMBER.fullmatch(entries[0]) and all(map(is_value, entries)))
    return start if is_list else None


def opening(lines: list[Line], *, exact: bool) -> int | None:
    """The number of the line on which a list opens, unless it is a title over plain rows."""
    start, depth, plain_rows = None, 0, 0
    for number, text, _ in lines:
        # In a box, round brackets alone belong to an expression or to an open interval.
        may_open = not exact or "[" in text or "{" in text
        if start is None and not plain_rows and may_open and _list_start(text) is not None:
            start = number
        opened, closed = (sum(map(text.count, brackets)) for brackets in ("[({", "])}"))
        if text and not (depth or opened or closed):
            plain_rows += all(map(is_value, words(text)[-2 if exact else 0 :]))
        if start is not None:
            depth += opened - closed
    return start if plain_rows < (1 if exact else 2) else None


def as_rows(lines: list[Line], start: int, source: Source) -> tuple[list[Line], list[int]]:
    """The lines with the innermost lists as plain rows, and the lines on which a list starts anew.

    Each row keeps its line if it has one to itself. Otherwise the rows are numbered from 1.
    """
    texts = {number: text for number, text, _ in lines}
    padded = [texts.get(number, "") for number in range(start, lines[-1].number + 1)]
    padded[0] = padded[0][_list_start(padded[0]) :]
    text = _plain("\n".join(padded))
    listed = re.sub(r"\n[^\W\d]{3}[^\[{]*\Z", "", text)  # a footer may have brackets of its own
    end = max(listed.rfind(bracket) for bracket in "])}") + 1
    if re.match(" *[-+*/^]", text[end:]):
        raise source.fault(f"the list is followed by {excerpt(text[end:])}; write out the result")
    found = list(_rows(text[:end], start, source))
    rows = [row for row, _ in found]
    if len({row.number for row in rows}) < len(rows):
        rows = [Line(number, row.text) for number, row in enumerate(rows, 1)]
    breaks = [row.number for row, (_, is_anew) in zip(rows, found, strict=True) if is_anew]
    below = enumerate(text[end:].lstrip(",;~ ").split("\n"), start + text.count("\n", 0, end))
    above = [Line(n, _AFTER_PROMPT.sub(r"\1", text)) for n, text, _ in lines if n < start]
    comments = [line._replace(text="") for line in lines if line.comment]
    return comments + above + rows + [Line(*line) for line in below], breaks


def _rows(text: str, number: int, source: Source) -> Iterator[tuple[Line, bool]]:
    """Each row, and whether a list of rows has closed since the row before."""
    depth, position, has_closed = 0, 0, False
    for piece in _PIECES.finditer(text):
        inside, opens, closes = piece.groups()
        if inside is not None:
            # Julia's matrices have no commas, and end a row at a new line too.
            is_matrix = depth == 0 and "," not in inside
            pattern = re.compile(r"[^;\s][^;\n]*" if is_matrix else r"[^;\s][^;]*")
            rows = list(pattern.finditer(text, *piece.span(1)))
            for row in rows:
                number += text.count("\n", position, row.start())
                position = row.start()
                entries = row[0].replace(" E", "E").strip().rstrip(",")
                cells = entries.split("," if "," in entries else None)
                yield Line(number, ",".join(cells).replace("\n", " ")), has_closed
                has_closed = False
            has_closed = len(rows) > 1
        has_closed |= bool(closes)
        depth += bool(opens) - bool(closes)
        is_row = inside is not None and piece[0][0] + piece[0][-1] in ("[]", "()", "{}")
        if depth < 0 or not (is_row or opens or closes):
            number += text.count("\n", position, piece.start())
            found = excerpt(text[piece.start() : piece.start() + 20])
            raise source.fault(f"{found} is in no row; was the list printed in full?", number)
    if depth or not text:
        raise source.fault("the list is never closed; is the file cut short?", number)
