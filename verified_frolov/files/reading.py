"""Opening a file of numbers: text in any encoding, .npy, .npz or JSON, but never a pickle."""

import gzip
import io
import json
import lzma
import math
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import islice
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..errors import InputError, excerpt
from ..runtime.atomic import to_path
from . import brackets
from .labels import Role, is_about_weights, role
from .tables import MAX_ENTRIES, Layout, Sheet, Source, from_array
from .text import Block, Text

_BLOCK, _MAX_LINE = 1 << 18, 1 << 29  # characters; a list or a transposed table may be one line
_GZIP, _ZIP, _NPY, _WORKBOOK = b"\x1f\x8b", b"PK\3\4", b"\x93NUMPY", b"\xd0\xcf\x11\xe0"
_HEADERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
_ARCHIVE = "it is an archive or a workbook: save it as .npy or as text"


@contextmanager
def _opened(path: object, source: Source) -> Iterator[io.BufferedReader]:
    try:
        with open(os.dup(0) if str(path) == "-" else to_path(path), "rb") as file:
            # A second buffer waits until it is full, so `peek` sees more than a pipe's first byte.
            stream: Any = io.BufferedReader(file)
            is_gzipped = stream.peek().startswith(_GZIP)
            yield io.BufferedReader(gzip.GzipFile(fileobj=stream)) if is_gzipped else stream
    except OSError as error:
        raise InputError(f"cannot read {source.name}: {error.strerror or error}") from None
    except (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise source.fault(f"it is a damaged archive or workbook: {error}") from None
    except OverflowError:
        raise source.fault("it holds an integer that is too large for a double") from None


def _header(stream: IO[bytes], source: Source) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        return _HEADERS[npy.read_magic(stream)](stream)
    except (ValueError, KeyError, OverflowError, TypeError, SyntaxError, TokenError) as error:
        raise source.fault(f"it is not a .npy file: {excerpt(error, 100)}") from None


def _read_npy(stream: IO[bytes], source: Source) -> Sheet:
    shape, by_columns, kind = _header(stream, source)
    if kind.kind not in "iuf" or min(shape, default=0) < 0 or len(shape) > 3:
        raise source.fault(f"it is no table of real numbers, but {excerpt(kind)} {excerpt(shape)}")
    size = math.prod(shape)
    source.check_size(max(shape, default=1), size // max((1, *shape)))
    content = stream.read(size * kind.itemsize)
    if len(content) < size * kind.itemsize or stream.read(1):
        raise source.fault(f"it holds more or less than one array of shape {shape}")
    values = np.frombuffer(content, kind).reshape(shape or 1, order="F" if by_columns else "C")
    return from_array(values, source)


def _nodes_among(
    shapes: dict[str, tuple[int, ...]], read: Callable[[str], Sheet], source: Source, layout: Layout
) -> Sheet:
    """Pick and read the array of nodes, and any arrays that could hold wanted weights."""
    others = [name for name in shapes if not is_about_weights(name) and all(shapes[name])]
    tables = [name for name in others if len(shapes[name]) >= 2] or others or list(shapes)
    usual = ["nodes", "indices"] if "indices" in tables and not layout.wants_weights else ["nodes"]
    names = [name for name in usual if name in shapes] or tables
    if layout.array is not None:
        names = [layout.array] if layout.array in shapes else []
    if len(names) != 1:
        raise source.fault(f"it holds {excerpt(list(shapes), 200)}; name the nodes with `array`")
    table, arrays = read(names[0]), {}
    for name in (name for name in shapes if name != names[0]):
        could_weigh = math.prod(shapes[name]) == max(shapes[name], default=0) in table.values.shape
        is_named = role(name) is Role.WEIGHT or (is_about_weights(name) and all(shapes[name]))
        if layout.wants_weights and (could_weigh or is_named):
            arrays[name] = read(name).values.ravel()
        else:
            source.skip(f"the entry {excerpt(name)}")
    return replace(table, arrays=arrays)


def _read_npz(stream: IO[bytes], source: Source, layout: Layout) -> Sheet:
    def opened(name: str) -> tuple[IO[bytes], Source]:
        return archive.open(f"{name}.npy"), Source(f"{source.name}: {name}")

    stream = stream if stream.seekable() else io.BytesIO(stream.read(8 * MAX_ENTRIES))
    try:
        with zipfile.ZipFile(stream) as archive:
            names = [file[:-4] for file in archive.namelist() if file.endswith(".npy")]
            if not names or len(set(names)) < len(archive.namelist()):
                raise source.fault(_ARCHIVE)
            headers = {name: _header(*opened(name)) for name in names}
            shapes = {n: (0,) if t.kind in "SUb" else s for n, (s, _, t) in headers.items()}
            return _nodes_among(shapes, lambda name: _read_npy(*opened(name)), source, layout)
    except InputError:
        raise
    except (RuntimeError, ValueError) as error:  # an encrypted member; a bad name or offset
        raise source.fault(f"it is a damaged or encrypted archive: {error}") from None


def _read_json(text: str, source: Source, layout: Layout) -> Sheet:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return dict(pairs)

    try:
        content = json.loads(text.lstrip("\ufeff"), object_pairs_hook=without_repeats)
        for key in [key for key, value in content.items() if isinstance(value, dict)]:
            content |= {f"{key}.{name}": value for name, value in content.pop(key).items()}
        arrays = {key: np.array(value, object) for key, value in content.items()}
    except (ValueError, RecursionError) as error:
        raise source.fault(f"it is not valid JSON: {excerpt(error, 100)}") from None

    def read(key: str) -> Sheet:
        entries = np.atleast_1d(arrays[key])
        kinds = set(map(type, entries.ravel()))
        if not kinds <= {int, float}:
            raise source.fault(f"{excerpt(key)} must hold rows of numbers, all of one length")
        source.check_size(len(entries), entries[:1].size)
        kind = float if float in kinds else np.int64 if (abs(entries) < 2**63).all() else object
        return from_array(entries.astype(kind), source)

    others = {key for key, a in arrays.items() if set(map(type, a.ravel()[:1])) & {str, bool}}
    shapes = {key: (0,) if key in others else array.shape for key, array in arrays.items()}
    return _nodes_among(shapes, read, source, layout)


def _encoding(start: bytes) -> str:
    for name in ("utf-32", "utf-16"):  # in this order, since one mark starts with the other
        if start.startswith(("\ufeff".encode(f"{name}-le"), "\ufeff".encode(f"{name}-be"))):
            return name
    if b"\0" in start[:4]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"


def _blocks(stream: io.BufferedReader, source: Source, above: int, below: int) -> Iterator[Block]:
    """Yield the file in blocks, without its first `above` lines and its last `below` lines."""
    # Stray bytes of a legacy code page can only be in a header: in a number they are an error.
    with io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="replace") as file:
        number, ahead = 1, file.read(_BLOCK)
        while text := ahead:
            if "\0" not in text:
                text += file.readline(_MAX_LINE)
            ahead = file.read(_BLOCK)
            if len(ahead) < _BLOCK:  # the last block is long enough to hold any footer whole
                text, ahead = text + ahead, ""
            if "\0" in text or len(text) > _MAX_LINE:
                line = number + text.count("\n", 0, text.find("\0"))
                raise source.fault("this is neither text nor a .npy file", line)
            first, number = number, number + text.count("\n")
            if first <= above:
                first, text = above + 1, "\n".join(text.split("\n")[above + 1 - first :])
            if below and not ahead:
                text = "\n".join(text.rstrip().split("\n")[:-below])
            if text:
                yield Block(first, text)


def read_short(path: object, source: Source) -> str | NDArray[Any]:
    """The whole of a short file: its text, or the array of a .npy file."""
    with _opened(path, source) as stream:
        if stream.peek().startswith(_NPY):
            return _read_npy(stream, source).values
        if stream.peek().startswith((_ZIP, _WORKBOOK)):
            raise source.fault(_ARCHIVE)
        pieces = [piece.text for piece in islice(_blocks(stream, source, 0, 0), 2)]
    if len(pieces) > 1:
        raise source.fault("it is far too long")
    return "".join(pieces).lstrip("\ufeff")


def read_table(
    given: object, source: Source, layout: Layout, dim: int, *, exact: bool = False
) -> Sheet:
    """The table in a file, or in an array. With `exact`, the numbers of a text stay text."""
    above, below = layout.skip_rows or 0, layout.skip_footer
    for count, end in ((above, "first"), (below, "last")):
        if count:
            source.skip(f"the {end} {f'{count} lines' if count > 1 else 'line'}, as told")
    is_file = isinstance(given, str | os.PathLike)
    with _opened(given, source) if is_file else nullcontext() as stream:
        if stream is None or stream.peek().startswith(_NPY):
            table = from_array(given, source) if stream is None else _read_npy(stream, source)
            table = table.rows(above, -below or None)
        elif stream.peek().startswith(_ZIP) and not exact:
            return _read_npz(stream, source, layout).rows(above, -below or None)
        elif stream.peek().startswith((_ZIP, _WORKBOOK)):
            raise source.fault(_ARCHIVE)
        else:
            pieces = _blocks(stream, source, above, below)
            head = next(pieces, Block(1, ""))
            if re.match(r'\ufeff?\s*\{\s*"', head.text) and not exact:
                return _read_json(head.text + "".join(p.text for p in pieces), source, layout)
            if exact and next(pieces, None):
                raise source.fault("it is far too long for a box")
            lines = head.lines()
            if (start := brackets.opening(lines[:100], exact=exact)) is not None:
                lines += [line for piece in pieces for line in piece.lines()]
                lines, breaks = brackets.as_rows(lines, start, source)
            table = Text(lines, pieces, source, dim, exact=exact).table()
            if start is not None:
                table = replace(table, breaks=breaks, starts_again=True, may_have_heading=False)
    if layout.array is not None:
        raise source.fault("it holds a single table, so `array` cannot apply")
    return table
