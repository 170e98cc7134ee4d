"""Files that are written whole or not at all."""

import errno
import glob
import hashlib
import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, excerpt

_LONGEST_NAME = 255  # bytes, on most file systems
_LONGEST_STEM = 100  # bytes of a name that go into that of its partial file
_DESCRIPTOR_FOLDERS = ("/dev/fd", "/proc/self/fd")
_MOST_LINKS = 40
_SECONDS_TO_LOCK = 60  # far more than a writer needs between making its file and locking it


def to_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the name of a file, not {excerpt(path)}")
    return Path(path)


def open_descriptor(path: Path) -> int | None:
    """The file descriptor that `path` stands for, or None for an ordinary file.

    A name such as /dev/stdout stands for a descriptor. So does a file to which standard output or
    standard error is redirected.
    """
    folders, link = set(map(os.path.realpath, _DESCRIPTOR_FOLDERS)), path
    # The first name that is no link raises OSError, or on Windows perhaps ValueError.
    with suppress(OSError, ValueError):
        for _ in range(_MOST_LINKS):
            if os.path.realpath(link.parent) in folders and link.name.isdecimal():
                return int(link.name)
            link = link.parent / os.readlink(link)
    for descriptor in (1, 2):
        with suppress(OSError):
            if path.is_file() and os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
    return None


def _check_name(path: Path) -> None:
    try:
        os.stat(path)
    except OSError as error:
        if error.errno in (errno.ENAMETOOLONG, errno.ELOOP):
            raise InputError(f"cannot write {excerpt(path, 80)}: {error.strerror}") from None


def check_writable(path: Path) -> Path:
    """Check that `path` can be replaced, and return the path with its links resolved.

    A long job calls this function first, so that a bad name does not waste the work.
    """
    _check_name(path)
    if open_descriptor(path) is not None:
        raise InputError(f"cannot replace {path}: it is an open stream, so name another file")
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"cannot write {path}: it is not a regular file")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: its folder does not exist")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")
    return target


def check_destination(path: Path) -> Path | int:
    """Check that `write_whole` can write to `path`, and return the file or open descriptor."""
    descriptor = open_descriptor(path)
    if descriptor is None:
        return check_writable(path)
    _append(path, descriptor, b"")
    return descriptor


def _shortened(name: str, most_bytes: int) -> str:
    """The name, or if it is too long a digest that no other name shares."""
    encoded = os.fsencode(name)
    return name if len(encoded) <= most_bytes else hashlib.sha256(encoded).hexdigest()[:32]


def _partial_name(target: Path, token: str) -> str:
    return f".{_shortened(target.name, _LONGEST_STEM)}.{token}.partial"


def lock_path(target: Path) -> Path:
    """The path of the lock file that guards `target`."""
    return target.with_name(_shortened(target.name, _LONGEST_NAME - len(".lock")) + ".lock")


@contextmanager
def _locked(path: Path) -> Iterator[bool]:
    """Try to lock a partial file, and say whether that worked. A lock ends with its process."""
    if sys.platform == "win32":  # where a file that is open cannot be deleted anyway
        yield True
        return
    import fcntl

    with ExitStack() as stack:
        try:
            fcntl.flock(stack.enter_context(open(path, "r+b")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:  # it is in use, or the file system has no locks
            is_locked = False
        else:
            is_locked = True
        yield is_locked


def _remove_abandoned(target: Path) -> None:
    """Delete the partial files that killed writers of `target` left, but not a running one's."""
    pattern = glob.escape(_partial_name(target, "\0")).replace("\0", "[0-9a-f]" * 8)
    for partial in target.parent.glob(pattern):
        with suppress(OSError):
            state = partial.stat()
            if state.st_size or time.time() - state.st_mtime > _SECONDS_TO_LOCK:
                with _locked(partial) as is_abandoned:
                    if is_abandoned:
                        partial.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` once the block ends without an error."""
    target = check_writable(path)
    _remove_abandoned(target)
    partial = target.with_name(_partial_name(target, secrets.token_hex(4)))
    try:
        with open(partial, "xb") as stream, _locked(partial):
            if target.exists():
                partial.chmod(target.stat().st_mode)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            stream.close()  # Windows cannot rename an open file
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


def _append(path: Path, descriptor: int, content: bytes) -> None:
    try:
        os.write(descriptor, b"")  # fails if it is closed, or open for reading only
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file atomically, or append the content if `path` stands for an open stream."""
    descriptor = open_descriptor(path)
    if descriptor is not None:
        _append(path, descriptor, content)
        return
    with replacing(path) as stream:
        stream.write(content)
