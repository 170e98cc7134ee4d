"""Streams blocks of nodes or integer vectors to .npy, CSV or JSON. Writers return the row count."""

import json
import math
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import orjson
from numpy.typing import NDArray

from ..errors import InputError, LimitError
from ..runtime import limits
from ..runtime.atomic import replacing

Blocks = Iterable[NDArray[Any]]


def _nested(block: NDArray[Any]) -> bytes:
    """The rows as "[a,b],[c,d]", with the shortest digits that read back to the same doubles."""
    if block.dtype == object:
        return json.dumps(block.tolist(), separators=(",", ":")).encode()[1:-1]
    return orjson.dumps(np.ascontiguousarray(block), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]


def write_csv(stream: BinaryIO, blocks: Blocks) -> int:
    count = 0
    for block in blocks:
        stream.write(_nested(block)[1:-1].replace(b"],[", b"\n") + b"\n")
        count += len(block)
    return count


def write_json_rows(stream: BinaryIO, blocks: Blocks) -> int:
    """One JSON array of arrays."""
    count = 0
    stream.write(b"[")
    for block in blocks:
        stream.write((b"," if count else b"") + _nested(block))
        count += len(block)
    stream.write(b"]")
    return count


def write_npy(stream: BinaryIO, blocks: Blocks, row_shape: tuple[int, ...], kind: type) -> int:
    def write_header(count: int) -> None:
        # NumPy pads the header so that the row count can grow without moving the data.
        header = {"descr": np.dtype(kind).str, "fortran_order": False, "shape": (count, *row_shape)}
        stream.seek(0)
        np.lib.format.write_array_header_1_0(stream, header)

    count = 0
    write_header(0)
    for block in blocks:
        try:
            stream.write(np.ascontiguousarray(block, kind).data)
        except OverflowError:
            raise LimitError(
                "these vectors do not fit the int64 of a .npy file; use .csv"
            ) from None
        count += len(block)
    write_header(count)
    return count


def check_disk(stream: BinaryIO, log_bytes: float) -> None:
    free = max(1, shutil.disk_usage(stream.name).free) / 2**30
    limits.check("disk space", log_bytes - 30, free, "GiB")


def save(
    path: Path,
    blocks: Blocks,
    row_shape: tuple[int, ...],
    kind: type,
    log_rows: float,
    names: Sequence[str] | None = None,
) -> int:
    """Write about 2^log_rows rows of `kind` to a file, in the format that its name ends in.

    A .csv file gets the `names` of its columns as a header, if they are given.
    """
    suffix = path.suffix.lower()
    if suffix not in (".npy", ".csv"):
        raise InputError(f"cannot write {path}: the name must end in .npy or .csv")
    with replacing(path) as stream:
        text_bytes = 2 if kind is np.int64 else 18  # a short integer or a double, with its comma
        entry_bytes = 8 if suffix == ".npy" else text_bytes
        check_disk(stream, log_rows + math.log2(entry_bytes * math.prod(row_shape)))
        if suffix == ".npy":
            return write_npy(stream, blocks, row_shape, kind)
        if names is not None:
            stream.write(",".join(names).encode() + b"\n")
        return write_csv(stream, blocks)
