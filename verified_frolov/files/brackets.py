"""Lists in brackets, as Python, NumPy, Julia, PARI and Mathematica print them."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import excerpt
from .dialects import NUMBER, numeric
from .lines import Block, Line, fault
from .tables import set_aside

# What may come before the first bracket: "x = ", "Out[1]= ", "np.array(", "Vector{Float64}".
_PREFIX = re.compile(r"(\w+(\[[0-9]+\])? *(=|:=?|<-) *)?([a-zA-Z][\w.]*(\{[\w{}, ]*\})?(?=[\[(]))?")
_SCALAR = re.compile(r"(?:np|numpy)\.(?:float|int)[0-9]+\(([^()]*)\)")
_TYPE = re.compile(r"(,\s*(dtype=[\w.]+|shape=\([0-9, ]*\)))+\s*(?=\))|\b(np\.)?array(?=\()")
_PRECISION = re.compile(r"(?<=[0-9.])`+[0-9.]*")
_SINGLE = re.compile(r"(?<=[0-9.])f(?=-?[0-9])")
_PIECES = re.compile(r"[\[({]([^\[\](){}]*)[\])}]|([\[({])|([\])}])|[^\s,;~]")
_ROW = re.compile(r"[^;\s][^;]*")
_LINE = re.compile(r"[^;\s][^;\n]*")


def _plain(text: str) -> str:
    """Without the marks of each language. It keeps the number of lines."""
    text = _TYPE.sub(lambda found: "\n" * found[0].count("\n"), _SCALAR.sub(r"\1", text))
    return _SINGLE.sub("e", _PRECISION.sub("", text)).replace("*^", "e")


def _list_start(line: str) -> int | None:
    """Where a list of numbers opens, if one does."""
    start = next(_PREFIX.finditer(line)).end()
    if not line.startswith(("[", "(", "{"), start):
        return None
    entries = re.findall(r"[^\s,;\[\](){}~]+", _plain(line[start : start + 400]))
    if not entries or (NUMBER.fullmatch(entries[0]) and all(numeric(" ".join(entries[:2])))):
        return start
    return None


def opening(lines: list[Line]) -> int | None:
    """The number of the line on which a list opens, if that comes before any plain row."""
    for number, text in lines:
        if _list_start(text) is not None:
            return number
        if all(numeric(text)):
            break
    return None


def as_rows(lines: list[Line], start: int, path: Path) -> Block:
    """The innermost lists as plain rows with commas, and then any lines that follow the list.

    Each row stays on its line if it has one to itself. Otherwise the lines count the rows.
    """
    if title := [number for number, _ in lines if number < start]:
        set_aside(path, f"the lines above the list, up to line {title[-1]}")
    padded = [""] * (lines[-1][0] - start + 1)
    for number, line in lines[len(title) :]:
        padded[number - start] = line
    padded[0] = padded[0][_list_start(padded[0]) :]
    text = _plain("\n".join(padded))
    end = max(text.rfind(bracket) for bracket in "])}") + 1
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
