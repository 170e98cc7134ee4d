"""NumPy's files, .npy and .npz, from any stream. A pickle is never loaded."""

import io
import math
import zipfile
from pathlib import Path
from tokenize import TokenError
from typing import IO

import numpy as np
from numpy.lib import format as npy

from ..errors import InputError, excerpt
from .tables import MAX_ENTRIES, Layout, Table, check_size, from_array, set_aside

_HEADERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
_MALFORMED = (ValueError, KeyError, OverflowError, TypeError, SyntaxError, TokenError)


def _header(stream: IO[bytes], name: object) -> tuple[tuple[int, ...], bool, np.dtype[np.generic]]:
    try:
        return _HEADERS[npy.read_magic(stream)](stream)
    except _MALFORMED as error:
        raise InputError(f"{name} is not a .npy file: {excerpt(error, 100)}") from None


def read_npy(stream: IO[bytes], name: object) -> Table:
    shape, by_columns, kind = _header(stream, name)
    if kind.kind not in "iuf" or min(shape, default=0) < 0:
        raise InputError(f"{name} must hold real numbers, not {excerpt(kind)} of shape {shape}")
    size = math.prod(shape)
    check_size(name, max(shape, default=1), size // max((1, *shape)))
    content = stream.read(size * kind.itemsize)
    if len(content) < size * kind.itemsize:
        raise InputError(f"{name} ends before its array of shape {shape} does")
    if stream.read(1):
        raise InputError(f"{name} holds more than its first array")
    values = np.frombuffer(content, kind).reshape(shape, order="F" if by_columns else "C")
    return from_array(values, name)


def read_npz(stream: IO[bytes], path: Path, layout: Layout) -> Table:
    """The array of that name; else the only one, or the only one with rows and columns."""
    if not stream.seekable():
        stream = io.BytesIO(stream.read(8 * MAX_ENTRIES))
    with zipfile.ZipFile(stream) as archive:
        files = archive.namelist()
        if not files or not all(file.endswith(".npy") for file in files):
            raise InputError(f"{path} is an archive or a workbook: save it as .npy or as text")
        shapes = {file[:-4]: _header(archive.open(file), f"{path}: {file}")[0] for file in files}
        names = [name for name, shape in shapes.items() if len(shape) == 2] or list(shapes)
        if layout.array is not None:
            names = [layout.array] if layout.array in shapes else []
        if len(names) != 1:
            listed = excerpt(list(shapes), 200)
            raise InputError(f"{path} holds the arrays {listed}; name the nodes with --array")
        weights = layout.weights_among(name for name in shapes if name != names[0])
        if others := [name for name in shapes if name not in (names[0], weights)]:
            set_aside(path, f"the arrays {excerpt(others, 200)}")

        def read(name: str) -> Table:
            return read_npy(archive.open(f"{name}.npy"), f"{path}: {name}")

        return read(names[0])._replace(weights=read(weights).values if weights else None)
