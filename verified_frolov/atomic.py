"""Files that are written whole or not at all."""

import glob
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import InputError, excerpt


def to_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the name of a file, not {excerpt(path)}")
    return Path(path)


def check_writable(path: Path) -> Path:
    """The file that `path` leads to. A long job asks before it starts, not when it has finished."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"cannot write {path}: it is not a regular file")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: its folder does not exist")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")
    return target


def _partial_name(target: Path, token: str) -> str:
    return f".{target.name[:100]}.{token}.partial"


def remove_partials(path: Path) -> None:
    """Clear away what a killed writer left. The caller must know that none is at work."""
    target = Path(os.path.realpath(path))
    pattern = glob.escape(_partial_name(target, "\0")).replace("\0", "[0-9a-f]" * 8)
    for partial in target.parent.glob(pattern):
        partial.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` once the block ends without an error."""
    target = check_writable(path)
    partial = target.with_name(_partial_name(target, secrets.token_hex(4)))
    try:
        with open(partial, "xb") as stream:
            if target.exists():
                partial.chmod(target.stat().st_mode)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            partial.unlink()
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
