"""Pictures, drawn with matplotlib (the extra `plot`). Each takes `ax=`, and returns the axes."""

from .points import face, nodes
from .series import convergence, counts, error_map

__all__ = ["convergence", "counts", "error_map", "face", "nodes"]
