"""Lists in brackets, as Python, NumPy, Julia, PARI and Mathematica print them."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from ..errors import excerpt
from .dialects import NUMBER, numeric
from .lines import Block, Line, fault
from .tables import set_aside

# What may come before the first bracket: "x = ", "Out[1]= ", "np.array(", "Vector{Float64}".
_PREFIX = re.compile(
    r"(%?\w+(\[[0-9]+\])? *(=|:=?|<-) *)?([a-zA-Z][\w.]*(\{[\w{}, ]*\})?(?=[\[(]))?"
)
_SCALAR = re.compile(r"(?:np|numpy)\.(?:float|int)[0-9]+\(([^()]*)\)")
_TYPE = re.compile(r"(,\s*(dtype=[\w.]+|shape=\([0-9, ]*\)))+\s*(?=\))|\b(np\.)?array(?=\()")
_PRECISION = re.compile(r"(?<=[0-9.])`+[0-9.]*")
_SINGLE = re.compile(r"(?<=[0-9.])f(?=-?[0-9])")
_PIECES = re.compile(r"[\[({]([^\[\](){}]*)[\])}]|([\[({])|([\])}])|[^\s,;~]")
_R_LABEL = re.compile(r"\[(,[0-9]+|[0-9]+,)\] ")
_ROW = re.compile(r"[^;\s][^;]*")
_LINE = re.compile(r"[^;\s][^;\n]*")


def _plain(text: str) -> str:
    """Without the marks of each language. It keeps the number of lines."""
    text = _TYPE.sub(lambda found: "\n" * found[0].count("\n"), _SCALAR.sub(r"\1", text))
    return _SINGLE.sub("e", _PRECISION.sub("", text)).replace("*^", "e")


def _list_start(line: str) -> int | None:
    """Where a list of numbers opens, if one does."""
    start = next(_PREFIX.finditer(line)).end()
    if not line.startswith(("[", "(", "{"), start) or _R_LABEL.match(line):
        return None
    entries = re.findall(r"[^\s,;\[\](){}~]+", _plain(line[start : start + 400]))
    if not entries or (NUMBER.fullmatch(entries[0]) and all(numeric(" ".join(entries[:2])))):
        return start
    return None


def _plain_rows(lines: list[Line]) -> int:
    """The number of rows of numbers that stand in no brackets."""
    depth, rows = 0, 0
    for _, text in lines:
        opened, closed = (sum(map(text.count, brackets)) for brackets in ("[({", "])}"))
        rows += not (depth or opened or closed) and all(numeric(text))
        depth += opened - closed
    return rows


def opening(lines: list[Line]) -> int | None:
    """The number of the line on which a list opens, unless it is a title over plain rows."""
    for i, (number, text) in enumerate(lines):
        if _list_start(text) is not None:
            return number if _plain_rows(lines[i:]) < 2 else None
        if all(numeric(text)):
            break
    return None


def _check_title(number: int, text: str, path: Path) -> None:
    if text.startswith(("[", "(", "{")) or any(a and b for a, b in pairwise(numeric(text))):
        cause = f"{excerpt(text)} is neither a title nor a row; --skip-rows sets it aside"
        raise fault(path, number, cause)


def as_rows(lines: list[Line], start: int, path: Path) -> Block:
    """The innermost lists as plain rows with commas, and then any lines that follow the list.

    Each row stays on its line if it has one to itself. Otherwise the lines count the rows.
    """
    title = [line for line in lines if line[0] < start]
    for number, line in title:
        _check_title(number, line, path)
    if title:
        set_aside(path, f"the lines above the list, up to line {title[-1][0]}")
    padded = [""] * (lines[-1][0] - start + 1)
    for number, line in lines[len(title) :]:
        padded[number - start] = line
    padded[0] = padded[0][_list_start(padded[0]) :]
    text = _plain("\n".join(padded))
    words = re.search(r"\n[^\W\d]{3}[^\n\[{]*(\n[^\n\[{]*)*\Z", text)  # a footer's own brackets
    listed = text if words is None else text[: words.start()]
    end = max(listed.rfind(bracket) for bracket in "])}") + 1
    rows = list(_rows(text[:end], start, path))
    footer = text[end:].lstrip(",;~ ").split("\n")
    if not rows:
        return Block(1, "")
    if len({number for number, _ in rows}) < len(rows):
        return Block(1, "\n".join([*(row for _, row in rows), *footer]))
    placed = [""] * (rows[-1][0] - start + 1)
    for number, row in rows:
        placed[number - start] = row
    return Block(start, "\n".join(placed + footer))


def _rows(text: str, number: int, path: Path) -> Iterator[Line]:
    depth, position = 0, 0
    if not text:
        raise fault(path, number, "the list is never closed; is the file cut short?")
    for piece in _PIECES.finditer(text):
        inside, opens, closes = piece.groups()
        if inside is not None:
            # Julia's matrices have no commas, and end a row at a new line too.
            is_matrix = depth == 0 and "," not in inside
            for row in (_LINE if is_matrix else _ROW).finditer(text, *piece.span(1)):
                number += text.count("\n", position, row.start())
                position = row.start()
                entries = row[0].replace(" E", "E").strip().rstrip(",")
                separator = "," if "," in entries else None
                yield number, ",".join(entries.split(separator)).replace("\n", " ")
        depth += bool(opens) - bool(closes)
        if depth < 0 or not (inside is not None or opens or closes):
            number += text.count("\n", position, piece.start())
            found = excerpt(text[piece.start() : piece.start() + 20])
            raise fault(path, number, f"{found} is in no row; was the list printed in full?")
    if depth:
        raise fault(path, number, "the list is never closed; is the file cut short?")
