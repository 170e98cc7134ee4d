"""Streams blocks of nodes or integer vectors to .npy, CSV or JSON. Writers return the row count."""

import io
import json
import shutil
import zipfile
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, BinaryIO, cast

import numpy as np
import orjson
from numpy.typing import NDArray

from ..errors import InputError, LimitError, VerificationError
from ..runtime import limits
from ..runtime.atomic import check_writable, replacing, to_path

Blocks = Iterable[NDArray[Any]]
RuleBlocks = Iterable[
    tuple[int, NDArray[Any]]
]  # a replicate's number, and rows of doubles or of text


def _nested(block: NDArray[Any]) -> bytes:
    """The rows as "[a,b],[c,d]", with the shortest digits that read back to the same doubles."""
    if block.dtype == object:
        return json.dumps(block.tolist(), separators=(",", ":")).encode()[1:-1]
    return orjson.dumps(np.ascontiguousarray(block), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]


def _lines(block: NDArray[Any]) -> bytes:
    """The rows as CSV, without the last line's end. Their numbers may be text already."""
    if block.dtype == object:
        return "\n".join(",".join(map(str, row)) for row in block.tolist()).encode()
    return _nested(block)[1:-1].replace(b"],[", b"\n")


def write_csv(stream: BinaryIO, blocks: Blocks) -> int:
    count = 0
    for block in blocks:
        stream.write(_lines(block) + b"\n")
        count += len(block)
    return count


def write_vectors(stream: BinaryIO, blocks: Blocks) -> int:
    """Each row of text on a line in square brackets, as PARI and Sage write a vector."""
    count = 0
    for block in blocks:
        stream.write("".join(f"[{', '.join(row)}]\n" for row in block.tolist()).encode())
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


class Target:
    """Where rows go: a binary stream, or a file whose name is checked at once.

    The name must end in one of the `suffixes`. A stream gets the format of the first of them.
    """

    def __init__(self, file: object, *suffixes: str) -> None:
        self._file, self.path = file, None if hasattr(file, "write") else to_path(file)
        self.suffix = suffixes[0] if self.path is None else self.path.suffix.lower()
        if self.suffix not in suffixes:
            raise InputError(f"cannot write {file}: the name must end in {' or '.join(suffixes)}")
        if isinstance(file, io.TextIOBase):
            raise InputError("a stream must be binary, as sys.stdout.buffer is")
        self._folder = None if self.path is None else check_writable(self.path).parent

    def number_bytes(self, digits: int | None = None) -> int:
        """The bytes that a number takes. In text, a double has 17 digits, a point and a comma."""
        return (17 if digits is None else digits) + 3 if self.suffix not in (".npy", ".npz") else 8

    def check_room(self, log_bytes: float) -> None:
        if self._folder is not None:
            free = max(1, shutil.disk_usage(self._folder).free) / 2**30
            limits.check("disk space", log_bytes - 30, free, "GiB")

    def opened(self) -> AbstractContextManager[BinaryIO]:
        return (
            nullcontext(cast(BinaryIO, self._file)) if self.path is None else replacing(self.path)
        )


def write_rule_csv(
    stream: BinaryIO, blocks: RuleBlocks, shape: tuple[int, int], *, numbered: bool
) -> None:
    """A header, and a row for each node: its replicate if `numbered`, its node, its weight."""
    names = ["replicate"] * numbered + [f"x{axis}" for axis in range(1, shape[1] + 1)] + ["weight"]
    stream.write(",".join(names).encode() + b"\n")
    for number, block in blocks:
        start = b"%d," % number if numbered else b""
        stream.write(start + _lines(block).replace(b"\n", b"\n" + start) + b"\n")


def write_rule_npz(
    stream: BinaryIO, blocks: RuleBlocks, shape: tuple[int, int], *, numbered: bool
) -> None:
    """The arrays `nodes` of that shape and `weights`, and if `numbered` the array `replicate`."""

    def member(name: str, kind: type, shape: tuple[int, ...]) -> IO[bytes]:
        opened = archive.open(f"{name}.npy", "w", force_zip64=True)
        header = {"descr": np.dtype(kind).str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(opened, header)
        return opened

    # An archive takes one member at a time, so the other two wait in files beside it.
    folder, rows = Path(stream.name).parent, 0
    with (
        zipfile.ZipFile(stream, "w") as archive,
        TemporaryFile(dir=folder) as weights,
        TemporaryFile(dir=folder) as numbers,
    ):
        with member("nodes", np.float64, shape) as nodes:
            for number, block in blocks:
                nodes.write(block[:, :-1].tobytes())
                weights.write(block[:, -1].tobytes())
                numbers.write(np.full(len(block) * numbered, number, np.int64).tobytes())
                rows += len(block)
        if rows != shape[0]:
            raise VerificationError(f"{shape[0]} nodes were counted, but {rows} were listed")
        waiting = [("weights", np.float64, weights), ("replicate", np.int64, numbers)]
        for name, kind, file in waiting if numbered else waiting[:1]:
            file.seek(0)
            with member(name, kind, shape[:1]) as copy:
                shutil.copyfileobj(file, copy)
