"""Algorithm 2 in floating point, uncertified, under the model of docs/rounding.md."""

from .engine import FloatEngine, reached

__all__ = ["FloatEngine", "reached"]
