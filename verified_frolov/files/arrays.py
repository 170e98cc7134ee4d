"""Arrays in .npy, .npz and JSON files, from any stream. A pickle is never loaded."""

import io
import json
import math
import zipfile
from collections.abc import Callable
from dataclasses import replace
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..errors import InputError, excerpt
from .labels import Role, role
from .tables import MAX_ENTRIES, Layout, Sheet, Source, from_array

Shape = tuple[int, ...]

_HEADERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
_MALFORMED = (ValueError, KeyError, OverflowError, TypeError, SyntaxError, TokenError)


def _header(stream: IO[bytes], source: Source) -> tuple[Shape, bool, np.dtype[np.generic]]:
    try:
        return _HEADERS[npy.read_magic(stream)](stream)
    except _MALFORMED as error:
        raise source.fault(f"it is not a .npy file: {excerpt(error, 100)}") from None


def read_npy(stream: IO[bytes], source: Source) -> Sheet:
    shape, by_columns, kind = _header(stream, source)
    if kind.kind not in "iuf" or min(shape, default=0) < 0:
        raise source.fault(f"it must hold real numbers, not {excerpt(kind)} of shape {shape}")
    size = math.prod(shape)
    source.check_size(max(shape, default=1), size // max((1, *shape)))
    content = stream.read(size * kind.itemsize)
    if len(content) < size * kind.itemsize or stream.read(1):
        raise source.fault(f"it holds more or less than one array of shape {shape}")
    values = np.frombuffer(content, kind).reshape(shape or 1, order="F" if by_columns else "C")
    return from_array(values, source)


def _nodes_among(
    shapes: dict[str, Shape], read: Callable[[str], Sheet], source: Source, layout: Layout
) -> Sheet:
    """Pick and read the array of nodes, and any arrays that could hold wanted weights."""
    others = [name for name in shapes if role(name) is not Role.WEIGHT and all(shapes[name])]
    tables = [name for name in others if len(shapes[name]) >= 2] or others or list(shapes)
    has_vectors = "indices" in tables and not layout.wants_weights
    if layout.array is None:
        usual = ["nodes", "indices"] if has_vectors else ["nodes"]
        names = [name for name in usual if name in shapes] or tables
    else:
        names = [layout.array] if layout.array in shapes else []
    if len(names) != 1:
        raise source.fault(f"it holds {excerpt(list(shapes), 200)}; name the nodes with `array`")
    table, arrays = read(names[0]), {}
    for name in (name for name in shapes if name != names[0]):
        could_weigh = math.prod(shapes[name]) == max(shapes[name], default=0) in table.values.shape
        if layout.wants_weights and (could_weigh or role(name) is Role.WEIGHT):
            arrays[name] = read(name).values.ravel()
        else:
            source.skip(f"the entry {excerpt(name)}")
    return replace(table, arrays=arrays)


def read_npz(stream: IO[bytes], source: Source, layout: Layout) -> Sheet:
    try:
        return _read_npz(stream, source, layout)
    except InputError:
        raise
    except (RuntimeError, ValueError) as error:  # an encrypted member; a bad name or offset
        raise source.fault(f"it is a damaged or encrypted archive: {error}") from None


def _read_npz(stream: IO[bytes], source: Source, layout: Layout) -> Sheet:
    def opened(name: str) -> tuple[IO[bytes], Source]:
        return archive.open(f"{name}.npy"), Source(f"{source.name}: {name}")

    stream = stream if stream.seekable() else io.BytesIO(stream.read(8 * MAX_ENTRIES))
    with zipfile.ZipFile(stream) as archive:
        files = archive.namelist()
        if not files or len(set(files)) < len(files) or not all(f.endswith(".npy") for f in files):
            raise source.fault("it is an archive or a workbook: save it as .npy or as text")
        headers = {file[:-4]: _header(*opened(file[:-4])) for file in files}
        shapes = {
            name: () if kind.kind in "SU" else shape for name, (shape, _, kind) in headers.items()
        }
        return _nodes_among(shapes, lambda name: read_npy(*opened(name)), source, layout)


def read_json(text: str, source: Source, layout: Layout) -> Sheet:
    """Read the rows from a JSON object, such as `frolov nodes --json` prints."""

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
        largest = np.abs(entries).max(initial=0)
        if float in kinds and largest > 1e308:
            raise source.fault("a value is not finite")
        source.check_size(len(entries), entries[:1].size)
        kind = float if float in kinds else np.int64 if largest < 2**63 else object
        return from_array(entries.astype(kind), source)

    shapes = {
        key: () if a.size and isinstance(a.flat[0], str) else a.shape for key, a in arrays.items()
    }
    return _nodes_among(shapes, read, source, layout)
