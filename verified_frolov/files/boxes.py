"""A box from a file: a row for each axis, or a row of lower and a row of upper bounds."""

import logging
import re
from pathlib import Path

from ..choices import LAYOUTS
from ..errors import InputError
from ..exact.convert import to_real
from ..exact.real import Real
from ..lattices.box import Box, equal
from .reading import read_fields

_LOWER = re.compile(r"lo(w|wer)?|min|from|b", re.I)
_UPPER = re.compile(r"up(per)?|hi(gh)?|max|to|c", re.I)


def read_box(path: Path, dim: int, layout: str | None = None) -> Box:
    table = read_fields(path, max(dim, 2))
    shape = table.values.shape
    fitting = [
        name for name, wanted in (("axes", (dim, 2)), ("bounds", (2, dim))) if shape == wanted
    ]
    names = re.split(r"""["']?\s*[,;\s]\s*["']?""", table.header.strip("\"'"))
    if len(names) == 2 and _UPPER.fullmatch(names[0]) and _LOWER.fullmatch(names[1]):
        raise InputError(
            f"{path} must have the lower bounds first, but its header is {table.header!r}"
        )
    if len(names) == 2 and _LOWER.fullmatch(names[0]) and _UPPER.fullmatch(names[1]):
        layout = layout or "axes"
    fitting = [name for name in fitting if layout in (None, name)]
    if not fitting:
        wanted = " or ".join(text for name, text in LAYOUTS.items() if layout in (None, name))
        found = f"{shape[0]}{' or more' * (shape[0] > max(dim, 2))} rows of {shape[1]}"
        raise InputError(f"{path} has {found}, but a box of dimension {dim} needs {wanted}")

    rows: list[list[Real]] = []
    for line, row in zip(table.lines, table.values, strict=True):
        try:
            rows.append([to_real(entry) for entry in row])
        except InputError as error:
            raise type(error)(f"{path}, line {line}: {error}") from None
    boxes, problems = {}, []
    for name in fitting:
        try:
            boxes[name] = Box(*(zip(*rows, strict=True) if name == "axes" else rows))
        except InputError as error:
            problems.append(f"with {LAYOUTS[name]}, {error}")
    if not boxes:
        raise InputError(f"{path}: {'; '.join(problems)}")
    if len(boxes) == 2 and not equal(rows[0][1], rows[1][0]):
        raise InputError(
            f"{path} is ambiguous: it could have {' or '.join(LAYOUTS.values())}; "
            "say which with --box-layout axes or --box-layout bounds"
        )
    name, box = next(iter(boxes.items()))
    if problems:
        logging.getLogger(__name__).info(f"{path} is a box only with {LAYOUTS[name]}")
    return box
