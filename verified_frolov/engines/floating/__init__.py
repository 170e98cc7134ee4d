"""Algorithm 2 in floating point, uncertified, under the model of docs/rounding.md."""

from .engine import FloatEngine, reached, reached_in_cubes

__all__ = ["FloatEngine", "reached", "reached_in_cubes"]
