"""A digest of the package's source. It names the kernels' cache, and tells releases apart.

It covers every module and table of the package, so that no list of files has to be kept right.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_PACKAGE = sys.modules[__name__.partition(".")[0]].__path__[0]


def _files(folder: str) -> Iterator[os.DirEntry[str]]:
    for entry in os.scandir(folder):
        if entry.name.startswith((".", "__pycache__")):  # an editor's files, and the caches
            continue
        if entry.is_dir():
            yield from _files(entry.path)
        elif entry.name.endswith((".py", ".csv")):
            yield entry


def _stamps() -> dict[str, tuple[int, int]]:
    """The size and the time of change of each file; nothing if the source cannot be listed."""
    with suppress(OSError):
        return {f.path: (f.stat().st_size, f.stat().st_mtime_ns) for f in _files(_PACKAGE)}
    return {}


_STAMPS_AT_IMPORT = _stamps()


def is_as_imported() -> bool:
    """Whether the files are known to be those that the package had when it was first imported.

    Modules load late. So after an upgrade, a running process may hold a mixture of two releases,
    which no digest describes.
    """
    return bool(_STAMPS_AT_IMPORT) and _stamps() == _STAMPS_AT_IMPORT


@cache
def source_digest() -> str:
    """Twelve hexadecimal digits, the same wherever the package lies and however its lines end."""
    digest = hashlib.sha256()
    for name in sorted(Path(path).relative_to(_PACKAGE).as_posix() for path in _stamps()):
        content = Path(_PACKAGE, name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name} {len(content)}\n".encode() + content)
    return digest.hexdigest()[:12]
