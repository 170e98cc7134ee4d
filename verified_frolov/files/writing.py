"""Streams blocks of nodes or integer vectors to .npy, CSV or JSON. Writers return the row count."""

import io
import json
import math
import shutil
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, BinaryIO

import numpy as np
import orjson
from numpy.typing import NDArray

from ..errors import InputError, LimitError, VerificationError
from ..runtime import limits
from ..runtime.atomic import replacing

Blocks = Iterable[NDArray[Any]]
RuleBlocks = Iterable[tuple[int, Any]]  # a replicate's number, and rows of doubles or of text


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


def write_text_rows(stream: BinaryIO, blocks: Iterable[list[list[str]]]) -> int:
    """CSV from numbers that are text already."""
    count = 0
    for block in blocks:
        stream.write("".join(",".join(row) + "\n" for row in block).encode())
        count += len(block)
    return count


def write_rule_csv(stream: BinaryIO, blocks: RuleBlocks, dim: int, *, numbered: bool) -> None:
    """A header, and a row for each node: its replicate if `numbered`, its node, its weight."""
    names = ["replicate"] * numbered + [f"x{axis}" for axis in range(1, dim + 1)] + ["weight"]
    stream.write(",".join(names).encode() + b"\n")
    for number, block in blocks:
        text = io.BytesIO()
        (write_text_rows if isinstance(block, list) else write_csv)(text, [block])
        start = b"%d," % number if numbered else b""
        stream.write(start + text.getvalue()[:-1].replace(b"\n", b"\n" + start) + b"\n")


def write_rule_npz(
    stream: BinaryIO, blocks: RuleBlocks, shape: tuple[int, int], *, numbered: bool
) -> None:
    """The arrays `nodes` of that shape and `weights`, and if `numbered` the array `replicate`."""

    def member(name: str, kind: type, shape: tuple[int, ...]) -> IO[bytes]:
        opened = archive.open(f"{name}.npy", "w", force_zip64=True)
        header = {"descr": np.dtype(kind).str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(opened, header)
        return opened

    # An archive takes one member at a time, so the weights wait in a file beside it.
    folder, runs = Path(stream.name).parent, []
    with zipfile.ZipFile(stream, "w") as archive, TemporaryFile(dir=folder) as weights:
        with member("nodes", np.float64, shape) as nodes:
            for number, block in blocks:
                nodes.write(block[:, :-1].tobytes())
                weights.write(block[:, -1].tobytes())
                runs.append((number, len(block)))
        if (rows := sum(length for _, length in runs)) != shape[0]:
            raise VerificationError(f"{shape[0]} nodes were counted, but {rows} were listed")
        weights.seek(0)
        with member("weights", np.float64, shape[:1]) as copy:
            shutil.copyfileobj(weights, copy)
        if numbered:
            with member("replicate", np.int64, shape[:1]) as numbers:
                for number, length in runs:
                    numbers.write(np.full(length, number, np.int64).tobytes())
