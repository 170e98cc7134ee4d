"""Opening a file of numbers, and handing it to the reader of its kind."""

import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

from ..errors import InputError
from ..runtime.atomic import to_path
from . import brackets
from .arrays import read_json, read_npy, read_npz
from .lines import Block, blocks
from .tables import Layout, Sheet, Source, from_array
from .text import Text

_GZIP, _ZIP, _NPY, _WORKBOOK = b"\x1f\x8b", b"PK\3\4", b"\x93NUMPY", b"\xd0\xcf\x11\xe0"
_DAMAGED = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@contextmanager
def _opened(path: object, source: Source) -> Iterator[io.BufferedReader]:
    def peekable(stream: Any) -> Any:
        # A second buffer waits until it is full, so `peek` does not stop at a pipe's first byte.
        return stack.enter_context(io.BufferedReader(stream))

    try:
        with ExitStack() as stack:
            stream = peekable(open(os.dup(0) if str(path) == "-" else to_path(path), "rb"))  # noqa: SIM115
            if stream.peek().startswith(_GZIP):
                stream = peekable(gzip.open(stream))  # noqa: SIM115
            if stream.peek().startswith(_WORKBOOK):
                raise source.fault("it is a workbook: save it as .npy or as text")
            yield stream
    except OSError as error:
        raise InputError(f"cannot read {source.name}: {error.strerror or error}") from None
    except _DAMAGED as error:
        raise source.fault(f"it is a damaged archive or workbook: {error}") from None


def _skipping(pieces: Iterator[Block], above: int, below: int) -> Iterator[Block]:
    """Yield the blocks without the file's first `above` lines and last `below` lines."""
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


def read_table(
    given: object, source: Source, layout: Layout, dim: int, *, exact: bool = False
) -> Sheet:
    """The table in a file, or in an array. With `exact`, the numbers of a text stay text."""
    above, below = layout.skip_rows or 0, layout.skip_footer
    for count, end in ((above, "first"), (below, "last")):
        if count:
            source.skip(f"the {end} {f'{count} lines' if count > 1 else 'line'}, as told")
    with ExitStack() as stack:
        is_file = isinstance(given, str | os.PathLike)
        stream = stack.enter_context(_opened(given, source)) if is_file else None
        if stream is None or stream.peek().startswith(_NPY):
            table = from_array(given, source) if stream is None else read_npy(stream, source)
            table = table.rows(above, -below or None)
        elif stream.peek().startswith(_ZIP) and not exact:
            return read_npz(stream, source, layout).rows(above, -below or None)
        elif stream.peek().startswith(_ZIP):
            raise source.fault("it is an archive or a workbook: save it as .npy or as text")
        else:
            pieces = _skipping(blocks(stream, source.name), above, below)
            head = next(pieces, Block(1, ""))
            if re.match(r'\ufeff?\s*\{\s*"', head.text) and not exact:
                text = "".join(piece.text for piece in chain([head], pieces))
                return read_json(text, source, layout)
            if exact and next(pieces, None):
                raise source.fault("it is far too long for a box")
            lines = head.lines()
            if exact or (start := brackets.opening(lines[:100])) is None:
                table = Text(lines, pieces, source, dim, exact=exact).table()
            else:
                lines += [line for piece in pieces for line in piece.lines()]
                lines, breaks = brackets.as_rows(lines, start, source)
                table = Text(lines, pieces, source, dim, exact=exact).table()
                table = replace(table, breaks=breaks, may_have_heading=False)
    if layout.array is not None:
        raise source.fault("it holds a single table, so `array` cannot apply")
    return table
