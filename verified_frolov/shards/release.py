"""Which release this is, so that a cluster can refuse to mix two."""

from .. import __version__
from ..runtime.source import source_digest


def release() -> str:
    """The version and a digest of the source, since two checkouts can share a version."""
    return f"{__version__} ({source_digest()})"
