"""Opening a file of numbers, and handing it to the reader of its kind."""

import gzip
import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, excerpt
from . import brackets
from .arrays import read_npy, read_npz
from .lines import Block, blocks, fault
from .tables import Layout, Table, check_size, from_array, set_aside
from .text import Text

_GZIP, _ZIP, _NPY, _WORKBOOK = b"\x1f\x8b", b"PK\3\4", b"\x93NUMPY", b"\xd0\xcf\x11\xe0"


@contextmanager
def _opened(path: Path) -> Iterator[io.BufferedReader]:
    try:
        with ExitStack() as stack:
            source = os.dup(0) if str(path) == "-" else path
            stream: Any = stack.enter_context(open(source, "rb"))
            if stream.peek(2).startswith(_GZIP):
                stream = stack.enter_context(gzip.open(stream))
            if stream.peek(4).startswith(_WORKBOOK):
                raise InputError(f"{path} is a workbook: save it as .npy or as text")
            yield stream
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except (EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError) as error:
        raise InputError(f"{path} is a damaged archive or workbook: {error}") from None


def _read_json(text: str, path: Path, layout: Layout) -> Table:
    """An object that holds the rows, such as `frolov nodes --json` prints."""
    try:
        content = json.loads(text.lstrip("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {excerpt(error, 100)}") from None
    wanted = layout.array
    tables = [key for key, v in content.items() if isinstance(v, list) and v and type(v[0]) is list]
    keys = [key for key in ([wanted] if wanted else ["nodes", "indices"]) if key in content]
    keys = keys if keys or wanted else tables
    if len(keys) != 1:
        listed = excerpt(list(content), 200)
        raise InputError(f"{path} has the keys {listed}; name the nodes with --array")
    weights = layout.weights_among(key for key in content if key != keys[0])
    if others := [key for key in content if key not in (keys[0], weights)]:
        set_aside(path, f"the keys {excerpt(others, 200)}")
    table = _json_table(content, keys[0], path)
    return table._replace(weights=_json_table(content, weights, path).values if weights else None)


def _json_table(content: dict[str, Any], key: str, path: Path) -> Table:
    entries = np.array(content[key], object, ndmin=1)
    kinds = set(map(type, entries.flat))
    if not kinds <= {int, float}:
        raise InputError(f"{path}: {key} must hold rows of numbers, all of one length")
    largest = np.abs(entries).max(initial=0)
    if float in kinds and largest > 1e308:
        raise InputError(f"{path}: a value is not finite")
    kind = float if float in kinds else np.int64 if largest < 2**63 else object
    table = from_array(entries.astype(kind), path)
    check_size(path, *table.values.shape)
    return table


def _skipping(pieces: Iterator[Block], above: int, below: int) -> Iterator[Block]:
    """Without the first and the last lines of the file."""
    piece = next(pieces, None)
    while piece is not None:
        following = next(pieces, None)
        first, text = piece
        if (skipped := above + 1 - first) > 0:
            first, text = above + 1, "\n".join(text.split("\n")[skipped:])
        if following is None and below:
            text = "\n".join(text.rstrip().split("\n")[:-below])
        if text:
            yield Block(first, text)
        piece = following


def read_numbers(path: Path, layout: Layout) -> Table:
    with _opened(path) as stream:
        if stream.peek(4).startswith(_ZIP):
            return layout.trimmed(read_npz(stream, path, layout))
        if stream.peek(6).startswith(_NPY):
            return layout.trimmed(read_npy(stream, path))
        pieces = _skipping(blocks(stream, path), layout.skip_rows or 0, layout.skip_footer)
        head = next(pieces, Block(1, ""))
        pieces = chain([head], pieces)
        if re.match(r'\ufeff?\s*\{\s*"', head.text):
            return _read_json("".join(piece.text for piece in pieces), path, layout)
        if (opening := brackets.opening(head.lines(path)[:100])) is not None:
            lines = [line for piece in pieces for line in piece.lines(path, " \t")]
            rows = iter([brackets.as_rows(lines, opening, path)])
            return Text(rows, path, of_nodes=True).table()._replace(is_bare=False)
        return Text(pieces, path, of_nodes=True).table()


def read_fields(path: Path, most: int) -> Table:
    """At most `most` rows, and one more if there are. Text stays text, to be read exactly."""
    with _opened(path) as stream:
        if stream.peek(6).startswith(_NPY):
            return read_npy(stream, path)
        if stream.peek(4).startswith(_ZIP):
            raise InputError(f"{path} is an archive or a workbook: save it as .npy or as text")
        text = Text(blocks(stream, path), path, of_nodes=False)
        chunk = text.first_lines()[: most + 1]
        rows = [text.fields(*line) for line in chunk]
    # Nodes that are misread fail to fit the lattice. Nothing would expose a misread bound.
    for (number, _), row in zip(chunk, rows, strict=True):
        if bracketed := [field for field in row if re.fullmatch(r"\([0-9.]+\)", field)]:
            cause = f"{bracketed[0]} may be a negative number; write it with a sign"
            raise fault(path, number, cause)
    if text.dialect.decimal_comma or text.dialect.separator == ";":
        split = [(n, f) for (n, _), row in zip(chunk, rows, strict=True) for f in row if "." in f]
        if split and all(
            re.fullmatch(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}", field) for _, field in split
        ):
            line, field = split[0]
            cause = f"is this {field} or {field.replace('.', '')}? Add a 0, or drop the separator"
            raise fault(path, line, cause)
    values = np.array(rows, object).reshape(len(rows), text.columns)
    return Table(values, np.array([number for number, _ in chunk]), text.header)
