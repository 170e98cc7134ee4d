"""Which release this is, so that a cluster can refuse to mix two."""

import hashlib
from functools import cache
from pathlib import Path

from .. import __version__


@cache
def release() -> str:
    """The version and a digest of the source, since two checkouts can share a version."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    for name in names:
        if not name.startswith(".") and "/." not in name:  # an editor's own files
            digest.update((package / name).read_text("utf-8").encode())
    return f"{__version__} ({digest.hexdigest()[:12]})"
